/* status_text.h: a job's status, as the server gives it, put into words. Each appends lines. */
#pragma once
#include <stdbool.h>

#include "common/json.h"

bool sp_status_is(const json_t *status, const char *state);

/* The best so far was scored on the vehicle's twin, and not on the job's own physics. */
bool sp_best_is_on_twin(const json_t *status);

/* Scores side by side. Those that are NULL or null are left out. */
void sp_add_scores(sp_buffer *out, const char *const *labels, const json_t *const *scores,
                   size_t count);

/* Baseline beside champion, and what was spent. */
void sp_add_outcome(sp_buffer *out, const json_t *status);

/* One line, as in `jeep is paused: REASON`. */
void sp_add_state(sp_buffer *out, const json_t *status);

/* All that is known of one job. */
void sp_add_status(sp_buffer *out, const json_t *status);

/* A line a job. */
void sp_add_job_list(sp_buffer *out, const json_t *statuses);
