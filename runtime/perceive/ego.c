/* SPDX-License-Identifier: MIT-0
 * One extended Kalman filter estimates the vehicle's motion and the faults of its chassis. The commands that were sent
 * carry the estimate from one measurement to the next, and on to the time at which a new command takes effect. */
#include "runtime/perceive/perception.h"

typedef struct {
    float first; /* the estimate at the start */
    float deviation; /* of that */
    float walk; /* the deviation that it gains in a second, unexplained by the model */
    float reach; /* how far from `first` the estimate may go */
} lf_state_prior;

static const lf_state_prior lf_priors[LF_EGO_STATES] = {
    {0, 0.04F, 0.004F, 20}, /* LF_EGO_OFFSET */
    {0, 0.002F, 0.0004F, 1.5F}, /* LF_EGO_HEADING */
    {0, 0.05F, 0.03F, 200}, /* LF_EGO_SPEED */
    {0, 0, 0, 20}, /* LF_LAGGED_OMEGA */
    {0, 0, 0, 30}, /* LF_LAGGED_A */
    {0, 0.006F, 0.0001F, 0.05F}, /* LF_HEADING_BIAS */
    {0, 0.17F, 0.015F, 1}, /* LF_CAMBER */
    {0, 0.3F, 0.04F, 1.5F}, /* LF_GRADE */
    {1, 0.11F, 0.003F, 0.5F}, /* LF_STEERING_GAIN */
    {1, 0.08F, 0.003F, 0.5F}, /* LF_PEDAL_GAIN */
    {0, 0.07F, 0, 0.4F}, /* LF_STEERING_LAG_ERROR */
    {0, 0.07F, 0, 0.4F}, /* LF_PEDAL_LAG_ERROR */
};

/* A measurement this many deviations of its noise from the estimate is an outlier. One is ignored, and two in a row
 * mean that something else has moved the vehicle. The first three priors' deviations are that noise. */
#define LF_OUTLIER 25.0F

#define LF_LEAST_LEARNING_SPEED 1.5F /* m/s */
#define LF_SHORTEST_ENTRY 0.025F /* s; shorter cycles share one, so that the history covers the longest delay */

/* The last command has now been held for a cycle. */
static inline void lf_note_command(lf_ego_filter *ego, lf_controls command, float dt) {
    if (ego->held_for[0] >= LF_SHORTEST_ENTRY) {
        (void)memmove(&ego->sent[1], &ego->sent[0], sizeof ego->sent - sizeof ego->sent[0]);
        (void)memmove(&ego->held_for[1], &ego->held_for[0], sizeof ego->held_for - sizeof ego->held_for[0]);
        ego->held_for[0] = 0;
    }

    ego->held_for[0] += dt;
    ego->sent[0].a += (command.a - ego->sent[0].a) * dt / ego->held_for[0];
    ego->sent[0].omega += (command.omega - ego->sent[0].omega) * dt / ego->held_for[0];
}

/* The estimate, moved through the commands that were in force from `oldest` to `latest` seconds ago. */
static inline lf_body lf_replay_commands(const lf_perception *seen, float oldest, float latest) {
    const lf_ego_filter *ego = &seen->ego;
    const float *state = ego->state;
    lf_body body = {seen->delay - oldest,
                    0,
                    state[LF_EGO_OFFSET],
                    state[LF_EGO_HEADING],
                    state[LF_EGO_SPEED],
                    seen->now.sent,
                    {state[LF_LAGGED_A], state[LF_LAGGED_OMEGA]}};

    int entry = 0;
    float entry_end = 0; /* s ago */
    for (; entry < LF_SENT_COMMANDS - 1; entry++) {
        if (entry_end + ego->held_for[entry] >= oldest) break;
        entry_end += ego->held_for[entry];
    }

    for (; entry >= 0; entry--) {
        const float time = seen->delay - body.time - lf_max(entry_end, latest);
        if (time > LF_SHORTEST_CYCLE / 2) lf_move_body(seen, ego->sent[entry], state[LF_PEDAL_GAIN], time, &body);
        entry_end -= entry > 0 ? ego->held_for[entry - 1] : 0;
    }
    return body;
}

/* One term of the model's Jacobian: the state `to` has gained `slope` times the state `from`. */
static inline void lf_propagate(lf_ego_filter *ego, lf_ego_state to, lf_ego_state from, float slope) {
    for (int k = 0; k < LF_EGO_STATES; k++) ego->covariance[to][k] += slope * ego->covariance[from][k];
    for (int k = 0; k < LF_EGO_STATES; k++) ego->covariance[k][to] += slope * ego->covariance[k][from];
}

/* A lagged command, which has just changed by `change`, drives the state `driven` through `gain`. Where the model does
 * not hold, that state is merely followed, and teaches nothing of the faults. */
typedef struct {
    lf_ego_state lagged;
    lf_ego_state lag_error;
    lf_ego_state gain;
    lf_ego_state driven;
    float lag; /* s */
    float change;
    float unmodelled; /* the driven state's unexplained change in a second; 0 where the model holds */
} lf_actuator;

static inline void lf_propagate_actuator(lf_ego_filter *ego, const lf_actuator *actuator, float dt) {
    const float rate = 1 / lf_max(actuator->lag + dt / 2, dt);
    lf_propagate(ego, actuator->lagged, actuator->lagged, -dt * rate);
    lf_propagate(ego, actuator->lagged, actuator->lag_error, -actuator->change * rate);
    lf_propagate(ego, actuator->driven, actuator->lagged, dt);
    lf_propagate(ego, actuator->driven, actuator->gain, dt * ego->state[actuator->lagged]);

    /* No actuator is exactly of first order. */
    const float transient = actuator->change / 7;
    ego->covariance[actuator->driven][actuator->driven] +=
        (transient * transient + actuator->unmodelled * actuator->unmodelled) * dt;
}

static inline void lf_predict_ego(lf_perception *seen) {
    lf_ego_filter *ego = &seen->ego;
    float *state = ego->state;
    const float dt = seen->dt;
    const lf_body body = lf_replay_commands(seen, seen->delay + dt, seen->delay);

    /* The model does not hold at rest, beyond the engine's known power, or near full lock. */
    const bool rolls = body.v > LF_LEAST_LEARNING_SPEED;
    const bool pedal_holds = rolls && lf_max(body.lagged.a, body.sent.a) <= seen->limits.a_max;
    const bool steering_holds = rolls && fabsf(body.lagged.omega) < seen->limits.curvature_max * body.v / 2;
    const lf_actuator pedal = {LF_LAGGED_A,
                               LF_PEDAL_LAG_ERROR,
                               LF_PEDAL_GAIN,
                               LF_EGO_SPEED,
                               lf_pedal_lag(seen),
                               body.lagged.a - state[LF_LAGGED_A],
                               pedal_holds ? 0.0F : 2.0F};
    const lf_actuator steering = {LF_LAGGED_OMEGA,
                                  LF_STEERING_LAG_ERROR,
                                  LF_STEERING_GAIN,
                                  LF_EGO_HEADING,
                                  lf_steering_lag(seen),
                                  body.lagged.omega - state[LF_LAGGED_OMEGA],
                                  steering_holds ? 0.0F : 0.1F};

    state[LF_EGO_OFFSET] = body.y;
    state[LF_EGO_HEADING] = body.theta;
    state[LF_EGO_SPEED] = body.v;
    state[LF_LAGGED_A] = body.lagged.a;
    state[LF_LAGGED_OMEGA] = body.lagged.omega;

    lf_propagate_actuator(ego, &pedal, dt);
    lf_propagate_actuator(ego, &steering, dt);
    lf_propagate(ego, LF_EGO_SPEED, LF_GRADE, dt);
    lf_propagate(ego, LF_EGO_HEADING, LF_CAMBER, dt / lf_max(body.v, LF_LEAST_CAMBER_SPEED));
    lf_propagate(ego, LF_EGO_OFFSET, LF_EGO_HEADING, dt * body.v);
    for (int i = 0; i < LF_EGO_STATES; i++) ego->covariance[i][i] += lf_priors[i].walk * lf_priors[i].walk * dt;
}

/* `miss` is the measurement less its expectation. It is of the state `of`, plus `bias_share` of the heading's bias. */
static inline void lf_correct_ego(lf_ego_filter *ego, lf_ego_state of, float bias_share, float miss) {
    float with[LF_EGO_STATES];
    for (int k = 0; k < LF_EGO_STATES; k++)
        with[k] = ego->covariance[k][of] + bias_share * ego->covariance[k][LF_HEADING_BIAS];

    const float noise = lf_priors[of].deviation;
    const float weight = 1 / (lf_max(with[of] + bias_share * with[LF_HEADING_BIAS], 0) + noise * noise);
    for (int k = 0; k < LF_EGO_STATES; k++) {
        const lf_state_prior *prior = &lf_priors[k];
        ego->state[k] =
            lf_bound(ego->state[k] + with[k] * weight * miss, prior->first - prior->reach, prior->first + prior->reach);
        for (int j = 0; j < LF_EGO_STATES; j++) ego->covariance[k][j] -= with[k] * with[j] * weight;
    }
}

/* Takes the motion as measured, and doubts the faults afresh. */
static inline void lf_restart_ego(lf_perception *seen, const lf_body *measured) {
    lf_ego_filter *ego = &seen->ego;
    (void)memset(ego->covariance, 0, sizeof ego->covariance);
    for (int i = 0; i < LF_EGO_STATES; i++) {
        ego->covariance[i][i] = lf_priors[i].deviation * lf_priors[i].deviation;
        ego->state[i] = i < LF_HEADING_BIAS ? ego->state[i] : lf_priors[i].first;
    }

    /* The heading is as much in error as its bias, the other way. */
    lf_propagate(ego, LF_EGO_HEADING, LF_HEADING_BIAS, -1);
    ego->state[LF_EGO_OFFSET] = measured->y;
    ego->state[LF_EGO_HEADING] = measured->theta;
    ego->state[LF_EGO_SPEED] = lf_max(measured->v, 0);
    if (ego->started) return;

    /* Until now it was following the road. */
    ego->started = true;
    seen->now.sent.omega = seen->curvature * measured->v;
    ego->state[LF_LAGGED_OMEGA] = seen->now.sent.omega;
    for (int i = 0; i < LF_SENT_COMMANDS; i++) ego->sent[i].omega = seen->now.sent.omega;
}

static inline void lf_measure_ego(lf_perception *seen, const lf_body *measured, bool afresh) {
    lf_ego_filter *ego = &seen->ego;
    float *state = ego->state;

    /* The measured y is from the nearest lane, which is the one that brings it closest to the estimate. */
    const int crossed = ego->started ? lf_lane_of(seen, state[LF_EGO_OFFSET] - measured->y) : 0;
    const float y_miss = measured->y + lf_centre_of(seen, crossed) - state[LF_EGO_OFFSET];
    const float heading_miss = measured->theta - state[LF_EGO_HEADING] - state[LF_HEADING_BIAS];
    const bool is_outlier = crossed * crossed > 1 || fabsf(y_miss) > LF_OUTLIER * lf_priors[LF_EGO_OFFSET].deviation ||
                            fabsf(heading_miss) > LF_OUTLIER * lf_priors[LF_EGO_HEADING].deviation ||
                            fabsf(measured->v - state[LF_EGO_SPEED]) > LF_OUTLIER * lf_priors[LF_EGO_SPEED].deviation;

    const bool restarts = afresh || (is_outlier && ego->had_outlier);
    ego->had_outlier = is_outlier && !restarts;
    if (ego->had_outlier) return;

    seen->lanes_crossed = crossed;
    state[LF_EGO_OFFSET] -= lf_centre_of(seen, crossed);
    if (restarts) {
        seen->doubtful = seen->doubtful || !afresh;
        lf_restart_ego(seen, measured);
        return;
    }

    lf_correct_ego(ego, LF_EGO_OFFSET, 0, y_miss);
    lf_correct_ego(ego, LF_EGO_HEADING, 1, measured->theta - state[LF_EGO_HEADING] - state[LF_HEADING_BIAS]);
    lf_correct_ego(ego, LF_EGO_SPEED, 0, measured->v - state[LF_EGO_SPEED]);
    state[LF_EGO_SPEED] = lf_max(state[LF_EGO_SPEED], 0);
}

LF_FUNCTION void lf_filter_ego(lf_perception *seen, const lf_body *measured, bool after_pause) {
    lf_ego_filter *ego = &seen->ego;
    seen->lanes_crossed = 0;
    lf_note_command(ego, seen->now.sent, seen->dt);
    if (ego->started) {
        lf_predict_ego(seen);
    } else {
        ego->state[LF_STEERING_GAIN] = 1;
        ego->state[LF_PEDAL_GAIN] = 1;
    }
    if (measured) lf_measure_ego(seen, measured, after_pause);

    /* Unmeasured, the estimate could run anywhere. */
    ego->state[LF_EGO_OFFSET] = lf_bound(ego->state[LF_EGO_OFFSET], lf_possible_y.low, lf_possible_y.high);
    ego->state[LF_EGO_HEADING] =
        lf_bound(ego->state[LF_EGO_HEADING], lf_possible_heading.low, lf_possible_heading.high);

    const lf_controls last = seen->now.sent;
    seen->now = lf_replay_commands(seen, seen->delay, 0);
    seen->now.sent = last;
}

LF_FUNCTION float lf_sure_brake_gain(const lf_perception *seen) {
    return lf_bound(seen->ego.state[LF_PEDAL_GAIN] - 2 * lf_deviation_of(seen, LF_PEDAL_GAIN), 0.5F, 1);
}
