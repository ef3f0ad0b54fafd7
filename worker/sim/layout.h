/* layout.h: a course laid out: what stands where. */
#pragma once
#include "common/course.h"
#include "worker/sim/geometry.h"

typedef struct sp_layout {
    const sp_course *course; /* Borrowed. */
    sp_shape *shapes;        /* Owned. */
    size_t shape_count;
} sp_layout;

void sp_layout_init(sp_layout *layout, const sp_course *course);
void sp_layout_free(sp_layout *layout);
