/* Turns a script's rows into each car's manoeuvres, and into the ego car's orders. */
#include "sim/traffic/script_rows.h"

#include "core/base/memory.h"

#include <string.h>

enum { MAX_CARS = 100, MAX_MOVES = 100 };
static const double default_duration = 2; /* s, of a headway, yield or hold */

static const char *const number_names[LF_ROW_NUMBERS] = {
    [LF_ROW_TIME] = "time",   [LF_ROW_LANE] = "lane",         [LF_ROW_POSITION] = "position",
    [LF_ROW_SPEED] = "speed", [LF_ROW_DISTANCE] = "distance", [LF_ROW_DURATION] = "duration",
    [LF_ROW_K] = "k"};

/* The columns that each action must fill. */
#define NEEDS(column) (1U << (column))
static const unsigned start_needs = NEEDS(LF_ROW_LANE) | NEEDS(LF_ROW_POSITION) | NEEDS(LF_ROW_SPEED);
static const unsigned needs[LF_MANOEUVRES] = {
    [LF_LANE_CHANGE] = NEEDS(LF_ROW_LANE),
    [LF_STOP] = NEEDS(LF_ROW_DISTANCE),
    [LF_SPEED_CHANGE] = NEEDS(LF_ROW_SPEED),
    [LF_HEADWAY] = NEEDS(LF_ROW_DISTANCE) | NEEDS(LF_ROW_SPEED),
    [LF_YIELD] = NEEDS(LF_ROW_DISTANCE) | NEEDS(LF_ROW_SPEED),
};

static double value_or(const lf_script_row *row, int column, double otherwise) {
    return isnan(row->value[column]) ? otherwise : row->value[column];
}

static bool check_values(const lf_script_row *row, unsigned needed, const lf_road *road, lf_error *error) {
    for (int i = 0; i < LF_ROW_NUMBERS; i++)
        if ((needed & NEEDS(i)) && isnan(row->value[i]))
            return LF_FAIL(error, "%s: '%s' needs a %s. Fill in that column.", row->where, row->action,
                           number_names[i]);

    const double lane = row->value[LF_ROW_LANE];
    if (!isnan(lane) && (lane != floor(lane) || lane >= road->lanes))
        return LF_FAIL(error, "%s: there is no lane %g. Lanes count from 0, the rightmost, to %d.", row->where, lane,
                       road->lanes - 1);
    return true;
}

/* A start is a move of no duration, after which the car goes on at its speed. */
static bool start_car(lf_script_car *car, const lf_script_row *row, const lf_road *road, lf_error *error) {
    if (car->count || row->value[LF_ROW_TIME] > 0)
        return LF_FAIL(error, "%s: '%s' can start only once, at time 0. Remove the row or change its time.", row->where,
                       car->name);
    if (!check_values(row, start_needs, road, error)) return false;

    car->origin = lf_lane_centre(road, (int)row->value[LF_ROW_LANE]);
    const lf_script_move move = {
        .manoeuvre.along[0].c = {row->value[LF_ROW_POSITION], row->value[LF_ROW_SPEED]},
        .manoeuvre.across.c = {car->origin},
    };
    LF_APPEND(car->moves, car->count, move);
    return true;
}

/* Where the car's last move comes to rest across the road. */
static double last_end_offset(const lf_script_car *car) {
    const lf_manoeuvre *last = &car->moves[car->count - 1].manoeuvre;
    return lf_motion_at(&last->across, last->duration).x;
}

static double end_offset_of(const lf_script_car *car, lf_manoeuvre_kind kind, const lf_script_row *row,
                            const lf_road *road) {
    if (kind == LF_LANE_CHANGE) return lf_lane_centre(road, (int)row->value[LF_ROW_LANE]);
    if (kind == LF_ABORT) return car->origin;
    return last_end_offset(car);
}

static lf_manoeuvre_request request_of(const lf_script_car *car, lf_manoeuvre_kind kind, const lf_script_row *row,
                                       const lf_road *road) {
    lf_manoeuvre_request request = {
        .kind = kind,
        .end_offset = end_offset_of(car, kind, row, road),
        .distance = row->value[LF_ROW_DISTANCE],
        .duration = value_or(row, LF_ROW_DURATION, default_duration),
    };

    lf_script_motion(car, row->value[LF_ROW_TIME], &request.along, &request.across);
    request.end_speed = value_or(row, LF_ROW_SPEED, request.along.v);
    request.road_curvature = lf_road_at(road, request.along.x).curvature;

    lf_preference preference = lf_preference_default;
    preference.change_time = value_or(row, LF_ROW_DURATION, preference.change_time);
    request.k = value_or(row, LF_ROW_K, lf_haste(&preference, &request));
    return request;
}

static bool check_order(const lf_script_row *row, double last_time, size_t count, lf_error *error) {
    if (row->value[LF_ROW_TIME] >= last_time && count < MAX_MOVES) return true;
    return LF_FAIL(error,
                   "%s: a car's rows must be in order of time, and within the limit of %d. Move or remove this one.",
                   row->where, MAX_MOVES);
}

/* At a constant rate. Unlike Li's manoeuvres, it leaves a change of lane to go on as it was. */
static bool add_acceleration(lf_script_car *car, const lf_script_row *row, const lf_road *road, lf_warnings *warnings,
                             lf_error *error) {
    const lf_script_move *last = &car->moves[car->count - 1];
    if (!check_values(row, NEEDS(LF_ROW_TIME) | NEEDS(LF_ROW_SPEED) | NEEDS(LF_ROW_DURATION), road, error))
        return false;
    if (!check_order(row, last->time, car->count, error)) return false;

    lf_motion along;
    lf_motion across;
    lf_script_motion(car, row->value[LF_ROW_TIME], &along, &across);
    const double duration = row->value[LF_ROW_DURATION];
    const double rate = (row->value[LF_ROW_SPEED] - along.v) / duration;
    if (fabs(rate) > LF_MAX_BRAKING)
        lf_warn(warnings, "%s: this needs %.1f m/s², which is impossible. It is driven as written.", row->where, rate);

    const double time_across = fmax(last->time + last->manoeuvre.across.duration - row->value[LF_ROW_TIME], 0);
    const lf_motion end = {.x = last_end_offset(car)};
    const lf_script_move move = {
        .time = row->value[LF_ROW_TIME],
        .manoeuvre.along[0] = {.c = {along.x, along.v, rate / 2}, .duration = duration},
        .manoeuvre.across = time_across > 0 ? lf_quintic(across, end, time_across) : (lf_polynomial){.c = {end.x}},
        .manoeuvre.duration = fmax(duration, time_across),
    };
    LF_APPEND(car->moves, car->count, move);
    return true;
}

static bool add_move(lf_script_car *car, lf_manoeuvre_kind kind, const lf_script_row *row, const lf_road *road,
                     lf_warnings *warnings, lf_error *error) {
    if (!check_values(row, needs[kind] | NEEDS(LF_ROW_TIME), road, error)) return false;
    if (!check_order(row, car->moves[car->count - 1].time, car->count, error)) return false;

    const lf_manoeuvre_request request = request_of(car, kind, row, road);
    lf_script_move move = {.time = row->value[LF_ROW_TIME]};
    if (!lf_manoeuvre_plan(&request, &move.manoeuvre, error))
        return LF_FAIL(error, "%s: %s", row->where, error->message);

    lf_manoeuvre_assess(&request, &move.manoeuvre);
    for (int flag = 0; flag < LF_FLAGS; flag++)
        if (move.manoeuvre.flags[flag])
            lf_warn(warnings, "%s: this %s is impossible: %s. It is driven as written.", row->where, row->action,
                    lf_flag_meanings[flag]);

    if (kind == LF_LANE_CHANGE) car->origin = last_end_offset(car);
    LF_APPEND(car->moves, car->count, move);
    return true;
}

/* `kind` is negative for an action that is none of Li's. */
static bool order_ego(lf_script *script, int kind, const lf_script_row *row, const lf_road *road, lf_error *error) {
    if (kind == LF_STOP && isinf(script->stop_time)) {
        script->stop_time = row->value[LF_ROW_TIME];
        script->stop_at = row->value[LF_ROW_POSITION];
        return check_values(row, NEEDS(LF_ROW_TIME) | NEEDS(LF_ROW_POSITION), road, error);
    }
    if (kind != LF_LANE_CHANGE && kind != LF_SPEED_CHANGE)
        return LF_FAIL(error,
                       "%s: the planner drives the ego car, so it takes only a 'start', one 'stop', and wishes: "
                       "'lane-change' and 'speed-change'. Remove the row.",
                       row->where);

    const double last_time = script->order_count ? script->orders[script->order_count - 1].time : 0;
    if (!check_values(row, needs[kind] | NEEDS(LF_ROW_TIME), road, error)) return false;
    if (!check_order(row, last_time, script->order_count, error)) return false;

    const lf_script_order order = {
        .time = row->value[LF_ROW_TIME],
        .lane = kind == LF_LANE_CHANGE ? row->value[LF_ROW_LANE] : NAN,
        .set_speed = kind == LF_SPEED_CHANGE ? row->value[LF_ROW_SPEED] : NAN,
    };
    LF_APPEND(script->orders, script->order_count, order);
    return true;
}

static lf_script_car *find_or_add_car(lf_script *script, const char *name, size_t line) {
    for (size_t i = 0; i < script->count; i++)
        if (strcasecmp(script->cars[i].name, name) == 0) return &script->cars[i];

    const lf_script_car car = {.name = lf_copy(name), .line = line};
    LF_APPEND(script->cars, script->count, car);
    return &script->cars[script->count - 1];
}

lf_script_row lf_blank_row(const char *car, double time, const char *action) {
    lf_script_row row = {.where = car, .car = car, .action = action};
    for (int i = 0; i < LF_ROW_NUMBERS; i++) row.value[i] = NAN;
    row.value[LF_ROW_TIME] = time;
    return row;
}

lf_script lf_empty_script(void) {
    lf_script script = {.stop_time = INFINITY, .stop_at = INFINITY};
    find_or_add_car(&script, "ego", 0);
    return script;
}

bool lf_script_add_row(lf_script *script, const lf_script_row *row, const lf_road *road, lf_warnings *warnings,
                       lf_error *error) {
    if (script->count > MAX_CARS)
        return LF_FAIL(error, "%s: more than the limit of %d cars. Remove some.", row->where, MAX_CARS);

    script->last_time = fmax(script->last_time, row->value[LF_ROW_TIME]);
    script->top_lane = (int)fmax(script->top_lane, row->value[LF_ROW_LANE]);
    lf_script_car *car = find_or_add_car(script, row->car, row->line);
    if (strcasecmp(row->action, "start") == 0) return start_car(car, row, road, error);

    const bool accelerates = strcasecmp(row->action, "accelerate") == 0;
    const int kind = lf_find_name(row->action, lf_manoeuvre_names, LF_MANOEUVRES);
    if (kind < 0 && !accelerates) {
        LF_SCOPED char *known = lf_join_names(lf_manoeuvre_names, LF_MANOEUVRES);
        return LF_FAIL(error, "%s: unknown action '%.40s'. Use start, %s, accelerate.", row->where, row->action, known);
    }
    if (!car->count)
        return LF_FAIL(error, "%s: '%.40s' has not started. Put a 'start' row for it first.", row->where, car->name);

    if (car == &script->cars[0]) return order_ego(script, kind, row, road, error);
    if (accelerates) return add_acceleration(car, row, road, warnings, error);
    return add_move(car, (lf_manoeuvre_kind)kind, row, road, warnings, error);
}

void lf_write_script_row(const lf_script_row *row, double scale, lf_text *table) {
    lf_text_csv(table, row->car);
    lf_text_cell(table, row->value[LF_ROW_TIME]);
    lf_text_printf(table, ",%s", row->action);
    lf_text_cell(table, row->value[LF_ROW_LANE]);
    lf_text_cell(table, scale * row->value[LF_ROW_POSITION]);
    lf_text_cell(table, scale * row->value[LF_ROW_SPEED]);
    lf_text_cell(table, scale * row->value[LF_ROW_DISTANCE]);
    lf_text_cell(table, row->value[LF_ROW_DURATION]);
    lf_text_add(table, ",\n");
}
