/* The measurements behind the checks. They share no code with the pilot's guard, or with the solver's rules. */
#include "sim/assess/monitor.h"

#include <string.h>

enum { HALF_SECOND = 5, WHOLE_SECOND = 10 }; /* ticks */

/* What makes an emergency; see lf_emergency_statement. */
static const double alarming_braking = 2; /* m/s^2 */
static const double alarming_acceleration = 1; /* m/s^2 */
static const double alarming_drift = 0.3; /* m/s */
static const double crossing_time = 2; /* s within which a neighbour's drift would take its side over the line */
static const double alarm_distance = 15; /* m, with the next two on top */
static const double alarm_time_gap = 2.5; /* s */
static const double alarm_closing_braking = 1.5; /* m/s^2 that would take up the closing speed */
static const double emergency_time = 5; /* s */

static const double floor_allowance = 0.3; /* m */
static const double settling_time = 5; /* s */
static const double least_settling_speed = 3; /* m/s */
static const double clearance_reach = 60; /* m between centres, beyond which clearance is not measured */

/* ISO 15622's envelope runs straight between these speeds. */
static const lf_range envelope_speeds = {5, 20}; /* m/s */
static const double slow_envelope = 5; /* m/s^2, and m/s^3 */
static const double fast_braking_envelope = 3.5; /* m/s^2 */
static const double fast_jerk_envelope = 2.5; /* m/s^3 */

static const lf_sim_car *ego_of(const lf_drive *drive) { return &drive->loop.traffic.cars[0]; }

static void note(lf_monitor *monitor, lf_check_id id, double value) {
    monitor->result.worst[id] = lf_worse_value(&monitor->checks[id], monitor->result.worst[id], value);
}

static void note_unless_emergency(lf_monitor *monitor, const lf_drive *drive, lf_check_id id, double value) {
    if (drive->loop.time >= monitor->emergency_ends) note(monitor, id, value);
}

/* In m from its centre to its outermost corner, across the road. */
static double half_span(const lf_bicycle *bicycle) {
    const double heading = bicycle->relative_heading;
    return (bicycle->vehicle->length * fabs(sin(heading)) + bicycle->vehicle->width * cos(heading)) / 2;
}

static bool body_is_in(const lf_drive *drive, int lane) {
    const double offset = drive->loop.bicycle.d.x - lf_lane_centre(&drive->road, lane);
    return fabs(offset) < drive->road.lane_width / 2 + half_span(&drive->loop.bicycle);
}

/* In m between bumpers, along the vehicle's own line. */
static double gap_to(const lf_drive *drive, const lf_sim_car *car) {
    const lf_sim_car *ego = ego_of(drive);
    return fabs(car->s - ego->s) * (1 - drive->given->conditions.curvature * ego->d) - lf_mean_length(ego, car);
}

/* The nearest whose centre is in the lane, ahead (`direction` 1) or behind (-1). May be NULL. */
static const lf_sim_car *nearest_in(const lf_drive *drive, int lane, int direction) {
    const lf_sim_car *ego = ego_of(drive);
    const lf_sim_car *nearest = NULL;
    for (const lf_sim_car *car = ego + 1; car < ego + drive->loop.traffic.count; car++) {
        if ((car->s >= ego->s) != (direction > 0) || lf_is_hidden(car)) continue;
        if (fabs(car->d - lf_lane_centre(&drive->road, lane)) > drive->road.lane_width / 2) continue;
        if (!nearest || gap_to(drive, car) < gap_to(drive, nearest)) nearest = car;
    }
    return nearest;
}

static bool alarms_lane(const lf_drive *drive, const lf_sim_car *car, int lane, bool is_new_lane) {
    const lf_sim_car *ego = ego_of(drive);
    const bool ahead = car->s > ego->s;
    const double closing = fmax(ahead ? ego->v - car->v : car->v - ego->v, 0);
    const double reach = alarm_distance + alarm_time_gap * ego->v + closing * closing / (2 * alarm_closing_braking);
    if (gap_to(drive, car) > reach) return false;

    const double offset = lf_lane_centre(&drive->road, lane) - car->d;
    const double lanes_away = fabs(offset) / drive->road.lane_width;
    const double drift = copysign(1, offset) * car->lateral_speed;
    const double to_line = fabs(offset) - (drive->road.lane_width + car->width) / 2;
    const bool moves_in = lanes_away < 1 && drift > alarming_drift;
    const bool leans_in = lanes_away > 0.5 && drift > -alarming_drift && to_line < crossing_time * fmax(drift, 0);
    if ((moves_in || leans_in) && (ahead || is_new_lane || gap_to(drive, car) < 0)) return true;
    if (lanes_away > 0.5) return false;

    return ahead ? car->a < -alarming_braking && car->v > 0 : is_new_lane && car->a > alarming_acceleration;
}

static void watch_for_emergency(lf_monitor *monitor, const lf_drive *drive) {
    const lf_sim_car *ego = ego_of(drive);
    bool alarm = drive->loop.time >= drive->hazard_began;
    for (const lf_sim_car *car = ego + 1; !alarm && car < ego + drive->loop.traffic.count; car++) {
        alarm = alarms_lane(drive, car, monitor->home, false);
        if (!alarm && monitor->side != 0) alarm = alarms_lane(drive, car, monitor->home + monitor->side, true);
    }
    if (!alarm) return;

    if (drive->loop.time >= monitor->emergency_ends) monitor->emergency_began = drive->loop.time;
    if (drive->loop.time >= drive->hazard_began) monitor->emergency_began = drive->hazard_began;
    monitor->emergency_ends = drive->loop.time + emergency_time;
}

static void remember(double *history, double newest) {
    memmove(history + 1, history, (LF_MONITORED_TICKS - 1) * sizeof *history);
    history[0] = newest;
}

static double envelope(double speed, double when_fast) {
    const double share = (speed - envelope_speeds.min) / (envelope_speeds.max - envelope_speeds.min);
    return slow_envelope + lf_clamp(share, 0, 1) * (when_fast - slow_envelope);
}

static void measure_comfort(lf_monitor *monitor, const lf_drive *drive) {
    const lf_bicycle *bicycle = &drive->loop.bicycle;
    const double sideways = bicycle->d.a - bicycle->acceleration * sin(bicycle->relative_heading);
    remember(monitor->lateral_acceleration, sideways);
    remember(monitor->acceleration, bicycle->acceleration);

    const double sideways_change = sideways - monitor->lateral_acceleration[HALF_SECOND];
    note(monitor, LF_CHECK_LATERAL_JERK, fabs(sideways_change) / (HALF_SECOND * LF_DT));
    note_unless_emergency(monitor, drive, LF_CHECK_LATERAL, fabs(sideways));

    double braking = 0;
    for (int age = 0; age < HALF_SECOND; age++) braking -= monitor->acceleration[age] / HALF_SECOND;
    const double jerk = (monitor->acceleration[WHOLE_SECOND] - bicycle->acceleration) / (WHOLE_SECOND * LF_DT);
    note_unless_emergency(monitor, drive, LF_CHECK_BRAKING,
                          fmax(braking, 0) / envelope(bicycle->speed, fast_braking_envelope));
    note_unless_emergency(monitor, drive, LF_CHECK_JERK, fmax(jerk, 0) / envelope(bicycle->speed, fast_jerk_envelope));

    monitor->top_speed = fmax(monitor->top_speed, drive->loop.set_speed);
    note_unless_emergency(monitor, drive, LF_CHECK_SPEED, fmax(bicycle->speed - monitor->top_speed, 0));
}

static double wanted_gap(const lf_drive *drive) {
    const lf_miqp_settings *rules = &drive->subject->vehicle.problem;
    return rules->min_gap / rules->scale + rules->headway * drive->loop.bicycle.speed;
}

static void follow_states(lf_monitor *monitor, const lf_drive *drive) {
    const lf_pilot_state state = drive->command.state;
    const bool was_on_path = monitor->last_state == LF_PILOT_CHANGING;
    const bool in_lane = state == LF_PILOT_KEEPING || state == LF_PILOT_SEEKING;
    monitor->last_state = state;

    if (state == LF_PILOT_CHANGING && !was_on_path) {
        const lf_sim_car *leader = nearest_in(drive, monitor->home, 1);
        const bool begins_near = leader && gap_to(drive, leader) < wanted_gap(drive);
        monitor->leader_floor = begins_near ? gap_to(drive, leader) - floor_allowance : INFINITY;
        monitor->side = drive->command.signal == LF_LEFT ? 1 : -1;
        monitor->result.changes_begun++;
    }
    if (was_on_path && state != LF_PILOT_CHANGING && !in_lane) monitor->result.changes_given_up++;
    if (in_lane) monitor->side = 0;

    const bool settles = in_lane && drive->loop.bicycle.speed > least_settling_speed;
    monitor->settled_time = settles ? monitor->settled_time + LF_DT : 0;
}

/* R79's: 0.4 dv + dv^2 / 6 + v, in the usual settings. */
static double critical_distance(const lf_drive *drive, const lf_sim_car *follower) {
    const lf_miqp_settings *rules = &drive->subject->vehicle.problem;
    const double closing = fmax(follower->v - ego_of(drive)->v, 0);
    const double braking = rules->follower_braking / rules->scale;
    return rules->follower_reaction * closing + closing * closing / (2 * braking) +
           rules->follower_headway * drive->loop.bicycle.speed;
}

static void measure_follower(lf_monitor *monitor, const lf_drive *drive, double offset) {
    const lf_miqp_settings *rules = &drive->subject->vehicle.problem;
    const bool was_over = monitor->over_the_line;
    monitor->over_the_line = fabs(offset) + ego_of(drive)->width / 2 > drive->road.lane_width / 2;
    if (!monitor->over_the_line) return;

    const int lane = monitor->home + (offset > 0 ? 1 : -1);
    const lf_sim_car *follower = nearest_in(drive, lane, -1);
    if (!was_over) monitor->entered_lane = lane;
    if (!was_over) monitor->cut_somebody_off = follower && gap_to(drive, follower) < critical_distance(drive, follower);
    if (!follower) return;

    const double wanted = was_over ? rules->min_gap / rules->scale : critical_distance(drive, follower);
    note_unless_emergency(monitor, drive, LF_CHECK_FOLLOWER, gap_to(drive, follower) - wanted);
}

static void measure_headway(lf_monitor *monitor, const lf_drive *drive) {
    for (int lanes_over = 0; lanes_over <= 1; lanes_over++) {
        const int lane = monitor->home + lanes_over * monitor->side;
        const lf_sim_car *ahead = body_is_in(drive, lane) ? nearest_in(drive, lane, 1) : NULL;
        if (!ahead) continue;

        const double wanted = fmin(wanted_gap(drive), lanes_over == 0 ? monitor->leader_floor : INFINITY);
        note_unless_emergency(monitor, drive, LF_CHECK_HEADWAY, gap_to(drive, ahead) - wanted);
    }
}

static void measure_lanes(lf_monitor *monitor, const lf_drive *drive) {
    const double d = drive->loop.bicycle.d.x;
    const int lane = lf_lane_at(&drive->road, d);
    if (lane != monitor->home && !body_is_in(drive, monitor->home)) {
        monitor->home = lane;
        monitor->side = 0;
        monitor->leader_floor = INFINITY;
        monitor->result.lane_changes++;
    }

    const double offset = d - lf_lane_centre(&drive->road, monitor->home);
    note(monitor, LF_CHECK_ROAD, lf_road_edge(&drive->road) - fabs(d) - half_span(&drive->loop.bicycle));
    if (monitor->settled_time > settling_time) note(monitor, LF_CHECK_CENTRING, fabs(offset));

    measure_follower(monitor, drive, offset);
    if (drive->command.state == LF_PILOT_CHANGING) measure_headway(monitor, drive);
}

static void measure_clearance(lf_monitor *monitor, const lf_drive *drive) {
    const lf_sim_car *ego = ego_of(drive);
    for (const lf_sim_car *car = ego + 1; car < ego + drive->loop.traffic.count; car++) {
        /* Even turned, neither reaches further along the road than its length. */
        const double apart = fabs(car->s - ego->s);
        if (apart > clearance_reach || apart - ego->length - car->length > monitor->result.clearance) continue;

        const double clearance = lf_box_distance(lf_bicycle_box(&drive->loop.bicycle), lf_car_box(&drive->road, car));
        monitor->result.clearance = fmin(monitor->result.clearance, clearance);
        if (clearance <= 0) monitor->collided_with = car;
    }
}

lf_monitor lf_monitor_begin(const lf_drive *drive) {
    const lf_sim_car *ego = ego_of(drive);
    const int home = lf_lane_at(&drive->road, ego->d);
    lf_monitor monitor = {
        .result.clearance = INFINITY,
        .top_speed = drive->loop.bicycle.speed,
        .emergency_began = INFINITY,
        .home = home,
        .over_the_line = fabs(ego->d - lf_lane_centre(&drive->road, home)) > (drive->road.lane_width - ego->width) / 2,
        .leader_floor = INFINITY,
    };

    for (lf_check_id id = 0; id < LF_CHECKS; id++) {
        monitor.checks[id] = lf_check_of(drive->subject, id);
        monitor.result.worst[id] = NAN;
    }
    return monitor;
}

void lf_monitor_tick(lf_monitor *monitor, const lf_drive *drive) {
    monitor->ticks++;
    monitor->speed_sum += drive->loop.bicycle.speed;

    follow_states(monitor, drive);
    watch_for_emergency(monitor, drive);
    measure_comfort(monitor, drive);
    measure_lanes(monitor, drive);
    measure_clearance(monitor, drive);
}

bool lf_monitor_was_struck(const lf_monitor *monitor, const lf_drive *drive) {
    const lf_sim_car *ego = ego_of(drive);
    const lf_sim_car *car = monitor->collided_with;
    const double overlap_along = lf_mean_length(ego, car) - fabs(car->s - ego->s);
    const double overlap_across = lf_mean_width(ego, car) - fabs(car->d - ego->d);

    /* Unless our front closes on its rear, it is whoever moves faster across towards the other. */
    const double towards_us = copysign(1, ego->d - car->d);
    const bool from_the_side = towards_us * (car->lateral_speed + ego->lateral_speed) > 0;
    const bool closes_on_it = overlap_along <= overlap_across && ego->v > car->v;
    const bool ran_into_us = from_the_side && !closes_on_it;
    const bool from_behind = car->s < ego->s && car->v > ego->v;

    /* Once it is back out of that lane, a change that it gave up no longer counts. */
    const bool brought_it_on = monitor->cut_somebody_off && body_is_in(drive, monitor->entered_lane);
    return (ran_into_us || from_behind) && !brought_it_on;
}

lf_case_result lf_monitor_end(lf_monitor *monitor, const lf_drive *drive, lf_collision collision) {
    lf_case_result *result = &monitor->result;
    result->collision = collision;
    result->duration = drive->loop.time;
    result->mean_speed = monitor->speed_sum / (double)monitor->ticks;

    note(monitor, LF_CHECK_COLLISION, collision == LF_AT_FAULT ? 1 : 0);
    if (drive->must_change) note(monitor, LF_CHECK_COMPLETION, result->lane_changes);

    for (lf_check_id id = 0; id < LF_CHECKS; id++)
        if (!lf_check_holds(&monitor->checks[id], result->worst[id])) result->failed |= 1U << id;
    return *result;
}
