/* page.c: writes a page that stands alone. */
#include "cli/replay/page.h"

#include <gnutls/crypto.h>

#include "common/memory.h"
#include "dashboard/files.h"

void sp_add_markup_text(sp_buffer *out, const char *text)
{
    for (; *text != '\0'; text++) {
        if (strchr("<>&\"'", *text) != NULL) {
            sp_buffer_printf(out, "&#%d;", *text);
        } else {
            sp_buffer_add(out, text, 1);
        }
    }
}

/* The policy allows the file by its hash, and so nothing else. */
static void add_permit(sp_buffer *out, const char *directive, const sp_embedded *file)
{
    unsigned char digest[32];
    gnutls_hash_fast(GNUTLS_DIG_SHA256, file->data, file->size, digest);
    gnutls_datum_t text = {0};
    gnutls_base64_encode2(&(gnutls_datum_t){digest, sizeof digest}, &text);
    sp_buffer_printf(out, "; %s 'sha256-%.*s'", directive, (int)text.size,
                     (const char *)sp_must(text.data));
    gnutls_free(text.data);
}

/* Without a "<", nothing in the data can end its element. */
static void add_data(sp_buffer *out, const json_t *data)
{
    sp_buffer text = {0};
    sp_json_write(&text, data);
    for (const char *rest = text.data; *rest != '\0';) {
        size_t plain = strcspn(rest, "<");
        sp_buffer_add(out, rest, plain);
        rest += plain;
        if (*rest == '<') {
            sp_buffer_puts(out, "\\u003c");
            rest++;
        }
    }
    sp_buffer_free(&text);
}

void sp_page_write(const char *title, json_t *data, const sp_recording *replays, size_t count,
                   sp_buffer *out)
{
    json_t *sides = json_array();
    for (size_t i = 0; i < count; i++) {
        sp_json_append(sides, sp_json_pack("{s:s,s:o}", "label", replays[i].drive.label, "trace",
                                           sp_recording_to_json(&replays[i])));
    }
    sp_json_set(data, "replays", sides);
    sp_json_set(data, "version", json_string(SP_VERSION));

    const sp_embedded *script = sp_embedded_find(sp_dashboard_files, "standalone.js");
    const sp_embedded *style = sp_embedded_find(sp_dashboard_files, "dashboard.css");
    sp_buffer_puts(out, "<!doctype html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n"
                        "<meta http-equiv=\"Content-Security-Policy\" "
                        "content=\"default-src 'none'; base-uri 'none'; form-action 'none'");
    add_permit(out, "script-src", script);
    add_permit(out, "style-src", style);
    sp_buffer_puts(out, "\">\n<meta name=\"viewport\" "
                        "content=\"width=device-width, initial-scale=1\">\n<title>");
    sp_add_markup_text(out, title);
    sp_buffer_printf(out,
                     " · steerpool</title>\n<style>%s</style>\n</head>\n<body>\n"
                     "<noscript>This page needs JavaScript.</noscript>\n"
                     "<script type=\"application/json\" id=\"data\">",
                     style->data);
    add_data(out, data);
    sp_buffer_printf(out, "</script>\n<script>%s</script>\n</body>\n</html>\n", script->data);
}
