/* SPDX-License-Identifier: MIT-0
 * The guard stands between any planner and the chassis, and keeps one condition true.
 *
 * A backup is a manoeuvre that needs no planner: steer to a lane's centre, and brake at the limit to a stop.
 * A command passes only if, after one more cycle of it, some backup
 *
 *   1. stops on the road, within the sensors' range and before its lane ends; and
 *   2. stays 1 m behind every confirmed vehicle whose path it overlaps, even if that vehicle brakes at 8 m/s^2 and goes
 *      on drifting sideways; and enters no lane inside the critical distance of a vehicle behind or alongside.
 *
 * Otherwise the guard sends the nearest command that passes. If none does, it is lost, and sends the one that breaks
 * the condition least. docs/guard.md has the assumptions. */
#ifndef LF_RUNTIME_GUARD_H
#define LF_RUNTIME_GUARD_H
#include "runtime/perceive/perception_memory.h"

typedef enum { LF_GUARD_PASSED, LF_GUARD_CHANGED, LF_GUARD_LOST } lf_guard_outcome;

/* Its numbers are always finite. */
typedef struct {
    float a; /* m/s^2 */
    float omega; /* rad/s of yaw, the bend's included */
    lf_guard_outcome guard;
    int has_object; /* whether a vehicle made the guard step in */
    int object_id; /* and which */
} lf_guard_command;

typedef struct {
    /* Settings, which may be changed in any cycle. */
    float delay; /* s, the input's age when the command takes effect; 0 to 1 */
    float lag; /* s, the actuators' time constant; 0 to 1 */
    float max_braking; /* m/s^2, positive; at first the model's emergency_braking */
    float sensing_range; /* m ahead, to a vehicle's centre; at first 150 at full scale */

    /* Private. */
    lf_perception seen;
    int backup_lane; /* of the last command, counted to the left from the input's lane */
} lf_guard;

/* Only the model's limits are used, and they are copied. */
LF_FUNCTION void lf_guard_init(lf_guard *guard, const lf_model *model);

/* Returns the command to hold until the next call, in place of the proposed `a` and `omega`. Call it in every cycle,
 * and send the chassis what it returns. `dt` is the time since the last call. `ahead` may be null. */
LF_FUNCTION lf_guard_command lf_guard_filter(lf_guard *guard, const lf_pilot_input *input, const lf_road_ahead *ahead,
                                             float a, float omega, float dt);

LF_FUNCTION const char *lf_guard_outcome_text(lf_guard_outcome outcome);
#endif
