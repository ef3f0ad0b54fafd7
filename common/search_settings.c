/* search_settings.c: reads and checks how a job searches and validates. */
#include "common/search_settings.h"

#include <string.h>

#include "common/job.h"
#include "common/memory.h"

#define MAX_RUNS 100000

static const char *const strategy_names[SP_STRATEGIES] = {"surrogate", "odds", "paper", "wide",
                                                          "tweak"};

/* True when the field is "auto", which is also what a missing one is stored as. */
static bool read_auto(sp_fields *fields, const char *key)
{
    json_t *value = sp_field(fields, key);
    if (value != NULL && !json_is_string(value)) {
        return false;
    }
    if (value != NULL && strcmp(json_string_value(value), "auto") != 0) {
        sp_field_fail(fields, key, "must be a number, or \"auto\" to follow the schedule");
    }
    sp_field_text(fields, key, "auto", strlen("auto"));
    return true;
}

static int read_whole(sp_fields *fields, const char *key, int fallback, int min, int max)
{
    if (fallback == SP_AUTO && read_auto(fields, key)) {
        return SP_AUTO;
    }
    return (int)sp_field_whole(fields, key, fallback, min, max);
}

static void read_mutation(sp_search_settings *search, sp_fields *fields, double rate)
{
    bool scheduled = rate == SP_AUTO && read_auto(fields, "mutation_rate");
    search->mutation_rate =
        scheduled ? SP_AUTO : sp_field_number(fields, "mutation_rate", rate, 0, 1);
    search->mutation_levels = read_whole(fields, "mutation_levels", 3, 0, SP_MAX_LEVELS - 1);
}

static void read_drawing(sp_search_settings *search, sp_fields *fields)
{
    search->population = read_whole(fields, "population", 48, 2, SP_MAX_POPULATION);
    search->parents = SP_MIN(search->population, 4);
    search->runs = read_whole(fields, "runs", SP_AUTO, 1, MAX_RUNS);
}

static void read_paper(sp_search_settings *search, sp_fields *fields)
{
    search->population = read_whole(fields, "population", 4, 1, SP_MAX_POPULATION);
    search->parents = read_whole(fields, "parents", 2, 1, SP_MAX_POPULATION);
    search->runs = read_whole(fields, "runs", 30, 1, MAX_RUNS);
    read_mutation(search, fields, 0.2);
}

static void read_wide(sp_search_settings *search, sp_fields *fields)
{
    search->population = read_whole(fields, "population", 48, 1, SP_MAX_POPULATION);
    search->parents =
        read_whole(fields, "parents", SP_MAX(search->population / 4, 1), 1, search->population);
    search->runs = read_whole(fields, "runs", SP_AUTO, 1, MAX_RUNS);
    read_mutation(search, fields, SP_AUTO);
}

static void read_tweak(sp_search_settings *search, sp_fields *fields, int rule_count)
{
    search->population = 2 * rule_count;
    search->parents = 1;
    search->runs = read_whole(fields, "runs", 30, 1, MAX_RUNS);
}

/* Says of a setting that another strategy takes that it is out of place, not that it is unknown. */
static void refuse_unread(sp_fields *fields, sp_strategy strategy)
{
    static const char *const keys[] = {"population", "parents", "mutation_rate", "mutation_levels"};
    static const size_t taken[SP_STRATEGIES] = {[SP_STRATEGY_SURROGATE] = 1,
                                                [SP_STRATEGY_ODDS] = 1,
                                                [SP_STRATEGY_PAPER] = SP_COUNT(keys),
                                                [SP_STRATEGY_WIDE] = SP_COUNT(keys)};
    for (size_t i = taken[strategy]; i < SP_COUNT(keys); i++) {
        if (json_object_get(fields->object, keys[i]) != NULL && sp_field(fields, keys[i]) != NULL) {
            sp_field_fail(fields, keys[i],
                          "does not apply to the strategy \"%s\"; %s\"paper\" and \"wide\" take it",
                          strategy_names[strategy],
                          i < taken[SP_STRATEGY_ODDS] ? "\"odds\", " : "");
        }
    }
}

static void check_generation_size(const sp_search_settings *search, sp_fields *fields)
{
    /* Parents drive beside their children whenever their scores have gone stale. */
    int individuals = search->population + search->parents;
    if ((int64_t)individuals * search->runs > SP_MAX_GENERATION_RUNS) {
        sp_field_fail(fields, "runs",
                      "%d runs each for %d individuals and their parents are more than the %d "
                      "that a generation can have; give at most %d",
                      search->runs, search->population, SP_MAX_GENERATION_RUNS,
                      SP_MAX_GENERATION_RUNS / individuals);
    }
}

/* The index of the set that the field names, or -1 for all three when it is missing. */
static int read_set(sp_fields *lock, const char *key, const sp_input *input)
{
    const char *const names[SP_SETS] = {input->sets[0], input->sets[1], input->sets[2]};
    return sp_field(lock, key) != NULL ? sp_field_choice(lock, key, -1, names, SP_SETS) : -1;
}

static void read_lock(sp_job *job, sp_fields lock)
{
    const sp_controller *controller = &job->controller;
    const char *names[SP_MAX_TABLES];
    for (int i = 0; i < controller->table_count; i++) {
        names[i] = controller->tables[i].name;
    }
    int table = sp_field_choice(&lock, "table", -1, names, (size_t)controller->table_count);
    int row = read_set(&lock, "row", &controller->inputs[controller->tables[table].rows]);
    int column = read_set(&lock, "column", &controller->inputs[controller->tables[table].columns]);
    for (int cell = 0; cell < SP_TABLE_RULES; cell++) {
        if ((row < 0 || row == cell / SP_SETS) && (column < 0 || column == cell % SP_SETS)) {
            job->search.locked[table * SP_TABLE_RULES + cell] = true;
        }
    }
    sp_fields_close(&lock);
}

static void read_locks(sp_job *job, sp_fields *fields)
{
    size_t count = sp_field_list(fields, "locks", 0, SP_MAX_RULES);
    for (size_t i = 0; i < count; i++) {
        read_lock(job, sp_field_item(fields, "locks", i));
    }
    if (count > 0 && memchr(job->search.locked, false, job->start.length) == NULL) {
        sp_field_fail(fields, "locks", "every rule is locked, which leaves nothing to search");
    }
}

static void read_twin(sp_job *job, sp_fields *fields)
{
    sp_search_settings *search = &job->search;
    bool has_twin = job->physics == SP_PHYSICS_ODE;
    bool wanted =
        sp_strategy_draws(search->strategy) && !search->adapt && sp_twin_unfit(job) == NULL;
    search->twin = sp_field_flag(fields, "twin", has_twin && wanted);
    if (search->twin && !has_twin) {
        sp_field_fail(fields, "twin", "applies only with \"physics\": \"ode\"");
    }
    /* Harmless without a twin, so that `--set search.twin=false` suits any job file. */
    if (search->twin || sp_field(fields, "ode_runs") != NULL) {
        search->ode_runs = read_whole(fields, "ode_runs", 160, 20, MAX_RUNS);
    }
}

static void read_search(sp_job *job, sp_fields fields, bool endless)
{
    sp_search_settings *search = &job->search;
    search->strategy = (sp_strategy)sp_field_choice(&fields, "strategy", SP_STRATEGY_SURROGATE,
                                                    strategy_names, SP_STRATEGIES);
    if (sp_strategy_draws(search->strategy)) {
        read_drawing(search, &fields);
    } else if (search->strategy == SP_STRATEGY_PAPER) {
        read_paper(search, &fields);
    } else if (search->strategy == SP_STRATEGY_WIDE) {
        read_wide(search, &fields);
    } else {
        read_tweak(search, &fields, job->start.length);
    }
    refuse_unread(&fields, search->strategy);
    check_generation_size(search, &fields);
    read_locks(job, &fields);
    search->adapt = sp_field_flag(&fields, "adapt", endless);
    read_twin(job, &fields);
    sp_fields_close(&fields);
}

int sp_search_settings_read(sp_job *job, sp_fields *job_fields)
{
    bool endless = strcmp(sp_json_text_at(job_fields->object, "stop"), "never") == 0;
    read_search(job, sp_field_object(job_fields, "search"), endless);

    sp_fields validation = sp_field_object(job_fields, "validation");
    job->search.validation_runs = read_whole(&validation, "runs", 100, 2, MAX_RUNS);
    sp_field(&validation, "courses"); /* Read with the job's course. */
    return sp_fields_close(&validation);
}
