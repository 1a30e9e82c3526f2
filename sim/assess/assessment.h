/* Assessing a model: its suites, their results, and the verdict. */
#ifndef LF_ASSESSMENT_H
#define LF_ASSESSMENT_H
#include "sim/assess/suite.h"

extern const lf_suite *const lf_suites[LF_SUITES];

typedef struct {
    lf_suite_result suites[LF_SUITES]; /* `count` is 0 for one that was not run */
    lf_suite_verdict verdict; /* the worst among those that were run; LF_FAILED if none was */
} lf_assessment;

/* `wanted` has a bit for each suite. */
lf_assessment lf_assess(const lf_subject *subject, unsigned wanted, lf_progress progress);
void lf_assessment_free(lf_assessment *assessment);
#endif
