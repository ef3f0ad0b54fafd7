/* test_json.c: parsing and writing JSON. */
#include "tests/unit/common/checks.h"

static sp_error refusal_of(const char *text)
{
    json_t *value;
    sp_error err;
    assert_int_equal(sp_json_parse(text, strlen(text), &value, &err), SP_EINPUT);
    assert_null(value);
    return err;
}

static void nest(sp_buffer *text, int depth)
{
    sp_buffer_truncate(text, 0);
    memset(sp_buffer_extend(text, (size_t)depth), '[', (size_t)depth);
    sp_buffer_puts(text, "1");
    memset(sp_buffer_extend(text, (size_t)depth), ']', (size_t)depth);
}

TEST(a_syntax_error_gives_line_and_column)
{
    assert_says(refusal_of("{\n  \"é\": 1,\n  \"é2\" 2\n}"), "line 3, column 8");
    assert_says(refusal_of(""), "line 1, column 1");
}

TEST(a_repeated_key_is_refused)
{
    assert_says(refusal_of("{\"seed\": 1, \"seed\": 2}"), "duplicate object key");
}

TEST(nesting_is_allowed_up_to_its_limit)
{
    sp_buffer text = {0};
    json_t *value;
    sp_error err;
    nest(&text, SP_JSON_MAX_DEPTH);
    assert_int_equal(sp_json_parse(text.data, text.size, &value, &err), 0);
    json_decref(value);
    nest(&text, SP_JSON_MAX_DEPTH + 1);
    assert_says(refusal_of(text.data), "nested more than 32");
    nest(&text, 100000);
    assert_says(refusal_of(text.data), "nested more than 32");
    sp_buffer_free(&text);
}

TEST(every_finite_number_reads_back_bit_for_bit)
{
    for (uint64_t round = 0; round < 5000; round++) {
        uint64_t bits = sp_mix(round);
        double number;
        memcpy(&number, &bits, sizeof number);
        json_t *written = sp_json_number(number);
        sp_buffer text = {0};
        json_t *read;
        sp_error err;
        sp_json_write(&text, written);
        assert_int_equal(sp_json_parse(text.data, text.size, &read, &err), 0);
        assert_true(isfinite(number) ? json_real_value(read) == number : json_is_null(read));
        json_decref(read);
        json_decref(written);
        sp_buffer_free(&text);
    }
}

TEST(what_json_cannot_hold_becomes_null_or_is_scrubbed)
{
    json_t *list = sp_json_pack("[o,o,o,o]", sp_json_number(INFINITY), sp_json_text(NULL),
                                sp_json_text(""), sp_json_text("a\xff\n"));
    assert_json(list, "[null, null, null, 'a? ']");
    json_decref(list);
}

TEST(a_member_of_the_wrong_type_reads_as_nothing)
{
    json_t *object = json_of("{'text': 'a', 'whole': 3}");
    assert_string_equal(sp_json_text_at(object, "whole"), "");
    assert_string_equal(sp_json_text_at(NULL, "text"), "");
    assert_true(isnan(sp_json_number_at(object, "text")));
    assert_near(sp_json_number_at(object, "whole"), 3, 0);
    assert_int_equal(sp_json_whole_at(object, "text"), 0);
    json_decref(object);
}

TEST(an_overlay_merges_objects_replaces_lists_and_shares_nothing)
{
    json_t *object = json_of("{'a': {'b': 1, 'c': 2}, 'list': [1, 2]}");
    json_t *overrides = json_of("{'a': {'b': 3}, 'list': [4]}");
    sp_json_overlay(object, overrides);
    json_array_clear(json_object_get(overrides, "list"));
    assert_json(object, "{'a': {'b': 3, 'c': 2}, 'list': [4]}");
    json_decref(object);
    json_decref(overrides);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_syntax_error_gives_line_and_column),
        cmocka_unit_test(a_repeated_key_is_refused),
        cmocka_unit_test(nesting_is_allowed_up_to_its_limit),
        cmocka_unit_test(every_finite_number_reads_back_bit_for_bit),
        cmocka_unit_test(what_json_cannot_hold_becomes_null_or_is_scrubbed),
        cmocka_unit_test(a_member_of_the_wrong_type_reads_as_nothing),
        cmocka_unit_test(an_overlay_merges_objects_replaces_lists_and_shares_nothing),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
