/* Counts and worst cases, over one suite or several. */
#ifndef LF_TALLY_H
#define LF_TALLY_H
#include "sim/assess/assessment.h"

typedef struct {
    lf_suite_id suite;
    size_t number;
} lf_case_id;

typedef struct {
    size_t applied; /* cases */
    size_t failed; /* cases */
    double worst; /* NaN if the check never applied */
    double impact_speed; /* m/s, of the hardest collision at fault; 0 for the other checks */
    lf_case_id worst_case; /* the first with that value and that impact */
} lf_check_tally;

typedef struct {
    size_t cases;
    size_t failed; /* cases that failed any check */
    size_t collisions[LF_COLLISION_KINDS];
    size_t changes_begun;
    size_t changes_given_up;
    size_t lane_changes;
    double duration; /* s */
    lf_check_tally checks[LF_CHECKS];
} lf_tally;

lf_tally lf_tally_suite(const lf_subject *subject, const lf_assessment *assessment, lf_suite_id suite);
/* Over the suites that keep within the stated conditions. */
lf_tally lf_tally_stated(const lf_subject *subject, const lf_assessment *assessment);
/* Over every case that can fail its suite. */
lf_tally lf_tally_deciding(const lf_subject *subject, const lf_assessment *assessment);

extern const char *const lf_suite_names[LF_SUITES];
extern const char *const lf_verdict_names[];

/* As --case takes it. */
static inline json_t *lf_case_name_json(lf_case_id id) {
    return json_sprintf("%s:%zu", lf_suite_names[id.suite], id.number);
}

static inline bool lf_was_run(const lf_assessment *assessment, lf_suite_id suite) {
    return assessment->suites[suite].count > 0;
}

static inline bool lf_failed_check(const lf_case_result *result, lf_check_id id) {
    return (result->failed & (1U << id)) != 0;
}
#endif
