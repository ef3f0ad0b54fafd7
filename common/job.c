/* job.c: reads and checks a job. */
#include "common/job.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "common/chromosome.h"
#include "common/memory.h"

const char *const sp_physics_names[SP_PHYSICS_COUNT] = {"ode", "kinematic", "external"};

/* A name is one segment of a URL, and an argument on a command line. */
static const char *read_name(sp_fields *fields)
{
    const char *name = sp_field_text(fields, "name", NULL, SP_MAX_NAME);
    if (strcmp(name, ".") == 0 || strcmp(name, "..") == 0) {
        sp_field_fail(fields, "name", "cannot be \"%s\", which means a folder in a URL", name);
    }
    return name;
}

/* Each of the two has a default that depends on the other. */
static void read_physics_and_vehicle(sp_job *job, sp_fields *fields)
{
    bool has_physics = sp_field(fields, "physics") != NULL;
    if (has_physics) {
        job->physics =
            (sp_physics)sp_field_choice(fields, "physics", -1, sp_physics_names, SP_PHYSICS_COUNT);
    }
    const char *model = sp_json_text_at(json_object_get(fields->object, "vehicle"), "model");
    bool is_mechanical = job->physics == SP_PHYSICS_ODE && strcmp(model, "kinematic") != 0;
    sp_vehicle_read(&job->vehicle, fields, "vehicle", is_mechanical ? "jeep" : "disc");
    if (!has_physics) {
        job->physics = job->vehicle.is_kinematic ? SP_PHYSICS_KINEMATIC : SP_PHYSICS_ODE;
        sp_field_choice(fields, "physics", (int)job->physics, sp_physics_names, SP_PHYSICS_COUNT);
    }
    if (job->physics == SP_PHYSICS_ODE && job->vehicle.is_kinematic) {
        sp_field_fail(fields, "vehicle",
                      "a kinematic vehicle has no mechanics for ODE to drive; "
                      "use \"physics\": \"kinematic\"");
    }
}

static void read_simulator(sp_job *job, sp_fields *fields)
{
    static const char *const keys[] = {"simulator", "params"};
    if (job->physics == SP_PHYSICS_EXTERNAL) {
        job->simulator = sp_field_text(fields, "simulator", "default", SP_MAX_NAME);
        job->params = sp_field_object(fields, "params").object;
        return;
    }
    for (size_t i = 0; i < SP_COUNT(keys); i++) {
        if (sp_field(fields, keys[i]) != NULL) {
            sp_field_fail(fields, keys[i], "applies only with \"physics\": \"external\"");
        }
    }
}

static sp_fitness_settings read_fitness(sp_fields fields)
{
    static const char *const measures[SP_MEASURES] = {"made_good", "printed"};
    sp_fitness_settings fitness;
    fitness.measure = (sp_measure)sp_field_choice(&fields, "measure", 0, measures, SP_MEASURES);
    fitness.crash_weight = sp_field_number(&fields, "crash_weight", 1, 0, 1e6);
    fitness.speed_weight = sp_field_number(&fields, "speed_weight", 1, 0, 1e6);
    sp_fields_close(&fields);
    return fitness;
}

static sp_stop read_stop(sp_fields *job_fields)
{
    sp_stop stop = {INFINITY, INFINITY, -INFINITY, INFINITY};
    if (strcmp(sp_json_text_at(job_fields->object, "stop"), "never") == 0) {
        sp_field(job_fields, "stop");
        return stop;
    }
    sp_fields fields = sp_field_object(job_fields, "stop");
    if (sp_field(&fields, "generations") != NULL) {
        stop.generations = (double)sp_field_whole(&fields, "generations", SP_REQUIRED, 1, 10000000);
    }
    if (sp_field(&fields, "fitness") != NULL) {
        stop.fitness = sp_field_number(&fields, "fitness", SP_REQUIRED, -1e12, 1e12);
    }
    if (sp_field(&fields, "seconds") != NULL) {
        stop.seconds = sp_field_number(&fields, "seconds", SP_REQUIRED, 0.001, 1e9);
    }
    bool has_limit = isfinite(stop.generations) || isfinite(stop.fitness) || isfinite(stop.seconds);
    if (sp_field(&fields, "runs") != NULL || !has_limit) {
        stop.runs = (double)sp_field_whole(&fields, "runs", 6000, 1, INT64_C(1000000000000));
    }
    sp_fields_close(&fields);
    return stop;
}

static void read_injections(sp_job *job, sp_fields *fields)
{
    job->injection_count = sp_field_list(fields, "injections", 0, SP_MAX_INJECTIONS);
    job->injections = sp_alloc(job->injection_count, sizeof *job->injections);
    for (size_t i = 0; i < job->injection_count; i++) {
        sp_injection *injection = &job->injections[i];
        sp_fields item = sp_field_item(fields, "injections", i);
        injection->after_round = sp_field_whole(&item, "after_round", 0, 0, SP_JSON_MAX_WHOLE);
        sp_chromosome_field(&item, "chromosome", &job->controller, NULL, &injection->chromosome);
        sp_fields_close(&item);
    }
}

int sp_job_read(const json_t *given, sp_job **job, sp_error *err)
{
    sp_job *read = sp_alloc(1, sizeof *read);
    read->spec = json_deep_copy(given);
    sp_fields fields = sp_fields_open(read->spec, "", err);
    read->name = read_name(&fields);
    read->seed = (uint64_t)sp_field_whole(&fields, "seed", 1, 0, SP_JSON_MAX_WHOLE);
    read_physics_and_vehicle(read, &fields);
    sp_job_read_courses(read, &fields);
    sp_controller_read(&read->controller, &fields, "controller");
    sp_chromosome_field(&fields, "start", &read->controller, &read->controller.start, &read->start);
    read->fitness = read_fitness(sp_field_object(&fields, "fitness"));
    sp_search_settings_read(read, &fields);
    read->stop = read_stop(&fields);
    read_injections(read, &fields);
    read->report_every_s = sp_field_number(&fields, "report_every_s", 1, 0, 3600);
    read_simulator(read, &fields);

    int status = sp_fields_close(&fields);
    if (status < 0) {
        sp_job_free(read);
        read = NULL;
    }
    *job = read;
    return status;
}

void sp_job_free(sp_job *job)
{
    if (job != NULL) {
        json_decref(job->spec);
        free(job->injections);
        free(job->courses);
        free(job);
    }
}
