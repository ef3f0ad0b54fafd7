/* main.c: `steerpool-server`: brings the parts up, runs the loop, and takes them down. */
#include <malloc.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "common/memory.h"
#include "common/text.h"
#include "os/clock.h"
#include "os/file.h"
#include "os/options.h"
#include "proto/loop.h"
#include "server/http/http.h"
#include "server/listener.h"
#include "server/postgres/postgres.h"
#include "server/settings.h"
#include "server/worker.h"

#define FAREWELL_S 1.0

enum {
    TICK_MS = 50,
    FAREWELL_TICK_MS = 2,
    MAX_WORKERS = 20000,
    OWN_DESCRIPTORS = 64,
};

typedef struct server {
    sp_server_settings settings;
    sp_listener worker_port;
    sp_listener http_port;
    sp_access access;
    sp_postgres *postgres;

    uv_loop_t loop;
    uv_tcp_t listener;
    uv_timer_t tick;
    uv_signal_t signals[2];
    sp_coordinator coordinator;
    sp_http *http; /* NULL until it serves. */

    bool announced;
    bool was_signalled;
    double stop_by_s; /* 0 until it has been told to stop. */
    sp_error failure;
} server;

/* The address that other machines should dial. */
static sp_address advertised(const server *self, const sp_listener *listener)
{
    sp_address address = listener->local;
    const sp_address *given = &self->settings.advertise;
    if (given->host[0] != '\0' && (listener == &self->worker_port || !listener->is_loopback)) {
        sp_text_copy(address.host, sizeof address.host, given->host);
    } else if (listener->is_wildcard) {
        gethostname(address.host, sizeof address.host - 1);
    }
    if (given->port != 0 && listener == &self->worker_port) {
        address.port = given->port;
    }
    return address;
}

static bool output_is_the_log(void)
{
    struct stat out;
    struct stat log;
    return !isatty(STDOUT_FILENO) && fstat(STDOUT_FILENO, &out) == 0 &&
           fstat(STDERR_FILENO, &log) == 0 && out.st_dev == log.st_dev && out.st_ino == log.st_ino;
}

static int secure(server *self, sp_error *err)
{
    const sp_server_settings *settings = &self->settings;
    sp_access *access = &self->access;
    bool guard_workers = settings->secure || !self->worker_port.is_loopback;
    bool guard_http = settings->secure || !self->http_port.is_loopback;
    access->needs_tokens = guard_workers || guard_http;
    access->workers_use_tls = guard_workers && !settings->no_tls;
    access->http_uses_tls = guard_http && !settings->no_tls;

    sp_address workers = advertised(self, &self->worker_port);
    sp_address http = advertised(self, &self->http_port);
    sp_access_files files = {settings->secrets, settings->certificate, settings->key,
                             guard_http ? http.host : workers.host};
    if (sp_access_load(access, &files, &settings->log, err) < 0) {
        return err->code;
    }
    if (access->needs_tokens) {
        sp_access_publish(access, settings->secrets, &workers, &http, &settings->log);
        sp_log_event(&settings->log, SP_INFO, "secured",
                     "tokens are needed; worker.join, read.url and admin.url are in %s",
                     settings->secrets);
    }
    if (access->is_new && !settings->hide_join && !output_is_the_log()) {
        sp_buffer join = {0};
        sp_access_join_string(access, SP_MAY_WORK, &workers, &join);
        printf("Workers join with this in STEERPOOL_JOIN. Keep it secret.\n%s\n", join.data);
        fflush(stdout);
        sp_buffer_free(&join);
    }
    return 0;
}

static void on_tick(uv_timer_t *timer);

static void begin_stopping(server *self, double patience_s)
{
    if (self->stop_by_s == 0) {
        self->stop_by_s = sp_clock_s() + patience_s;
        sp_coordinator_wind_down(&self->coordinator);
        uv_timer_start(&self->tick, on_tick, 0, FAREWELL_TICK_MS);
    }
}

static void on_fatal(void *context, const sp_error *why)
{
    server *self = context;
    self->failure = *why;
    begin_stopping(self, 0);
}

static const char *http_scheme(const server *self)
{
    return self->access.http_uses_tls ? "https" : "http";
}

static int write_ready_file(const server *self, sp_error *err)
{
    char url[sizeof(sp_address_text) + 8];
    snprintf(url, sizeof url, "%s://%s", http_scheme(self),
             sp_address_format(&self->http_port.local).text);
    char *secrets = self->access.needs_tokens ? realpath(self->settings.secrets, NULL) : NULL;
    json_t *ready =
        sp_json_pack("{s:i,s:s,s:s,s:o,s:o}", "pid", (int)getpid(), "listen",
                     sp_address_format(&self->worker_port.local).text, "http", url, "secrets",
                     sp_json_text(secrets), "fingerprint", sp_json_text(self->access.fingerprint));
    sp_buffer text = {0};
    sp_json_write(&text, ready);
    sp_buffer_puts(&text, "\n");
    int status = sp_file_replace(self->settings.ready_file, text.data, text.size, 0644, err);
    sp_buffer_free(&text);
    json_decref(ready);
    free(secrets);
    return status;
}

static void on_ready(void *context)
{
    server *self = context;
    if (self->announced) {
        return;
    }
    self->announced = true;
    sp_log_event(&self->settings.log, SP_INFO, "listening", "for workers on %s, and on %s://%s",
                 sp_address_format(&self->worker_port.bound).text, http_scheme(self),
                 sp_address_format(&self->http_port.bound).text);
    sp_error why;
    if (self->settings.ready_file[0] != '\0' && write_ready_file(self, &why) < 0) {
        on_fatal(self, &why);
    }
}

static void stop(server *self)
{
    if (self->announced && self->settings.ready_file[0] != '\0') {
        unlink(self->settings.ready_file);
    }
    uv_close((uv_handle_t *)&self->listener, NULL);
    uv_close((uv_handle_t *)&self->tick, NULL);
    for (size_t i = 0; i < SP_COUNT(self->signals); i++) {
        uv_unref((uv_handle_t *)&self->signals[i]);
    }
    sp_coordinator_stop(&self->coordinator);
    sp_http_stop(self->http);
}

static void on_tick(uv_timer_t *timer)
{
    server *self = timer->data;
    if (self->stop_by_s == 0) {
        if (self->postgres != NULL) {
            sp_postgres_tend(self->postgres);
        }
        sp_coordinator_tick(&self->coordinator);
    } else if (sp_coordinator_is_quiet(&self->coordinator) || sp_clock_s() > self->stop_by_s) {
        stop(self);
    }
}

static void on_signal(uv_signal_t *handle, int signal)
{
    server *self = handle->data;
    if (!self->was_signalled) {
        sp_log_event(&self->settings.log, SP_INFO, "stopping", "on SIG%s", sigabbrev_np(signal));
    }
    self->was_signalled = true;
    if (self->http != NULL) {
        begin_stopping(self, FAREWELL_S);
    }
}

static int serve(server *self, size_t descriptors, sp_error *err)
{
    static const sp_coordinator_events events = {on_ready, on_fatal};
    size_t spare = SP_MAX(descriptors, (size_t)2 * OWN_DESCRIPTORS) - OWN_DESCRIPTORS;
    size_t http_connections = SP_MIN(spare / 4, SP_MAX_HTTP_CONNECTIONS);
    self->coordinator = (sp_coordinator){
        .loop = &self->loop,
        .log = &self->settings.log,
        .access = &self->access,
        .conninfo =
            self->postgres != NULL ? sp_postgres_conninfo(self->postgres) : self->settings.database,
        .lease_s = self->settings.lease_s,
        .max_connections = SP_MIN(spare - http_connections, MAX_WORKERS),
        .events = &events,
        .owner = self,
    };
    if (sp_http_start(&self->coordinator, self->http_port.fd, http_connections, &self->http, err)) {
        return err->code;
    }
    sp_coordinator_start(&self->coordinator);

    uv_tcp_init(&self->loop, &self->listener);
    self->listener.data = &self->coordinator;
    uv_tcp_open(&self->listener, self->worker_port.fd);
    uv_listen((uv_stream_t *)&self->listener, SOMAXCONN, sp_worker_accept);
    uv_timer_init(&self->loop, &self->tick);
    self->tick.data = self;
    uv_timer_start(&self->tick, on_tick, TICK_MS, TICK_MS);

    uv_run(&self->loop, UV_RUN_DEFAULT);
    *err = self->failure;
    return err->code;
}

static void catch_signals(server *self)
{
    static const int signals[] = {SIGINT, SIGTERM};
    for (size_t i = 0; i < SP_COUNT(signals); i++) {
        uv_signal_init(&self->loop, &self->signals[i]);
        self->signals[i].data = self;
        uv_signal_start(&self->signals[i], on_signal, signals[i]);
    }
}

/* All that blocks, and so comes before the loop runs. */
static int prepare(server *self, sp_error *err)
{
    const sp_server_settings *settings = &self->settings;
    if (sp_listener_open(&settings->listen, "listen", &self->worker_port, err) ||
        sp_listener_open(&settings->http, "http", &self->http_port, err) ||
        (settings->data != NULL &&
         sp_postgres_start(settings->data, &settings->log, &self->postgres, err))) {
        return err->code;
    }
    if (self->postgres != NULL) {
        unlink(settings->ready_file); /* A killed server's: the folder is ours now. */
    }
    return secure(self, err);
}

static int run(server *self, sp_error *err)
{
    size_t descriptors = sp_loop_prepare_process();
    uv_loop_init(&self->loop);
    catch_signals(self);
    int status = prepare(self, err);
    if (status == 0) {
        status = serve(self, descriptors, err);
    } else {
        uv_run(&self->loop, UV_RUN_NOWAIT); /* A start that a signal cut short has not failed. */
        status = self->was_signalled ? 0 : status;
    }
    sp_postgres_stop(self->postgres);
    sp_loop_close(&self->loop);
    sp_access_free(&self->access);
    return status;
}

/* Every round takes some megabytes and gives them back. Left to itself, malloc returns them to the
 * kernel each time, and the next round pays for them again in page faults. */
static void keep_freed_memory(void)
{
    mallopt(M_MMAP_THRESHOLD, 4 << 20);
    mallopt(M_TRIM_THRESHOLD, 16 << 20);
}

int main(int argc, char **argv)
{
    keep_freed_memory();
    server self = {0};
    sp_error err = {0};
    int status = sp_server_settings_read(&self.settings, argc, argv, &err);
    if (status == 0) {
        status = run(&self, &err);
    }
    return status < 0 ? sp_exit_with("steerpool-server", &err) : SP_EXIT_DONE;
}
