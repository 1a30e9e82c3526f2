/* SPDX-License-Identifier: MIT-0
 * The backup: steer to a lane's centre, and brake at the limit to a stop. */
#include "runtime/guard/invariant.h"

#define LF_BACKUP_STEP 0.1F /* s, unless the stop takes more points than there are */
#define LF_HOLD_RESERVE                                                                                                \
    0.08F /* s beyond a cycle for which a command is taken to hold, against errors of estimation                       \
           */

static inline float lf_hold_time(const lf_perception *seen) { return seen->dt + LF_HOLD_RESERVE; }

/* In m/s^2. */
static inline float lf_sure_braking(const lf_perception *seen) {
    const float level = lf_sure_brake_gain(seen) * seen->max_braking;
    return lf_max(level - seen->ego.state[LF_GRADE], level / 4);
}

LF_FUNCTION lf_controls lf_backup_controls(const lf_perception *seen, const lf_body *body, int lane, float time) {
    const float turning = lf_turning_to(seen, &lf_backup_manner, lf_without_lag(seen, body), lane);
    const lf_controls controls = {-seen->max_braking, lf_limit_steering(seen, &lf_backup_manner, body, turning, time)};
    return controls;
}

static inline void lf_add_point(const lf_body *body, lf_backup *backup) {
    const lf_backup_point point = {body->time, body->x, body->y, body->theta, body->v};
    backup->points[backup->count] = point;
    backup->count++;
    backup->sweep.low = lf_min(backup->sweep.low, body->y);
    backup->sweep.high = lf_max(backup->sweep.high, body->y);
}

LF_FUNCTION void lf_lay_backup(const lf_perception *seen, const lf_body *start, lf_controls command, int lane,
                               lf_backup *backup) {
    const float gain = lf_sure_brake_gain(seen);
    const float braking = lf_sure_braking(seen);
    lf_body body = *start;
    backup->count = 0;
    backup->doubt = body.v * body.v / (2 * braking) * (1 - gain / lf_min(seen->ego.state[LF_PEDAL_GAIN], 1));
    backup->sweep.low = body.y;
    backup->sweep.high = body.y;
    lf_add_point(&body, backup);

    lf_move_body(seen, command, gain, lf_hold_time(seen), &body);
    lf_add_point(&body, backup);

    /* Longer steps than twice the usual would make the steering swing. */
    const float stopping_time = body.v / braking + 2 * lf_pedal_lag(seen);
    const float step = lf_bound(stopping_time / (LF_BACKUP_POINTS - 4), LF_BACKUP_STEP, 2 * LF_BACKUP_STEP);
    while (backup->count < LF_BACKUP_POINTS - 1 && (body.v > 0 || body.lagged.a > 0)) {
        lf_move_body(seen, lf_backup_controls(seen, &body, lane, step), gain, step, &body);
        lf_add_point(&body, backup);
    }

    /* With very weak brakes the points run out, and the rest of the stop is straight on. */
    body.time += body.v / braking;
    body.x += body.v * body.v / (2 * braking);
    body.v = 0;
    lf_add_point(&body, backup);
}

LF_FUNCTION float lf_stopping_gap(const lf_perception *seen, float v, float v_ahead) {
    const float own_way = v * lf_hold_time(seen) + v * v / (2 * lf_sure_braking(seen));

    /* It may have been braking ever since it was measured. */
    const float lead_time = seen->delay + lf_pedal_lag(seen);
    const float its_way = v_ahead * v_ahead / (2 * LF_OTHERS_BRAKING) - v_ahead * lead_time;
    return LF_STOPPING_GAP + lf_max(own_way - its_way, 0);
}

LF_FUNCTION float lf_stopping_gap_slope(const lf_perception *seen, float v) {
    return lf_hold_time(seen) + v / lf_sure_braking(seen);
}
