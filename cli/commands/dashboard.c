/* dashboard.c: `steerpool dashboard`: keeps a data folder's dashboard open. */
#include <string.h>

#include "cli/command.h"
#include "cli/dashboard_address.h"
#include "cli/interrupt.h"
#include "cli/local_server.h"
#include "cli/output.h"
#include "os/clock.h"

#define POLL_S 0.2
#define STOP_S 10.0

static int read_server(const sp_options *options, sp_local_server *server, sp_error *err)
{
    const char *http = sp_option_text(options, "http");
    *server = (sp_local_server){.need = SP_NEED_LASTING, .listen.address = {.host = "127.0.0.1"}};
    if (sp_address_parse(http != NULL ? http : "127.0.0.1", SP_HTTP_PORT, &server->http.address,
                         err) < 0) {
        return sp_fail_at(err, "--http");
    }
    server->listen.address.port = server->http.address.port != 0 ? SP_WORKER_PORT : 0;
    server->http.is_fixed = http != NULL && server->http.address.port != 0;
    if (sp_data_folder_choose(sp_option_text(options, "data"), &server->folder, err) < 0) {
        return err->code;
    }
    if (!sp_data_folder_is_used(server->folder.text)) {
        return sp_fail(err, SP_EINPUT, "%s is no data folder yet; `steerpool train` makes one",
                       server->folder.text);
    }
    return 0;
}

static void announce(const sp_local_server *server, sp_buffer *announced)
{
    sp_buffer address = {0};
    sp_add_dashboard_address(&address, &server->contact);
    if (strcmp(address.data, sp_buffer_text(announced)) != 0) {
        printf("%s\n", address.data);
        fflush(stdout);
    }
    if (announced->size == 0) {
        fprintf(stderr, "This is the dashboard of %s. Ctrl-C closes it.\n", server->folder.text);
    }
    sp_buffer_free(announced);
    *announced = address;
}

/* When the server of a `train` ends, ours takes its port, and an open page carries on. */
static int serve(sp_local_server *server, sp_error *err)
{
    sp_buffer announced = {0};
    int status = 0;
    while (status == 0 && (status = sp_local_server_open(server, err)) == 0) {
        announce(server, &announced);
        if (!server->http.is_fixed) {
            server->http.address.port = server->contact.http.addresses[0].port;
        }
        while (status == 0 && sp_local_server_is_up(server)) {
            status = sp_nap(POLL_S, err);
        }
    }
    sp_buffer_free(&announced);
    return sp_interrupted() != 0 ? SP_EXIT_DONE : status;
}

static int run(const sp_options *options, sp_error *err)
{
    sp_local_server server;
    if (read_server(options, &server, err) < 0) {
        return err->code;
    }
    sp_interrupt_hold();
    int status = serve(&server, err);
    sp_local_server_close(&server, sp_clock_s() + STOP_S);
    return status;
}

const sp_subcommand sp_dashboard_command = {
    .name = "dashboard",
    .summary = "open a data folder's jobs in the browser",
    .topic = SP_TOPIC_TRAINING,
    .usage =
        {
            .command = "steerpool dashboard",
            .arguments = "",
            .about =
                "Prints the address of a data folder's dashboard, and serves it until Ctrl-C.\n"
                "It starts a server if none runs there, but no workers.",
            .options =
                (const sp_option[]){
                    {"data", "DIR", "the data folder (default $XDG_DATA_HOME/steerpool)"},
                    {"http", "HOST:PORT",
                     "where to serve (default 127.0.0.1:7461, or a free port)"},
                    {0},
                },
        },
    .run = run,
};
