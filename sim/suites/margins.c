/* The suite `margins`: how far beyond the stated conditions the pilot holds, and its closest call within them. */
#include "sim/suites/margins.h"

#include "sim/suites/search.h"

static void conclude(const lf_subject *subject, lf_suite_result *result, lf_progress progress) {
    result->details = json_object();
    json_object_set_new(result->details, "conditions", lf_raise_conditions(subject, result, progress));
    json_object_set_new(result->details, "search", lf_add_closest_calls(subject, result, progress));
}

static void report(const lf_subject *subject, const lf_suite_result *result, lf_text *page) {
    (void)subject;
    lf_report_conditions(json_object_get(result->details, "conditions"), page);
    lf_report_search(json_object_get(result->details, "search"), page);
}

const lf_suite lf_margins_suite = {
    .name = "margins",
    .description = "Delay, lag and noise are raised until a check fails, and the hazards are searched for the least "
                   "clearance. Only a failure within the stated conditions fails the suite.",
    .list = lf_list_stated_limits,
    .conclude = conclude,
    .report = report,
    .seeks_failure = true,
};
