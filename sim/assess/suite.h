/* The suites of an assessment. To add one, write a lf_suite in sim/suites/, and list it in assessment.c. */
#ifndef LF_SUITE_H
#define LF_SUITE_H
#include "core/base/json.h"
#include "core/base/text.h"
#include "sim/assess/checks.h"

/* From worst to best. */
typedef enum { LF_FAILED, LF_INCONCLUSIVE, LF_PASSED } lf_suite_verdict;

/* Over this share of waived time, a suite of ordinary driving is inconclusive. */
#define LF_MOST_WAIVED_SHARE 0.25

typedef struct {
    lf_case *cases; /* by number */
    lf_case_result *results;
    size_t count;

    lf_suite_verdict verdict;
    double waived_share; /* of the time driven, in which any check was waived */
    unsigned untested; /* a bit for each check that the suite is there to test, and that applied to no case */
    json_t *details; /* the suite's own members for assessment.json; may be NULL */
} lf_suite_result;

typedef struct {
    const char *name;
    const char *description; /* a sentence for the report */

    /* Appends the cases. With none, the suite counts as not run. NULL if `conclude` finds them all. */
    void (*list)(const lf_subject *subject, lf_suite_result *result);
    /* Once they are driven: may add cases with their results, and set `details`. May be NULL. */
    void (*conclude)(const lf_subject *subject, lf_suite_result *result, lf_progress progress);
    /* Adds the suite's own findings to its section of the report. May be NULL. */
    void (*report)(const lf_subject *subject, const lf_suite_result *result, lf_text *page);

    unsigned tests; /* a bit for each check that it is there to test, if that check is on */
    bool is_ordinary; /* its driving is, so most of it must be judged */
    bool seeks_failure; /* its cases go beyond the stated conditions, so they stay out of the table of checks */
} lf_suite;

extern const lf_suite lf_changes_suite;
extern const lf_suite lf_hazards_suite;
extern const lf_suite lf_drills_suite;
extern const lf_suite lf_motorway_suite;
extern const lf_suite lf_recorded_suite;
extern const lf_suite lf_margins_suite;
extern const lf_suite lf_own_suite;
extern const lf_suite lf_search_suite;
extern const lf_suite lf_chassis_suite;

/* Drives them on all threads. */
void lf_drive_cases(const lf_subject *subject, const lf_case *cases, size_t count, lf_case_result *results);
/* For `conclude`. Returns the case's number. */
size_t lf_add_driven_case(lf_suite_result *result, const lf_case *given, const lf_case_result *outcome);
/* Appends that many of another suite's cases, spread over all of them. */
void lf_sample_suite(const lf_subject *subject, const lf_suite *suite, size_t wanted, lf_suite_result *result);
#endif
