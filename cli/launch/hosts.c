/* hosts.c: reads lists of hosts. */
#include "cli/launch/hosts.h"

#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "common/job.h"
#include "common/memory.h"
#include "common/text.h"
#include "os/file.h"

#define DIGITS "0123456789"
#define NO_BREAK_SPACE "\xc2\xa0"

enum {
    MAX_FILE_BYTES = 1 << 20,
    MAX_PATTERN_BYTES = 1000,
    MAX_RANGE_DIGITS = 9,
};

/* One pattern on its way to becoming hosts. */
typedef struct expansion {
    sp_hosts *hosts;
    sp_buffer word; /* The part of one host that has been settled. */
    size_t words;
    sp_error *err;
} expansion;

const char *sp_host_name(const sp_host *host)
{
    return host->label + (host->user[0] != '\0' ? strlen(host->user) + 1 : 0);
}

/* Nothing may start with a dash, which ssh would take for an option. */
static bool parse_host(const char *word, sp_host *host)
{
    const char *at = strrchr(word, '@');
    size_t user_size = at != NULL ? (size_t)(at - word) : 0;
    const char *name = at != NULL ? at + 1 : word;
    bool good =
        user_size < sizeof host->user && at != word && *word != '-' && strlen(name) <= SP_MAX_NAME;
    for (size_t i = 0; good && i < user_size; i++) {
        host->user[i] = word[i];
        good = isalnum((unsigned char)word[i]) || strchr("._-@", word[i]) != NULL;
    }
    sp_error ignored;
    if (!good || sp_address_parse(name, 0, &host->address, &ignored) < 0) {
        return false;
    }
    snprintf(host->label, sizeof host->label, "%s", word);
    return strchr("-.", host->address.host[0]) == NULL;
}

static int add_host(expansion *e)
{
    sp_hosts *hosts = e->hosts;
    sp_host host = {0};
    if (!parse_host(sp_buffer_text(&e->word), &host)) {
        return sp_fail(e->err, SP_EINPUT, "\"%.120s\" is not [USER@]HOST[:PORT]",
                       sp_buffer_text(&e->word));
    }
    if (++e->words > SP_MAX_HOSTS) {
        return sp_fail(e->err, SP_EINPUT, "more than %d hosts", SP_MAX_HOSTS);
    }
    if (json_object_get(hosts->kept, host.label) == NULL) {
        sp_json_set(hosts->kept, host.label, json_null());
        hosts->items[hosts->count++] = host;
    }
    return 0;
}

/* Reads a number and moves past it; -1 if there is none. */
static long take_number(const char **at)
{
    size_t digits = strspn(*at, DIGITS);
    long number = digits >= 1 && digits <= MAX_RANGE_DIGITS ? strtol(*at, NULL, 10) : -1;
    *at += digits;
    return number;
}

static int expand(expansion *e, const char *rest);

/* A number is as wide as the first of its range, so that 01-40 keeps its zeros. */
static int expand_ranges(expansion *e, const char *open, const char *close)
{
    size_t settled = e->word.size;
    for (const char *at = open; at != close;) {
        int width = (int)strspn(++at, DIGITS);
        long first = take_number(&at);
        long last = first;
        if (*at == '-') {
            at++;
            last = take_number(&at);
        }
        if (first < 0 || last < first || (*at != ',' && at != close)) {
            return sp_fail(e->err, SP_EINPUT, "%.*s is no range such as [01-40] or [1-3,7]",
                           (int)(close + 1 - open), open);
        }
        for (long number = first; number <= last; number++) {
            sp_buffer_truncate(&e->word, settled);
            sp_buffer_printf(&e->word, "%0*ld", width, number);
            if (expand(e, close + 1) < 0) {
                return e->err->code;
            }
        }
    }
    return 0;
}

/* Brackets with a colon in them hold an IPv6 address. */
static int expand(expansion *e, const char *rest)
{
    for (const char *open = rest; (open = strchr(open, '[')) != NULL; open++) {
        const char *close = open + strcspn(open, ":]");
        if (*close == ']') {
            sp_buffer_add(&e->word, rest, (size_t)(open - rest));
            return expand_ranges(e, open, close);
        }
    }
    sp_buffer_puts(&e->word, rest);
    return add_host(e);
}

int sp_hosts_add(sp_hosts *hosts, const char *pattern, sp_error *err)
{
    if (strlen(pattern) > MAX_PATTERN_BYTES) {
        return sp_fail(err, SP_EINPUT, "a pattern of more than %d bytes", MAX_PATTERN_BYTES);
    }
    if (hosts->kept == NULL) {
        hosts->kept = sp_must(json_object());
        hosts->items =
            sp_alloc(SP_MAX_HOSTS, sizeof *hosts->items); /* Untouched pages cost nothing. */
    }
    expansion e = {.hosts = hosts, .words = hosts->count, .err = err};
    int status = expand(&e, pattern);
    sp_buffer_free(&e.word);
    return status;
}

/* Also drops the quotes and empty cells that a spreadsheet puts around a column. */
static char *trim(char *line)
{
    static const char padding[] = " \t,;\"";
    for (char *space = line; (space = strstr(space, NO_BREAK_SPACE)) != NULL;) {
        memset(space, ' ', strlen(NO_BREAK_SPACE));
    }
    line[strcspn(line, "#")] = '\0';
    for (size_t end = strlen(line); end > 0 && strchr(padding, line[end - 1]) != NULL; end--) {
        line[end - 1] = '\0';
    }
    return line + strspn(line, padding);
}

static int add_lines(sp_hosts *hosts, char *text, sp_error *err)
{
    for (int number = 1; text != NULL; number++) {
        const char *pattern = trim(strsep(&text, "\n"));
        if (strpbrk(pattern, " \t") != NULL) {
            return sp_fail(err, SP_EINPUT,
                           "line %d: \"%.120s\" is more than one host; write one a line", number,
                           pattern);
        }
        if (*pattern != '\0' && sp_hosts_add(hosts, pattern, err) < 0) {
            return sp_fail_at(err, "line %d", number);
        }
    }
    return hosts->count > 0 ? 0 : sp_fail(err, SP_EINPUT, "it names no host");
}

int sp_hosts_load(sp_hosts *hosts, const char *path, sp_error *err)
{
    sp_buffer bytes = {0};
    sp_buffer text = {0};
    int status =
        sp_file_read(strcmp(path, "-") == 0 ? "/dev/stdin" : path, MAX_FILE_BYTES, &bytes, err);
    if (status == 0 && (sp_text_decode(sp_buffer_text(&bytes), bytes.size, &text, err) < 0 ||
                        add_lines(hosts, text.data, err) < 0)) {
        status = sp_fail_at(err, "%s", path);
    }
    sp_buffer_free(&bytes);
    sp_buffer_free(&text);
    return status;
}

void sp_hosts_free(sp_hosts *hosts)
{
    free(hosts->items);
    json_decref(hosts->kept);
    *hosts = (sp_hosts){0};
}
