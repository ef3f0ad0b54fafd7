/* json.c: a recording as the dashboard's player reads it: one list for each channel. */
#include "cli/replay/channels.h"
#include "common/rules/rules.h"

static json_t *rounded(double value, int decimals)
{
    double scale = pow(10, decimals);
    value = round(value * scale) / scale;
    return fabs(value) < 1e15 && value == round(value) ? json_integer((json_int_t)value)
                                                       : sp_json_number(value);
}

static json_t *pair(double x, double y)
{
    return sp_json_pack("[o,o]", rounded(x, 4), rounded(y, 4));
}

static json_t *shape_to_json(const sp_shape *shape)
{
    return sp_json_pack("[o,o,o,o,o,o]", rounded(shape->at.x, 2), rounded(shape->at.y, 2),
                        rounded(atan2f(shape->axis.y, shape->axis.x), 4),
                        rounded(shape->half_length, 2), rounded(shape->half_width, 2),
                        rounded(shape->radius, 2));
}

static json_t *terrain_to_json(const sp_heights *terrain)
{
    if (terrain->columns == 0) {
        return json_null();
    }
    json_t *heights = json_array();
    for (int i = 0; i < terrain->columns * terrain->rows; i++) {
        sp_json_append(heights, rounded(terrain->z_m[i], 2));
    }
    return sp_json_pack("{s:i,s:i,s:o,s:o,s:o}", "columns", terrain->columns, "rows", terrain->rows,
                        "corner_m", pair(terrain->corner.x, terrain->corner.y), "cell_m",
                        pair(terrain->cell_m.x, terrain->cell_m.y), "z_m", heights);
}

static json_t *scene_to_json(const sp_recording *run)
{
    json_t *shapes = json_array();
    for (size_t i = 0; i < run->shape_count; i++) {
        sp_json_append(shapes, shape_to_json(&run->shapes[i]));
    }
    json_t *moves = json_array();
    for (const sp_post_move *move = run->moves; move < run->moves + run->move_count; move++) {
        sp_json_append(moves, sp_json_pack("{s:o,s:I,s:o}", "time_s", rounded(move->time_s, 3),
                                           "post", (json_int_t)move->post.shape, "shape",
                                           shape_to_json(&move->post.footprint)));
    }
    return sp_json_pack("{s:o,s:o,s:f,s:f,s:f,s:o,s:I,s:o,s:o}", "origin_m",
                        pair(run->area.corner.x, run->area.corner.y), "size_m",
                        pair(run->area.size.x, run->area.size.y), "reach_m", run->reach_m,
                        "sight_m", run->sight_m, "top_speed_kmh", run->top_speed_kmh, "shapes",
                        shapes, "posts", (json_int_t)run->post_count, "post_moves", moves,
                        "terrain", terrain_to_json(&run->terrain));
}

static json_t *channels_to_json(const sp_recording *run, size_t vehicle)
{
    json_t *channels = json_object();
    json_t *lists[SP_CHANNELS];
    sp_readings names = sp_read_vehicle(sp_recorded(run, 0, vehicle));
    for (int i = 0; i < SP_CHANNELS; i++) {
        lists[i] = json_array();
        sp_json_set(channels, names.of[i].name, lists[i]);
    }
    for (size_t frame = 0; frame < run->frame_count; frame++) {
        sp_readings readings = sp_read_vehicle(sp_recorded(run, frame, vehicle));
        for (int i = 0; i < SP_CHANNELS; i++) {
            sp_json_append(lists[i], rounded(readings.of[i].value, readings.of[i].decimals));
        }
    }
    return channels;
}

static json_t *vehicle_to_json(const sp_recording *run, size_t vehicle)
{
    const sp_trace_vehicle *first = sp_recorded(run, 0, vehicle);
    json_t *trailers = json_array();
    for (int body = 1; body < first->body_count; body++) {
        json_t *shapes = json_array();
        for (size_t frame = 0; frame < run->frame_count; frame++) {
            sp_json_append(shapes, shape_to_json(&sp_recorded(run, frame, vehicle)->bodies[body]));
        }
        sp_json_append(trailers, shapes);
    }
    return sp_json_pack("{s:o,s:o,s:o}", "body", shape_to_json(&first->bodies[0]), "trailers",
                        trailers, "channels", channels_to_json(run, vehicle));
}

json_t *sp_recording_to_json(const sp_recording *run)
{
    const sp_drive *drive = &run->drive;
    json_t *times = json_array();
    for (size_t frame = 0; frame < run->frame_count; frame++) {
        sp_json_append(times, rounded(run->times_s[frame], 3));
    }
    json_t *vehicles = json_array();
    for (size_t vehicle = 0; vehicle < run->vehicle_count; vehicle++) {
        sp_json_append(vehicles, vehicle_to_json(run, vehicle));
    }
    json_t *json = json_object();
    sp_json_set(json, "seed", json_integer((json_int_t)drive->seed));
    sp_json_set(json, "physics", json_string(sp_physics_names[drive->physics]));
    sp_json_set(json, "rules",
                sp_rules_to_json(&drive->job->controller, &drive->rules,
                                 &(sp_rules_source){.job = drive->job->name}));
    sp_json_set(json, "fitness", sp_json_number(sp_recording_fitness(run)));
    sp_json_set(json, "totals", sp_mileage_to_json(&run->totals));
    sp_json_set(json, "failure", sp_json_text(run->failure.message));
    sp_json_set(json, "scene", scene_to_json(run));
    sp_json_set(json, "time_s", times);
    sp_json_set(json, "vehicles", vehicles);
    return json;
}
