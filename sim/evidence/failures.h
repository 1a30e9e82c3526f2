/* Why an assessment did not pass, in a sentence for each failed check and each inconclusive suite. */
#ifndef LF_EVIDENCE_FAILURES_H
#define LF_EVIDENCE_FAILURES_H
#include "sim/evidence/evidence.h"
#include "sim/evidence/repeat.h"

typedef struct {
    char *sentence;
    bool has_case; /* an inconclusive suite has none, and only `driven.id.suite` is set */
    lf_check_id check;
    lf_repeat driven; /* the check's worst case */
} lf_failure;

typedef struct {
    lf_failure items[LF_CHECKS + LF_SUITES]; /* collisions first */
    size_t count;
} lf_failures;

lf_failures lf_list_failures(const lf_subject *subject, const lf_assessment *assessment);
lf_failures lf_list_case_failures(const lf_subject *subject, const lf_repeat *driven);
void lf_failures_free(lf_failures *failures);
#define LF_SCOPED_FAILURES __attribute__((cleanup(lf_failures_free))) lf_failures

json_t *lf_failures_json(const lf_evidence *evidence, const lf_failures *failures);
#endif
