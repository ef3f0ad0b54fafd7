/* checkpoint.c: a run's state between two legs, as bytes that any worker can continue from.
 *
 * A checkpoint is the run's totals, each vehicle's state, and a seal: a hash of those bytes and of
 * all that the run depends on. The seal stops accidents. It cannot stop a forger, so every value
 * is also checked to be one that the engine can safely go on from. */
#include <stdlib.h>
#include <string.h>

#include "common/fitness.h"
#include "common/memory.h"
#include "common/random.h"
#include "common/reference.h"
#include "common/version.h"
#include "worker/sim/engine.h"

#define MAX_VALUE 1e8F /* Beyond any distance that a run can cover, and safe to square. */

typedef struct saved_car {
    float lasting[SP_LASTING_ROWS];
    sp_journey journey;
} saved_car;

size_t sp_checkpoint_max_vehicles(const sp_vehicle *vehicle, size_t post_count)
{
    size_t others = SP_PACKED_RUN_SIZE + post_count * sizeof(sp_saved_post) + sizeof(uint64_t);
    return (SP_MAX_CHECKPOINT_BYTES - others) / (sizeof(saved_car) + sp_rig_saved_size(vehicle));
}

static uint64_t hash_member(uint64_t hash, const json_t *object, const char *key)
{
    const json_t *value = json_object_get(object, key);
    if (value == NULL) {
        return sp_mix(hash);
    }
    char *text = sp_must(json_dumps(value, JSON_COMPACT | JSON_SORT_KEYS | JSON_ENCODE_ANY));
    hash = sp_hash(hash, text, strlen(text));
    free(text);
    return hash;
}

uint64_t sp_checkpoint_identity(const sp_job *job, sp_physics physics)
{
    static const char *const parts[] = {"vehicle", "course", "controller", "planner", "fitness"};
    const uint64_t versions[] = {SP_MODEL_VERSION, SP_REFERENCE_HASH, physics};
    uint64_t hash = sp_hash(0, versions, sizeof versions);
    for (size_t i = 0; i < SP_COUNT(parts); i++) {
        hash = hash_member(hash, job->spec, parts[i]);
    }
    return hash_member(hash, json_object_get(job->spec, "validation"), "courses");
}

uint64_t sp_checkpoint_seal(uint64_t identity, const sp_run *run, const void *bytes, size_t size)
{
    uint64_t hash = sp_hash(identity, &run->seed, sizeof run->seed);
    return sp_hash(sp_hash(hash, run->rules->levels, run->rules->length), bytes, size);
}

void sp_checkpoint_save(sp_engine *engine, const sp_seat *seat)
{
    sp_buffer *out = &engine->checkpoint;
    sp_buffer_truncate(out, 0);
    sp_mileage_pack(out, seat->steps, &seat->totals);
    for (int i = 0; i < engine->cars_per_seat; i++) {
        const sp_car *car = &engine->cars[seat->first_car + i];
        saved_car saved = {.journey = car->journey};
        for (int row = 0; row < SP_LASTING_ROWS; row++) {
            saved.lasting[row] = car->pack->lasting_rows[row][car->lane];
        }
        sp_buffer_add(out, &saved, sizeof saved);
    }
    if (engine->world != NULL) {
        sp_world_save(engine->world, out);
    }
    uint64_t seal = sp_checkpoint_seal(engine->identity, seat->run, out->data, out->size);
    sp_buffer_add(out, &seal, sizeof seal);
}

static bool is_modest(float value)
{
    return fabsf(value) <= MAX_VALUE;
}

static bool load_car(const sp_engine *engine, sp_car *car, const char *bytes)
{
    saved_car saved;
    memcpy(&saved, bytes, sizeof saved);
    for (int row = 0; row < SP_LASTING_ROWS; row++) {
        if (!is_modest(saved.lasting[row])) {
            return false;
        }
        car->pack->lasting_rows[row][car->lane] = saved.lasting[row];
    }
    car->journey = saved.journey;

    sp_point heading = sp_pack_body(car->pack, car->lane, engine->model.outline).axis;
    float deepest_m = car->pack->now.deepest_m[car->lane];
    return fabsf(sp_dot(heading, heading) - 1) < 0.01F && deepest_m >= 0 &&
           deepest_m <= engine->model.margin_m &&
           fabsf(car->pack->now.speed_mps[car->lane]) < 1000 && is_modest(saved.journey.goal.x) &&
           is_modest(saved.journey.goal.y) && is_modest(saved.journey.goal_distance_m) &&
           is_modest(saved.journey.way.from.x) && is_modest(saved.journey.way.from.y);
}

static bool load_totals(const sp_engine *engine, sp_seat *seat, const char *bytes)
{
    sp_error ignored;
    return sp_mileage_unpack(bytes, &seat->steps, &seat->totals) &&
           seat->totals.ending == SP_DRIVING && seat->steps < engine->model.run_steps &&
           sp_mileage_check(engine->job, &seat->totals, &ignored) == 0;
}

bool sp_checkpoint_load(sp_engine *engine, sp_seat *seat)
{
    const char *bytes = seat->run->checkpoint;
    size_t lanes_size = SP_PACKED_RUN_SIZE + (size_t)engine->cars_per_seat * sizeof(saved_car);
    uint64_t seal;
    if (bytes == NULL || seat->run->checkpoint_size < lanes_size + sizeof seal) {
        return false;
    }
    size_t size = seat->run->checkpoint_size - sizeof seal;
    memcpy(&seal, bytes + size, sizeof seal);
    if (seal != sp_checkpoint_seal(engine->identity, seat->run, bytes, size) ||
        !load_totals(engine, seat, bytes)) {
        return false;
    }
    const char *saved = bytes + SP_PACKED_RUN_SIZE;
    for (int i = 0; i < engine->cars_per_seat; i++, saved += sizeof(saved_car)) {
        if (!load_car(engine, &engine->cars[seat->first_car + i], saved)) {
            return false;
        }
    }
    return engine->world != NULL ? sp_world_load(engine->world, saved, size - lanes_size)
                                 : size == lanes_size;
}
