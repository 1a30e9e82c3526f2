#include "calibrate/fit/descent.h"

#include "core/math/cholesky.h"

enum { P = LF_IDM_PARAMETERS };
static const double longest_step = 1.2;

typedef struct {
    lf_quadratic model; /* at the descent's point */
    double damping, expected_gain, last_gain;
    bool done;
} progress;

/* The data mostly fixes s0 + v*T, a valley that logarithms would bend, so those two step in these plain units. */
static const double plain_unit[P] = {[LF_S0] = 4, [LF_T] = 0.8};

static double step_to(int p, double from, double to) {
    return plain_unit[p] > 0 ? (to - from) / plain_unit[p] : log(to / from);
}

static double after_step(int p, double from, double step) {
    return plain_unit[p] > 0 ? from + step * plain_unit[p] : from * exp(step);
}

static lf_quadratic by_steps(const lf_quadratic *by_logarithms, const lf_idm *point) {
    lf_quadratic model = *by_logarithms;
    double scale[P];
    for (int p = 0; p < P; p++) {
        scale[p] = plain_unit[p] > 0 ? plain_unit[p] / point->value[p] : 1;
        model.gradient[p] *= scale[p];
        for (int q = 0; q <= p; q++) model.curvature[p][q] *= scale[p] * scale[q];
    }
    return model;
}

static double curvature(const lf_quadratic *model, int p, int q) {
    return p >= q ? model->curvature[p][q] : model->curvature[q][p];
}

bool lf_newton_step(const lf_quadratic *model, const bool *is_free, double damping, double *step) {
    double matrix[P * P], right[P], trace = 0;
    int index[P], n = 0;
    for (int p = 0; p < P; p++) {
        if (is_free[p]) index[n++] = p;
        trace += model->curvature[p][p];
    }
    for (int i = 0; i < n; i++) {
        right[i] = -model->gradient[index[i]];
        for (int q = 0; q < P; q++)
            if (!is_free[q]) right[i] -= curvature(model, index[i], q) * step[q];
        for (int j = 0; j <= i; j++) matrix[i * n + j] = model->curvature[index[i]][index[j]];
        /* The trace's share keeps a parameter that hardly matters from taking the whole step. */
        matrix[i * n + i] += damping * (matrix[i * n + i] + 1e-4 * trace) + 1e-15 * trace;
    }
    if (!lf_cholesky_factor(matrix, n)) return false;
    lf_cholesky_solve(matrix, n, right);
    for (int i = 0; i < n; i++) step[index[i]] = right[i];
    return true;
}

/* Steps within the box by pinning, one at a time, the parameter that would leave it first. */
static bool bounded_step(const lf_descent *descent, const progress *state, double *step) {
    double low[P], high[P];
    bool is_free[P];
    for (int p = 0; p < P; p++) {
        double value = descent->point.value[p], slope = state->model.gradient[p];
        low[p] = fmax(step_to(p, value, descent->bounds.low.value[p]), -longest_step);
        high[p] = fmin(step_to(p, value, descent->bounds.high.value[p]), longest_step);
        is_free[p] = slope > 0 ? low[p] < -1e-9 : high[p] > 1e-9;
        step[p] = 0;
    }
    for (;;) {
        if (!lf_newton_step(&state->model, is_free, state->damping, step)) return false;
        int first = -1;
        double earliest = 1;
        for (int p = 0; p < P; p++) {
            double share = is_free[p] && step[p] != 0 ? lf_clamp(step[p], low[p], high[p]) / step[p] : 1;
            if (share < earliest) {
                earliest = share;
                first = p;
            }
        }
        if (first < 0) return true;
        step[first] *= earliest;
        is_free[first] = false;
    }
}

static lf_idm propose(const lf_descent *descent, progress *state, double tolerance) {
    double step[P];
    lf_idm trial = descent->point;
    for (int attempt = 0; attempt < 4 && bounded_step(descent, state, step); attempt++) {
        state->expected_gain = 0;
        for (int p = 0; p < P; p++) {
            trial.value[p] = after_step(p, descent->point.value[p], step[p]);
            state->expected_gain -= state->model.gradient[p] * step[p];
            for (int q = 0; q < P; q++) state->expected_gain -= step[p] * curvature(&state->model, p, q) * step[q] / 2;
        }
        if (state->expected_gain >= 0) break;
        state->damping = 10 * state->damping + 1e-3; /* Pinning chose the wrong face of the box. */
    }
    /* A damped step promises little even where much is left to gain. */
    state->done =
        !(state->expected_gain > tolerance * descent->value / (1 + 1e3 * state->damping)) || state->damping > 1e4;
    return lf_idm_clamp(trial, &descent->bounds);
}

static void judge(lf_descent *descent, progress *state, const lf_idm *trial, const lf_quadratic *result,
                  double least_damping) {
    double gain = descent->value - result->value, quality = gain / state->expected_gain;
    state->damping *= quality > 0.7 ? 0.15 : quality > 0.3 ? 0.6 : quality > 0 ? 2 : 6;
    if (!(quality > 0)) state->damping = fmax(state->damping, least_damping);
    state->expected_gain = 0;
    if (!(gain > 0)) return;
    state->last_gain = gain;
    state->model = by_steps(result, trial);
    descent->point = *trial;
    descent->value = result->value;
}

static bool is_near(const lf_idm *first, const lf_idm *second) {
    for (int p = 0; p < P; p++)
        if (fabs(first->value[p] - second->value[p]) > 0.08 * second->value[p]) return false;
    return true;
}

/* A descent that has joined the leader's valley, or gains too slowly to pass it, adds nothing. */
static bool is_beaten(const lf_descent *descent, const progress *state, const lf_descent *best, int rounds_left) {
    if (descent == best) return false;
    return is_near(&descent->point, &best->point) ||
           descent->value - rounds_left * fmax(state->last_gain, state->expected_gain) > best->value;
}

/* The Gauss-Newton model is trusted to within a factor of three. */
static bool is_decided(const lf_descent *descent, const progress *state) {
    return descent->value <= descent->goal ||
           descent->value - 3 * fmax(state->last_gain, state->expected_gain) > descent->goal;
}

void lf_descend(const lf_criterion *criterion, lf_descent *descents, size_t count, lf_descent_plan plan) {
    lf_evaluation how = plan.precise ? LF_PRECISELY : LF_WITH_DERIVATIVES;
    lf_idm trials[LF_DESCENTS] = {0};
    lf_quadratic results[LF_DESCENTS];
    progress states[LF_DESCENTS];
    for (size_t i = 0; i < count; i++)
        trials[i] = descents[i].point = lf_idm_clamp(descents[i].point, &descents[i].bounds);
    lf_criterion_evaluate(criterion, how, trials, count, results);
    for (size_t i = 0; i < count; i++) {
        descents[i].value = results[i].value;
        states[i] =
            (progress){.model = by_steps(&results[i], &trials[i]), .damping = plan.damping, .last_gain = INFINITY};
    }
    for (int round = 0; round < plan.rounds; round++) {
        size_t running[LF_DESCENTS], active = 0, best = count - 1;
        for (size_t i = 0; i < count; i++)
            if (descents[i].goal == 0 && descents[i].value < descents[best].value) best = i;
        for (size_t i = 0; i < count; i++) {
            if (states[i].done) continue;
            trials[active] = propose(&descents[i], &states[i], plan.tolerance);
            if (descents[i].goal > 0)
                states[i].done |=
                    plan.precise ? descents[i].value <= descents[i].goal : is_decided(&descents[i], &states[i]);
            else
                states[i].done |=
                    plan.race && is_beaten(&descents[i], &states[i], &descents[best], plan.rounds - round);
            if (!states[i].done) running[active++] = i;
        }
        if (!active) return;
        lf_criterion_evaluate(criterion, how, trials, active, results);
        for (size_t i = 0; i < active; i++)
            judge(&descents[running[i]], &states[running[i]], &trials[i], &results[i], plan.precise ? 1e-11 : 2e-3);
    }
}
