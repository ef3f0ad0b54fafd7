/* slurm.c: submits, counts and cancels an array job of workers. */
#include "cli/launch/slurm.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "cli/interrupt.h"
#include "cli/output.h"
#include "cli/process.h"
#include "common/memory.h"
#include "common/text.h"
#include "os/clock.h"
#include "os/file.h"

#define JOIN_FILE "slurm.join"
#define ONLY_PRINTED_FILE "slurm.printed" /* Is there until `up` itself submits a job. */
#define IDLE_EXIT_S "300"
#define CANCEL_PATIENCE_S 60.0

typedef struct flag {
    char text[48];
} flag;

static flag name_flag(const sp_launch *launch)
{
    flag name;
    snprintf(name.text, sizeof name.text, "--name=steerpool-%s", launch->coordinator.key);
    return name;
}

static flag user_flag(void)
{
    flag user;
    snprintf(user.text, sizeof user.text, "--user=%u", getuid());
    return user;
}

static sp_path file_of(const sp_launch *launch, const char *name)
{
    return sp_path_in(launch->ledger.folder.text, name);
}

bool sp_slurm_is_used(const sp_ledger *ledger)
{
    return access(sp_path_in(ledger->folder.text, JOIN_FILE).text, F_OK) == 0;
}

static int count_tasks(const sp_launch *launch, long *count, sp_error *err)
{
    flag name = name_flag(launch);
    flag user = user_flag();
    const char *const argv[] = {"squeue",  "--noheader", "--array", "--format=%i",
                                name.text, user.text,    NULL};
    sp_buffer lines = {0};
    int status = sp_process_run(argv, NULL, &lines, err);
    *count = 0;
    for (size_t i = 0; i < lines.size; i++) {
        *count += lines.data[i] == '\n';
    }
    sp_buffer_free(&lines);
    return status;
}

/* A script is often printed on a machine that has no Slurm, which is then no failure. */
static int count_tasks_if_able(const sp_launch *launch, long *count, sp_error *err)
{
    int status = count_tasks(launch, count, err);
    if (status < 0 && sp_interrupted() == 0 &&
        access(file_of(launch, ONLY_PRINTED_FILE).text, F_OK) == 0) {
        fprintf(stderr, "If the printed script was submitted, see to its job there: %s\n",
                err->message);
        *count = 0;
        return 0;
    }
    return status;
}

/* The user's own come last, and so prevail. */
static int add_directives(const sp_launch *launch, long count, sp_buffer *script, sp_error *err)
{
    const char *folder = launch->ledger.folder.text;
    if (!sp_text_is_plain(folder) || strpbrk(folder, "\"\\%:;$") != NULL) {
        return sp_fail(err, SP_EINPUT, "Slurm's jobs cannot use the path %s; set XDG_STATE_HOME",
                       folder);
    }
    long cores = 1;
    sp_option_whole(launch->options, "slots", 1, LONG_MAX, &cores, err);
    sp_buffer_printf(script,
                     "#SBATCH --job-name=steerpool-%s\n"
                     "#SBATCH --array=1-%ld\n"
                     "#SBATCH --ntasks=1\n"
                     "#SBATCH --cpus-per-task=%ld\n"
                     "#SBATCH --requeue\n"
                     "#SBATCH --open-mode=append\n"
                     "#SBATCH --output=\"%s/slurm-%%A_%%a.log\"\n",
                     launch->coordinator.key, count, cores, folder);
    int cursor = 0;
    for (const char *own; (own = sp_option_next(launch->options, "sbatch", &cursor)) != NULL;) {
        if (own[0] != '-' || !sp_text_is_plain(own)) {
            return sp_fail(err, SP_EINPUT,
                           "--sbatch takes an option of sbatch on one line, as in "
                           "--sbatch=--time=8:00:00");
        }
        sp_buffer_printf(script, "#SBATCH %s\n", own);
    }
    return 0;
}

static void add_command(const sp_launch *launch, sp_buffer *script)
{
    sp_buffer_puts(script, "\nfiles=");
    sp_add_shell_word(script, launch->bundle.folder.text);
    sp_buffer_puts(script,
                   "\n# With exec, Slurm's SIGTERM reaches the worker, which hands in its runs.\n"
                   "exec \"$files/" SP_BUNDLE_LOADER "\" --library-path \"$files\" "
                   "\"$files/" SP_BUNDLE_WORKER "\" \\\n"
                   "    --name \"slurm-${SLURM_ARRAY_JOB_ID}_$SLURM_ARRAY_TASK_ID\" \\\n"
                   "    --join-file ");
    sp_add_shell_word(script, file_of(launch, JOIN_FILE).text);
    if (sp_option_text(launch->options, "idle-exit-s") == NULL) {
        sp_buffer_puts(script, " --idle-exit-s " IDLE_EXIT_S);
    }
    sp_launch_add_worker_options(launch, script);
    sp_buffer_puts(script, "\n");
}

/* Slurm keeps a job's script, and shows it to others, so the token lies in a file of its own. */
static int prepare(const sp_launch *launch, long count, sp_buffer *script, sp_error *err)
{
    sp_buffer_puts(script, "#!/bin/sh\n");
    if (add_directives(launch, count, script, err) < 0) {
        return err->code;
    }
    add_command(launch, script);
    sp_buffer join = {0};
    sp_join_format(&launch->coordinator.afar, &join);
    int status = sp_file_replace(file_of(launch, JOIN_FILE).text, join.data, join.size, 0600, err);
    sp_buffer_free(&join);
    return status;
}

static int print_script(sp_launch *launch, long count, sp_error *err)
{
    if (!sp_slurm_is_used(&launch->ledger) &&
        sp_file_replace(file_of(launch, ONLY_PRINTED_FILE).text, "", 0, 0600, err) < 0) {
        return err->code;
    }
    sp_buffer script = {0};
    int status = prepare(launch, count, &script, err);
    if (status == 0 && launch->report != NULL) {
        json_t *slurm = json_pack("{s:s}", "script", script.data);
        status = json_object_set_new(launch->report, "slurm", slurm) == 0
                     ? 0
                     : sp_fail(err, SP_EINPUT, "an option is not UTF-8, which JSON must be");
    } else if (status == 0) {
        fputs(script.data, stdout);
    }
    sp_buffer_free(&script);
    return status;
}

static int submit(const sp_launch *launch, long count, long *job, sp_error *err)
{
    sp_buffer script = {0};
    sp_buffer answer = {0};
    int status = prepare(launch, count, &script, err);
    if (status == 0) {
        unlink(file_of(launch, ONLY_PRINTED_FILE).text);
        status = sp_process_run((const char *const[]){"sbatch", "--parsable", NULL}, &script,
                                &answer, err);
    }
    *job = strtol(sp_buffer_text(&answer), NULL, 10);
    sp_buffer_free(&script);
    sp_buffer_free(&answer);
    return status;
}

int sp_slurm_up(sp_launch *launch, long count, sp_error *err)
{
    if (sp_coordinator_is_on_loopback(&launch->coordinator)) {
        fputs("The coordinator is on loopback, where only a node on its own machine can reach it; "
              "see --listen.\n",
              stderr);
    }
    if (sp_option_text(launch->options, "print-script") != NULL) {
        return print_script(launch, count, err);
    }
    long queued;
    long job = 0;
    if (count_tasks(launch, &queued, err) < 0 ||
        (queued < count && submit(launch, count - queued, &job, err) < 0)) {
        return err->code;
    }
    long submitted = SP_MAX(count - queued, 0);
    if (launch->report != NULL) {
        sp_json_set(launch->report, "slurm",
                    sp_json_pack("{s:o,s:I,s:I}", "job", job > 0 ? json_integer(job) : json_null(),
                                 "submitted", (json_int_t)submitted, "queued_before",
                                 (json_int_t)queued));
        return 0;
    }
    if (queued > 0) {
        printf("Slurm has %s for this coordinator already.\n", sp_figure_of(queued, "worker").text);
    }
    if (submitted > 0) {
        printf("Submitted %s as Slurm job %ld. Logs go to %s.\n",
               sp_figure_of(submitted, "worker").text, job, launch->ledger.folder.text);
    }
    return 0;
}

int sp_slurm_cancel(sp_launch *launch, sp_error *err)
{
    flag name = name_flag(launch);
    flag user = user_flag();
    long queued;
    const char *const scancel[] = {"scancel", name.text, user.text, NULL};
    if (count_tasks_if_able(launch, &queued, err) < 0 ||
        (queued > 0 && sp_process_run(scancel, NULL, NULL, err) < 0)) {
        return err->code;
    }
    double deadline_s = sp_clock_s() + CANCEL_PATIENCE_S;
    for (long left = queued; left > 0;) {
        if (sp_clock_s() > deadline_s) {
            return sp_fail(err, SP_EUNAVAILABLE, "Slurm has not yet ended %s; try again later",
                           sp_figure_of(left, "cancelled worker").text);
        }
        if (sp_nap(0.5, err) < 0 || count_tasks(launch, &left, err) < 0) {
            return err->code;
        }
    }
    if (launch->action == SP_ACTION_DOWN) {
        unlink(file_of(launch, JOIN_FILE).text);
    }
    if (launch->report != NULL) {
        sp_json_set(launch->report, "slurm",
                    sp_json_pack("{s:I}", "cancelled", (json_int_t)queued));
    } else {
        printf("Cancelled %s in Slurm.\n", sp_figure_of(queued, "worker").text);
    }
    return 0;
}

int sp_slurm_list(sp_launch *launch, sp_error *err)
{
    long queued;
    if (count_tasks_if_able(launch, &queued, err) < 0) {
        return err->code;
    }
    if (launch->report != NULL) {
        sp_json_set(launch->report, "slurm", sp_json_pack("{s:I}", "queued", (json_int_t)queued));
    } else {
        printf("Slurm has %s for this coordinator.\n", sp_figure_of(queued, "worker").text);
    }
    return 0;
}
