#include "core/base/memory.h"
#include "core/math/cholesky.h"
#include "core/qp/qp.h"
#include "sim/planners/cluster.h"

#include <gsl/gsl_linalg.h>
#include <string.h>

/* The steering angle is a fifth state that holds still, so one matrix exponential discretises the model exactly. */
enum { Y, LATERAL_SPEED, HEADING, YAW_RATE, STEERING, STATES };
/* The QP's rows are the steering increments, and then their running sums. */
enum { PREDICTED = 20, MOVES = 5, ROWS = 2 * MOVES };
static const double period = 0.05, max_steering = 0.5;

typedef struct {
    double step[STATES][STATES];
} bicycle;

typedef struct {
    double response[PREDICTED]; /* Y after 1, 2, ... steps of unit steering */
    double factor[MOVES * MOVES]; /* of the QP's Hessian */
} controller;

static bicycle discretise(double u) {
    const double mass = 1573, inertia = 2873, front = 1.1, rear = 1.58,
                 axle = 2 * 80000; /* SI; stiffness of two tyres */
    double rates[STATES][STATES] = {[Y] = {[LATERAL_SPEED] = 1, [HEADING] = u},
                                    [LATERAL_SPEED] = {[LATERAL_SPEED] = -2 * axle / (mass * u),
                                                       [YAW_RATE] = -u - axle * (front - rear) / (mass * u),
                                                       [STEERING] = axle / mass},
                                    [HEADING] = {[YAW_RATE] = 1},
                                    [YAW_RATE] = {[LATERAL_SPEED] = -axle * (front - rear) / (inertia * u),
                                                  [YAW_RATE] = -axle * (front * front + rear * rear) / (inertia * u),
                                                  [STEERING] = axle * front / inertia}};
    bicycle model;
    gsl_matrix_view continuous = gsl_matrix_view_array(rates[0], STATES, STATES),
                    discrete = gsl_matrix_view_array(model.step[0], STATES, STATES);
    gsl_matrix_scale(&continuous.matrix, period);
    gsl_linalg_exponential_ss(&continuous.matrix, &discrete.matrix, GSL_PREC_DOUBLE);
    return model;
}

static void advance(const bicycle *model, double *state) {
    double next[STATES] = {0};
    for (int i = 0; i < STATES; i++)
        for (int j = 0; j < STATES; j++) next[i] += model->step[i][j] * state[j];
    memcpy(state, next, sizeof next);
}

double lf_steering_response(double speed, double angle, double seconds) {
    bicycle model = discretise(speed);
    double state[STATES] = {[STEERING] = angle};
    for (long k = 0; k < lround(seconds / period); k++) advance(&model, state);
    return state[Y];
}

/* rows = A H^-1 force */
static void rows_under(const controller *c, double *force, double *rows) {
    lf_cholesky_solve(c->factor, MOVES, force);
    for (int j = 0; j < MOVES; j++) {
        rows[j] = force[j];
        rows[MOVES + j] = force[j] + (j ? rows[MOVES + j - 1] : 0);
    }
}

static void column(const void *context, int row, double *out) {
    double force[MOVES];
    for (int j = 0; j < MOVES; j++) force[j] = row < MOVES ? j == row : j <= row - MOVES;
    rows_under(context, force, out);
}

static controller design(const bicycle *model) {
    controller c = {{0}};
    double state[STATES] = {[STEERING] = 1};
    for (int i = 0; i < PREDICTED; i++) {
        advance(model, state);
        c.response[i] = state[Y];
    }
    for (int j = 0; j < MOVES; j++)
        for (int k = 0; k <= j; k++) {
            c.factor[j * MOVES + k] = j == k;
            for (int i = j; i < PREDICTED; i++) c.factor[j * MOVES + k] += c.response[i - j] * c.response[i - k];
        }
    lf_cholesky_factor(c.factor, MOVES);
    return c;
}

double lf_tracking_error(const lf_polynomial *path, double speed, double rate) {
    bicycle model = discretise(fmax(speed, 1));
    controller c = design(&model);
    lf_qp *qp = lf_qp_create(ROWS, MOVES);
    double state[STATES] = {[Y] = path->c[0]}, worst = 0;
    for (int k = 0; k * period < path->duration + 1 && isfinite(worst); k++) {
        double drifting[STATES], force[MOVES] = {0}, free_rows[ROWS], lower[ROWS], upper[ROWS];
        memcpy(drifting, state, sizeof state);
        for (int i = 0; i < PREDICTED; i++) {
            advance(&model, drifting);
            double error = lf_motion_at(path, (k + i + 1) * period).x - drifting[Y];
            for (int j = 0; j <= LF_MIN(i, MOVES - 1); j++) force[j] += c.response[i - j] * error;
        }
        rows_under(&c, force, free_rows);
        for (int j = 0; j < ROWS; j++) {
            lower[j] = j < MOVES ? -rate * period : -max_steering - state[STEERING];
            upper[j] = j < MOVES ? rate * period : max_steering - state[STEERING];
        }
        lf_qp_load(qp, &(lf_qp_problem){ROWS, free_rows, 0, column, &c}, false);
        if (lf_qp_solve(qp, lower, upper, INFINITY) != LF_QP_OPTIMAL) worst = INFINITY;
        state[STEERING] += lf_qp_rows(qp)[0];
        advance(&model, state);
        worst = fmax(worst, fabs(state[Y] - lf_motion_at(path, (k + 1) * period).x));
    }
    lf_qp_destroy(qp);
    return worst;
}
