/* layout.c: turns a course's description into shapes. */
#include "worker/sim/layout.h"

#include <stdlib.h>

#include "common/memory.h"
#include "worker/sim/draws.h"

/* Labels of the layout's streams, so that more of one kind leaves the others where they are. */
enum {
    DISCS,
    WALLS
};

static sp_draws draws_for(const sp_course *course, int label)
{
    return (sp_draws){sp_stream_branch(sp_stream_for(course->seed, SP_FOR_LAYOUT), label), 0};
}

static void scatter_discs(sp_layout *layout, const sp_scatter *scatter)
{
    sp_draws draws = draws_for(layout->course, DISCS);
    for (int i = 0; i < scatter->discs; i++) {
        sp_point at = sp_draw_point(&draws, layout->course);
        double radius_m = sp_draw_between(&draws, scatter->radius_m[0], scatter->radius_m[1]);
        layout->shapes[layout->shape_count++] = sp_disc(at, (float)radius_m);
    }
}

static void scatter_walls(sp_layout *layout, const sp_scatter *scatter)
{
    sp_draws draws = draws_for(layout->course, WALLS);
    for (int i = 0; i < scatter->walls; i++) {
        sp_shape *wall = &layout->shapes[layout->shape_count++];
        wall->at = sp_draw_point(&draws, layout->course);
        wall->axis = sp_draw_direction(&draws);
        wall->half_length =
            (float)sp_draw_between(&draws, scatter->wall_length_m[0], scatter->wall_length_m[1]) /
            2;
        wall->half_width = (float)scatter->wall_thickness_m / 2;
    }
}

void sp_layout_init(sp_layout *layout, const sp_course *course)
{
    size_t count = (size_t)course->scatter.discs + (size_t)course->scatter.walls;
    *layout = (sp_layout){.course = course, .shapes = sp_alloc(count, sizeof(sp_shape))};
    scatter_discs(layout, &course->scatter);
    scatter_walls(layout, &course->scatter);
}

void sp_layout_free(sp_layout *layout)
{
    free(layout->shapes);
}
