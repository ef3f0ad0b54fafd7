/* inference.h: what a rule base makes of what the vehicle senses.
 *
 * This is the reference, in double precision: a rule is as strong as the lesser of its two
 * memberships, a level weighs as much as the strongest rule that names it, and a table's output is
 * the weighted mean of its levels (Gerdelan and O'Sullivan 2010, eq. 1). */
#pragma once
#include "common/controller.h"

/* A steering level times the speed in km/h is a yaw rate, so this turns it into a curvature. */
#define SP_CURVATURE_PER_TURN 3.6

/* The switches of chapter 12 of Gerdelan's thesis (2011) act on what is more than these. */
#define SP_BRAKE_THRESHOLD 0.05
#define SP_SWERVE_THRESHOLD 0.1

#define SP_SLOWEST_MPS 0.1 /* Keeps the time to an obstacle finite. */

typedef struct sp_senses {
    double values[SP_SENSES]; /* Here the angles have a sign: positive to the left. */
    bool has_obstacle;
} sp_senses;

typedef struct sp_firing {
    double strengths[SP_TABLE_RULES];
    double output;
} sp_firing;

/* A controller gives the first two, or if it works the controls, the others. The rest are 0. */
typedef struct sp_command {
    double turn;  /* Positive to the left. */
    double speed; /* As a share of the top speed. */
    double steer; /* From -1 to 1, positive to the left. */
    double throttle;
    double brake;
} sp_command;

/* How long the vehicle would take to cover the distance to the obstacle. */
double sp_obstacle_time_s(double distance_m, double speed_mps);

void sp_memberships(const sp_input *input, double value, double degrees[SP_SETS]);

sp_firing sp_infer_table(const sp_controller *controller, const sp_chromosome *rules, int table,
                         const sp_senses *senses);

/* All the tables, blended. Something dead ahead counts as being to the left. */
sp_command sp_infer(const sp_controller *controller, const sp_chromosome *rules,
                    const sp_senses *senses);
