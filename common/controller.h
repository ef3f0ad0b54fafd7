/* controller.h: a fuzzy controller as data: membership sets, 3x3 rule tables and their effects.
 *
 * The rules themselves are a chromosome. Nothing here is allocated. */
#pragma once
#include "common/fields.h"

enum {
    SP_SETS = 3,
    SP_TABLE_RULES = SP_SETS * SP_SETS,
    SP_MAX_TABLES = 12,
    SP_MAX_RULES = SP_MAX_TABLES * SP_TABLE_RULES,
    SP_MAX_LEVELS = 10, /* A level is one digit. */
    SP_WORD_SIZE = 32,  /* Names of sets, tables and levels are identifiers shorter than this. */
};

/* What a vehicle senses. Angles are absolute, in radians; distances in metres; speed in m/s;
 * time in seconds. */
typedef enum sp_sense {
    SP_TARGET_ANGLE,
    SP_TARGET_DISTANCE,
    SP_OBSTACLE_ANGLE,
    SP_OBSTACLE_DISTANCE,
    SP_SPEED,
    SP_OBSTACLE_TIME, /* See sp_obstacle_time_s. */
    SP_SENSES
} sp_sense;

extern const char *const sp_sense_names[SP_SENSES];

static inline bool sp_sense_needs_obstacle(sp_sense sense)
{
    return sense == SP_OBSTACLE_ANGLE || sense == SP_OBSTACLE_DISTANCE || sense == SP_OBSTACLE_TIME;
}

/* What a table's output does. A controller's effects are all of one of these two kinds. */
typedef enum sp_effect {
    /* It asks a driver for a path. Turns add up; of the speed limits the lowest holds. */
    SP_TURN_TO_TARGET,
    SP_TURN_FROM_OBSTACLE,
    SP_LIMIT_SPEED, /* As a share of the course's top speed. */
    /* It works the controls itself, in shares of their travel. Of each effect the greatest holds,
     * and switches then choose among them. */
    SP_STEER_TO_TARGET,
    SP_STEER_FROM_OBSTACLE,
    SP_THROTTLE,
    SP_BRAKE,
    SP_BRAKE_FOR_OBSTACLE,
    SP_EFFECTS
} sp_effect;

extern const char *const sp_effect_names[SP_EFFECTS];

/* The three membership sets of one sense. Every value is in at least one. */
typedef struct sp_input {
    bool defined;
    char sets[SP_SETS][SP_WORD_SIZE];
    double falls[2];    /* The first set is 1 up to falls[0], and 0 from falls[1]. */
    double triangle[3]; /* The second is 0, 1 and 0 at these. */
    double rises[2];    /* The third is 0 up to rises[0], and 1 from rises[1]. */
} sp_input;

typedef struct sp_table {
    char name[SP_WORD_SIZE];
    sp_sense rows;
    sp_sense columns;
    sp_effect effect;
    int level_count;
    char levels[SP_MAX_LEVELS][SP_WORD_SIZE];
    double values[SP_MAX_LEVELS]; /* Ascending. */
} sp_table;

/* One output level a rule, table after table. Rule 3 * row + column of a table comes in turn. */
typedef struct sp_chromosome {
    uint8_t length;
    uint8_t levels[SP_MAX_RULES]; /* Zero past `length`, so two can be compared whole. */
} sp_chromosome;

typedef struct sp_controller {
    char name[65];
    sp_input inputs[SP_SENSES];
    int table_count;
    sp_table tables[SP_MAX_TABLES];
    sp_chromosome start; /* The rules that a job starts from, unless it names others. */
} sp_controller;

/* Reads member `key` of a job: a built-in name, or a description. */
int sp_controller_read(sp_controller *controller, sp_fields *job, const char *key);

/* Such a table acts only while an obstacle is sensed. */
bool sp_table_needs_obstacle(const sp_table *table);

static inline bool sp_works_controls(const sp_controller *controller)
{
    return controller->tables[0].effect >= SP_STEER_TO_TARGET;
}

static inline const sp_table *sp_table_of_rule(const sp_controller *controller, int rule)
{
    return &controller->tables[rule / SP_TABLE_RULES];
}
