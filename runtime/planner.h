/* SPDX-License-Identifier: MIT-0
 * The online lane-change planner: call lf_init once, lf_decide to ask for a change, and lf_step in every cycle.
 * SI units. x runs along the road from the ego car's centre; y and angles are positive to the left.
 *
 *     LF_FOLLOWING --lf_decide accepts--> LF_CHANGING --time is up--> LF_COMPLETED
 *                                              |
 *                              the check fails, or the input is bad
 *                                              v
 *                                         LF_TAKE_OVER --settled in the other lane--> LF_COMPLETED
 *                                                      --settled in the own lane----> LF_ABORTED
 *
 * LF_COMPLETED and LF_ABORTED are reported once, and LF_FOLLOWING comes next. */
#ifndef LF_RUNTIME_PLANNER_H
#define LF_RUNTIME_PLANNER_H
#include "runtime/input.h"
#include "runtime/model.h"

#include <stdbool.h>

#define LF_DEFAULT_CLEARANCE 0.2F /* m at full scale; a design choice, to cover small errors of tracking */

typedef enum { LF_RIGHT = -1, LF_LEFT = 1 } lf_side;

/* All zeros means absent. It is expected to keep its acceleration until it stops, and its place in its lane. */
typedef struct {
    int present;
    float x; /* m, of its centre */
    float v; /* m/s over the ground */
    float a; /* m/s^2 */
    float length; /* m; 0 for the ego car's own */
    float width; /* m; likewise */
    float offset; /* m from the centre of its own lane */
} lf_vehicle;

/* From lf_decide until the change ends, the lanes keep their roles: "own" is the lane in which it began. */
typedef struct {
    float v; /* m/s */
    float set_speed; /* m/s. Without the road rules it is for following only, and a change may go up to v_max. */
    float y; /* m from the own lane's centre */
    float theta; /* rad against the road */
    lf_vehicle leader; /* ahead in the own lane */
    lf_vehicle target; /* the front of the gap in the other lane */
    lf_vehicle follower; /* the back of that gap */
    lf_vehicle rear; /* behind in the own lane; optional, and used only to check a way back */
} lf_scene;

typedef enum {
    LF_ACCEPTED,
    LF_INVALID_INPUT, /* in the scene, dt or a setting: NaN, infinite or not physical */
    LF_OUT_OF_RANGE, /* unlike anything in training */
    LF_PREDICTED_FAIL, /* the classifier expects that no path exists */
    LF_COLLISION, /* the path comes within `clearance` of a vehicle */
    LF_OFF_ROAD, /* a corner of the car leaves the two lanes */
    LF_MISSES_LANE, /* the car does not end wholly inside the other lane */
    LF_ENDS_TOO_FAST, /* at its end, the gap would close before braking could hold it */
    LF_BUSY, /* a change is under way */
    LF_BREAKS_RULE /* the path breaks one of the road rules */
} lf_reason;

typedef enum {
    LF_FOLLOWING, /* no change is under way: IDM, in the nearest lane */
    LF_CHANGING, /* the command starts the action network's path */
    LF_COMPLETED, /* the other lane is now the own lane, so measure y from it */
    LF_TAKE_OVER, /* the plan was given up: alert the driver. The planner drives on, along an escape. */
    LF_ABORTED /* back in the own lane */
} lf_mode;

/* Its numbers are always finite. */
typedef struct {
    float a; /* m/s^2 */
    float omega; /* rad/s of yaw */
    float curvature; /* 1/m; omega / v */
    lf_mode mode;
    lf_reason reason; /* why the plan was given up, or the input refused */
    int checked; /* 1 if the command starts a path that passed the check just now; never while following */
} lf_command;

/* A state, and the controls to hold from it for the model's `step`. */
typedef struct {
    float x;
    float y;
    float v;
    float theta;
    float a;
    float omega;
    float curvature;
} lf_waypoint;

/* What is fixed when a change begins. */
typedef struct {
    float v_ref; /* m/s; see lf_reference_speed */
    float v_top; /* m/s that the change may not exceed */
    float v_wanted; /* m/s that it is drawn towards */
    float leader_floor; /* m between centres; where the leader began too near, this replaces the headway. Else 0. */
} lf_change_terms;

/* An escape makes for one of the two lanes, at one of three paces. See single_change/escape.c. */
typedef enum { LF_GO_BACK, LF_GO_ON } lf_escape_lane;
typedef enum { LF_PACE_FOLLOW, LF_PACE_BRAKE, LF_PACE_SPEED_UP } lf_escape_pace;
typedef struct {
    lf_escape_lane lane;
    lf_escape_pace pace;
} lf_escape;

typedef struct {
    /* Settings, which may be changed after lf_init. An impossible one gives LF_INVALID_INPUT, and its default is used.
     */
    float clearance; /* m, kept around every vehicle that is checked; see `rear` */
    float max_braking; /* m/s^2, positive, for following and escapes */

    /* Results of the last call. */
    lf_class predicted;
    int waypoint_count;
    lf_waypoint path[LF_PLAN_STEPS + 1];

    /* Private. */
    const lf_model *model;
    lf_mode mode; /* LF_FOLLOWING, LF_CHANGING or LF_TAKE_OVER */
    float side; /* 1 for a change to the left, -1 to the right */
    lf_change_terms terms;
    float time_left; /* s of the change */
    float last_a; /* the controls of one step ago, as in a change to the left */
    float last_omega;
    lf_reason trouble; /* why the change was given up */
    lf_escape escape; /* the one in force */
    float escape_age; /* s since it chose its lane */
    bool escape_may_end;
    lf_scene memory; /* stands in for bad values; see single_change/memory.c */
    float commanded_a; /* m/s^2, in the last cycle */
    float fault_time; /* s for which the input has been bad */
} lf_planner;

/* The model is borrowed. */
LF_FUNCTION void lf_init(lf_planner *planner, const lf_model *model);

/* Classifies the scene, rolls the network out and checks the whole path. LF_ACCEPTED starts the change. A refusal
 * sets only the results above, and changes no later command. */
LF_FUNCTION lf_reason lf_decide(lf_planner *planner, const lf_scene *scene, lf_side side);

/* The command to hold for the next `dt` seconds. During a change it plans and checks afresh.
 * Bad input never eases braking. A null scene is bad input. */
LF_FUNCTION lf_command lf_step(lf_planner *planner, const lf_scene *scene, float dt);

LF_FUNCTION const char *lf_reason_text(lf_reason reason);
#endif
