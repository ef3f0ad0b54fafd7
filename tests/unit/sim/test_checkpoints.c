/* test_checkpoints.c: a run gives the same bits however it is batched, stopped and continued. */
#include "tests/unit/sim/scenarios.h"
#include "worker/sim/engine.h"

enum {
    MAX_RUNS = 100
};

/* A batch of different rule bases, and all that a watcher was told of it. */
typedef struct record {
    size_t count;
    sp_chromosome rules[MAX_RUNS];
    sp_run runs[MAX_RUNS];
    sp_mileage ends[MAX_RUNS];
    sp_buffer checkpoints[MAX_RUNS]; /* The last of each run. */
    uint64_t hashes[MAX_RUNS];       /* Of all of each run's checkpoints. */
    size_t legs, ended;
    sp_wish wish;
} record;

static sp_wish wish(void *context, double driven_s)
{
    assert_true(driven_s > 0);
    return ((record *)context)->wish;
}

static void on_leg(void *context, size_t run, const sp_mileage *totals, const void *checkpoint,
                   size_t size)
{
    record *r = context;
    assert_int_equal(totals->ending, SP_DRIVING);
    assert_true(size <= SP_MAX_CHECKPOINT_BYTES);
    sp_buffer_truncate(&r->checkpoints[run], 0);
    sp_buffer_add(&r->checkpoints[run], checkpoint, size);
    r->hashes[run] = sp_hash(r->hashes[run], checkpoint, size);
    r->legs++;
}

static void on_end(void *context, size_t run, const sp_mileage *totals, const char *failure)
{
    record *r = context;
    assert_true((totals->ending == SP_FAILED) == (failure != NULL));
    r->ends[run] = *totals;
    r->ended++;
}

static record *record_for(const sp_job *job, size_t count)
{
    record *r = sp_alloc(1, sizeof *r);
    r->count = count;
    for (size_t i = 0; i < count; i++) {
        r->rules[i] = i == 0 ? job->start : random_rules(&job->controller, i);
        r->runs[i] = (sp_run){.rules = &r->rules[i], .seed = 1 + i};
    }
    return r;
}

static void free_record(record *r)
{
    for (size_t i = 0; i < r->count; i++) {
        sp_buffer_free(&r->checkpoints[i]);
    }
    free(r);
}

static void watch(sp_sim *sim, record *r, bool every_leg)
{
    sim->drive(sim, r->runs, r->count, &(sp_watcher){r, every_leg, wish, on_leg, on_end});
}

static record *drive_whole(const sp_job *job, size_t count)
{
    record *r = record_for(job, count);
    sp_sim *sim = sim_of(job);
    watch(sim, r, true);
    sim->close(sim);
    assert_int_equal(r->ended, count);
    return r;
}

static void every_width_gives_the_same_totals_and_checkpoints(void **state)
{
    (void)state;
    for (size_t s = 0; s < SP_COUNT(scenarios); s++) {
        sp_job *job = job_of(scenarios[s]);
        size_t count = job->physics == SP_PHYSICS_ODE ? 1 : MAX_RUNS;
        record *first = drive_whole(job, count);
        for (size_t width = 0; width < SP_COUNT(simd_names) && use_simd(simd_names[width]);
             width++) {
            record *other = drive_whole(job, count);
            assert_memory_equal(first->hashes, other->hashes, sizeof first->hashes);
            for (size_t i = 0; i < count; i++) {
                sp_error err;
                must(sp_mileage_check(job, &other->ends[i], &err), &err);
                assert_int_not_equal(other->ends[i].ending, SP_FAILED);
                assert_true(sp_mileage_equal(&first->ends[i], &other->ends[i]));
            }
            free_record(other);
        }
        use_simd(NULL);
        free_record(first);
        sp_job_free(job);
    }
}

/* Drives the run alone, handing it to a new simulation of another width whenever it stops. */
static sp_mileage relay(const sp_job *job, const record *whole, size_t run, uint64_t *hash)
{
    record *r = record_for(job, 1);
    r->runs[0] = whole->runs[run];
    r->wish = SP_HAND_BACK;
    sp_buffer baton = {0};
    size_t handed = 0;
    for (; r->ended == 0; handed++) {
        if (!use_simd(simd_names[handed % SP_COUNT(simd_names)])) {
            use_simd(NULL);
        }
        sp_sim *sim = sim_of(job);
        watch(sim, r, true);
        sim->close(sim);
        sp_buffer_truncate(&baton, 0);
        sp_buffer_add(&baton, sp_buffer_text(&r->checkpoints[0]), r->checkpoints[0].size);
        r->runs[0].checkpoint = baton.data;
        r->runs[0].checkpoint_size = baton.size;
        assert_true(handed < 100);
    }
    use_simd(NULL);
    sp_mileage end = r->ends[0];
    assert_true(handed > 1 || end.time_s < 10);
    assert_int_equal(r->legs + 1, end.legs); /* So no leg was driven twice. */
    *hash = r->hashes[0];
    sp_buffer_free(&baton);
    free_record(r);
    return end;
}

static void a_run_relayed_between_simulations_and_widths_ends_with_the_same_bits(void **state)
{
    (void)state;
    for (size_t s = 0; s < SP_COUNT(scenarios); s++) {
        sp_job *job = job_of(scenarios[s]);
        record *whole = drive_whole(job, job->physics == SP_PHYSICS_ODE ? 3 : MAX_RUNS);
        for (size_t run = 0; run < whole->count; run += whole->count / 3) {
            uint64_t hash;
            sp_mileage end = relay(job, whole, run, &hash);
            assert_true(sp_mileage_equal(&end, &whole->ends[run]));
            assert_int_equal(hash, whole->hashes[run]);
        }
        free_record(whole);
        sp_job_free(job);
    }
}

static void wishes_are_granted(void **state)
{
    (void)state;
    sp_job *job = job_of("'vehicle': 'disc'");
    sp_sim *sim = sim_of(job);
    const struct {
        sp_wish wish;
        bool reports;
        size_t ended;
    } cases[] = {{SP_ABANDON, false, 0},
                 {SP_HAND_BACK, true, 0},
                 {SP_REPORT, true, MAX_RUNS},
                 {SP_CARRY_ON, false, MAX_RUNS}};
    for (size_t i = 0; i < SP_COUNT(cases); i++) {
        record *r = record_for(job, MAX_RUNS);
        r->wish = cases[i].wish;
        watch(sim, r, false);
        assert_int_equal(r->legs > 0, cases[i].reports);
        assert_int_equal(r->ended, cases[i].ended);
        assert_true(cases[i].wish != SP_HAND_BACK || r->legs == SP_LANES);
        free_record(r);
    }
    sim->close(sim);
    sp_job_free(job);
}

/* Drives a run from these bytes. Returns how many legs it drove. */
static size_t continue_from(sp_sim *sim, sp_run run, const sp_buffer *bytes, sp_mileage *end)
{
    record *r = sp_alloc(1, sizeof *r);
    r->count = 1;
    run.checkpoint = bytes->data;
    run.checkpoint_size = bytes->size;
    r->runs[0] = run;
    watch(sim, r, true);
    assert_int_equal(r->ended, 1);
    size_t legs = r->legs + 1;
    *end = r->ends[0];
    free_record(r);
    return legs;
}

static void a_damaged_checkpoint_starts_the_run_again(void **state)
{
    (void)state;
    sp_job *job = job_of(scenarios[0]);
    record *whole = drive_whole(job, 1);
    sp_buffer *bytes = &whole->checkpoints[0];
    sp_sim *sim = sim_of(job);
    sp_mileage end;
    assert_int_equal(continue_from(sim, whole->runs[0], bytes, &end), 1);
    for (size_t at = 0; at < bytes->size; at++) {
        bytes->data[at] ^= 4;
        assert_int_equal(continue_from(sim, whole->runs[0], bytes, &end), whole->ends[0].legs);
        assert_true(sp_mileage_equal(&end, &whole->ends[0]));
        bytes->data[at] ^= 4;
        sp_buffer cut = {.data = bytes->data, .size = at};
        assert_int_equal(continue_from(sim, whole->runs[0], &cut, &end), whole->ends[0].legs);
    }
    sim->close(sim);
    free_record(whole);
    sp_job_free(job);
}

static void a_checkpoint_of_another_run_is_ignored(void **state)
{
    (void)state;
    sp_job *job = job_of("'vehicle': 'disc'");
    record *whole = drive_whole(job, 2);
    const sp_run own = whole->runs[0];
    const struct {
        const char *job;
        sp_run run;
    } others[] = {
        {"'vehicle': 'disc'", {.rules = own.rules, .seed = own.seed + 1}},
        {"'vehicle': 'disc'", {.rules = whole->runs[1].rules, .seed = own.seed}},
        {"'vehicle': 'disc', 'course': {'seed': 2}", own},
        {"'vehicle': {'base': 'disc', 'grip_mps2': 3}", own},
        {"'vehicle': 'disc', " OVERLAPPING, own},
        {"'vehicle': 'disc', 'fitness': {'measure': 'printed'}", own},
    };
    for (size_t i = 0; i < SP_COUNT(others); i++) {
        sp_job *other = job_of(others[i].job);
        sp_sim *sim = sim_of(other);
        sp_mileage end;
        size_t legs = continue_from(sim, others[i].run, &whole->checkpoints[0], &end);
        assert_int_equal(legs, end.legs);
        sim->close(sim);
        sp_job_free(other);
    }
    free_record(whole);
    sp_job_free(job);
}

static void forge(const sp_job *job, const sp_run *run, sp_buffer *bytes, sp_stream draws)
{
    static const float singles[] = {NAN, INFINITY, -1, 0, 1e-40F, 2, 999, -9e7F, 3e38F};
    static const double doubles[] = {NAN, -INFINITY, -1, 0, 1e-310, 3, 290, -9e3, 9e6, 1e300};
    size_t size = bytes->size - sizeof(uint64_t);
    for (uint64_t i = 0; i < 4; i += 2) {
        /* Past the totals, values lie a whole number of words from the end. */
        size_t at = size - 8 - 4 * (size_t)sp_stream_below_at(draws, i, (uint32_t)(size - 8) / 4);
        uint32_t pick = sp_stream_below_at(draws, i + 1, 1000);
        if (pick % 2 == 0) {
            memcpy(bytes->data + at, &singles[pick / 2 % SP_COUNT(singles)], sizeof(float));
        } else {
            memcpy(bytes->data + at, &doubles[pick / 2 % SP_COUNT(doubles)], sizeof(double));
        }
    }
    uint64_t seal =
        sp_checkpoint_seal(sp_checkpoint_identity(job, job->physics), run, bytes->data, size);
    memcpy(bytes->data + size, &seal, sizeof seal);
}

static void a_forged_checkpoint_with_a_good_seal_does_no_harm(void **state)
{
    (void)state;
    for (size_t s = 0; s < SP_COUNT(scenarios); s++) {
        sp_job *job = job_of(scenarios[s]);
        record *whole = drive_whole(job, 1);
        sp_sim *sim = sim_of(job);
        size_t accepted = 0;
        uint64_t tries = job->physics == SP_PHYSICS_ODE ? 20 : 300;
        for (uint64_t i = 0; i < tries; i++) {
            sp_buffer bytes = {0};
            sp_buffer_add(&bytes, whole->checkpoints[0].data, whole->checkpoints[0].size);
            forge(job, &whole->runs[0], &bytes, (sp_stream){sp_mix(1000 * s + i)});
            sp_mileage end;
            accepted += continue_from(sim, whole->runs[0], &bytes, &end) != whole->ends[0].legs;
            assert_true(isfinite(end.distance_m + end.progress_m + end.crash + end.fitness));
            assert_true(end.time_s <= job->course.run_s);
            sp_buffer_free(&bytes);
        }
        assert_true(accepted < tries && (accepted > 0 || job->physics == SP_PHYSICS_ODE));

        sp_mileage end; /* Nothing of them lingers. */
        continue_from(sim, whole->runs[0], &(sp_buffer){0}, &end);
        assert_true(sp_mileage_equal(&end, &whole->ends[0]));
        sim->close(sim);
        free_record(whole);
        sp_job_free(job);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_width_gives_the_same_totals_and_checkpoints),
        cmocka_unit_test(a_run_relayed_between_simulations_and_widths_ends_with_the_same_bits),
        cmocka_unit_test(wishes_are_granted),
        cmocka_unit_test(a_damaged_checkpoint_starts_the_run_again),
        cmocka_unit_test(a_checkpoint_of_another_run_is_ignored),
        cmocka_unit_test(a_forged_checkpoint_with_a_good_seal_does_no_harm),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
