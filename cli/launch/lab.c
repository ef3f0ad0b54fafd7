/* lab.c: runs host.sh on many hosts in parallel, and tells how each fared. */
#include "cli/launch/lab.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <sys/utsname.h>

#include "cli/interrupt.h"
#include "cli/launch/ssh.h"
#include "cli/launch/tunnel.h"
#include "cli/output.h"
#include "common/embedded.h"
#include "common/memory.h"
#include "common/random.h"
#include "os/clock.h"

extern const sp_embedded sp_launch_scripts[];

enum {
    MAX_PARALLEL = 256,
    POLL_MS = 20
};

/* One host that is being dealt with. */
typedef struct visit {
    const sp_host *host; /* NULL while the place is free. */
    bool was_on_record;
    bool is_moving; /* To another folder, which goes on record once the host has answered. */
    sp_session session;
} visit;

typedef struct tour {
    sp_launch *launch;
    long parallel;
    long timeout_s;
    long tunnel_port; /* 0 without tunnels. */
    sp_buffer archive;
    int label_width;
    int failures;
    json_t *outcomes; /* Borrowed from the report, or NULL. */
} tour;

static void add_variable(sp_buffer *script, const char *name, const char *value)
{
    sp_buffer_printf(script, "%s=", name);
    sp_add_shell_word(script, value);
    sp_buffer_puts(script, "\n");
}

/* A host may not know this machine by its name, but sees where ssh comes from. It is safe to try
 * that address too, as a worker checks the fingerprint before it shows its token. */
static void add_join(const tour *t, sp_buffer *script)
{
    const sp_coordinator *coordinator = &t->launch->coordinator;
    sp_join join = coordinator->afar;
    if (t->tunnel_port != 0) {
        join.addresses[0] = (sp_address){"127.0.0.1", (int)t->tunnel_port};
        join.address_count = 1;
    } else if (coordinator->is_here && join.fingerprint[0] != '\0' &&
               !sp_coordinator_is_on_loopback(coordinator)) {
        sp_buffer_printf(script, "port_at_caller=%d\n", coordinator->near.addresses[0].port);
    }
    sp_buffer text = {0};
    sp_join_format(&join, &text);
    add_variable(script, "join", text.data);
    sp_buffer_free(&text);
}

/* A worker whose settings have changed is replaced. Its name is none of them, as one machine may
 * go by several. */
static void add_worker(const tour *t, const sp_host *host, sp_buffer *script)
{
    size_t start = script->size;
    struct utsname here;
    uname(&here);
    sp_buffer_printf(script, "system='%s %s'\n", here.sysname, here.machine);
    add_variable(script, "bundle", t->launch->bundle.name);
    add_join(t, script);
    sp_buffer_puts(script, "set --");
    sp_launch_add_worker_options(t->launch, script);
    uint64_t settings = sp_hash(0, script->data + start, script->size - start);
    sp_buffer_puts(script, " --name ");
    sp_add_shell_word(script, sp_host_name(host));
    sp_buffer_printf(script, "\nsettings=%016" PRIx64 "\n", settings);
}

static const char *folder_or_usual(const char *folder)
{
    return folder != NULL ? folder : "/var/tmp";
}

/* `up` and `down` change the record, so they must first clear the folder that it names. */
static bool leaves_recorded_folder(const tour *t, const sp_host *host)
{
    sp_action action = t->launch->action;
    return (action == SP_ACTION_UP || action == SP_ACTION_DOWN) &&
           sp_ledger_has(&t->launch->ledger, host) &&
           strcmp(folder_or_usual(host->remote_dir), folder_or_usual(host->recorded_dir)) != 0;
}

static void write_script(const tour *t, const sp_host *host, bool moves, sp_buffer *script)
{
    add_variable(script, "action", sp_action_names[t->launch->action]);
    add_variable(script, "base", folder_or_usual(host->remote_dir));
    add_variable(script, "former_base", moves ? folder_or_usual(host->recorded_dir) : "");
    add_variable(script, "key", t->launch->coordinator.key);
    sp_buffer_printf(script, "patience_s=%ld\n", (t->timeout_s + 1) / 2);
    if (t->launch->action == SP_ACTION_UP) {
        add_worker(t, host, script);
    }
    sp_buffer_puts(script, sp_embedded_find(sp_launch_scripts, "host.sh")->data);
}

/* A host is on record before anything is done to it, so that `down` finds it whatever happens. */
static int begin(tour *t, const sp_host *host, visit *v, sp_error *err)
{
    const sp_launch *launch = t->launch;
    v->was_on_record = sp_ledger_has(&launch->ledger, host);
    v->is_moving = leaves_recorded_folder(t, host);
    bool records = launch->action == SP_ACTION_UP && !v->is_moving;
    if ((records && sp_ledger_record(&launch->ledger, host, err) < 0) ||
        (t->tunnel_port != 0 && sp_tunnel_open(&launch->ledger, host, &launch->coordinator,
                                               (int)t->tunnel_port, err) < 0)) {
        return err->code;
    }
    sp_buffer script = {0};
    write_script(t, host, v->is_moving, &script);
    int status = sp_session_start(&v->session, host, &script, err);
    v->host = status == 0 ? host : NULL;
    return status;
}

static void explain_no_connection(const tour *t, const visit *v, sp_buffer *why)
{
    sp_buffer_printf(why, "its worker cannot reach the coordinator: %s", v->session.text);
    if (t->tunnel_port != 0) {
        sp_tunnel_add_complaint(&t->launch->ledger, v->host, why);
    } else if (sp_coordinator_is_on_loopback(&t->launch->coordinator)) {
        sp_buffer_puts(why, "; have the coordinator --listen 0.0.0.0:7460, or use --tunnel");
    } else {
        sp_buffer_puts(why, "; past a firewall, use --tunnel");
    }
}

/* Returns the host's state, and appends the rest of its line. */
static const char *judge(const tour *t, const visit *v, sp_buffer *text)
{
    const sp_session *session = &v->session;
    if (strcmp(session->state, "unconnected") == 0) {
        explain_no_connection(t, v, text);
        return "failed";
    }
    if (session->state[0] != '\0') {
        sp_buffer_puts(text, session->text);
        return session->state;
    }
    if (session->pid != 0) {
        sp_buffer_printf(text, "no answer in %ld s; --timeout-s allows longer", t->timeout_s);
    } else {
        sp_buffer_puts(text, session->text[0] != '\0' ? session->text : "ssh ended without a word");
    }
    return "failed";
}

static void update_ledger(const tour *t, const visit *v, bool has_failed)
{
    const sp_ledger *ledger = &t->launch->ledger;
    sp_action action = t->launch->action;
    bool is_untouched = action == SP_ACTION_UP && !v->session.has_answered && !v->was_on_record;
    bool may_use_tunnel =
        has_failed ? v->session.state[0] == '\0' && !is_untouched : t->tunnel_port != 0;
    if (action == SP_ACTION_DOWN || (action != SP_ACTION_LIST && !may_use_tunnel)) {
        sp_tunnel_close(ledger, v->host);
    }
    if (is_untouched || (action == SP_ACTION_DOWN && !has_failed)) {
        sp_ledger_forget(ledger, v->host);
    }
}

static void finish(tour *t, visit *v)
{
    sp_buffer text = {0};
    const char *state = judge(t, v, &text);
    bool has_failed = strcmp(state, "failed") == 0;
    t->failures += has_failed;
    if (t->outcomes != NULL) {
        sp_json_append(t->outcomes, sp_json_pack("{s:s,s:s,s:o}", "host", v->host->label, "state",
                                                 state, "message", sp_json_text(text.data)));
    } else {
        printf("%-*s  %-9s  %s\n", t->label_width, v->host->label, state, text.data);
        fflush(stdout);
    }
    sp_buffer_free(&text);
    sp_session_close(&v->session);
    update_ledger(t, v, has_failed);
    v->host = NULL;
}

static int advance(tour *t, visit *v, sp_error *err)
{
    sp_session *session = &v->session;
    sp_session_advance(session);
    if (v->is_moving && session->has_answered && t->launch->action == SP_ACTION_UP) {
        v->is_moving = false;
        if (sp_ledger_record(&t->launch->ledger, v->host, err) < 0) {
            return err->code;
        }
    }
    if (session->wants_file) {
        if (t->archive.size == 0 && sp_bundle_pack(&t->launch->bundle, &t->archive, err) < 0) {
            return err->code;
        }
        sp_session_send_file(session, &t->archive);
    } else if (session->pid == 0 || sp_clock_s() - session->heard_s > (double)t->timeout_s) {
        finish(t, v);
    }
    return 0;
}

static int go_round(tour *t, const sp_hosts *hosts, visit *visits, sp_error *err)
{
    struct pollfd fds[2 * MAX_PARALLEL];
    for (size_t begun = 0, watched = 1; begun < hosts->count || watched > 0;) {
        watched = 0;
        for (visit *v = visits; v < visits + t->parallel; v++) {
            if (sp_nap(0, err) < 0 || (v->host != NULL && advance(t, v, err) < 0) ||
                (v->host == NULL && begun < hosts->count &&
                 begin(t, &hosts->items[begun++], v, err) < 0)) {
                return err->code;
            }
            if (v->host != NULL) {
                sp_session_watch(&v->session, &fds[watched]);
                watched += 2;
            }
        }
        poll(fds, watched, watched > 0 ? POLL_MS : 0);
    }
    return 0;
}

static int read_settings(tour *t, sp_error *err)
{
    const sp_options *options = t->launch->options;
    bool tunnels =
        sp_option_text(options, "tunnel") != NULL || sp_option_text(options, "tunnel-port") != NULL;
    t->tunnel_port = tunnels ? sp_tunnel_default_port(&t->launch->coordinator) : 0;
    if (sp_option_whole(options, "parallel", 1, MAX_PARALLEL, &t->parallel, err) < 0 ||
        sp_option_whole(options, "timeout-s", 1, 86400, &t->timeout_s, err) < 0 ||
        sp_option_whole(options, "tunnel-port", 1024, 65535, &t->tunnel_port, err) < 0) {
        return err->code;
    }
    return tunnels ? sp_tunnel_check(&t->launch->coordinator, err) : 0;
}

int sp_lab_act(sp_launch *launch, const sp_hosts *hosts, sp_error *err)
{
    tour t = {.launch = launch, .parallel = 32, .timeout_s = 30};
    if (read_settings(&t, err) < 0) {
        return err->code;
    }
    for (size_t i = 0; i < hosts->count; i++) {
        t.label_width = SP_MAX(t.label_width, (int)strlen(hosts->items[i].label));
    }
    if (launch->report != NULL) {
        t.outcomes = json_array();
        sp_json_set(launch->report, "hosts", t.outcomes);
    }
    visit *visits = sp_alloc((size_t)t.parallel, sizeof *visits);
    int status = go_round(&t, hosts, visits, err);
    for (visit *v = visits; v < visits + t.parallel; v++) {
        if (v->host != NULL) {
            sp_session_close(&v->session);
        }
    }
    free(visits);
    sp_buffer_free(&t.archive);
    return status < 0 ? status : t.failures;
}
