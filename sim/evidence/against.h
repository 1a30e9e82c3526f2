/* Another model on the same cases: what newly fails, what newly passes, and how each figure moved. */
#ifndef LF_EVIDENCE_AGAINST_H
#define LF_EVIDENCE_AGAINST_H
#include "sim/evidence/tally.h"

/* Drives the assessment's cases with the older model, and returns the member `against` of assessment.json. */
json_t *lf_compare_against(const lf_subject *subject, const lf_assessment *assessment, const lf_model *older,
                           const char *older_path, lf_progress progress);
/* The caller frees the sentence. */
char *lf_sum_up_against(const json_t *against);
void lf_report_against(const json_t *against, lf_text *page);
#endif
