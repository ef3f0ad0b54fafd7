/* replay.c: `steerpool replay`: drives one run, and writes it as a page, a picture or a table. */
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/resource.h>

#include "cli/command.h"
#include "cli/job_file.h"
#include "cli/output.h"
#include "cli/replay/channels.h"
#include "cli/replay/destination.h"
#include "cli/replay/page.h"
#include "cli/rules_argument.h"
#include "common/fitness.h"
#include "common/memory.h"
#include "common/random.h"

enum {
    MAX_STORED_BYTES = 4 * SP_MAX_JOB_BYTES, /* Its defaults have been filled in. */
    SERVER_CPU_S = 60,
};

typedef enum format {
    HTML,
    SVG,
    CSV,
    JSON,
    FORMATS
} format;

static const char *const format_names[FORMATS] = {"html", "svg", "csv", "json"};

static bool is_for_server(const sp_options *options)
{
    return sp_option_text(options, "for-server") != NULL;
}

static int choose_format(const sp_options *options, format *chosen, sp_error *err)
{
    const char *out = sp_option_text(options, "out");
    const char *given = is_for_server(options) ? "json" : sp_option_text(options, "format");
    if (out == NULL || *out == '\0') {
        return sp_fail(err, SP_EINPUT, "give --out FILE, ending in .html, .svg, .csv or .json");
    }
    if (strcmp(out, "-") == 0 && sp_option_text(options, "json") != NULL) {
        return sp_fail(err, SP_EINPUT, "--json and --out - both want the standard output");
    }
    const char *dot = strrchr(out, '.');
    const char *name = given != NULL ? given : dot != NULL ? dot + 1 : "";
    for (*chosen = 0; *chosen < FORMATS; (*chosen)++) {
        if (strcasecmp(name, format_names[*chosen]) == 0) {
            return 0;
        }
    }
    return given != NULL ? sp_fail(err, SP_EINPUT, "--format must be html, svg, csv or json")
                         : sp_fail(err, SP_EINPUT,
                                   "--out %s must end in .html, .svg, .csv or .json, or have "
                                   "--format beside it",
                                   out);
}

/* The server's job comes from a client, so no path in it is followed. The limit on CPU time ends
 * this process even if the server died before it could be asked for a signal. */
static int load_for_server(sp_job_file *file, sp_error *err)
{
    prctl(PR_SET_PDEATHSIG, SIGKILL);
    setrlimit(RLIMIT_CPU, &(struct rlimit){SERVER_CPU_S, SERVER_CPU_S});

    *file = (sp_job_file){0};
    sp_buffer text = {0};
    char block[1 << 14];
    for (size_t size = 1; size > 0 && text.size < MAX_STORED_BYTES;) {
        size = fread(block, 1, sizeof block, stdin);
        sp_buffer_add(&text, block, size);
    }
    int status = sp_json_parse(sp_buffer_text(&text), text.size, &file->given, err);
    sp_buffer_free(&text);
    if (status == 0 && (status = sp_job_read(file->given, &file->job, err)) < 0) {
        sp_job_file_free(file);
    }
    return status;
}

static int choose_physics(const sp_options *options, sp_drive *drive, sp_error *err)
{
    const sp_job *job = drive->job;
    const char *name = sp_option_text(options, "physics");
    if (job->physics == SP_PHYSICS_EXTERNAL) {
        return sp_fail(err, SP_EINPUT,
                       "%s has external physics, and an outside simulator sends no trace to replay",
                       job->name);
    }
    if (name != NULL && strcmp(name, sp_physics_names[SP_PHYSICS_KINEMATIC]) == 0) {
        drive->physics = SP_PHYSICS_KINEMATIC;
    } else if (name != NULL && strcmp(name, sp_physics_names[job->physics]) != 0) {
        return sp_fail(err, SP_EINPUT, "--physics must be kinematic, or the job's own");
    }
    return 0;
}

static int choose_rules(const sp_options *options, sp_drive *drive, sp_error *err)
{
    const char *rules = sp_option_text(options, "chromosome");
    const sp_controller *controller = &drive->job->controller;
    if (rules == NULL) {
        return 0;
    }
    return is_for_server(options) ? sp_chromosome_parse(controller, rules, &drive->rules, err)
                                  : sp_rules_argument(controller, rules, &drive->rules, err);
}

/* Moves the drive from the first run of its series to the worst. A failed run is the worst. */
static int find_worst(sp_drive *drive, sp_error *err)
{
    sp_sim *sim;
    if (sp_sim_open(drive->job, drive->physics, &sim, err) < 0) {
        return err->code;
    }
    uint64_t first_seed = drive->seed;
    double worst = -INFINITY;
    for (uint64_t run = 0; run < (uint64_t)drive->job->search.validation_runs; run++) {
        uint64_t seed = sp_run_seed(first_seed, run);
        sp_mileage totals;
        double fitness = sp_sim_drive_series(sim, &drive->rules, seed, 1, &totals, err) == 0
                             ? sp_run_fitness(drive->job, &totals)
                             : INFINITY;
        if (fitness > worst) {
            worst = fitness;
            drive->seed = seed;
        }
    }
    sim->close(sim);
    return 0;
}

static int choose_seed(const sp_options *options, sp_drive *drive, sp_error *err)
{
    const char *which = sp_option_text(options, "run");
    bool wants_worst = which != NULL && strcmp(which, "worst") == 0;
    long seed = (long)drive->job->seed;
    long run = 0;
    long run_seed = -1;
    if (sp_option_whole(options, "seed", 0, SP_JSON_MAX_WHOLE, &seed, err) ||
        sp_option_whole(options, "run-seed", 0, SP_JSON_MAX_WHOLE, &run_seed, err) ||
        (!wants_worst && sp_option_whole(options, "run", 0, 1000000000, &run, err))) {
        return err->code;
    }
    if (run_seed >= 0 && (which != NULL || sp_option_text(options, "seed") != NULL)) {
        return sp_fail(err, SP_EINPUT,
                       "--run-seed names one run, so it goes with neither --seed nor --run");
    }
    drive->seed = run_seed >= 0 ? (uint64_t)run_seed
                                : sp_run_seed(sp_held_out_seed((uint64_t)seed), (uint64_t)run);
    return wants_worst ? find_worst(drive, err) : 0;
}

static void render(format form, const sp_recording *runs, size_t count, sp_buffer *text)
{
    json_t *json = form == JSON ? sp_recording_to_json(runs) : json_object();
    if (form == HTML) {
        sp_page_write(runs->drive.job->name, json, runs, count, text);
    } else if (form == SVG) {
        sp_recordings_write_svg(runs, count, text);
    } else {
        sp_json_write(text, json);
        sp_buffer_puts(text, "\n");
    }
    json_decref(json);
}

/* What is looked at shows the baseline too. */
static int write_recorded(const sp_drive *drive, format form, sp_destination *out,
                          sp_mileage *totals, sp_error *err)
{
    const sp_job *job = drive->job;
    sp_drive baseline = {job, drive->physics, job->start, drive->seed, "Baseline"};
    size_t count = form == JSON || sp_chromosome_equal(&drive->rules, &job->start) ? 1 : 2;
    sp_recording runs[2] = {0};
    int status = sp_record(drive, &runs[count - 1], err);
    if (status == 0 && count == 2) {
        status = sp_record(&baseline, &runs[0], err);
    }
    if (status == 0) {
        sp_buffer text = {0};
        render(form, runs, count, &text);
        sp_destination_put(out, &text);
        *totals = runs[count - 1].totals;
    }
    sp_recording_free(&runs[0]);
    sp_recording_free(&runs[1]);
    return status;
}

static void tell(const sp_options *options, const sp_drive *drive, const sp_mileage *totals)
{
    const char *path = sp_option_text(options, "out");
    double fitness = totals->ending != SP_FAILED ? sp_run_fitness(drive->job, totals) : NAN;
    if (sp_option_text(options, "json") != NULL) {
        json_t *json =
            sp_json_pack("{s:o,s:s,s:I,s:s,s:o,s:o}", "out", sp_json_text(path), "chromosome",
                         sp_chromosome_digits(&drive->rules).text, "seed", (json_int_t)drive->seed,
                         "physics", sp_physics_names[drive->physics], "fitness",
                         sp_json_number(fitness), "totals", sp_mileage_to_json(totals));
        sp_print_json(json);
        json_decref(json);
    } else if (strcmp(path, "-") != 0) {
        printf("Wrote %s: fitness %s, %s, %s; it ended as %s.\n", path,
               sp_figure_decimal(fitness, 3).text, sp_figure_of(totals->arrivals, "arrival").text,
               sp_figure_of(totals->collisions, "collision").text, sp_ending_names[totals->ending]);
    }
}

static int replay(const sp_options *options, const sp_job *job, format form, sp_error *err)
{
    sp_drive drive = {job, job->physics, job->start, 0, NULL};
    sp_destination out;
    if (choose_physics(options, &drive, err) || choose_rules(options, &drive, err) ||
        choose_seed(options, &drive, err) ||
        sp_destination_open(&out, sp_option_text(options, "out"), err)) {
        return err->code;
    }
    drive.label = sp_chromosome_equal(&drive.rules, &job->start) ? "Baseline" : "Given rules";
    sp_mileage totals = {0};
    int status = form == CSV ? sp_drive_write_csv(&drive, out.file, &totals, err)
                             : write_recorded(&drive, form, &out, &totals, err);
    status = sp_destination_close(&out, status, err);
    if (status == 0) {
        tell(options, &drive, &totals);
    }
    return status;
}

static int run(const sp_options *options, sp_error *err)
{
    format form = HTML;
    sp_job_file file;
    if (choose_format(options, &form, err) < 0 ||
        (is_for_server(options) ? load_for_server(&file, err)
                                : sp_job_file_load(options->arguments[0], options, &file, err))) {
        return err->code;
    }
    if (!is_for_server(options)) {
        sp_job_tell_scale(file.job);
    }
    int status = replay(options, file.job, form, err);
    sp_job_file_free(&file);
    return status;
}

static const sp_option replay_options[] = {
    {"out", "FILE", "a .html page, a .svg of the paths, or a .csv or .json trace; - is stdout"},
    {"format", "F", "html, svg, csv or json (default: by the ending of FILE)"},
    {"chromosome", "RULES", "digits or a file (default: the job's start)"},
    {"seed", "S", "draw the runs from this seed, as `evaluate` does (default: the job's)"},
    {"run", "N", "which of them, from 0, or `worst` of the job's validation.runs (default 0)"},
    {"run-seed", "S", "instead, one run's own seed, from a mileage log or the dashboard"},
    {"physics", "P", "kinematic drives an ODE vehicle's twin (default: the job's)"},
    SP_OPTION_SET,
    {"for-server", NULL, "as the server runs it: a stored job on stdin, and no file read"},
    SP_OPTION_JSON,
    {0},
};

const sp_subcommand sp_replay_command = {
    .name = "replay",
    .summary = "drive one run, and write it as a page, a picture or a table",
    .topic = SP_TOPIC_RULES,
    .usage =
        {
            .command = "steerpool replay",
            .arguments = "JOB",
            .about = "Drives one run, with no server. A page or a picture shows the job's baseline "
                     "on the\nsame seed too. The page needs nothing but a browser.",
            .min_arguments = 1,
            .max_arguments = 1,
            .options = replay_options,
        },
    .run = run,
};
