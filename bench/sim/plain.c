/* plain.c: the scalar loop that the vector engine is measured against. */
#include "bench/sim/plain.h"

#include "bench/sim/peers.h"
#include "common/inference.h"
#include "common/memory.h"

void sp_plain_init(sp_plain *plain, const sp_job *job, const sp_chromosome *rules)
{
    *plain = (sp_plain){.controller = &job->controller, .rules = rules};
    sp_model_init(&plain->model, job, &job->course);
    sp_error unused; /* The arena is within every limit. */
    sp_layout_init(&plain->layout, &job->course, &unused);
    float range_m = plain->model.sight_m + sp_shape_reach(&plain->model.outline);
    sp_index_init(&plain->index, &plain->layout, range_m, range_m);
}

void sp_plain_free(sp_plain *plain)
{
    sp_index_free(&plain->index);
    sp_layout_free(&plain->layout);
}

/* A clear point, at the waypoints' spacing from another if one is given. */
static sp_point draw_clear(sp_plain *plain, const sp_point *from)
{
    const sp_course *course = plain->layout.course;
    for (;;) {
        sp_shape room = sp_disc(sp_draw_point(&plain->draws, plain->layout.area), 0);
        bool fits = from == NULL || (sp_distance(room.at, *from) >= course->waypoint_spacing_m[0] &&
                                     sp_distance(room.at, *from) <= course->waypoint_spacing_m[1]);
        sp_cell cell = sp_index_cell(&plain->index, room.at);
        for (uint32_t i = 0; i < cell.count && fits; i++) {
            fits = sp_gap_between(&room, &plain->layout.shapes[cell.shapes[i]]).width >=
                   course->clearance_m + sp_shape_reach(&plain->model.outline);
        }
        if (fits) {
            return room.at;
        }
    }
}

void sp_plain_start(sp_plain *plain, uint64_t seed)
{
    plain->draws = (sp_draws){sp_stream_for(seed, SP_FOR_ROUTE), 0};
    plain->totals = (sp_mileage){0};
    plain->body = plain->model.outline;
    plain->body.axis = sp_draw_direction(&plain->draws);
    plain->body.at = plain->anchor = draw_clear(plain, NULL);
    plain->goal = draw_clear(plain, &plain->body.at);
    plain->speed_mps = plain->deepest_m = 0;
    plain->still_steps = 0;
    sp_plain_sense(plain);
}

static float clamp(float value, float least, float most)
{
    return SP_MIN(SP_MAX(value, least), most);
}

static float ramp_at(sp_ramp ramp, float value)
{
    return clamp((value - ramp.zero) * ramp.slope, 0, 1);
}

static float table_output(const sp_table *table, const uint8_t *levels, const float *rows,
                          const float *columns)
{
    float weights[SP_MAX_LEVELS] = {0};
    for (int rule = 0; rule < SP_TABLE_RULES; rule++) {
        float strength = SP_MIN(rows[rule / SP_SETS], columns[rule % SP_SETS]);
        weights[levels[rule]] = SP_MAX(weights[levels[rule]], strength);
    }
    float moment = 0;
    float weight = 0;
    for (int level = 0; level < table->level_count; level++) {
        moment += weights[level] * (float)table->values[level];
        weight += weights[level];
    }
    return moment / weight;
}

void sp_plain_steer(sp_plain *plain)
{
    sp_point to_goal = sp_minus(plain->goal, plain->body.at);
    const float senses[SP_SENSES] = {
        atan2f(sp_cross(plain->body.axis, to_goal), sp_dot(plain->body.axis, to_goal)),
        sqrtf(sp_dot(to_goal, to_goal)), plain->obstacle_rad, plain->obstacle_gap_m,
        plain->speed_mps};
    float degrees[SP_SENSES][SP_SETS] = {{0}};
    for (int sense = 0; sense < SP_SENSES; sense++) {
        const sp_model_input *input = &plain->model.inputs[sense];
        float value = fabsf(senses[sense]);
        if (input->used) {
            degrees[sense][0] = ramp_at(input->falls, value);
            degrees[sense][1] = SP_MIN(ramp_at(input->up, value), ramp_at(input->down, value));
            degrees[sense][2] = ramp_at(input->rises, value);
        }
    }
    plain->turn = 0;
    plain->pace = 1;
    for (size_t i = 0; i < (size_t)plain->controller->table_count; i++) {
        const sp_table *table = &plain->controller->tables[i];
        if (plain->model.tables[i].needs_obstacle && plain->obstacle_gap_m > plain->model.sight_m) {
            continue;
        }
        float output = table_output(table, &plain->rules->levels[i * SP_TABLE_RULES],
                                    degrees[table->rows], degrees[table->columns]);
        if (table->effect == SP_TURN_TO_TARGET) {
            plain->turn += copysignf(output, senses[SP_TARGET_ANGLE]);
        } else if (table->effect == SP_TURN_FROM_OBSTACLE) {
            plain->turn -= copysignf(output, senses[SP_OBSTACLE_ANGLE]);
        } else {
            plain->pace = SP_MIN(plain->pace, output);
        }
    }
}

/* From a point to the nearest one of a shape's box. */
static sp_point offset_to(const sp_shape *shape, sp_point from)
{
    sp_point offset = sp_minus(shape->at, from);
    if (sp_shape_is_disc(shape)) {
        return offset;
    }
    sp_point across = {-shape->axis.y, shape->axis.x};
    float along_m = clamp(sp_dot(shape->axis, offset), -shape->half_length, shape->half_length);
    float across_m = clamp(sp_dot(across, offset), -shape->half_width, shape->half_width);
    return sp_along(sp_along(offset, shape->axis, -along_m), across, -across_m);
}

void sp_plain_sense(sp_plain *plain)
{
    const sp_shape *body = &plain->body;
    sp_cell cell = sp_index_cell(&plain->index, body->at);
    sp_point ahead = body->axis;
    const sp_shape *nearest = NULL;
    plain->nearest.width = plain->obstacle_gap_m = INFINITY;
    for (uint32_t i = 0; i < cell.count; i++) {
        const sp_shape *shape = &plain->layout.shapes[cell.shapes[i]];
        sp_point offset = offset_to(shape, body->at);
        float gap_m = sp_shape_is_disc(body)
                          ? sqrtf(sp_dot(offset, offset)) - body->radius - shape->radius
                          : sp_gap_between(body, shape).width;
        if (gap_m < plain->nearest.width) {
            plain->nearest.width = gap_m;
            nearest = shape;
        }
        if (gap_m < plain->obstacle_gap_m && sp_dot(offset, body->axis) >= 0) {
            plain->obstacle_gap_m = SP_MAX(gap_m, 0);
            ahead = offset;
        }
    }
    if (plain->obstacle_gap_m <= plain->model.sight_m) {
        plain->obstacle_rad = atan2f(sp_cross(body->axis, ahead), sp_dot(body->axis, ahead));
    }
    if (nearest != NULL && plain->nearest.width <= 0) {
        plain->nearest = sp_gap_between(body, nearest);
    }
}

bool sp_plain_tally(sp_plain *plain, sp_point from)
{
    const sp_model *model = &plain->model;
    sp_mileage *totals = &plain->totals;
    sp_point at = plain->body.at;
    float depth_m = clamp(model->margin_m - plain->nearest.width, 0, model->margin_m);
    if (depth_m > plain->deepest_m) {
        totals->crash += depth_m * depth_m - plain->deepest_m * plain->deepest_m;
        totals->collisions += depth_m == model->margin_m;
    }
    plain->deepest_m = depth_m > 0 ? SP_MAX(depth_m, plain->deepest_m) : 0;
    totals->distance_m += sp_distance(at, from);
    totals->progress_m += sp_distance(from, plain->goal) - sp_distance(at, plain->goal);
    if (sp_distance(at, plain->goal) <= plain->layout.course->reach_m) {
        totals->arrivals++;
        plain->goal = draw_clear(plain, &plain->goal);
    }
    if (sp_distance(at, plain->anchor) >= model->stuck_m) {
        plain->anchor = at;
        plain->still_steps = 0;
    }
    if (++totals->steps == model->run_steps || (float)++plain->still_steps >= model->stuck_steps) {
        totals->ending = totals->steps == model->run_steps ? SP_TIME_UP : SP_STUCK;
    }
    return totals->ending == SP_DRIVING;
}

static void drive(sp_plain *plain, const sp_motion *motion)
{
    float heading_rad = atan2f(plain->body.axis.y, plain->body.axis.x);
    float curvature = 0;
    sp_point from;
    do {
        from = plain->body.at;
        sp_plain_steer(plain);
        float speed = plain->speed_mps;
        speed += clamp(plain->pace * plain->model.top_speed_mps - speed,
                       -motion->braking_mps2 * SP_STEP_S, motion->acceleration_mps2 * SP_STEP_S);
        float sharpest =
            SP_MIN(motion->grip_mps2 / (speed * speed + 1e-4F), motion->curvature_per_m);
        float swing = motion->curvature_rate_per_m_s * SP_STEP_S;
        curvature += clamp(plain->turn * (float)SP_CURVATURE_PER_TURN - curvature, -swing, swing);
        curvature = clamp(curvature, -sharpest, sharpest);
        heading_rad += curvature * speed * SP_STEP_S;
        plain->body.axis = (sp_point){cosf(heading_rad), sinf(heading_rad)};
        plain->body.at = sp_along(from, plain->body.axis, speed * SP_STEP_S);
        sp_plain_sense(plain);
        if (plain->nearest.width <= 0) {
            sp_point away = plain->nearest.away;
            plain->body.at = sp_along(plain->body.at, away, -plain->nearest.width);
            speed *=
                sp_dot(away, plain->body.axis) < 0 ? fabsf(sp_cross(away, plain->body.axis)) : 1;
        }
        plain->speed_mps = speed;
    } while (sp_plain_tally(plain, from));
}

double sp_plain_kinematic(const sp_job *job, const sp_chromosome *rules, size_t runs,
                          sp_mileage *totals)
{
    double began_s = sp_cpu_s();
    sp_plain plain;
    sp_plain_init(&plain, job, rules);
    sp_motion motion = sp_motion_of_limits(&job->vehicle.limits);
    for (size_t run = 0; run < runs; run++) {
        sp_plain_start(&plain, run);
        drive(&plain, &motion);
        totals[run] = plain.totals;
    }
    sp_plain_free(&plain);
    return sp_cpu_s() - began_s;
}
