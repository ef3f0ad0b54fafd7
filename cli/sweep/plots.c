/* plots.c: a sweep's two plots: the champions of each variant, and how fast each one learns. */
#include <math.h>
#include <stdlib.h>

#include "cli/output.h"
#include "cli/sweep/files.h"
#include "cli/sweep/summary.h"
#include "cli/sweep/svg.h"
#include "common/memory.h"

/* Okabe and Ito's colours, which stay apart under colour blindness. */
static const char *const colours[] = {"#0072b2", "#d55e00", "#009e73", "#cc79a7",
                                      "#e69f00", "#56b4e9", "#000000"};

enum {
    PLOT_PX = 520,
    MARGIN_PX = 70,
    TOP_PX = 34,
    FOOT_PX = 50,
    ROW_PX = 28,
    LETTER_PX = 8,
    CURVES_PX = 280,
    CURVE_POINTS = 50,
};

typedef struct curve {
    int64_t runs[CURVE_POINTS];
    sp_estimate best[CURVE_POINTS];
    int length;
} curve;

/* A variant's values, or for NULL the fields that they belong to. */
static sp_buffer caption_of(const sp_sweep *sweep, const sp_variant *variant)
{
    sp_buffer caption = {0};
    sp_buffer_puts(&caption, sweep->field_count == 0 && variant != NULL ? sweep->name : "");
    for (size_t i = 0; i < sweep->field_count; i++) {
        sp_buffer_printf(&caption, "%s%s", i > 0 ? ", " : "",
                         variant != NULL ? variant->labels[i] : sweep->fields[i]);
    }
    return caption;
}

static void add_caption(sp_buffer *out, const sp_sweep *sweep, const sp_variant *variant, double x,
                        double y, const char *anchor)
{
    sp_buffer caption = caption_of(sweep, variant);
    sp_svg_text(out, x, y, anchor, caption.data);
    sp_buffer_free(&caption);
}

static int captions_px(const sp_sweep *sweep)
{
    int widest = 0;
    for (size_t i = 0; i <= sweep->variant_count; i++) {
        sp_buffer caption =
            caption_of(sweep, i < sweep->variant_count ? &sweep->variants[i] : NULL);
        int width = sp_text_width(caption.data, caption.size);
        widest = SP_MAX(widest, width);
        sp_buffer_free(&caption);
    }
    return LETTER_PX * (widest + 3);
}

static void add_champions(sp_buffer *out, const sp_sweep *sweep, const sp_variant *variant,
                          const sp_axis *axis, double y)
{
    for (size_t i = 0; i < sweep->seeds; i++) {
        double fitness = sp_trial_figure(&variant->trials[i], "champion", "fitness");
        if (isfinite(fitness)) {
            sp_buffer_printf(out, "<circle cx='%.1f' cy='%.1f' r='3' fill='#777' opacity='.5'/>\n",
                             sp_axis_px(axis, fitness), y);
        }
    }
    sp_estimate median = sp_summarise(sweep, variant).champion;
    if (isfinite(median.low)) {
        sp_buffer_printf(
            out, "<path d='M%.1f %.1fH%.1f' stroke='%s' stroke-width='14' opacity='.3'/>\n",
            sp_axis_px(axis, median.low), y, sp_axis_px(axis, median.high), colours[0]);
    }
    if (isfinite(median.value)) {
        sp_buffer_printf(out, "<path d='M%.1f %.1fv20' stroke='%s' stroke-width='3'/>\n",
                         sp_axis_px(axis, median.value), y - 10, colours[0]);
    }
}

void sp_add_champions_svg(sp_buffer *out, const sp_sweep *sweep)
{
    double least = NAN;
    double most = NAN;
    for (size_t i = 0; i < sweep->trial_count; i++) {
        least = fmin(least, sp_trial_figure(&sweep->trials[i], "champion", "fitness"));
        most = fmax(most, sp_trial_figure(&sweep->trials[i], "champion", "fitness"));
    }
    int left = captions_px(sweep);
    int bottom = TOP_PX + ROW_PX * (int)sweep->variant_count;
    sp_axis axis = sp_axis_over(least, most, left, left + PLOT_PX);
    sp_svg_open(out, left + PLOT_PX + MARGIN_PX / 2, bottom + FOOT_PX, sweep->name);
    sp_svg_x_axis(out, &axis, TOP_PX, bottom,
                  "held-out fitness of each seed's champion, with the median and its 95% interval");
    add_caption(out, sweep, NULL, left - LETTER_PX, TOP_PX - 10, "end");
    for (size_t i = 0; i < sweep->variant_count; i++) {
        double y = TOP_PX + ROW_PX * ((double)i + 0.5);
        add_caption(out, sweep, &sweep->variants[i], left - LETTER_PX, y + 4, "end");
        add_champions(out, sweep, &sweep->variants[i], &axis, y);
    }
    sp_svg_close(out);
}

/* Over the runs for which all of the variant's finished jobs have a score. */
static curve trace(const sp_sweep *sweep, const sp_variant *variant)
{
    int64_t first = 0;
    int64_t last = INT64_MAX;
    for (const sp_trial *trial = variant->trials; trial < variant->trials + sweep->seeds; trial++) {
        if (trial->curve_length > 0) {
            first = SP_MAX(first, trial->curve[0].runs);
            last = SP_MIN(last, trial->curve[trial->curve_length - 1].runs);
        }
    }
    curve line = {0};
    for (int i = 0; i < CURVE_POINTS && last < INT64_MAX; i++) {
        line.runs[line.length] = first + (last - first) * i / (CURVE_POINTS - 1);
        line.best[line.length] = sp_variant_best_at(sweep, variant, line.runs[line.length]);
        line.length += !isnan(line.best[line.length].value);
    }
    return line;
}

static void add_point(sp_buffer *out, const sp_axis axes[2], int64_t runs, double fitness)
{
    if (isfinite(fitness)) {
        sp_buffer_printf(out, "%.1f,%.1f ", sp_axis_px(&axes[0], (double)runs),
                         sp_axis_px(&axes[1], fitness));
    }
}

static void add_curve(sp_buffer *out, const curve *line, const sp_axis axes[2], const char *colour)
{
    sp_buffer_printf(out, "<polygon fill='%s' opacity='.12' points='", colour);
    for (int i = 0; i < line->length; i++) {
        add_point(out, axes, line->runs[i], line->best[i].low);
    }
    for (int i = line->length; i-- > 0;) {
        add_point(out, axes, line->runs[i], line->best[i].high);
    }
    sp_buffer_printf(
        out,
        "'/>\n<polyline fill='none' stroke='%s' stroke-width='2' stroke-linecap='round' points='",
        colour);
    for (int i = 0; i < line->length; i++) {
        add_point(out, axes, line->runs[i], line->best[i].value);
    }
    sp_buffer_puts(out, "'/>\n");
}

static void span_curves(const curve *lines, size_t count, sp_axis axes[2])
{
    double runs = 1;
    double least = NAN;
    double most = NAN;
    for (const curve *line = lines; line < lines + count; line++) {
        for (int i = 0; i < line->length; i++) {
            runs = fmax(runs, (double)line->runs[i]);
            least = fmin(least, fmin(line->best[i].low, line->best[i].value));
            most = fmax(most, fmax(line->best[i].high, line->best[i].value));
        }
    }
    axes[0] = sp_axis_over(0, runs, MARGIN_PX, MARGIN_PX + PLOT_PX);
    axes[1] = sp_axis_over(least, most, TOP_PX + CURVES_PX, TOP_PX);
}

/* There is a panel for each set of colours, and all have the same scales. */
void sp_add_curves_svg(sp_buffer *out, const sp_sweep *sweep)
{
    const int right = MARGIN_PX + PLOT_PX;
    const int panel_px = TOP_PX + CURVES_PX + FOOT_PX;
    size_t count = sweep->variant_count;
    curve *lines = sp_alloc(count, sizeof *lines);
    for (size_t i = 0; i < count; i++) {
        lines[i] = trace(sweep, &sweep->variants[i]);
    }
    sp_axis axes[2];
    span_curves(lines, count, axes);
    int panels = (int)((count - 1) / SP_COUNT(colours) + 1);
    sp_svg_open(out, right + FOOT_PX + captions_px(sweep), panels * panel_px, sweep->name);
    for (int panel = 0; panel < panels; panel++) {
        sp_buffer_printf(out, "<g transform='translate(0 %d)'>\n", panel * panel_px);
        sp_svg_x_axis(out, &axes[0], TOP_PX, TOP_PX + CURVES_PX, "runs spent");
        sp_svg_y_axis(out, &axes[1], MARGIN_PX, right, "best so far: median and 95% interval");
        add_caption(out, sweep, NULL, right + 16, TOP_PX + 10, "start");
        size_t first = (size_t)panel * SP_COUNT(colours);
        for (size_t i = 0; i < SP_COUNT(colours) && first + i < count; i++) {
            int y = TOP_PX + 30 + 20 * (int)i;
            add_curve(out, &lines[first + i], axes, colours[i]);
            sp_buffer_printf(out, "<path d='M%d %dh24' stroke='%s' stroke-width='3'/>\n",
                             right + 16, y - 4, colours[i]);
            add_caption(out, sweep, &sweep->variants[first + i], right + FOOT_PX, y, "start");
        }
        sp_buffer_puts(out, "</g>\n");
    }
    sp_svg_close(out);
    free(lines);
}
