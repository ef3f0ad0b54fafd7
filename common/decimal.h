/* decimal.h: a double as the shortest text that reads back to it. */
#pragma once
#include "common/buffer.h"

/* Appends a finite number as JSON has it, in any locale. There is always a point or an exponent, as
 * in 0.1, 30.0 and 1e-7, so that no reader takes it for an integer. */
void sp_decimal_write(sp_buffer *out, double number);
