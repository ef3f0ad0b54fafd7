/* svg.c: draws axes and text. */
#include "cli/sweep/svg.h"

#include <math.h>
#include <stdio.h>

#include "cli/replay/page.h"

enum {
    MOST_STEPS = 7
};

sp_axis sp_axis_over(double least, double most, double from_px, double to_px)
{
    least = isfinite(least) ? least : 0;
    most = fmax(most, least);
    double span = fmax(most - least, 1e-4 * fmax(fabs(most), 1e-2));
    double power = pow(10, floor(log10(span / MOST_STEPS)));
    double rough = span / MOST_STEPS / power;
    double step = power * (rough <= 2 ? 2 : rough <= 5 ? 5 : 10);
    double low = step * floor(least / step);
    return (sp_axis){low, fmax(step * ceil(most / step), low + step), step, from_px, to_px};
}

double sp_axis_px(const sp_axis *axis, double value)
{
    return axis->from_px +
           (axis->to_px - axis->from_px) * (value - axis->low) / (axis->high - axis->low);
}

void sp_svg_open(sp_buffer *out, int width_px, int height_px, const char *title)
{
    sp_buffer_printf(
        out,
        "<svg xmlns='http://www.w3.org/2000/svg' width='%d' height='%d' viewBox='0 0 %d %d' "
        "font-family='sans-serif' font-size='13'>\n<title>",
        width_px, height_px, width_px, height_px);
    sp_add_markup_text(out, title);
    sp_buffer_puts(out, "</title>\n<rect width='100%' height='100%' fill='white'/>\n");
}

void sp_svg_close(sp_buffer *out)
{
    sp_buffer_puts(out, "</svg>\n");
}

void sp_svg_text(sp_buffer *out, double x, double y, const char *anchor, const char *text)
{
    sp_buffer_printf(out, "<text x='%.1f' y='%.1f' text-anchor='%s'>", x, y, anchor);
    sp_add_markup_text(out, text);
    sp_buffer_puts(out, "</text>\n");
}

static long step_count(const sp_axis *axis)
{
    return lround((axis->high - axis->low) / axis->step);
}

/* Returns the tick's place. */
static double word_tick(const sp_axis *axis, long tick, char number[32])
{
    double value = axis->step * (round(axis->low / axis->step) + (double)tick);
    snprintf(number, 32, "%.10g", value);
    return sp_axis_px(axis, value);
}

void sp_svg_x_axis(sp_buffer *out, const sp_axis *axis, double top, double bottom,
                   const char *title)
{
    for (long tick = 0; tick <= step_count(axis); tick++) {
        char number[32];
        double x = word_tick(axis, tick, number);
        sp_buffer_printf(out, "<path d='M%.1f %.1fV%.1f' stroke='#ddd'/>\n", x, top, bottom);
        sp_svg_text(out, x, bottom + 16, "middle", number);
    }
    sp_svg_text(out, (axis->from_px + axis->to_px) / 2, bottom + 36, "middle", title);
}

void sp_svg_y_axis(sp_buffer *out, const sp_axis *axis, double left, double right,
                   const char *title)
{
    for (long tick = 0; tick <= step_count(axis); tick++) {
        char number[32];
        double y = word_tick(axis, tick, number);
        sp_buffer_printf(out, "<path d='M%.1f %.1fH%.1f' stroke='#ddd'/>\n", left, y, right);
        sp_svg_text(out, left - 6, y + 4, "end", number);
    }
    sp_buffer_puts(out, "<g transform='rotate(-90)'>");
    sp_svg_text(out, -(axis->from_px + axis->to_px) / 2, 18, "middle", title);
    sp_buffer_puts(out, "</g>\n");
}
