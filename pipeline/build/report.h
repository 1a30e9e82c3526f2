/* A build's front report. */
#ifndef LF_BUILD_REPORT_H
#define LF_BUILD_REPORT_H
#include "pipeline/build/outcome.h"

void lf_build_report(const lf_build_job *job, const lf_build_outcome *outcome, uint32_t header_checksum, lf_text *page);
#endif
