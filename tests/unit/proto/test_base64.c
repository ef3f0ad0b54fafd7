/* test_base64.c: any bytes come back from their text, and damaged text gives none. */
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

#include "common/random.h"
#include "proto/base64.h"

enum {
    MOST_BYTES = 70
};

static sp_buffer random_text(size_t size, uint8_t *bytes)
{
    for (size_t i = 0; i < size; i++) {
        bytes[i] = (uint8_t)sp_stream_bits_at((sp_stream){size}, i);
    }
    sp_buffer text = {0};
    sp_base64_encode(&text, bytes, size);
    return text;
}

static void bytes_of_any_length_come_back_after_what_was_there(void **state)
{
    (void)state;
    for (size_t size = 1; size < MOST_BYTES; size++) {
        uint8_t bytes[MOST_BYTES];
        sp_buffer text = random_text(size, bytes);
        sp_buffer out = {0};
        sp_buffer_puts(&out, "x");
        assert_true(sp_base64_decode(&out, text.data, text.size));
        assert_int_equal(out.size, 1 + size);
        assert_memory_equal(out.data + 1, bytes, size);
        sp_buffer_free(&out);
        sp_buffer_free(&text);
    }
}

static void a_bad_character_anywhere_or_a_cut_end_gives_nothing(void **state)
{
    (void)state;
    for (size_t size = 1; size < MOST_BYTES; size++) {
        uint8_t bytes[MOST_BYTES];
        sp_buffer text = random_text(size, bytes);
        sp_buffer out = {0};
        assert_false(sp_base64_decode(&out, text.data, text.size - 1));
        for (size_t at = 0; at < text.size; at++) {
            char good = text.data[at];
            text.data[at] = at % 2 == 0 ? '*' : '\xff';
            assert_false(sp_base64_decode(&out, text.data, text.size));
            text.data[at] = good;
        }
        assert_int_equal(out.size, 0);
        sp_buffer_free(&out);
        sp_buffer_free(&text);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(bytes_of_any_length_come_back_after_what_was_there),
        cmocka_unit_test(a_bad_character_anywhere_or_a_cut_end_gives_nothing),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
