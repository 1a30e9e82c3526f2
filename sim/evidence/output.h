/* Writing an assessment's folder, or that of a single case. */
#ifndef LF_EVIDENCE_OUTPUT_H
#define LF_EVIDENCE_OUTPUT_H
#include "sim/evidence/evidence.h"
#include "sim/evidence/repeat.h"

/* Writes assessment.json, cases.csv, the search's closest call and, if asked, report.html. */
bool lf_evidence_write(const lf_evidence *evidence, const lf_assessment *assessment, bool report, lf_error *error);

/* A case has a folder of its own inside the assessment's. The caller frees the path. */
char *lf_repeat_folder(const lf_evidence *evidence, lf_case_id id);
/* Writes case.csv, ticks.csv and, if asked, report.html. */
bool lf_repeat_write(const lf_evidence *evidence, const lf_repeat *repeat, bool report, lf_error *error);
#endif
