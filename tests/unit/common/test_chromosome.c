/* test_chromosome.c: a rule base as digits. */
#include "tests/unit/common/checks.h"

#include "common/chromosome.h"

static sp_error refusal_of(const char *digits)
{
    sp_job *job = job_of("{}");
    sp_chromosome rules;
    sp_error err;
    assert_int_equal(sp_chromosome_parse(&job->controller, digits, &rules, &err), SP_EINPUT);
    sp_job_free(job);
    return err;
}

TEST(any_rule_base_reads_back_from_its_digits_with_any_white_space)
{
    sp_job *job = job_of("{}");
    dice d = {0};
    for (int round = 0; round < 500; round++) {
        sp_chromosome rules = random_rules(&d, &job->controller);
        sp_digits digits = sp_chromosome_digits(&rules);
        sp_buffer text = {0};
        for (const char *digit = digits.text; *digit != '\0'; digit++) {
            sp_buffer_printf(&text, "%.*s%c", (int)below(&d, 4), " \n\t", *digit);
        }
        sp_chromosome read;
        sp_error err;
        assert_int_equal(sp_chromosome_parse(&job->controller, text.data, &read, &err), 0);
        assert_true(sp_chromosome_equal(&read, &rules));
        read.levels[below(&d, read.length)] ^= 1;
        assert_false(sp_chromosome_equal(&read, &rules));
        sp_buffer_free(&text);
    }
    sp_job_free(job);
}

TEST(a_wrong_length_is_refused)
{
    assert_says(refusal_of(&HAND_RULES[1]), "35 digits, but controller \"classic\" has 36 rules");
    assert_says(refusal_of(HAND_RULES HAND_RULES HAND_RULES HAND_RULES), "144 digits");
    assert_says(refusal_of(""), "0 digits");
}

TEST(a_level_that_its_table_lacks_is_refused_with_its_place)
{
    char digits[] = HAND_RULES;
    digits[9 + 5] = '6';
    assert_says(refusal_of(digits),
                "seek_speed, row mid, column far: level 6, but the table has levels 0 to 5");
}

TEST(a_letter_is_refused_with_its_place)
{
    assert_says(refusal_of("01O123"), "character 3");
}

TEST(a_job_stores_its_start_without_white_space)
{
    sp_job *job = job_of("{'start': '012123234 145134123 431310100 010123234'}");
    assert_string_equal(sp_json_text_at(job->spec, "start"), HAND_RULES);
    sp_job_free(job);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(any_rule_base_reads_back_from_its_digits_with_any_white_space),
        cmocka_unit_test(a_wrong_length_is_refused),
        cmocka_unit_test(a_level_that_its_table_lacks_is_refused_with_its_place),
        cmocka_unit_test(a_letter_is_refused_with_its_place),
        cmocka_unit_test(a_job_stores_its_start_without_white_space),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
