/* crew.c: starts train's workers, and starts them again when they are killed. */
#include "cli/train/crew.h"

#include <poll.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>

#include "cli/job_file.h"
#include "common/memory.h"
#include "os/clock.h"
#include "os/cores.h"

#define RESTART_S 0.2  /* The least time between two starts of one worker. */
#define HEALTHY_S 10.0 /* One that has lived this long is forgiven its earlier crashes. */

enum {
    MAX_WORKERS = 1024,
    MAX_CRASHES = 5
};

struct sp_hand {
    sp_daemon child;
    double started_s; /* 0 before the first start. */
    int crashes;
};

int sp_crew_read(sp_crew *crew, const sp_options *options, const sp_job *job, const char *folder,
                 sp_error *err)
{
    *crew = (sp_crew){.size = SP_MIN(sp_usable_cores(), MAX_WORKERS),
                      .folder = folder,
                      .job = job->name,
                      .command = sp_option_text(options, "exec"),
                      .run_timeout_s = sp_option_text(options, "run-timeout-s")};
    if (job->physics == SP_PHYSICS_EXTERNAL && crew->command == NULL &&
        sp_option_text(options, "listen") != NULL) {
        crew->size = 0; /* The simulator is elsewhere. */
    }
    double timeout_s = 0;
    if (sp_option_whole(options, "workers", 0, MAX_WORKERS, &crew->size, err) < 0 ||
        sp_option_number(options, "run-timeout-s", 0.01, 1e6, &timeout_s, err) < 0) {
        return err->code;
    }
    if (sp_job_check_exec(job, crew->command, crew->size > 0, err) < 0) {
        return crew->command != NULL
                   ? err->code
                   : sp_fail(err, SP_EINPUT, "%s, or --workers 0 to wait for one that connects",
                             err->message);
    }
    const char *offered = sp_option_text(options, "simulator");
    if (offered != NULL && (job->simulator == NULL || strcmp(offered, job->simulator) != 0)) {
        return sp_fail(err, SP_EINPUT, "--simulator is \"%s\", but the job's \"simulator\" is %s",
                       offered, job->simulator != NULL ? job->simulator : "not set");
    }
    crew->simulator = crew->command != NULL ? job->simulator : NULL;
    return 0;
}

static int start(const sp_crew *crew, sp_hand *hand, const sp_join *server, sp_error *err)
{
    const char *argv[16] = {"steerpool-worker", "--slots", "1", "--job", crew->job};
    size_t count = 5;
    const char *const optional[][2] = {{"--exec", crew->command},
                                       {"--simulator", crew->simulator},
                                       {"--run-timeout-s", crew->run_timeout_s}};
    for (size_t i = 0; i < SP_COUNT(optional); i++) {
        if (optional[i][1] != NULL) {
            argv[count++] = optional[i][0];
            argv[count++] = optional[i][1];
        }
    }
    if (server->fingerprint[0] == '\0') {
        argv[count] = "--no-tls";
    }
    snprintf(hand->child.log_path, sizeof hand->child.log_path, "%s/worker-%td.log", crew->folder,
             hand - crew->hands + 1);
    hand->started_s = sp_clock_s();
    return sp_daemon_start(&hand->child, argv, crew->join.data, err);
}

/* A worker that fails by its own choice has a reason, and would only fail again. */
static int judge_end(sp_hand *hand, sp_error *err)
{
    bool failed = !sp_daemon_was_ended_from_outside(&hand->child);
    bool gave_up = failed && WIFEXITED(hand->child.wait_status);
    hand->crashes = sp_clock_s() - hand->started_s < HEALTHY_S ? hand->crashes + failed : 0;
    return gave_up || hand->crashes >= MAX_CRASHES
               ? sp_daemon_explain_end(&hand->child, "a worker", err)
               : 0;
}

static void follow_server(sp_crew *crew, const sp_join *server)
{
    sp_buffer join = {0};
    sp_join_format(server, &join);
    if (strcmp(join.data, sp_buffer_text(&crew->join)) != 0) {
        sp_crew_close(crew, 0);
        crew->hands = sp_alloc((size_t)crew->size, sizeof *crew->hands);
        sp_buffer_puts(&crew->join, join.data);
    }
    sp_buffer_free(&join);
}

int sp_crew_tend(sp_crew *crew, const sp_join *server, sp_error *err)
{
    follow_server(crew, server);
    for (sp_hand *hand = crew->hands; hand < crew->hands + crew->size; hand++) {
        bool is_new = hand->started_s == 0;
        if (sp_daemon_is_running(&hand->child) ||
            (!is_new && sp_clock_s() - hand->started_s < RESTART_S)) {
            continue;
        }
        if ((!is_new && judge_end(hand, err) < 0) || start(crew, hand, server, err) < 0) {
            return err->code;
        }
    }
    return 0;
}

void sp_crew_dismiss(const sp_crew *crew)
{
    for (long i = 0; crew->hands != NULL && i < crew->size; i++) {
        sp_daemon_signal(&crew->hands[i].child, SIGTERM);
    }
}

void sp_crew_wait(sp_crew *crew, double deadline_s)
{
    for (long i = 0; crew->hands != NULL && i < crew->size; i++) {
        while (sp_daemon_is_running(&crew->hands[i].child) && sp_clock_s() < deadline_s) {
            poll(NULL, 0, 1);
        }
    }
}

void sp_crew_close(sp_crew *crew, double deadline_s)
{
    for (long i = 0; crew->hands != NULL && i < crew->size; i++) {
        sp_daemon_finish(&crew->hands[i].child, deadline_s);
    }
    free(crew->hands);
    crew->hands = NULL;
    sp_buffer_free(&crew->join);
}
