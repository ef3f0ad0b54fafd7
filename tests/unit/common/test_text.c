/* test_text.c: decoding, scrubbing and comparing text from outside. */
#include "tests/unit/common/checks.h"

#include <iconv.h>

#include "common/text.h"

static void encode(const char *utf8, const char *encoding, sp_buffer *out)
{
    iconv_t converter = iconv_open(encoding, "UTF-8");
    char *from = (char *)utf8;
    size_t size = strlen(utf8);
    size_t room = 4 * size;
    char *to = sp_buffer_extend(out, room);
    assert_int_equal(iconv(converter, &from, &size, &to, &room), 0);
    sp_buffer_truncate(out, out->size - room);
    iconv_close(converter);
}

static sp_error refusal_of(const char *bytes, size_t size)
{
    sp_buffer text = {0};
    sp_error err;
    assert_int_equal(sp_text_decode(bytes, size, &text, &err), SP_EINPUT);
    sp_buffer_free(&text);
    return err;
}

TEST(any_text_reads_the_same_however_it_was_saved)
{
    static const char *const encodings[] = {"UTF-8", "UTF-16LE", "UTF-16BE", "UTF-32LE",
                                            "UTF-32BE"};
    static const char *const line_ends[] = {"\n", "\r\n", "\r"};
    static const char *const pieces[] = {"a", " ", "é", "Ā", "車", "🚙", "\n"};
    dice d = {0};
    for (int round = 0; round < 600; round++) {
        sp_buffer clean = {0};
        sp_buffer typed = {0};
        const char *line_end = line_ends[below(&d, SP_COUNT(line_ends))];
        sp_buffer_puts(&clean, "{");
        sp_buffer_puts(&typed, below(&d, 2) ? "\xef\xbb\xbf{" : "{");
        for (uint32_t length = below(&d, 12); length > 0; length--) {
            const char *piece = pieces[below(&d, SP_COUNT(pieces))];
            sp_buffer_puts(&clean, piece);
            sp_buffer_puts(&typed, *piece == '\n' ? line_end : piece);
        }
        sp_buffer saved = {0};
        sp_buffer read = {0};
        sp_error err;
        encode(typed.data, encodings[round % SP_COUNT(encodings)], &saved);
        assert_int_equal(sp_text_decode(saved.data, saved.size, &read, &err), 0);
        assert_string_equal(read.data, clean.data);
        sp_buffer_free(&clean);
        sp_buffer_free(&typed);
        sp_buffer_free(&saved);
        sp_buffer_free(&read);
    }
}

TEST(an_empty_file_is_empty_text)
{
    sp_buffer text = {0};
    sp_error err;
    assert_int_equal(sp_text_decode("", 0, &text, &err), 0);
    assert_string_equal(text.data, "");
    sp_buffer_free(&text);
}

TEST(a_legacy_code_page_is_refused_with_its_line)
{
    assert_says(refusal_of("{\r\n\r\ncaf\xe9 ", 10), "line 3: byte 0xe9");
}

TEST(what_only_looks_like_utf8_is_refused)
{
    static const char *const faults[] = {"ab\xc0\x80", "ab\xed\xa0\x80", "ab\xf4\x90\x80\x80",
                                         "ab\xe2\x82", "ab\x80"};
    for (size_t i = 0; i < SP_COUNT(faults); i++) {
        assert_says(refusal_of(faults[i], strlen(faults[i])), "is not UTF-8");
    }
    assert_says(refusal_of("ab\0c", 4), "byte 0x00");
}

TEST(utf16_that_was_cut_short_is_refused)
{
    assert_says(refusal_of("\xff\xfe{\0}", 5), "UTF-16LE text, but is damaged at byte 4");
}

TEST(any_bytes_become_plain_text_when_copied)
{
    dice d = {0};
    for (int round = 0; round < 5000; round++) {
        char bytes[12] = "";
        for (size_t i = 0; i + 1 < sizeof bytes; i++) {
            bytes[i] = (char)(1 + below(&d, 255));
        }
        char copy[sizeof bytes];
        size_t size = 1 + below(&d, sizeof copy);
        sp_text_copy(copy, size, bytes);
        assert_true(sp_text_is_plain(copy));
        assert_int_equal(strlen(copy), size - 1);
        json_t *string = json_string(copy);
        assert_non_null(string);
        json_decref(string);
    }
}

TEST(scrubbing_keeps_letters_and_disarms_terminal_codes)
{
    char text[] = "é\t車\n\033[2J\xc2\x9b";
    assert_false(sp_text_is_plain(text));
    sp_text_scrub(text);
    assert_string_equal(text, "é 車 ?[2J??");
}

TEST(a_slip_finds_its_word_and_nonsense_finds_none)
{
    static const char *const words[] = {"population", "parents", "top_speed_kmh", "seed"};
    assert_string_equal(sp_text_nearest("popluation", words, 4), "population");
    assert_string_equal(sp_text_nearest("SEED", words, 4), "seed");
    assert_string_equal(sp_text_nearest("top_speed", words, 4), "top_speed_kmh");
    assert_null(sp_text_nearest("colour", words, 4));
    assert_null(sp_text_nearest("validation", words, 4));
}

TEST(a_list_has_or_before_its_last_word)
{
    static const char *const words[] = {"a", "b", "c"};
    static const char *const lists[] = {"", "a", "a or b", "a, b or c"};
    for (size_t count = 0; count < SP_COUNT(lists); count++) {
        sp_buffer list = {0};
        sp_text_list(&list, words, count);
        assert_string_equal(sp_buffer_text(&list), lists[count]);
        sp_buffer_free(&list);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(any_text_reads_the_same_however_it_was_saved),
        cmocka_unit_test(an_empty_file_is_empty_text),
        cmocka_unit_test(a_legacy_code_page_is_refused_with_its_line),
        cmocka_unit_test(what_only_looks_like_utf8_is_refused),
        cmocka_unit_test(utf16_that_was_cut_short_is_refused),
        cmocka_unit_test(any_bytes_become_plain_text_when_copied),
        cmocka_unit_test(scrubbing_keeps_letters_and_disarms_terminal_codes),
        cmocka_unit_test(a_slip_finds_its_word_and_nonsense_finds_none),
        cmocka_unit_test(a_list_has_or_before_its_last_word),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
