/* Fuzzing the pilot, and the guard on its own. The first byte picks a preset. The rest are edits to an ordinary input,
 * and cycles to run on it. */
#include "tests/fuzz/pilot.h"

#include "core/base/memory.h"
#include "learn/model/model.h"
#include "runtime/pilot.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { MOST_OBJECTS = 300, EDITED_OBJECTS = 4, MOST_CYCLES = 100, MOST_CYCLES_AT_ONCE = 16 };

#define ROUNDING 1e-3F

typedef struct __attribute__((packed)) {
    uint8_t field; /* counted through `fields` below; any higher value changes nothing */
    uint8_t cycles; /* to run after it */
    uint32_t bits; /* the field's new value */
} edit;

typedef struct {
    lf_pilot pilot;
    lf_guard guard; /* with the pilot's settings and input, but behind `a` and `omega` */
    float a;
    float omega;

    lf_pilot_input input;
    lf_road_ahead ahead;
    lf_object objects[MOST_OBJECTS];
    float dt;
    int null_list;
    int null_input;
    int null_ahead;

    lf_pilot_command last;
    lf_guard_command last_filtered;
} trial;

static const lf_model *model_of(uint8_t choice) {
    static const char *const folders[] = {"models/car", "models/truck", "models/shuttle"};
    static lf_trained models[LF_COUNT(folders)];
    static bool loaded[LF_COUNT(folders)];

    const size_t i = choice % LF_COUNT(folders);
    lf_error error;
    if (!loaded[i] && !lf_trained_load(folders[i], LF_PLANNER_PARTS, 0, &models[i], &error)) abort();
    loaded[i] = true;
    return &models[i].online;
}

/* A leader, and an open gap on the left that is wished for. */
static void begin(trial *run, const lf_model *model) {
    const float v = model->limits.v_max / 2;
    *run = (trial){.dt = 0.1F};
    lf_pilot_init(&run->pilot, model);
    lf_guard_init(&run->guard, model);
    run->input = (lf_pilot_input){.v = v, .set_speed = v, .lanes_left = 1, .wish = LF_WISH_LEFT, .object_count = 3};

    for (int i = 0; i < MOST_OBJECTS; i++) {
        const float x = (i % 3 == 2 ? -1.0F : 1.0F) * (15 + 2 * v + 3 * (float)i);
        run->objects[i] = (lf_object){.id = i, .x = x, .y = i % 3 ? model->limits.lane_width : 0, .vx = v};
    }
}

static void apply(trial *run, edit change) {
    lf_pilot_input *input = &run->input;
    lf_object *object = &run->objects[change.field % EDITED_OBJECTS];
    lf_road_ahead *ahead = &run->ahead;

    /* The stored seeds count on this order: add to the end only. */
    void *const fields[] = {
        &input->v,
        &input->set_speed,
        &input->y,
        &input->theta,
        &input->curvature,
        &input->lane_width,
        &input->lanes_left,
        &input->lanes_right,
        &input->wish,
        &input->object_count,
        &object->id,
        &object->x,
        &object->y,
        &object->vx,
        &object->vy,
        &object->length,
        &object->width,
        &run->pilot.delay,
        &run->pilot.lag,
        &run->pilot.max_braking,
        &run->dt,
        &run->null_list,
        &run->null_input,
        &run->null_ahead,
        &run->pilot.sensing_range,
        &run->a,
        &run->omega,
        &ahead->ends_right,
        &ahead->ends_here,
        &ahead->ends_left,
        &ahead->change_by,
        &ahead->changes_to_go,
        &ahead->bend_at,
        &ahead->bend_curvature,
    };
    const size_t field = change.field / EDITED_OBJECTS;
    const uint32_t bits = change.bits;
    if (field < LF_COUNT(fields)) memcpy(fields[field], &bits, sizeof bits);

    /* No callee can tell that a list is shorter than its count. */
    input->object_count = LF_MIN(input->object_count, MOST_OBJECTS);
    input->objects = run->null_list ? NULL : run->objects;

    run->guard.delay = run->pilot.delay;
    run->guard.lag = run->pilot.lag;
    run->guard.max_braking = run->pilot.max_braking;
    run->guard.sensing_range = run->pilot.sensing_range;
}

static const lf_pilot_input *input_of(const trial *run) { return run->null_input ? NULL : &run->input; }

static const lf_road_ahead *ahead_of(const trial *run) { return run->null_ahead ? NULL : &run->ahead; }

static bool is_blind(const trial *run) {
    return run->null_input || (run->null_list && run->input.object_count > 0) || !isfinite(run->input.v);
}

/* Only the caller's own limit may ease the braking of a vehicle that is blind. */
static bool eases_blindly(const trial *run, float last_a, float a) {
    const bool limited = run->pilot.max_braking > 0 && run->pilot.max_braking < -last_a;
    return is_blind(run) && !limited && last_a < 0 && a > last_a + ROUNDING;
}

static bool path_is_finite(const lf_pilot *pilot) {
    for (const lf_waypoint *point = pilot->path; point < pilot->path + pilot->waypoint_count; point++)
        if (!isfinite(point->x + point->y + point->v + point->theta + point->a + point->omega)) return false;
    return true;
}

static void check_pilot(trial *run, const lf_limits *limits) {
    const lf_pilot_command command = lf_pilot_drive(&run->pilot, input_of(run), ahead_of(run), run->dt);
    if (!isfinite(command.a + command.omega + command.curvature) || !path_is_finite(&run->pilot)) abort();
    if (command.a > limits->a_max + ROUNDING || abs(command.signal) > 1) abort();
    if (strcmp(lf_pilot_reason_text(command.reason), "unknown") == 0 || command.guard > LF_GUARD_LOST) abort();

    /* An emergency is reported before bad input. */
    const bool bad = command.reason == LF_WHY_BAD_INPUT;
    if (is_blind(run) && !bad && command.reason != LF_WHY_EMERGENCY) abort();
    if (bad && command.state == LF_PILOT_CHANGING && run->last.state != LF_PILOT_CHANGING) abort();
    if (eases_blindly(run, run->last.a, command.a)) abort();
    run->last = command;
}

static void check_guard(trial *run) {
    const lf_guard_command command =
        lf_guard_filter(&run->guard, input_of(run), ahead_of(run), run->a, run->omega, run->dt);
    if (!isfinite(command.a + command.omega) || command.guard > LF_GUARD_LOST) abort();

    const bool same = command.a == run->a && command.omega == run->omega;
    if (command.guard == LF_GUARD_PASSED && !same) abort();
    if (eases_blindly(run, run->last_filtered.a, command.a)) abort();
    run->last_filtered = command;
}

void fuzz_pilot(char *bytes, size_t size) {
    static trial run;
    const lf_model *model = model_of((uint8_t)bytes[0]);
    begin(&run, model);

    int cycles = 0;
    for (size_t at = 1; at + sizeof(edit) <= size && cycles < MOST_CYCLES; at += sizeof(edit)) {
        edit change;
        memcpy(&change, bytes + at, sizeof change);
        apply(&run, change);

        for (int k = 0; k < change.cycles % MOST_CYCLES_AT_ONCE; k++) {
            check_pilot(&run, &model->limits);
            check_guard(&run);
        }
        cycles += change.cycles % MOST_CYCLES_AT_ONCE;
    }
}
