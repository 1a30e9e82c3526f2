/* The kinds of case in `recorded`: the pilot drives, and all around it is replayed. */
#include "sim/suites/recorded.h"

#include "core/base/memory.h"

enum { MOST_REPLAYED = 400 }; /* vehicles; the nearest are kept */
static const double replay_range = 300; /* m from the driver */
static const double side_margin = 0.5; /* m; a vehicle this near to the side is in the way */

typedef struct {
    const lf_recorded_vehicle *vehicle;
    double nearest; /* m along the road that it comes to the driver */
    bool shown;
} extra;

typedef struct {
    lf_place place;
    extra extras[MOST_REPLAYED]; /* cars 1 and up */
} replay;

/* Looks once a second, and as the other's track begins. */
static double nearest_approach(const lf_place *place, const lf_recorded_vehicle *other) {
    const double from = fmax(place->first->time, other->points->time);
    const double until = fmin(place->last->time, other->points[other->count - 1].time);
    const double speed = (place->last->s - place->first->s) / (place->last->time - place->first->time);

    double nearest = INFINITY;
    for (int second = 0; from + second <= until; second++) {
        lf_recorded_state state;
        if (lf_recorded_state_at(place->recording, other, from + second, &state))
            nearest = fmin(nearest, fabs(state.s - place->first->s - speed * (from + second - place->first->time)));
    }
    return nearest;
}

static int by_nearness(const void *left, const void *right) {
    const extra *first = left;
    const extra *second = right;
    if (first->nearest != second->nearest) return first->nearest < second->nearest ? -1 : 1;
    return first->vehicle < second->vehicle ? -1 : 1;
}

static void cast_extras(lf_drive *drive, replay *script) {
    const lf_place *place = &script->place;
    LF_SCOPED extra *near = NULL;
    size_t count = 0;
    for (size_t i = 0; i < place->recording->vehicle_count; i++) {
        const lf_recorded_vehicle *other = &place->recording->vehicles[i];
        if (other == place->driver || other->carriageway != place->driver->carriageway) continue;

        const double nearest = nearest_approach(place, other);
        if (nearest < replay_range) LF_APPEND(near, count, (extra){.vehicle = other, .nearest = nearest});
    }
    if (count == 0) return;

    qsort(near, count, sizeof *near, by_nearness);
    for (size_t i = 0; i < LF_MIN(count, (size_t)MOST_REPLAYED); i++) {
        lf_sim_car *car = lf_stage_car(drive, 0, 0, 0, LF_MOVED_FROM_OUTSIDE);
        script->extras[i] = near[i];
        script->extras[i].shown = lf_replayed_car(place, near[i].vehicle, 0, car);
        if (!script->extras[i].shown) lf_hide_car(car);
    }
}

static void stage(lf_drive *drive) {
    const lf_case *given = drive->given;
    replay *script = drive->script;
    lf_place *place = &script->place;
    lf_find_place(&drive->subject->recordings[given->source], given->place, given->kind == &lf_recorded_change, place);

    drive->road.lanes = place->lanes;
    drive->duration = place->last->time - place->first->time;
    drive->loop.set_speed = fmax(drive->subject->vehicle.desired_speed, given->speed);
    drive->loop.wish = LF_WISH_AUTO;
    if (place->side != 0) drive->loop.wish = place->side > 0 ? LF_WISH_LEFT : LF_WISH_RIGHT;

    lf_stage_vehicle(drive, place->first->lane - place->right_lane, given->speed);
    cast_extras(drive, script);
}

/* During a change, the lanes beside count too. */
static bool is_in_line(const lf_drive *drive, const lf_sim_car *car) {
    const lf_sim_car *own = drive->loop.traffic.cars;
    const double reach =
        lf_mean_width(own, car) + side_margin + (drive->lanes->phase == LF_LEAVING ? drive->road.lane_width : 0);
    return fabs(car->d - own->d) < reach;
}

/* Real sensors would have seen it coming, so a track may not begin where the vehicle could no longer answer it. */
static bool appears_in_the_way(const lf_drive *drive, const lf_sim_car *car) {
    const lf_sim_car *own = drive->loop.traffic.cars;
    const double braking = drive->subject->vehicle.braking;
    if (!is_in_line(drive, car)) return false;

    return car->s > own->s ? lf_is_too_near(own, car, braking) : lf_is_too_near(car, own, braking);
}

/* Past the last place where anybody was recorded in a lane, it may have ended, and its traffic is unknown. */
static bool is_past_the_edge(const lf_drive *drive, const lf_place *place) {
    const lf_sim_car *own = drive->loop.traffic.cars;
    const lf_carriageway *road = &place->recording->carriageways[place->driver->carriageway];
    const lf_recorded_lane *lane = &road->lanes[place->right_lane + lf_lane_at(&drive->road, own->d)];
    return own->s - LF_START_S + place->first->s > lane->last_s;
}

static void direct(lf_drive *drive) {
    replay *script = drive->script;
    for (size_t i = 1; i < drive->loop.traffic.count; i++) {
        extra *one = &script->extras[i - 1];
        lf_sim_car *car = &drive->loop.traffic.cars[i];

        const bool recorded = lf_replayed_car(&script->place, one->vehicle, drive->loop.time, car);
        one->shown = recorded && (one->shown || !appears_in_the_way(drive, car));
        if (!one->shown) lf_hide_car(car);
    }

    if (is_past_the_edge(drive, &script->place)) drive->duration = fmin(drive->duration, drive->loop.time + LF_DT);
}

const lf_case_kind lf_recorded_choice = {
    .name = "recorded_choice",
    .description = "The pilot takes a recorded driver's place, and chooses its own lanes.",
    .stage = stage,
    .direct = direct,
    .script_size = sizeof(replay),
    .others_are_blind = true,
};

const lf_case_kind lf_recorded_change = {
    .name = "recorded_change",
    .description = "The pilot takes a driver's place up to 5 s before a lane change, and is asked for that change.",
    .stage = stage,
    .direct = direct,
    .script_size = sizeof(replay),
    .others_are_blind = true,
};
