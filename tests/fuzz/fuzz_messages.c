/* fuzz_messages.c: any line can be read as any message, and what is accepted is safe to use. */
#include <math.h>

#include "common/fitness.h"
#include "common/text.h"
#include "proto/hello.h"
#include "proto/report.h"
#include "tests/fuzz/fuzz.h"

static void try_report(const sp_job *job, json_t *message)
{
    sp_report report;
    sp_error err;
    bool good = sp_report_read(message, &report, &err) == 0;
    for (size_t i = 0; good && i < report.count; i++) {
        const sp_mileage *totals = &report.entries[i].totals;
        if (sp_mileage_check(job, totals, &err) == 0) {
            json_decref(sp_mileage_to_json(totals));
            sp_score score = sp_score_runs(job, totals, 1);
            json_decref(sp_score_to_json(&score, &job->start, job->physics));
            assert(totals->ending == SP_DRIVING || score.failed || isfinite(score.fitness));
        }
    }
    sp_report_free(&report);
}

static void try_task(const sp_job *job, json_t *message)
{
    sp_task task;
    sp_error err;
    bool good = sp_task_read(message, &job->controller, &task, &err) == 0;
    for (size_t i = 0; good && i < task.ticket.count; i++) {
        assert(task.runs[i].rules->length == job->start.length);
    }
    for (size_t i = 0; good && i < task.resume_count; i++) {
        assert(task.resumes[i].run - task.ticket.first < task.ticket.count);
    }
    sp_task_free(&task);
}

static void try_hello(json_t *message)
{
    sp_hello hello;
    sp_ticket holdings[SP_MAX_HOLDINGS];
    size_t count;
    sp_error err;
    if (sp_hello_read(message, &hello, &err) == 0) {
        json_decref(sp_hello_to_json(&hello));
    } else {
        assert(sp_text_is_plain(err.message));
    }
    sp_hello_read_holdings(message, holdings, &count, &err);
}

static void try_join(const uint8_t *data, size_t size)
{
    sp_buffer text = {0};
    sp_buffer_add(&text, data, size);
    sp_join join;
    sp_join again;
    sp_error err;
    if (sp_join_parse(text.data, SP_WORKER_PORT, &join, &err) == 0) {
        sp_buffer_truncate(&text, 0);
        sp_join_format(&join, &text);
        int status = sp_join_parse(text.data, SP_WORKER_PORT, &again, &err);
        assert(status == 0 && again.address_count == join.address_count);
    }
    sp_buffer_free(&text);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    static sp_job *job;
    job = job != NULL ? job : good_job("{\"name\": \"a\", \"physics\": \"external\"}");
    json_t *message;
    sp_error err;
    json_t *quickly;
    int status = sp_json_parse((const char *)data, size, &message, &err);
    int quick_status = sp_report_parse_line((const char *)data, size, &quickly, &err);
    assert(quick_status == status && (status < 0 || json_equal(quickly, message)));
    json_decref(quickly);
    if (status == 0) {
        try_report(job, message);
        try_task(job, message);
        try_hello(message);
        json_decref(message);
    }
    try_join(data, size);
    return 0;
}
