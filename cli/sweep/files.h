/* files.h: the tables and plots that a sweep leaves behind. Each appends a whole file. */
#pragma once
#include "cli/sweep/sweep.h"

void sp_add_jobs_csv(sp_buffer *out, const sp_sweep *sweep);   /* A row a job. */
void sp_add_curves_csv(sp_buffer *out, const sp_sweep *sweep); /* A row a job and generation. */

void sp_add_champions_svg(sp_buffer *out, const sp_sweep *sweep);
void sp_add_curves_svg(sp_buffer *out, const sp_sweep *sweep);
