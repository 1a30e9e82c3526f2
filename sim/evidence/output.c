/* Writes the files of an assessment, which replace their earlier versions together. */
#include "sim/evidence/output.h"

#include "core/base/memory.h"
#include "core/report/page.h"
#include "sim/assess/drive.h"
#include "sim/evidence/document.h"
#include "sim/evidence/report.h"
#include "sim/evidence/table.h"
#include "sim/run/pilot_log.h"
#include "sim/suites/search.h"

static void add_table(const lf_subject *subject, const lf_assessment *assessment, lf_text *table) {
    lf_add_case_header(subject, table);
    for (lf_suite_id id = 0; id < LF_SUITES; id++) {
        const lf_suite_result *suite = &assessment->suites[id];
        for (size_t i = 0; i < suite->count; i++)
            lf_add_case_row(subject, (lf_case_id){.suite = id, .number = i}, &suite->cases[i], &suite->results[i],
                            table);
    }
}

static bool add_closest_call(const lf_evidence *evidence, const lf_assessment *assessment, lf_outputs *outputs,
                             lf_error *error) {
    if (!lf_was_run(assessment, LF_SEARCH_SUITE)) return true;

    LF_SCOPED_TEXT script = {0};
    lf_write_closest_call(evidence->subject, &assessment->suites[LF_SEARCH_SUITE], &script);
    return lf_outputs_add(outputs, evidence->folder, LF_CLOSEST_CALL_FILE, &script, error);
}

/* An earlier search's script would pass for this assessment's. It stays if this one has replayed it. */
static void remove_stale_closest_call(const lf_evidence *evidence) {
    const lf_subject *subject = evidence->subject;
    lf_error is_input;
    for (size_t i = 0; i < subject->script_count; i++)
        if (!lf_check_not_output(subject->script_paths[i], evidence->folder, LF_CLOSEST_CALL_FILE, &is_input)) return;

    lf_remove_stale(evidence->folder, LF_CLOSEST_CALL_FILE, LF_CLOSEST_CALL_OPENING);
}

bool lf_evidence_write(const lf_evidence *evidence, const lf_assessment *assessment, bool report, lf_error *error) {
    LF_SCOPED_TEXT page = {0};
    if (report) lf_assessment_report(evidence, assessment, &page);

    LF_SCOPED_TEXT table = {0};
    add_table(evidence->subject, assessment, &table);
    LF_SCOPED_JSON *document = lf_assessment_json(evidence, assessment);

    LF_SCOPED_OUTPUTS outputs = {0};
    if (!lf_outputs_add(&outputs, evidence->folder, "cases.csv", &table, error)) return false;
    if (!add_closest_call(evidence, assessment, &outputs, error)) return false;
    if (!lf_json_write(&outputs, evidence->folder, "assessment.json", document, error)) return false;
    if (!lf_page_commit(&page, &outputs, evidence->folder, error)) return false;

    if (!lf_was_run(assessment, LF_SEARCH_SUITE)) remove_stale_closest_call(evidence);
    return true;
}

char *lf_repeat_folder(const lf_evidence *evidence, lf_case_id id) {
    LF_SCOPED char *name = lf_format("%s-%zu", lf_suite_names[id.suite], id.number);
    return lf_join_path(evidence->folder, name);
}

static void write_ticks(const lf_subject *subject, const lf_repeat *repeat, lf_output *log) {
    LF_SCOPED_TEXT header = {0};
    lf_text_add(&header, lf_pilot_log_header);
    lf_output_drain(log, &header);

    lf_pilot_logger logger = {.log = log, .episode = repeat->id.number};
    lf_drive_case(subject, &repeat->given, (lf_watcher){.watch = lf_log_pilot_tick, .context = &logger});
}

bool lf_repeat_write(const lf_evidence *evidence, const lf_repeat *repeat, bool report, lf_error *error) {
    LF_SCOPED char *folder = lf_repeat_folder(evidence, repeat->id);
    LF_SCOPED_OUTPUTS outputs = {0};
    lf_output *ticks = lf_outputs_open(&outputs, folder, "ticks.csv", error);
    if (!ticks) return false;
    write_ticks(evidence->subject, repeat, ticks);

    LF_SCOPED_TEXT table = {0};
    lf_add_case_header(evidence->subject, &table);
    lf_add_case_row(evidence->subject, repeat->id, &repeat->given, &repeat->result, &table);
    if (!lf_outputs_add(&outputs, folder, "case.csv", &table, error)) return false;

    LF_SCOPED_TEXT page = {0};
    if (report) lf_repeat_report(evidence, repeat, &page);
    return lf_page_commit(&page, &outputs, folder, error);
}
