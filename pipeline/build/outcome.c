/* Gathers the stages' results, and words the verdict. */
#include "pipeline/build/outcome.h"

#include "pipeline/build/advice.h"
#include "pipeline/drivers.h"
#include "sim/evidence/document.h"

#include <string.h>

const json_t *lf_build_suite_json(const lf_build_outcome *outcome, int suite) {
    return json_object_get(json_object_get(outcome->assessment, "suites"), lf_suite_names[suite]);
}

lf_build_suite_state lf_build_state_of(const lf_build_outcome *outcome, int suite) {
    const json_t *result = lf_build_suite_json(outcome, suite);
    if (strcmp(lf_json_get_text(result, "verdict"), "inconclusive") == 0) return LF_BUILD_INCONCLUSIVE;
    if (!(lf_json_get(result, "cases") > 0)) return LF_BUILD_NOT_RUN;
    return json_is_true(json_object_get(result, "passed")) ? LF_BUILD_PASSED : LF_BUILD_FAILED;
}

static void list_suites(lf_build_outcome *outcome, lf_build_suite_state state, const char *opening) {
    const char *names[LF_SUITES];
    size_t count = 0;
    for (int suite = 0; suite < LF_SUITES; suite++)
        if (lf_build_state_of(outcome, suite) == state) names[count++] = lf_suite_names[suite];
    if (count == 0) return;

    LF_SCOPED char *list = lf_join_names(names, count);
    lf_text_printf(&outcome->verdict, "%s%s: %s.", outcome->verdict.length ? " " : "", opening, list);
}

static void word_verdict(lf_build_outcome *outcome) {
    outcome->passed = json_is_true(json_object_get(outcome->assessment, "passed"));

    lf_text_clear(&outcome->verdict);
    list_suites(outcome, LF_BUILD_FAILED, "Suites failed");
    list_suites(outcome, LF_BUILD_INCONCLUSIVE, "Inconclusive");
    list_suites(outcome, LF_BUILD_PASSED, "Suites passed");
    list_suites(outcome, LF_BUILD_NOT_RUN, "Not run");
}

static void list_caveats(const lf_build_job *job, lf_build_outcome *outcome) {
    lf_warnings *caveats = &outcome->caveats;
    if (job->request.quick)
        lf_warn(caveats, "Built with --quick, which trades accuracy for time. Build without it before you deploy.");
    else if (job->reduced)
        lf_warn(caveats, "Built with a lower --count or --steps than usual, which trades accuracy for time.");

    if (!lf_build_has_fit(job))
        lf_warn(caveats, "It follows as a typical driver, since %s.",
                job->recordings.count ? "the recordings hold no episode long enough to calibrate on"
                                      : "no logs were given");
    if (outcome->driver_adjusted)
        lf_warn(caveats, "The fit to the logs is no plausible road driver, so it follows as the best plausible one.");
}

static bool read_driver(const lf_build_job *job, const char *folder, lf_build_outcome *outcome, lf_error *error) {
    LF_SCOPED char *idm = lf_build_has_fit(job) ? lf_join_path(folder, LF_BUILD_IDM) : NULL;
    if (idm) {
        outcome->fit = lf_json_read_without_lists(idm, LF_IDM_FORMAT, LF_IDM_FORMAT_VERSION, error);
        if (!outcome->fit) return false;
    }

    /* What is plausible on a road says nothing of a scale model. */
    const bool as_fitted = job->request.as_fitted || outcome->model.settings.scale != 1;
    lf_population drivers;
    if (!lf_population_read(idm, as_fitted ? LF_AS_FITTED : LF_PLAUSIBLE_DRIVERS, &drivers, error)) return false;

    outcome->driver = lf_follow_as_typical(&outcome->model, idm, &drivers);
    outcome->driver_adjusted = drivers.adjusted;
    outcome->driver_of_population = drivers.of_population;
    lf_population_free(&drivers);
    return true;
}

bool lf_build_outcome_read(const lf_build_job *job, const char *folder, lf_build_outcome *outcome, lf_error *error) {
    LF_SCOPED char *model = lf_join_path(folder, LF_BUILD_MODEL);
    LF_SCOPED char *dataset = lf_join_path(folder, LF_BUILD_DATASET);
    LF_SCOPED char *verdict = lf_join_path(folder, LF_BUILD_VERDICT);

    if (!lf_trained_load(model, LF_PLANNER_PARTS, LF_PART(LF_BEHAVIOUR), &outcome->model, error)) return false;
    if (!read_driver(job, folder, outcome, error) || !lf_manifest_read(dataset, &outcome->dataset, error)) return false;

    outcome->assessment = lf_json_read(verdict, LF_ASSESSMENT_FORMAT, LF_ASSESSMENT_FORMAT_VERSION, error);
    if (!outcome->assessment) return false;

    word_verdict(outcome);
    list_caveats(job, outcome);
    outcome->failures = json_object_get(outcome->assessment, "failures");
    if (!outcome->passed) lf_build_advise(job, outcome->failures, &outcome->advice);
    return true;
}

void lf_build_outcome_free(lf_build_outcome *outcome) {
    lf_trained_free(&outcome->model);
    json_decref(outcome->fit);
    json_decref(outcome->assessment);
    lf_text_free(&outcome->verdict);
    lf_warnings_free(&outcome->caveats);
    lf_warnings_free(&outcome->advice);
}
