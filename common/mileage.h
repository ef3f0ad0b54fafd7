/* mileage.h: a run's totals since it began, in memory, as JSON and as a packed record. */
#pragma once
#include "common/fields.h"

/* The values are stored and sent: add, and never renumber. */
typedef enum sp_ending {
    SP_DRIVING,
    SP_TIME_UP,
    SP_STUCK,
    SP_ROLLED,
    SP_ARRIVED,
    SP_LEFT_COURSE,
    SP_FAILED, /* It could not be driven, so the totals mean nothing. */
    SP_ENDINGS
} sp_ending;

extern const char *const sp_ending_names[SP_ENDINGS];

typedef struct sp_mileage {
    double time_s;
    double distance_m;
    double progress_m; /* Gained towards the waypoints. */
    double crash;      /* Squared intrusions: m2, or m2 s under the printed measure. */
    double fitness;    /* Only with has_fitness; otherwise 0. */
    uint32_t collisions;
    uint32_t arrivals;
    uint32_t steps;
    uint32_t legs;
    sp_ending ending;
    bool has_fitness; /* The simulator or the course has a measure of its own. */
} sp_mileage;

/* True when the two agree bit for bit. */
bool sp_mileage_equal(const sp_mileage *a, const sp_mileage *b);

json_t *sp_mileage_to_json(const sp_mileage *mileage);

/* Reads the totals among an object's fields; those that are missing are 0. */
sp_mileage sp_mileage_read(sp_fields *fields);

/* A run's number and its totals, as docs/protocol.md lays them out. */
#define SP_PACKED_RUN_SIZE 63

void sp_mileage_pack(sp_buffer *out, uint32_t run, const sp_mileage *mileage);

/* Fails on a record that sp_mileage_pack cannot have made from finite totals. */
bool sp_mileage_unpack(const char *record, uint32_t *run, sp_mileage *mileage);
