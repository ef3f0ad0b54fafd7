/* steerpool.h: the Run Manager, which trains steering rules inside a program that owns its loop.
 *
 *     sp_rm *rm = sp_rm_open(NULL, "my-game", AGENTS, 0);
 *     each frame, for each agent:
 *         sp_rm_command command = sp_rm_steer(rm, agent, &senses);
 *         ...move the agent...
 *         sp_rm_log(rm, agent, &step);
 *     sp_rm_close(rm);
 *
 * It is the plug-in of figure 4 in Gerdelan and O'Sullivan (2010). It hands each agent a rule base
 * for one run, logs the mileage, and hands it the next. With nothing to hand out, as when the
 * coordinator is away, agents drive on with the last rules they had.
 *
 * The network is on a thread of the library's own, which takes no signals. The calls for a frame
 * take no lock and allocate nothing. Different agents may be driven from different threads at once;
 * each agent from one at a time. Every call accepts a NULL manager and an agent out of range. */
#ifndef STEERPOOL_H
#define STEERPOOL_H

#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

#define SP_RM_MAX_AGENTS 512

typedef struct sp_rm sp_rm;

/* Angles are in radians from straight ahead, and positive to the left. The obstacle is the nearest
 * one within 90 degrees either side and 28.28 m; its distance is from surface to surface. */
typedef struct sp_rm_senses {
    double target_angle;
    double target_distance; /* m */
    double obstacle_angle;
    double obstacle_distance; /* m */
    double speed;             /* m/s */
    int has_obstacle;
} sp_rm_senses;

typedef struct sp_rm_command {
    double turn;      /* Positive to the left. Times the speed in km/h, it is in rad/s. */
    double curvature; /* The same turn in 1/m. */
    double speed;     /* As a share of the top speed. */
    /* A controller that works the controls, such as gremlin, gives these in place of those. */
    double steer; /* From -1 to 1, positive to the left. */
    double throttle;
    double brake;
} sp_rm_command;

/* What an agent did since its last step was logged. */
typedef struct sp_rm_step {
    double time_s;
    double distance_m;
    double progress_m; /* Gained towards the target; negative when lost. */
    /* How far it now is inside a margin of 1 m around the obstacles: 0 or less when clear, and 1 or
     * more on contact. Each encounter costs its deepest intrusion, squared. */
    double intrusion_m;
    int arrivals;
} sp_rm_step;

/* An agent's present run. The strings last until the next sp_rm_log, sp_rm_end or sp_rm_keep for
 * that agent. */
typedef struct sp_rm_run {
    const char *job;        /* "" before the agent's first job. */
    const char *chromosome; /* The rules, as digits. */
    const char *params;     /* The job's, as JSON. */
    int64_t individual;
    uint64_t seed; /* For whatever the program draws for this run, such as waypoints. */
    double time_s; /* Driven so far. A continued run starts above 0. */
    double run_s;
    double top_speed_kmh;
    double fitness;      /* So far, or NaN before the first step. Lower is better. */
    double last_fitness; /* Of the agent's last run that ended, or NaN. */
    int is_training;     /* 0 while it only drives on with its last rules. */
} sp_rm_run;

/* Flags for sp_rm_open. */
enum {
    SP_RM_QUIET = 1, /* Write nothing to standard error. */
    SP_RM_NO_TLS = 2 /* Allow plain TCP to another machine. */
};

/* What sp_rm_log and sp_rm_end return: 0, some of these flags, or SP_RM_INVALID. */
enum {
    SP_RM_ENDED = 1,   /* A run ended, and last_fitness is its fitness. */
    SP_RM_HANDED = 2,  /* The agent was handed rules to train, and their run starts here. */
    SP_RM_INVALID = -1 /* No such agent, or a value is negative or not finite. Nothing changed. */
};

/* What sp_rm_state returns. Agents drive in every state. */
enum {
    SP_RM_CONNECTING = 0, /* For the first time, or again. */
    SP_RM_CONNECTED = 1,
    SP_RM_STOPPED = 2 /* Trying again would not help; sp_rm_problem says why. */
};

/* Starts connecting, and returns at once. `server` is HOST:PORT or a join string; NULL means
 * $STEERPOOL_JOIN, or else this machine. It gets the jobs with "physics": "external" whose
 * "simulator" is `simulator`; NULL means "default". Agents are numbered from 0, and start with the
 * classic hand-tuned rules. Returns NULL only if `agents` is not from 1 to SP_RM_MAX_AGENTS. */
sp_rm *sp_rm_open(const char *server, const char *simulator, int agents, int flags);

/* Hands back the unfinished runs with their mileage, so that they go on from there. It waits up to
 * 2 s for the coordinator. No other call may be under way. */
void sp_rm_close(sp_rm *rm);

/* What the agent's rules make of its senses. Call it 30 times a second or more. */
sp_rm_command sp_rm_steer(const sp_rm *rm, int agent, const sp_rm_senses *senses);

/* Adds a step to the agent's run, which ends after the job's course.run_s. Rules change only here
 * and in sp_rm_end. */
int sp_rm_log(sp_rm *rm, int agent, const sp_rm_step *step);

/* Ends the run early, as when the agent is stuck or destroyed. It is judged over its full length.
 */
int sp_rm_end(sp_rm *rm, int agent);

/* Scores the present run by a measure of the program's own, in place of the mileage. The last value
 * before the run ends counts. Returns 0 or SP_RM_INVALID. */
int sp_rm_set_fitness(sp_rm *rm, int agent, double fitness);

/* Takes the agent out of training, to drive with these rules from now on: digits, triples, csv or
 * json. NULL lets it train again. It allocates. Returns 0 or SP_RM_INVALID. */
int sp_rm_keep(sp_rm *rm, int agent, const char *rules);

/* Returns 0 or SP_RM_INVALID. */
int sp_rm_get_run(const sp_rm *rm, int agent, sp_rm_run *run);

/* A number among the "params" of the agent's job. */
double sp_rm_param(const sp_rm *rm, int agent, const char *key, double fallback);

int sp_rm_state(const sp_rm *rm);

/* Why it has stopped, or "". The text lasts until sp_rm_close. */
const char *sp_rm_problem(const sp_rm *rm);

#ifdef __cplusplus
}
#endif

#endif
