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

sp_command sp_infer(const sp_controller *controller, const sp_chromosome *rules,
                    const sp_senses *senses)
{
    sp_command command = {.turn = 0, .speed = 1};
    for (int table = 0; table < controller->table_count; table++) {
        const sp_table *shape = &controller->tables[table];
        if (sp_table_needs_obstacle(shape) && !senses->has_obstacle) {
            continue;
        }
        double output = sp_infer_table(controller, rules, table, senses).output;
        if (shape->effect == SP_TURN_TO_TARGET) {
            command.turn += senses->values[SP_TARGET_ANGLE] < 0 ? -output : output;
        } else if (shape->effect == SP_TURN_FROM_OBSTACLE) {
            command.turn -= senses->values[SP_OBSTACLE_ANGLE] < 0 ? -output : output;
        } else {
            command.speed = SP_MIN(command.speed, output);
        }
    }
    return command;
}
