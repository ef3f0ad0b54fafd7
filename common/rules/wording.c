/* wording.c: numbers and provenance, as every writer gives them. */
#include <ctype.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "common/rules/forms.h"
#include "common/text.h"

sp_number_text sp_number_in_full(double number)
{
    sp_number_text written;
    for (int decimals = 1; decimals <= 24; decimals++) {
        snprintf(written.text, sizeof written.text, "%.*f", decimals, number);
        if (strtod(written.text, NULL) == number) {
            break;
        }
    }
    return written;
}

static void describe_score(const sp_rules_source *source, sp_buffer *out)
{
    double standard_error = sp_json_number_at(source->score, "stderr");
    sp_buffer_printf(out, "fitness %.3f", sp_json_number_at(source->score, "fitness"));
    if (isfinite(standard_error)) {
        sp_buffer_printf(out, " +/- %.3f", standard_error);
    }
    long long runs = sp_json_whole_at(source->score, "runs");
    sp_buffer_printf(out, " over %lld run%s (%s)", runs, runs == 1 ? "" : "s",
                     source->validated ? "validated" : "not validated");
}

static bool has_fitness(const sp_rules_source *source)
{
    return source != NULL && isfinite(sp_json_number_at(source->score, "fitness"));
}

void sp_describe_source(const sp_rules_source *source, sp_buffer *out)
{
    if (source != NULL && source->job != NULL) {
        char name[256];
        sp_text_copy(name, sizeof name, source->job);
        sp_buffer_printf(out, "job \"%s\"%s", name, has_fitness(source) ? ", " : "");
    }
    if (has_fitness(source)) {
        describe_score(source, out);
    }
}

/* Other tools' parsers find comment marks, trigraphs and line ends in the oddest places, so all
 * but a few harmless characters are percent-encoded. */
static void add_inert(const char *name, sp_buffer *out)
{
    for (const unsigned char *at = (const unsigned char *)name; *at != '\0'; at++) {
        bool harmless = (*at < 0x80 && isalnum(*at)) || strchr(" -_.,+", *at) != NULL;
        sp_buffer_printf(out, harmless ? "%c" : "%%%02X", *at);
    }
}

void sp_write_heading(const sp_controller *controller, const sp_chromosome *rules,
                      const sp_rules_source *source, const char *prefix, sp_buffer *out)
{
    sp_buffer_printf(out, "%sA steerpool rule base for controller \"", prefix);
    add_inert(controller->name, out);
    sp_buffer_printf(out, "\".\n%sChromosome %s.\n", prefix, sp_chromosome_digits(rules).text);
    if (source != NULL && source->job != NULL) {
        sp_buffer_printf(out, "%sFrom job \"", prefix);
        add_inert(source->job, out);
        sp_buffer_puts(out, "\".\n");
    }
    if (has_fitness(source)) {
        sp_buffer_printf(out, "%sScored ", prefix);
        describe_score(source, out);
        sp_buffer_puts(out, ".\n");
    }
}
