/* search_settings.c: reads and checks how a job searches and validates. */
#include "common/search_settings.h"

#include "common/job.h"

int sp_search_settings_read(sp_job *job, sp_fields *job_fields)
{
    static const char *const strategies[SP_STRATEGIES] = {"paper"};
    sp_fields search = sp_field_object(job_fields, "search");
    job->search.strategy =
        (sp_strategy)sp_field_choice(&search, "strategy", 0, strategies, SP_STRATEGIES);
    sp_fields_close(&search);

    sp_fields validation = sp_field_object(job_fields, "validation");
    job->search.validation_runs = (int)sp_field_whole(&validation, "runs", 100, 2, 100000);
    return sp_fields_close(&validation);
}
