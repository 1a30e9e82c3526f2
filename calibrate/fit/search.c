#include "calibrate/fit/search.h"

#include "calibrate/fit/descent.h"
#include "core/base/memory.h"
#include "core/base/random.h"

#include <gsl/gsl_qrng.h>
#include <nlopt.h>

enum { P = LF_IDM_PARAMETERS, STARTS = 128, SHORT_LOG = 1500, LONG_LOG = 4000, NLOPT_EVALUATIONS = 40 };

/* Sobol points, shifted by the seed and spread evenly over the logarithms. A point's region is the half of the
 * range that each of s0, T, a and b lies in: the minima differ in those, and the best points overall share one. */
static void draw_starts(const lf_idm_bounds *bounds, lf_random *random, lf_idm *starts, size_t *regions) {
    gsl_qrng *sobol = gsl_qrng_alloc(gsl_qrng_sobol, P);
    double shift[P], point[P], span[P];
    for (int p = 0; p < P; p++) {
        shift[p] = lf_uniform(random, 0, 1);
        span[p] = log(bounds->high.value[p] / bounds->low.value[p]);
    }
    for (size_t i = 0; i < STARTS; i++) {
        gsl_qrng_get(sobol, point);
        regions[i] = 0;
        for (int p = 0; p < P; p++) {
            double share = point[p] + shift[p] - (point[p] + shift[p] >= 1);
            if (p >= LF_S0 && p <= LF_B) regions[i] = 2 * regions[i] + (share >= 0.5);
            starts[i].value[p] = bounds->low.value[p] * exp(share * span[p]);
        }
    }
    gsl_qrng_free(sobol);
}

/* A driver who wants less than most of the logged speeds falls behind at once, so starts there are wasted. */
static lf_idm_bounds promising_bounds(const lf_criterion *criterion, lf_idm_bounds bounds) {
    double total = 0;
    for (const lf_span *span = criterion->spans; span < criterion->spans + criterion->span_count; span++)
        for (size_t k = span->first_scored; k < span->count; k++) total += span->samples[k].speed;
    bounds.low.v0 = lf_clamp(total / (double)criterion->samples, bounds.low.v0, bounds.high.v0);
    return bounds;
}

/* The descents start on `sketch`, which may be the criterion itself. */
static lf_descent race(const lf_criterion *criterion, const lf_criterion *sketch, const lf_idm_bounds *bounds,
                       lf_random *random) {
    lf_idm starts[STARTS];
    size_t regions[STARTS];
    lf_idm_bounds promising = promising_bounds(sketch, *bounds);
    draw_starts(&promising, random, starts, regions);
    LF_SCOPED lf_quadratic *screened = lf_alloc(STARTS, sizeof *screened);
    lf_criterion_evaluate(sketch, LF_VALUES_ONLY, starts, STARTS, screened);
    lf_descent descents[LF_DESCENTS];
    for (size_t i = 0; i < LF_DESCENTS; i++) descents[i] = (lf_descent){starts[i], *bounds, INFINITY};
    for (size_t i = 0; i < STARTS; i++)
        if (screened[i].value < descents[regions[i]].value)
            descents[regions[i]] = (lf_descent){starts[i], *bounds, screened[i].value};
    if (sketch != criterion)
        lf_descend(sketch, descents, LF_DESCENTS, (lf_descent_plan){.rounds = 16, .tolerance = 1e-4, .damping = 1e-2});
    lf_descend(criterion, descents, LF_DESCENTS,
               (lf_descent_plan){.rounds = 40,
                                 .tolerance = sketch == criterion ? 1e-6 : 2e-5,
                                 .damping = sketch == criterion ? 1e-2 : 1e-4,
                                 .race = true});
    size_t best = 0;
    for (size_t i = 1; i < LF_DESCENTS; i++)
        if (descents[i].value < descents[best].value) best = i;
    return descents[best];
}

/* NLopt works on log(parameter / origin) * scale, where the scales make the curvature's diagonal 1. */
typedef struct {
    const lf_criterion *criterion;
    lf_descent best;
    lf_idm origin;
    lf_quadratic at_origin;
    double scale[P];
} polishing;

static double polish_objective(unsigned count, const double *x, double *gradient, void *data) {
    polishing *state = data;
    lf_idm point = state->origin;
    bool moved = false;
    for (unsigned p = 0; p < count; p++) {
        point.value[p] *= exp(x[p] / state->scale[p]);
        moved |= x[p] != 0;
    }
    point = lf_idm_clamp(point, &state->best.bounds);
    lf_quadratic result = state->at_origin;
    if (moved) lf_criterion_evaluate(state->criterion, LF_PRECISELY, &point, 1, &result);
    if (result.value < state->best.value) {
        state->best.value = result.value;
        state->best.point = point;
    }
    for (unsigned p = 0; gradient && p < count; p++)
        gradient[p] = isfinite(result.gradient[p]) ? result.gradient[p] / state->scale[p] : 0;
    return fmin(result.value, 1e30); /* NLopt misreads infinity as convergence. */
}

/* The best point is tracked here, because NLopt's return codes say little about it. */
static lf_idm polish(const lf_criterion *criterion, lf_descent start) {
    polishing state = {.criterion = criterion, .best = start, .origin = start.point};
    lf_criterion_evaluate(criterion, LF_PRECISELY, &start.point, 1, &state.at_origin);
    state.best.value = state.at_origin.value;
    double x[P] = {0}, low[P], high[P], value;
    for (int p = 0; p < P; p++) {
        state.scale[p] = sqrt(fmin(fmax(state.at_origin.curvature[p][p], 1e-6), 1e20));
        low[p] = log(start.bounds.low.value[p] / start.point.value[p]) * state.scale[p];
        high[p] = log(start.bounds.high.value[p] / start.point.value[p]) * state.scale[p];
    }
    nlopt_opt optimiser = nlopt_create(NLOPT_LD_SLSQP, criterion->any_delta ? P : LF_DELTA);
    if (!optimiser) lf_out_of_memory();
    nlopt_set_lower_bounds(optimiser, low);
    nlopt_set_upper_bounds(optimiser, high);
    nlopt_set_min_objective(optimiser, polish_objective, &state);
    nlopt_set_ftol_rel(optimiser, 1e-7);
    nlopt_set_maxeval(optimiser, NLOPT_EVALUATIONS);
    nlopt_optimize(optimiser, x, &value);
    nlopt_destroy(optimiser);
    return state.best.point;
}

/* Keeps a sample every 0.4 s or so, where a replay is still close to the full one. The caller frees the samples. */
static lf_sample *thin_out(const lf_criterion *criterion, lf_span *spans) {
    lf_sample *samples = NULL;
    size_t total = 0;
    for (size_t i = 0; i < criterion->span_count; i++) {
        lf_span span = criterion->spans[i];
        size_t before = total;
        for (size_t k = 0; k < span.count; k++)
            if (!k || span.samples[k].time - samples[total - 1].time > 0.39) LF_APPEND(samples, total, span.samples[k]);
        spans[i] = (lf_span){NULL, total - before, 0};
    }
    for (size_t i = 0, first = 0; i < criterion->span_count; first += spans[i++].count)
        spans[i].samples = samples + first;
    return samples;
}

lf_idm lf_search(const lf_criterion *criterion, const lf_idm_bounds *bounds, uint64_t seed, int effort) {
    bool all_fixed = true;
    for (int p = 0; p < P; p++) all_fixed &= bounds->low.value[p] == bounds->high.value[p];
    if (all_fixed) return bounds->low;
    lf_random random = lf_random_stream(seed, LF_FOR_FIT, 0);
    LF_SCOPED lf_span *spans = lf_alloc(criterion->span_count, sizeof *spans);
    LF_SCOPED lf_sample *thinned = criterion->samples > LONG_LOG ? thin_out(criterion, spans) : NULL;
    lf_criterion sketch =
        thinned ? lf_criterion_make(criterion->objective, bounds, spans, criterion->span_count) : *criterion;
    lf_descent best =
        race(criterion, thinned && 2 * sketch.samples < criterion->samples ? &sketch : criterion, bounds, &random);
    /* A short log has the most minima, and costs the least to search again. */
    for (int i = 1; i < effort * (criterion->samples < SHORT_LOG ? 2 : 1); i++) {
        lf_descent other = race(criterion, criterion, bounds, &random);
        if (other.value < best.value) best = other;
    }
    if (best.value < LF_NEARLY_PERFECT) lf_descend(criterion, &best, 1, lf_exact_plan);
    lf_idm found = polish(criterion, best);
    for (int p = 0; p < P; p++) { /* Undoes the logarithm's rounding at a bound. */
        if (found.value[p] < bounds->low.value[p] * (1 + 1e-9)) found.value[p] = bounds->low.value[p];
        if (found.value[p] > bounds->high.value[p] * (1 - 1e-9)) found.value[p] = bounds->high.value[p];
    }
    return found;
}
