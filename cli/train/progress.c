/* progress.c: draws the progress of training. */
#include "cli/train/progress.h"

#include <ctype.h>
#include <limits.h>
#include <math.h>
#include <stdarg.h>
#include <string.h>
#include <unistd.h>

#include "cli/output.h"
#include "cli/status_text.h"
#include "cli/terminal.h"
#include "common/memory.h"
#include "common/text.h"
#include "os/clock.h"

#define CLEAR_LINE "\r\033[K"
#define FRAME_S 0.08
#define SLOTLESS_S 2.0 /* Workers take a moment to join; this long is worth a word. */

enum {
    NARROWEST_BAR = 14,
    WIDEST_BAR = 32,
    FACTS_WIDTH = 80, /* As a rule. */
    FACT_GAP = 2,
};

/* What the line tells, in the order in which a narrow terminal gives them up. */
enum {
    FACT_RUNS,
    FACT_GENERATION,
    FACT_BEST,
    FACT_OUTLOOK,
    FACT_SHARE,
    FACTS
};

static const int order_shown[FACTS] = {FACT_SHARE, FACT_BEST, FACT_GENERATION, FACT_RUNS,
                                       FACT_OUTLOOK};

static void word_outlook(const sp_progress_view *view, const json_t *status, sp_figure *outlook)
{
    char stage[24];
    sp_text_copy(stage, sizeof stage, sp_json_text_at(status, "stage"));
    bool names_stage = strcmp(stage, "searching") != 0;
    double left_s = sp_json_number_at(status, "seconds_left");
    if (view->slotless_since_s > 0 && sp_clock_s() - view->slotless_since_s > SLOTLESS_S) {
        *outlook = (sp_figure){"waiting for a worker"};
    } else if (isfinite(left_s) && sp_status_is(status, "running")) {
        snprintf(outlook->text, sizeof outlook->text, "%s%s%.24s left", names_stage ? stage : "",
                 names_stage ? ", " : "", sp_figure_duration(ceil(left_s)).text);
    } else {
        sp_text_copy(outlook->text, sizeof outlook->text, stage);
    }
}

static void gather_facts(const sp_progress_view *view, const json_t *status, sp_figure *facts)
{
    const json_t *best = json_object_get(status, "best");
    double progress = sp_json_number_at(status, "progress");
    memset(facts, 0, FACTS * sizeof *facts);
    if (isfinite(progress)) {
        snprintf(facts[FACT_SHARE].text, sizeof facts->text, "%3.0f%%", floor(100 * progress));
    }
    if (isfinite(sp_json_number_at(best, "fitness"))) {
        snprintf(facts[FACT_BEST].text, sizeof facts->text, "best %.48s%s",
                 sp_figure_fitness(best).text, sp_best_is_on_twin(status) ? " (twin)" : "");
    }
    snprintf(facts[FACT_GENERATION].text, sizeof facts->text, "generation %.32s",
             sp_figure_count(sp_json_whole_at(status, "generations")).text);
    facts[FACT_RUNS] = sp_figure_of(sp_json_whole_at(status, "runs"), "run");
    word_outlook(view, status, &facts[FACT_OUTLOOK]);
}

static int width_of_fact(const sp_figure *fact)
{
    return fact->text[0] != '\0' ? FACT_GAP + sp_text_width(fact->text, strlen(fact->text)) : 0;
}

static void add_facts(sp_buffer *line, const sp_figure *facts, bool has_colour)
{
    for (int i = 0; i < FACTS; i++) {
        int fact = order_shown[i];
        bool is_bold = has_colour && fact == FACT_BEST;
        if (facts[fact].text[0] != '\0') {
            sp_buffer_printf(line, "%*s%s%s%s", line->size > 0 ? FACT_GAP : 0, "",
                             is_bold ? "\033[1m" : "", facts[fact].text, is_bold ? "\033[0m" : "");
        }
    }
}

/* Without a known end, a short stretch travels along the bar. */
static void add_bar(sp_buffer *line, const sp_terminal *terminal, int width, double progress)
{
    const char *done = terminal->has_unicode ? "━" : "#";
    const char *to_do = terminal->has_unicode ? "─" : "-";
    int stretch = width / 4;
    int end =
        isfinite(progress) ? (int)(progress * width) : (int)fmod(8 * sp_clock_s(), width + stretch);
    int start = isfinite(progress) ? 0 : end - stretch;
    for (int cell = 0; cell < width; cell++) {
        bool is_done = cell >= start && cell < end;
        if (terminal->has_colour && (cell == 0 || cell == start || cell == end)) {
            sp_buffer_puts(line, is_done ? "\033[0;32m" : "\033[0;2m");
        }
        sp_buffer_puts(line, is_done ? done : to_do);
    }
    sp_buffer_puts(line, terminal->has_colour ? "\033[0m" : "");
}

/* The bar's width follows from the terminal's alone, so that it stays put as the figures grow. */
static void draw_bar(sp_progress_view *view, const sp_terminal *terminal, const json_t *status)
{
    sp_figure facts[FACTS];
    gather_facts(view, status, facts);
    int bar_width = SP_MIN(SP_MAX(terminal->columns - FACTS_WIDTH, NARROWEST_BAR), WIDEST_BAR);
    bar_width = SP_MIN(bar_width, terminal->columns / 3);
    int width = bar_width;
    for (int fact = 0; fact < FACTS; fact++) {
        width += width_of_fact(&facts[fact]);
    }
    for (int fact = 0; fact < FACTS && width >= terminal->columns; fact++) {
        width -= width_of_fact(&facts[fact]);
        facts[fact].text[0] = '\0';
    }
    sp_buffer line = {0};
    add_bar(&line, terminal, bar_width, sp_json_number_at(status, "progress"));
    add_facts(&line, facts, terminal->has_colour);
    fprintf(stderr, "\r%s\033[K", sp_buffer_text(&line));
    sp_buffer_free(&line);
    view->has_bar = true;
}

static void write_line(sp_progress_view *view, const json_t *status)
{
    sp_figure facts[FACTS];
    gather_facts(view, status, facts);
    sp_buffer line = {0};
    add_facts(&line, facts, false);
    if (strcmp(line.data, sp_buffer_text(&view->last_line)) != 0) {
        fprintf(stderr, "%s\n", line.data);
    }
    sp_buffer_free(&view->last_line);
    view->last_line = line;
}

static void tell_once(sp_progress_view *view, const char *label, const char *key,
                      const json_t *text)
{
    if (json_is_string(text) && json_object_get(view->told, key) == NULL) {
        char plain[1024];
        sp_text_copy(plain, sizeof plain, json_string_value(text));
        sp_progress_say(view, "%s: %s", label, plain);
        sp_json_set(view->told, key, json_true());
    }
}

/* Advice is the same while only its figures change. */
static void advise(sp_progress_view *view, const json_t *advice)
{
    char gist[16] = "";
    size_t length = 0;
    for (const char *at = json_string_value(advice);
         at != NULL && *at != '\0' && length + 1 < sizeof gist; at++) {
        if (isalpha((unsigned char)*at)) {
            gist[length++] = *at;
        }
    }
    tell_once(view, "Advice", gist, advice);
}

void sp_progress_show(sp_progress_view *view, const json_t *status)
{
    double now_s = sp_clock_s();
    if (view->told == NULL) {
        view->told = sp_must(json_object());
        view->began_s = now_s;
    }
    size_t index;
    const json_t *note;
    json_array_foreach (json_object_get(status, "notes"), index, note) {
        tell_once(view, "Note", json_string_value(note), note);
    }
    advise(view, json_object_get(status, "advice"));
    if (sp_json_whole_at(status, "slots") > 0) {
        view->slotless_since_s = 0;
    } else if (view->slotless_since_s == 0) {
        view->slotless_since_s = now_s;
    }

    /* Lines thin out, so that the log of a long job stays readable. */
    sp_terminal terminal = sp_terminal_of(STDERR_FILENO);
    double every_s = terminal.can_redraw ? FRAME_S : fmin(1 + (now_s - view->began_s) / 10, 60);
    if (sp_status_is(status, "running") && now_s - view->drawn_s >= every_s) {
        view->drawn_s = now_s;
        if (terminal.can_redraw) {
            draw_bar(view, &terminal, status);
        } else {
            write_line(view, status);
        }
    }
}

void sp_progress_mention(sp_progress_view *view, const char *text)
{
    sp_terminal terminal = sp_terminal_of(STDERR_FILENO);
    if (terminal.can_redraw) {
        fprintf(stderr, CLEAR_LINE "%.*s", terminal.columns - 1, text);
        view->has_bar = true;
    }
}

void sp_progress_say(sp_progress_view *view, const char *format, ...)
{
    char text[2 * PATH_MAX];
    va_list args;
    va_start(args, format);
    vsnprintf(text, sizeof text, format, args);
    va_end(args);
    fprintf(stderr, "%s%s\n", view->has_bar ? CLEAR_LINE : "", text);
    view->has_bar = false;
}

void sp_progress_close(sp_progress_view *view)
{
    fputs(view->has_bar ? CLEAR_LINE : "", stderr);
    json_decref(view->told);
    sp_buffer_free(&view->last_line);
    *view = (sp_progress_view){0};
}
