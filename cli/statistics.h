/* statistics.h: estimates with their confidence intervals. What cannot be told is NaN. */
#pragma once
#include "common/json.h"

#define SP_CONFIDENCE 0.95

typedef struct sp_estimate {
    double value;
    double low;
    double high;
} sp_estimate;

/* The interval lies between two of the values, and covers the true median at least as often as
 * SP_CONFIDENCE, whatever their distribution. That takes six values. Sorts them; none may be NaN.
 */
sp_estimate sp_median(double *values, size_t count);

/* Student's interval for a mean of `count` values, which must be two or more. */
sp_estimate sp_mean_estimate(double mean, double standard_error, int64_t count);

/* How often a true mean of 0 would give a mean this far from it. */
double sp_mean_p_value(double mean, double standard_error, int64_t count);

/* An object with the value under `key`, and "low" and "high". */
json_t *sp_estimate_to_json(sp_estimate estimate, const char *key);
