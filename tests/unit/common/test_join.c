/* test_join.c: addresses and join strings. */
#include "tests/unit/common/checks.h"

#include <stdio.h>

#include "common/join.h"

#define TOKEN "0123456789abcdefSECRET"
#define PRINT "00112233445566778899aabbccddeeff00112233445566778899aabbccddeeff"

static sp_join join_of(const char *text)
{
    sp_join join;
    sp_error err;
    if (sp_join_parse(text, SP_WORKER_PORT, &join, &err) < 0) {
        fail_msg("%s: %s", text, err.message);
    }
    return join;
}

TEST(a_join_string_is_taken_apart)
{
    sp_join join = join_of(" steerpool://" TOKEN "@lab-1:99,[::1]/#" PRINT "\r\n");
    assert_string_equal(join.scheme, "steerpool");
    assert_string_equal(join.token, TOKEN);
    assert_string_equal(join.fingerprint, PRINT);
    assert_int_equal(join.address_count, 2);
    assert_string_equal(sp_address_format(&join.addresses[0]).text, "lab-1:99");
    assert_string_equal(join.addresses[1].host, "::1");
    assert_int_equal(join.addresses[1].port, SP_WORKER_PORT);
}

TEST(a_fingerprint_may_be_pasted_as_openssl_prints_it)
{
    sp_join join = join_of("h#00:11:22:33:44:55:66:77:88:99:AA:BB:CC:DD:EE:FF:"
                           "00:11:22:33:44:55:66:77:88:99:AA:BB:CC:DD:EE:FF");
    assert_string_equal(join.fingerprint, PRINT);
}

TEST(what_is_written_reads_back)
{
    static const char *const hosts[] = {"a", "10.0.0.1", "::1", "fe80::1%eth0", "x_y.example"};
    dice d = {0};
    for (int round = 0; round < 500; round++) {
        sp_join join = {.address_count = 1 + (int)below(&d, SP_MAX_ADDRESSES)};
        snprintf(join.scheme, sizeof join.scheme, "%s", below(&d, 2) ? "https" : "");
        snprintf(join.token, sizeof join.token, "%s", below(&d, 2) ? TOKEN "+/=" : "");
        snprintf(join.fingerprint, sizeof join.fingerprint, "%s", below(&d, 2) ? PRINT : "");
        for (sp_address *at = join.addresses; at < join.addresses + join.address_count; at++) {
            snprintf(at->host, sizeof at->host, "%s", hosts[below(&d, SP_COUNT(hosts))]);
            at->port = (int)below(&d, 65536);
        }
        sp_buffer text = {0};
        sp_join_format(&join, &text);
        sp_join read = join_of(text.data);
        assert_string_equal(read.scheme, join.scheme);
        assert_string_equal(read.token, join.token);
        assert_string_equal(read.fingerprint, join.fingerprint);
        assert_int_equal(read.address_count, join.address_count);
        assert_memory_equal(read.addresses, join.addresses, sizeof join.addresses);
        sp_buffer_free(&text);
    }
}

TEST(a_bad_string_is_refused_without_quoting_its_token)
{
    static const char *const cases[][2] = {
        {"", "is not HOST:PORT"},
        {"h:65536", "is not HOST:PORT"},
        {"h:", "is not HOST:PORT"},
        {"[::1", "is not HOST:PORT"},
        {"a,,b", "is not HOST:PORT"},
        {"a,a,a,a,a,a,a,a,a", "more than 8"},
        {"8080", "8080 is only a port; give HOST:PORT, as in 127.0.0.1:8080"},
        {"0123456789abcdef0123456789abcdef01234567\n", "this is a token"},
        {"ftp://h", "the scheme must be"},
        {"SECRET@h", "a token must be"},
        {TOKEN "!@h", "a token must be"},
        {TOKEN "@h/path", "is not HOST:PORT"},
        {TOKEN "@h#0011", "was the string cut short?"},
        {TOKEN "@h#" PRINT "0", "64 hex digits"},
    };
    for (size_t i = 0; i < SP_COUNT(cases); i++) {
        sp_join join;
        sp_error err;
        assert_int_equal(sp_join_parse(cases[i][0], SP_WORKER_PORT, &join, &err), SP_EINPUT);
        assert_says(err, cases[i][1]);
        assert_null(strstr(err.message, "SECRET"));
    }
}

TEST(a_name_that_only_starts_like_loopback_is_not_loopback)
{
    assert_true(sp_host_is_loopback("LocalHost"));
    assert_true(sp_host_is_loopback("127.1.2.3"));
    assert_true(sp_host_is_loopback("::1"));
    assert_false(sp_host_is_loopback("127.0.0.1.example"));
    assert_false(sp_host_is_loopback("localhost.example"));
    assert_false(sp_host_is_loopback("0.0.0.0"));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_join_string_is_taken_apart),
        cmocka_unit_test(a_fingerprint_may_be_pasted_as_openssl_prints_it),
        cmocka_unit_test(what_is_written_reads_back),
        cmocka_unit_test(a_bad_string_is_refused_without_quoting_its_token),
        cmocka_unit_test(a_name_that_only_starts_like_loopback_is_not_loopback),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
