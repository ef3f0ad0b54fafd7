/* belief.c: fits a table's costs to the evidence, and draws from the doubt that is left. */
#include "server/search/strategies/belief.h"

#include <math.h>

#include "common/memory.h"

/* How far each part of a rule's costs is expected to stray. */
#define SLOPE 0.1
#define BEND 0.11
#define WAVE 0.115
#define WAVE_LEVELS 2.5
#define ROUGHNESS 0.04
#define OFFSET 2.0 /* Wide, since it means nothing. */

/* What two rules have in common, beside the 1 that each has for itself. */
#define TABLE_SHARE 0.5
#define LINE_SHARE 1.0

#define START_PULL 0.008 /* The cost expected of each squared level from the start. */

typedef double matrix[SP_MAX_CELLS][SP_MAX_CELLS];
typedef double small_matrix[SP_MAX_LEVELS][SP_MAX_LEVELS];
_Static_assert(SP_TABLE_RULES <= SP_MAX_LEVELS, "a small matrix holds a table's rules too");

/* Four sums side by side, which a CPU adds at once. The order is fixed, and so are the bits. */
static double dot(const double *a, const double *b, int count)
{
    double sums[4] = {0};
    int i = 0;
    for (; i + 4 <= count; i += 4) {
        for (int lane = 0; lane < 4; lane++) {
            sums[lane] += a[i + lane] * b[i + lane];
        }
    }
    for (; i < count; i++) {
        sums[0] += a[i] * b[i];
    }
    return (sums[0] + sums[1]) + (sums[2] + sums[3]);
}

/* Replaces the lower triangle of a positive definite matrix by its Cholesky factor L, and the
 * upper one by the transpose of that, so that both solvers run along rows. */
static void factor(matrix m, int size)
{
    for (int i = 0; i < size; i++) {
        for (int j = 0; j < i; j++) {
            m[j][i] = m[i][j] = (m[i][j] - dot(m[i], m[j], j)) / m[j][j];
        }
        m[i][i] = sqrt(m[i][i] - dot(m[i], m[i], i));
    }
}

static void divide_by_lower(const double *root, int size, double *x)
{
    for (int i = 0; i < size; i++, root += SP_MAX_CELLS) {
        x[i] = (x[i] - dot(root, x, i)) / root[i];
    }
}

static void divide_by_upper(const double *root, int size, double *x)
{
    for (int i = size - 1; i >= 0; i--) {
        const double *row = root + (size_t)i * SP_MAX_CELLS;
        x[i] = (x[i] - dot(row + i + 1, x + i + 1, size - i - 1)) / row[i];
    }
}

static void solve(matrix root, int size, double *x)
{
    divide_by_lower(root[0], size, x);
    divide_by_upper(root[0], size, x);
}

static double level_covariance(int a, int b, int count)
{
    double u = 2.0 * a / SP_MAX(count - 1, 1) - 1;
    double v = 2.0 * b / SP_MAX(count - 1, 1) - 1;
    double apart = 1 + (a - b) * (a - b) / (4 * WAVE_LEVELS * WAVE_LEVELS);
    return OFFSET * OFFSET + SLOPE * SLOPE * u * v + BEND * BEND * u * u * v * v +
           WAVE * WAVE / (apart * apart) + ROUGHNESS * ROUGHNESS * (a == b);
}

static double rule_correlation(int a, int b, int count)
{
    (void)count;
    int lines = (a / SP_SETS == b / SP_SETS) + (a % SP_SETS == b % SP_SETS);
    return ((a == b) + TABLE_SHARE + LINE_SHARE * lines) / (1 + TABLE_SHARE + LINE_SHARE * 2);
}

static void invert(double (*entry)(int a, int b, int count), int count, matrix scratch,
                   small_matrix inverse)
{
    for (int a = 0; a < count; a++) {
        for (int b = 0; b < count; b++) {
            scratch[a][b] = entry(a, b, count);
            inverse[a][b] = a == b;
        }
    }
    factor(scratch, count);
    for (int a = 0; a < count; a++) {
        solve(scratch, count, inverse[a]);
    }
}

/* The precision before any evidence: a Kronecker product, whose inverse is that of its parts. */
static void set_prior(sp_belief *belief)
{
    int levels = belief->level_count;
    small_matrix by_rule;
    small_matrix by_level;
    invert(rule_correlation, SP_TABLE_RULES, belief->root, by_rule);
    invert(level_covariance, levels, belief->root, by_level);
    for (int a = 0; a < belief->cell_count; a++) {
        double *cell = belief->root[a];
        for (int rule = 0; rule <= a / levels; rule++) {
            for (int level = 0; level < levels; level++) {
                *cell++ = by_rule[a / levels][rule] * by_level[a % levels][level];
            }
        }
    }
}

static void fit(sp_belief *belief, const sp_job *job, const sp_evidence *evidence, int first_rule)
{
    int levels = belief->level_count = sp_level_count(&job->controller, first_rule);
    int cells = belief->cell_count = SP_TABLE_RULES * levels;
    set_prior(belief);
    double expected[SP_MAX_CELLS];
    for (int cell = 0; cell < cells; cell++) {
        int rule = first_rule + cell / levels;
        int level = cell % levels;
        int away = level - job->start.levels[rule];
        double weight = evidence->weights.of[rule][level];
        expected[cell] = START_PULL * away * away;
        belief->root[cell][cell] += weight;
        belief->costs[cell] = weight * (evidence->costs.of[rule][level] - expected[cell]);
    }
    factor(belief->root, cells);
    solve(belief->root, cells, belief->costs);
    for (int cell = 0; cell < cells; cell++) {
        belief->costs[cell] += expected[cell];
    }
}

sp_belief *sp_beliefs_fit(const sp_job *job, const sp_evidence *evidence)
{
    sp_belief *beliefs = sp_alloc((size_t)job->controller.table_count, sizeof *beliefs);
    for (int table = 0; table < job->controller.table_count; table++) {
        fit(&beliefs[table], job, evidence, table * SP_TABLE_RULES);
    }
    return beliefs;
}

double sp_bell_at(sp_stream stream, uint64_t index)
{
    uint64_t bits = sp_stream_bits_at(stream, index);
    uint64_t sum = (bits & 0xffff) + (bits >> 16 & 0xffff) + (bits >> 32 & 0xffff) + (bits >> 48);
    return ((double)sum / 0xffff - 2) * sqrt(3.0); /* Four uniform draws. */
}

void sp_belief_draw_errors(const sp_belief *belief, sp_stream stream, double *errors)
{
    for (int cell = 0; cell < belief->cell_count; cell++) {
        errors[cell] = sp_bell_at(stream, (uint64_t)cell);
    }
    divide_by_upper(belief->root[0], belief->cell_count, errors);
}
