/* survey.c: checks, before any run, that the vehicle fits the course's starts and can get from them
 * to its waypoints. */
#include <stdio.h>

#include "common/memory.h"
#include "worker/sim/engine.h"

#define CHART_SIDE 600

typedef struct place_name {
    char text[96];
} place_name;

static place_name name_start(const sp_layout *layout, uint32_t start)
{
    place_name name;
    sp_point at = layout->starts[start].at;
    snprintf(name.text, sizeof name.text,
             layout->course->routes != NULL ? "routes.%u.start_m (%g, %g)" : "starts.%u (%g, %g)",
             start, at.x, at.y);
    return name;
}

static int check_start(sp_engine *engine, uint32_t number, sp_error *err)
{
    const sp_layout *layout = &engine->layout;
    const sp_start *start = &layout->starts[number];
    sp_shape body = start->has_heading ? sp_model_parked(&engine->model, start->at,
                                                         sp_direction(start->heading_rad))
                                       : sp_disc(start->at, engine->model.room_m);
    sp_cell cell = sp_index_cell(&engine->index, start->at);
    for (uint32_t i = 0; i < cell.count; i++) {
        sp_shape shape = sp_layout_envelope(layout, cell.shapes[i]);
        if (sp_gap_between(&body, &shape).width <= 0) {
            return sp_fail(err, SP_EINPUT, "%s puts the vehicle inside the obstacle at (%g, %g)%s",
                           name_start(layout, number).text, shape.at.x, shape.at.y,
                           cell.shapes[i] < layout->jittered_count ? ", in some runs at least"
                                                                   : "");
        }
    }
    return 0;
}

/* The first waypoint that cannot be reached from the region, or `count`. */
static uint32_t first_out_of_reach(const sp_engine *engine, const sp_point *waypoints,
                                   uint32_t count, uint32_t region)
{
    float within_m = (float)engine->course->reach_m + engine->chart.cell_m;
    uint32_t i = 0;
    while (i < count && sp_chart_nearest(&engine->chart, waypoints[i], within_m, region) >= 0) {
        i++;
    }
    return i;
}

static int check_ways_from(const sp_engine *engine, uint32_t number, uint32_t region, sp_error *err)
{
    const sp_start *start = &engine->layout.starts[number];
    uint32_t bad = first_out_of_reach(engine, start->waypoints, start->waypoint_count, region);
    if (bad == start->waypoint_count) {
        return 0;
    }
    char route[32] = "";
    if (engine->course->routes != NULL) {
        snprintf(route, sizeof route, "routes.%u.", number);
    }
    return sp_fail(err, SP_EINPUT,
                   "%swaypoints_m.%u (%g, %g) cannot be reached from %s: no way there is wide "
                   "enough for the vehicle",
                   route, bad, start->waypoints[bad].x, start->waypoints[bad].y,
                   name_start(&engine->layout, number).text);
}

uint32_t sp_survey_region(const sp_engine *engine, sp_point at)
{
    if (engine->chart.regions == NULL) {
        return 0;
    }
    int cell = sp_chart_nearest(&engine->chart, at, 1.5F * engine->chart.cell_m, 0);
    return cell < 0 ? 0 : engine->chart.regions[cell];
}

/* Random starts are drawn from where the waypoints are. */
static int check_waypoints(sp_engine *engine, sp_error *err)
{
    const sp_layout *layout = &engine->layout;
    uint32_t count = layout->waypoint_count;
    uint32_t bad = first_out_of_reach(engine, layout->waypoints, count, engine->home_region);
    if (bad == count) {
        return 0;
    }
    uint32_t theirs = sp_survey_region(engine, layout->waypoints[0]);
    if (theirs != 0 && count > 1 &&
        first_out_of_reach(engine, layout->waypoints, count, theirs) == count) {
        engine->home_region = theirs;
        return 0;
    }
    return sp_fail(err, SP_EINPUT,
                   "waypoints_m.%u (%g, %g) cannot be reached from the rest of the course: no way "
                   "there is wide enough for the vehicle",
                   bad, layout->waypoints[bad].x, layout->waypoints[bad].y);
}

/* Strewn obstacles alone shut nothing in, as a rule, so such a course is spared the chart. */
static bool needs_chart(const sp_layout *layout)
{
    const sp_course *course = layout->course;
    bool has_places = layout->start_count + layout->waypoint_count > 0;
    return course->discs != NULL || course->boxes != NULL || course->walls != NULL ||
           course->map.rows != NULL || (has_places && layout->shape_count > layout->post_count);
}

int sp_survey(sp_engine *engine, sp_error *err)
{
    const sp_layout *layout = &engine->layout;
    int status = 0;
    for (uint32_t i = 0; i < layout->start_count && status == 0; i++) {
        status = check_start(engine, i, err);
    }
    if (status < 0 || !needs_chart(layout)) {
        return status;
    }
    float half_width_m = sp_shape_narrowness(&engine->model.outline);
    sp_chart_init(&engine->chart, layout, half_width_m, 0.01F, half_width_m / 2, CHART_SIDE);
    engine->home_region = sp_chart_find_regions(&engine->chart, layout);
    for (uint32_t i = 0; i < layout->start_count && status == 0; i++) {
        status = check_ways_from(engine, i, sp_survey_region(engine, layout->starts[i].at), err);
    }
    return layout->start_count > 0 ? status : check_waypoints(engine, err);
}
