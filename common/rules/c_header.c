/* c_header.c: the whole controller as one header for C99 or C++, with no dependencies. */
#include "common/inference.h"
#include "common/rules/forms.h"

static const char types[] =
    "/* Angles are in radians from straight ahead, and positive to the left. The obstacle is the\n"
    " * nearest one ahead; its distance is from surface to surface. */\n"
    "typedef struct steerpool_senses {\n"
    "    double target_angle;\n"
    "    double target_distance; /* m */\n"
    "    double obstacle_angle;\n"
    "    double obstacle_distance; /* m */\n"
    "    double speed;             /* m/s */\n"
    "    int has_obstacle;\n"
    "} steerpool_senses;\n"
    "\n";

static const char controls[] =
    "typedef struct steerpool_command {\n"
    "    double steer;    /* As a share of full steer, positive to the left. */\n"
    "    double throttle; /* From 0 to 1. The caller keeps the vehicle to its top speed. */\n"
    "    double brake;    /* From 0 to 1. */\n"
    "} steerpool_command;\n"
    "\n"
    "static inline double steerpool_max(double a, double b)\n"
    "{\n"
    "    return a > b ? a : b;\n"
    "}\n"
    "\n";

static const char path[] =
    "typedef struct steerpool_command {\n"
    "    double turn;      /* Positive to the left. Times the speed in km/h, it is in rad/s. */\n"
    "    double curvature; /* The same turn in 1/m. */\n"
    "    double speed;     /* As a share of the top speed. */\n"
    "} steerpool_command;\n"
    "\n";

static const char inference[] =
    "static inline double steerpool_min(double a, double b)\n"
    "{\n"
    "    return a < b ? a : b;\n"
    "}\n"
    "\n"
    "static inline double steerpool_ramp(double value, double zero, double one)\n"
    "{\n"
    "    const double share = (value - zero) / (one - zero);\n"
    "    return share <= 0 ? 0 : steerpool_min(share, 1);\n"
    "}\n"
    "\n"
    "static inline void steerpool_memberships(const double sets[7], double value, double of[3])\n"
    "{\n"
    "    const double size = value < 0 ? -value : value;\n"
    "    of[0] = steerpool_ramp(size, sets[1], sets[0]);\n"
    "    of[1] = steerpool_min(steerpool_ramp(size, sets[2], sets[3]),\n"
    "                          steerpool_ramp(size, sets[4], sets[3]));\n"
    "    of[2] = steerpool_ramp(size, sets[5], sets[6]);\n"
    "}\n"
    "\n"
    "/* The mean of the levels, each weighing as much as the strongest rule that names it. */\n"
    "static inline double steerpool_infer(const double row_sets[7], double row,\n"
    "                                     const double column_sets[7], double column,\n"
    "                                     const int rules[9], const double *levels, int count)\n"
    "{\n"
    "    double rows[3], columns[3], weights[10] = {0}, moment = 0, weight = 0;\n"
    "    steerpool_memberships(row_sets, row, rows);\n"
    "    steerpool_memberships(column_sets, column, columns);\n"
    "    for (int rule = 0; rule < 9; rule++) {\n"
    "        const double strength = steerpool_min(rows[rule / 3], columns[rule % 3]);\n"
    "        if (strength > weights[rules[rule]]) {\n"
    "            weights[rules[rule]] = strength;\n"
    "        }\n"
    "    }\n"
    "    for (int level = 0; level < count; level++) {\n"
    "        moment += weights[level] * levels[level];\n"
    "        weight += weights[level];\n"
    "    }\n"
    "    return moment / weight;\n"
    "}\n"
    "\n";

static void write_sets(const sp_controller *controller, sp_buffer *out)
{
    sp_buffer_puts(out, "/* Where the first set falls, the second's triangle, and where the third "
                        "rises. */\n");
    for (sp_sense sense = 0; sense < SP_SENSES; sense++) {
        if (sp_sense_is_used(controller, sense)) {
            sp_buffer_printf(out,
                             "static const double steerpool_%s_sets[7] = ", sp_sense_names[sense]);
            sp_write_set_corners(&controller->inputs[sense], out);
            sp_buffer_puts(out, ";\n");
        }
    }
}

static void write_table(const sp_controller *controller, const sp_chromosome *rules, int table,
                        sp_buffer *out)
{
    const sp_table *shape = &controller->tables[table];
    const char *rows = sp_sense_names[shape->rows];
    const char *columns = sp_sense_names[shape->columns];
    sp_buffer_printf(out, "\nstatic inline double steerpool_table_%s(double %s, double %s)\n{\n",
                     shape->name, rows, columns);
    sp_buffer_puts(out, "    static const double levels[] = ");
    sp_write_numbers(shape->values, shape->level_count, out);
    sp_buffer_puts(out, ";\n    static const int rules[9] = {\n");
    sp_write_rule_rows(controller, rules, table, out);
    sp_buffer_printf(out,
                     "    };\n"
                     "    return steerpool_infer(steerpool_%s_sets, %s,\n"
                     "                           steerpool_%s_sets, %s, rules, levels, %d);\n}\n",
                     rows, rows, columns, columns, shape->level_count);
}

/* The time to the obstacle is worked out from the senses, not given among them. */
static const char *holder_of(sp_sense sense)
{
    return sense == SP_OBSTACLE_TIME ? "" : "senses->";
}

static void write_effect(const sp_table *table, const char *indent, sp_buffer *out)
{
    static const char *const effects[SP_EFFECTS] = {
        [SP_TURN_TO_TARGET] = "command.turn += senses->target_angle < 0 ? -output : output",
        [SP_TURN_FROM_OBSTACLE] = "command.turn -= senses->obstacle_angle < 0 ? -output : output",
        [SP_LIMIT_SPEED] = "command.speed = steerpool_min(command.speed, output)",
        [SP_STEER_TO_TARGET] = "seek = steerpool_max(seek, output)",
        [SP_STEER_FROM_OBSTACLE] = "swerve = steerpool_max(swerve, output)",
        [SP_THROTTLE] = "throttle = steerpool_max(throttle, output)",
        [SP_BRAKE] = "brake = steerpool_max(brake, output)",
        [SP_BRAKE_FOR_OBSTACLE] = "urgent = steerpool_max(urgent, output)",
    };
    sp_buffer_printf(out, "%soutput = steerpool_table_%s(%s%s, %s%s);\n%s%s;\n", indent,
                     table->name, holder_of(table->rows), sp_sense_names[table->rows],
                     holder_of(table->columns), sp_sense_names[table->columns], indent,
                     effects[table->effect]);
}

static void write_switches(sp_buffer *out)
{
    sp_buffer_printf(out,
                     "    command.steer = senses->target_angle < 0 ? -seek : seek;\n"
                     "    if (swerve > %s) {\n"
                     "        command.steer = senses->obstacle_angle < 0 ? swerve : -swerve;\n"
                     "    }\n"
                     "    brake = urgent > %s ? urgent : brake;\n"
                     "    if (brake > %s) {\n"
                     "        command.brake = brake;\n"
                     "    } else {\n"
                     "        command.throttle = throttle;\n"
                     "    }\n",
                     SP_IN_FULL(SP_SWERVE_THRESHOLD), SP_IN_FULL(SP_BRAKE_THRESHOLD),
                     SP_IN_FULL(SP_BRAKE_THRESHOLD));
}

static void write_blend(const sp_controller *controller, sp_buffer *out)
{
    bool works_controls = sp_works_controls(controller);
    sp_buffer_printf(
        out,
        "\n/* %s */\n"
        "static inline steerpool_command steerpool_steer(const steerpool_senses *senses)\n{\n"
        "    steerpool_command command = {0, 0, %d};\n"
        "    double output%s;\n",
        sp_blend_in_words(controller), !works_controls,
        works_controls ? ", seek = 0, swerve = 0, throttle = 0, brake = 0, urgent = 0" : "");
    if (sp_sense_is_used(controller, SP_OBSTACLE_TIME)) {
        sp_buffer_printf(
            out,
            "    const double pace = senses->speed < 0 ? -senses->speed : senses->speed;\n"
            "    const double obstacle_time = senses->obstacle_distance / (pace > %s ? pace : "
            "%s);\n",
            SP_IN_FULL(SP_SLOWEST_MPS), SP_IN_FULL(SP_SLOWEST_MPS));
    }
    for (int table = 0; table < controller->table_count; table++) {
        bool guarded = sp_table_needs_obstacle(&controller->tables[table]);
        sp_buffer_puts(out, guarded ? "    if (senses->has_obstacle) {\n" : "");
        write_effect(&controller->tables[table], guarded ? "        " : "    ", out);
        sp_buffer_puts(out, guarded ? "    }\n" : "");
    }
    if (works_controls) {
        write_switches(out);
    } else {
        sp_buffer_printf(out, "    command.curvature = %s * command.turn;\n",
                         SP_IN_FULL(SP_CURVATURE_PER_TURN));
    }
    sp_buffer_puts(out, "    return command;\n}\n");
}

void sp_write_c_header(const sp_controller *controller, const sp_chromosome *rules,
                       const sp_rules_source *source, sp_buffer *out)
{
    sp_digits digits = sp_chromosome_digits(rules);
    sp_buffer_puts(out, "/* Call steerpool_steer() 30 times a second or more. C99 or C++.\n *\n");
    sp_write_heading(controller, rules, source, " * ", out);
    sp_buffer_printf(out, " */\n#ifndef STEERPOOL_RULES_%s\n#define STEERPOOL_RULES_%s\n\n%s%s%s",
                     digits.text, digits.text, types,
                     sp_works_controls(controller) ? controls : path, inference);
    write_sets(controller, out);
    for (int table = 0; table < controller->table_count; table++) {
        write_table(controller, rules, table, out);
    }
    write_blend(controller, out);
    sp_buffer_puts(out, "\n#endif\n");
}
