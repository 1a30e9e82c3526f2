/* A small closed loop for the pilot's tests: a straight road, noisy and late input, and actuators that lag.
 * y is from the centre of the starting lane. */
#ifndef LF_TESTS_PILOT_LOOP_H
#define LF_TESTS_PILOT_LOOP_H
#include "core/math/geometry.h"
#include "learn/model/model.h"
#include "runtime/pilot.h"
#include "tests/support.h"

#define TICK 0.05F /* s */

enum { CAR, TRUCK, SHUTTLE, PRESETS };
enum { MOST_CARS = 4, MOST_OBJECTS = 400, REMEMBERED_TICKS = 8 };

static const char *const preset_names[PRESETS] = {"car", "truck", "shuttle"};
static const float cruising_speeds[PRESETS] = {25, 20, 6}; /* m/s */

typedef struct {
    float x;
    float y;
    float v;
    float a;
} road_user;

/* The wish is part of the input, and so arrives as late as the rest. */
typedef struct {
    road_user ego;
    float theta;
    float omega;
    lf_wish wish;
    int car_count;
    road_user cars[MOST_CARS];
} truth;

typedef struct {
    lf_pilot pilot;
    lf_limits limits;
    lf_random random;

    int delay_ticks;
    int cycle_ticks;
    float lag; /* s */
    float set_speed; /* m/s */
    int lanes_left; /* of the starting lane */
    int lanes_right;
    lf_road_ahead ahead;

    int ticks;
    truth now;
    truth past[REMEMBERED_TICKS];

    lf_object objects[MOST_OBJECTS];
    lf_pilot_command command;
    bool collided;
    float widest; /* m, the greatest |y| so far */
} loop;

/* It lasts for this test. */
static inline const lf_model *model_of(int preset) {
    static lf_trained models[PRESETS];
    static bool loaded[PRESETS];
    if (!loaded[preset]) {
        char folder[32];
        snprintf(folder, sizeof folder, "models/%s", preset_names[preset]);
        lf_error error;
        cr_assert(lf_trained_load(folder, LF_PLANNER_PARTS, 0, &models[preset], &error), "%s", error.message);
        loaded[preset] = true;
    }
    return &models[preset].online;
}

/* In the middle one of three lanes, at its set speed. */
static inline loop loop_of(const lf_model *model, float v, uint64_t seed) {
    loop run = {
        .limits = model->limits,
        .random = test_random(seed),
        .delay_ticks = 4,
        .cycle_ticks = 2,
        .lag = 0.25F,
        .set_speed = v,
        .lanes_left = 1,
        .lanes_right = 1,
        .now.ego.v = v,
    };
    lf_pilot_init(&run.pilot, model);
    run.pilot.delay = (float)run.delay_ticks * TICK;
    run.pilot.lag = run.lag;
    return run;
}

static inline loop cruising(int preset, uint64_t seed) {
    return loop_of(model_of(preset), cruising_speeds[preset], seed);
}

static inline float time_of(const loop *run) { return (float)run->ticks * TICK; }
static inline float period_of(const loop *run) { return (float)run->cycle_ticks * TICK; }

/* A car of 4.5 by 1.8 m, with this gap between the bumpers; a negative gap puts it behind. */
static inline road_user *add_car(loop *run, int lane, float gap, float v) {
    road_user *car = &run->now.cars[run->now.car_count++];
    const float x = run->now.ego.x + gap + copysignf((run->limits.car_length + 4.5F) / 2, gap);
    *car = (road_user){.x = x, .y = (float)lane * run->limits.lane_width, .v = v};
    return car;
}

static inline float noisy(loop *run, float value, double deviation) {
    return value + (float)(deviation * lf_normal(&run->random));
}

static inline lf_pilot_input sense(loop *run) {
    run->past[run->ticks % REMEMBERED_TICKS] = run->now;
    const truth *then = &run->past[LF_MAX(run->ticks - run->delay_ticks, 0) % REMEMBERED_TICKS];

    for (int i = 0; i < then->car_count; i++) {
        lf_object *object = &run->objects[i];
        *object = (lf_object){.id = i + 1, .length = 4.5F, .width = 1.8F};
        object->x = noisy(run, then->cars[i].x - then->ego.x, 0.3);
        object->y = noisy(run, then->cars[i].y - then->ego.y, 0.1);
        object->vx = noisy(run, then->cars[i].v, 0.2);
        object->vy = noisy(run, 0, 0.1);
    }

    const int lane = (int)lroundf(then->ego.y / run->limits.lane_width);
    lf_pilot_input input = {
        .set_speed = run->set_speed,
        .lane_width = run->limits.lane_width,
        .lanes_left = LF_MAX(run->lanes_left - lane, 0),
        .lanes_right = LF_MAX(run->lanes_right + lane, 0),
        .wish = then->wish,
        .object_count = then->car_count,
        .objects = run->objects,
    };
    input.v = noisy(run, then->ego.v, 0.05);
    input.y = noisy(run, then->ego.y - (float)lane * run->limits.lane_width, 0.04);
    input.theta = noisy(run, then->theta, 0.002);
    return input;
}

static inline void move_along(road_user *user) {
    const float v = fmaxf(user->v + user->a * TICK, 0);
    user->x += (user->v + v) / 2 * TICK;
    user->v = v;
}

static inline void tick(loop *run) {
    truth *now = &run->now;
    run->past[run->ticks % REMEMBERED_TICKS] = *now;
    run->ticks++;

    const float share = 1 - expf(-TICK / run->lag);
    now->ego.a += share * (run->command.a - now->ego.a);
    now->omega += share * (run->command.omega - now->omega);

    /* Wheels cannot turn a vehicle on the spot. */
    const float most_omega = run->limits.curvature_max * now->ego.v;
    const float turn = fminf(fmaxf(now->omega, -most_omega), most_omega) * TICK;
    now->ego.y += now->ego.v * sinf(now->theta + turn / 2) * TICK;
    now->ego.x -= now->ego.v * (1 - cosf(now->theta)) * TICK;
    now->theta += turn;
    move_along(&now->ego);
    run->widest = fmaxf(run->widest, fabsf(now->ego.y));

    const lf_box body = {now->ego.x, now->ego.y, now->theta, run->limits.car_length, run->limits.car_width};
    for (int i = 0; i < now->car_count; i++) {
        move_along(&now->cars[i]);
        if (lf_boxes_overlap(body, (lf_box){now->cars[i].x, now->cars[i].y, 0, 4.5, 1.8})) run->collided = true;
    }
}

/* One cycle on this input. `dt` is what the pilot is told; the world moves on by its own period. */
static inline void act(loop *run, const lf_pilot_input *input, float dt) {
    run->command = lf_pilot_drive(&run->pilot, input, &run->ahead, dt);
    if (!isfinite(run->command.a + run->command.omega + run->command.curvature))
        cr_assert_fail("the command is not finite at %g s", time_of(run));

    for (int i = 0; i < run->cycle_ticks; i++) tick(run);
}

static inline void cycle(loop *run) {
    const lf_pilot_input input = sense(run);
    act(run, &input, period_of(run));
}

static inline void drive(loop *run, float duration) {
    const float end = time_of(run) + duration;
    while (time_of(run) < end - TICK / 2) cycle(run);
}

/* Holds a wish to `side` until the centre is `distance` over, and then withdraws it. Returns whether it got there. */
static inline bool wish_until(loop *run, int side, float distance, float patience) {
    const float end = time_of(run) + patience;
    run->now.wish = side == LF_LEFT ? LF_WISH_LEFT : LF_WISH_RIGHT;
    while (time_of(run) < end && (float)side * run->now.ego.y < distance) cycle(run);

    run->now.wish = LF_WISH_KEEP;
    return (float)side * run->now.ego.y >= distance;
}

static inline bool keeps_lane(const loop *run, int lane) {
    const bool centred = fabsf(run->now.ego.y - (float)lane * run->limits.lane_width) < 0.3F;
    return centred && !run->collided && run->command.state == LF_PILOT_KEEPING && run->command.signal == 0;
}

static inline bool changes_lane(loop *run, int side, float patience) {
    if (!wish_until(run, side, run->limits.lane_width / 2, patience)) return false;

    drive(run, 12);
    return keeps_lane(run, side);
}

/* How far the centre may stray before the vehicle's side is on the line. */
static inline float side_room(const loop *run) { return (run->limits.lane_width - run->limits.car_width) / 2; }
#endif
