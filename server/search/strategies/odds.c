/* odds.c: keeps odds for every level of every rule, draws rule bases from them, and shifts them
 * towards the levels that drove well.
 *
 * It is an estimation of distribution, moved along the natural gradient. A run is mostly luck, so
 * the work is in getting much from each:
 *
 * - Individuals drive in small groups, and are judged against their group (groups.h).
 * - What counts is the difference in fitness, not the rank. Ranks hide how bad a crash is, and
 *   lead to rules that usually win and sometimes lose heavily.
 * - What is learnt of a level also counts for the levels next to it and, while little is known,
 *   for the same level of the rules around it. */
#include <math.h>
#include <stdlib.h>

#include "common/memory.h"
#include "server/search/strategies/groups.h"
#include "server/search/strategies/strategy.h"

#define GROUP_SIZE 6
#define USUAL_POPULATION 48.0 /* The next five figures are for a generation of this size. */
#define STEP 2.5
#define FORGETTING 0.015         /* The share of the log odds that each generation drops. */
#define ADAPTING_FORGETTING 0.04 /* A level that has lost must be able to come back soon. */
#define SHARING_AGE 1000.0       /* By then rules learn half as much from each other. */
#define AGE_PER_RUN 6000.0       /* Each time that this passes, individuals drive one run more. */

#define MOST_STEP 8.0
#define TABLE_SHARE 0.2
#define LINE_SHARE 0.5    /* More, for a rule in the same row or column. */
#define MOST_CREDIT 2.5   /* In standard deviations: no one run may upset the odds. */
#define RARITY_FLOOR 0.02 /* Nor may a level that is hardly ever drawn. */
#define START_SPREAD 2.5  /* In levels. */
#define GUEST_SPREAD 0.8

/* Near e to the x, for x up to 0. libm's exp differs between versions. */
static double fade(double x)
{
    double base = fmax(1 + x / 1024, 0);
    for (int i = 0; i < 10; i++) {
        base *= base;
    }
    return base;
}

static void centre(double *log_odds, int level_count, int on_level, double spread)
{
    for (int level = 0; level < level_count; level++) {
        log_odds[level] = -(level - on_level) * (level - on_level) / (2 * spread * spread);
    }
}

static void to_chances(const double *log_odds, int level_count, double *chances)
{
    double top = -INFINITY;
    double sum = 0;
    for (int level = 0; level < level_count; level++) {
        top = fmax(top, log_odds[level]);
    }
    for (int level = 0; level < level_count; level++) {
        chances[level] = fade(log_odds[level] - top);
        sum += chances[level];
    }
    for (int level = 0; level < level_count; level++) {
        chances[level] /= sum;
    }
}

static uint8_t quantile(const double *chances, int level_count, double share)
{
    int level = 0;
    while (level + 1 < level_count && share > chances[level]) {
        share -= chances[level++];
    }
    return (uint8_t)level;
}

/* The runs that a population of the usual size would have spent on as many generations. */
static double age(const sp_job *job, const sp_state *state)
{
    double runs = (double)state->spent / SP_MAX(job->search.runs, 1);
    runs *= fmin(USUAL_POPULATION / job->search.population, 1);
    return job->search.adapt ? fmin(runs, SHARING_AGE) : runs;
}

static int64_t runs(const sp_job *job, const sp_state *state)
{
    if (job->search.runs != SP_AUTO) {
        return job->search.runs;
    }
    return 1 + (int64_t)(age(job, state) / AGE_PER_RUN);
}

static void begin(const sp_job *job, sp_state *state)
{
    for (int rule = 0; rule < job->start.length; rule++) {
        int level_count = sp_level_count(&job->controller, rule);
        centre(state->log_odds.of[rule], level_count, job->start.levels[rule], START_SPREAD);
        state->chances.of[rule][job->start.levels[rule]] = 1;
    }
}

/* Each of the group draws from a slice of its own of each rule's chances (a Latin hypercube), so
 * that the group differs as much as the odds allow. */
static void draw_group(const sp_job *job, const void *source, sp_stream stream,
                       sp_chromosome *group, uint32_t size)
{
    const sp_levels *chances = source;
    uint64_t draw = 0;
    for (int rule = 0; rule < job->start.length; rule++) {
        int level_count = sp_level_count(&job->controller, rule);
        for (uint32_t i = 0; i < size && !job->search.locked[rule]; i++) {
            double share = (i + sp_stream_uniform_at(stream, draw++)) / size;
            uint32_t place = sp_stream_below_at(stream, draw++, i + 1); /* Shuffles as it goes. */
            group[i].levels[rule] = group[place].levels[rule];
            group[place].levels[rule] = quantile(chances->of[rule], level_count, share);
        }
    }
}

static void breed(sp_planner *planner, sp_terms terms)
{
    const sp_job *job = planner->job;
    const sp_state *state = &planner->state;
    sp_levels chances = {0};
    for (int rule = 0; rule < job->start.length; rule++) {
        to_chances(state->log_odds.of[rule], sp_level_count(&job->controller, rule),
                   chances.of[rule]);
    }
    sp_groups_breed(planner, terms, GROUP_SIZE, draw_group, &chances);
}

/* By how many standard deviations each did better than its group. Failing is the worst there is. */
static void give_credit(const sp_member *drawn, size_t count, double *credits)
{
    for (size_t i = 0; i < count; i++) {
        credits[i] = -drawn[i].fitness;
    }
    sp_groups_centre(credits, count, GROUP_SIZE);
    double deviation = sp_groups_deviation(credits, count);
    for (size_t i = 0; i < count; i++) {
        double credit = deviation > 0 ? credits[i] / deviation : 0;
        credits[i] =
            isnan(credits[i]) ? -MOST_CREDIT : fmin(fmax(credit, -MOST_CREDIT), MOST_CREDIT);
    }
    sp_groups_centre(credits, count, GROUP_SIZE);
}

/* The mean credit of those that had each level of one rule, or a level near it. */
static void weigh_levels(const double *log_odds, int level_count, const double *credit_shares,
                         double *merits)
{
    static const double nearness[SP_MAX_LEVELS] = {1, 0.7, 0.24, 0.04}; /* A bell curve. */
    double chances[SP_MAX_LEVELS];
    to_chances(log_odds, level_count, chances);
    for (int level = 0; level < level_count; level++) {
        double credit = 0;
        double chance = RARITY_FLOOR;
        for (int other = 0; other < level_count; other++) {
            credit += nearness[abs(level - other)] * credit_shares[other];
            chance += nearness[abs(level - other)] * chances[other];
        }
        merits[level] = credit / chance;
    }
}

static sp_levels weigh_rules(const sp_job *job, const sp_state *state, const sp_member *drawn,
                             size_t count)
{
    double *credits = sp_alloc(count, sizeof *credits);
    give_credit(drawn, count, credits);
    sp_levels merits = {0};
    for (int rule = 0; rule < job->start.length; rule++) {
        double credit_shares[SP_MAX_LEVELS] = {0};
        for (size_t i = 0; i < count && !job->search.locked[rule]; i++) {
            credit_shares[drawn[i].rules.levels[rule]] += credits[i] / (double)count;
        }
        weigh_levels(state->log_odds.of[rule], sp_level_count(&job->controller, rule),
                     credit_shares, merits.of[rule]);
    }
    free(credits);
    return merits;
}

/* What the rules of its table, itself among them, say of a rule's level. */
static double shared_merit(const sp_levels *merits, int rule, int level)
{
    int first = rule - rule % SP_TABLE_RULES;
    double merit = 0;
    for (int other = first; other < first + SP_TABLE_RULES; other++) {
        int lines = (other / SP_SETS == rule / SP_SETS) + (other % SP_SETS == rule % SP_SETS);
        merit += (TABLE_SHARE + LINE_SHARE * lines) * merits->of[other][level];
    }
    return merit;
}

static void shift_odds(const sp_job *job, sp_state *state, const sp_levels *merits)
{
    /* A larger population sees more clearly, and can go further on what it sees. */
    double size = job->search.population / USUAL_POPULATION;
    double step = fmin(STEP * fmin(size, sqrt(size)), MOST_STEP);
    double forgetting = (job->search.adapt ? ADAPTING_FORGETTING : FORGETTING) * fmin(size, 1);
    double sharing = 1 / (1 + age(job, state) / SHARING_AGE);
    /* The answer goes by the chances of the last few generations, which jitter less. */
    double recency = fmax(0.1, 1 / (1 + age(job, state) / 500));

    for (int rule = 0; rule < job->start.length; rule++) {
        int level_count = sp_level_count(&job->controller, rule);
        double *log_odds = state->log_odds.of[rule];
        for (int level = 0; level < level_count; level++) {
            double merit = merits->of[rule][level] + sharing * shared_merit(merits, rule, level);
            log_odds[level] += step * merit - forgetting * log_odds[level];
        }
        double now[SP_MAX_LEVELS];
        to_chances(log_odds, level_count, now);
        for (int level = 0; level < level_count; level++) {
            state->chances.of[rule][level] +=
                recency * (now[level] - state->chances.of[rule][level]);
        }
    }
}

static sp_member answer(const sp_job *job, const sp_state *state)
{
    sp_member median = sp_member_unscored(SP_ORIGIN_ANSWER, &job->start);
    for (int rule = 0; rule < job->start.length; rule++) {
        if (!job->search.locked[rule]) {
            median.rules.levels[rule] =
                quantile(state->chances.of[rule], sp_level_count(&job->controller, rule), 0.5);
        }
    }
    return median;
}

/* Makes a person's rules the answer, and keeps what is known of those that they left as they were.
 */
static void follow(const sp_job *job, sp_state *state, const sp_chromosome *rules)
{
    sp_chromosome ours = answer(job, state).rules;
    for (int rule = 0; rule < rules->length; rule++) {
        if (ours.levels[rule] != rules->levels[rule]) {
            int level_count = sp_level_count(&job->controller, rule);
            centre(state->log_odds.of[rule], level_count, rules->levels[rule], GUEST_SPREAD);
            to_chances(state->log_odds.of[rule], level_count, state->chances.of[rule]);
        }
    }
}

static void learn(const sp_job *job, sp_state *state, sp_members *generation)
{
    sp_members drawn = sp_groups_drawn(generation);
    sp_levels merits = weigh_rules(job, state, drawn.items, drawn.count);
    shift_odds(job, state, &merits);
    sp_members_free(&drawn);
    sp_groups_name_parents(job, state, generation, follow);
}

const sp_breeder sp_odds = {
    .begin = begin, .runs = runs, .breed = breed, .learn = learn, .answer = answer};
