/* csv.c: a run as a table, with a row for each vehicle at each step. It holds only numbers. */
#include "cli/replay/channels.h"

typedef struct table {
    FILE *out;
    int vehicle_count;
} table;

static void write_header(void *context, const sp_trace_scene *scene)
{
    table *self = context;
    self->vehicle_count = scene->vehicle_count;
    sp_readings readings = sp_read_vehicle(&(sp_trace_vehicle){0});
    fputs("time_s,vehicle", self->out);
    for (int i = 0; i < SP_CHANNELS; i++) {
        fprintf(self->out, ",%s", readings.of[i].name);
    }
    fputc('\n', self->out);
}

static void write_rows(void *context, const sp_trace_step *step)
{
    const table *self = context;
    for (int vehicle = 0; vehicle < self->vehicle_count; vehicle++) {
        sp_readings readings = sp_read_vehicle(&step->vehicles[vehicle]);
        fprintf(self->out, "%.4f,%d", step->time_s, vehicle);
        for (const sp_reading *each = readings.of; each < readings.of + SP_CHANNELS; each++) {
            fputc(',', self->out);
            if (isfinite(each->value)) {
                fprintf(self->out, "%.*f", each->decimals, each->value);
            }
        }
        fputc('\n', self->out);
    }
}

int sp_drive_write_csv(const sp_drive *drive, FILE *out, sp_mileage *totals, sp_error *err)
{
    return sp_sim_trace(drive->job, drive->physics, &drive->rules, drive->seed,
                        &(sp_tracer){&(table){.out = out}, write_header, write_rows}, totals, err);
}
