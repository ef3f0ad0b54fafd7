/* files.c: serves the dashboard's own files, which hold no data and so need no token. */
#include "server/http/routes.h"

#include "common/memory.h"
#include "dashboard/files.h"

/* Nothing but our own script runs, and it cannot turn a string into markup. */
#define POLICY                                                                                     \
    "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; "                    \
    "connect-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'; "            \
    "require-trusted-types-for 'script'; trusted-types 'none'"

static const char *media_type_of(const char *name)
{
    static const char *const types[][2] = {
        {".js", "text/javascript; charset=utf-8"},
        {".css", "text/css; charset=utf-8"},
        {".svg", "image/svg+xml"},
    };
    for (size_t i = 0; i < SP_COUNT(types); i++) {
        if (strstr(name, types[i][0]) != NULL) {
            return types[i][1];
        }
    }
    return "text/html; charset=utf-8";
}

int sp_get_file(sp_request *request, sp_error *err)
{
    (void)err;
    const char *name = request->route->path + strlen("/");
    const sp_embedded *file =
        sp_embedded_find(sp_dashboard_files, *name != '\0' ? name : "index.html");
    sp_reply_now(request, MHD_HTTP_OK, media_type_of(file->name),
                 sp_must(MHD_create_response_from_buffer(file->size, (void *)file->data,
                                                         MHD_RESPMEM_PERSISTENT)));
    sp_reply_header(request, "Content-Security-Policy", POLICY);
    sp_reply_header(request, "Referrer-Policy", "no-referrer");
    return 0;
}
