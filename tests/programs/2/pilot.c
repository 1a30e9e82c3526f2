/* Written against the pilot of release 2bdc203, through every public name of its pilot.h, for a car's exported header.
 * It asks only for what any pilot owes its caller: no command's value, and no size of lf_pilot or lf_pilot_command. */
#include "planner.h"

#include <math.h>
#include <stddef.h>
#include <stdio.h>
#include <string.h>

#define EXPECT(condition) expect((condition) != 0, #condition)
#define COUNT(array) ((int)(sizeof(array) / sizeof((array)[0])))
#define DT 0.1F
#define LANE_WIDTH 3.6F

enum { CYCLES_PER_SECOND = 10, TRUCK_ID = -7 };

static int failures;

static void expect(int holds, const char *what) {
    if (holds) return;
    printf("failed: %s\n", what);
    failures++;
}

/* A vehicle without delay or lag, on a straight road of three lanes. y is from the middle lane's centre. */
typedef struct {
    lf_pilot pilot;
    lf_pilot_command command;
    float v, set_speed, y, theta;
    int object_count;
    lf_object truck;
} drive;

static void start(drive *car) {
    memset(car, 0, sizeof *car);
    lf_pilot_init(&car->pilot, lf_trained_model());
    car->v = 22;
    car->set_speed = 25;
}

static void add_truck(drive *car, float x, float vx) {
    const lf_object truck = {TRUCK_ID, x, 0, vx, 0, 16, 2.5F};
    car->truck = truck;
    car->object_count = 1;
}

static int lane_of(const drive *car) { return (int)lroundf(car->y / LANE_WIDTH); }

static void cycle(drive *car, lf_wish wish) {
    const int lane = lane_of(car);
    const float offset = car->y - (float)lane * LANE_WIDTH;
    const lf_pilot_input input = {car->v,   car->set_speed, offset, car->theta,        0,          LANE_WIDTH,
                                  1 - lane, 1 + lane,       wish,   car->object_count, &car->truck};
    car->command = lf_pilot_step(&car->pilot, &input, DT);

    car->v = fmaxf(car->v + car->command.a * DT, 0);
    car->theta += car->command.curvature * car->v * DT;
    car->y += car->v * sinf(car->theta) * DT;
    car->truck.x += (car->truck.vx - car->v) * DT;
    car->truck.y = -car->y;
}

static void hold(drive *car, lf_wish wish, int seconds) {
    for (int i = 0; i < seconds * CYCLES_PER_SECOND; i++) cycle(car, wish);
}

static void check_names(void) {
    const lf_wish wishes[] = {LF_WISH_KEEP, LF_WISH_LEFT, LF_WISH_RIGHT, LF_WISH_AUTO};
    for (int i = 0; i < COUNT(wishes); i++) EXPECT((int)wishes[i] == i);

    const lf_pilot_state states[] = {LF_PILOT_KEEPING, LF_PILOT_SEEKING, LF_PILOT_CHANGING, LF_PILOT_RETURNING,
                                     LF_PILOT_FINISHING};
    const char *const state_texts[] = {"keeping", "seeking", "changing", "returning", "finishing"};
    for (int i = 0; i < COUNT(states); i++)
        EXPECT((int)states[i] == i && strcmp(lf_pilot_state_text(states[i]), state_texts[i]) == 0);

    const lf_pilot_reason reasons[] = {LF_WHY_FREE_ROAD, LF_WHY_FOLLOWING,      LF_WHY_EMERGENCY,   LF_WHY_SIGNALLING,
                                       LF_WHY_NO_GAP,    LF_WHY_OUT_OF_RANGE,   LF_WHY_UNSAFE_PATH, LF_WHY_ROAD_RULE,
                                       LF_WHY_ON_PATH,   LF_WHY_WISH_WITHDRAWN, LF_WHY_NO_LANE,     LF_WHY_BAD_INPUT};
    const char *const reason_texts[] = {"free_road", "following",      "emergency",   "signalling",
                                        "no_gap",    "out_of_range",   "unsafe_path", "road_rule",
                                        "on_path",   "wish_withdrawn", "no_lane",     "bad_input"};
    for (int i = 0; i < COUNT(reasons); i++)
        EXPECT((int)reasons[i] == i && strcmp(lf_pilot_reason_text(reasons[i]), reason_texts[i]) == 0);

    const lf_object room[LF_USED_OBJECTS] = {{0, 0, 0, 0, 0, 0, 0}};
    const float longest_cycle = LF_LONGEST_CYCLE;
    EXPECT(COUNT(room) >= 32 && longest_cycle >= 0.5F);
}

/* Callers fill these two by position, so they can neither gain a member nor change their order. */
static void check_positions(void) {
    const lf_object object = {1, 2, 3, 4, 5, 6, 7};
    EXPECT(object.id == 1 && object.x == 2 && object.y == 3 && object.vx == 4 && object.vy == 5);
    EXPECT(object.length == 6 && object.width == 7);

    const lf_pilot_input input = {1, 2, 3, 4, 5, 6, 7, 8, LF_WISH_AUTO, 10, &object};
    EXPECT(input.v == 1 && input.set_speed == 2 && input.y == 3 && input.theta == 4 && input.curvature == 5);
    EXPECT(input.lane_width == 6 && input.lanes_left == 7 && input.lanes_right == 8 && input.wish == LF_WISH_AUTO);
    EXPECT(input.object_count == 10 && input.objects == &object);
}

/* A command may gain members only at its end. */
static void check_command_order(void) {
    const size_t offsets[] = {offsetof(lf_pilot_command, a),          offsetof(lf_pilot_command, omega),
                              offsetof(lf_pilot_command, curvature),  offsetof(lf_pilot_command, signal),
                              offsetof(lf_pilot_command, state),      offsetof(lf_pilot_command, reason),
                              offsetof(lf_pilot_command, has_object), offsetof(lf_pilot_command, object_id)};
    for (int i = 0; i < COUNT(offsets); i++) EXPECT(offsets[i] == (size_t)i * sizeof(float));
}

static void check_settings(void) {
    drive car;
    start(&car);
    EXPECT(car.pilot.delay == 0 && car.pilot.lag == 0);
    EXPECT(car.pilot.max_braking == lf_trained_model()->limits.emergency_braking);

    car.pilot.delay = 0.2F;
    car.pilot.lag = 0.25F;
    car.pilot.max_braking = 5;
    add_truck(&car, 40, 0);
    float hardest = 0;
    for (int i = 0; i < CYCLES_PER_SECOND; i++) {
        cycle(&car, LF_WISH_KEEP);
        hardest = fminf(hardest, car.command.a);
    }
    EXPECT(hardest < -3 && hardest >= -5.001F && car.command.reason == LF_WHY_EMERGENCY);
}

static void check_keeping(void) {
    drive car;
    start(&car);
    car.y = 0.4F;
    hold(&car, LF_WISH_KEEP, 30);
    EXPECT(car.command.state == LF_PILOT_KEEPING && car.command.reason == LF_WHY_FREE_ROAD);
    EXPECT(car.command.signal == 0 && !car.command.has_object);
    EXPECT(fabsf(car.v - car.set_speed) < 1 && fabsf(car.y) < 0.2F);

    add_truck(&car, 100, 15);
    hold(&car, LF_WISH_KEEP, 40);
    EXPECT(car.command.reason == LF_WHY_FOLLOWING && car.command.has_object && car.command.object_id == TRUCK_ID);
    EXPECT(fabsf(car.v - car.truck.vx) < 1 && car.truck.x > 12);

    car.set_speed = 0;
    hold(&car, LF_WISH_KEEP, 40);
    EXPECT(car.v < 0.1F);
}

static void check_path(const lf_pilot *pilot, lf_side side) {
    EXPECT(COUNT(pilot->path) == LF_PLAN_STEPS + 1);
    EXPECT(pilot->waypoint_count > 1 && pilot->waypoint_count <= COUNT(pilot->path));
    if (pilot->waypoint_count < 1) return;

    const lf_waypoint end = pilot->path[pilot->waypoint_count - 1];
    EXPECT(fabsf(pilot->path[0].x) < 0.01F && end.x > 20 && end.y * (float)side > LANE_WIDTH / 2 && end.v > 15);
    EXPECT(isfinite(end.theta) && isfinite(end.a) && isfinite(end.omega) && isfinite(end.curvature));
}

static void begin_change(drive *car, lf_wish wish) {
    for (int i = 0; i < 10 * CYCLES_PER_SECOND && car->command.state != LF_PILOT_CHANGING; i++) cycle(car, wish);
    EXPECT(car->command.state == LF_PILOT_CHANGING);
}

static void check_change(lf_wish wish, lf_side side) {
    drive car;
    start(&car);
    hold(&car, LF_WISH_KEEP, 3);
    for (int i = 0; i < CYCLES_PER_SECOND / 2; i++) cycle(&car, wish);
    EXPECT(car.command.state == LF_PILOT_SEEKING && car.command.signal == (int)side);

    begin_change(&car, wish);
    EXPECT(car.command.reason == LF_WHY_ON_PATH && car.command.signal == (int)side);
    check_path(&car.pilot, side);

    for (int i = 0; i < 10 * CYCLES_PER_SECOND && lane_of(&car) == 0; i++) cycle(&car, wish);
    hold(&car, LF_WISH_KEEP, 12);
    EXPECT(car.command.state == LF_PILOT_KEEPING && car.command.signal == 0);
    EXPECT(fabsf(car.y - (float)side * LANE_WIDTH) < 0.3F);

    hold(&car, wish, 3);
    EXPECT(car.command.reason == LF_WHY_NO_LANE && lane_of(&car) == (int)side);
}

static void check_withdrawal(void) {
    drive car;
    start(&car);
    begin_change(&car, LF_WISH_LEFT);
    hold(&car, LF_WISH_KEEP, 12);
    EXPECT(car.command.state == LF_PILOT_KEEPING && fabsf(car.y) < 0.3F);
}

static void check_passing(void) {
    drive car;
    start(&car);
    add_truck(&car, 90, 15);
    hold(&car, LF_WISH_AUTO, 60);
    EXPECT(car.truck.x < 0);
}

static void check_bend_and_bad_input(void) {
    lf_pilot pilot;
    lf_pilot_input input = {20, 20, 0, 0, 0.001F, 0, 0, 0, LF_WISH_KEEP, 0, NULL};
    lf_pilot_init(&pilot, lf_trained_model());

    lf_pilot_command command = lf_pilot_step(&pilot, &input, DT);
    for (int i = 0; i < CYCLES_PER_SECOND; i++) command = lf_pilot_step(&pilot, &input, DT);
    EXPECT(command.reason != LF_WHY_BAD_INPUT && command.curvature > 0);
    EXPECT(fabsf(command.curvature * input.v - command.omega) < 0.002F);

    input.v = NAN;
    command = lf_pilot_step(&pilot, &input, DT);
    EXPECT(command.reason == LF_WHY_BAD_INPUT);
    EXPECT(isfinite(command.a) && isfinite(command.omega) && isfinite(command.curvature));
}

int main(void) {
    check_names();
    check_positions();
    check_command_order();
    check_settings();
    check_keeping();
    check_change(LF_WISH_LEFT, LF_LEFT);
    check_change(LF_WISH_RIGHT, LF_RIGHT);
    check_withdrawal();
    check_passing();
    check_bend_and_bad_input();
    return failures != 0;
}
