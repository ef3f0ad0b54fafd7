/* page.h: an HTML file that holds the dashboard's code and its data, and fetches nothing. */
#pragma once
#include "cli/replay/recording.h"

/* `data` is a Page of dashboard/standalone.tsx, without its replays: those are added to it. */
void sp_page_write(const char *title, json_t *data, const sp_recording *replays, size_t count,
                   sp_buffer *out);

/* Appends text so that HTML and XML read it as text. */
void sp_add_markup_text(sp_buffer *out, const char *text);
