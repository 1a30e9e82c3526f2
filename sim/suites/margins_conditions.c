/* Raises one condition at a time, on the same cases, until a check fails. */
#include "core/report/page.h"
#include "sim/suites/margins.h"

enum { CASES_PER_SUITE = 24, LEVELS = 8 };
static const lf_suite *const sources[] = {&lf_changes_suite, &lf_hazards_suite, &lf_drills_suite};
static const double told_lag = 0.3; /* s, while the true one is raised untold */

static void set_delay(lf_conditions *conditions, double level) { conditions->delay = level; }

static void set_lag(lf_conditions *conditions, double level) {
    conditions->lag = level;
    conditions->stated_lag = level;
}

static void set_untold_lag(lf_conditions *conditions, double level) {
    conditions->lag = level;
    conditions->stated_lag = told_lag;
}

static void set_noise(lf_conditions *conditions, double level) { conditions->noise = level; }

typedef struct {
    const char *name;
    const char *title;
    void (*set)(lf_conditions *conditions, double level);
    double levels[LEVELS]; /* the first is the stated limit */
} ladder;

static const ladder ladders[] = {
    {"delay", "Delay (s)", set_delay, {0.25, 0.3, 0.35, 0.4, 0.5, 0.6, 0.8, 1}},
    {"lag", "Lag (s)", set_lag, {0.4, 0.45, 0.5, 0.55, 0.6, 0.7, 0.8, 1}},
    {"untold_lag", "Lag, while the pilot is told 0.3 (s)", set_untold_lag, {0.4, 0.45, 0.5, 0.55, 0.6, 0.7, 0.8, 1}},
    {"noise", "Noise (times the stated)", set_noise, {1, 1.25, 1.5, 2, 2.5, 3, 4, 6}},
};

void lf_list_stated_limits(const lf_subject *subject, lf_suite_result *result) {
    for (const ladder *raised = ladders; raised < ladders + LF_COUNT(ladders); raised++) {
        const size_t first = result->count;
        for (size_t k = 0; k < LF_COUNT(sources); k++) lf_sample_suite(subject, sources[k], CASES_PER_SUITE, result);
        for (size_t i = first; i < result->count; i++) raised->set(&result->cases[i].conditions, raised->levels[0]);
    }
}

/* The check that fails in most cases; LF_CHECKS if all hold. */
static lf_check_id most_failed(const lf_case_result *results, size_t count) {
    lf_check_id worst = LF_CHECKS;
    size_t most = 0;
    for (int check = 0; check < LF_CHECKS; check++) {
        size_t failures = 0;
        for (size_t i = 0; i < count; i++) failures += (results[i].failed >> check) & 1;
        if (failures > most) worst = (lf_check_id)check;
        most = LF_MAX(most, failures);
    }
    return worst;
}

/* The ladder's cases at the stated limit are the result's `count` from `first` on. */
static json_t *climb(const lf_subject *subject, const ladder *raised, size_t first, size_t count,
                     lf_suite_result *result) {
    LF_SCOPED lf_case *cases = lf_alloc(count, sizeof *cases);
    LF_SCOPED lf_case_result *results = lf_alloc(count, sizeof *results);
    for (size_t i = 0; i < count; i++) {
        cases[i] = result->cases[first + i];
        results[i] = result->results[first + i];
    }

    int level = 0;
    while (most_failed(results, count) == LF_CHECKS && ++level < LEVELS) {
        for (size_t i = 0; i < count; i++) raised->set(&cases[i].conditions, raised->levels[level]);
        lf_drive_cases(subject, cases, count, results);
    }

    json_t *finding = json_pack("{s:I, s:f, s:o}", "cases", (json_int_t)count, "stated", raised->levels[0], "stands",
                                lf_json_number(level > 0 ? raised->levels[level - 1] : NAN));
    const lf_check_id check = most_failed(results, count);
    if (check == LF_CHECKS) return finding;

    size_t failing = 0;
    while (!((results[failing].failed >> check) & 1)) failing++;

    cases[failing].is_beyond_stated = true;
    lf_case_result beyond = results[failing];
    if (beyond.collision == LF_AT_FAULT) beyond.collision = LF_OVERTAXED;
    const size_t number = level > 0 ? lf_add_driven_case(result, &cases[failing], &beyond) : first + failing;
    json_object_set_new(finding, "fails_at", json_real(raised->levels[level]));
    json_object_set_new(finding, "first_check", json_string(lf_check_of(subject, check).name));
    json_object_set_new(finding, "case", json_integer((json_int_t)number));
    return finding;
}

json_t *lf_raise_conditions(const lf_subject *subject, lf_suite_result *result, lf_progress progress) {
    const size_t count = result->count / LF_COUNT(ladders);
    json_t *findings = json_object();
    for (size_t i = 0; i < LF_COUNT(ladders); i++) {
        json_object_set_new(findings, ladders[i].name, climb(subject, &ladders[i], i * count, count, result));
        lf_progress_update(progress, "raising delay, lag and noise", i + 1, LF_COUNT(ladders));
    }
    return findings;
}

void lf_report_conditions(const json_t *findings, lf_text *page) {
    lf_page_paragraph(page,
                      "Each condition was raised alone, on the same %.0f cases from changes, hazards and drills. "
                      "Other cases may fail sooner.",
                      lf_json_get(json_object_get(findings, ladders[0].name), "cases"));

    lf_page_table(page, "Condition\tStated\tStands\tFails at\tFirst check to fail\tCase");
    for (const ladder *raised = ladders; raised < ladders + LF_COUNT(ladders); raised++) {
        const json_t *finding = json_object_get(findings, raised->name);
        const double stands = lf_json_get(finding, "stands");
        const double fails_at = lf_json_get(finding, "fails_at");
        LF_SCOPED char *stood = isnan(stands) ? lf_copy("less than stated") : lf_format("%g", stands);

        if (isnan(fails_at))
            lf_page_row(page, raised->title, "%g\t%s, the most tried\t-\t-\t-", raised->levels[0], stood);
        else
            lf_page_row(page, raised->title, "%g\t%s\t%g\t%s\t%.0f", raised->levels[0], stood, fails_at,
                        lf_json_get_text(finding, "first_check"), lf_json_get(finding, "case"));
    }
    lf_page_table_end(page);
}
