/* The parts of a report that say what its verdict covers. */
#ifndef LF_EVIDENCE_SCOPE_H
#define LF_EVIDENCE_SCOPE_H
#include "sim/evidence/evidence.h"

void lf_add_introduction(const lf_subject *subject, lf_text *page);
/* The rules' distances, blame, waivers, and where the rules depart from the regulations. */
void lf_add_definitions(const lf_subject *subject, lf_text *page);
/* The model's checksums and settings, the driver, and the recordings. */
void lf_add_subject(const lf_evidence *evidence, lf_text *page);
/* The ranges that the cases within the stated conditions covered. */
void lf_add_conditions(const lf_assessment *assessment, lf_text *page);
void lf_add_untested(const lf_assessment *assessment, lf_text *page);
#endif
