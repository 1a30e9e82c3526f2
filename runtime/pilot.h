/* SPDX-License-Identifier: MIT-0
 * The pilot: one call in each cycle takes what a perception stack gives, and returns what a chassis takes.
 * SI units. x runs along the road and y across it; y, angles and curvatures are positive to the left.
 *
 *     KEEPING --a wish--> SEEKING --a gap, and 1 s of signal--> CHANGING --time is up--> KEEPING
 *                                                                  |
 *                                         the wish is withdrawn, or the path no longer holds
 *                                                                  v
 *                                         RETURNING or FINISHING, whichever is clear --settled--> KEEPING */
#ifndef LF_RUNTIME_PILOT_H
#define LF_RUNTIME_PILOT_H
#include "runtime/pilot_memory.h"

typedef enum {
    LF_PILOT_KEEPING, /* its lane, by IDM */
    LF_PILOT_SEEKING, /* still in its lane: it signals, or adjusts its speed to reach a gap */
    LF_PILOT_CHANGING, /* along the action network's path, which the guard has just passed */
    LF_PILOT_RETURNING, /* the change was given up: back to the old lane */
    LF_PILOT_FINISHING /* the network's path was given up, but the new lane is the safer one */
} lf_pilot_state;

typedef enum {
    LF_WHY_FREE_ROAD, /* only the set speed limits it */
    LF_WHY_FOLLOWING,
    LF_WHY_EMERGENCY, /* it must brake or swerve hard */
    LF_WHY_SIGNALLING, /* a gap is there, but the signal has not been on for long enough */
    LF_WHY_NO_GAP, /* the classifier expects no path into any gap within reach */
    LF_WHY_OUT_OF_RANGE, /* the scene is unlike anything in training */
    LF_WHY_UNSAFE_PATH, /* the network's path would break the guard's condition, or miss the lane */
    LF_WHY_ROAD_RULE, /* it would break a road rule, or brake harder than is comfortable */
    LF_WHY_ON_PATH,
    LF_WHY_WISH_WITHDRAWN,
    LF_WHY_NO_LANE, /* the wish is towards a lane that is not there */
    LF_WHY_BAD_INPUT /* a value or a setting is impossible; the pilot drives on what it remembers */
} lf_pilot_reason;

/* Its numbers are always finite. */
typedef struct {
    float a; /* m/s^2 */
    float omega; /* rad/s of yaw, the bend's included */
    float curvature; /* 1/m; the same for a steering controller, and valid at rest too */
    int signal; /* LF_LEFT, LF_RIGHT, or 0 */
    lf_pilot_state state;
    lf_pilot_reason reason;
    int has_object; /* whether a vehicle constrains the command */
    int object_id; /* and which */
    lf_guard_outcome guard; /* what the guard did with the pilot's own command */
} lf_pilot_command;

typedef struct {
    /* Settings, which may be changed after lf_pilot_init. */
    float delay; /* s, the input's age when the command takes effect; 0 to 1 */
    float lag; /* s, the actuators' time constant; 0 to 1 */
    float max_braking; /* m/s^2, positive; at first the model's emergency_braking */
    float sensing_range; /* m ahead, to a vehicle's centre; at first 150 at full scale */

    /* The plan behind the last command. It begins delay + lag after the input was measured, with x = 0 there. y is from
     * the same lane's centre as that input's. The waypoints are the model's `step` apart. */
    int waypoint_count;
    lf_waypoint path[LF_PLAN_STEPS + 1];

    /* Private. */
    lf_pilot_state state;
    lf_pilot_reason trouble; /* why the change was given up */
    lf_pilot_memory memory;
} lf_pilot;

/* The model's arrays are borrowed. */
LF_FUNCTION void lf_pilot_init(lf_pilot *pilot, const lf_model *model);

/* The command to hold until the next call. `dt` is the time since the last one, up to LF_LONGEST_CYCLE.
 * `ahead` may be null. */
LF_FUNCTION lf_pilot_command lf_pilot_drive(lf_pilot *pilot, const lf_pilot_input *input, const lf_road_ahead *ahead,
                                            float dt);

/* The same, with nothing known of the road ahead. */
LF_FUNCTION lf_pilot_command lf_pilot_step(lf_pilot *pilot, const lf_pilot_input *input, float dt);

LF_FUNCTION const char *lf_pilot_state_text(lf_pilot_state state);
LF_FUNCTION const char *lf_pilot_reason_text(lf_pilot_reason reason);
#endif
