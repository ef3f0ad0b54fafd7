/* dashboard_address.c: words the address of a dashboard. */
#include "cli/dashboard_address.h"

#include "cli/client.h"
#include "cli/output.h"

void sp_add_dashboard_address(sp_buffer *out, const sp_contact *contact)
{
    sp_request_url(&contact->http, &(sp_request){.route = "/"}, out);
    if (contact->secrets.text[0] != '\0') {
        sp_buffer_puts(out, " (sign in with the token in ");
        sp_add_shell_word(out, sp_path_in(contact->secrets.text, "admin.token").text);
        sp_buffer_puts(out, ")");
    }
}
