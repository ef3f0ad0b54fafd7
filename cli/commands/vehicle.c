/* vehicle.c: `steerpool vehicle`: test-drives a vehicle and prints its figures. */
#include <math.h>

#include "cli/command.h"
#include "cli/job_paths.h"
#include "cli/output.h"
#include "worker/sim/performance.h"

/* *job is a new reference, to an object whose one member is the whole description. */
static int load(const char *argument, json_t **job, sp_vehicle *vehicle, sp_error *err)
{
    json_t *given = sp_json_text(argument);
    json_t *resolved;
    int status = sp_part_resolve(given, "vehicle", "", &resolved, err);
    json_decref(given);
    if (status < 0) {
        return status;
    }
    *job = sp_json_pack("{s:o}", "vehicle", resolved);
    sp_fields fields = sp_fields_open(*job, "", err);
    return sp_vehicle_read(vehicle, &fields, "vehicle", "jeep") < 0
               ? sp_fail_at(err, "%s", argument)
               : 0;
}

static void print_json(const char *name, const sp_performance *figures)
{
    json_t *json = sp_json_pack("{s:s}", "name", name);
    sp_json_set(json, "top_speed_kmh", sp_json_number(figures->top_speed_kmh));
    sp_json_set(json, "reverse_kmh", sp_json_number(figures->reverse_kmh));
    sp_json_set(json, "test_speed_kmh", sp_json_number(figures->test_speed_kmh));
    sp_json_set(json, "acceleration_s", sp_json_number(figures->speed_up_s));
    sp_json_set(json, "braking_m", sp_json_number(figures->braking_m));
    sp_json_set(json, "turning_circle_m", sp_json_number(figures->turning_circle_m));
    sp_json_set(json, "grip_mps2", sp_json_number(figures->grip_mps2));
    sp_json_set(json, "rolls_over", json_boolean(figures->rolls_over));
    sp_print_json(json);
    json_decref(json);
}

static void add_figure(sp_buffer *cells, const char *label, double value, const char *unit)
{
    if (isfinite(value)) {
        sp_buffer_printf(cells, "  %s\t%.3g\t%s\n", label, value, unit);
    }
}

static void print_text(const char *name, const sp_performance *figures)
{
    char speed_up[64];
    char braking[64];
    snprintf(speed_up, sizeof speed_up, "0 to %.3g km/h", figures->test_speed_kmh);
    snprintf(braking, sizeof braking, "braking from %.3g km/h", figures->test_speed_kmh);
    sp_buffer cells = {0};
    add_figure(&cells, "top speed", figures->top_speed_kmh, "km/h");
    add_figure(&cells, "in reverse", figures->reverse_kmh, "km/h");
    add_figure(&cells, speed_up, figures->speed_up_s, "s");
    add_figure(&cells, braking, figures->braking_m, "m");
    add_figure(&cells, "turning circle", figures->turning_circle_m, "m");
    add_figure(&cells, "sideways grip", figures->grip_mps2, "m/s2");

    sp_buffer text = {0};
    sp_buffer_printf(&text, "%s\n", name);
    sp_add_columns(&text, cells.data);
    if (figures->rolls_over) {
        sp_buffer_printf(&text, "It rolls over in a hard turn at %.3g km/h.\n",
                         figures->test_speed_kmh);
    }
    sp_print(&text);
    sp_buffer_free(&cells);
}

static int run(const sp_options *options, sp_error *err)
{
    json_t *job = NULL;
    sp_vehicle vehicle;
    sp_performance figures;
    int status = load(options->arguments[0], &job, &vehicle, err);
    const json_t *description = json_object_get(job, "vehicle");
    if (status == 0 && sp_option_text(options, "describe") != NULL) {
        sp_print_json(description);
    } else if (status == 0 && sp_vehicle_test_drive(&vehicle, &figures, err) < 0) {
        status = sp_fail_at(err, "%s", options->arguments[0]);
    } else if (status == 0) {
        bool as_json = sp_option_text(options, "json") != NULL;
        (as_json ? print_json : print_text)(sp_json_text_at(description, "name"), &figures);
    }
    json_decref(job);
    return status;
}

const sp_subcommand sp_vehicle_command = {
    .name = "vehicle",
    .summary = "test-drive a vehicle and print its figures",
    .topic = SP_TOPIC_RULES,
    .usage =
        {
            .command = "steerpool vehicle",
            .arguments = "FILE",
            .about =
                "Test-drives a vehicle file, or a built-in vehicle by its name, and prints its "
                "top\n"
                "speed, acceleration, braking distance and turning circle. One that cannot drive\n"
                "is told why.",
            .min_arguments = 1,
            .max_arguments = 1,
            .options =
                (const sp_option[]){
                    {"describe", NULL,
                     "print it whole as a vehicle file, to edit, and do not drive"},
                    SP_OPTION_JSON,
                    {0},
                },
        },
    .run = run,
};
