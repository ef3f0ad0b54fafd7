/* image.h: a PNG or PGM file as shades of grey, exactly as stored: no gamma is applied. */
#pragma once
#include <stdint.h>

#include "common/error.h"

enum {
    SP_WHITE = UINT16_MAX
};

typedef struct sp_image {
    int columns, rows;
    uint16_t *shades; /* Owned. Row after row, from the top; 0 is black. */
} sp_image;

/* Colours are averaged, and `backdrop` shows through what is transparent. An error names the path,
 * and leaves nothing to free. */
int sp_image_load(const char *path, uint16_t backdrop, sp_image *image, sp_error *err);
