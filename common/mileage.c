/* mileage.c: converts a run's totals between their forms. */
#include "common/mileage.h"

#include <assert.h>
#include <math.h>
#include <string.h>

static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__, "records are copied as they lie");

const char *const sp_ending_names[SP_ENDINGS] = {
    "driving", "time_up", "stuck", "rolled", "arrived", "left_course", "failed",
};

typedef struct __attribute__((packed)) packed_run {
    uint32_t run;
    double time_s, distance_m, progress_m, crash, fitness;
    uint32_t collisions, arrivals, steps, legs;
    uint8_t ending, has_fitness, spare;
} packed_run;

/* A multiple of three, so that records can be joined in base64. */
static_assert(sizeof(packed_run) == SP_PACKED_RUN_SIZE, "the protocol fixes the size");

static packed_run packed(uint32_t run, const sp_mileage *m)
{
    return (packed_run){run,      m->time_s,  m->distance_m,      m->progress_m,
                        m->crash, m->fitness, m->collisions,      m->arrivals,
                        m->steps, m->legs,    (uint8_t)m->ending, m->has_fitness,
                        0};
}

bool sp_mileage_equal(const sp_mileage *a, const sp_mileage *b)
{
    packed_run left = packed(0, a);
    packed_run right = packed(0, b);
    return memcmp((const char *)&left, (const char *)&right, sizeof left) == 0;
}

void sp_mileage_pack(sp_buffer *out, uint32_t run, const sp_mileage *mileage)
{
    packed_run record = packed(run, mileage);
    sp_buffer_add(out, &record, sizeof record);
}

bool sp_mileage_unpack(const char *record, uint32_t *run, sp_mileage *mileage)
{
    packed_run p;
    memcpy(&p, record, sizeof p);
    *run = p.run;
    *mileage = (sp_mileage){p.time_s,  p.distance_m,        p.progress_m,      p.crash,
                            p.fitness, p.collisions,        p.arrivals,        p.steps,
                            p.legs,    (sp_ending)p.ending, p.has_fitness != 0};
    return isfinite(p.time_s + p.distance_m + p.progress_m + p.crash + p.fitness) &&
           p.ending < SP_ENDINGS && p.has_fitness <= 1 && p.spare == 0;
}

json_t *sp_mileage_to_json(const sp_mileage *m)
{
    json_t *json = sp_json_pack("{s:f,s:f,s:f,s:f,s:I,s:I,s:I,s:I,s:s}", "time_s", m->time_s,
                                "distance_m", m->distance_m, "progress_m", m->progress_m, "crash",
                                m->crash, "collisions", (json_int_t)m->collisions, "arrivals",
                                (json_int_t)m->arrivals, "steps", (json_int_t)m->steps, "legs",
                                (json_int_t)m->legs, "ending", sp_ending_names[m->ending]);
    if (m->has_fitness) {
        sp_json_set(json, "fitness", json_real(m->fitness));
    }
    return json;
}

sp_mileage sp_mileage_read(sp_fields *fields)
{
    const double most = 1e12;
    sp_mileage m = {.has_fitness = sp_field(fields, "fitness") != NULL};
    m.time_s = sp_field_number(fields, "time_s", 0, 0, most);
    m.distance_m = sp_field_number(fields, "distance_m", 0, 0, most);
    m.progress_m = sp_field_number(fields, "progress_m", 0, -most, most);
    m.crash = sp_field_number(fields, "crash", 0, 0, most);
    m.fitness = m.has_fitness ? sp_field_number(fields, "fitness", 0, -most, most) : 0;
    m.collisions = (uint32_t)sp_field_whole(fields, "collisions", 0, 0, UINT32_MAX);
    m.arrivals = (uint32_t)sp_field_whole(fields, "arrivals", 0, 0, UINT32_MAX);
    m.steps = (uint32_t)sp_field_whole(fields, "steps", 0, 0, UINT32_MAX);
    m.legs = (uint32_t)sp_field_whole(fields, "legs", 0, 0, INT32_MAX);
    m.ending =
        (sp_ending)sp_field_choice(fields, "ending", SP_DRIVING, sp_ending_names, SP_ENDINGS);
    return m;
}
