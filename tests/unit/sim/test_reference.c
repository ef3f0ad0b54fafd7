/* test_reference.c: ties the recorded reference hash to all that the simulation can do. */
#include <inttypes.h>

#include "common/reference.h"
#include "tests/unit/sim/support.h"

/* The jobs, in their order. */
enum {
    CROWDED,
    PLANNED,
    TWIN,
    ODE
};

static void the_reference_runs_give_the_recorded_hash_at_every_width(void **state)
{
    (void)state;
    for (size_t i = 0; i < SP_COUNT(simd_names); i++) {
        if (!use_simd(simd_names[i])) {
            continue;
        }
        uint64_t hash;
        sp_error err;
        must(sp_sim_reference(&hash, &err), &err);
        if (hash != SP_REFERENCE_HASH) {
            fail_msg("the simulation's bits have changed (%s): raise SP_MODEL_VERSION, and set "
                     "SP_REFERENCE_HASH to 0x%016" PRIx64,
                     simd_names[i], hash);
        }
    }
    use_simd(NULL);
}

static uint64_t hash_of(json_t *job)
{
    uint64_t hash = 0;
    sp_error err;
    must(sp_sim_hash_runs(job, &hash, &err), &err);
    return hash;
}

/* A part that the runs never met would let in a worker that computes it differently. */
static void a_slight_change_to_any_part_changes_the_hash(void **state)
{
    (void)state;
    const struct {
        size_t job;
        const char *change;
    } cases[] = {
        {CROWDED, "{\"course\": {\"scatter\": {\"radius_m\": [1, 5.001]}}}"},
        {CROWDED, "{\"course\": {\"scatter\": {\"wall_thickness_m\": 1.001}}}"},
        {CROWDED, "{\"course\": {\"margin_m\": 1.001}}"},
        {PLANNED, "{\"controller\": {\"inputs\": {\"target_angle\": {\"falls\": [0.1, 0.901]}}}}"},
        {PLANNED, "{\"planner\": {\"slope_weight\": 5}}"},
        {PLANNED, "{\"planner\": {\"berth_m\": 6}}"},
        {PLANNED, "{\"planner\": {\"lookahead_m\": 15}}"},
        {PLANNED, "{\"course\": {\"map\": {\"heading_rad\": 0.301}}}"},
        {PLANNED, "{\"course\": {\"terrain\": {\"height_m\": [2, 5.001]}}}"},
        {TWIN, "{\"vehicle\": {\"tyres\": {\"friction\": 0.501}}}"},
        {TWIN, "{\"controller\": {\"base\": \"gremlin\", \"inputs\": {\"obstacle_time\": "
               "{\"falls\": [0.5, 1.501]}}}}"},
        {TWIN, "{\"course\": {\"terrain\": {\"range_m\": 2.001}}}"},
        {TWIN, "{\"course\": {\"jitter\": {\"obstacles_m\": 1.001}}}"},
        {ODE, "{\"course\": {\"terrain\": {\"range_m\": 1.001}}}"},
        {ODE, "{\"course\": {\"posts\": {\"mass_kg\": 50.1}}}"},
        {ODE, "{\"course\": {\"discs\": [{\"at_m\": [11.7, 11.4], \"radius_m\": 0.151}]}}"},
    };
    json_t *jobs = sp_sim_reference_jobs();
    for (size_t i = 0; i < SP_COUNT(cases); i++) {
        json_t *job = json_array_get(jobs, cases[i].job);
        json_t *changed = json_deep_copy(job);
        json_t *change = sp_must(json_loads(cases[i].change, 0, NULL));
        json_object_update_recursive(changed, change);
        if (hash_of(changed) == hash_of(job)) {
            fail_msg("the reference is blind to %s", cases[i].change);
        }
        json_decref(change);
        json_decref(changed);
    }
    json_decref(jobs);
}

static void the_vehicles_on_ode_run_into_each_other(void **state)
{
    (void)state;
    json_t *jobs = sp_sim_reference_jobs();
    json_t *given = json_array_get(jobs, ODE);
    const char *const obstacles[] = {"posts", "discs", "walls"};
    for (size_t i = 0; i < SP_COUNT(obstacles); i++) {
        json_object_del(json_object_get(given, "course"), obstacles[i]);
    }
    sp_job *job;
    sp_error err;
    must(sp_job_read(given, &job, &err), &err);
    sp_mileage *run = drive(job, NULL, 1);
    assert_int_equal(run->collisions, 2);
    free(run);
    sp_job_free(job);
    json_decref(jobs);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_reference_runs_give_the_recorded_hash_at_every_width),
        cmocka_unit_test(a_slight_change_to_any_part_changes_the_hash),
        cmocka_unit_test(the_vehicles_on_ode_run_into_each_other),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
