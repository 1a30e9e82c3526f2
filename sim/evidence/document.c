/* Builds assessment.json, and the summary of a single case. Neither holds a timing. */
#include "sim/evidence/document.h"

#include "core/base/memory.h"
#include "miqp/problem/settings.h"
#include "sim/evidence/failures.h"

static void set_count(json_t *object, const char *key, size_t count) {
    json_object_set_new(object, key, json_integer((json_int_t)count));
}

static void set_number(json_t *object, const char *key, double value) {
    json_object_set_new(object, key, lf_json_number(value));
}

static json_t *limit_json(const lf_check *check) {
    return json_pack("{s:o,s:s,s:s}", "limit", lf_json_number(check->limit), "bound",
                     check->at_least ? "at least" : "at most", "unit", check->unit);
}

static json_t *checks_json(const lf_subject *subject, const lf_tally *tally) {
    json_t *checks = json_object();
    for (lf_check_id id = 0; id < LF_CHECKS; id++) {
        const lf_check check = lf_check_of(subject, id);
        const lf_check_tally *counted = &tally->checks[id];

        json_t *entry = limit_json(&check);
        set_number(entry, "worst", counted->worst);
        json_object_set_new(entry, "worst_case",
                            counted->applied ? lf_case_name_json(counted->worst_case) : json_null());
        set_count(entry, "cases", counted->applied);
        set_count(entry, "failed", counted->failed);
        json_object_set_new(checks, check.name, entry);
    }
    return checks;
}

static json_t *suite_json(const lf_subject *subject, const lf_assessment *assessment, lf_suite_id id) {
    const lf_suite_result *suite = &assessment->suites[id];
    const lf_tally tally = lf_tally_suite(subject, assessment, id);

    json_t *entry =
        json_pack("{s:b, s:s}", "passed", suite->verdict == LF_PASSED, "verdict", lf_verdict_names[suite->verdict]);
    set_count(entry, "cases", tally.cases);
    set_count(entry, "failed", tally.failed);
    set_count(entry, "collisions", tally.collisions[LF_AT_FAULT]);
    set_count(entry, "unavoidable", tally.collisions[LF_UNAVOIDABLE]);
    set_count(entry, "struck", tally.collisions[LF_STRUCK]);
    set_count(entry, "overtaxed", tally.collisions[LF_OVERTAXED]);
    set_count(entry, "lane_changes", tally.lane_changes);
    set_count(entry, "changes_begun", tally.changes_begun);
    set_count(entry, "changes_given_up", tally.changes_given_up);
    set_number(entry, "time_driven", tally.duration);
    set_number(entry, "waived_share", suite->waived_share);
    json_object_set_new(entry, "seeks_failure", json_boolean(lf_suites[id]->seeks_failure));

    json_object_set_new(entry, "checks", checks_json(subject, &tally));
    if (suite->details) json_object_update_missing(entry, suite->details);
    return entry;
}

static json_t *driver_json(const lf_evidence *evidence) {
    const lf_following *driver = &evidence->subject->model->following;
    json_t *entry = json_pack("{s:s}", "origin", evidence->driver_origin);
    set_number(entry, "s0", driver->s0);
    set_number(entry, "T", driver->T);
    set_number(entry, "a", driver->a);
    set_number(entry, "b", driver->b);
    set_number(entry, "delta", driver->delta);
    return entry;
}

static void add_subject(json_t *document, const lf_evidence *evidence) {
    const lf_subject *subject = evidence->subject;
    set_count(document, "seed", subject->seed);
    json_object_set_new(document, "model",
                        json_pack("{s:o,s:o}", "checksums", json_deep_copy(evidence->checksums), "settings",
                                  lf_miqp_settings_json(&subject->vehicle.problem)));
    json_object_set_new(document, "driver", driver_json(evidence));

    json_t *recordings = json_array();
    for (size_t i = 0; i < subject->recording_count; i++)
        json_array_append_new(recordings, lf_json_text(subject->recording_paths[i]));
    json_object_set_new(document, "recordings", recordings);

    json_t *scripts = json_array();
    for (size_t i = 0; i < subject->script_count; i++)
        json_array_append_new(scripts, lf_json_text(subject->script_paths[i]));
    json_object_set_new(document, "scenarios", scripts);
}

json_t *lf_assessment_json(const lf_evidence *evidence, const lf_assessment *assessment) {
    json_t *suites = json_object();
    json_t *not_run = json_array();
    for (lf_suite_id id = 0; id < LF_SUITES; id++) {
        if (lf_was_run(assessment, id))
            json_object_set_new(suites, lf_suite_names[id], suite_json(evidence->subject, assessment, id));
        else
            json_array_append_new(not_run, json_string(lf_suite_names[id]));
    }

    const lf_tally tally = lf_tally_stated(evidence->subject, assessment);
    json_t *document = lf_json_document(LF_ASSESSMENT_FORMAT, LF_ASSESSMENT_FORMAT_VERSION);
    json_object_set_new(document, "passed", json_boolean(assessment->verdict == LF_PASSED));
    json_object_set_new(document, "verdict", json_string(lf_verdict_names[assessment->verdict]));

    LF_SCOPED_FAILURES failures = lf_list_failures(evidence->subject, assessment);
    json_object_set_new(document, "failures", lf_failures_json(evidence, &failures));
    if (evidence->against) json_object_set(document, "against", evidence->against);
    json_object_set_new(document, "checks", checks_json(evidence->subject, &tally));
    json_object_set_new(document, "suites", suites);
    json_object_set_new(document, "not_run", not_run);
    add_subject(document, evidence);
    return document;
}

static json_t *values_json(const lf_subject *subject, const lf_case_result *result) {
    json_t *checks = json_object();
    for (lf_check_id id = 0; id < LF_CHECKS; id++) {
        const lf_check check = lf_check_of(subject, id);
        json_t *entry = limit_json(&check);
        set_number(entry, "worst", result->worst[id]);
        json_object_set_new(entry, "passed", json_boolean(!lf_failed_check(result, id)));
        json_object_set_new(checks, check.name, entry);
    }
    return checks;
}

json_t *lf_repeat_json(const lf_evidence *evidence, const lf_repeat *repeat) {
    const lf_case_result *result = &repeat->result;
    json_t *document = lf_json_document("laneforge case", LF_ASSESSMENT_FORMAT_VERSION);
    json_object_set_new(document, "case", lf_case_name_json(repeat->id));
    json_object_set_new(document, "kind", json_string(repeat->given.kind->name));
    json_object_set_new(document, "passed", json_boolean(!result->failed));
    json_object_set_new(document, "outcome", json_string(lf_collision_names[result->collision]));
    set_number(document, "clearance", result->clearance);
    set_count(document, "lane_changes", (size_t)result->lane_changes);
    json_object_set_new(document, "checks", values_json(evidence->subject, result));

    LF_SCOPED_FAILURES failures = lf_list_case_failures(evidence->subject, repeat);
    json_object_set_new(document, "failures", lf_failures_json(evidence, &failures));
    add_subject(document, evidence);
    return document;
}
