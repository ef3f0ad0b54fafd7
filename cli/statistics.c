/* statistics.c: intervals from order statistics, and from Student's distribution. */
#include "cli/statistics.h"

#include <math.h>
#include <stdbool.h>
#include <stdlib.h>

#include "common/memory.h"

enum {
    MOST_FREEDOM = 100000, /* From here on, more moves an interval by under 0.002%. */
    HALVINGS = 56
};

static int compare_numbers(const void *left, const void *right)
{
    double a = *(const double *)left;
    double b = *(const double *)right;
    return (a > b) - (a < b);
}

/* The rank, from 1, of the interval's lower end; 0 if even the least value would not do. Each value
 * falls below the true median as a fair coin falls heads. */
static size_t lower_rank(size_t count)
{
    double log_chance = -(double)count * M_LN2; /* Of exactly `rank` heads. */
    double tail = exp(log_chance);
    size_t rank = 0;
    while (2 * tail <= 1 - SP_CONFIDENCE) {
        log_chance += log((double)(count - rank) / (double)(rank + 1));
        tail += exp(log_chance);
        rank++;
    }
    return rank;
}

sp_estimate sp_median(double *values, size_t count)
{
    if (count == 0) {
        return (sp_estimate){NAN, NAN, NAN};
    }
    qsort(values, count, sizeof *values, compare_numbers);
    size_t rank = lower_rank(count);
    return (sp_estimate){.value = (values[(count - 1) / 2] + values[count / 2]) / 2,
                         .low = rank > 0 ? values[rank - 1] : NAN,
                         .high = rank > 0 ? values[count - rank] : NAN};
}

/* The chance that |t| is below sqrt(freedom) tan(angle). For whole degrees of freedom that is a
 * finite series in the angle's cosine. */
static double student_within(double angle, int64_t freedom)
{
    bool is_odd = freedom % 2 == 1;
    double cosine = cos(angle);
    double term = is_odd ? cosine : 1;
    double sum = 0;
    for (int64_t power = is_odd; power <= freedom - 2; power += 2) {
        sum += term;
        term *= cosine * cosine * (double)(power + 1) / (double)(power + 2);
    }
    return is_odd ? (angle + sin(angle) * sum) / M_PI_2 : sin(angle) * sum;
}

sp_estimate sp_mean_estimate(double mean, double standard_error, int64_t count)
{
    int64_t freedom = SP_MIN(count - 1, MOST_FREEDOM);
    double angle = M_PI_4;
    for (int i = 1; i <= HALVINGS; i++) {
        angle += ldexp(student_within(angle, freedom) < SP_CONFIDENCE ? M_PI_4 : -M_PI_4, -i);
    }
    double reach = sqrt((double)freedom) * tan(angle) * standard_error;
    return (sp_estimate){mean, mean - reach, mean + reach};
}

double sp_mean_p_value(double mean, double standard_error, int64_t count)
{
    int64_t freedom = SP_MIN(count - 1, MOST_FREEDOM);
    double angle = atan2(fabs(mean), standard_error * sqrt((double)freedom));
    return fmax(1 - student_within(angle, freedom), 0);
}

json_t *sp_estimate_to_json(sp_estimate estimate, const char *key)
{
    return sp_json_pack("{s:o,s:o,s:o}", key, sp_json_number(estimate.value), "low",
                        sp_json_number(estimate.low), "high", sp_json_number(estimate.high));
}
