/* One seeded episode, and its scores. */
#ifndef LF_EPISODE_H
#define LF_EPISODE_H
#include "sim/run/loop.h"
#include "sim/traffic/script.h"

/* All is borrowed. */
typedef struct {
    const lf_road *road;
    const lf_population *drivers;
    const lf_script *script; /* NULL for the default traffic */
    double duration; /* s; INFINITY to drive the road's whole length */
    uint64_t seed;
    const lf_miqp_settings *vehicle; /* NULL for the preset `default`; the road must have its scale */
} lf_world;

/* The columns of episodes.csv, after `episode`, in the vehicle's own metres. */
typedef enum {
    LF_COLLIDED,
    LF_MEAN_SPEED,
    LF_LANE_CHANGES,
    LF_MIN_TTC,
    LF_SPEED_SCORE,
    LF_SAFETY_SCORE,
    LF_COMFORT_SCORE,
    LF_MEAN_JERK,
    LF_GAVE_UP,
    LF_FAILED_TICKS,
    LF_LEFT_ROAD,
    LF_DISTANCE_DRIVEN,
    LF_TIME_DRIVEN,
    LF_CHANGES_BEGUN,
    LF_MEASURES
} lf_measure;
extern const char *const lf_measure_names[LF_MEASURES];

typedef struct {
    double of[LF_MEASURES]; /* the least time to collision is INFINITY if the car never closed on a leader */
    double planning_seconds;
    double longest_plan_seconds;
    size_t ticks;
    size_t candidates; /* trajectories costed */
} lf_outcome;

/* A collision, or leaving the road. */
static inline bool lf_crashed(const lf_outcome *outcome) {
    return outcome->of[LF_COLLIDED] > 0 || outcome->of[LF_LEFT_ROAD] > 0;
}

/* The start depends only on the world and `index`. A crash ends the episode. */
lf_outcome lf_run_episode(const lf_world *world, uint64_t index, const lf_sim_planner *planner,
                          const lf_planner_options *options, lf_watcher watcher);
/* The longest that an episode can last, in s. */
double lf_time_allowed(const lf_world *world);
#endif
