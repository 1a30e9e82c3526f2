/* SPDX-License-Identifier: MIT-0
 * The model of the chassis. Each actuator follows its command with a first-order lag, and then
 *
 *     acceleration = pedal gain * lagged a + grade
 *     yaw rate     = steering gain * lagged omega + camber / v */
#include "runtime/perceive/perception.h"

#define LF_STEERING_LOCK 0.25F /* 1/m; no vehicle turns tighter, whatever its actuator still holds */

LF_FUNCTION float lf_steering_lag(const lf_perception *seen) {
    return lf_max(seen->lag + seen->ego.state[LF_STEERING_LAG_ERROR], 0);
}

LF_FUNCTION float lf_pedal_lag(const lf_perception *seen) {
    return lf_max(seen->lag + seen->ego.state[LF_PEDAL_LAG_ERROR], 0);
}

LF_FUNCTION float lf_acceleration_from(const lf_perception *seen, float pedal) {
    return seen->ego.state[LF_PEDAL_GAIN] * pedal + seen->ego.state[LF_GRADE];
}

LF_FUNCTION float lf_pedal_for(const lf_perception *seen, float a) {
    return (a - seen->ego.state[LF_GRADE]) / seen->ego.state[LF_PEDAL_GAIN];
}

/* The yaw rate against the road with the steering centred, `time` after the input. At rest that is none. The road's
 * curvature is expected to go on changing until a command has taken effect. */
static inline float lf_free_turning(const lf_perception *seen, float v, float time) {
    const float by_camber = seen->ego.state[LF_CAMBER] * lf_min(v, 1) / lf_max(v, LF_LEAST_CAMBER_SPEED);
    const float curvature = seen->curvature + seen->curvature_rate * lf_min(time, seen->delay + lf_steering_lag(seen));
    return by_camber - curvature * v;
}

LF_FUNCTION float lf_turning_from(const lf_perception *seen, float v, float omega, float time) {
    const float lock = lf_max(LF_STEERING_LOCK, seen->limits.curvature_max) * v;
    return lf_bound(seen->ego.state[LF_STEERING_GAIN] * omega, -lock, lock) + lf_free_turning(seen, v, time);
}

LF_FUNCTION float lf_steering_for(const lf_perception *seen, float v, float turning) {
    return (turning - lf_free_turning(seen, v, seen->delay + lf_steering_lag(seen))) /
           seen->ego.state[LF_STEERING_GAIN];
}

LF_FUNCTION float lf_commanded_turning(const lf_perception *seen, const lf_body *body) {
    return lf_turning_from(seen, body->v, body->sent.omega, seen->delay + lf_steering_lag(seen));
}

/* Moves a first-order lag on, and returns its mean over that time. The share is Pade's for 1 - exp(-time / lag). */
static inline float lf_follow_command(float command, float lag, float time, float *lagged) {
    const float change = (command - *lagged) * time / lf_max(lag + time / 2, time);
    *lagged += change;
    return command - change * lag / time;
}

LF_FUNCTION void lf_move_body(const lf_perception *seen, lf_controls command, float brake_gain, float time,
                              lf_body *body) {
    const float pedal = lf_follow_command(command.a, lf_pedal_lag(seen), time, &body->lagged.a);
    const float omega = lf_follow_command(command.omega, lf_steering_lag(seen), time, &body->lagged.omega);
    const float gain = pedal < 0 ? brake_gain : seen->ego.state[LF_PEDAL_GAIN];

    const float v = lf_max(body->v + (gain * pedal + seen->ego.state[LF_GRADE]) * time, 0);
    const float mean_v = (body->v + v) / 2;
    const float turn = lf_turning_from(seen, mean_v, omega, body->time + time / 2) * time;

    /* The sine and cosine to third order, which is close up to the steepest heading that a backup has. */
    const float theta = lf_bound(body->theta + turn / 2, -1, 1);
    body->x += mean_v * time * (1 - theta * theta / 2);
    body->y += mean_v * time * theta * (1 - theta * theta / 6);

    body->time += time;
    body->theta += turn;
    body->v = v;
    body->sent = command;
}
