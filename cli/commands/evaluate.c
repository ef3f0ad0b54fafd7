/* evaluate.c: `steerpool evaluate`: scores one rule base, in this process. */
#include "cli/command.h"
#include "cli/job_file.h"
#include "cli/output.h"
#include "cli/rules_argument.h"
#include "cli/series.h"
#include "cli/status_text.h"

static void print_score(const sp_series *series, const json_t *score)
{
    sp_buffer text = {0};
    sp_buffer_printf(&text, "chromosome %s, over %s on %s physics\n\n",
                     sp_json_text_at(score, "chromosome"), sp_figure_of(series->runs, "run").text,
                     sp_physics_names[series->job->physics]);
    sp_add_scores(&text, &series->job->name, &score, 1);
    sp_print(&text);
}

static int evaluate(const sp_options *options, const sp_job *job, sp_error *err)
{
    const char *given = sp_option_text(options, "chromosome");
    sp_chromosome rules = job->start;
    sp_series series;
    sp_score score;
    if ((given != NULL && sp_rules_argument(&job->controller, given, &rules, err) < 0) ||
        sp_series_read(&series, options, job, 1, err) < 0 ||
        sp_series_score(&series, &rules, &score, err) < 0) {
        return err->code;
    }
    json_t *json = sp_score_to_json(&score, &rules, job->physics);
    if (sp_option_text(options, "json") != NULL) {
        sp_print_json(json);
    } else {
        print_score(&series, json);
    }
    json_decref(json);
    return 0;
}

static int run(const sp_options *options, sp_error *err)
{
    sp_job_file file;
    if (sp_job_file_load(options->arguments[0], options, &file, err) < 0) {
        return err->code;
    }
    sp_job_tell_scale(file.job);
    int status = evaluate(options, file.job, err);
    sp_job_file_free(&file);
    return status;
}

const sp_subcommand sp_evaluate_command = {
    .name = "evaluate",
    .summary = "score a rule base on a job's vehicle and course",
    .topic = SP_TOPIC_RULES,
    .usage =
        {
            .command = "steerpool evaluate",
            .arguments = "JOB",
            .about = "Scores a rule base, with no server. By default it drives the job's held-out "
                     "runs,\nand so repeats the figures of its baseline or champion. Lower fitness "
                     "is better.",
            .min_arguments = 1,
            .max_arguments = 1,
            .options =
                (const sp_option[]){
                    {"chromosome", "RULES", "digits or a file (default: the job's start)"},
                    SP_OPTIONS_SERIES,
                    SP_OPTION_SET,
                    SP_OPTION_JSON,
                    {0},
                },
        },
    .run = run,
};
