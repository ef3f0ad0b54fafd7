/* evaluate.c: `steerpool evaluate`: scores one rule base, in this process. */
#include <stdlib.h>

#include "cli/command.h"
#include "cli/job_file.h"
#include "cli/output.h"
#include "cli/rules_argument.h"
#include "cli/status_text.h"
#include "common/fitness.h"
#include "common/memory.h"
#include "common/random.h"
#include "worker/external/external.h"

enum {
    RUNS_AT_ONCE = 16384, /* Keeps the vector lanes full, and the memory flat. */
    MAX_RUNS = 1000000000,
};

typedef struct evaluation {
    const sp_job *job;
    sp_chromosome rules;
    long runs;
    long seed;
    const char *command;
    double run_timeout_s;
} evaluation;

static int read_options(const sp_options *options, const sp_job *job, evaluation *e, sp_error *err)
{
    *e = (evaluation){.job = job,
                      .rules = job->start,
                      .runs = job->search.validation_runs,
                      .seed = (long)job->seed,
                      .command = sp_option_text(options, "exec"),
                      .run_timeout_s = 60};
    const char *rules = sp_option_text(options, "chromosome");
    if (sp_option_whole(options, "runs", 1, MAX_RUNS, &e->runs, err) < 0 ||
        sp_option_whole(options, "seed", 0, SP_JSON_MAX_WHOLE, &e->seed, err) < 0 ||
        sp_option_number(options, "run-timeout-s", 0.01, 1e6, &e->run_timeout_s, err) < 0 ||
        (rules != NULL && sp_rules_argument(&job->controller, rules, &e->rules, err) < 0)) {
        return err->code;
    }
    return sp_job_check_exec(job, e->command, true, err);
}

static int drive(const evaluation *e, sp_score *score, sp_error *err)
{
    sp_sim *sim;
    int status = e->command != NULL
                     ? sp_external_open(e->job, e->command, e->run_timeout_s, &sim, err)
                     : sp_sim_open(e->job, e->job->physics, &sim, err);
    if (status < 0) {
        return status;
    }
    uint64_t first_seed = sp_held_out_seed((uint64_t)e->seed);
    sp_mileage *totals = sp_alloc(SP_MIN(e->runs, RUNS_AT_ONCE), sizeof *totals);
    sp_tally tally = {0};
    for (long done = 0; done < e->runs && status == 0; done += RUNS_AT_ONCE) {
        size_t count = SP_MIN(e->runs - done, RUNS_AT_ONCE);
        status = sp_sim_drive_series(sim, &e->rules, sp_run_seed(first_seed, (uint64_t)done), count,
                                     totals, err);
        sp_tally_add(&tally, e->job, totals, count);
    }
    *score = sp_tally_score(&tally);
    free(totals);
    sim->close(sim);
    return status;
}

static void print_score(const evaluation *e, const json_t *score)
{
    sp_buffer text = {0};
    sp_buffer_printf(&text, "chromosome %s, over %s on %s physics\n\n",
                     sp_chromosome_digits(&e->rules).text, sp_figure_of(e->runs, "run").text,
                     sp_physics_names[e->job->physics]);
    sp_add_scores(&text, &e->job->name, &score, 1);
    sp_print(&text);
}

static int run(const sp_options *options, sp_error *err)
{
    sp_job_file file;
    if (sp_job_file_load(options->arguments[0], options, &file, err) < 0) {
        return err->code;
    }
    evaluation e;
    sp_score score;
    int status = read_options(options, file.job, &e, err);
    if (status == 0 && (status = drive(&e, &score, err)) == 0) {
        json_t *json = sp_score_to_json(&score, &e.rules, file.job->physics);
        if (sp_option_text(options, "json") != NULL) {
            sp_print_json(json);
        } else {
            print_score(&e, json);
        }
        json_decref(json);
    }
    sp_job_file_free(&file);
    return status;
}

const sp_subcommand sp_evaluate_command = {
    .name = "evaluate",
    .summary = "score a rule base on a job's vehicle and course",
    .topic = SP_TOPIC_RULES,
    .usage =
        {
            .command = "steerpool evaluate",
            .arguments = "JOB",
            .about = "Scores a rule base, with no server. By default it drives the job's held-out "
                     "runs,\nand so repeats the figures of its baseline or champion. Lower fitness "
                     "is better.",
            .min_arguments = 1,
            .max_arguments = 1,
            .options =
                (const sp_option[]){
                    {"chromosome", "RULES", "digits or a file (default: the job's start)"},
                    {"runs", "N", "runs to drive (default: the job's validation.runs)"},
                    {"seed", "S", "draw the runs from this seed (default: the job's)"},
                    SP_OPTION_SET,
                    {"exec", "CMD", "the outside simulator of a job with external physics"},
                    {"run-timeout-s", "S", "silence after which it counts as hung (default 60)"},
                    SP_OPTION_JSON,
                    {0},
                },
        },
    .run = run,
};
