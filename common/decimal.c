/* decimal.c: finds the fewest digits that tell a double from its neighbours, and lays them out. */
#include "common/decimal.h"

#include <ctype.h>
#include <float.h>
#include <math.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "common/memory.h"

/* digits x 10^exponent. */
typedef struct decimal {
    uint64_t digits;
    int exponent;
} decimal;

/* Slow, but it takes any number. It may spend a digit too many on a power of two. */
static decimal find_by_trial(double number)
{
    char text[40];
    int count = isnormal(number) ? DBL_DIG - 1 : 0;
    do {
        snprintf(text, sizeof text, "%.*e", count++, number);
    } while (count < DBL_DECIMAL_DIG && strtod(text, NULL) != number);

    decimal found = {0};
    const char *at = text;
    for (; *at != 'e'; at++) {
        found.digits =
            isdigit((unsigned char)*at) ? 10 * found.digits + (uint64_t)(*at - '0') : found.digits;
    }
    found.exponent = (int)strtol(at + 1, NULL, 10) - (count - 1);
    for (; found.digits % 10 == 0; found.digits /= 10) {
        found.exponent++;
    }
    return found;
}

#ifdef __SIZEOF_INT128__
__extension__ typedef unsigned __int128 uint128;

/* All that lies within half a step of the number reads back to it. This scales that interval to
 * whole numbers of 18 or 19 digits, and drops digits for as long as one is left inside. From 1e-13
 * to 1e15 the products fit in 128 bits, and the interval's ends are too long to be the answer. */
static decimal find(double number)
{
    if (number < 1e-13 || number >= 1e15) {
        return find_by_trial(number);
    }
    int twos;
    double fraction = frexp(number, &twos);
    uint64_t quarter_steps = (uint64_t)(fraction * 0x1p55);
    int tens = 17 - (int)floor((twos - 1) * (M_LN2 / M_LN10));
    int shift = 55 - twos - tens;
    uint128 fives = 1;
    for (int i = 0; i < tens; i++) {
        fives *= 5;
    }
    uint64_t reach_down = fraction == 0.5 ? 1 : 2; /* Below a power of two, steps are halved. */
    uint64_t below = (uint64_t)((quarter_steps - reach_down) * fives >> shift);
    uint64_t highest = (uint64_t)((quarter_steps + 2) * fives >> shift);
    uint64_t scaled = (uint64_t)(quarter_steps * fives >> shift);

    uint64_t unit = 1;
    for (; highest / 10 > below / 10; highest /= 10, below /= 10) {
        unit *= 10;
        tens--;
    }
    uint64_t nearest = (scaled + unit / 2) / unit;
    return (decimal){SP_MAX(nearest, below + 1), -tens};
}
#else
#define find find_by_trial
#endif

static void add_zeros(sp_buffer *out, int count)
{
    memset(sp_buffer_extend(out, (size_t)count), '0', (size_t)count);
}

/* It turns to an exponent where printf's %.17g does. */
static void lay_out(sp_buffer *out, decimal number)
{
    char room[24] = "";
    char *digits = &room[sizeof room - 1];
    int count = 0;
    for (; number.digits > 0; number.digits /= 10, count++) {
        *--digits = (char)('0' + number.digits % 10);
    }
    int before_point = count + number.exponent;
    if (before_point < -3 || before_point > DBL_DECIMAL_DIG) {
        sp_buffer_add(out, digits, 1);
        sp_buffer_printf(out, "%s%se%d", count > 1 ? "." : "", digits + 1, before_point - 1);
    } else if (before_point <= 0) {
        sp_buffer_puts(out, "0.");
        add_zeros(out, -before_point);
        sp_buffer_puts(out, digits);
    } else if (before_point < count) {
        sp_buffer_add(out, digits, (size_t)before_point);
        sp_buffer_puts(out, ".");
        sp_buffer_puts(out, digits + before_point);
    } else {
        sp_buffer_puts(out, digits);
        add_zeros(out, before_point - count);
        sp_buffer_puts(out, ".0");
    }
}

void sp_decimal_write(sp_buffer *out, double number)
{
    if (signbit(number)) {
        sp_buffer_puts(out, "-");
    }
    if (number == 0) {
        sp_buffer_puts(out, "0.0");
    } else {
        lay_out(out, find(fabs(number)));
    }
}
