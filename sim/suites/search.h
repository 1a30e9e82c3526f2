/* The one search of the hazards, whose findings both `search` and `margins` report. */
#ifndef LF_SEARCH_H
#define LF_SEARCH_H
#include "sim/assess/suite.h"
#include "sim/suites/search_families.h"

#define LF_CLOSEST_CALL_FILE "closest_call.csv"
/* A comment, by which the file is known to be ours. */
#define LF_CLOSEST_CALL_OPENING "# The closest call that laneforge assess found. The next search replaces this file.\n"

typedef struct {
    lf_case given;
    lf_case_result outcome;
    size_t drives;
    double least_at_starts; /* m of clearance, among the random cases that the search began from */
} lf_closest_call;

/* Start from {0}. */
typedef struct lf_hazard_search {
    bool is_done;
    lf_closest_call calls[LF_SEARCH_FAMILIES];
} lf_hazard_search;

/* Adds each family's closest call to the suite's cases, and returns the findings. The first call does the search. */
json_t *lf_add_closest_calls(const lf_subject *subject, lf_suite_result *result, lf_progress progress);
void lf_report_search(const json_t *findings, lf_text *page);
/* The script of the closest of all, from the result of the suite `search`. */
void lf_write_closest_call(const lf_subject *subject, const lf_suite_result *result, lf_text *table);
#endif
