/* A vehicle on a straight road, with the guard between a test's proposals and its chassis. It shares no physics or
 * geometry with the runtime. y counts from the centre of the rightmost lane. */
#ifndef LF_TESTS_GUARD_LOOP_H
#define LF_TESTS_GUARD_LOOP_H
#include "miqp/problem/online.h"
#include "miqp/problem/presets.h"
#include "runtime/guard.h"
#include "tests/support.h"

enum { LANES = 3, MOST_CARS = 256, LONGEST_DELAY = 3, TICKS_IN_CYCLE = 5, CYCLES_IN_SECOND = 10 };

#define CYCLE (1.0 / CYCLES_IN_SECOND) /* s */
#define TICK (CYCLE / TICKS_IN_CYCLE) /* s */
#define CAR_LENGTH 4.5 /* m */
#define CAR_WIDTH 1.8 /* m */

typedef struct {
    double a; /* m/s^2 */
    double omega; /* rad/s */
} controls;

/* Its id is its index. */
typedef struct {
    double x; /* m */
    double y; /* m */
    double v; /* m/s */
    double vy; /* m/s */
    double braking; /* m/s^2 */
    bool hidden; /* from the sensors */
} other_car;

typedef struct {
    int delay; /* cycles */
    double lag; /* s */
    double pedal_gain;
    double steering_gain;
    double grade; /* m/s^2 forwards */
    double camber; /* m/s^2 to the left */
    double heading_bias; /* rad */
} chassis;

typedef struct {
    lf_limits limits;
    lf_guard guard;
    chassis chassis;
    double noise; /* 1 for that of usual sensors */
    lf_random random;

    double lane_ends[LANES]; /* m; 0 if the lane goes on */
    int car_count;
    other_car cars[MOST_CARS];

    double time; /* s */
    double x; /* m */
    double y; /* m */
    double theta; /* rad */
    double v; /* m/s */
    controls sent[LONGEST_DELAY + 1]; /* the latest first */
    controls actuated;

    /* What `sense` has measured. A test may spoil it before `act`. */
    lf_pilot_input input;
    lf_road_ahead ahead;
    lf_object objects[MOST_CARS];
} guard_loop;

/* In the middle lane of an empty road, with a sound chassis and exact sensors. */
static inline void begin_with(guard_loop *loop, lf_miqp_settings settings, double v) {
    const lf_model model = {.limits = lf_limits_of(&settings)};
    *loop = (guard_loop){
        .limits = model.limits,
        .chassis = {.pedal_gain = 1, .steering_gain = 1},
        .y = model.limits.lane_width,
        .v = v,
    };
    lf_guard_init(&loop->guard, &model);
}

static inline void begin(guard_loop *loop, lf_preset preset, double v) { begin_with(loop, lf_miqp_preset(preset), v); }

static inline void set_latency(guard_loop *loop, int delay, double lag) {
    loop->chassis.delay = delay;
    loop->chassis.lag = lag;
    loop->guard.delay = (float)(delay * CYCLE);
    loop->guard.lag = (float)lag;
}

static inline double centre_of(const guard_loop *loop, int lane) { return lane * (double)loop->limits.lane_width; }

static inline int lane_at(const guard_loop *loop, double y) {
    return (int)fmin(fmax(round(y / loop->limits.lane_width), 0), LANES - 1);
}

/* `distance` is from the vehicle's centre to the car's. */
static inline other_car *add_car(guard_loop *loop, int lane, double distance, double v) {
    other_car *car = &loop->cars[loop->car_count++];
    *car = (other_car){.x = loop->x + distance, .y = centre_of(loop, lane), .v = v};
    return car;
}

/* In m between bumpers, whichever is in front. */
static inline double gap_to(const guard_loop *loop, const other_car *car) {
    return fabs(car->x - loop->x) - (loop->limits.car_length + CAR_LENGTH) / 2;
}

static inline float measure(guard_loop *loop, double value, double deviation) {
    return (float)(value + loop->noise * deviation * lf_normal(&loop->random));
}

static inline float distance_to_end(const guard_loop *loop, int lane) {
    if (lane < 0 || lane >= LANES || loop->lane_ends[lane] <= 0) return 0;
    return (float)(loop->lane_ends[lane] - loop->x);
}

static inline void sense_cars(guard_loop *loop) {
    for (int i = 0; i < loop->car_count; i++) {
        const other_car *car = &loop->cars[i];
        if (car->hidden || car->x - loop->x > loop->guard.sensing_range) continue;

        lf_object *object = &loop->objects[loop->input.object_count++];
        *object = (lf_object){.id = i, .length = (float)CAR_LENGTH, .width = (float)CAR_WIDTH};
        object->x = measure(loop, car->x - loop->x, 0.2);
        object->y = measure(loop, car->y - loop->y, 0.05);
        object->vx = measure(loop, car->v, 0.1);
        object->vy = measure(loop, car->vy, 0.05);
    }
}

static inline void sense(guard_loop *loop) {
    const int lane = lane_at(loop, loop->y);
    loop->ahead = (lf_road_ahead){
        .ends_right = distance_to_end(loop, lane - 1),
        .ends_here = distance_to_end(loop, lane),
        .ends_left = distance_to_end(loop, lane + 1),
    };

    loop->input = (lf_pilot_input){.lanes_left = LANES - 1 - lane, .lanes_right = lane, .objects = loop->objects};
    loop->input.v = measure(loop, loop->v, 0.05);
    loop->input.y = measure(loop, loop->y - centre_of(loop, lane), 0.03);
    loop->input.theta = measure(loop, loop->theta + loop->chassis.heading_bias, 0.002);
    sense_cars(loop);
}

static inline void move_vehicle(guard_loop *loop) {
    const chassis *own = &loop->chassis;
    const double share = own->lag > 0 ? 1 - exp(-TICK / own->lag) : 1;
    loop->actuated.a += share * (loop->sent[own->delay].a - loop->actuated.a);
    loop->actuated.omega += share * (loop->sent[own->delay].omega - loop->actuated.omega);

    const double lock = loop->limits.curvature_max * loop->v;
    const double yaw_rate = own->steering_gain * loop->actuated.omega + own->camber / fmax(loop->v, 1);
    loop->theta += fmin(fmax(yaw_rate, -lock), lock) * TICK;
    loop->v = fmax(loop->v + (own->pedal_gain * loop->actuated.a + own->grade) * TICK, 0);
    loop->x += loop->v * cos(loop->theta) * TICK;
    loop->y += loop->v * sin(loop->theta) * TICK;
}

static inline void move_car(other_car *car) {
    car->v = fmax(car->v - car->braking * TICK, 0);
    car->x += car->v * TICK;
    car->y += car->vy * TICK;
}

/* Sends the command, and lets a cycle pass. */
static inline void obey(guard_loop *loop, lf_guard_command command) {
    memmove(&loop->sent[1], &loop->sent[0], sizeof loop->sent - sizeof loop->sent[0]);
    loop->sent[0] = (controls){.a = command.a, .omega = command.omega};

    for (int tick = 0; tick < TICKS_IN_CYCLE; tick++) {
        move_vehicle(loop);
        for (int i = 0; i < loop->car_count; i++) move_car(&loop->cars[i]);
    }
    loop->time += CYCLE;
}

static inline lf_guard_command act(guard_loop *loop, double a, double omega) {
    const lf_guard_command command =
        lf_guard_filter(&loop->guard, &loop->input, &loop->ahead, (float)a, (float)omega, (float)CYCLE);
    obey(loop, command);
    return command;
}

static inline lf_guard_command step(guard_loop *loop, double a, double omega) {
    sense(loop);
    return act(loop, a, omega);
}

/* The yaw rate with which a simple planner makes for that y, whatever is there. */
static inline double steering_to(const guard_loop *loop, double y) {
    const double look_ahead = fmax(2.5 * loop->v, 2 * loop->limits.car_length); /* m */
    const double heading_gain = 1.2; /* 1/s */
    return heading_gain * (atan2(y - loop->y, look_ahead) - loop->theta);
}

/* Proposes `a` and the way to that lane for so many seconds, and returns the worst outcome. */
static inline lf_guard_outcome drive(guard_loop *loop, double a, int lane, double seconds) {
    lf_guard_outcome worst = LF_GUARD_PASSED;
    for (long cycle = 0; cycle < lround(seconds / CYCLE); cycle++) {
        const lf_guard_outcome outcome = step(loop, a, steering_to(loop, centre_of(loop, lane))).guard;
        worst = outcome > worst ? outcome : worst;
    }
    return worst;
}
#endif
