/* The interface between the simulator and a planner. To add one, write a lf_sim_planner and list it in registry.c. */
#ifndef LF_SIM_PLANNER_H
#define LF_SIM_PLANNER_H
#include "runtime/behaviour.h"
#include "runtime/pilot.h"
#include "sim/pilot/conditions.h"
#include "sim/traffic/traffic.h"

typedef enum { LF_AGILE, LF_MODERATE, LF_CONSERVATIVE, LF_STYLES } lf_style;
extern const char *const lf_style_names[LF_STYLES];

/* Real sensing has noise, dropouts, a range, a delay and a lag. Only the pilot can be given it. */
typedef enum { LF_EXACT_SENSING, LF_REAL_SENSING, LF_SENSINGS } lf_sensing;
extern const char *const lf_sensing_names[LF_SENSINGS];

struct lf_pilot_tick;

/* What a planner sees in each tick. Other cars' states are exact, and their signals visible. */
typedef struct {
    const lf_traffic *traffic;
    const lf_road *road;
    const lf_ego *vehicle;
    const lf_sim_car *ego; /* its `lane` becomes its `goal` once it has arrived there */
    lf_motion s; /* the ego car's, along the road */
    lf_motion d; /* and across it */
    double heading; /* rad against the road */
    double time; /* s */
    double desired_speed; /* m/s; lowered ahead of bends */
    lf_wish wish; /* only the pilot heeds it */
    double stop_at; /* m; where it has been asked to stop, or INFINITY */
    const lf_conditions *conditions;
    lf_random noise; /* the start of a stream that is the episode's own, and apart from its traffic's */
    const struct lf_pilot_tick *pilot; /* for watchers: what the pilot does in this tick, or NULL */
} lf_sim_view;

/* The tracking controller steers for points 0.3 and 0.6 s ahead. */
enum { LF_PREVIEWS = 2 };
#define LF_PREVIEW_TIME(i) (0.3 * ((i) + 1))

/* What the tracking controller needs. */
typedef struct {
    double speed; /* m/s along the road, now */
    double acceleration; /* m/s^2, likewise */
    double preview_s[LF_PREVIEWS]; /* m ahead of the car */
    double preview_d[LF_PREVIEWS]; /* m from the road's middle */
    int goal; /* the lane to be in, which the car signals for */
    bool gave_up; /* it abandons, in this tick, a change that it had begun */
    bool failed; /* it found no trajectory, and is braking or following instead */
    size_t candidates; /* trajectories costed in this tick */

    /* With a controller of its own, a planner sends `acceleration` and `curvature` straight to the chassis. */
    bool actuates;
    double curvature; /* 1/m */
    int signal; /* LF_LEFT, LF_RIGHT, or 0 */
    bool begins_change;
    const struct lf_pilot_tick *pilot; /* for watchers; NULL from any other planner */
} lf_plan;

/* A choice of the hybrid planner. */
typedef struct {
    const lf_sim_view *view;
    const float *inputs; /* the network's */
    bool may_go_left;
    bool may_go_right;
    int side; /* the network's choice: LF_LEFT, LF_RIGHT, or 0 to stay */
    bool failed; /* planning failed at some time since the last choice */
} lf_decision;

typedef struct {
    const lf_model *model; /* borrowed; NULL unless a planner needs it */
    lf_style style;
    lf_sensing sensing;
    /* For training: sees each of hybrid's choices, and returns the side to take. May be NULL. */
    int (*coach)(void *context, const lf_decision *decision);
    void *coach_context;
} lf_planner_options;

typedef struct {
    const char *name;
    size_t state_size; /* each episode gets this many zeroed bytes */
    void (*begin)(void *state, const lf_planner_options *options, const lf_sim_view *view); /* may be NULL */
    lf_plan (*plan)(void *state, const lf_sim_view *view);
    void (*end)(void *state); /* may be NULL */
    bool needs_model; /* the classifier and the action network */
    bool needs_behaviour; /* the behaviour network */
} lf_sim_planner;

extern const lf_sim_planner lf_keep_planner;
extern const lf_sim_planner lf_miqp_planner;
extern const lf_sim_planner lf_learned_planner;
extern const lf_sim_planner lf_lattice_planner;
extern const lf_sim_planner lf_frenet_planner;
extern const lf_sim_planner lf_cluster_planner;
extern const lf_sim_planner lf_hybrid_planner;
extern const lf_sim_planner lf_pilot_planner;

/* Ends with NULL. */
extern const lf_sim_planner *const lf_sim_planners[];
#endif
