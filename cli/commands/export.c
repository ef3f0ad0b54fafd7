/* export.c: `steerpool export`: writes a rule base in another format. */
#include "cli/command.h"
#include "cli/rules_argument.h"

#define FORMATS "text, json, csv, triples, c, csharp, fll, fcl or fis"

static int run(const sp_options *options, sp_error *err)
{
    const char *name = sp_option_text(options, "format");
    if (name == NULL) {
        return sp_fail(err, SP_EINPUT, "--format is needed: " FORMATS);
    }
    const sp_rules_format *format = sp_rules_format_named(name, err);
    if (format == NULL) {
        return sp_fail_at(err, "--format");
    }
    sp_rule_base base;
    int status = sp_rule_bases_load(options, &base, 1, err);
    if (status == 0) {
        sp_buffer out = {0};
        format->write(&base.controller, &base.rules, &base.source, &out);
        fputs(sp_buffer_text(&out), stdout);
        sp_buffer_free(&out);
    }
    sp_rule_bases_free(&base, 1);
    return status;
}

static const sp_option options[] = {
    {"format", "F", FORMATS},
    SP_OPTION_CONTROLLER,
    {0},
};

const sp_subcommand sp_export_command = {
    .name = "export",
    .summary = "write a rule base as C, C#, a spreadsheet, or for a fuzzy toolbox",
    .topic = SP_TOPIC_RULES,
    .usage = {"steerpool export", "RULES --format F",
              "Writes a rule base to standard output. RULES is its digits, or a file of digits,\n"
              "triples, csv or json.",
              1, 1, options},
    .run = run,
};
