#include "calibrate/calibration.h"

#include "calibrate/fit/search.h"
#include "core/base/memory.h"

enum { FOLDS = 5 };
static const double fitted_time_share = 0.7;

const char *const lf_validation_names[] = {
    [LF_NO_VALIDATION] = "none", [LF_HOLD_OUT_EPISODES] = "episodes", [LF_HOLD_OUT_TIME] = "time"};

/* Adds to sums of squared gap errors and of samples. */
static void fit_and_test(const lf_fit_settings *settings, const lf_span *fitted, size_t fitted_count,
                         const lf_span *held_out, size_t held_count, lf_validation *squares, lf_validation *samples) {
    lf_criterion criterion = lf_criterion_make(settings->objective, &settings->bounds, fitted, fitted_count);
    lf_idm idm = lf_search(&criterion, &settings->bounds, settings->seed, settings->effort);
    lf_errors seen = lf_replay_errors(&idm, fitted, fitted_count),
              unseen = lf_replay_errors(&idm, held_out, held_count);
    squares->fitted += pow(seen.of[LF_GAP_RMSE], 2) * (double)seen.samples;
    squares->held_out += pow(unseen.of[LF_GAP_RMSE], 2) * (double)unseen.samples;
    samples->fitted += (double)seen.samples;
    samples->held_out += (double)unseen.samples;
}

static lf_validation validate(const lf_fit_settings *settings, lf_validation_kind kind, const lf_span *spans,
                              size_t count) {
    LF_SCOPED lf_span *fitted = lf_alloc(count, sizeof *fitted);
    LF_SCOPED lf_span *held_out = lf_alloc(count, sizeof *held_out);
    lf_validation squares = {0}, samples = {0};
    size_t folds = kind == LF_HOLD_OUT_TIME ? 1 : LF_MIN(count, (size_t)FOLDS);
    for (size_t fold = 0; fold < folds; fold++) {
        size_t fitted_count = 0, held_count = 0;
        for (size_t i = 0; i < count; i++) {
            size_t cut = kind == LF_HOLD_OUT_TIME ? (size_t)(fitted_time_share * (double)spans[i].count)
                         : i % folds == fold      ? 0
                                                  : spans[i].count;
            if (cut > 0) fitted[fitted_count++] = (lf_span){spans[i].samples, cut, 0};
            if (cut < spans[i].count)
                held_out[held_count++] = (lf_span){spans[i].samples + cut, spans[i].count - cut, 0};
        }
        fit_and_test(settings, fitted, fitted_count, held_out, held_count, &squares, &samples);
    }
    return (lf_validation){sqrt(squares.fitted / samples.fitted), sqrt(squares.held_out / samples.held_out)};
}

static void warn_about_fits(lf_calibration *result) {
    const lf_fit *pooled = &result->pooled;
    lf_warnings *warnings = &result->warnings;
    size_t count = result->logs->episode_count, collided = 0, poor = 0;
    for (size_t i = 0; i < count; i++) {
        collided += result->fits[i].errors.collisions;
        poor += result->fits[i].errors.of[LF_GAP_MIXED] > 0.4;
    }
    for (int p = 0; p < LF_IDM_PARAMETERS; p++) {
        if (pooled->flags[p].undetermined)
            lf_warn(warnings,
                    "The data does not determine the pooled %s: a value 1.5 times off fits within 2%%. Do not "
                    "interpret it, or set it with --fix.",
                    lf_idm_names[p]);
        if (pooled->flags[p].on_bound)
            lf_warn(warnings, "The pooled %s sits on its bound of %g, so the bound chose it, not the driver%s.",
                    lf_idm_names[p], pooled->idm.value[p],
                    p == LF_V0 ? "; this is usual for a drive without free flow" : "");
    }
    if (!pooled->plausible)
        lf_warn(warnings,
                "The pooled fit is no plausible driver. Exports and simulations use the best plausible one instead: "
                "s0=%.3g, T=%.3g, a=%.3g, b=%.3g, with a gap RMSE of %.3g m against %.3g m.",
                pooled->driving.s0, pooled->driving.T, pooled->driving.a, pooled->driving.b,
                pooled->driving_errors.of[LF_GAP_RMSE], pooled->errors.of[LF_GAP_RMSE]);
    if (collided || pooled->errors.collisions)
        lf_warn(warnings,
                "The simulated follower hits its leader in %zu of %zu episodes with their own fits, and in %zu with "
                "the pooled fit.",
                collided, count, pooled->errors.collisions);
    if (pooled->string_margin < 0)
        lf_warn(warnings,
                "The pooled fit is string unstable at the mean speed of %.1f m/s: a platoon of such drivers amplifies "
                "disturbances.",
                pooled->errors.mean_speed);
    if (poor)
        lf_warn(warnings,
                "%zu of %zu episodes have a mixed gap error above 40%%, where published fits have 11-29%%. Check their "
                "units, and that the car was following.",
                poor, count);
}

bool lf_calibrate(const lf_logs *logs, const lf_fit_settings *settings, lf_validation_kind validation,
                  lf_progress progress, lf_calibration *result, lf_error *error) {
    size_t count = logs->episode_count, done = 0;
    *result = (lf_calibration){.logs = logs, .settings = *settings, .validation_kind = validation};
    if (!count) return LF_FAIL(error, "no usable episode in the logs, so there is nothing to fit.");
    if (validation == LF_HOLD_OUT_EPISODES && count < 2)
        return LF_FAIL(error,
                       "--validate episodes needs two episodes or more, and the logs have one. Use --validate time.");
    LF_SCOPED lf_span *spans = lf_all_spans(logs);
    result->fits = lf_alloc(count, sizeof *result->fits);
    if (validation == LF_HOLD_OUT_TIME) result->validations = lf_alloc(count, sizeof *result->validations);
#pragma omp parallel for schedule(dynamic) if (count > 1)
    for (size_t i = 0; i < count; i++) {
        result->fits[i] = lf_fit_spans(settings, &spans[i], 1);
        if (result->validations) result->validations[i] = validate(settings, validation, &spans[i], 1);
#pragma omp critical(progress)
        lf_progress_update(progress, "episodes", ++done, count);
    }
    result->pooled = count == 1 ? result->fits[0] : lf_fit_spans(settings, spans, count);
    if (!lf_errors_check(&result->pooled.errors, error)) return false;
    if (validation != LF_NO_VALIDATION) result->pooled_validation = validate(settings, validation, spans, count);
    for (size_t i = 0; i < logs->warnings.count; i++)
        LF_APPEND(result->warnings.lines, result->warnings.count, lf_copy(logs->warnings.lines[i]));
    warn_about_fits(result);
    return true;
}

void lf_calibration_free(lf_calibration *calibration) {
    free(calibration->fits);
    free(calibration->validations);
    lf_warnings_free(&calibration->warnings);
}

double *lf_calibration_values(const lf_calibration *calibration, lf_idm_parameter parameter) {
    double *values = lf_alloc(calibration->logs->episode_count, sizeof *values);
    for (size_t i = 0; i < calibration->logs->episode_count; i++) values[i] = calibration->fits[i].idm.value[parameter];
    return values;
}
