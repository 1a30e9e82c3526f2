#include "calibrate/fit/descent.h"
#include "calibrate/fit/fit.h"
#include "core/base/memory.h"

#include <gsl/gsl_cdf.h>

/* Few blocks, so that each outlasts the residuals' memory. Student's t pays for their fewness. */
enum { P = LF_IDM_PARAMETERS, MIN_BLOCKS = 3, MAX_BLOCKS = 10 };
static const double block_seconds = 20;

/* The objective's derivatives from block `block` alone: whole episodes if there are enough, since drivers differ,
 * or else a stretch of time. */
static lf_quadratic block_share(const lf_criterion *whole, const lf_idm *best, size_t block, size_t blocks,
                                const double *term_weights) {
    LF_SCOPED lf_span *spans = lf_alloc(whole->span_count, sizeof *spans);
    size_t count = 0, before = 0, from = whole->samples * block / blocks, to = whole->samples * (block + 1) / blocks;
    for (size_t i = 0; i < whole->span_count; before += whole->spans[i++].count) {
        lf_span span = whole->spans[i];
        if (whole->span_count >= blocks) {
            if (i * blocks / whole->span_count == block) spans[count++] = span;
        } else if (before < to && before + span.count > from) {
            spans[count++] =
                (lf_span){span.samples, LF_MIN(span.count, to - before), from > before ? from - before : 0};
        }
    }
    lf_quadratic share = {0};
    for (int term = 0; term < whole->term_count; term++) {
        lf_quadratic sums = {0};
        lf_kernel_task task = {whole->terms[term].residual, true, whole->any_delta};
        for (size_t i = 0; i < count; i++) LF_SIMD_PICK(lf_replay_precise)(spans[i], task, best, 1, &sums);
        lf_quadratic_add(&share, &sums, term_weights[term]);
    }
    return share;
}

static void weigh_terms(const lf_criterion *criterion, const lf_idm *best, double *weights) {
    for (int term = 0; term < criterion->term_count; term++) {
        lf_criterion alone = *criterion;
        alone.terms[0] = criterion->terms[term];
        alone.term_count = 1;
        lf_quadratic result;
        lf_criterion_evaluate(&alone, LF_PRECISELY, best, 1, &result);
        weights[term] = 1 / (fmax(result.value, 1e-12) * alone.terms[0].norm);
    }
}

static size_t count_blocks(const lf_criterion *criterion) {
    double seconds = 0;
    for (const lf_span *span = criterion->spans; span < criterion->spans + criterion->span_count; span++)
        seconds += span->samples[span->count - 1].time - span->samples->time;
    return (size_t)lf_clamp(round(seconds / block_seconds), MIN_BLOCKS, MAX_BLOCKS);
}

lf_idm_bounds lf_fit_intervals(const lf_criterion *criterion, const lf_idm *best, const lf_idm_bounds *bounds) {
    double weights[3] = {0}, steps[MAX_BLOCKS][P] = {{0}}, mean[P] = {0};
    lf_quadratic shares[MAX_BLOCKS], total = {0};
    bool is_free[P];
    size_t blocks = count_blocks(criterion);
    weigh_terms(criterion, best, weights);
    for (size_t block = 0; block < blocks; block++) {
        shares[block] = block_share(criterion, best, block, blocks, weights);
        lf_quadratic_add(&total, &shares[block], 1);
    }
    for (int p = 0; p < P; p++) is_free[p] = bounds->low.value[p] < bounds->high.value[p];
    /* One Gauss-Newton step estimates the fit without each block. */
    for (size_t block = 0; block < blocks; block++) {
        lf_quadratic rest = total;
        lf_quadratic_add(&rest, &shares[block], -1);
        for (int p = 0; p < P; p++) rest.gradient[p] = -shares[block].gradient[p] + total.gradient[p] / (double)blocks;
        if (!lf_newton_step(&rest, is_free, 0, steps[block])) return *bounds;
        for (int p = 0; p < P; p++) mean[p] += steps[block][p] / (double)blocks;
    }
    lf_idm_bounds interval;
    for (int p = 0; p < P; p++) {
        double squares = 0;
        for (size_t block = 0; block < blocks; block++) squares += pow(steps[block][p] - mean[p], 2);
        double reach = gsl_cdf_tdist_Pinv(0.95, (double)blocks - 1) * sqrt(squares * (1 - 1 / (double)blocks));
        interval.low.value[p] = fmax(best->value[p] * exp(-reach), bounds->low.value[p]);
        interval.high.value[p] = fmin(best->value[p] * exp(reach), bounds->high.value[p]);
    }
    return interval;
}
