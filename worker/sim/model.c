/* model.c: converts a job for the kernel. */
#include "worker/sim/model.h"

#include "common/memory.h"
#include "worker/sim/ode/handling.h"

static sp_ramp ramp(double zero, double one)
{
    return (sp_ramp){(float)zero, (float)(1 / (one - zero))};
}

static void use_input(sp_model *model, const sp_controller *controller, sp_sense sense)
{
    const sp_input *input = &controller->inputs[sense];
    model->inputs[sense] = (sp_model_input){
        .used = true,
        .third_from = (float)input->rises[0],
        .falls = ramp(input->falls[1], input->falls[0]),
        .up = ramp(input->triangle[0], input->triangle[1]),
        .down = ramp(input->triangle[2], input->triangle[1]),
        .rises = ramp(input->rises[0], input->rises[1]),
    };
    model->overlapping = model->overlapping || input->rises[0] < input->falls[1];
}

static void set_controller(sp_model *model, const sp_controller *controller)
{
    model->works_controls = sp_works_controls(controller);
    model->table_count = controller->table_count;
    for (int i = 0; i < controller->table_count; i++) {
        const sp_table *table = &controller->tables[i];
        model->tables[i] = (sp_model_table){table->rows, table->columns, table->effect,
                                            sp_table_needs_obstacle(table)};
        use_input(model, controller, table->rows);
        use_input(model, controller, table->columns);
    }
}

static sp_shape outline_of(const sp_vehicle *vehicle)
{
    const sp_limits *limits = &vehicle->limits;
    const double *hull_m = vehicle->chassis[0].size_m;
    return (sp_shape){
        .axis = {1, 0},
        .half_length = (float)(vehicle->is_kinematic ? limits->length_m : hull_m[0]) / 2,
        .half_width = (float)(vehicle->is_kinematic ? limits->width_m : hull_m[1]) / 2,
        .radius = (float)limits->radius_m,
    };
}

static void set_train(sp_model *model, const sp_vehicle *vehicle)
{
    model->train = model->outline;
    if (vehicle->chassis_count > 1) {
        sp_build build = sp_build_of(vehicle);
        model->train.half_length = (model->outline.half_length + (float)build.behind_m) / 2;
        model->train.half_width = (float)build.width_m / 2;
        model->train.at.x = model->outline.half_length - model->train.half_length;
    }
    model->room_m = sp_shape_reach(&model->train) - model->train.at.x;
}

static uint32_t steps_in(double time_s)
{
    return (uint32_t)floor(time_s * SP_STEPS_PER_S + 0.5);
}

void sp_model_init(sp_model *model, const sp_job *job, const sp_course *course)
{
    *model = (sp_model){
        .outline = outline_of(&job->vehicle),
        .top_speed_mps = (float)(course->top_speed_kmh / 3.6),
        .sight_m = (float)course->sight_m,
        .margin_m = (float)course->margin_m,
        .crash_over_time = job->fitness.measure == SP_MEASURE_PRINTED,
        .leg_m = (float)course->leg_m,
        .stuck_m = (float)course->stuck_m,
        /* In traffic, what holds a vehicle up may yet move on. */
        .stuck_steps = course->vehicles > 1 ? INFINITY : (float)steps_in(course->stuck_s),
        .leg_steps = steps_in(course->leg_s),
        .run_steps = steps_in(course->run_s),
    };
    set_train(model, &job->vehicle);
    set_controller(model, &job->controller);
}

sp_motion sp_motion_of_limits(const sp_limits *limits)
{
    return (sp_motion){
        .acceleration_mps2 = (float)limits->acceleration_mps2,
        .braking_mps2 = (float)limits->braking_mps2,
        .curvature_per_m = (float)limits->curvature_per_m,
        .curvature_rate_per_m_s = (float)limits->curvature_rate_per_m_s,
        .grip_mps2 = (float)limits->grip_mps2,
        .full_brake_mps2 = (float)limits->braking_mps2,
        .steer_gain_per_m = (float)limits->curvature_per_m,
        .response_per_s = SP_STEPS_PER_S,
        .uphill_loss = (float)(1 / limits->acceleration_mps2),
    };
}

sp_command sp_model_command(const sp_model *model, const sp_pack *pack, int lane)
{
    double turn = pack->turn[lane];
    double pace = pack->pace[lane];
    return model->works_controls
               ? (sp_command){.steer = turn, .throttle = SP_MAX(pace, 0), .brake = SP_MAX(-pace, 0)}
               : (sp_command){.turn = turn, .speed = pace};
}
