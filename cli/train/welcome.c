/* welcome.c: words the opening lines of `train`. */
#include "cli/train/welcome.h"

#include <unistd.h>

#include "cli/dashboard_address.h"
#include "cli/output.h"
#include "cli/status_text.h"

static void add_secret_path(sp_buffer *out, const sp_contact *contact, const char *name)
{
    sp_add_shell_word(out, sp_path_in(contact->secrets.text, name).text);
}

/* The token stays off curl's command line. The certificate need not name the address that we know,
 * and the request does not leave this machine. */
static void add_curl(sp_buffer *out, const sp_training *training)
{
    const sp_contact *contact = &training->server.contact;
    sp_buffer url = {0};
    sp_request_url(&contact->http, &(sp_request){.job = training->name, .route = "/best"}, &url);
    if (contact->secrets.text[0] != '\0') {
        sp_buffer_puts(out, "sed 's/^/Authorization: Bearer /' ");
        add_secret_path(out, contact, "read.token");
        sp_buffer_printf(out, " | curl -H @- %s",
                         contact->http.fingerprint[0] != '\0' ? "-k " : "");
    } else {
        sp_buffer_puts(out, "curl ");
    }
    sp_add_shell_word(out, url.data);
    sp_buffer_free(&url);
}

/* The join string holds a token, so it is shown to a person but kept out of logs. */
static void add_invitation(sp_buffer *cells, const sp_training *training)
{
    const sp_contact *contact = &training->server.contact;
    if (contact->secrets.text[0] == '\0') {
        bool is_external = *sp_json_text_at(training->spec, "simulator") != '\0';
        sp_buffer_printf(cells, "  %s%s\n",
                         is_external ? "your simulator\tjoins with STEERPOOL_JOIN="
                                     : "more workers\tsteerpool-worker --server ",
                         sp_address_format(&contact->workers.addresses[0]).text);
        return;
    }
    sp_buffer_puts(cells, "  more workers\tsteerpool workers up --hosts FILE --data ");
    sp_add_shell_word(cells, training->server.folder.text);
    sp_buffer_puts(cells, "\n  join string\t");
    sp_error ignored;
    if (isatty(STDERR_FILENO) == 0 ||
        sp_secret_read(sp_path_in(contact->secrets.text, "worker.join").text, cells, &ignored) <
            0) {
        sp_buffer_puts(cells, "in ");
        add_secret_path(cells, contact, "worker.join");
    }
    sp_buffer_puts(cells, cells->data[cells->size - 1] != '\n' ? "\n" : "");
}

void sp_training_welcome(sp_training *training)
{
    const json_t *status = training->status;
    sp_progress_view *view = &training->view;
    if (!sp_status_is(status, "running")) {
        return;
    }
    bool resumes =
        sp_json_whole_at(status, "runs") > 0 || sp_json_number_at(status, "seconds") > 0.1;
    sp_buffer cells = {0};
    sp_buffer_puts(&cells, "  dashboard\t");
    sp_add_dashboard_address(&cells, &training->server.contact);
    sp_buffer_puts(&cells, "\n  best so far\t");
    add_curl(&cells, training);
    sp_buffer_printf(&cells, "\n  data and logs\t%s", training->server.folder.text);
    if (training->server.child.pid == 0) {
        sp_buffer_printf(&cells, ", shared with the server that runs there as process %d",
                         training->server.contact.pid);
    }
    sp_buffer_puts(&cells, "\n");
    if (training->wants_lab || training->crew.size == 0) {
        add_invitation(&cells, training);
    }
    sp_buffer lines = {0};
    sp_add_columns(&lines, cells.data);
    sp_progress_say(view, "%s %s with %s. Ctrl-C pauses it.\n%s", resumes ? "Resuming" : "Training",
                    training->name,
                    training->crew.size > 0 ? sp_figure_of(training->crew.size, "worker").text
                                            : "the workers that join",
                    lines.data);
    sp_buffer_free(&lines);
    sp_buffer_free(&cells);
}
