/* test_fields.c: reading, checking and normalising the fields of an object. */
#include "tests/unit/common/checks.h"

/* Reads one field of each kind. */
static int read_sample(json_t *object, sp_error *err)
{
    static const char *const colours[] = {"red", "green"};
    sp_fields fields = sp_fields_open(object, "car", err);
    sp_field_text(&fields, "name", NULL, 4);
    sp_field_whole(&fields, "doors", 4, 1, 9);
    sp_field_number(&fields, "mass_kg", 900, 1, 5000);
    sp_field_flag(&fields, "towing", false);
    sp_field_choice(&fields, "colour", 1, colours, SP_COUNT(colours));
    for (size_t i = 0, count = sp_field_list(&fields, "wheels", 0, 2); i < count; i++) {
        sp_fields wheel = sp_field_item(&fields, "wheels", i);
        double at_m[2];
        sp_field_numbers(&wheel, "at_m", at_m, 2, -5, 5);
        sp_fields_close(&wheel);
    }
    return sp_fields_close(&fields);
}

static sp_error refusal_of(const char *text)
{
    json_t *object = json_of(text);
    sp_error err;
    assert_int_equal(read_sample(object, &err), SP_EINPUT);
    json_decref(object);
    return err;
}

TEST(reading_fills_in_defaults_and_gives_numbers_one_form)
{
    json_t *object =
        json_of("{'name': 'van', 'doors': 3.0, 'towing': null, 'wheels': [{'at_m': [1, 0.5]}]}");
    sp_error err;
    assert_int_equal(read_sample(object, &err), 0);
    assert_json(object, "{'name': 'van', 'doors': 3, 'mass_kg': 900.0, 'towing': false,"
                        " 'colour': 'green', 'wheels': [{'at_m': [1.0, 0.5]}]}");
    json_decref(object);
}

TEST(a_bad_value_names_its_field_its_range_and_itself)
{
    static const char *const cases[][2] = {
        {"{'name': 'v', 'doors': 2.5}", "car.doors: must be a whole number from 1 to 9, not 2.5"},
        {"{'name': 'v', 'doors': '3'}", "car.doors: must be a whole number from 1 to 9, not \"3\""},
        {"{'name': 'v', 'mass_kg': 0}", "car.mass_kg: must be a number from 1 to 5000, not 0"},
        {"{'name': 'v', 'towing': 1}", "car.towing: must be true or false, not 1"},
        {"{'name': 'v', 'colour': 'blue'}", "car.colour: must be red or green, not \"blue\""},
        {"{'name': 'lorry'}", "car.name: must be text of 1 to 4 bytes"},
        {"{'name': 'a\\nb'}", "without control characters"},
        {"{}", "car.name: is missing"},
        {"[]", "car: must be an object"},
        {"{'name': 'v', 'wheels': [{}, {}, {}]}", "car.wheels: must be a list of 0 to 2 items"},
        {"{'name': 'v', 'wheels': [7]}", "car.wheels.0: must be an object"},
        {"{'name': 'v', 'wheels': [{'at_m': [0, 6]}]}", "car.wheels.0.at_m: must be a list of 2"},
    };
    for (size_t i = 0; i < SP_COUNT(cases); i++) {
        assert_says(refusal_of(cases[i][0]), cases[i][1]);
    }
}

TEST(the_first_error_is_the_one_reported)
{
    assert_string_equal(refusal_of("{'name': 'v', 'doors': 0, 'mass_kg': 0, 'x': 1}").field,
                        "car.doors");
}

TEST(an_unknown_key_is_refused_with_the_nearest_known_one)
{
    assert_says(refusal_of("{'name': 'v', 'color': 'red'}"), "did you mean \"colour\"?");
    assert_says(refusal_of("{'name': 'v', 'xyzzy': 1}"), "name, doors, mass_kg, towing, colour or");
}

TEST(a_misspelt_key_is_blamed_rather_than_the_field_it_leaves_missing)
{
    assert_says(refusal_of("{'nmae': 'v'}"), "car.nmae: unknown key; did you mean \"name\"?");
}

TEST(any_value_in_any_field_is_refused_by_name_or_normalised_for_good)
{
    static const char *const keys[] = {"name", "doors", "mass_kg", "towing", "colour", "wheels"};
    static const char *const values[] = {"null", "true",  "2",  "2.0", "-1",   "1e308",
                                         "''",   "'red'", "[]", "{}",  "[{}]", "[null]"};
    for (size_t pair = 0; pair < SP_COUNT(keys) * SP_COUNT(values); pair++) {
        const char *key = keys[pair % SP_COUNT(keys)];
        json_t *object = json_of("{'name': 'van'}");
        sp_json_set(object, key, json_of(values[pair / SP_COUNT(keys)]));
        sp_error err;
        if (read_sample(object, &err) < 0) {
            assert_non_null(strstr(err.field, key));
        } else {
            json_t *again = json_deep_copy(object);
            assert_int_equal(read_sample(again, &err), 0);
            assert_true(json_equal(again, object));
            json_decref(again);
        }
        json_decref(object);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(reading_fills_in_defaults_and_gives_numbers_one_form),
        cmocka_unit_test(a_bad_value_names_its_field_its_range_and_itself),
        cmocka_unit_test(the_first_error_is_the_one_reported),
        cmocka_unit_test(an_unknown_key_is_refused_with_the_nearest_known_one),
        cmocka_unit_test(a_misspelt_key_is_blamed_rather_than_the_field_it_leaves_missing),
        cmocka_unit_test(any_value_in_any_field_is_refused_by_name_or_normalised_for_good),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
