/* SPDX-License-Identifier: MIT-0
 * From the tracks and the map to what each vehicle is expected to do. */
#include "runtime/pilot_stages.h"

/* Estimates below these are taken for noise. Each is about four deviations of its filter. */
#define LF_QUIET_SPEED 0.4F /* m/s */
#define LF_QUIET_ACCELERATION 0.8F /* m/s^2 */

#define LF_LASTING_SPEED 16.0F /* m/s; a slow vehicle goes on speeding up, and from this speed on, half as much */
#define LF_MOST_SPEEDING_UP 3.0F /* m/s^2 */
#define LF_CLAIM_TIME 4.0F /* s within which a vehicle must enter a lane, to count as in it */

static inline float lf_expected_acceleration(const lf_tracked *track) {
    /* It fades in over the second half of the quiet band, so that it does not flicker. */
    const float trusted = track->a * lf_bound(2 * fabsf(track->a) / LF_QUIET_ACCELERATION - 1, 0, 1);
    return track->x > 0
               ? lf_min(trusted, 0)
               : lf_bound(trusted, 0, LF_MOST_SPEEDING_UP) * lf_bound(1.5F - track->v / LF_LASTING_SPEED, 0.5F, 1);
}

LF_FUNCTION lf_other lf_other_after(const lf_other *other, float time) {
    const bool stops = other->a < 0 && other->v + other->a * time < 0;
    const float moving = stops ? lf_max(-other->v / other->a, 0) : time;
    const float way_across = fabsf(other->y_goal - other->y);

    lf_other later = *other;
    later.x += (other->v + other->a * moving / 2) * moving;
    later.v += other->a * moving;
    later.a = stops ? 0 : other->a;
    later.y += lf_bound(other->drift * time, -way_across, way_across);
    return later;
}

LF_FUNCTION void lf_view_world(const lf_pilot_memory *memory, lf_world_view *world) {
    const lf_perception *seen = &memory->guard.seen;
    world->model = &memory->model;
    world->seen = seen;
    world->limits = &seen->limits;
    world->count = 0;

    const lf_lag_free_state ego = lf_without_lag(seen, &seen->now);
    const float v = ego.v + lf_pedal_lag(seen) * lf_acceleration_from(seen, seen->now.lagged.a);
    world->ego = lf_first_waypoint(ego.y, lf_max(v, 0), ego.theta);

    const float lead_time = seen->delay + lf_pedal_lag(seen);
    const float lead_way = seen->now.x + lf_pedal_lag(seen) * seen->now.v;
    for (int i = 0; i < seen->track_count; i++) {
        const lf_tracked *track = &seen->tracks[i];
        const bool stands = fabsf(track->v) < LF_QUIET_SPEED;
        const lf_other other = {
            i,           track->x - lead_way, stands ? 0 : track->v, stands ? 0 : lf_expected_acceleration(track),
            track->y,    track->drift,        track->y_goal,         track->length,
            track->width};
        world->others[world->count] = lf_other_after(&other, lead_time);
        world->count += lf_is_confirmed(track) ? 1 : 0;
    }

    for (int lane = -1; lane <= 1; lane++) {
        const float y = lf_centre_of(seen, lane);
        const float length = lf_possible_length.high;
        const float x = lf_end_of(seen, lane) - LF_STOPPING_GAP + length / 2 - lead_way;
        const lf_other end = {LF_NOBODY, x, 0, 0, y, 0, y, length, seen->limits.lane_width - 2 * LF_SIDE_GAP};
        world->others[world->count] = end;
        world->count += lf_end_of(seen, lane) > 0 ? 1 : 0;
    }
}

LF_FUNCTION bool lf_reaches_into(const lf_other *other, lf_interval strip, float time) {
    const float later = lf_other_after(other, time).y;
    return lf_min(other->y, later) - other->width / 2 < strip.high &&
           lf_max(other->y, later) + other->width / 2 > strip.low;
}

LF_FUNCTION bool lf_claims_lane(const lf_world_view *world, const lf_other *other, int lane) {
    /* One that only leans over the line does not, unless the vehicle is so wide as to need all of its lane. */
    const float reach = lf_max(world->limits->lane_width / 2 - LF_SIDE_GAP, world->limits->car_width / 2 + LF_SIDE_GAP);
    const float centre = lf_centre_of(world->seen, lane);
    const lf_interval strip = {centre - reach, centre + reach};
    return lf_reaches_into(other, strip, LF_CLAIM_TIME);
}

LF_FUNCTION int lf_nearest_in_lane(const lf_world_view *world, int lane, float time, float x, float direction) {
    int nearest = LF_NOBODY;
    float least = lf_possible_position.high;
    for (int i = 0; i < world->count; i++) {
        const lf_other *other = &world->others[i];
        const float ahead = lf_other_after(other, time).x - x;
        const float gap = fabsf(ahead) - other->length / 2;
        if ((ahead >= 0) != (direction > 0) || gap >= least || !lf_claims_lane(world, other, lane)) continue;

        nearest = i;
        least = gap;
    }
    return nearest;
}
