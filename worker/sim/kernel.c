/* kernel.c: a control step over the wide type. It is compiled once for each instruction set.
 *
 * A group is the WIDE_LANES lanes from lane `g` on. */
#include "worker/sim/kernel.h"

#include "common/inference.h"
#include "common/memory.h"
#include "worker/sim/wide.h"

#define ROW(name) WIDE_AT(pack->name, g)

/* Steps `g` up to the last group that has a vehicle driving. */
#define EACH_GROUP(pack)                                                                           \
    for (int g = 0, end = sp_lanes_end((pack)->driving); g < end; g += WIDE_LANES)

#define CRAWL_MPS 1e-4F /* Anything slower is at rest, which keeps denormal numbers away. */

typedef struct wide_point {
    wide x, y;
} wide_point;

WIDE_INLINE wide squared(wide_point a)
{
    return a.x * a.x + a.y * a.y;
}

/* A vector as seen along a unit axis: x ahead, and y to the left. */
WIDE_INLINE wide_point in_frame(wide_point axis, wide_point a)
{
    return (wide_point){axis.x * a.x + axis.y * a.y, axis.x * a.y - axis.y * a.x};
}

WIDE_INLINE wide_point out_of_frame(wide_point axis, wide_point a)
{
    return (wide_point){axis.x * a.x - axis.y * a.y, axis.y * a.x + axis.x * a.y};
}

WIDE_INLINE wide_point heading_of(const sp_pack *pack, int g)
{
    return (wide_point){ROW(now.heading_x), ROW(now.heading_y)};
}

WIDE_INLINE wide_point offset_to(const sp_pack *pack, int g, wide x, wide y)
{
    return (wide_point){x - ROW(now.x), y - ROW(now.y)};
}

/* The angle between a vector and the x axis, from 0 to pi and within 2e-5 rad. The polynomial is
 * 4.4.47 of Abramowitz and Stegun's Handbook of Mathematical Functions. */
WIDE_INLINE wide angle_off_axis(wide_point a)
{
    wide x = wide_abs(a.x);
    wide y = wide_abs(a.y);
    wide t = wide_min(x, y) / wide_max(wide_max(x, y), wide_of(1e-12F));
    wide t2 = t * t;
    wide high = (0.1801410F - 0.0851330F * t2) + 0.0208351F * (t2 * t2);
    wide angle = t * ((0.9998660F - 0.3302995F * t2) + high * (t2 * t2));
    angle = wide_select(wide_less(x, y), (float)(SP_PI / 2) - angle, angle);
    return wide_select(wide_less(a.x, wide_of(0)), (float)SP_PI - angle, angle);
}

/* Inference */

/* The sets that can hold a value. Unless all three overlap these are two neighbours, which leaves
 * four of a table's nine rules to weigh. */
typedef struct window {
    wide degrees[SP_SETS];
    wide_mask shifted; /* They are the second and third, not the first and second. */
} window;

WIDE_INLINE wide ramp_at(sp_ramp ramp, wide value)
{
    return (value - ramp.zero) * ramp.slope;
}

WIDE_INLINE wide degree(wide ramp)
{
    return wide_clamp(ramp, wide_of(0), wide_of(1));
}

WIDE_INLINE void fuzzify(const sp_model_input *input, wide value, int size, window *sets)
{
    wide first = ramp_at(input->falls, value);
    wide second = wide_min(ramp_at(input->up, value), ramp_at(input->down, value));
    wide third = ramp_at(input->rises, value);
    wide_mask shifted = wide_less(wide_of(input->third_from), value);
    sets->shifted = shifted;
    if (size == SP_SETS) {
        sets->degrees[0] = degree(first);
        sets->degrees[1] = degree(second);
        sets->degrees[2] = degree(third);
    } else {
        sets->degrees[0] = degree(wide_select(shifted, second, first));
        sets->degrees[1] = degree(wide_select(shifted, third, second));
    }
}

WIDE_INLINE wide value_in_window(const sp_row *rules, int g, const window *rows,
                                 const window *columns, int rule, int size)
{
    wide value = WIDE_AT(rules[rule], g);
    if (size == SP_SETS) {
        return value;
    }
    wide left = wide_select(rows->shifted, WIDE_AT(rules[rule + SP_SETS], g), value);
    wide right = wide_select(rows->shifted, WIDE_AT(rules[rule + SP_SETS + 1], g),
                             WIDE_AT(rules[rule + 1], g));
    return wide_select(columns->shifted, right, left);
}

WIDE_INLINE wide table_output(const sp_row *rules, int g, const window *rows, const window *columns,
                              int size)
{
    wide values[SP_TABLE_RULES];
    wide weights[SP_TABLE_RULES];
#pragma GCC unroll 9
    for (int i = 0; i < size * size; i++) {
        values[i] = value_in_window(rules, g, rows, columns, i / size * SP_SETS + i % size, size);
        weights[i] = wide_min(rows->degrees[i / size], columns->degrees[i % size]);
    }
    /* Lanes differ in which rules share a level. The first of them takes the greatest strength. */
    wide moment = wide_of(0);
    wide weight = wide_of(1e-20F);
#pragma GCC unroll 9
    for (int i = 0; i < size * size; i++) {
#pragma GCC unroll 9
        for (int later = i + 1; later < size * size; later++) {
            wide_mask same = wide_equal(values[i], values[later]);
            weights[i] = wide_select(same, wide_max(weights[i], weights[later]), weights[i]);
            weights[later] = wide_select(same, wide_of(0), weights[later]);
        }
        moment += weights[i] * values[i];
        weight += weights[i];
    }
    return moment / weight;
}

WIDE_INLINE void read_senses(const sp_model *model, sp_pack *pack, int g)
{
    wide_point offset = offset_to(pack, g, ROW(now.aim_x), ROW(now.aim_y));
    wide_point target = in_frame(heading_of(pack, g), offset);
    wide_point obstacle = {ROW(now.obstacle_ahead), ROW(now.obstacle_left)};
    ROW(senses[SP_TARGET_ANGLE]) = angle_off_axis(target);
    ROW(senses[SP_TARGET_DISTANCE]) = wide_sqrt(squared(offset));
    ROW(senses[SP_OBSTACLE_ANGLE]) = angle_off_axis(obstacle);
    ROW(senses[SP_OBSTACLE_DISTANCE]) = ROW(now.obstacle_gap);
    ROW(senses[SP_SPEED]) = wide_abs(ROW(now.speed_mps));
    ROW(target_left) = target.y;
    ROW(turn) = wide_of(0);
    ROW(pace) = wide_of(1);
    if (model->inputs[SP_OBSTACLE_TIME].used) {
        ROW(senses[SP_OBSTACLE_TIME]) =
            ROW(now.obstacle_gap) / wide_max(ROW(senses[SP_SPEED]), wide_of((float)SP_SLOWEST_MPS));
    }
    for (int effect = SP_STEER_TO_TARGET; model->works_controls && effect < SP_EFFECTS; effect++) {
        ROW(demands[effect]) = wide_of(0);
    }
}

WIDE_INLINE void apply(const sp_model *model, const sp_model_table *table, sp_pack *pack, int g,
                       wide output)
{
    if (table->needs_obstacle) {
        wide_mask sees = wide_at_most(ROW(now.obstacle_gap), wide_of(model->sight_m));
        output = wide_select(sees, output, wide_of(table->effect == SP_LIMIT_SPEED ? 1 : 0));
    }
    if (table->effect == SP_TURN_TO_TARGET) {
        ROW(turn) += wide_signed(output, ROW(target_left));
    } else if (table->effect == SP_TURN_FROM_OBSTACLE) {
        ROW(turn) -= wide_signed(output, ROW(now.obstacle_left));
    } else if (table->effect == SP_LIMIT_SPEED) {
        ROW(pace) = wide_min(ROW(pace), output);
    } else {
        ROW(demands[table->effect]) = wide_max(ROW(demands[table->effect]), output);
    }
}

/* The switches of sp_infer. */
WIDE_INLINE void switch_controls(sp_pack *pack, int g)
{
    wide swerve = ROW(demands[SP_STEER_FROM_OBSTACLE]);
    ROW(turn) = wide_select(wide_less(wide_of((float)SP_SWERVE_THRESHOLD), swerve),
                            -wide_signed(swerve, ROW(now.obstacle_left)),
                            wide_signed(ROW(demands[SP_STEER_TO_TARGET]), ROW(target_left)));
    wide threshold = wide_of((float)SP_BRAKE_THRESHOLD);
    wide brake = ROW(demands[SP_BRAKE_FOR_OBSTACLE]);
    brake = wide_select(wide_less(threshold, brake), brake, ROW(demands[SP_BRAKE]));
    ROW(pace) = wide_select(wide_less(threshold, brake), -brake, ROW(demands[SP_THROTTLE]));
}

/* Each part is done for all the groups before the next, so that their latencies overlap. */
WIDE_INLINE void infer(const sp_model *model, sp_pack *pack, int size)
{
    EACH_GROUP (pack) {
        read_senses(model, pack, g);
    }
    window sets[SP_SENSES][SP_LANES / WIDE_LANES];
    for (int sense = 0; sense < SP_SENSES; sense++) {
        if (!model->inputs[sense].used) {
            continue;
        }
        EACH_GROUP (pack) {
            fuzzify(&model->inputs[sense], ROW(senses[sense]), size, &sets[sense][g / WIDE_LANES]);
        }
    }
    for (int i = 0; i < model->table_count; i++) {
        const sp_model_table *table = &model->tables[i];
        const sp_row *rules = (const sp_row *)&pack->rules[(size_t)i * SP_TABLE_RULES];
        EACH_GROUP (pack) {
            apply(model, table, pack, g,
                  table_output(rules, g, &sets[table->rows][g / WIDE_LANES],
                               &sets[table->columns][g / WIDE_LANES], size));
        }
    }
}

static void steer(const sp_model *model, sp_pack *pack)
{
    if (model->overlapping) {
        infer(model, pack, SP_SETS);
    } else {
        infer(model, pack, SP_SETS - 1);
    }
    if (model->works_controls) {
        EACH_GROUP (pack) {
            switch_controls(pack, g);
        }
    }
}

/* Kinematic physics */

/* Turns a unit vector by a small angle, and keeps its length at 1. */
WIDE_INLINE wide_point turned(wide_point heading, wide angle)
{
    wide a2 = angle * angle;
    wide_point turn = {1 - a2 * (0.5F - a2 * (1.0F / 24)), angle * (1 - a2 * (1.0F / 6))};
    wide_point next = out_of_frame(heading, turn);
    wide scale = 1.5F - 0.5F * squared(next);
    return (wide_point){next.x * scale, next.y * scale};
}

WIDE_INLINE wide polyline_at(const sp_knee *knees, int count, wide value)
{
    wide sum = wide_min(value, wide_of(knees[0].knee)) * knees[0].slope;
#pragma GCC unroll 4
    for (int i = 1; i < count; i++) {
        sum += wide_min(value, wide_of(knees[i].knee)) * knees[i].slope;
    }
    return sum;
}

WIDE_INLINE wide unless_crawling(wide speed)
{
    return wide_select(wide_less(speed, wide_of(CRAWL_MPS)), wide_of(0), speed);
}

WIDE_INLINE wide next_speed(const sp_model *model, const sp_pack *pack, int g)
{
    const sp_motion *motion = &model->motion;
    wide speed = ROW(now.speed_mps);
    wide pull = wide_of(motion->acceleration_mps2);
    if (motion->is_twin) {
        pull += polyline_at(motion->pull, SP_COUNT(motion->pull), speed);
    }
    wide climb = ROW(climb_mps2);
    wide top_mps = (1 - wide_max(climb, wide_of(0)) * motion->uphill_loss) * model->top_speed_mps;
    wide wanted = (ROW(pace) * top_mps - speed) * motion->response_per_s;
    if (model->works_controls) {
        wide governed = wide_max((top_mps - speed) * motion->response_per_s + climb, wide_of(0));
        wanted = wide_select(wide_less(ROW(pace), wide_of(0)), ROW(pace) * motion->full_brake_mps2,
                             wide_min(ROW(pace) * pull, governed)) -
                 climb;
    }
    speed += wide_clamp(wanted, -motion->braking_mps2 - climb, pull - climb) * SP_STEP_S;
    return unless_crawling(speed);
}

/* By the third Pade approximant of the tangent of the wheels' angle. */
WIDE_INLINE wide curvature_of_steer(const sp_motion *motion, wide steer)
{
    wide a2 = steer * steer * (motion->steer_limit_rad * motion->steer_limit_rad);
    return steer * motion->steer_gain_per_m * (15 - a2) / (15 - 6 * a2);
}

/* A driver steers no more sharply than the grip allows; a controller at the wheel may try to. */
WIDE_INLINE wide next_curvature(const sp_model *model, const sp_pack *pack, int g, wide speed,
                                wide sharpest)
{
    const sp_motion *motion = &model->motion;
    wide curvature = ROW(now.curvature);
    wide wanted = model->works_controls
                      ? curvature_of_steer(motion, ROW(turn))
                      : wide_clamp(ROW(turn) * (float)SP_CURVATURE_PER_TURN, -sharpest, sharpest);
    wide tangent = curvature * motion->wheelbase_m;
    wide swing = (1 + tangent * tangent) * (motion->curvature_rate_per_m_s * SP_STEP_S);
    if (motion->yaw_rad_s2 > 0) {
        swing = wide_min(swing, (motion->yaw_rad_s2 * SP_STEP_S) / (speed + CRAWL_MPS));
    }
    if (motion->jerk_mps3 > 0 && !model->works_controls) {
        swing = wide_min(swing, (motion->jerk_mps3 * SP_STEP_S) / (speed * speed + CRAWL_MPS));
    }
    return wide_clamp(wanted, curvature - swing, curvature + swing);
}

/* What is left of a twin's next speed. Of its energy, the share that swings the hull round grows
 * with the curvature, and comes back as it straightens. */
WIDE_INLINE wide after_swinging(const sp_motion *motion, const sp_pack *pack, int g, wide speed,
                                wide curvature)
{
    wide before = ROW(now.speed_mps);
    wide had = ROW(now.curvature) * ROW(now.curvature) * (motion->swing_m2 / 2);
    wide has = curvature * curvature * (motion->swing_m2 / 2);
    return before + (speed - before - before * (has - had)) / (1 + has + had);
}

WIDE_INLINE wide_mask move_group(const sp_model *model, sp_pack *pack, int g)
{
    const sp_motion *motion = &model->motion;
    wide speed = next_speed(model, pack, g);
    wide sharpest =
        wide_min(motion->grip_mps2 / (speed * speed + CRAWL_MPS), wide_of(motion->curvature_per_m));
    wide curvature = next_curvature(model, pack, g, speed, sharpest);

    wide step_m = speed * SP_STEP_S;
    wide angle = wide_clamp(curvature, -sharpest, sharpest) * step_m;
    angle = wide_clamp(angle, wide_of(-0.5F), wide_of(0.5F));
    wide_point heading = turned(heading_of(pack, g), angle);
    wide pivot_m = wide_of(motion->pivot_m);
    if (motion->is_twin) {
        wide yaw_rad_s = angle * SP_STEPS_PER_S;
        wide slide_m =
            polyline_at(motion->slide, SP_COUNT(motion->slide), wide_abs(yaw_rad_s) * speed);
        wide scrubbed_mps = slide_m * yaw_rad_s * angle;
        pivot_m -= slide_m;
        speed = unless_crawling(after_swinging(motion, pack, g, speed, curvature) - scrubbed_mps);
    }
    wide_point moved = out_of_frame(heading, (wide_point){step_m, angle * pivot_m});
    ROW(last_x) = ROW(now.x);
    ROW(last_y) = ROW(now.y);
    ROW(last_heading_x) = ROW(now.heading_x);
    ROW(last_heading_y) = ROW(now.heading_y);
    ROW(now.x) += moved.x;
    ROW(now.y) += moved.y;
    ROW(now.heading_x) = heading.x;
    ROW(now.heading_y) = heading.y;
    ROW(now.speed_mps) = speed;
    ROW(now.curvature) = curvature;

    wide_point cell = offset_to(pack, g, ROW(cell_x), ROW(cell_y));
    return wide_less(wide_of(model->half_cell_m), wide_max(wide_abs(cell.x), wide_abs(cell.y)));
}

/* Sensing. The gaps are those of sp_gap_between, except that they do not tell overlaps apart. */

typedef struct sighting {
    wide nearest_gap, second_gap, nearest_slot; /* On any side. */
    wide gap;                                   /* Ahead. */
    wide_point at;
} sighting;

/* The squared distance from a point to a box about the origin. */
WIDE_INLINE wide outside(wide_point a, wide half_length, wide half_width)
{
    return squared((wide_point){wide_max(wide_abs(a.x) - half_length, wide_of(0)),
                                wide_max(wide_abs(a.y) - half_width, wide_of(0))});
}

WIDE_INLINE void consider(sighting *best, wide slot, wide gap, wide_point at)
{
    best->nearest_slot = wide_select(wide_less(gap, best->nearest_gap), slot, best->nearest_slot);
    best->second_gap = wide_min(wide_max(gap, best->nearest_gap), best->second_gap);
    best->nearest_gap = wide_min(gap, best->nearest_gap);
    wide_mask nearer = wide_at_most(wide_of(0), at.x) & wide_less(gap, best->gap);
    best->gap = wide_select(nearer, gap, best->gap);
    best->at.x = wide_select(nearer, at.x, best->at.x);
    best->at.y = wide_select(nearer, at.y, best->at.y);
}

WIDE_INLINE void sense_discs(const sp_shape *own, bool round, const sp_pack *pack, int g,
                             sighting *best)
{
    wide number = wide_of(0);
    for (const sp_disc_slot *slot = pack->discs;; slot++, number += 1) {
        wide_mask filled = wide_less(number, ROW(disc_count));
        if (wide_bits(filled) == 0) {
            return;
        }
        wide_point offset = offset_to(pack, g, WIDE_AT(slot->x, g), WIDE_AT(slot->y, g));
        wide_point at = in_frame(heading_of(pack, g), offset);
        wide apart = wide_sqrt(
            round ? squared(at) : outside(at, wide_of(own->half_length), wide_of(own->half_width)));
        wide gap = apart - (own->radius + WIDE_AT(slot->radius, g));
        consider(best, number, wide_select(filled, gap, wide_of(INFINITY)), at);
    }
}

WIDE_INLINE void sense_boxes(const sp_shape *own, bool round, const sp_pack *pack, int g,
                             sighting *best)
{
    wide number = wide_of(0);
    for (const sp_box_slot *slot = pack->boxes;; slot++, number += 1) {
        wide_mask filled = wide_less(number, ROW(box_count));
        if (wide_bits(filled) == 0) {
            return;
        }
        wide length = WIDE_AT(slot->half_length, g);
        wide width = WIDE_AT(slot->half_width, g);
        wide_point its_axis = {WIDE_AT(slot->axis_x, g), WIDE_AT(slot->axis_y, g)};
        wide_point offset = offset_to(pack, g, WIDE_AT(slot->x, g), WIDE_AT(slot->y, g));
        wide_point its = in_frame(its_axis, offset);
        wide_point axis = in_frame(heading_of(pack, g), its_axis);
        wide_point nearest = {its.x - wide_clamp(its.x, -length, length),
                              its.y - wide_clamp(its.y, -width, width)};
        wide apart = squared(nearest);
        if (!round) {
            wide aligned = wide_abs(axis.x);
            wide crossed = wide_abs(axis.y);
            apart = wide_max(
                outside(in_frame(heading_of(pack, g), offset),
                        own->half_length + (length * aligned + width * crossed),
                        own->half_width + (length * crossed + width * aligned)),
                outside(its, length + (own->half_length * aligned + own->half_width * crossed),
                        width + (own->half_length * crossed + own->half_width * aligned)));
        }
        wide gap = wide_sqrt(apart) - (own->radius + WIDE_AT(slot->radius, g));
        consider(best, -1 - number, wide_select(filled, gap, wide_of(INFINITY)),
                 out_of_frame(axis, nearest));
    }
}

WIDE_INLINE wide_mask sense_group(const sp_model *model, sp_pack *pack, int g)
{
    wide unseen = wide_of(2 * model->sight_m);
    sighting best = {.nearest_gap = unseen, .second_gap = unseen, .gap = unseen};
    if (sp_shape_is_disc(&model->outline)) {
        sense_discs(&model->outline, true, pack, g, &best);
        sense_boxes(&model->outline, true, pack, g, &best);
    } else {
        sense_discs(&model->outline, false, pack, g, &best);
        sense_boxes(&model->outline, false, pack, g, &best);
    }

    /* What lies out of sight depends on the index, so no trace of it may be kept. */
    wide_mask sees = wide_at_most(best.gap, wide_of(model->sight_m));
    ROW(now.obstacle_gap) = wide_select(sees, wide_max(best.gap, wide_of(0)), unseen);
    ROW(now.obstacle_ahead) = wide_select(sees, best.at.x, wide_of(0));
    ROW(now.obstacle_left) = wide_select(sees, best.at.y, wide_of(0));
    ROW(nearest_gap) = best.nearest_gap;
    ROW(second_gap) = best.second_gap;
    ROW(nearest_slot) = best.nearest_slot;
    return wide_at_most(best.nearest_gap, wide_of(0));
}

/* Mileage */

/* An encounter is charged as it deepens, so the totals are right after any step. */
WIDE_INLINE void tally_encounter(const sp_model *model, sp_pack *pack, int g)
{
    wide margin = wide_of(model->margin_m);
    wide depth = wide_clamp(margin - ROW(nearest_gap), wide_of(0), margin);
    wide before = ROW(now.deepest_m);
    wide deepest = wide_max(depth, before);
    ROW(crash) +=
        model->crash_over_time ? depth * depth * SP_STEP_S : deepest * deepest - before * before;
    wide touch = wide_of(sp_touch_depth_m(model));
    wide_mask collides = wide_less(touch, depth) & wide_at_most(before, touch);
    ROW(collisions) += wide_select(collides, wide_of(1), wide_of(0));
    ROW(now.deepest_m) = wide_select(wide_less(wide_of(0), depth), deepest, wide_of(0));
}

WIDE_INLINE wide_mask tally_stillness(const sp_model *model, sp_pack *pack, int g)
{
    wide_point anchor = offset_to(pack, g, ROW(now.anchor_x), ROW(now.anchor_y));
    wide_mask moved = wide_at_most(wide_of(model->stuck_m * model->stuck_m), squared(anchor));
    ROW(now.anchor_x) = wide_select(moved, ROW(now.x), ROW(now.anchor_x));
    ROW(now.anchor_y) = wide_select(moved, ROW(now.y), ROW(now.anchor_y));
    ROW(now.still_steps) = wide_select(moved, wide_of(0), ROW(now.still_steps) + 1);
    return wide_at_most(wide_of(model->stuck_steps), ROW(now.still_steps));
}

WIDE_INLINE wide_mask tally_group(const sp_model *model, sp_pack *pack, int g)
{
    tally_encounter(model, pack, g);
    ROW(distance_m) += wide_sqrt(squared(offset_to(pack, g, ROW(last_x), ROW(last_y))));
    ROW(steps_left) -= 1;
    wide_point aim = offset_to(pack, g, ROW(now.aim_x), ROW(now.aim_y));
    return tally_stillness(model, pack, g) |
           wide_at_most(squared(aim), ROW(now.aim_reach_m) * ROW(now.aim_reach_m)) |
           wide_at_most(wide_of(model->leg_m), ROW(distance_m)) |
           wide_at_most(ROW(steps_left), wide_of(0));
}

typedef wide_mask stage(const sp_model *model, sp_pack *pack, int g);

WIDE_INLINE sp_lanes each_group(stage *of_group, const sp_model *model, sp_pack *pack)
{
    sp_lanes lanes = 0;
    EACH_GROUP (pack) {
        lanes |= (sp_lanes)wide_bits(of_group(model, pack, g)) << g;
    }
    return lanes & pack->driving;
}

static sp_lanes move(const sp_model *model, sp_pack *pack)
{
    return each_group(move_group, model, pack);
}

static sp_lanes sense(const sp_model *model, sp_pack *pack)
{
    return each_group(sense_group, model, pack);
}

static sp_lanes tally(const sp_model *model, sp_pack *pack)
{
    return each_group(tally_group, model, pack);
}

const sp_kernel WIDE_KERNEL = {steer, move, sense, tally};
