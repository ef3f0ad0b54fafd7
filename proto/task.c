/* task.c: reads a task. */
#include "proto/task.h"

#include <stdlib.h>
#include <string.h>

#include "common/chromosome.h"
#include "common/memory.h"
#include "common/random.h"
#include "proto/base64.h"

json_t *sp_ticket_to_json(const sp_ticket *ticket)
{
    return sp_json_pack("{s:I,s:I,s:I,s:I,s:I}", "task", (json_int_t)ticket->task, "attempt",
                        (json_int_t)ticket->attempt, "round", (json_int_t)ticket->round, "first",
                        (json_int_t)ticket->first, "count", (json_int_t)ticket->count);
}

sp_ticket sp_ticket_read(sp_fields *fields)
{
    sp_ticket ticket;
    ticket.task = sp_field_whole(fields, "task", SP_REQUIRED, 1, SP_JSON_MAX_WHOLE);
    ticket.attempt = sp_field_whole(fields, "attempt", SP_REQUIRED, 1, INT32_MAX);
    ticket.round = sp_field_whole(fields, "round", SP_REQUIRED, 0, SP_JSON_MAX_WHOLE);
    ticket.first = (uint32_t)sp_field_whole(fields, "first", SP_REQUIRED, 0, INT32_MAX);
    ticket.count = (uint32_t)sp_field_whole(fields, "count", SP_REQUIRED, 1, SP_MAX_TASK_RUNS);
    return ticket;
}

static void read_series(sp_fields *fields, const sp_controller *controller, sp_task *task)
{
    size_t count = sp_field_list(fields, "series", 1, task->ticket.count);
    task->rules = sp_alloc(count, sizeof *task->rules);
    task->runs = sp_alloc(task->ticket.count, sizeof *task->runs);
    int64_t filled = 0;
    for (size_t i = 0; i < count && sp_fields_status(fields) == 0; i++) {
        sp_fields series = sp_field_item(fields, "series", i);
        sp_chromosome_field(&series, "chromosome", controller, NULL, &task->rules[i]);
        int64_t individual = sp_field_whole(&series, "individual", 0, 0, SP_JSON_MAX_WHOLE);
        int64_t seed = sp_field_whole(&series, "seed", SP_REQUIRED, 0, SP_JSON_MAX_WHOLE);
        int64_t runs = sp_field_whole(&series, "runs", SP_REQUIRED, 0, task->ticket.count - filled);
        for (int64_t run = 0; run < runs; run++) {
            task->runs[filled++] = (sp_task_run){
                &task->rules[i], sp_run_seed((uint64_t)seed, (uint64_t)run), individual};
        }
    }
    if (filled != task->ticket.count) {
        sp_field_fail(fields, "series", "its runs do not add up to the task's count");
    }
}

static void read_resumes(sp_fields *fields, sp_task *task)
{
    const sp_ticket *ticket = &task->ticket;
    task->resume_count = sp_field_list(fields, "resume", 0, ticket->count);
    task->resumes = sp_alloc(task->resume_count, sizeof *task->resumes);
    for (size_t i = 0; i < task->resume_count; i++) {
        sp_fields item = sp_field_item(fields, "resume", i);
        sp_task_resume *resume = &task->resumes[i];
        resume->run = (uint32_t)sp_field_whole(&item, "run", SP_REQUIRED, ticket->first,
                                               (int64_t)ticket->first + ticket->count - 1);
        resume->totals = sp_mileage_read(&item);
        /* One that is not base64 is another kind of worker's, and so no use to us. */
        const char *text = sp_json_text_at(item.object, "checkpoint");
        sp_base64_decode(&resume->checkpoint, text, strlen(text));
    }
}

int sp_task_read(json_t *message, const sp_controller *controller, sp_task *task, sp_error *err)
{
    sp_fields fields = sp_fields_open(message, "task", err);
    *task = (sp_task){.ticket = sp_ticket_read(&fields)};
    task->physics =
        (sp_physics)sp_field_choice(&fields, "physics", -1, sp_physics_names, SP_PHYSICS_COUNT);
    task->report_every_s = sp_field_number(&fields, "report_every_s", 1, 0, 1e6);
    task->every_leg = sp_field_flag(&fields, "every_leg", false);
    read_series(&fields, controller, task);
    read_resumes(&fields, task);
    return sp_fields_status(&fields);
}

void sp_task_free(sp_task *task)
{
    for (size_t i = 0; i < task->resume_count; i++) {
        sp_buffer_free(&task->resumes[i].checkpoint);
    }
    free(task->resumes);
    free(task->runs);
    free(task->rules);
    *task = (sp_task){0};
}
