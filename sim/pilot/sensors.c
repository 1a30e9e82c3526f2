/* The sensor model: delay, noise, dropouts and range. All figures are at full size. */
#include "sim/pilot/sensors.h"

#include "core/base/memory.h"

/* Standard deviations. */
static const double object_x_noise = 0.3; /* m */
static const double object_y_noise = 0.1; /* m */
static const double object_vx_noise = 0.2; /* m/s */
static const double object_vy_noise = 0.1; /* m/s */
static const double ego_speed_noise = 0.05; /* m/s */
static const double ego_y_noise = 0.04; /* m */
static const double ego_heading_noise = 0.002; /* rad */

static const double dropout_chance = 0.01; /* for each object in each tick */
enum { LONGEST_DROPOUT = 3 }; /* ticks */

enum { FALSE_OBJECT_PERIOD = 30, FIRST_FALSE_ID = -100 }; /* ticks; and an id that no car or stop has */
static const double false_object_step = 12; /* m by which each is further ahead than the last */

enum { MAP_POINTS = 20 };
static const double map_spacing = 20; /* m */
static const double tighter_share = 1.02; /* of a nearer bend's curvature, above which a further one counts instead */
static const double exact_range = 1000; /* m; further than any stop */

static const double longest_move = 100; /* m in a tick; a car that went further was recycled */

static lf_true_state sight(const lf_sim_view *view, size_t index) {
    const lf_sim_car *car = &view->traffic->cars[index];
    return (lf_true_state){
        .s = car->s, .d = car->d, .v = car->v, .lateral_speed = car->lateral_speed, .heading = view->heading};
}

/* As if the car had been driving steadily. */
static void invent_past(lf_sensed_car *car, lf_true_state newest) {
    for (int age = 0; age < LF_REMEMBERED_TICKS; age++) {
        car->past[age] = newest;
        car->past[age].s -= newest.v * age * LF_DT;
    }
}

static void remember(lf_sensed_car *car, lf_true_state now, double delay, bool first_tick) {
    if (first_tick || fabs(now.s - car->past[0].s) > longest_move) {
        invent_past(car, now);
        return;
    }

    for (int age = (int)(delay / LF_DT) + 1; age > 0; age--) car->past[age] = car->past[age - 1];
    car->past[0] = now;
}

static double between(double from, double to, double share) { return from + share * (to - from); }

static lf_true_state recall(const lf_sensed_car *car, double delay) {
    const int age = (int)(delay / LF_DT);
    const double share = delay / LF_DT - age;
    const lf_true_state *newer = &car->past[age];
    const lf_true_state *older = &car->past[age + 1];
    return (lf_true_state){
        .s = between(newer->s, older->s, share),
        .d = between(newer->d, older->d, share),
        .v = between(newer->v, older->v, share),
        .lateral_speed = between(newer->lateral_speed, older->lateral_speed, share),
        .heading = between(newer->heading, older->heading, share),
    };
}

static double blur(lf_sensors *sensors, double value, double deviation) {
    return sensors->sensing == LF_REAL_SENSING
               ? value + sensors->conditions->noise * deviation * lf_normal(&sensors->random)
               : value;
}

/* Also runs the car's dropouts. */
static bool detects(lf_sensors *sensors, lf_sensed_car *car, double x) {
    if (sensors->sensing == LF_EXACT_SENSING) return true;
    if (x > lf_range_ahead(sensors->conditions) || x < -LF_RANGE_BEHIND) return false;

    if (car->hidden_ticks == 0 && lf_uniform(&sensors->random, 0, 1) < dropout_chance)
        car->hidden_ticks = 1 + (int)lf_random_below(&sensors->random, LONGEST_DROPOUT);
    if (car->hidden_ticks == 0) return true;

    car->hidden_ticks--;
    return false;
}

/* Metres along the ego car's line for each metre of s. */
static double stretch_at(const lf_road *road, const lf_true_state *ego) {
    return 1 - lf_road_at(road, ego->s).curvature * ego->d;
}

/* Returns how many it has put in `objects`. */
static int sense_cars(lf_sensors *sensors, const lf_sim_view *view) {
    const double scale = lf_road_scale(view->road);
    const lf_true_state *ego = &sensors->ego;
    const double stretch = stretch_at(view->road, ego);

    int count = 0;
    for (size_t i = 1; i < view->traffic->count; i++) {
        const lf_true_state seen = recall(&sensors->cars[i], sensors->conditions->delay);
        const double x = stretch * (seen.s - ego->s);
        if (!detects(sensors, &sensors->cars[i], x)) continue;

        /* One draw a statement, since C leaves an initialiser's order open. */
        const lf_sim_car *car = &view->traffic->cars[i];
        lf_object *object = &sensors->objects[count++];
        *object =
            (lf_object){.id = (int)i, .length = (float)(scale * car->length), .width = (float)(scale * car->width)};
        object->x = (float)(scale * blur(sensors, x, object_x_noise));
        object->y = (float)(scale * blur(sensors, seen.d - ego->d, object_y_noise));
        object->vx = (float)(scale * blur(sensors, stretch * seen.v, object_vx_noise));
        object->vy = (float)(scale * blur(sensors, seen.lateral_speed, object_vy_noise));
    }
    return count;
}

/* It bars every lane, or the pilot would drive round it. Returns how many objects that takes. */
static int bar_road(const lf_true_state *ego, const lf_sim_view *view, double stop_gap, lf_object *objects) {
    if (isinf(view->stop_at)) return 0;

    const lf_road *road = view->road;
    const double scale = lf_road_scale(road);
    const double x =
        stretch_at(road, ego) * (view->stop_at - ego->s) + (view->ego->length + LF_CAR_LENGTH) / 2 + stop_gap;
    for (int lane = 0; lane < road->lanes; lane++)
        objects[lane] = (lf_object){.id = -1 - lane,
                                    .x = (float)(scale * x),
                                    .y = (float)(scale * (lf_lane_centre(road, lane) - ego->d)),
                                    .length = (float)(scale * LF_CAR_LENGTH),
                                    .width = (float)(scale * LF_CAR_WIDTH)};
    return road->lanes;
}

/* A standing car in the lane, for one and two ticks in turn. Returns how many objects that takes. */
static int add_false_object(const lf_sensors *sensors, const lf_sim_view *view, lf_object *object) {
    const long tick = lround(view->time / LF_DT);
    const long turn = tick / FALSE_OBJECT_PERIOD;
    const long age = tick % FALSE_OBJECT_PERIOD;
    if (!sensors->conditions->has_false_objects || turn == 0 || age > turn % 2) return 0;

    const double x = view->ego->length / 2 + false_object_step * (double)turn - sensors->ego.v * LF_DT * (double)age;
    *object = (lf_object){.id = FIRST_FALSE_ID - (int)turn, .x = (float)(lf_road_scale(view->road) * x)};
    return 1;
}

static lf_pilot_input sense_ego(lf_sensors *sensors, const lf_sim_view *view) {
    const lf_road *road = view->road;
    const lf_true_state *ego = &sensors->ego;
    const double scale = lf_road_scale(road);
    const double stretch = stretch_at(road, ego);

    const double speed = blur(sensors, hypot(stretch * ego->v, ego->lateral_speed), ego_speed_noise);
    const double d = blur(sensors, ego->d, ego_y_noise);
    const double heading = blur(sensors, ego->heading, ego_heading_noise) + sensors->conditions->faults.heading_bias;
    sensors->lane = lf_lane_at(road, d);

    return (lf_pilot_input){
        .v = (float)(scale * fmax(speed, 0)),
        .set_speed = (float)(scale * view->desired_speed),
        .y = (float)(scale * (d - lf_lane_centre(road, sensors->lane))),
        .theta = (float)heading,
        .curvature = (float)(lf_road_at(road, ego->s).curvature / stretch / scale),
        .lane_width = (float)(scale * road->lane_width),
        .lanes_left = road->lanes - 1 - sensors->lane,
        .lanes_right = sensors->lane,
    };
}

lf_sensors lf_sensors_for(const lf_sim_view *view, lf_sensing sensing) {
    const size_t count = view->traffic->count;
    return (lf_sensors){
        .sensing = sensing,
        .conditions = view->conditions,
        .random = view->noise,
        .cars = lf_alloc(count, sizeof(lf_sensed_car)),
        .objects = lf_alloc(count + LF_MAX_LANES + 1, sizeof(lf_object)),
    };
}

lf_pilot_input lf_sense(lf_sensors *sensors, const lf_sim_view *view, double stop_gap) {
    for (size_t i = 0; i < view->traffic->count; i++)
        remember(&sensors->cars[i], sight(view, i), sensors->conditions->delay, view->time == 0);
    sensors->ego = recall(&sensors->cars[0], sensors->conditions->delay);

    lf_pilot_input input = sense_ego(sensors, view);
    input.objects = sensors->objects;
    input.object_count = sense_cars(sensors, view);
    input.object_count += bar_road(&sensors->ego, view, stop_gap, sensors->objects + input.object_count);
    input.object_count += add_false_object(sensors, view, sensors->objects + input.object_count);
    return input;
}

lf_road_ahead lf_read_map(const lf_sensors *sensors, const lf_road *road) {
    const double scale = lf_road_scale(road);
    lf_road_ahead ahead = {0};

    double tightest = 0;
    for (int point = 1; point <= MAP_POINTS; point++) {
        const double distance = point * map_spacing;
        const double curvature = lf_road_at(road, sensors->ego.s + distance).curvature;
        if (fabs(curvature) <= tighter_share * tightest) continue;

        tightest = fabs(curvature);
        ahead.bend_at = (float)(scale * (distance - map_spacing / 2));
        ahead.bend_curvature = (float)(curvature / scale);
    }
    return ahead;
}

double lf_sensed_range(const lf_sensors *sensors, const lf_road *road) {
    return lf_road_scale(road) *
           (sensors->sensing == LF_EXACT_SENSING ? exact_range : lf_range_ahead(sensors->conditions));
}

void lf_sensors_free(lf_sensors *sensors) {
    free(sensors->cars);
    free(sensors->objects);
}
