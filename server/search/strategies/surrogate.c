/* surrogate.c: fits a model of the fitness to all that has driven, and drives the rule bases that
 * the model thinks might be the best.
 *
 * The model is a sum: each rule adds the cost of its level (belief.h). Each individual is the best
 * rule base under one guess at the true costs, which is Thompson sampling. So a rule that is
 * settled stays put and adds no noise, and the runs go to those that are still in doubt.
 *
 * Rules do not really add up: what a level costs depends on the others. The sum holds only near
 * the rule bases that it was fitted to, so evidence fades as the search moves on. */
#include <math.h>
#include <stdlib.h>

#include "common/memory.h"
#include "server/search/strategies/belief.h"
#include "server/search/strategies/groups.h"
#include "server/search/strategies/strategy.h"

/* The figures here and in belief.c were tuned together, on several vehicles and both built-in
 * controllers, and on other maps than those of docs/performance.md. */
#define GROUP_SIZE 12
#define DARING 0.5        /* The share of its doubt that a guess takes on. */
#define WHIM 0.014        /* More, for each cell alone, which no evidence lessens. */
#define MOST_SURPRISE 2.0 /* In standard deviations: no one run may upset the model. */

/* These are in runs, as weight_of_generation counts them. */
#define MOST_WEIGHT 1500.0
#define FIRST_MEMORY 180.0
#define MEMORY_PER_AGE 0.45
#define ADAPTING_AGE 500.0
#define AGE_PER_RUN 6000.0 /* Each time that this passes, individuals drive one run more. */
#define GUEST_WEIGHT 100.0

#define GUEST_PULL 0.15 /* The cost put on each level of distance from a guest's. */

/* However many runs it has, a generation shows only its own surroundings. */
static double weight_of_generation(double runs)
{
    return runs / (1 + runs / MOST_WEIGHT);
}

/* About the weight of all generations so far. A search that adapts stays young. */
static double age(const sp_job *job, const sp_state *state)
{
    double size = (double)job->search.population * SP_MAX(job->search.runs, 1);
    double weight = (double)state->spent / size * weight_of_generation(size);
    return job->search.adapt ? fmin(weight, ADAPTING_AGE) : weight;
}

static int64_t runs(const sp_job *job, const sp_state *state)
{
    if (job->search.runs != SP_AUTO) {
        return job->search.runs;
    }
    return 1 + (int64_t)(age(job, state) / AGE_PER_RUN);
}

/* Gives each free rule of a table its cheapest level, taking the costs to be off by so much. */
static void choose_levels(const sp_job *job, const sp_belief *beliefs, int table,
                          const double *errors, double times, sp_chromosome *rules)
{
    const sp_belief *belief = &beliefs[table];
    double least = INFINITY;
    for (int cell = 0; cell < belief->cell_count; cell++) {
        int rule = table * SP_TABLE_RULES + cell / belief->level_count;
        int level = cell % belief->level_count;
        double cost = belief->costs[cell] + times * errors[cell];
        if (!job->search.locked[rule] && (level == 0 || cost < least)) {
            least = cost;
            rules->levels[rule] = (uint8_t)level;
        }
    }
}

/* Guesses come in pairs of opposites, so that a group differs as much as the doubt allows. */
static void draw_group(const sp_job *job, const void *source, sp_stream stream,
                       sp_chromosome *group, uint32_t size)
{
    const sp_belief *beliefs = source;
    for (int table = 0; table < job->controller.table_count; table++) {
        for (uint32_t i = 0; i < size; i += 2) {
            sp_stream guess = sp_stream_branch(sp_stream_branch(stream, (uint64_t)table), i);
            double errors[SP_MAX_CELLS];
            sp_belief_draw_errors(&beliefs[table], guess, errors);
            for (int cell = 0; cell < beliefs[table].cell_count; cell++) {
                errors[cell] = DARING * errors[cell] +
                               WHIM * sp_bell_at(guess, (uint64_t)(SP_MAX_CELLS + cell));
            }
            choose_levels(job, beliefs, table, errors, 1, &group[i]);
            if (i + 1 < size) {
                choose_levels(job, beliefs, table, errors, -1, &group[i + 1]);
            }
        }
    }
}

static void breed(sp_planner *planner, sp_terms terms)
{
    sp_belief *beliefs = sp_beliefs_fit(planner->job, &planner->state.evidence);
    sp_groups_breed(planner, terms, GROUP_SIZE, draw_group, beliefs);
    free(beliefs);
}

static double believed_cost(const sp_belief *beliefs, int rule, int level)
{
    const sp_belief *belief = &beliefs[rule / SP_TABLE_RULES];
    return belief->costs[rule % SP_TABLE_RULES * belief->level_count + level];
}

/* By how much each did worse, against its group, than was believed. Failing is the worst there is.
 * The caller frees the array. */
static double *find_surprises(const sp_belief *beliefs, const sp_members *drawn)
{
    size_t count = drawn->count;
    double *surprises = sp_alloc(count, sizeof *surprises);
    for (size_t i = 0; i < count; i++) {
        surprises[i] = drawn->items[i].fitness;
    }
    sp_groups_centre(surprises, count, GROUP_SIZE);
    double luck = sp_groups_deviation(surprises, count) * sqrt((double)drawn->items[0].runs);
    for (size_t i = 0; i < count; i++) {
        const sp_chromosome *rules = &drawn->items[i].rules;
        surprises[i] /= luck > 0 ? luck : 1;
        for (int rule = 0; rule < rules->length; rule++) {
            surprises[i] -= believed_cost(beliefs, rule, rules->levels[rule]);
        }
    }
    sp_groups_centre(surprises, count, GROUP_SIZE);
    double most = MOST_SURPRISE * sp_groups_deviation(surprises, count);
    for (size_t i = 0; i < count; i++) {
        surprises[i] = isnan(surprises[i]) ? fmax(most, 1) : fmin(fmax(surprises[i], -most), most);
    }
    sp_groups_centre(surprises, count, GROUP_SIZE);
    return surprises;
}

/* Each individual testifies that every level of its own costs what was believed, and its surprise
 * more. What the other rules are known to add is thus taken out of the noise. */
static void weigh(const sp_job *job, sp_state *state, const sp_members *drawn)
{
    sp_evidence *evidence = &state->evidence;
    sp_belief *beliefs = sp_beliefs_fit(job, evidence);
    double *surprises = find_surprises(beliefs, drawn);
    double total = weight_of_generation((double)drawn->count * (double)drawn->items[0].runs);
    double weight = total / (double)drawn->count;
    double memory = FIRST_MEMORY + MEMORY_PER_AGE * age(job, state);
    for (int rule = 0; rule < job->start.length; rule++) {
        double *weights = evidence->weights.of[rule];
        double *costs = evidence->costs.of[rule];
        for (int level = 0; level < SP_MAX_LEVELS; level++) {
            weights[level] *= memory / (memory + total);
        }
        for (size_t i = 0; i < drawn->count && !job->search.locked[rule]; i++) {
            int level = drawn->items[i].rules.levels[rule];
            double cost = believed_cost(beliefs, rule, level) + surprises[i];
            weights[level] += weight;
            costs[level] += (cost - costs[level]) * weight / weights[level];
        }
    }
    free(surprises);
    free(beliefs);
}

static sp_member answer(const sp_job *job, const sp_state *state)
{
    static const double no_errors[SP_MAX_CELLS];
    sp_member best = sp_member_unscored(SP_ORIGIN_ANSWER, &job->start);
    sp_belief *beliefs = sp_beliefs_fit(job, &state->evidence);
    for (int table = 0; table < job->controller.table_count; table++) {
        choose_levels(job, beliefs, table, no_errors, 0, &best.rules);
    }
    free(beliefs);
    return best;
}

/* Moves the search to a person's rules, and keeps what is known of those that they left alone. */
static void follow(const sp_job *job, sp_state *state, const sp_chromosome *rules)
{
    sp_chromosome ours = answer(job, state).rules;
    for (int rule = 0; rule < rules->length; rule++) {
        if (ours.levels[rule] == rules->levels[rule] || job->search.locked[rule]) {
            continue;
        }
        for (int level = 0; level < SP_MAX_LEVELS; level++) {
            state->evidence.weights.of[rule][level] = GUEST_WEIGHT;
            state->evidence.costs.of[rule][level] = GUEST_PULL * abs(level - rules->levels[rule]);
        }
    }
}

static void learn(const sp_job *job, sp_state *state, sp_members *generation)
{
    sp_members drawn = sp_groups_drawn(generation);
    if (drawn.count > 0) {
        weigh(job, state, &drawn);
    }
    sp_members_free(&drawn);
    sp_groups_name_parents(job, state, generation, follow);
}

const sp_breeder sp_surrogate = {.runs = runs, .breed = breed, .learn = learn, .answer = answer};
