/* progress.h: how training is going, on standard error: a bar on a terminal, or else lines.
 *
 * A zeroed sp_progress_view is ready. */
#pragma once
#include <stdbool.h>

#include "common/json.h"

typedef struct sp_progress_view {
    bool has_bar; /* The cursor is on its line. */
    double began_s;
    double drawn_s;
    double slotless_since_s; /* 0 while the job has slots. */
    json_t *told;            /* Owned: the notes and advice that have been shown, as keys. */
    sp_buffer last_line;
} sp_progress_view;

/* Shows a job's status, but no more often than a person can follow. */
void sp_progress_show(sp_progress_view *view, const json_t *status);

/* Puts a passing word, such as "starting", in place of the bar. Lines leave it out. */
void sp_progress_mention(sp_progress_view *view, const char *text);

/* Prints a line that stays, above the bar. */
void sp_progress_say(sp_progress_view *view, const char *format, ...) SP_PRINTF(2);

/* Takes the bar away, and frees what the view holds. */
void sp_progress_close(sp_progress_view *view);
