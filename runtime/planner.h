/* SPDX-License-Identifier: MIT-0
 * The online lane-change planner: call lf_init once, lf_decide to ask for a change, and lf_step in every cycle.
 * SI units. x runs along the road from the ego car's centre; y and angles are positive to the left. */
#ifndef LF_RUNTIME_PLANNER_H
#define LF_RUNTIME_PLANNER_H
#include "runtime/model.h"

typedef enum { LF_RIGHT = -1, LF_LEFT = 1 } lf_side;

/* All zeros means absent. It is expected to keep its acceleration until it stops, and its place in its lane. */
typedef struct {
    int present;
    float x, v, a; /* of its centre */
    float length, width; /* 0 for the ego car's own */
    float offset; /* from the centre of its own lane */
} lf_vehicle;

/* From lf_decide until the change ends, the lanes keep their roles: "own" is the lane in which it began. */
typedef struct {
    float v;
    float set_speed; /* for following only: a change may need more, up to the model's v_max; see the path */

    float y, theta; /* offset from the own lane's centre, and heading against the road */
    lf_vehicle leader; /* ahead in the own lane */
    lf_vehicle target, follower; /* the front and the back of the gap in the other lane */
    lf_vehicle rear; /* behind in the own lane; optional, and used only to check a way back */
} lf_scene;

typedef enum {
    LF_ACCEPTED,
    LF_INVALID_INPUT, /* NaN, infinite or not physical */
    LF_OUT_OF_RANGE, /* unlike anything in training */
    LF_PREDICTED_FAIL, /* the classifier expects that no path exists */
    LF_COLLISION, /* the path comes within `clearance` of a vehicle */
    LF_OFF_ROAD,
    LF_MISSES_LANE,
    LF_ENDS_TOO_FAST, /* at its end, the gap would close before braking could hold it */
    LF_BUSY /* a change is under way */
} lf_reason;

typedef enum {
    LF_FOLLOWING, /* no change is under way: IDM, in the nearest lane */
    LF_CHANGING,
    LF_COMPLETED, /* reported once: the other lane is now the own lane */
    LF_TAKE_OVER, /* the plan failed its check; the command is an escape */
    LF_ABORTED /* reported once: back in the own lane */
} lf_mode;

typedef struct {
    float a, omega, curvature; /* always finite; curvature = omega / v */
    lf_mode mode;
    lf_reason reason; /* why the plan was given up, or the input refused */
    int checked; /* 1 if the command starts a path that passed the check just now */
} lf_command;

/* A state, and the controls to hold from it for 0.1 s. */
typedef struct {
    float x, y, v, theta, a, omega, curvature;
} lf_waypoint;

typedef struct {
    /* Settings, which may be changed after lf_init. */
    float clearance; /* m, kept around every vehicle; 0.2 */
    float max_braking; /* m/s^2, for following and escapes; 8 */
    /* Results of the last call. */
    lf_class predicted;
    int waypoint_count;
    lf_waypoint path[LF_PLAN_STEPS + 1];
    /* Private. */
    const lf_model *model;
    lf_mode mode;
    lf_reason trouble;
    int escape;
    float side, v_ref, time_left, last_a, last_omega;
} lf_planner;

/* The model is borrowed. */
LF_FUNCTION void lf_init(lf_planner *planner, const lf_model *model);
/* Classifies the scene, rolls the network out and checks the whole path. LF_ACCEPTED starts the change. */
LF_FUNCTION lf_reason lf_decide(lf_planner *planner, const lf_scene *scene, lf_side side);
/* The command to hold for the next `dt` seconds, at most 0.5. During a change it plans and checks afresh. */
LF_FUNCTION lf_command lf_step(lf_planner *planner, const lf_scene *scene, float dt);
LF_FUNCTION const char *lf_reason_text(lf_reason reason);
#endif
