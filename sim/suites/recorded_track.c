/* A recorded vehicle as a car on the simulator's road, whose lanes are all alike and whose tracks are smooth. */
#include "sim/suites/recorded.h"

enum { SMOOTHING_PAIRS = 4 }; /* of ticks to either side; a tracker's noise is not the vehicle's motion */
enum { CROSSING_TICKS = 20 }; /* to either side of the line, for a change that the file gives only as two lanes */

static const double reaction_time = 1; /* s */
static const double least_gap = 1; /* m */

/* The mean over a window that stays symmetric, so that steady motion is unchanged. */
static void smooth(const lf_recording *recording, double time, lf_recorded_state *state) {
    int count = 1;
    for (int k = 1; k <= SMOOTHING_PAIRS; k++) {
        lf_recorded_state before;
        lf_recorded_state after;
        if (!lf_recorded_state_at(recording, state->vehicle, time - k * LF_DT, &before)) break;
        if (!lf_recorded_state_at(recording, state->vehicle, time + k * LF_DT, &after)) break;

        state->s += before.s + after.s;
        state->d += before.d + after.d;
        state->speed += before.speed + after.speed;
        count += 2;
    }

    state->s /= count;
    state->d /= count;
    state->speed /= count;
}

/* In lanes from the rightmost one's centre: linear between the centres, so that each keeps its lane. */
static double lanes_across(const lf_carriageway *road, double d) {
    size_t lane = 0;
    while (lane + 1 < road->lane_count && road->lanes[lane + 1].centre <= d) lane++;

    const lf_recorded_lane *right = &road->lanes[lane];
    const bool between = d >= right->centre && lane + 1 < road->lane_count;
    return (double)lane + (d - right->centre) / (between ? right[1].centre - right->centre : right->width);
}

/* Spreads each step between lanes over the ticks around it, as a minimum-jerk change. Both results are in lanes. */
static lf_motion spread_changes(const lf_recording *recording, const lf_recorded_state *now, double time) {
    lf_motion across = {.x = now->lane};
    for (int way = -1; way <= 1; way += 2) {
        int lane = now->lane;
        for (int k = 1; k <= CROSSING_TICKS; k++) {
            lf_recorded_state then;
            if (!lf_recorded_state_at(recording, now->vehicle, time + way * k * LF_DT, &then)) break;

            const double u = 0.5 - (k - 0.5) / (2 * CROSSING_TICKS);
            across.x += (then.lane - lane) * u * u * u * (10 + u * (6 * u - 15));
            across.v += way * (then.lane - lane) * 30 * u * u * (1 - u) * (1 - u) / (2 * CROSSING_TICKS * LF_DT);
            lane = then.lane;
        }
    }
    return across;
}

bool lf_replayed_car(const lf_place *place, const lf_recorded_vehicle *vehicle, double time, lf_sim_car *car) {
    const lf_recording *recording = place->recording;
    const double when = place->first->time + time;
    lf_recorded_state state;
    if (vehicle->carriageway != place->driver->carriageway) return false;
    if (!lf_recorded_state_at(recording, vehicle, when, &state)) return false;

    smooth(recording, when, &state);
    const lf_recorded_rates rates = lf_recorded_rates_at(recording, vehicle, when);
    const lf_carriageway *carriageway = &recording->carriageways[vehicle->carriageway];
    const lf_motion across = isnan(state.d) ? spread_changes(recording, &state, when)
                                            : (lf_motion){.x = lanes_across(carriageway, state.d),
                                                          .v = rates.lateral_speed / place->lane_width};

    const lf_road road = {.lanes = place->lanes, .lane_width = place->lane_width};
    const double d = lf_lane_centre(&road, 0) + (across.x - place->right_lane) * road.lane_width;
    const double s = LF_START_S + state.s - place->first->s;
    *car = lf_car_in_lane(&road, lf_lane_at(&road, d), s, fmax(state.speed, 0), LF_MOVED_FROM_OUTSIDE);
    car->name = vehicle->id;
    car->d = d;
    car->a = rates.acceleration;
    car->lateral_speed = across.v * road.lane_width;
    car->length = vehicle->length;
    car->width = vehicle->width;
    return true;
}

/* Over the reaction time the gap shrinks by dv t + b t^2 / 2, where b is the braking ahead. What is then left of the
 * difference in speed must be shed by the braking that the follower has beyond b. */
bool lf_is_too_near(const lf_sim_car *behind, const lf_sim_car *ahead, double braking) {
    const double slowing = lf_clamp(-ahead->a, 0, braking / 2);
    const double closing = behind->v - ahead->v;
    const double closing_then = fmax(closing + slowing * reaction_time, 0);

    const double reacting = fmax((closing + slowing * reaction_time / 2) * reaction_time, 0);
    const double shedding = closing_then * closing_then / (2 * (braking - slowing));
    return lf_gap_between(behind, ahead) < least_gap + reacting + shedding;
}
