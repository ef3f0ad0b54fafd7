/* test_rules.c: rule bases are read as people save them, and faults are named by their place. */
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>
#include <ctype.h>
#include <string.h>

#include "common/memory.h"
#include "common/random.h"
#include "common/rules/rules.h"

#define HAND "012123234145134123431310100010123234"

static const char *const readable[] = {"triples", "csv", "json"};

static sp_controller classic(void)
{
    sp_controller controller;
    sp_error err;
    json_t *job = json_object();
    sp_fields fields = sp_fields_open(job, "", &err);
    assert_int_equal(sp_controller_read(&controller, &fields, "controller"), 0);
    json_decref(job);
    return controller;
}

static sp_buffer written(const char *format, const sp_chromosome *rules)
{
    sp_controller controller = classic();
    sp_buffer text = {0};
    sp_error err;
    sp_rules_format_named(format, &err)
        ->write(&controller, rules != NULL ? rules : &controller.start, NULL, &text);
    return text;
}

static void replace(sp_buffer *text, const char *old, const char *new)
{
    sp_buffer result = {0};
    const char *at = sp_buffer_text(text);
    assert_non_null(strstr(at, old));
    for (const char *found; (found = strstr(at, old)) != NULL; at = found + strlen(old)) {
        sp_buffer_printf(&result, "%.*s%s", (int)(found - at), at, new);
    }
    sp_buffer_puts(&result, at);
    sp_buffer_free(text);
    *text = result;
}

static void assert_reads(const char *text, const char *digits)
{
    sp_controller controller = classic();
    sp_chromosome rules = {0};
    sp_error err = {0};
    sp_rules_read(&controller, text, strlen(text), &rules, &err);
    assert_string_equal(err.message, "");
    assert_string_equal(sp_chromosome_digits(&rules).text, digits);
}

static void assert_refused(const char *text, const char *words)
{
    sp_controller controller = classic();
    sp_chromosome rules;
    sp_error err;
    assert_int_equal(sp_rules_read(&controller, text, strlen(text), &rules, &err), SP_EINPUT);
    if (strstr(err.message, words) == NULL) {
        fail_msg("\"%s\" lacks \"%s\"", err.message, words);
    }
}

static void random_rule_bases_read_back_from_every_readable_format(void **state)
{
    (void)state;
    sp_controller controller = classic();
    for (uint64_t seed = 0; seed < 100; seed++) {
        sp_chromosome rules = controller.start;
        for (int rule = 0; rule < rules.length; rule++) {
            uint32_t levels = (uint32_t)sp_table_of_rule(&controller, rule)->level_count;
            rules.levels[rule] =
                (uint8_t)sp_stream_below_at((sp_stream){seed}, (uint64_t)rule, levels);
        }
        for (size_t i = 0; i < SP_COUNT(readable); i++) {
            sp_buffer text = written(readable[i], &rules);
            assert_reads(text.data, sp_chromosome_digits(&rules).text);
            sp_buffer_free(&text);
        }
    }
}

static void digits_may_be_spaced_even_in_threes(void **state)
{
    (void)state;
    assert_reads("\xef\xbb\xbf 012 123 234\r\n145 134 123\r\n431\xc2\xa0"
                 "310\t100\r\n010 123 234\r\n",
                 HAND);
}

static void triples_may_have_a_header_and_any_order_within_a_table(void **state)
{
    (void)state;
    sp_buffer text = written("triples", NULL);
    replace(&text, "000 011 022 101", "G:12\tI:0\t\t\n101 022\t000 011");
    assert_reads(text.data, HAND);
    sp_buffer_free(&text);
}

static void the_misprints_of_the_sources_are_refused(void **state)
{
    (void)state;
    /* The input pairs of the first row of table 3 in Gerdelan and O'Sullivan (2010). */
    sp_buffer text = written("triples", NULL);
    replace(&text, "000 011 022 101 112 123 202 213 224", "020 120 220 010 110 210 000 010 020");
    assert_refused(text.data, "seek_steer, row narrow, column medium: this rule is given twice");
    sp_buffer_free(&text);
    assert_refused(&HAND[1], "35 digits");
}

static void a_spreadsheet_may_save_csv_in_its_own_way(void **state)
{
    (void)state;
    static const char *const changes[][2] = {
        {",", ";"},
        {",", "\t"},
        {",", " , "},
        {"\n", "\r\n,,,,,\r\n\r\n"},
        {"\n", ",,\"a remark,\nin \"\"two\"\" lines\"\n"},
        {"table,", "sep=,\nMy levels; the 5\" wheels\n\ntable,"},
        {"table,", "{draft}\ntable,"},
        {"very_light", "\"Very Light\""},
        {"table,", "R\xe8gles, in a code page\ntable,"},
        {"very_light", "1"},
        {"very_light", "\"1,0\""},
    };
    for (size_t i = 0; i < SP_COUNT(changes); i++) {
        sp_buffer text = written("csv", NULL);
        replace(&text, changes[i][0], changes[i][1]);
        assert_reads(text.data, HAND);
        for (char *at = text.data; *at != '\0'; at++) {
            *at = (char)toupper((unsigned char)*at);
        }
        assert_reads(text.data, HAND);
        sp_buffer_free(&text);
    }
}

static void a_fault_is_named_by_its_table_row_and_column(void **state)
{
    (void)state;
    static const char *const cases[][4] = {
        {"csv", "near,zero", "near,nil",
         "line 2: seek_steer, row narrow, column near: the table "
         "has no level \"nil\""},
        {"csv", "near,zero", "near,7", "no level \"7\""},
        {"csv", "near,zero", "near,0.04", "no level \"0.04\""},
        {"csv", "near,zero", "near,", "no level \"\""},
        {"csv", "near,zero", "far,zero",
         "line 4: seek_steer, row narrow, column far: this rule is "
         "given twice"},
        {"csv", "seek_steer,target_angle,narrow,target_distance,near,zero\n", "",
         "seek_steer, row narrow, column near: this rule is missing"},
        {"csv", "seek_speed", "sneak", "line 11: controller \"classic\" has no table \"sneak\""},
        {"csv", "level", "output", "no line has the headings"},
        {"text", "zero", "full", "write them with --format csv"},
        {"json", "{\n  \"job", "// mine\n{\"job", "line 1"},
        {"triples", "000 011 022 101", "000 011 022", "35 clusters"},
        {"triples", "000 011 022 101", "000 011 22 101", "cluster 3, \"22\""},
        {"triples", "000 011 022 101", "000 011 029 101", "row narrow, column far"},
        {"triples", "000 011 022 101", "000 011 032 101", "no column \"3\""},
        {"json", "\"near\": \"zero\"", "\"near\": 9", "seek_steer, row narrow, column near"},
        {"json", "\"near\": \"zero\",", "", "row narrow, column near: this rule is missing"},
        {"json", "\"" HAND "\"", "12", "chromosome: must be digits in quotes"},
        {"json", "\"runs\":", "\"runs\"", "line 7"},
    };
    for (size_t i = 0; i < SP_COUNT(cases); i++) {
        sp_buffer text = written(cases[i][0], NULL);
        replace(&text, cases[i][1], cases[i][2]);
        assert_refused(text.data, cases[i][3]);
        sp_buffer_free(&text);
    }
}

static void a_damaged_file_is_refused_or_gives_levels_that_exist(void **state)
{
    (void)state;
    sp_controller controller = classic();
    for (uint64_t seed = 0; seed < 1500; seed++) {
        sp_stream draws = {seed};
        sp_buffer text = written(readable[seed % SP_COUNT(readable)], NULL);
        size_t at = sp_stream_below_at(draws, 0, (uint32_t)text.size);
        text.data[at] = "\"\n,;09 {}\xff"[sp_stream_below_at(draws, 1, 11)];
        sp_chromosome rules = {0};
        sp_error err = {0};
        if (sp_rules_read(&controller, text.data, seed % 2 ? text.size : at, &rules, &err) == 0) {
            assert_reads(sp_chromosome_digits(&rules).text, sp_chromosome_digits(&rules).text);
        } else {
            assert_true(err.code == SP_EINPUT && err.message[0] != '\0');
        }
        sp_buffer_free(&text);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(random_rule_bases_read_back_from_every_readable_format),
        cmocka_unit_test(digits_may_be_spaced_even_in_threes),
        cmocka_unit_test(triples_may_have_a_header_and_any_order_within_a_table),
        cmocka_unit_test(the_misprints_of_the_sources_are_refused),
        cmocka_unit_test(a_spreadsheet_may_save_csv_in_its_own_way),
        cmocka_unit_test(a_fault_is_named_by_its_table_row_and_column),
        cmocka_unit_test(a_damaged_file_is_refused_or_gives_levels_that_exist),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
