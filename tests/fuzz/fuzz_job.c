/* fuzz_job.c: any file is refused in plain words, or is a job that reads back as it was stored. */
#include "common/text.h"
#include "tests/fuzz/fuzz.h"

static void check_stored_form(const sp_job *job, const json_t *given)
{
    sp_buffer text = {0};
    sp_json_write(&text, job->spec);
    sp_job *stored = good_job(text.data);
    assert(json_equal(stored->spec, job->spec));

    sp_job *again = NULL;
    sp_error err;
    int status = sp_job_amend(stored, given, &again, &err);
    assert(status == 0);
    sp_job_free(again);
    sp_job_free(stored);
    sp_buffer_free(&text);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    json_t *given = NULL;
    sp_job *job = NULL;
    sp_error err;
    if (sp_json_parse_file(data, size, &given, &err) < 0 || sp_job_read(given, &job, &err) < 0) {
        assert(err.code == SP_EINPUT && err.message[0] != '\0' && sp_text_is_plain(err.message));
    } else {
        check_stored_form(job, given);
    }
    sp_job_free(job);
    json_decref(given);
    return 0;
}
