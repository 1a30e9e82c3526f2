/* SPDX-License-Identifier: MIT-0
 * From the path's first step to the command that the guard is asked to pass. */
#include "runtime/pilot_stages.h"

#define LF_USUAL_JERK 2.4F /* m/s^3; within ISO 15622's 2.5 */
#define LF_EMERGENCY_JERK 25.0F /* m/s^3 */
#define LF_SPEED_LEAD 0.6F /* s; the steering lags, and meets the speed of that much later */

static inline float lf_limit_jerk(const lf_pilot_memory *memory, const lf_world_view *world, float wanted) {
    const float ordinary = world->limits->a_min;
    const float dt = world->seen->dt;

    /* The further beyond ordinary braking, the faster it comes and goes. */
    const float urgency = lf_bound(lf_min(wanted, memory->a) / ordinary - 1, 0, 1);
    const float step = (LF_USUAL_JERK + urgency * (LF_EMERGENCY_JERK - LF_USUAL_JERK)) * dt;

    /* At rest nobody feels the brake, so it is let off at once. */
    const float last = world->seen->now.v <= 0 && wanted > 0 ? lf_max(memory->a, 0) : memory->a;
    return lf_bound(wanted, last - step, last + step);
}

LF_FUNCTION lf_controls lf_command_for(lf_pilot *pilot, const lf_world_view *world) {
    const lf_perception *seen = world->seen;
    const lf_limits *limits = world->limits;
    lf_pilot_memory *memory = &pilot->memory;

    /* Letting off an acceleration a at the jerk j adds a^2 / (2 j) to the speed. Half the usual jerk leaves a reserve.
     */
    const float spare = seen->set_speed - world->ego.v;
    const float most =
        lf_min(sqrtf(LF_USUAL_JERK * lf_max(spare, 0)), lf_max(LF_SPEED_GAIN * spare, -world->model->following.b));
    const float wanted = lf_min(pilot->path[0].a, lf_min(most, lf_road_pace(world, &world->ego)));
    memory->a = lf_limit_jerk(memory, world, lf_max(wanted, -seen->max_braking));

    /* Steering that has not been tried may give more than is asked. */
    lf_manner manner = lf_manner_of(memory);
    const float speed = lf_max(seen->now.v, LF_LEAST_DIVIDING_SPEED);
    const float sure_gain = 1 + lf_deviation_of(seen, LF_STEERING_GAIN);
    manner.acceleration *= speed / (speed + LF_SPEED_LEAD * lf_max(memory->a, 0)) / (sure_gain * sure_gain);

    const lf_controls command = {lf_bound(lf_pedal_for(seen, memory->a), -seen->max_braking, limits->a_max),
                                 lf_limit_steering(seen, &manner, &seen->now, pilot->path[0].omega, seen->dt)};
    return command;
}
