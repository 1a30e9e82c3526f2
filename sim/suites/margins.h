/* The parts of the suite `margins`. Each adds the cases worth repeating to the suite's result. */
#ifndef LF_MARGINS_H
#define LF_MARGINS_H
#include "core/base/memory.h"
#include "sim/assess/suite.h"

/* Lists a fixed set of cases once for each condition, with that condition at the top of its stated range. */
void lf_list_stated_limits(const lf_subject *subject, lf_suite_result *result);
/* Once those are driven, and before any other is added: raises each condition until a check fails. */
json_t *lf_raise_conditions(const lf_subject *subject, lf_suite_result *result, lf_progress progress);
void lf_report_conditions(const json_t *findings, lf_text *page);
#endif
