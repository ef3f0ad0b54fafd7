/* image.c: reads PNG through libpng, and PGM, which is a short header and the pixels. */
#include "cli/image.h"

#include <ctype.h>
#include <png.h>
#include <stdlib.h>
#include <string.h>

#include "common/course.h"
#include "common/memory.h"
#include "os/file.h"

#define MAX_PIXELS (1 << 26)
#define MAX_FILE_BYTES (1 << 28)

typedef struct source {
    const unsigned char *at, *end;
    sp_error *err;
} source;

static int make_room(sp_image *image, long columns, long rows, sp_error *err)
{
    if (columns < 1 || rows < 1 || columns > SP_MAX_MAP_SIDE || rows > SP_MAX_MAP_SIDE ||
        columns * rows > MAX_PIXELS) {
        return sp_fail(err, SP_EINPUT,
                       "it is %ld by %ld pixels; the limits are %d a side and %d in all", columns,
                       rows, SP_MAX_MAP_SIDE, MAX_PIXELS);
    }
    *image =
        (sp_image){(int)columns, (int)rows, sp_alloc((size_t)(columns * rows), sizeof(uint16_t))};
    return 0;
}

/* PGM */

/* The next number, after any white space and comments, or -1. */
static long next_number(source *in)
{
    for (bool in_comment = false; in->at < in->end; in->at++) {
        in_comment = *in->at == '#' || (in_comment && *in->at != '\n' && *in->at != '\r');
        if (!in_comment && !isspace(*in->at)) {
            break;
        }
    }
    long number = -1;
    for (; in->at < in->end && isdigit(*in->at) && number < 100000000; in->at++) {
        number = 10 * SP_MAX(number, 0) + (*in->at - '0');
    }
    return number;
}

static long next_bytes(source *in, long count)
{
    if (in->end - in->at < count) {
        return -1;
    }
    in->at += count;
    return count == 1 ? in->at[-1] : in->at[-2] << 8 | in->at[-1];
}

static int read_pgm(source *in, sp_image *image)
{
    bool is_text = in->at[1] == '2';
    in->at += 2;
    long columns = next_number(in);
    long rows = next_number(in);
    long white = next_number(in);
    if (columns < 0 || rows < 0 || white < 1 || white > SP_WHITE || next_bytes(in, 1) < 0) {
        return sp_fail(in->err, SP_EINPUT, "its PGM header must give width, height and maximum");
    }
    if (make_room(image, columns, rows, in->err) < 0) {
        return in->err->code;
    }
    for (long i = 0; i < columns * rows; i++) {
        long shade = is_text ? next_number(in) : next_bytes(in, white > UINT8_MAX ? 2 : 1);
        if (shade < 0 || shade > white) {
            return sp_fail(in->err, SP_EINPUT, "it is cut short or damaged in row %ld of %ld",
                           i / columns + 1, rows);
        }
        image->shades[i] = (uint16_t)(shade * SP_WHITE / white);
    }
    return 0;
}

/* PNG */

static void on_png_error(png_structp png, png_const_charp message)
{
    sp_fail(png_get_error_ptr(png), SP_EINPUT, "it is a damaged PNG: %s", message);
    png_longjmp(png, 1);
}

static void on_png_warning(png_structp png, png_const_charp message)
{
    (void)png, (void)message;
}

static void feed_png(png_structp png, png_bytep to, size_t size)
{
    source *in = png_get_io_ptr(png);
    if ((size_t)(in->end - in->at) < size) {
        png_error(png, "the file ends too soon");
    }
    memcpy(to, in->at, size);
    in->at += size;
}

static uint16_t shade_of(const unsigned char rgba[8], uint16_t backdrop)
{
    uint64_t channels[4];
    for (size_t i = 0; i < 4; i++) {
        channels[i] = (uint64_t)rgba[2 * i] << 8 | rgba[2 * i + 1];
    }
    uint64_t grey = (channels[0] + channels[1] + channels[2]) / 3;
    return (uint16_t)((grey * channels[3] + backdrop * (SP_WHITE - channels[3])) / SP_WHITE);
}

/* An interlaced PNG is seven sparse images, one after another. */
static void read_pass(png_structp png, int pass, unsigned char *row, uint16_t backdrop,
                      const sp_image *image)
{
    int first_column = pass < 0 ? 0 : PNG_PASS_START_COL(pass);
    int column_step = pass < 0 ? 1 : PNG_PASS_COL_OFFSET(pass);
    int row_step = pass < 0 ? 1 : PNG_PASS_ROW_OFFSET(pass);
    for (int y = pass < 0 ? 0 : PNG_PASS_START_ROW(pass);
         y < image->rows && first_column < image->columns; y += row_step) {
        png_read_row(png, row, NULL);
        const unsigned char *pixel = row;
        for (int x = first_column; x < image->columns; x += column_step, pixel += 8) {
            image->shades[y * image->columns + x] = shade_of(pixel, backdrop);
        }
    }
}

static int decode_png(png_structp png, png_infop info, unsigned char *row, uint16_t backdrop,
                      sp_image *image)
{
    if (setjmp(png_jmpbuf(png)) != 0) {
        return SP_EINPUT;
    }
    png_read_info(png, info);
    if (make_room(image, png_get_image_width(png, info), png_get_image_height(png, info),
                  png_get_error_ptr(png)) < 0) {
        return SP_EINPUT;
    }
    png_set_expand_16(png);
    png_set_gray_to_rgb(png);
    png_set_add_alpha(png, SP_WHITE, PNG_FILLER_AFTER);
    png_read_update_info(png, info);
    if (png_get_interlace_type(png, info) == PNG_INTERLACE_NONE) {
        read_pass(png, -1, row, backdrop, image);
        return 0;
    }
    for (int pass = 0; pass < PNG_INTERLACE_ADAM7_PASSES; pass++) {
        read_pass(png, pass, row, backdrop, image);
    }
    return 0;
}

static int read_png(source *in, uint16_t backdrop, sp_image *image)
{
    png_structp png = sp_must(
        png_create_read_struct(PNG_LIBPNG_VER_STRING, in->err, on_png_error, on_png_warning));
    png_infop info = sp_must(png_create_info_struct(png));
    unsigned char *row = sp_alloc(SP_MAX_MAP_SIDE, 8);
    png_set_read_fn(png, in, feed_png);
    int status = decode_png(png, info, row, backdrop, image);
    png_destroy_read_struct(&png, &info, NULL);
    free(row);
    return status;
}

int sp_image_load(const char *path, uint16_t backdrop, sp_image *image, sp_error *err)
{
    *image = (sp_image){0};
    sp_buffer bytes = {0};
    if (sp_file_read(path, MAX_FILE_BYTES, &bytes, err) < 0) {
        sp_buffer_free(&bytes);
        return err->code;
    }
    const char *text = sp_buffer_text(&bytes);
    source in = {(const unsigned char *)text, (const unsigned char *)text + bytes.size, err};
    int status;
    if (bytes.size >= 8 && png_sig_cmp(in.at, 0, 8) == 0) {
        status = read_png(&in, backdrop, image);
    } else if (text[0] == 'P' && (text[1] == '2' || text[1] == '5')) {
        status = read_pgm(&in, image);
    } else {
        status = sp_fail(err, SP_EINPUT, "it is neither a PNG nor a PGM image");
    }
    sp_buffer_free(&bytes);
    if (status < 0) {
        free(image->shades);
        *image = (sp_image){0};
        return sp_fail_at(err, "%s", path);
    }
    return 0;
}
