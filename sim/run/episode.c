/* Runs one episode: lays out its traffic, drives the loop through it, and scores the result. */
#include "sim/run/episode.h"

#include "core/base/memory.h"
#include "sim/run/scores.h"

static const double bend_lookahead = 3; /* s */

/* Up to these, traffic is laid out over all that the ego car can reach. Past them, it travels with the car. */
static const double laid_out_duration = 60; /* s */
static const double laid_out_road = 20000; /* m, when the whole road is driven */

typedef struct {
    const lf_world *world;
    lf_loop loop;
} episode;

static bool drives_whole_road(const lf_world *world) { return !isfinite(world->duration); }

double lf_time_allowed(const lf_world *world) {
    const double crawl = 3; /* m/s */
    const double spare_time = 60; /* s */
    return drives_whole_road(world) ? spare_time + world->road->length / crawl : world->duration;
}

static bool recycles_traffic(const lf_world *world) {
    if (world->script) return false;
    return drives_whole_road(world) ? world->road->length > laid_out_road : world->duration > laid_out_duration;
}

/* In m ahead of the ego car. */
static double traffic_reach(const lf_world *world) {
    const double margin = 100; /* m of traffic beyond the furthest that the ego car can get */
    if (recycles_traffic(world)) return LF_SPEED_LIMIT * laid_out_duration + margin;
    return (drives_whole_road(world) ? world->road->length : LF_SPEED_LIMIT * world->duration) + margin;
}

static lf_traffic spawn(const lf_world *world, const lf_ego *vehicle, uint64_t index) {
    if (world->script) return lf_script_spawn(world->script, world->road, vehicle, &world->drivers->typical.idm);

    lf_random random = lf_random_stream(world->seed, LF_FOR_EPISODE, index);
    return lf_traffic_spawn(world->road, vehicle, world->drivers, traffic_reach(world), &random);
}

/* Mixed once more than the traffic's stream, so that the two share no draws. */
static lf_random noise_stream(const lf_world *world, uint64_t index) {
    return (lf_random){.state = lf_mix(lf_random_stream(world->seed, LF_FOR_EPISODE, index).state)};
}

static lf_conditions draw_conditions(lf_sensing sensing, lf_random *random) {
    lf_conditions conditions = {0};
    if (sensing == LF_EXACT_SENSING) return conditions;

    conditions.noise = 1;
    conditions.lag = lf_draw_within(random, lf_stated_lag);
    conditions.stated_lag = conditions.lag * lf_draw_within(random, lf_told_share_of_lag);
    conditions.delay = lf_draw_within(random, lf_stated_delay);
    return conditions;
}

static void direct(void *context) {
    episode *run = context;
    lf_loop *loop = &run->loop;
    loop->set_speed = loop->vehicle->desired_speed;
    if (run->world->script) lf_loop_follow_script(loop, run->world->script);
    if (loop->ticks > 0 && recycles_traffic(run->world)) lf_traffic_recycle(&loop->traffic, traffic_reach(run->world));

    const lf_motion s = loop->bicycle.s;
    const double bend_speed =
        fmin(lf_road_speed(loop->road, s.x), lf_road_speed(loop->road, s.x + bend_lookahead * s.v));
    loop->set_speed = fmin(loop->set_speed, bend_speed);
}

static void measure(const lf_loop *loop, lf_tallies *sums, lf_outcome *outcome) {
    outcome->planning_seconds += loop->planning_seconds;
    outcome->longest_plan_seconds = fmax(outcome->longest_plan_seconds, loop->planning_seconds);
    if (loop->began_change) outcome->of[LF_CHANGES_BEGUN]++;
    if (loop->ended_change) outcome->of[LF_LANE_CHANGES]++;
    lf_measure_tick(&loop->traffic, &loop->bicycle, &loop->plan, sums, outcome);
}

lf_outcome lf_run_episode(const lf_world *world, uint64_t index, const lf_sim_planner *planner,
                          const lf_planner_options *options, lf_watcher watcher) {
    const lf_ego vehicle = lf_ego_of(world->vehicle);
    episode run = {.world = world};
    lf_loop *loop = &run.loop;
    *loop = (lf_loop){
        .road = world->road,
        .vehicle = &vehicle,
        .traffic = spawn(world, &vehicle, index),
        .noise = noise_stream(world, index),
        .goal_is_heeded = true,
        .director = {.direct = direct, .context = &run},
        .watcher = watcher,
        .wish = LF_WISH_AUTO,
        .stop_at = INFINITY,
    };
    loop->conditions = draw_conditions(options->sensing, &loop->noise);
    lf_loop_begin(loop, planner, options);

    const double start = loop->bicycle.s.x;
    const double finish = drives_whole_road(world) ? start + world->road->length : INFINITY;
    const size_t ticks_allowed = (size_t)LF_MAX(lround(lf_time_allowed(world) / LF_DT), 1);

    lf_tallies sums = {0};
    lf_outcome outcome = {.of[LF_MIN_TTC] = INFINITY};
    do {
        lf_loop_tick(loop);
        measure(loop, &sums, &outcome);
    } while (loop->ticks < ticks_allowed && loop->bicycle.s.x < finish && !lf_crashed(&outcome));

    outcome.of[LF_DISTANCE_DRIVEN] = vehicle.problem.scale * (loop->bicycle.s.x - start);
    lf_score_episode(&vehicle, &sums, &outcome);
    lf_loop_end(loop);
    return outcome;
}
