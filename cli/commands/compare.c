/* compare.c: `steerpool compare`: scores two rule bases on the same runs. */
#include <math.h>
#include <string.h>

#include "cli/command.h"
#include "cli/job_file.h"
#include "cli/output.h"
#include "cli/rules_argument.h"
#include "cli/series.h"
#include "cli/statistics.h"
#include "cli/status_text.h"

static const char *const labels[2] = {"A", "B"};

static int read_rules(const sp_options *options, const sp_job *job, sp_chromosome rules[2],
                      sp_error *err)
{
    for (int i = 0; i < 2; i++) {
        const char *argument = options->arguments[1 + i];
        rules[i] = job->start;
        if (strcmp(argument, "start") != 0 &&
            sp_rules_argument(&job->controller, argument, &rules[i], err) < 0) {
            return sp_fail_at(err, "%s", labels[i]);
        }
    }
    return 0;
}

static json_t *describe(const sp_job *job, const sp_chromosome rules[2], const sp_duel *duel)
{
    const sp_score *gap = &duel->difference;
    sp_estimate estimate = sp_mean_estimate(gap->fitness, gap->standard_error, gap->runs);
    json_t *difference = sp_estimate_to_json(estimate, "fitness");
    sp_json_set(difference, "stderr", sp_json_number(gap->standard_error));
    const char *better = estimate.low > 0 ? "a" : estimate.high < 0 ? "b" : NULL;
    return sp_json_pack(
        "{s:o,s:o,s:o,s:f,s:o,s:o,s:{s:I,s:I}}", "a",
        sp_score_to_json(&duel->scores[0], &rules[0], job->physics), "b",
        sp_score_to_json(&duel->scores[1], &rules[1], job->physics), "difference", difference,
        "confidence", SP_CONFIDENCE, "p_value",
        sp_json_number(sp_mean_p_value(gap->fitness, gap->standard_error, gap->runs)), "better",
        sp_json_text(better), "wins", "a", (json_int_t)duel->wins[0], "b",
        (json_int_t)duel->wins[1]);
}

static void add_verdict(sp_buffer *text, const json_t *result, const sp_duel *duel)
{
    const char *better = sp_json_text_at(result, "better");
    if (*better != '\0') {
        sp_buffer_printf(text, "%s is better, by more than noise.\n", labels[*better == 'b']);
    } else if (duel->wins[0] + duel->wins[1] == 0) {
        sp_buffer_puts(text, "They scored the same in every run.\n");
    } else {
        sp_buffer_puts(text, "That is within noise. Four times the --runs halve the interval.\n");
    }
}

static void print_result(const json_t *result, const sp_duel *duel)
{
    const json_t *scores[] = {json_object_get(result, "a"), json_object_get(result, "b")};
    const json_t *difference = json_object_get(result, "difference");
    double error = duel->difference.standard_error;
    int decimals = error > 0 ? (int)fmin(fmax(ceil(-log10(error)) + 1, 3), 9) : 3;
    sp_buffer text = {0};
    sp_add_scores(&text, labels, scores, 2);
    sp_buffer_printf(&text, "\nBoth drove the same %s: A did better in %s, and B in %s.\n",
                     sp_figure_of(duel->difference.runs, "run").text,
                     sp_figure_count(duel->wins[0]).text, sp_figure_count(duel->wins[1]).text);
    sp_buffer_printf(
        &text, "B less A is %+.*f, with a %.0f%% interval of %+.*f to %+.*f. Lower is better.\n",
        decimals, duel->difference.fitness, 100 * SP_CONFIDENCE, decimals,
        sp_json_number_at(difference, "low"), decimals, sp_json_number_at(difference, "high"));
    add_verdict(&text, result, duel);
    sp_print(&text);
}

static int compare(const sp_options *options, const sp_job *job, sp_error *err)
{
    sp_chromosome rules[2];
    sp_series series;
    sp_duel duel;
    if (read_rules(options, job, rules, err) < 0 ||
        sp_series_read(&series, options, job, 2, err) < 0 ||
        sp_series_compare(&series, rules, &duel, err) < 0) {
        return err->code;
    }
    json_t *result = describe(job, rules, &duel);
    if (sp_option_text(options, "json") != NULL) {
        sp_print_json(result);
    } else {
        print_result(result, &duel);
    }
    json_decref(result);
    return 0;
}

static int run(const sp_options *options, sp_error *err)
{
    sp_job_file file;
    if (sp_job_file_load(options->arguments[0], options, &file, err) < 0) {
        return err->code;
    }
    sp_job_tell_scale(file.job);
    int status = compare(options, file.job, err);
    sp_job_file_free(&file);
    return status;
}

static const sp_option compare_options[] = {SP_OPTIONS_SERIES, SP_OPTION_SET, SP_OPTION_JSON, {0}};

const sp_subcommand sp_compare_command = {
    .name = "compare",
    .summary = "tell whether one rule base drives better than another",
    .topic = SP_TOPIC_RULES,
    .usage =
        {
            .command = "steerpool compare",
            .arguments = "JOB A B",
            .about =
                "Scores two rule bases on the same held-out runs, with no server, and says "
                "whether\n"
                "they differ by more than noise. Each is digits, a file, or `start` for the job's.",
            .min_arguments = 3,
            .max_arguments = 3,
            .options = compare_options,
        },
    .run = run,
};
