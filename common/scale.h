/* scale.h: finds what in a job is too large for its course, as a car's defaults are for a room. */
#pragma once
#include "common/job.h"

/* A new list of sentences, each with a cause and what to set. It is empty if all is in scale. Such
 * a job can be trained all the same. docs/courses.md gives the limits. */
json_t *sp_scale_notes(const sp_job *job);
