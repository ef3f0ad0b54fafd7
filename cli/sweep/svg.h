/* svg.h: the axes and words of a plot, as SVG. Lengths are pixels, from the top left. */
#pragma once
#include "common/buffer.h"

typedef struct sp_axis {
    double low, high; /* The values at its ends, which are multiples of the step. */
    double step;
    double from_px, to_px;
} sp_axis;

/* One with round ticks that takes in `least` and `most`, which may be NaN. */
sp_axis sp_axis_over(double least, double most, double from_px, double to_px);
double sp_axis_px(const sp_axis *axis, double value);

void sp_svg_open(sp_buffer *out, int width_px, int height_px, const char *title);
void sp_svg_close(sp_buffer *out);

/* The anchor is "start", "middle" or "end". */
void sp_svg_text(sp_buffer *out, double x, double y, const char *anchor, const char *text);

/* Grid lines between the two given edges, with their numbers and a title. */
void sp_svg_x_axis(sp_buffer *out, const sp_axis *axis, double top, double bottom,
                   const char *title);
void sp_svg_y_axis(sp_buffer *out, const sp_axis *axis, double left, double right,
                   const char *title);
