/* pack.h: vehicles side by side, one in each lane, laid out for the kernel.
 *
 * The layout is the same at every SIMD width; a narrower kernel takes more turns over it. */
#pragma once
#include <stdalign.h>

#include "common/inference.h"
#include "worker/sim/geometry.h"

enum {
    SP_LANES = 64,
    SP_STEPS_PER_S = 30,
};

#define SP_STEP_S (1.0F / SP_STEPS_PER_S)

typedef float sp_row[SP_LANES];
typedef uint64_t sp_lanes; /* A bit for each lane. */

/* Takes the lowest lane out of a set that is not empty. */
static inline int sp_take_lane(sp_lanes *lanes)
{
    int lane = __builtin_ctzll(*lanes);
    *lanes &= *lanes - 1;
    return lane;
}

/* One past the highest lane of a set. */
static inline int sp_lanes_end(sp_lanes lanes)
{
    return lanes == 0 ? 0 : 64 - __builtin_clzll(lanes);
}

/* What a vehicle carries from one leg into the next. A checkpoint holds one lane of it. */
typedef struct sp_lasting {
    sp_row x, y;
    sp_row heading_x, heading_y;
    sp_row speed_mps;
    sp_row curvature;    /* Of the steering, in 1/m, positive to the left. */
    sp_row aim_x, aim_y; /* The target that the controller is given. */
    sp_row aim_reach_m;
    sp_row obstacle_gap;                    /* To the nearest ahead; over sight_m for none. */
    sp_row obstacle_ahead, obstacle_left;   /* Its nearest point, in the vehicle's frame. */
    sp_row deepest_m;                       /* Intrusion of the present encounter, or 0. */
    sp_row anchor_x, anchor_y, still_steps; /* Where, and for how long, it has hardly moved. */
} sp_lasting;

enum {
    SP_LASTING_ROWS = sizeof(sp_lasting) / sizeof(sp_row)
};

/* A lane's nth nearby disc or box is in the nth of these. */
typedef struct sp_disc_slot {
    sp_row x, y, radius;
} sp_disc_slot;

typedef struct sp_box_slot {
    sp_row x, y, axis_x, axis_y, half_length, half_width, radius;
} sp_box_slot;

typedef struct sp_pack {
    union {
        alignas(64) sp_lasting now;
        sp_row lasting_rows[SP_LASTING_ROWS];
    };

    /* Of the present step. */
    sp_row last_x, last_y, last_heading_x, last_heading_y;
    sp_row senses[SP_SENSES]; /* Without their signs. */
    sp_row climb_mps2;        /* What the slope takes from a kinematic vehicle's speed. */
    sp_row target_left;
    sp_row demands[SP_EFFECTS];
    /* The command: a turn and a share of the top speed, or from a controller that works the
     * controls, a share of full steer and the throttle less the brake. */
    sp_row turn, pace;
    sp_row nearest_gap, second_gap; /* To anything, on any side. */
    sp_row nearest_slot;            /* See sp_pack_shape. */

    /* Of the present leg. */
    sp_row distance_m, crash, collisions;
    sp_row steps_left;

    sp_row cell_x, cell_y; /* The middle of the cell whose shapes are in the slots. */
    sp_row disc_count, box_count;
    sp_row rules[SP_MAX_RULES]; /* The value of each rule's level. */

    sp_disc_slot *discs; /* Owned. */
    sp_box_slot *boxes;  /* Owned. */
    size_t disc_capacity, box_capacity;
    sp_lanes driving; /* The others hold leftovers, which are finite and are ignored. */
} sp_pack;

sp_pack *sp_packs_new(size_t count);
void sp_packs_free(sp_pack *packs, size_t count);

/* Doubles the slots of one kind. */
void sp_pack_grow_discs(sp_pack *pack);
void sp_pack_grow_boxes(sp_pack *pack);

/* How many slots of each kind a lane fills. */
typedef struct sp_filled {
    size_t discs, boxes;
} sp_filled;

static inline void sp_pack_add_shape(sp_pack *pack, int lane, sp_filled *filled,
                                     const sp_shape *shape)
{
    if (sp_shape_is_disc(shape)) {
        if (filled->discs == pack->disc_capacity) {
            sp_pack_grow_discs(pack);
        }
        sp_disc_slot *slot = &pack->discs[filled->discs++];
        slot->x[lane] = shape->at.x;
        slot->y[lane] = shape->at.y;
        slot->radius[lane] = shape->radius;
        return;
    }
    if (filled->boxes == pack->box_capacity) {
        sp_pack_grow_boxes(pack);
    }
    sp_box_slot *slot = &pack->boxes[filled->boxes++];
    slot->x[lane] = shape->at.x;
    slot->y[lane] = shape->at.y;
    slot->axis_x[lane] = shape->axis.x;
    slot->axis_y[lane] = shape->axis.y;
    slot->half_length[lane] = shape->half_length;
    slot->half_width[lane] = shape->half_width;
    slot->radius[lane] = shape->radius;
}

static inline void sp_pack_set_filled(sp_pack *pack, int lane, sp_filled filled)
{
    pack->disc_count[lane] = (float)(int)filled.discs;
    pack->box_count[lane] = (float)(int)filled.boxes;
}

static inline sp_point sp_pack_position(const sp_pack *pack, int lane)
{
    return (sp_point){pack->now.x[lane], pack->now.y[lane]};
}

/* The outline, put where the lane's vehicle is. */
static inline sp_shape sp_pack_body(const sp_pack *pack, int lane, sp_shape outline)
{
    outline.at = sp_pack_position(pack, lane);
    outline.axis = (sp_point){pack->now.heading_x[lane], pack->now.heading_y[lane]};
    return outline;
}

/* The shape in a lane's slot. Discs are numbered up from 0, and boxes down from -1. */
static inline sp_shape sp_pack_shape(const sp_pack *pack, int lane, int number)
{
    if (number >= 0) {
        const sp_disc_slot *slot = &pack->discs[number];
        return sp_disc((sp_point){slot->x[lane], slot->y[lane]}, slot->radius[lane]);
    }
    const sp_box_slot *slot = &pack->boxes[-1 - number];
    return (sp_shape){{slot->x[lane], slot->y[lane]},
                      {slot->axis_x[lane], slot->axis_y[lane]},
                      slot->half_length[lane],
                      slot->half_width[lane],
                      slot->radius[lane]};
}

/* The narrowest gap from a body to the shapes in a lane's slots, or an infinite one. */
float sp_pack_nearest_gap(const sp_pack *pack, int lane, const sp_shape *body);

void sp_pack_set_rules(sp_pack *pack, int lane, const sp_controller *controller,
                       const sp_chromosome *rules);
