/* Finds a case by its number, at the least cost. */
#include "sim/evidence/repeat.h"

#include "sim/assess/drive.h"

static bool take_case(const lf_suite_result *suite, lf_repeat *repeat) {
    if (repeat->id.number >= suite->count) return false;

    repeat->given = suite->cases[repeat->id.number];
    return true;
}

bool lf_repeat_case(const lf_subject *subject, lf_case_id id, lf_progress progress, lf_repeat *repeat,
                    lf_error *error) {
    *repeat = (lf_repeat){.id = id};
    const lf_suite *suite = lf_suites[id.suite];

    lf_assessment assessment = {0};
    const lf_suite_result *cases = &assessment.suites[id.suite];
    if (suite->list) suite->list(subject, &assessment.suites[id.suite]);
    if (suite->conclude && id.number >= cases->count) {
        lf_assessment_free(&assessment);
        assessment = lf_assess(subject, 1U << id.suite, progress);
    }

    const size_t count = cases->count;
    const bool found = take_case(cases, repeat);
    lf_assessment_free(&assessment);
    if (!found)
        return LF_FAIL(error, "there is no case %s:%zu. The suite has %zu, numbered from 0 as in cases.csv.",
                       lf_suite_names[id.suite], id.number, count);

    repeat->result = lf_drive_case(subject, &repeat->given, (lf_watcher){0});
    return true;
}
