/* examples.c: lists the job files of examples/ that can be submitted as they are. */
#include "server/http/routes.h"

#include "common/embedded.h"

extern const sp_embedded sp_example_files[];

/* Not so one that names other files, which only the command line can read. */
static bool is_whole(const sp_embedded *file)
{
    sp_error ignored;
    json_t *given;
    sp_job *job = NULL;
    if (sp_json_parse(file->data, file->size, &given, &ignored) < 0) {
        return false;
    }
    bool is_job = json_is_object(given);
    if (is_job) {
        sp_json_set(given, "name", json_string("example"));
        is_job = sp_job_read(given, &job, &ignored) == 0;
    }
    sp_job_free(job);
    json_decref(given);
    return is_job;
}

int sp_list_examples(sp_request *request, sp_error *err)
{
    sp_page page;
    if (sp_request_page(request, &page, err) < 0) {
        return err->code;
    }
    json_t *examples = json_array();
    int64_t total = 0;
    for (const sp_embedded *file = sp_example_files; file->name != NULL; file++) {
        if (is_whole(file) && sp_page_holds(page, total++)) {
            sp_json_append(examples,
                           sp_json_pack("{s:s%,s:s}", "name", file->name,
                                        strlen(file->name) - strlen(".json"), "text", file->data));
        }
    }
    return sp_reply_json(request, MHD_HTTP_OK, sp_page_json("examples", examples, total, page));
}
