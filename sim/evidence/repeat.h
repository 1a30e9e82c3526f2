/* One case of an assessment, driven again by itself. */
#ifndef LF_REPEAT_H
#define LF_REPEAT_H
#include "sim/evidence/tally.h"

typedef struct {
    lf_case_id id;
    lf_case given;
    lf_case_result result;
} lf_repeat;

static inline lf_repeat lf_driven_case(const lf_assessment *assessment, lf_case_id id) {
    const lf_suite_result *suite = &assessment->suites[id.suite];
    return (lf_repeat){.id = id, .given = suite->cases[id.number], .result = suite->results[id.number]};
}

/* Fails if the suite has no such case. One that comes from a search needs the whole suite to be run. */
bool lf_repeat_case(const lf_subject *subject, lf_case_id id, lf_progress progress, lf_repeat *repeat, lf_error *error);
#endif
