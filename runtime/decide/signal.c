/* SPDX-License-Identifier: MIT-0
 * The turn signal, and its timing. */
#include "runtime/pilot_stages.h"

#define LF_SIGNAL_RESERVE 0.4F /* s inside the limits of the signal's lead, where those are set */
#define LF_LINE_DRIFT 0.35F /* m/s sideways, that the vehicle is allowed for near the line */

/* After turning back, a vehicle gets well clear of the line before it asks for the lane again. */
static inline bool lf_is_clear_of_line(const lf_world_view *world, int side) {
    const lf_limits *limits = world->limits;
    const float corner = (float)side * world->ego.y + limits->car_length / 2 * fabsf(world->ego.theta);
    return corner < lf_side_room(limits) - LF_SIDE_GAP / 2 - LF_LINE_DRIFT * lf_steering_lag(world->seen);
}

/* A wish that is not the pilot's own is signalled at once, unless the signal's lead has a limit. A signal that has been
 * on too long for that limit begins again. */
LF_FUNCTION bool lf_has_signalled(lf_pilot *pilot, const lf_world_view *world, bool has_gap) {
    const lf_limits *limits = world->limits;
    const lf_perception *seen = world->seen;
    lf_intention *intention = &pilot->memory.intention;

    const float lead = intention->signal_time + seen->delay + lf_steering_lag(seen) + lf_time_to_line(pilot, world);
    const bool is_limited = limits->signal_lead_max > 0;
    const bool is_overdue = has_gap && is_limited && lead > limits->signal_lead_max - LF_SIGNAL_RESERVE;
    const bool is_due = intention->signal_time >= LF_SIGNAL_TIME && lead >= limits->signal_lead_min + LF_SIGNAL_RESERVE;

    const bool asks = !intention->chosen && !is_limited && lf_is_clear_of_line(world, intention->side);
    if ((has_gap || asks) && !is_overdue) {
        const float elapsed = seen->valid ? seen->dt : LF_SHORTEST_CYCLE;
        const float longest = 2 * LF_SIGNAL_TIME + limits->signal_lead_min + limits->signal_lead_max;
        intention->signal_time = lf_min(intention->signal_time + elapsed, longest);
    } else {
        intention->signal_time = is_limited ? 0 : lf_max(intention->signal_time - seen->dt, 0);
    }
    return has_gap && is_due && !is_overdue;
}

/* Where the signal's lead is a rule, a vehicle that turns back goes on signalling while it may yet reach the line. */
LF_FUNCTION int lf_signal_of(const lf_pilot *pilot) {
    const lf_intention *intention = &pilot->memory.intention;
    const lf_perception *seen = &pilot->memory.guard.seen;
    const bool drifts_on = seen->limits.signal_lead_min > 0 && (float)intention->side * seen->now.theta > 0;
    return (pilot->state != LF_PILOT_RETURNING || drifts_on) && intention->signal_time > 0 ? intention->side : 0;
}
