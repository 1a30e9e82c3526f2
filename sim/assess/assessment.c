/* Runs the suites in turn. */
#include "sim/assess/assessment.h"

#include "core/base/memory.h"
#include "sim/suites/search.h"

enum { CASES_A_STEP = 64 }; /* of the progress display */

const lf_suite *const lf_suites[LF_SUITES] = {
    [LF_CHANGES_SUITE] = &lf_changes_suite,   [LF_HAZARDS_SUITE] = &lf_hazards_suite,
    [LF_DRILLS_SUITE] = &lf_drills_suite,     [LF_MOTORWAY_SUITE] = &lf_motorway_suite,
    [LF_RECORDED_SUITE] = &lf_recorded_suite, [LF_MARGINS_SUITE] = &lf_margins_suite,
    [LF_OWN_SUITE] = &lf_own_suite,           [LF_SEARCH_SUITE] = &lf_search_suite,
    [LF_CHASSIS_SUITE] = &lf_chassis_suite,
};

static unsigned untested_checks(const lf_subject *subject, const lf_suite *suite, const lf_suite_result *result) {
    unsigned untested = 0;
    for (lf_check_id id = 0; id < LF_CHECKS; id++) {
        bool applied = false;
        for (size_t i = 0; i < result->count; i++) applied = applied || !isnan(result->results[i].worst[id]);
        if (!applied && lf_check_is_on(&subject->vehicle.problem, id)) untested |= LF_BIT(id);
    }
    return untested & suite->tests;
}

static void give_verdict(const lf_subject *subject, const lf_suite *suite, lf_suite_result *result) {
    bool failed = false;
    double waived_time = 0;
    double time = 0;
    for (size_t i = 0; i < result->count; i++) {
        failed = failed || (result->results[i].failed && !result->cases[i].is_beyond_stated);
        waived_time += result->results[i].waived_time;
        time += result->results[i].duration;
    }

    result->waived_share = waived_time / time;
    result->untested = untested_checks(subject, suite, result);
    const bool shows_too_little =
        result->untested || (suite->is_ordinary && result->waived_share > LF_MOST_WAIVED_SHARE);
    if (!failed) result->verdict = shows_too_little ? LF_INCONCLUSIVE : LF_PASSED;
}

static lf_suite_result run_suite(const lf_subject *subject, const lf_suite *suite, lf_progress progress) {
    lf_suite_result result = {0};
    if (suite->list) suite->list(subject, &result);
    if (suite->list && result.count == 0) return result;

    /* The list may grow in `conclude`, so it is built as LF_APPEND would. */
    for (size_t i = 0; i < result.count; i++) result.results = lf_grow(result.results, i, sizeof *result.results);

    for (size_t first = 0; first < result.count; first += CASES_A_STEP) {
        const size_t count = LF_MIN((size_t)CASES_A_STEP, result.count - first);
        lf_drive_cases(subject, result.cases + first, count, result.results + first);
        lf_progress_update(progress, suite->name, first + count, result.count);
    }

    if (suite->conclude) suite->conclude(subject, &result, progress);
    give_verdict(subject, suite, &result);
    return result;
}

lf_assessment lf_assess(const lf_subject *subject, unsigned wanted, lf_progress progress) {
    lf_hazard_search search = {0};
    lf_subject searched = *subject;
    searched.search = &search;

    lf_assessment assessment = {.verdict = LF_PASSED};
    bool any_run = false;
    for (lf_suite_id id = 0; id < LF_SUITES; id++) {
        lf_suite_result *result = &assessment.suites[id];
        if (wanted & LF_BIT(id)) *result = run_suite(&searched, lf_suites[id], progress);
        if (result->count == 0) continue;

        any_run = true;
        assessment.verdict = LF_MIN(assessment.verdict, result->verdict);
    }

    if (!any_run) assessment.verdict = LF_FAILED;
    return assessment;
}

void lf_assessment_free(lf_assessment *assessment) {
    for (lf_suite_id id = 0; id < LF_SUITES; id++) {
        free(assessment->suites[id].cases);
        free(assessment->suites[id].results);
        json_decref(assessment->suites[id].details);
    }
    *assessment = (lf_assessment){0};
}
