/* scale.c: measures a job's lengths against its trip: the usual way from a waypoint to the next. */
#include "common/scale.h"

#include <math.h>

#include "common/memory.h"

/* The mean of the distances between pairs of places. */
typedef struct tally {
    double sum_m;
    size_t count;
} tally;

static double coordinate(const json_t *point, size_t axis)
{
    return json_number_value(json_array_get(point, axis));
}

static void add_trip(tally *trips, const json_t *from, const json_t *to)
{
    trips->sum_m +=
        hypot(coordinate(to, 0) - coordinate(from, 0), coordinate(to, 1) - coordinate(from, 1));
    trips->count++;
}

/* Waypoints are visited in any order, so each is paired with a spread of others. */
static void add_listed_trips(tally *trips, const sp_course *course)
{
    size_t count = json_array_size(course->waypoints);
    for (size_t from = 0; from < count; from++) {
        for (size_t gap = 1; gap < count; gap += 1 + count / 16) {
            add_trip(trips, json_array_get(course->waypoints, from),
                     json_array_get(course->waypoints, (from + gap) % count));
        }
    }
    for (size_t i = 0; count > 0 && course->is_race && i < json_array_size(course->starts); i++) {
        add_trip(trips, json_object_get(json_array_get(course->starts, i), "at_m"),
                 json_array_get(course->waypoints, i % count));
    }
}

/* A route may mark a long way closely, so its trip is from its start to its furthest point. */
static void add_route(tally *trips, const json_t *route)
{
    double furthest_m = 0;
    size_t index;
    const json_t *waypoint;
    json_array_foreach (json_object_get(route, "waypoints_m"), index, waypoint) {
        tally one = {0};
        add_trip(&one, json_object_get(route, "start_m"), waypoint);
        furthest_m = fmax(furthest_m, one.sum_m);
    }
    trips->sum_m += furthest_m;
    trips->count++;
}

/* Of the free cells alone: a mapper saves a room in the middle of a wide unknown. */
static double map_diagonal_m(const sp_map *map)
{
    int left = map->columns;
    int right = 0;
    size_t top = SIZE_MAX;
    size_t bottom = 0;
    for (size_t y = 0; y < json_array_size(map->rows); y++) {
        const char *row = json_string_value(json_array_get(map->rows, y));
        bool is_blocked;
        for (int x = 0, length; (length = sp_map_next_run(&row, &is_blocked)) > 0; x += length) {
            if (!is_blocked) {
                left = SP_MIN(left, x);
                right = SP_MAX(right, x + length);
                top = SP_MIN(top, y);
                bottom = y + 1;
            }
        }
    }
    return right > 0 ? map->cell_m * hypot(right - left, (double)(bottom - top)) : 0;
}

static double trip_of(const sp_course *course)
{
    tally trips = {0};
    add_listed_trips(&trips, course);
    for (size_t i = 0; i < json_array_size(course->routes); i++) {
        add_route(&trips, json_array_get(course->routes, i));
    }
    if (trips.count > 0) {
        return trips.sum_m / (double)trips.count;
    }
    double diagonal_m = course->size_m[0] > 0 ? hypot(course->size_m[0], course->size_m[1])
                                              : map_diagonal_m(&course->map);
    /* Two random places in a rectangle are about a third of its diagonal apart. */
    return fmin(diagonal_m / 3,
                (course->waypoint_spacing_m[0] + course->waypoint_spacing_m[1]) / 2);
}

static double to_digits(double number, int digits)
{
    double unit = pow(10, floor(log10(number)) + 1 - digits);
    return unit * round(number / unit);
}

static void add_note(json_t *notes, sp_buffer *text)
{
    if (text->size > 0) {
        sp_json_append(notes, sp_json_text(text->data));
    }
    sp_buffer_free(text);
}

/* The path of a course in the job, as --set takes it. */
static void add_path(sp_buffer *out, const sp_job *job, size_t index)
{
    if (index >= job->course_count) {
        sp_buffer_printf(out, "validation.courses.%zu", index - job->course_count);
    } else if (json_is_array(json_object_get(job->spec, "course"))) {
        sp_buffer_printf(out, "course.%zu", index);
    } else {
        sp_buffer_puts(out, "course");
    }
}

static void check_course(json_t *notes, const sp_job *job, size_t index, double trip_m)
{
    const sp_course *course = &job->courses[index];
    bool has_random_places =
        course->routes == NULL && (course->starts == NULL || course->waypoints == NULL);
    const struct {
        const char *field;
        double value;
        double most, fitting; /* For each metre of a trip. */
        double least;         /* That the field takes. */
        const char *harm;
    } limits[] = {
        {"reach_m", course->reach_m, 1 / 3.0, 0.06, 0.01, "arrivals take little or no driving"},
        {"top_speed_kmh", course->top_speed_kmh, 1.8, 0.45, 0.1,
         "speed is scored against one that there is no room for"},
        {"margin_m", course->margin_m, 0.1, 0.02, 0.01, "a clean pass is scored as an encounter"},
        {"clearance_m", has_random_places ? course->clearance_m : 0, 0.2, 0.04, 0,
         "few places are clear enough for a start or a waypoint"},
        {"stuck_m", course->stuck_m, 0.2, 0.015, 0, "a slow vehicle is taken for stuck"},
    };
    for (size_t i = 0; i < SP_COUNT(limits); i++) {
        sp_buffer text = {0};
        if (limits[i].value > limits[i].most * trip_m) {
            add_path(&text, job, index);
            sp_buffer_printf(&text,
                             ".%s is %g where a trip to a waypoint is about %g m, so %s; "
                             "set it to about %g",
                             limits[i].field, limits[i].value, trip_m, limits[i].harm,
                             fmax(to_digits(limits[i].fitting * trip_m, 1), limits[i].least));
        }
        add_note(notes, &text);
    }
}

static void check_vehicle(json_t *notes, const sp_vehicle *vehicle, double trip_m)
{
    double length_m = vehicle->is_kinematic
                          ? vehicle->limits.length_m + 2 * vehicle->limits.radius_m
                          : vehicle->chassis[0].size_m[0];
    sp_buffer text = {0};
    if (length_m > trip_m / 3) {
        sp_buffer_printf(&text,
                         "the vehicle is %.3g m long where a trip to a waypoint is about %g m, "
                         "so it has little room to turn; set vehicle to a smaller one, such as "
                         "examples/vehicles/robot.json",
                         length_m, trip_m);
    }
    add_note(notes, &text);
}

static void check_controller(json_t *notes, const sp_controller *controller, double trip_m)
{
    const sp_sense distances[] = {SP_TARGET_DISTANCE, SP_OBSTACLE_DISTANCE};
    sp_buffer text = {0};
    for (size_t i = 0; i < SP_COUNT(distances) && text.size == 0; i++) {
        const sp_input *input = &controller->inputs[distances[i]];
        if (input->defined && input->rises[0] > trip_m) {
            sp_buffer_printf(&text,
                             "the controller's %s is \"%s\" only past %g m where a trip to a "
                             "waypoint is about %g m, so many rules seldom act; set controller "
                             "to one with shorter sets, such as examples/controllers/indoor.json",
                             sp_sense_names[distances[i]], input->sets[SP_SETS - 1],
                             input->rises[0], trip_m);
        }
    }
    add_note(notes, &text);
}

/* Only the first course that is at fault is told of. An outside simulator has its own world. */
json_t *sp_scale_notes(const sp_job *job)
{
    json_t *notes = sp_must(json_array());
    size_t count =
        job->physics == SP_PHYSICS_EXTERNAL ? 0 : job->course_count + job->held_out_count;
    for (size_t i = 0; i < count && json_array_size(notes) == 0; i++) {
        double trip_m = trip_of(&job->courses[i]);
        if (trip_m > 0) {
            trip_m = to_digits(trip_m, 2);
            check_course(notes, job, i, trip_m);
            check_vehicle(notes, &job->vehicle, trip_m);
            check_controller(notes, &job->controller, trip_m);
        }
    }
    return notes;
}
