/* inference.c: the reference fuzzy inference. */
#include "common/inference.h"

#include <math.h>

#include "common/memory.h"

/* 0 at `zero`, 1 at `one`, straight between them and level beyond. */
static double ramp(double value, double zero, double one)
{
    double share = (value - zero) / (one - zero);
    return share <= 0 ? 0 : SP_MIN(share, 1);
}

void sp_memberships(const sp_input *input, double value, double degrees[SP_SETS])
{
    double up = ramp(value, input->triangle[0], input->triangle[1]);
    double down = ramp(value, input->triangle[2], input->triangle[1]);
    degrees[0] = ramp(value, input->falls[1], input->falls[0]);
    degrees[1] = SP_MIN(up, down);
    degrees[2] = ramp(value, input->rises[0], input->rises[1]);
}

sp_firing sp_infer_table(const sp_controller *controller, const sp_chromosome *rules, int table,
                         const sp_senses *senses)
{
    const sp_table *shape = &controller->tables[table];
    double rows[SP_SETS];
    double columns[SP_SETS];
    sp_memberships(&controller->inputs[shape->rows], fabs(senses->values[shape->rows]), rows);
    sp_memberships(&controller->inputs[shape->columns], fabs(senses->values[shape->columns]),
                   columns);

    sp_firing firing;
    double weights[SP_MAX_LEVELS] = {0};
    for (int rule = 0; rule < SP_TABLE_RULES; rule++) {
        int level = rules->levels[table * SP_TABLE_RULES + rule];
        firing.strengths[rule] = SP_MIN(rows[rule / SP_SETS], columns[rule % SP_SETS]);
        weights[level] = SP_MAX(weights[level], firing.strengths[rule]);
    }
    double moment = 0;
    double weight = 0;
    for (int level = 0; level < shape->level_count; level++) {
        moment += weights[level] * shape->values[level];
        weight += weights[level];
    }
    firing.output = moment / weight;
    return firing;
}

double sp_obstacle_time_s(double distance_m, double speed_mps)
{
    return distance_m / SP_MAX(fabs(speed_mps), SP_SLOWEST_MPS);
}

static double towards(double angle, double output)
{
    return angle < 0 ? -output : output;
}

/* S2, which takes the greater of two brakes, has been applied to the demands. */
static sp_command switch_controls(const double demands[SP_EFFECTS], const sp_senses *senses)
{
    sp_command command = {
        .steer = towards(senses->values[SP_TARGET_ANGLE], demands[SP_STEER_TO_TARGET])};
    double brake = demands[SP_BRAKE];
    /* S3: avoiding an obstacle overrides seeking the target. */
    if (demands[SP_STEER_FROM_OBSTACLE] > SP_SWERVE_THRESHOLD) {
        command.steer =
            -towards(senses->values[SP_OBSTACLE_ANGLE], demands[SP_STEER_FROM_OBSTACLE]);
    }
    if (demands[SP_BRAKE_FOR_OBSTACLE] > SP_BRAKE_THRESHOLD) {
        brake = demands[SP_BRAKE_FOR_OBSTACLE];
    }
    /* S1: never both pedals. */
    if (brake > SP_BRAKE_THRESHOLD) {
        command.brake = brake;
    } else {
        command.throttle = demands[SP_THROTTLE];
    }
    return command;
}

sp_command sp_infer(const sp_controller *controller, const sp_chromosome *rules,
                    const sp_senses *senses)
{
    sp_command command = {.turn = 0, .speed = 1};
    double demands[SP_EFFECTS] = {0};
    for (int table = 0; table < controller->table_count; table++) {
        const sp_table *shape = &controller->tables[table];
        if (sp_table_needs_obstacle(shape) && !senses->has_obstacle) {
            continue;
        }
        double output = sp_infer_table(controller, rules, table, senses).output;
        if (shape->effect == SP_TURN_TO_TARGET) {
            command.turn += towards(senses->values[SP_TARGET_ANGLE], output);
        } else if (shape->effect == SP_TURN_FROM_OBSTACLE) {
            command.turn -= towards(senses->values[SP_OBSTACLE_ANGLE], output);
        } else if (shape->effect == SP_LIMIT_SPEED) {
            command.speed = SP_MIN(command.speed, output);
        } else {
            demands[shape->effect] = SP_MAX(demands[shape->effect], output);
        }
    }
    return sp_works_controls(controller) ? switch_controls(demands, senses) : command;
}
