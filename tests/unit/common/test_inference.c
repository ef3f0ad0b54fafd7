/* test_inference.c: the reference fuzzy inference, on the classic controller. */
#include "tests/unit/common/checks.h"

#include "common/inference.h"

enum {
    SEEK_STEER
};

static sp_controller classic(void)
{
    sp_job *job = job_of("{}");
    sp_controller controller = job->controller;
    sp_job_free(job);
    return controller;
}

static sp_senses random_senses(dice *d)
{
    sp_senses senses = {.has_obstacle = true};
    senses.values[SP_TARGET_ANGLE] = between(d, -1, 1);
    senses.values[SP_TARGET_DISTANCE] = between(d, 0, 40);
    senses.values[SP_OBSTACLE_ANGLE] = between(d, -1.5, 1.5);
    senses.values[SP_OBSTACLE_DISTANCE] = between(d, 0, 30);
    return senses;
}

TEST(memberships_follow_the_sets_of_the_thesis)
{
    static const double cases[][4] = {{0, 1, 0, 0},   {0.1, 0.75, 0, 0},  {0.3, 0.25, 0.5, 0},
                                      {0.4, 0, 1, 0}, {0.5, 0, 0.5, 0.5}, {3, 0, 0, 1}};
    sp_controller controller = classic();
    for (size_t i = 0; i < SP_COUNT(cases); i++) {
        double degrees[SP_SETS];
        sp_memberships(&controller.inputs[SP_TARGET_ANGLE], cases[i][0], degrees);
        for (int set = 0; set < SP_SETS; set++) {
            assert_near(degrees[set], cases[i][1 + set], 1e-12);
        }
    }
}

/* Narrow 0.25, mid 0.5, near 0.5, medium 0.5. Two rules name level 1, with 0.25 and 0.5; summing
 * them would give 0.00875 / 1.5. */
TEST(a_level_weighs_as_much_as_its_strongest_rule)
{
    sp_controller controller = classic();
    sp_senses senses = {.values = {[SP_TARGET_ANGLE] = 0.3, [SP_TARGET_DISTANCE] = 10}};
    sp_firing firing = sp_infer_table(&controller, &controller.start, SEEK_STEER, &senses);
    assert_near(firing.strengths[1], 0.25, 1e-12);
    assert_near(firing.strengths[3], 0.5, 1e-12);
    assert_near(firing.output, (0.25 * 0 + 0.5 * 0.005 + 0.5 * 0.01) / 1.25, 1e-12);
}

TEST(an_output_lies_between_the_levels_that_fired)
{
    sp_controller controller = classic();
    dice d = {0};
    for (int round = 0; round < 4000; round++) {
        int table = round % controller.table_count;
        sp_chromosome rules = random_rules(&d, &controller);
        sp_senses senses = random_senses(&d);
        sp_firing firing = sp_infer_table(&controller, &rules, table, &senses);
        double least = INFINITY;
        double most = -INFINITY;
        for (int rule = 0; rule < SP_TABLE_RULES; rule++) {
            double value =
                controller.tables[table].values[rules.levels[table * SP_TABLE_RULES + rule]];
            least = firing.strengths[rule] > 0 ? fmin(least, value) : least;
            most = firing.strengths[rule] > 0 ? fmax(most, value) : most;
        }
        assert_true(firing.output >= least - 1e-12 && firing.output <= most + 1e-12);
    }
}

TEST(a_mirrored_scene_gives_the_mirrored_turn_at_the_same_speed)
{
    sp_controller controller = classic();
    dice d = {0};
    for (int round = 0; round < 2000; round++) {
        sp_chromosome rules = random_rules(&d, &controller);
        sp_senses senses = random_senses(&d);
        sp_command command = sp_infer(&controller, &rules, &senses);
        senses.values[SP_TARGET_ANGLE] *= -1;
        senses.values[SP_OBSTACLE_ANGLE] *= -1;
        sp_command mirrored = sp_infer(&controller, &rules, &senses);
        assert_near(mirrored.turn, -command.turn, 0);
        assert_near(mirrored.speed, command.speed, 0);
    }
}

TEST(an_obstacle_turns_the_vehicle_away_and_the_lower_speed_holds)
{
    sp_controller controller = classic();
    sp_senses senses = {.values = {[SP_TARGET_ANGLE] = 0.4,
                                   [SP_TARGET_DISTANCE] = 50,
                                   [SP_OBSTACLE_ANGLE] = 0.8,
                                   [SP_OBSTACLE_DISTANCE] = 0}};
    sp_command open_road = sp_infer(&controller, &controller.start, &senses);
    assert_near(open_road.turn, 0.02, 1e-12);
    assert_near(open_road.speed, 0.8, 1e-12);
    senses.has_obstacle = true;
    sp_command blocked = sp_infer(&controller, &controller.start, &senses);
    assert_near(blocked.turn, 0.02 - 0.04, 1e-12);
    assert_near(blocked.speed, 0.2, 1e-12);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(memberships_follow_the_sets_of_the_thesis),
        cmocka_unit_test(a_level_weighs_as_much_as_its_strongest_rule),
        cmocka_unit_test(an_output_lies_between_the_levels_that_fired),
        cmocka_unit_test(a_mirrored_scene_gives_the_mirrored_turn_at_the_same_speed),
        cmocka_unit_test(an_obstacle_turns_the_vehicle_away_and_the_lower_speed_holds),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
