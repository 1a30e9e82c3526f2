#include "calibrate/fit/fit.h"

#include "calibrate/fit/descent.h"
#include "calibrate/fit/search.h"

enum { P = LF_IDM_PARAMETERS };

/* A parameter is undetermined if moving it by this factor, and fitting the others again, costs this little. */
static const double probe_factor = 1.5, negligible_rise = 0.02, negligible_error = 1e-5;

static lf_descent pinned(const lf_idm *start, lf_idm_bounds bounds, int parameter, double value) {
    bounds.low.value[parameter] = bounds.high.value[parameter] = value;
    return (lf_descent){*start, bounds, INFINITY};
}

/* The fit itself, moved into the plausible box, and points spread through that box. */
static void add_driving_starts(const lf_idm *best, const lf_idm_bounds *bounds, lf_descent *descents, size_t count) {
    lf_idm_bounds box = {lf_idm_clamp(bounds->low, &lf_idm_plausible), lf_idm_clamp(bounds->high, &lf_idm_plausible)};
    for (size_t i = 0; i < count; i++) {
        descents[i] = (lf_descent){*best, box, INFINITY};
        for (int p = LF_S0; p <= LF_B && i; p++) {
            double share = fmod(0.5 + (double)i * sqrt(p * p + 1.0), 1); /* a Kronecker sequence */
            descents[i].point.value[p] = box.low.value[p] + share * (box.high.value[p] - box.low.value[p]);
        }
    }
}

/* One batch of lanes both probes each parameter and finds the best plausible driver. */
static void examine(const lf_criterion *criterion, const lf_fit_settings *settings, lf_fit *fit) {
    const lf_idm_bounds *bounds = &settings->bounds;
    lf_descent descents[LF_DESCENTS];
    int probed[LF_DESCENTS];
    size_t probes = 0;
    double ceiling = fit->errors.of[settings->objective] * (1 + negligible_rise) + negligible_error;
    fit->plausible = true;
    for (int p = 0; p < P; p++) {
        double value = fit->idm.value[p], low = bounds->low.value[p], high = bounds->high.value[p];
        fit->flags[p] = (lf_parameter_flags){.fixed = low == high,
                                             .on_bound = low < high && (value < low * 1.001 || value > high * 0.999)};
        fit->plausible &= value >= lf_idm_plausible.low.value[p] && value <= lf_idm_plausible.high.value[p];
        /* Near 0, a factor changes nothing, so s0 and T move by at least a step that a driver would notice. */
        double least_step = p == LF_S0 ? 1 : p == LF_T ? 0.2 : 0;
        double targets[2] = {fmax(value / probe_factor, low),
                             fmin(fmax(value * probe_factor, value + least_step), high)};
        for (int side = 0; side < 2; side++) {
            if (fabs(log(targets[side] / value)) < log(probe_factor) / 2 ||
                value - targets[0] < (side ? 0 : least_step / 2))
                continue;
            probed[probes] = p;
            descents[probes] = pinned(&fit->idm, *bounds, p, targets[side]);
            descents[probes++].goal = ceiling;
        }
    }
    size_t count = fit->plausible ? probes : LF_DESCENTS;
    add_driving_starts(&fit->idm, bounds, descents + probes, count - probes);
    if (count)
        lf_descend(criterion, descents, count,
                   (lf_descent_plan){.rounds = 12, .tolerance = 3e-4, .damping = 1e-4, .race = true});

    if (probes && fit->errors.of[LF_GAP_RMSE] < LF_NEARLY_PERFECT)
        lf_descend(criterion, descents, probes, lf_exact_plan);
    for (size_t i = 0; i < probes; i++) fit->flags[probed[i]].undetermined |= descents[i].value <= ceiling;
    size_t best = probes;
    for (size_t i = probes; i < count; i++)
        if (descents[i].value < descents[best].value) best = i;
    fit->driving = fit->plausible ? fit->idm : descents[best].point;
}

lf_fit lf_fit_spans(const lf_fit_settings *settings, const lf_span *spans, size_t count) {
    lf_criterion criterion = lf_criterion_make(settings->objective, &settings->bounds, spans, count);
    lf_fit fit = {.idm = lf_search(&criterion, &settings->bounds, settings->seed, settings->effort)};
    fit.errors = lf_replay_errors(&fit.idm, spans, count);
    fit.string_margin = lf_idm_string_margin(&fit.idm, fit.errors.mean_speed);
    examine(&criterion, settings, &fit);
    fit.driving_errors = fit.plausible ? fit.errors : lf_replay_errors(&fit.driving, spans, count);
    if (settings->intervals) fit.interval = lf_fit_intervals(&criterion, &fit.idm, &settings->bounds);
    return fit;
}

void lf_fit_profile(const lf_fit_settings *settings, const lf_span *spans, size_t count, const lf_idm *best,
                    lf_idm_parameter parameter, double *values, double *errors) {
    _Static_assert((int)LF_PROFILE_POINTS <= (int)LF_DESCENTS, "a profile is one batch of descents");
    lf_criterion criterion = lf_criterion_make(settings->objective, &settings->bounds, spans, count);
    double centre = best->value[parameter];
    double low = fmax(settings->bounds.low.value[parameter], parameter == LF_V0 ? centre / 2.5 : 0);
    double high = fmin(settings->bounds.high.value[parameter], 3 * centre + 2),
           step = (high - low) / (LF_PROFILE_POINTS - 1);
    lf_descent descents[LF_PROFILE_POINTS];
    for (int i = 0; i < LF_PROFILE_POINTS; i++) {
        values[i] = fabs(low + i * step - centre) <= step / 2 ? centre : low + i * step;
        descents[i] = pinned(best, settings->bounds, (int)parameter, values[i]);
    }
    lf_descend(&criterion, descents, LF_PROFILE_POINTS,
               (lf_descent_plan){.rounds = 25, .tolerance = 1e-4, .damping = 1e-4});
    for (int i = 0; i < LF_PROFILE_POINTS; i++) errors[i] = descents[i].value;
}
