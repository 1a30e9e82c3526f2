/* The iteration: keep the multipliers feasible, and bring in the most violated row until none is left. */
#include "core/qp/workspace.h"

#include <math.h>
#include <string.h>

typedef double vector __attribute__((vector_size(LF_VECTOR_BYTES), may_alias));
enum { WIDTH = sizeof(vector) / sizeof(double), UNROLL = 4 };

/* A row whose part outside the active rows' span is below this share of the terms that cancel is rounding. */
static const double dependence = 1e-13;

static double *factor_column(const lf_qp *qp, int j) { return qp->factor + (long)j * qp->capacity; }

static int vectors_for(int count) { return (count + WIDTH - 1) / WIDTH; }

static const double *column(lf_qp *qp, int row) {
    double *values = qp->columns + (long)row * qp->padded_rows;
    if (!qp->has_column[row]) {
        memset(values + qp->problem.rows, 0, (size_t)(qp->padded_rows - qp->problem.rows) * sizeof *values);
        qp->problem.column(qp->problem.context, row, values);
        qp->has_column[row] = true;
    }
    return values;
}

static inline double total(vector v) {
#if LF_VECTOR_BYTES == 64
    v += __builtin_shufflevector(v, v, 4, 5, 6, 7, 0, 1, 2, 3);
    v += __builtin_shufflevector(v, v, 2, 3, 0, 1, 2, 3, 0, 1);
#elif LF_VECTOR_BYTES == 32
    v += __builtin_shufflevector(v, v, 2, 3, 0, 1);
#endif
    return v[0] + v[1];
}

/* direction = J * weights, over the first `count` active rows. */
static void combine(lf_qp *qp, const double *weights, int count) {
    for (int i = 0; i < vectors_for(count + 1); i += 2) {
        vector sums[2][2] = {{{0}}};
        for (int j = 0; j < count; j += 2) {
            const vector *even = (const vector *)factor_column(qp, j) + i,
                         *odd = (const vector *)factor_column(qp, j + 1) + i;
            double second = j + 1 < count ? weights[j + 1] : 0;
            sums[0][0] += weights[j] * even[0];
            sums[0][1] += weights[j] * even[1];
            sums[1][0] += second * odd[0];
            sums[1][1] += second * odd[1];
        }
        ((vector *)qp->direction)[i] = sums[0][0] + sums[1][0];
        ((vector *)qp->direction)[i + 1] = sums[0][1] + sums[1][1];
    }
}

/* direction = K[active, active]^-1 * right. Returns right' * direction. */
static double solve(lf_qp *qp, int count) {
    const vector *right = (const vector *)qp->right;
    int vectors = vectors_for(count);
    double energy = 0;
    for (int j = 0; j < count; j += UNROLL) {
        vector sums[UNROLL] = {{0}};
        for (int i = 0; i < vectors; i++) {
#pragma GCC unroll 4
            for (int u = 0; u < UNROLL; u++) sums[u] += right[i] * ((const vector *)factor_column(qp, j + u))[i];
        }
#pragma GCC unroll 4
        for (int u = 0; u < UNROLL; u++) qp->weights[j + u] = total(sums[u]);
    }
#pragma omp simd reduction(+ : energy)
    for (int j = 0; j < count; j++) energy += qp->weights[j] * qp->weights[j];
    combine(qp, qp->weights, count);
    return energy;
}

/* Sets `direction` to how the active rows make up this row. Returns the size of what they cannot, or 0 if that is
 * rounding. */
static double project(lf_qp *qp, int row, int count) {
    const double *values = column(qp, row);
    for (int i = 0; i < count; i++) qp->right[i] = values[qp->active[i]];
    double rest = values[row] - solve(qp, count), cancelled = values[row];
#pragma omp simd reduction(+ : cancelled)
    for (int i = 0; i < count; i++) cancelled += qp->direction[i] * qp->direction[i] * qp->diagonal[i];
    return rest > dependence * cancelled && count + LF_QP_SPARE < qp->capacity ? rest : 0;
}

/* After `project`, appends the row: J gains the column (-direction, 1) / sqrt(rest). */
static void place(lf_qp *qp, int at, int row, double side, double rest) {
    double *added = factor_column(qp, at), scale = 1 / sqrt(rest);
    memset(added, 0, (size_t)qp->capacity * sizeof *added);
#pragma omp simd
    for (int i = 0; i < at; i++) added[i] = -scale * qp->direction[i];
    added[at] = scale;
    qp->active[at] = row;
    qp->side[at] = side;
    qp->diagonal[at] = column(qp, row)[row];
}

/* A Householder reflection gathers the row's entries of J into the last column, which then goes. The last active
 * row takes the dropped one's place. */
static void drop(lf_qp *qp, int at) {
    int count = qp->count, last = qp->factored = --qp->count, vectors = vectors_for(count);
    double *normal = qp->weights, size = 0;
    for (int j = 0; j < count; j++) {
        double *entries = factor_column(qp, j);
        normal[j] = entries[at];
        size += normal[j] * normal[j];
        entries[at] = entries[last];
        entries[last] = 0;
    }
    double length = copysign(sqrt(size), normal[last]);
    normal[last] += length;
    combine(qp, normal, count);
    double scale = 1 / (length * normal[last]);
    for (int j = 0; j < last; j++) {
        vector *entries = (vector *)factor_column(qp, j);
        double weight = scale * normal[j];
        for (int i = 0; i < vectors; i++) entries[i] -= weight * ((const vector *)qp->direction)[i];
    }
    qp->active[at] = qp->active[last];
    qp->side[at] = qp->side[last];
    qp->diagonal[at] = qp->diagonal[last];
    qp->multiplier[at] = qp->multiplier[last];
}

static double bound(const lf_qp *qp, int i, const double *lower, const double *upper) {
    return (qp->side[i] > 0 ? lower : upper)[qp->active[i]];
}

static void update_rows(lf_qp *qp) {
    for (int first = 0; first < qp->padded_rows; first += UNROLL * WIDTH) {
        vector sums[UNROLL];
#pragma GCC unroll 4
        for (int u = 0; u < UNROLL; u++) sums[u] = ((const vector *)(qp->free_rows + first))[u];
        for (int i = 0; i < qp->count; i++) {
            const vector *values = (const vector *)(qp->columns + (long)qp->active[i] * qp->padded_rows + first);
#pragma GCC unroll 4
            for (int u = 0; u < UNROLL; u++) sums[u] += qp->multiplier[i] * values[u];
        }
#pragma GCC unroll 4
        for (int u = 0; u < UNROLL; u++) ((vector *)(qp->rows + first))[u] = sums[u];
    }
    qp->cost = qp->problem.free_cost;
    for (int i = 0; i < qp->count; i++)
        qp->cost += qp->multiplier[i] * (qp->rows[qp->active[i]] - qp->free_rows[qp->active[i]]) / 2;
}

/* Keeps what is still of use in the last active set, and leaves feasible multipliers for it. */
static void restart(lf_qp *qp, const double *lower, const double *upper) {
    if (qp->factored < qp->count) {
        int kept = 0;
        for (int i = 0; i < qp->count; i++) {
            double rest = isfinite(bound(qp, i, lower, upper)) ? project(qp, qp->active[i], kept) : 0;
            if (rest > 0) place(qp, kept++, qp->active[i], qp->side[i], rest);
        }
        qp->count = qp->factored = kept;
    }
    for (int i = qp->count - 1; i >= 0; i--)
        if (!isfinite(bound(qp, i, lower, upper))) drop(qp, i);
    for (int before = -1; before != qp->count;) {
        before = qp->count;
        for (int i = 0; i < qp->count; i++) qp->right[i] = bound(qp, i, lower, upper) - qp->free_rows[qp->active[i]];
        solve(qp, qp->count);
        memcpy(qp->multiplier, qp->direction, (size_t)qp->count * sizeof(double));
        int worst = -1;
        double most = 0;
        for (int i = 0; i < qp->count; i++)
            if (qp->multiplier[i] * qp->side[i] < most) {
                most = qp->multiplier[i] * qp->side[i];
                worst = i;
            }
        if (worst >= 0) drop(qp, worst);
    }
}

/* Corrects the multipliers for the rounding that has moved active rows off their bounds. */
static void refine(lf_qp *qp, const double *lower, const double *upper) {
    for (int i = 0; i < qp->count; i++) qp->right[i] = bound(qp, i, lower, upper) - qp->rows[qp->active[i]];
    solve(qp, qp->count);
    for (int i = 0; i < qp->count; i++) qp->multiplier[i] += qp->direction[i];
}

static inline double violation(double value, double lower, double upper) {
    return lower - value > value - upper ? lower - value : value - upper;
}

/* -1 if every row is within tolerance. */
static int most_violated(const lf_qp *qp, const double *lower, const double *upper) {
    const double *rows = qp->rows;
    double most = 0;
    int count = qp->problem.rows, found = -1;
#pragma omp simd reduction(max : most)
    for (int i = 0; i < count; i++) {
        double excess = violation(rows[i], lower[i], upper[i]);
        most = excess > most ? excess : most;
    }
    if (most <= LF_QP_TOLERANCE) return -1;
#pragma omp simd reduction(max : found)
    for (int i = 0; i < count; i++) {
        int candidate = violation(rows[i], lower[i], upper[i]) >= most ? i : -1;
        found = candidate > found ? candidate : found;
    }
    return found;
}

/* Raises the row's multiplier until the row meets its bound, dropping each active row whose multiplier reaches 0
 * on the way. False if nothing can make it meet the bound. */
static bool activate(lf_qp *qp, int row, double side, double shortfall) {
    for (double raised = 0;;) {
        int count = qp->count, blocking = -1;
        double rest = project(qp, row, count), step = rest > 0 ? shortfall / rest : INFINITY;
        for (int i = 0; i < count; i++) {
            double rate = side * qp->direction[i] * qp->side[i], room = qp->multiplier[i] * qp->side[i];
            if (rate > 1e-11 && room < step * rate) {
                step = room > 0 ? room / rate : 0;
                blocking = i;
            }
        }
        if (isinf(step)) return false;
        for (int i = 0; i < count; i++) qp->multiplier[i] -= step * side * qp->direction[i];
        raised += step;
        shortfall -= step * rest;
        if (blocking < 0) {
            place(qp, count, row, side, rest);
            qp->multiplier[count] = side * raised;
            qp->factored = ++qp->count;
            return true;
        }
        drop(qp, blocking);
    }
}

static bool is_active(const lf_qp *qp, int row) {
    for (int i = 0; i < qp->count; i++)
        if (qp->active[i] == row) return true;
    return false;
}

lf_qp_status LF_SIMD_NAME(lf_qp_iterate)(lf_qp *qp, const double *lower, const double *upper, double cutoff) {
    for (int i = 0; i < qp->problem.rows; i++)
        if (lower[i] > upper[i] + LF_QP_TOLERANCE) return LF_QP_INFEASIBLE;
    restart(qp, lower, upper);
    for (int iteration = 0, refinements = 0; iteration < 10 * qp->capacity && refinements < 20; iteration++) {
        update_rows(qp);
        if (!(qp->cost >= qp->problem.free_cost - 1e-3 * (1 + fabs(qp->problem.free_cost))))
            break; /* The factor is spoiled. */
        /* The cost is a lower bound that only rises. */
        if (qp->cost > cutoff) return LF_QP_CUT_OFF;
        int row = most_violated(qp, lower, upper);
        if (row < 0) return LF_QP_OPTIMAL;
        if (is_active(qp, row)) {
            refine(qp, lower, upper);
            refinements++;
        } else if (!activate(qp, row, qp->rows[row] < lower[row] ? 1 : -1,
                             violation(qp->rows[row], lower[row], upper[row]))) {
            return LF_QP_INFEASIBLE;
        }
    }
    qp->count = qp->factored = 0;
    return LF_QP_STALLED;
}
