/* svg.c: draws runs from above, for a document or a slide. */
#include "cli/replay/page.h"
#include "cli/replay/recording.h"
#include "common/memory.h"

#define BASELINE_COLOUR "#c2610c"
#define RULES_COLOUR "#2563eb"

enum {
    SIDE = 800,     /* Of the map, in pixels. */
    LINE = 24,      /* Of the legend below it. */
    MAX_SHADES = 96 /* Squares of terrain along a side. */
};

typedef struct view {
    sp_buffer *out;
    sp_point corner; /* The top left, on the ground. */
    float scale;     /* Pixels a metre. */
} view;

static view fit(const sp_recording *runs, size_t count, sp_buffer *out)
{
    sp_point low = runs->vehicles->bodies[0].at;
    sp_point high = low;
    for (const sp_recording *run = runs; run < runs + count; run++) {
        for (size_t i = 0; i < run->frame_count * run->vehicle_count; i++) {
            sp_point at = run->vehicles[i].bodies[0].at;
            low = (sp_point){fminf(low.x, at.x), fminf(low.y, at.y)};
            high = (sp_point){fmaxf(high.x, at.x), fmaxf(high.y, at.y)};
        }
    }
    float side_m = fmaxf(high.x - low.x, high.y - low.y) + 2 * (float)runs->sight_m;
    return (view){
        out, {(low.x + high.x - side_m) / 2, (low.y + high.y + side_m) / 2}, SIDE / side_m};
}

static sp_point place(const view *v, sp_point at)
{
    return (sp_point){(at.x - v->corner.x) * v->scale, (v->corner.y - at.y) * v->scale};
}

static bool is_seen(sp_point at, float reach)
{
    return at.x > -reach && at.y > -reach && at.x < SIDE + reach && at.y < SIDE + reach;
}

static void draw_shape(const view *v, const sp_shape *shape)
{
    sp_point at = place(v, shape->at);
    float length = (shape->half_length + shape->radius) * v->scale;
    float width = (shape->half_width + shape->radius) * v->scale;
    if (is_seen(at, length + width)) {
        sp_buffer_printf(v->out,
                         "<rect x='%.1f' y='%.1f' width='%.1f' height='%.1f' rx='%.1f'"
                         " transform='translate(%.1f %.1f) rotate(%.1f)'/>\n",
                         -length, -width, 2 * length, 2 * width, shape->radius * v->scale, at.x,
                         at.y, -atan2f(shape->axis.y, shape->axis.x) * 180 / SP_PI);
    }
}

/* Higher ground is darker. */
static void draw_terrain(const view *v, const sp_heights *terrain)
{
    float low = INFINITY;
    float high = -INFINITY;
    for (int i = 0; i < terrain->columns * terrain->rows; i++) {
        low = fminf(low, terrain->z_m[i]);
        high = fmaxf(high, terrain->z_m[i]);
    }
    if (high <= low) {
        return;
    }
    float cell = fminf(terrain->cell_m.x, terrain->cell_m.y) * v->scale;
    int stride = (int)fminf(SIDE / (cell * MAX_SHADES), MAX_SHADES) + 1;
    sp_point size = sp_along((sp_point){0, 0}, terrain->cell_m, v->scale * (float)stride);
    sp_buffer_puts(v->out, "<g fill='#57534e' shape-rendering='crispEdges'>\n");
    for (int row = 0; row < terrain->rows; row += stride) {
        for (int column = 0; column < terrain->columns; column += stride) {
            sp_point at = place(v, (sp_point){terrain->corner.x + (float)column * terrain->cell_m.x,
                                              terrain->corner.y + (float)row * terrain->cell_m.y});
            float share = (terrain->z_m[row * terrain->columns + column] - low) / (high - low);
            if (is_seen(at, size.x + size.y)) {
                sp_buffer_printf(
                    v->out, "<rect x='%.2f' y='%.2f' width='%.2f' height='%.2f' opacity='%.2f'/>\n",
                    at.x - size.x / 2, at.y - size.y / 2, size.x, size.y, 0.3 * share);
            }
        }
    }
    sp_buffer_puts(v->out, "</g>\n");
}

static void draw_marks(const view *v, const sp_recording *run, size_t vehicle)
{
    for (size_t frame = 0; frame < run->frame_count; frame++) {
        const sp_trace_vehicle *now = sp_recorded(run, frame, vehicle);
        const sp_trace_vehicle *before = sp_recorded(run, frame - (frame > 0), vehicle);
        if (frame == 0 || sp_distance(now->waypoint, before->waypoint) > 0) {
            sp_point at = place(v, now->waypoint);
            sp_buffer_printf(v->out,
                             "<circle cx='%.1f' cy='%.1f' r='%.1f' stroke='#334155'"
                             " stroke-width='1.2' stroke-dasharray='3 3'/>\n",
                             at.x, at.y, run->reach_m * v->scale);
        }
        if (now->collisions > before->collisions) {
            sp_point at = place(v, now->bodies[0].at);
            sp_buffer_printf(v->out,
                             "<path d='M%.1f %.1fm-5-5l10 10m0-10l-10 10' stroke='#0f172a'/>\n",
                             at.x, at.y);
        }
    }
}

static void draw_path(const view *v, const sp_recording *run, size_t vehicle, const char *dashes)
{
    sp_buffer_printf(v->out, "<polyline stroke-dasharray='%s' points='", dashes);
    for (size_t frame = 0; frame < run->frame_count; frame++) {
        sp_point at = place(v, sp_recorded(run, frame, vehicle)->bodies[0].at);
        sp_buffer_printf(v->out, "%.1f,%.1f ", at.x, at.y);
    }
    sp_buffer_puts(v->out, "'/>\n");
    const sp_trace_vehicle *last = sp_recorded(run, run->frame_count - 1, vehicle);
    for (int body = 0; body < last->body_count; body++) {
        draw_shape(v, &last->bodies[body]);
    }
    draw_marks(v, run, vehicle);
}

/* The last run is the one that matters; those before it are dashed. */
static const char *colour_of(size_t run, size_t count)
{
    return run + 1 < count ? BASELINE_COLOUR : RULES_COLOUR;
}

static const char *dashes_of(size_t run, size_t count)
{
    return run + 1 < count ? "7 4" : "none";
}

static void draw_map(const view *v, const sp_recording *runs, size_t count)
{
    sp_buffer_printf(
        v->out, "<svg width='%d' height='%d'>\n<rect width='%d' height='%d' fill='#f4f6f8'/>\n",
        SIDE, SIDE, SIDE, SIDE);
    draw_terrain(v, &runs->terrain);
    sp_buffer_puts(v->out, "<g fill='#94a0b2'>\n");
    for (size_t i = 0; i < runs->shape_count; i++) {
        draw_shape(v, &runs->shapes[i]);
    }
    sp_buffer_puts(v->out, "</g>\n");
    for (size_t i = 0; i < count; i++) {
        sp_buffer_printf(v->out,
                         "<g fill='none' stroke='%s' stroke-width='2.5' stroke-linejoin='round'>\n",
                         colour_of(i, count));
        for (size_t vehicle = 0; vehicle < runs[i].vehicle_count; vehicle++) {
            draw_path(v, &runs[i], vehicle, dashes_of(i, count));
        }
        sp_buffer_puts(v->out, "</g>\n");
    }
    float bar_m = powf(10, floorf(log10f(SIDE / 3.0F / v->scale)));
    sp_buffer_printf(v->out,
                     "<path d='M16 %dh%.1f' stroke='#0f172a' stroke-width='2'/>"
                     "<text x='16' y='%d'>%g m</text>\n</svg>\n",
                     SIDE - 16, bar_m * v->scale, SIDE - 24, bar_m);
}

static void write_legend(sp_buffer *out, const sp_recording *runs, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        const sp_mileage *totals = &runs[i].totals;
        size_t y = SIDE + LINE * (i + 1);
        sp_buffer_printf(out,
                         "<path d='M16 %zuh29' stroke='%s' stroke-width='2.5'"
                         " stroke-dasharray='%s'/>\n<text x='54' y='%zu'>%s: ",
                         y - 5, colour_of(i, count), dashes_of(i, count), y, runs[i].drive.label);
        if (runs[i].failure.code != 0) {
            sp_add_markup_text(out, runs[i].failure.message);
        } else {
            sp_buffer_printf(out, "fitness %.3f, waypoints (○) reached %u, collisions (×) %u",
                             sp_recording_fitness(&runs[i]), totals->arrivals, totals->collisions);
        }
        sp_buffer_puts(out, "</text>\n");
    }
}

void sp_recordings_write_svg(const sp_recording *recordings, size_t count, sp_buffer *out)
{
    size_t height = SIDE + LINE * count + LINE / 2;
    sp_buffer_printf(out,
                     "<svg xmlns='http://www.w3.org/2000/svg' viewBox='0 0 %d %zu' width='%d'"
                     " height='%zu' font-family='sans-serif' font-size='14'>\n<title>",
                     SIDE, height, SIDE, height);
    sp_add_markup_text(out, recordings->drive.job->name);
    sp_buffer_printf(out,
                     ", run seed %llu</title>\n<rect width='100%%' height='100%%' fill='#fff'/>\n",
                     (unsigned long long)recordings->drive.seed);
    view v = fit(recordings, count, out);
    draw_map(&v, recordings, count);
    write_legend(out, recordings, count);
    sp_buffer_puts(out, "</svg>\n");
}
