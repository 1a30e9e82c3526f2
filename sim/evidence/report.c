/* Lays out a report: the verdict, the failures, the checks, the suites, the worst cases, the subject, and what was not
 * tested. */
#include "sim/evidence/report.h"

#include "core/base/memory.h"
#include "core/report/page.h"
#include "sim/evidence/against.h"
#include "sim/evidence/maps.h"
#include "sim/evidence/scope.h"
#include "sim/evidence/worst.h"

#include <string.h>

static const char style[] =
    "<style>.verdict{font-size:1.2em;max-width:none;padding:.6em 1em;border-left:6px solid #009e73;background:#e9f7f2}"
    ".verdict.failed{border-color:#c0392b}.failed{background:#fbeae8}"
    ".checks td{white-space:nowrap;vertical-align:top}.checks td:first-child{white-space:normal}"
    ".verdict.inconclusive{border-color:#e69f00;background:#fff7e3}"
    ".failure{font-size:1.1em;max-width:none}.failure small{font-size:.8em}"
    "small{color:#556;display:block}h3{margin:1.6em 0 0}"
    "pre{background:#f2f4f7;padding:.5em;white-space:pre-wrap;overflow-wrap:anywhere}</style>";

static const char *const verdict_words[] = {
    [LF_FAILED] = "Failed", [LF_INCONCLUSIVE] = "Inconclusive", [LF_PASSED] = "Passed"};

static void begin_report(const char *title, lf_suite_verdict verdict, const char *sentence, lf_text *page) {
    lf_page_begin(page, title);
    lf_text_printf(page, "%s<p class=\"verdict %s\"><b>%s.</b> ", style, lf_verdict_names[verdict],
                   verdict_words[verdict]);
    lf_text_markup(page, sentence);
    lf_text_add(page, "</p>");
}

static void name_inputs(const lf_evidence *evidence, lf_text *page) {
    lf_page_paragraph(page, "Model: %s. Driver: %s. Seed: %llu. “What was assessed”, below, has every input.",
                      evidence->model_path, evidence->idm_path ? evidence->idm_path : "textbook values",
                      (unsigned long long)evidence->subject->seed);
}

/* NULL if there are none. */
static char *list_suites(const lf_assessment *assessment, bool run, lf_suite_verdict verdict) {
    lf_text list = {0};
    for (lf_suite_id id = 0; id < LF_SUITES; id++)
        if (lf_was_run(assessment, id) == run && (!run || assessment->suites[id].verdict == verdict))
            lf_text_printf(&list, "%s“%s”", list.length ? ", " : "", lf_suite_names[id]);
    return list.data;
}

static char *name_counted_cases(const lf_assessment *assessment, const lf_tally *tally) {
    lf_text words = {0};
    lf_text_printf(&words, "the %zu cases", tally->cases);
    for (lf_suite_id id = 0; id < LF_SUITES; id++)
        if (lf_was_run(assessment, id) && lf_suites[id]->seeks_failure)
            lf_text_printf(&words, " outside “%s”", lf_suite_names[id]);
    return words.data;
}

static void state_verdict(const lf_assessment *assessment, const lf_tally *tally, lf_text *sentence) {
    static const char *const deeds[] = {
        [LF_FAILED] = "failed", [LF_INCONCLUSIVE] = "showed too little in", [LF_PASSED] = "passed"};
    LF_SCOPED char *deciding = list_suites(assessment, true, assessment->verdict);
    if (deciding)
        lf_text_printf(sentence, "In simulation, the pilot (the exported driving code) %s the suite%s %s.",
                       deeds[assessment->verdict], strchr(deciding, ',') ? "s" : "", deciding);
    else
        lf_text_add(sentence, "No suite was run.");
    if (assessment->verdict != LF_PASSED) return;

    LF_SCOPED char *cases = name_counted_cases(assessment, tally);
    if (tally->cases > 0) lf_text_printf(sentence, " Every check held in %s.", cases);

    const size_t apart = tally->collisions[LF_UNAVOIDABLE] + tally->collisions[LF_STRUCK];
    if (apart > 0) lf_text_printf(sentence, " Collisions counted apart, as unavoidable or struck: %zu.", apart);

    LF_SCOPED char *not_run = list_suites(assessment, false, LF_FAILED);
    if (not_run) lf_text_printf(sentence, " Not run: %s.", not_run);
}

static void add_suite_table(const lf_subject *subject, const lf_assessment *assessment, lf_text *page) {
    lf_page_table(page, "Suite\tResult\tCases\tFailed a check\tCollisions at fault\tUnavoidable collisions\tStruck by "
                        "another\tCollisions beyond the stated conditions\tLane changes\t"
                        "Minutes driven\tTime waived");
    for (lf_suite_id id = 0; id < LF_SUITES; id++) {
        if (!lf_was_run(assessment, id)) {
            lf_page_row(page, lf_suite_names[id], "Not run\t\t\t\t\t\t\t\t\t");
            continue;
        }

        const lf_tally tally = lf_tally_suite(subject, assessment, id);
        LF_SCOPED char *name =
            lf_format("%s%s", lf_suite_names[id], lf_suites[id]->seeks_failure ? " (seeks failure)" : "");
        lf_page_row(page, name, "%s\t%zu\t%zu\t%zu\t%zu\t%zu\t%zu\t%zu\t%.0f\t%.0f%%",
                    verdict_words[assessment->suites[id].verdict], tally.cases, tally.failed,
                    tally.collisions[LF_AT_FAULT], tally.collisions[LF_UNAVOIDABLE], tally.collisions[LF_STRUCK],
                    tally.collisions[LF_OVERTAXED], tally.lane_changes, tally.duration / 60,
                    100 * assessment->suites[id].waived_share);
    }
    lf_page_table_end(page);
}

static void begin_check_table(const char *further_headings, lf_text *page) {
    lf_text_printf(page,
                   "<table class=\"checks\"><tr><th>Check</th><th>Result</th><th>Limit</th><th>Worst value</th>%s</tr>",
                   further_headings);
}

/* Leaves the row open. */
static void begin_check_row(const lf_check *check, double worst, bool failed, lf_text *page) {
    lf_text_printf(page, "\n<tr%s><td>", failed ? " class=\"failed\"" : "");
    lf_text_markup(page, check->title);
    lf_text_add(page, "<small>");
    lf_text_markup(page, check->meaning);

    const char *result = isnan(worst) && !failed ? "Did not apply" : verdict_words[failed ? LF_FAILED : LF_PASSED];
    lf_text_printf(page, "</small></td><td>%s</td><td>%s %g %s</td><td>", result, check->at_least ? "≥" : "≤",
                   check->limit, check->unit);
    if (!isnan(worst)) lf_text_printf(page, "%.4g %s", worst, check->unit);
    lf_text_add(page, "</td>");
}

static void add_checks(const lf_subject *subject, const lf_assessment *assessment, const lf_tally *tally,
                       lf_text *page) {
    LF_SCOPED char *cases = name_counted_cases(assessment, tally);
    lf_page_heading(page, "Checks");
    lf_page_paragraph(
        page,
        "Each is measured on the vehicle's true motion. The table covers %s, where a single failure fails its suite.",
        cases);

    begin_check_table("<th>Cases</th><th>Failed</th><th>Worst case</th>", page);
    for (lf_check_id id = 0; id < LF_CHECKS; id++) {
        const lf_check check = lf_check_of(subject, id);
        const lf_check_tally *counted = &tally->checks[id];
        begin_check_row(&check, counted->worst, counted->failed > 0, page);

        lf_text_printf(page, "<td>%zu</td><td>%zu</td><td>", counted->applied, counted->failed);
        if (lf_has_worst_case(id, counted)) lf_add_case_link(counted->worst_case, page);
        lf_text_add(page, "</td></tr>");
    }
    lf_page_table_end(page);
}

static void add_suite(const lf_subject *subject, const lf_assessment *assessment, lf_suite_id id, lf_text *page) {
    const lf_suite *suite = lf_suites[id];
    const lf_suite_result *result = &assessment->suites[id];
    LF_SCOPED char *heading = lf_format("Suite “%s”: %s", suite->name, lf_verdict_names[result->verdict]);
    lf_page_heading(page, heading);
    lf_page_paragraph(page, "%s", suite->description);

    /* A suite that seeks failure varies the conditions, which a map over speed and gap would not show. */
    lf_add_kinds(subject, result, page);
    if (!suite->seeks_failure) lf_add_maps(result, page);
    if (suite->report) suite->report(subject, result, page);
}

void lf_assessment_report(const lf_evidence *evidence, const lf_assessment *assessment, lf_text *page) {
    const lf_subject *subject = evidence->subject;
    const lf_tally tally = lf_tally_stated(subject, assessment);

    LF_SCOPED char *title = lf_format("Assessment of %s", evidence->model_path);
    LF_SCOPED_TEXT verdict = {0};
    state_verdict(assessment, &tally, &verdict);
    if (evidence->against) {
        /* The failures' pictures push its own section far down the page. */
        LF_SCOPED char *comparison = lf_sum_up_against(evidence->against);
        lf_text_printf(&verdict, " %s", comparison);
    }
    begin_report(title, assessment->verdict, verdict.data, page);

    LF_SCOPED_FAILURES failures = lf_list_failures(subject, assessment);
    lf_gallery gallery = lf_gallery_for(evidence, &failures);
    lf_add_failures(&gallery, &failures, page);

    name_inputs(evidence, page);
    lf_add_introduction(subject, page);
    add_suite_table(subject, assessment, page);
    if (evidence->against) lf_report_against(evidence->against, page);

    add_checks(subject, assessment, &tally, page);
    lf_add_definitions(subject, page);
    lf_add_conditions(assessment, page);
    for (lf_suite_id id = 0; id < LF_SUITES; id++)
        if (lf_was_run(assessment, id)) add_suite(subject, assessment, id, page);

    lf_add_worst_cases(&gallery, assessment, &tally, page);
    lf_add_subject(evidence, page);
    lf_add_untested(assessment, page);
}

static void add_case_checks(const lf_subject *subject, const lf_case_result *result, lf_text *page) {
    lf_page_heading(page, "Checks");
    begin_check_table("", page);
    for (lf_check_id id = 0; id < LF_CHECKS; id++) {
        const lf_check check = lf_check_of(subject, id);
        begin_check_row(&check, result->worst[id], lf_failed_check(result, id), page);
        lf_text_add(page, "</tr>");
    }
    lf_page_table_end(page);
}

void lf_repeat_report(const lf_evidence *evidence, const lf_repeat *repeat, lf_text *page) {
    LF_SCOPED char *title =
        lf_format("Case %s:%zu of %s", lf_suite_names[repeat->id.suite], repeat->id.number, evidence->model_path);
    begin_report(title, repeat->result.failed ? LF_FAILED : LF_PASSED,
                 "This is a single simulated case, and no verdict on the model.", page);

    LF_SCOPED_FAILURES failures = lf_list_case_failures(evidence->subject, repeat);
    lf_gallery gallery = lf_gallery_for(evidence, &failures);
    lf_add_failures(&gallery, &failures, page);

    name_inputs(evidence, page);
    lf_add_single_case(&gallery, repeat, page);
    add_case_checks(evidence->subject, &repeat->result, page);
    lf_add_definitions(evidence->subject, page);
    lf_add_subject(evidence, page);
}
