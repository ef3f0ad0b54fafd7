/* csharp.c: the whole controller as one C# class. It allocates nothing a call, as Unity likes. */
#include <ctype.h>
#include <stdio.h>

#include "common/inference.h"
#include "common/rules/forms.h"

static const char opening[] =
    "public static class SteerpoolRules\n"
    "{\n"
    "    // Angles are in radians from straight ahead, and positive to the left. The obstacle is\n"
    "    // the nearest one ahead; its distance is from surface to surface.\n"
    "    public struct Senses\n"
    "    {\n"
    "        public double TargetAngle;\n"
    "        public double TargetDistance; // m\n"
    "        public double ObstacleAngle;\n"
    "        public double ObstacleDistance; // m\n"
    "        public double Speed; // m/s\n"
    "        public bool HasObstacle;\n"
    "    }\n"
    "\n";

static const char controls[] =
    "    public struct Command\n"
    "    {\n"
    "        public double Steer; // As a share of full steer, positive to the left.\n"
    "        public double Throttle; // From 0 to 1. The caller keeps to the top speed.\n"
    "        public double Brake; // From 0 to 1.\n"
    "    }\n";

static const char path[] =
    "    public struct Command\n"
    "    {\n"
    "        public double Turn; // Positive to the left. Times the speed in km/h, it is in "
    "rad/s.\n"
    "        public double Curvature; // The same turn in 1/m.\n"
    "        public double Speed; // As a share of the top speed.\n"
    "    }\n";

static const char inference[] =
    "\n"
    "    static double Ramp(double value, double zero, double one)\n"
    "    {\n"
    "        return System.Math.Max(0, System.Math.Min((value - zero) / (one - zero), 1));\n"
    "    }\n"
    "\n"
    "    static double Membership(double[] sets, int set, double value)\n"
    "    {\n"
    "        double size = System.Math.Abs(value);\n"
    "        if (set == 0) return Ramp(size, sets[1], sets[0]);\n"
    "        if (set == 2) return Ramp(size, sets[5], sets[6]);\n"
    "        return System.Math.Min(Ramp(size, sets[2], sets[3]), Ramp(size, sets[4], sets[3]));\n"
    "    }\n"
    "\n"
    "    // The mean of the levels, each weighing as much as the strongest rule that names it.\n"
    "    static double Infer(double[] rowSets, double row, double[] columnSets, double column,\n"
    "                        int[] rules, double[] levels)\n"
    "    {\n"
    "        double moment = 0, total = 0;\n"
    "        for (int level = 0; level < levels.Length; level++) {\n"
    "            double weight = 0;\n"
    "            for (int rule = 0; rule < 9; rule++) {\n"
    "                if (rules[rule] != level) continue;\n"
    "                double strength = System.Math.Min(Membership(rowSets, rule / 3, row),\n"
    "                                                  Membership(columnSets, rule % 3, column));\n"
    "                weight = System.Math.Max(weight, strength);\n"
    "            }\n"
    "            moment += weight * levels[level];\n"
    "            total += weight;\n"
    "        }\n"
    "        return moment / total;\n"
    "    }\n"
    "}\n";

typedef struct identifier {
    char text[SP_WORD_SIZE];
} identifier;

/* An underscore stays unless a letter follows it, so two names never become one. */
static identifier camel_case(const char *name)
{
    identifier camel = {{0}};
    for (char *to = camel.text; *name != '\0'; name++) {
        bool joins = name[0] == '_' && islower((unsigned char)name[1]);
        name += joins;
        *to++ = (char)(joins ? toupper((unsigned char)*name) : *name);
    }
    return camel;
}

static identifier pascal_case(const char *name)
{
    identifier pascal = camel_case(name);
    pascal.text[0] = (char)toupper((unsigned char)pascal.text[0]);
    return pascal;
}

/* The time to the obstacle is worked out from the senses, not given among them. */
static identifier argument_for(sp_sense sense)
{
    identifier argument = camel_case(sp_sense_names[sense]);
    if (sense != SP_OBSTACLE_TIME) {
        snprintf(argument.text, sizeof argument.text, "senses.%.24s",
                 pascal_case(sp_sense_names[sense]).text);
    }
    return argument;
}

static void write_effect(const sp_table *table, const char *indent, sp_buffer *out)
{
    static const char *const effects[SP_EFFECTS] = {
        [SP_TURN_TO_TARGET] = "command.Turn += senses.TargetAngle < 0 ? -output : output",
        [SP_TURN_FROM_OBSTACLE] = "command.Turn -= senses.ObstacleAngle < 0 ? -output : output",
        [SP_LIMIT_SPEED] = "command.Speed = System.Math.Min(command.Speed, output)",
        [SP_STEER_TO_TARGET] = "seek = System.Math.Max(seek, output)",
        [SP_STEER_FROM_OBSTACLE] = "swerve = System.Math.Max(swerve, output)",
        [SP_THROTTLE] = "throttle = System.Math.Max(throttle, output)",
        [SP_BRAKE] = "brake = System.Math.Max(brake, output)",
        [SP_BRAKE_FOR_OBSTACLE] = "urgent = System.Math.Max(urgent, output)",
    };
    sp_buffer_printf(out, "%soutput = %sTable(%s, %s);\n%s%s;\n", indent,
                     pascal_case(table->name).text, argument_for(table->rows).text,
                     argument_for(table->columns).text, indent, effects[table->effect]);
}

static void write_switches(sp_buffer *out)
{
    sp_buffer_printf(
        out,
        "        command.Steer = senses.TargetAngle < 0 ? -seek : seek;\n"
        "        if (swerve > %s) command.Steer = senses.ObstacleAngle < 0 ? swerve : -swerve;\n"
        "        if (urgent > %s) brake = urgent;\n"
        "        if (brake > %s) command.Brake = brake;\n"
        "        else command.Throttle = throttle;\n",
        SP_IN_FULL(SP_SWERVE_THRESHOLD), SP_IN_FULL(SP_BRAKE_THRESHOLD),
        SP_IN_FULL(SP_BRAKE_THRESHOLD));
}

static void write_blend(const sp_controller *controller, sp_buffer *out)
{
    bool works_controls = sp_works_controls(controller);
    sp_buffer_printf(out,
                     "\n    // %s\n"
                     "    public static Command Steer(Senses senses)\n    {\n"
                     "        Command command = new Command%s;\n"
                     "        double output%s;\n",
                     sp_blend_in_words(controller), works_controls ? "()" : " { Speed = 1 }",
                     works_controls ? ", seek = 0, swerve = 0, throttle = 0, brake = 0, urgent = 0"
                                    : "");
    if (sp_sense_is_used(controller, SP_OBSTACLE_TIME)) {
        sp_buffer_printf(out,
                         "        double obstacleTime =\n"
                         "            senses.ObstacleDistance / "
                         "System.Math.Max(System.Math.Abs(senses.Speed), %s);\n",
                         SP_IN_FULL(SP_SLOWEST_MPS));
    }
    for (int table = 0; table < controller->table_count; table++) {
        bool guarded = sp_table_needs_obstacle(&controller->tables[table]);
        sp_buffer_puts(out, guarded ? "        if (senses.HasObstacle) {\n" : "");
        write_effect(&controller->tables[table], guarded ? "            " : "        ", out);
        sp_buffer_puts(out, guarded ? "        }\n" : "");
    }
    if (works_controls) {
        write_switches(out);
    } else {
        sp_buffer_printf(out, "        command.Curvature = %s * command.Turn;\n",
                         SP_IN_FULL(SP_CURVATURE_PER_TURN));
    }
    sp_buffer_puts(out, "        return command;\n    }\n");
}

static void write_sets(const sp_controller *controller, sp_buffer *out)
{
    sp_buffer_puts(out, "\n    // Where the first set falls, the second's triangle, and where the "
                        "third rises.\n");
    for (sp_sense sense = 0; sense < SP_SENSES; sense++) {
        if (sp_sense_is_used(controller, sense)) {
            sp_buffer_printf(out, "    static readonly double[] %sSets = ",
                             camel_case(sp_sense_names[sense]).text);
            sp_write_set_corners(&controller->inputs[sense], out);
            sp_buffer_puts(out, ";\n");
        }
    }
}

static void write_table(const sp_controller *controller, const sp_chromosome *rules, int table,
                        sp_buffer *out)
{
    const sp_table *shape = &controller->tables[table];
    identifier name = camel_case(shape->name);
    identifier rows = camel_case(sp_sense_names[shape->rows]);
    identifier columns = camel_case(sp_sense_names[shape->columns]);
    sp_buffer_printf(out, "\n    static readonly double[] %sLevels = ", name.text);
    sp_write_numbers(shape->values, shape->level_count, out);
    sp_buffer_printf(out, ";\n    static readonly int[] %sRules = {\n", name.text);
    sp_write_rule_rows(controller, rules, table, out);
    sp_buffer_printf(out,
                     "    };\n\n"
                     "    public static double %sTable(double %s, double %s)\n    {\n"
                     "        return Infer(%sSets, %s, %sSets, %s,\n"
                     "                     %sRules, %sLevels);\n    }\n",
                     pascal_case(shape->name).text, rows.text, columns.text, rows.text, rows.text,
                     columns.text, columns.text, name.text, name.text);
}

void sp_write_csharp(const sp_controller *controller, const sp_chromosome *rules,
                     const sp_rules_source *source, sp_buffer *out)
{
    sp_buffer_puts(out, "// Call SteerpoolRules.Steer() 30 times a second or more.\n//\n");
    sp_write_heading(controller, rules, source, "// ", out);
    sp_buffer_puts(out, opening);
    sp_buffer_puts(out, sp_works_controls(controller) ? controls : path);
    write_blend(controller, out);
    write_sets(controller, out);
    for (int table = 0; table < controller->table_count; table++) {
        write_table(controller, rules, table, out);
    }
    sp_buffer_puts(out, inference);
}
