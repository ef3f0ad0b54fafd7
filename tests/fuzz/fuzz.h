/* fuzz.h: what libFuzzer calls, and what its targets share. */
#pragma once
#include <assert.h>
#include <string.h>

#include "common/job.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

/* A job that is known to be good. */
static inline sp_job *good_job(const char *text)
{
    json_t *json = NULL;
    sp_job *job = NULL;
    sp_error err;
    if (sp_json_parse(text, strlen(text), &json, &err) == 0) {
        sp_job_read(json, &job, &err);
    }
    json_decref(json);
    assert(job != NULL);
    return job;
}
