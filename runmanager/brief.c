/* brief.c: reads a job for the agents, and frees it after its last user. */
#include "runmanager/brief.h"

#include <stdlib.h>

#include "common/memory.h"

sp_brief *sp_brief_read(json_t *message, sp_error *err)
{
    sp_job *job;
    if (sp_job_read(json_object_get(message, "spec"), &job, err) < 0) {
        return NULL;
    }
    if (job->physics != SP_PHYSICS_EXTERNAL) {
        sp_fail(err, SP_EINPUT, "job \"%s\" is not for an outside simulator", job->name);
        sp_job_free(job);
        return NULL;
    }
    sp_brief *brief = sp_alloc(1, sizeof *brief);
    *brief = (sp_brief){.job = job, .name = job->name, .message = json_incref(message), .users = 1};
    sp_json_write(&brief->params, job->params);
    return brief;
}

sp_brief *sp_brief_default(void)
{
    sp_error err;
    json_t *message = sp_json_pack("{s:{s:s,s:s}}", "spec", "name", "none", "physics", "external");
    sp_brief *brief = sp_must(sp_brief_read(message, &err));
    json_decref(message);
    brief->name = "";
    return brief;
}

sp_brief *sp_brief_hold(sp_brief *brief)
{
    brief->users++;
    return brief;
}

void sp_brief_release(sp_brief *brief)
{
    if (brief != NULL && --brief->users == 0) {
        sp_job_free(brief->job);
        sp_buffer_free(&brief->params);
        json_decref(brief->message);
        free(brief);
    }
}
