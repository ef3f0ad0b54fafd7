/* test_scale.c: the notes on what is too large for a course. */
#include "common/scale.h"
#include "tests/unit/common/checks.h"

/* 4 x 4 m of floor in a map of 400 x 4 m. */
#define ROOM "'name': 'room', 'map': {'rows': ['99#2.99#', '99#2.99#'], 'cell_m': 2}"

/* The notes on a job begin with these words, and there are no others. */
static void assert_notes(const char *text, const char *const *beginnings)
{
    json_t *given = given_job(text);
    sp_job *job;
    sp_error err;
    if (sp_job_read(given, &job, &err) < 0) {
        fail_msg("%s", err.message);
    }
    json_t *notes = sp_scale_notes(job);
    size_t count = 0;
    for (; beginnings[count] != NULL; count++) {
        const char *note = json_string_value(json_array_get(notes, count));
        if (note == NULL || strstr(note, beginnings[count]) != note) {
            fail_msg("%s lacks \"%s\"", json_dumps(notes, 0), beginnings[count]);
        }
    }
    assert_int_equal(json_array_size(notes), count);
    json_decref(notes);
    sp_job_free(job);
    json_decref(given);
}

#define NOTES(...) ((const char *const[]){__VA_ARGS__, NULL})
#define NONE ((const char *const[]){NULL})

TEST(every_default_for_a_car_is_named_in_a_room_however_wide_its_map)
{
    assert_notes("{'course': {" ROOM "}}",
                 NOTES("course.reach_m is 6 where a trip to a waypoint is about 1.9 m",
                       "course.top_speed_kmh", "course.margin_m", "course.clearance_m",
                       "course.stuck_m", "the vehicle", "the controller"));
}

TEST(the_values_that_the_notes_suggest_end_them)
{
    assert_notes("{'vehicle': {'base': 'disc', 'radius_m': 0.2}, 'course': {" ROOM
                 ", 'reach_m': 0.1, 'top_speed_kmh': 0.8, 'margin_m': 0.04, 'clearance_m': 0.08,"
                 " 'stuck_m': 0.03}}",
                 NOTES("the controller's target_distance is \"far\" only past 20 m"));
}

TEST(close_waypoints_count_on_any_course_of_the_job)
{
    assert_notes("{'course': ['arena', {'waypoints_m': [[0, 0], [30, 0]], 'reach_m': 11}]}",
                 NOTES("course.1.reach_m is 11 where a trip to a waypoint is about 30 m"));
    assert_notes(
        "{'validation': {'courses': [{'waypoint_spacing_m': [90, 150], 'reach_m': 50}]}}",
        NOTES("validation.courses.0.reach_m is 50 where a trip to a waypoint is about 120 m"));
}

TEST(a_course_for_a_car_a_closely_marked_route_and_an_outside_simulator_get_none)
{
    assert_notes("{'vehicle': 'bus', 'course': ['arena', 'hills']}", NONE);
    assert_notes("{'course': {'routes': [{'start_m': [0, 0], 'waypoints_m':"
                 " [[8, 0], [16, 0], [24, 0], [32, 0]]}]}}",
                 NONE);
    assert_notes("{'physics': 'external', 'simulator': 's', 'course': {" ROOM "}}", NONE);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_default_for_a_car_is_named_in_a_room_however_wide_its_map),
        cmocka_unit_test(the_values_that_the_notes_suggest_end_them),
        cmocka_unit_test(close_waypoints_count_on_any_course_of_the_job),
        cmocka_unit_test(
            a_course_for_a_car_a_closely_marked_route_and_an_outside_simulator_get_none),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
