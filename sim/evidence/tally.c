/* Adds up the results of cases. */
#include "sim/evidence/tally.h"

const char *const lf_suite_names[LF_SUITES] = {
    [LF_CHANGES_SUITE] = "changes",   [LF_HAZARDS_SUITE] = "hazards",   [LF_DRILLS_SUITE] = "drills",
    [LF_MOTORWAY_SUITE] = "motorway", [LF_RECORDED_SUITE] = "recorded", [LF_MARGINS_SUITE] = "margins",
    [LF_OWN_SUITE] = "own",           [LF_SEARCH_SUITE] = "search",     [LF_CHASSIS_SUITE] = "chassis",
};

const char *const lf_verdict_names[] = {
    [LF_FAILED] = "failed", [LF_INCONCLUSIVE] = "inconclusive", [LF_PASSED] = "passed"};

static lf_tally empty_tally(void) {
    lf_tally tally = {0};
    for (lf_check_id id = 0; id < LF_CHECKS; id++) tally.checks[id].worst = NAN;
    return tally;
}

static void count_value(lf_check_tally *tally, const lf_check *check, double value, double impact_speed,
                        lf_case_id id) {
    if (isnan(value)) return;

    tally->applied++;
    const bool is_worse = lf_worse_value(check, tally->worst, value) != tally->worst;
    if (!is_worse && impact_speed <= tally->impact_speed) return;

    tally->worst = value;
    tally->impact_speed = impact_speed;
    tally->worst_case = id;
}

static void count_case(lf_tally *tally, const lf_subject *subject, const lf_case_result *result, lf_case_id case_id) {
    tally->cases++;
    tally->failed += result->failed != 0;
    tally->collisions[result->collision]++;
    tally->changes_begun += (size_t)result->changes_begun;
    tally->changes_given_up += (size_t)result->changes_given_up;
    tally->lane_changes += (size_t)result->lane_changes;
    tally->duration += result->duration;

    for (lf_check_id id = 0; id < LF_CHECKS; id++) {
        const lf_check check = lf_check_of(subject, id);
        const bool failed = lf_failed_check(result, id);

        /* Every collision at fault has the same value, so the impact ranks them. */
        const double impact_speed = id == LF_CHECK_COLLISION && failed ? result->impact_speed : 0;
        count_value(&tally->checks[id], &check, result->worst[id], impact_speed, case_id);
        tally->checks[id].failed += failed;
    }
}

static void count_suite(lf_tally *tally, const lf_subject *subject, const lf_assessment *assessment, lf_suite_id id) {
    const lf_suite_result *suite = &assessment->suites[id];
    for (size_t i = 0; i < suite->count; i++)
        count_case(tally, subject, &suite->results[i], (lf_case_id){.suite = id, .number = i});
}

lf_tally lf_tally_suite(const lf_subject *subject, const lf_assessment *assessment, lf_suite_id suite) {
    lf_tally tally = empty_tally();
    count_suite(&tally, subject, assessment, suite);
    return tally;
}

lf_tally lf_tally_deciding(const lf_subject *subject, const lf_assessment *assessment) {
    lf_tally tally = empty_tally();
    for (lf_suite_id id = 0; id < LF_SUITES; id++) {
        const lf_suite_result *suite = &assessment->suites[id];
        for (size_t i = 0; i < suite->count; i++)
            if (!suite->cases[i].is_beyond_stated)
                count_case(&tally, subject, &suite->results[i], (lf_case_id){.suite = id, .number = i});
    }
    return tally;
}

lf_tally lf_tally_stated(const lf_subject *subject, const lf_assessment *assessment) {
    lf_tally tally = empty_tally();
    for (lf_suite_id id = 0; id < LF_SUITES; id++)
        if (lf_was_run(assessment, id) && !lf_suites[id]->seeks_failure) count_suite(&tally, subject, assessment, id);
    return tally;
}
