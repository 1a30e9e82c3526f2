#include "calibrate/fit/criterion.h"

#include "core/base/memory.h"

#include <omp.h>
#include <string.h>

enum { MAX_SHARES = 32, SAMPLES_WORTH_THREADS = 20000 };

static void add_term(lf_criterion *criterion, lf_residual residual, double norm) {
    criterion->terms[criterion->term_count].residual = residual;
    criterion->terms[criterion->term_count++].norm = fmax(norm, 1e-9);
}

lf_criterion lf_criterion_make(lf_objective objective, const lf_idm_bounds *bounds, const lf_span *spans,
                               size_t count) {
    lf_criterion criterion = {.objective = objective,
                              .spans = spans,
                              .span_count = count,
                              .any_delta = bounds->low.delta != 4 || bounds->high.delta != 4};
    double gaps = 0, gap_squares = 0, speed_squares = 0, acceleration_squares = 0;
    for (const lf_span *span = spans; span < spans + count; span++)
        for (size_t k = span->first_scored; k < span->count; k++, criterion.samples++) {
            const lf_sample *s = &span->samples[k];
            double acceleration = k ? (s->speed - s[-1].speed) / (s->time - s[-1].time) : 0;
            gaps += s->gap;
            gap_squares += s->gap * s->gap;
            speed_squares += s->speed * s->speed;
            acceleration_squares += acceleration * acceleration;
        }
    double n = (double)criterion.samples;
    switch (objective) {
    case LF_GAP_RMSE: add_term(&criterion, LF_RESIDUAL_GAP, n); break;
    case LF_SPEED_RMSE: add_term(&criterion, LF_RESIDUAL_SPEED, n); break;
    case LF_GAP_RELATIVE: add_term(&criterion, LF_RESIDUAL_RELATIVE, n); break;
    case LF_GAP_MIXED: add_term(&criterion, LF_RESIDUAL_MIXED, gaps); break;
    default: add_term(&criterion, LF_RESIDUAL_GAP, gap_squares);
    }
    if (objective == LF_NRMSE_SV || objective == LF_NRMSE_SVA) add_term(&criterion, LF_RESIDUAL_SPEED, speed_squares);
    if (objective == LF_NRMSE_SVA) add_term(&criterion, LF_RESIDUAL_ACCELERATION, acceleration_squares);
    return criterion;
}

void lf_quadratic_add(lf_quadratic *to, const lf_quadratic *from, double weight) {
    to->value += weight * from->value;
    for (int p = 0; p < LF_IDM_PARAMETERS; p++) {
        to->gradient[p] += weight * from->gradient[p];
        for (int q = 0; q <= p; q++) to->curvature[p][q] += weight * from->curvature[p][q];
    }
}

/* The spans are dealt into a fixed number of shares, which are added in order. The first `count` sums get the total. */
static void sum_spans(const lf_criterion *criterion, lf_kernel *kernel, lf_kernel_task task, const lf_idm *sets,
                      size_t count, lf_quadratic *sums, size_t shares) {
    if (shares == 1) {
        kernel(criterion->spans[0], task, sets, count, sums);
        return;
    }
#pragma omp parallel for schedule(dynamic) if (criterion->samples > SAMPLES_WORTH_THREADS && !omp_in_parallel())
    for (size_t share = 0; share < shares; share++)
        for (size_t i = share; i < criterion->span_count; i += shares)
            kernel(criterion->spans[i], task, sets, count, sums + share * count);
    for (size_t share = 1; share < shares; share++)
        for (size_t i = 0; i < count; i++) lf_quadratic_add(&sums[i], &sums[share * count + i], 1);
}

void lf_criterion_evaluate(const lf_criterion *criterion, lf_evaluation how, const lf_idm *sets, size_t count,
                           lf_quadratic *results) {
    lf_kernel *kernel = how == LF_PRECISELY ? LF_SIMD_PICK(lf_replay_precise) : LF_SIMD_PICK(lf_replay_lanes);
    size_t shares = LF_MIN(criterion->span_count, (size_t)MAX_SHARES);
    memset(results, 0, count * sizeof *results);
    for (int term = 0; term < criterion->term_count; term++) {
        LF_SCOPED lf_quadratic *sums = lf_alloc(shares * count, sizeof *sums);
        lf_kernel_task task = {criterion->terms[term].residual, how != LF_VALUES_ONLY, criterion->any_delta};
        sum_spans(criterion, kernel, task, sets, count, sums, shares);
        /* sqrt(S/norm) has the gradient J'r/sqrt(S*norm), and the same factor turns S into the value. */
        for (size_t i = 0; i < count; i++)
            lf_quadratic_add(&results[i], &sums[i], 1 / sqrt(fmax(sums[i].value, 1e-30) * criterion->terms[term].norm));
    }
    for (size_t i = 0; i < count; i++)
        if (!isfinite(results[i].value)) results[i].value = INFINITY;
}
