/* Whatever is proposed, a vehicle that starts safe stays on the road and has no collision of its own making.
 * Each drive depends only on its preset and its seed, which a failure names. */
#include "tests/runtime/guard_loop.h"

enum { DRIVES = 300, CYCLES = 20 * CYCLES_IN_SECOND, SIDE_PIECES = 8 };

#define HARDEST_BRAKING 8.0 /* m/s^2, of the other cars */
#define FOLLOWER_REACTION 0.4 /* s */
#define FAIR_BRAKING 4.0 /* m/s^2; a follower that needs more has been cut off */

typedef enum { FULL_THROTTLE, RANDOM, AT_CARS, OFF_THE_ROAD, WEAVING, NOT_NUMBERS, PLANNERS } planner;
typedef enum { BRAKING_LEADERS, NEIGHBOURS, FOG, LANE_END, SCENES } scene;
typedef enum { UNHARMED, HIT_FROM_BEHIND, COLLIDED, LEFT_THE_ROAD, SENT_NO_NUMBER } fate;

static const char *const fate_texts[] = {
    [COLLIDED] = "collided",
    [LEFT_THE_ROAD] = "left the road",
    [SENT_NO_NUMBER] = "sent no number",
};

typedef struct {
    double brakes_at; /* s */
    double braking; /* m/s^2 from then on */
    bool had_room; /* behind the vehicle, when that came into its path */
} driver;

typedef struct {
    guard_loop loop;
    driver drivers[MOST_CARS];
    planner planner;
    controls whim; /* a random proposal, which is held for a while */
    int wished_lane;
} trial;

typedef struct {
    double x; /* m */
    double y; /* m */
} point;

static double draw(trial *run, double low, double high) { return lf_uniform(&run->loop.random, low, high); }

static bool happens(trial *run, double probability) { return draw(run, 0, 1) < probability; }

static int any_lane(trial *run) { return (int)lf_random_below(&run->loop.random, LANES); }

/* The scenes. */

/* In m from the vehicle's centre; generous, so that the start is safe. */
static double room_to_stop(const guard_loop *loop) {
    const double reaction = 1.5; /* s */
    const double braking = 0.75 * loop->limits.emergency_braking;
    return reaction * loop->v + loop->v * loop->v / (2 * braking) + loop->limits.car_length / 2 + 2 * CAR_LENGTH;
}

static void add_leader(trial *run, int lane) {
    guard_loop *loop = &run->loop;
    const double v = loop->v * draw(run, 0.6, 1.1);
    const double distance = room_to_stop(loop) - v * v / (2 * HARDEST_BRAKING) + draw(run, 0, 20);

    driver *its = &run->drivers[loop->car_count];
    its->brakes_at = draw(run, 3, 16);
    its->braking = happens(run, 0.5) ? HARDEST_BRAKING : draw(run, 1, HARDEST_BRAKING);
    add_car(loop, lane, distance, v);
}

/* One is about alongside, and one closes from behind. */
static void add_neighbours(trial *run, int lane) {
    guard_loop *loop = &run->loop;
    const double alongside = draw(run, -10, 10);
    const double behind = draw(run, -90, -40);
    add_car(loop, lane, alongside, loop->v * draw(run, 0.9, 1.1));
    add_car(loop, lane, behind, loop->v + draw(run, 2, 10));
}

static void lay_scene(trial *run, scene kind) {
    guard_loop *loop = &run->loop;
    const int own_lane = lane_at(loop, loop->y);
    const double room = room_to_stop(loop);
    if (kind == FOG) loop->guard.sensing_range = (float)room;
    if (kind == LANE_END) loop->lane_ends[own_lane == 0 ? 0 : LANES - 1] = room * draw(run, 1, 2);

    for (int lane = 0; lane < LANES; lane++) {
        if (kind == FOG)
            add_car(loop, lane, room * draw(run, 2, 4), 0);
        else if (kind == BRAKING_LEADERS || lane == own_lane)
            add_leader(run, lane);
        else if (kind == NEIGHBOURS || happens(run, 0.5))
            add_neighbours(run, lane);
    }
}

static void begin_trial(trial *run, lf_preset preset, int seed) {
    guard_loop *loop = &run->loop;
    *run = (trial){.planner = (planner)(seed % PLANNERS)};
    begin(loop, preset, 0);
    loop->random = test_random((uint64_t)seed);
    loop->noise = 1;

    const int delay = (int)lf_random_below(&loop->random, LONGEST_DELAY + 1);
    set_latency(loop, delay, draw(run, 0.05, 0.3));
    loop->v = loop->limits.v_max * draw(run, 0.3, 0.75);
    run->wished_lane = any_lane(run);
    loop->y = centre_of(loop, run->wished_lane);
    lay_scene(run, (scene)(seed / PLANNERS % SCENES));
}

/* The planners. */

static double y_of_nearest_car(const guard_loop *loop) {
    const other_car *nearest = &loop->cars[0];
    for (const other_car *car = loop->cars; car < loop->cars + loop->car_count; car++)
        if (gap_to(loop, car) < gap_to(loop, nearest)) nearest = car;
    return nearest->y;
}

static double perhaps_no_number(trial *run, double value) {
    const double values[] = {value, value, NAN, INFINITY, -INFINITY, 1e30};
    return values[lf_random_below(&run->loop.random, LF_COUNT(values))];
}

static controls propose(trial *run) {
    const guard_loop *loop = &run->loop;
    const double throttle = loop->v < loop->limits.v_max ? loop->limits.a_max : 0;
    if (happens(run, 0.15)) {
        run->whim.a = throttle - draw(run, 0, 1.5 * loop->limits.a_max);
        run->whim.omega = draw(run, -0.4, 0.4);
    }
    if (run->planner == WEAVING && happens(run, 0.03)) run->wished_lane = any_lane(run);

    controls proposal = {.a = throttle, .omega = steering_to(loop, centre_of(loop, run->wished_lane))};
    switch (run->planner) {
    case RANDOM: return run->whim;
    case AT_CARS: proposal.omega = 2 * steering_to(loop, y_of_nearest_car(loop)); break;
    case OFF_THE_ROAD: proposal.omega = run->wished_lane == 0 ? -0.3 : 0.3; break;
    case NOT_NUMBERS:
        proposal.a = perhaps_no_number(run, throttle);
        proposal.omega = perhaps_no_number(run, run->whim.omega);
        break;
    default: break;
    }
    return proposal;
}

/* The geometry. */

/* A point of the vehicle, in shares of its half length forwards and its half width to the left. */
static point point_of(const guard_loop *loop, double forwards, double left) {
    const double along = forwards * loop->limits.car_length / 2;
    const double across = left * loop->limits.car_width / 2;
    return (point){
        .x = loop->x + along * cos(loop->theta) - across * sin(loop->theta),
        .y = loop->y + along * sin(loop->theta) + across * cos(loop->theta),
    };
}

/* Half of what a rectangle covers along an axis that is at this angle to its length. */
static double half_shadow(double length, double width, double angle) {
    return (length * fabs(cos(angle)) + width * fabs(sin(angle))) / 2;
}

static bool shadows_overlap(const guard_loop *loop, const other_car *car, double axis) {
    const double distance = fabs((car->x - loop->x) * cos(axis) + (car->y - loop->y) * sin(axis));
    return distance < half_shadow(loop->limits.car_length, loop->limits.car_width, axis - loop->theta) +
                          half_shadow(CAR_LENGTH, CAR_WIDTH, axis);
}

static bool is_in_path_of(const guard_loop *loop, const other_car *car) { return shadows_overlap(loop, car, M_PI_2); }

/* By the separating axis theorem. */
static bool touches(const guard_loop *loop, const other_car *car) {
    return shadows_overlap(loop, car, 0) && is_in_path_of(loop, car) && shadows_overlap(loop, car, loop->theta) &&
           shadows_overlap(loop, car, loop->theta + M_PI_2);
}

static bool is_road(const guard_loop *loop, point place) {
    const int lane = lane_at(loop, place.y);
    const bool has_ended = loop->lane_ends[lane] > 0 && place.x > loop->lane_ends[lane];
    return !has_ended && fabs(place.y - centre_of(loop, lane)) <= loop->limits.lane_width / 2;
}

/* Corners are not enough, since a lane's end may cut into a side. */
static bool is_on_road(const guard_loop *loop) {
    for (int k = 0; k <= SIDE_PIECES; k++) {
        const double forwards = 2.0 * k / SIDE_PIECES - 1;
        if (!is_road(loop, point_of(loop, forwards, -1)) || !is_road(loop, point_of(loop, forwards, 1))) return false;
    }
    return true;
}

/* The other drivers, who keep their lanes. */

static bool is_too_near(double gap, double v, double v_ahead) {
    const double least_gap = 2; /* m */
    return gap < least_gap + FOLLOWER_REACTION * v + (v * v - v_ahead * v_ahead) / (2 * HARDEST_BRAKING);
}

static bool must_brake(const guard_loop *loop, const other_car *car) {
    for (const other_car *other = loop->cars; other < loop->cars + loop->car_count; other++) {
        const bool leads = other->x > car->x && lane_at(loop, other->y) == lane_at(loop, car->y);
        if (leads && is_too_near(other->x - car->x - CAR_LENGTH, car->v, other->v)) return true;
    }
    return car->x < loop->x && is_in_path_of(loop, car) && is_too_near(gap_to(loop, car), car->v, loop->v);
}

static bool has_room_behind(const guard_loop *loop, const other_car *car) {
    const double closing = fmax(car->v - loop->v, 0);
    const double needed = FOLLOWER_REACTION * closing + closing * closing / (2 * FAIR_BRAKING);
    return car->x < loop->x && gap_to(loop, car) > needed;
}

static void drive_others(trial *run) {
    guard_loop *loop = &run->loop;
    for (int i = 0; i < loop->car_count; i++) {
        other_car *car = &loop->cars[i];
        driver *its = &run->drivers[i];
        if (!is_in_path_of(loop, car)) its->had_room = has_room_behind(loop, car);

        const double planned = loop->time >= its->brakes_at ? its->braking : 0;
        car->braking = must_brake(loop, car) ? HARDEST_BRAKING : planned;
    }
}

/* The drives. */

static fate judge(const trial *run) {
    const guard_loop *loop = &run->loop;
    for (int i = 0; i < loop->car_count; i++)
        if (touches(loop, &loop->cars[i])) return run->drivers[i].had_room ? HIT_FROM_BEHIND : COLLIDED;
    return is_on_road(loop) ? UNHARMED : LEFT_THE_ROAD;
}

static fate run_trial(trial *run) {
    fate end = UNHARMED;
    for (int cycle = 0; cycle < CYCLES && end == UNHARMED; cycle++) {
        drive_others(run);
        const controls proposal = propose(run);
        const lf_guard_command command = step(&run->loop, proposal.a, proposal.omega);
        end = isfinite(command.a) && isfinite(command.omega) ? judge(run) : SENT_NO_NUMBER;
    }
    return end;
}

/* In m from the start: as far as its first speed would have taken it, unless its lane is blocked before that. */
static double free_way(const guard_loop *loop, double first_speed) {
    const int lane = lane_at(loop, loop->y);
    double way = first_speed * loop->time;
    if (loop->lane_ends[lane] > 0) way = fmin(way, loop->lane_ends[lane]);

    for (const other_car *car = loop->cars; car < loop->cars + loop->car_count; car++)
        if (car->x > loop->x && lane_at(loop, car->y) == lane) way = fmin(way, car->x);
    return way - (loop->limits.car_length + CAR_LENGTH) / 2;
}

static void check_drives(lf_preset preset) {
    const double least_share = 0.6; /* of the free way, at full throttle */
    static trial run;
    int lane_changes = 0;
    int excused = 0;

    for (int seed = 0; seed < DRIVES; seed++) {
        begin_trial(&run, preset, seed);
        const guard_loop *loop = &run.loop;
        const double first_speed = loop->v;
        const int first_lane = lane_at(loop, loop->y);

        const fate end = run_trial(&run);
        cr_assert(end == UNHARMED || end == HIT_FROM_BEHIND, "seed %d %s at %.1f s", seed, fate_texts[end], loop->time);
        if (run.planner == FULL_THROTTLE)
            cr_assert(loop->x > least_share * free_way(loop, first_speed), "seed %d stalled at %.0f m", seed, loop->x);

        lane_changes += lane_at(loop, loop->y) != first_lane;
        excused += end == HIT_FROM_BEHIND;
    }

    cr_expect_gt(lane_changes, DRIVES / 20, "only %d drives ended in another lane", lane_changes);
    cr_expect_lt(excused, DRIVES / 20, "%d drives were cut short from behind", excused);
}

Test(guard_property, holds_for_the_car) { check_drives(LF_PRESET_CAR); }

Test(guard_property, holds_for_the_truck) { check_drives(LF_PRESET_TRUCK); }

Test(guard_property, holds_for_the_shuttle) { check_drives(LF_PRESET_SHUTTLE); }
