/* test_mileage.c: a run's totals as JSON and as a packed record. */
#include "tests/unit/common/checks.h"

#include "common/mileage.h"

static sp_mileage random_mileage(dice *d)
{
    sp_mileage run = {0};
    run.time_s = between(d, 0, 60);
    run.distance_m = between(d, 0, 500);
    run.progress_m = between(d, -500, 500);
    run.crash = between(d, 0, 9);
    run.collisions = below(d, UINT32_MAX);
    run.arrivals = below(d, UINT32_MAX);
    run.steps = below(d, UINT32_MAX);
    run.legs = below(d, INT32_MAX);
    run.ending = (sp_ending)below(d, SP_ENDINGS);
    run.has_fitness = below(d, 2) == 1;
    run.fitness = run.has_fitness ? between(d, -5, 5) : 0;
    return run;
}

static bool survives_packing(const sp_mileage *run)
{
    sp_buffer record = {0};
    sp_mileage_pack(&record, 77, run);
    assert_int_equal(record.size, SP_PACKED_RUN_SIZE);
    uint32_t number;
    sp_mileage read;
    bool is_sound = sp_mileage_unpack(record.data, &number, &read);
    sp_buffer_free(&record);
    return is_sound && number == 77 && sp_mileage_equal(&read, run);
}

TEST(any_totals_read_back_bit_for_bit_from_both_forms)
{
    dice d = {0};
    for (int round = 0; round < 1000; round++) {
        sp_mileage run = random_mileage(&d);
        assert_true(survives_packing(&run));

        json_t *written = sp_mileage_to_json(&run);
        sp_buffer text = {0};
        sp_json_write(&text, written);
        json_t *parsed = json_of(text.data);
        sp_error err;
        sp_fields fields = sp_fields_open(parsed, "", &err);
        sp_mileage read = sp_mileage_read(&fields);
        assert_int_equal(sp_fields_close(&fields), 0);
        assert_true(sp_mileage_equal(&read, &run));
        json_decref(parsed);
        json_decref(written);
        sp_buffer_free(&text);
    }
}

TEST(totals_that_differ_in_their_last_bit_are_not_equal)
{
    sp_mileage run = {.crash = 1};
    sp_mileage other = {.crash = nextafter(1, 2)};
    assert_false(sp_mileage_equal(&run, &other));
}

TEST(a_record_of_no_number_or_no_ending_is_refused)
{
    assert_false(survives_packing(&(sp_mileage){.progress_m = NAN}));
    assert_false(survives_packing(&(sp_mileage){.time_s = INFINITY, .progress_m = -INFINITY}));
    assert_false(survives_packing(&(sp_mileage){.ending = SP_ENDINGS}));
}

TEST(a_negative_distance_is_refused_by_name)
{
    json_t *leg = json_of("{'time_s': 1, 'distance_m': -1}");
    sp_error err;
    sp_fields fields = sp_fields_open(leg, "leg", &err);
    sp_mileage_read(&fields);
    assert_int_equal(sp_fields_status(&fields), SP_EINPUT);
    assert_string_equal(err.field, "leg.distance_m");
    json_decref(leg);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(any_totals_read_back_bit_for_bit_from_both_forms),
        cmocka_unit_test(totals_that_differ_in_their_last_bit_are_not_equal),
        cmocka_unit_test(a_record_of_no_number_or_no_ending_is_refused),
        cmocka_unit_test(a_negative_distance_is_refused_by_name),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
