/* A build's front report. */
#ifndef LF_CLI_BUILD_REPORT_H
#define LF_CLI_BUILD_REPORT_H
#include "pipeline/build/outcome.h"

void build_report(const build_job *job, const build_outcome *outcome, uint32_t header_checksum, lf_text *page);
#endif
