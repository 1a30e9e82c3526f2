/* Puts failures into words: which case, when, which vehicle, and the value against the limit. */
#include "sim/evidence/failures.h"

#include "core/base/memory.h"
#include "sim/evidence/command.h"

static void name_case(const lf_repeat *driven, lf_text *words) {
    const char *source = driven->given.source_path;
    lf_text_printf(words, "In case %s:%zu (%s), ", lf_suite_names[driven->id.suite], driven->id.number,
                   source ? lf_base_name(source) : driven->given.kind->name);
}

static void describe_collision(const lf_case_result *result, lf_text *words) {
    const lf_instant instant = result->worst_at[LF_CHECK_COLLISION];
    lf_text_add(words, "our vehicle collided with ");
    lf_name_vehicle(instant, words);
    lf_text_printf(words, " at %.1f s, at a relative speed of %.1f m/s", instant.time, result->impact_speed);
    if (result->cause.kind != LF_NO_EVENT) {
        lf_text_add(words, ", after ");
        lf_describe_event(result->cause, words);
    }
    lf_text_add(words, ". That could have been avoided: at_fault is 1, and must be 0.");
}

static void describe_breach(const lf_check *check, double value, lf_instant instant, lf_text *words) {
    lf_text_printf(words, "our vehicle %s at %.1f s", check->breach, instant.time);
    if (instant.vehicle) {
        lf_text_add(words, ", with ");
        lf_name_vehicle(instant, words);
    }

    const char *space = *check->unit ? " " : "";
    lf_text_printf(words, ": %s is %.4g%s%s, and must be at %s %g%s%s.", check->name, value, space, check->unit,
                   check->at_least ? "least" : "most", check->limit, space, check->unit);
}

/* `counted` is NULL for a single case. */
static void add_failure(const lf_subject *subject, const lf_repeat *driven, lf_check_id id,
                        const lf_check_tally *counted, lf_failures *failures) {
    const lf_check check = lf_check_of(subject, id);
    lf_text words = {0};
    name_case(driven, &words);
    if (id == LF_CHECK_COLLISION)
        describe_collision(&driven->result, &words);
    else
        describe_breach(&check, driven->result.worst[id], driven->result.worst_at[id], &words);

    if (counted) lf_text_printf(&words, " This check failed in %zu of %zu cases.", counted->failed, counted->applied);
    failures->items[failures->count++] =
        (lf_failure){.sentence = words.data, .has_case = true, .check = id, .driven = *driven};
}

static void describe_untested(const lf_subject *subject, const lf_suite_result *suite, lf_text *words) {
    const char *names[LF_CHECKS];
    size_t count = 0;
    for (lf_check_id check = 0; check < LF_CHECKS; check++)
        if (suite->untested & LF_BIT(check)) names[count++] = lf_check_of(subject, check).name;

    LF_SCOPED char *list = lf_join_names(names, count);
    lf_text_printf(words, "it is there to test %s, which applied to none of its %zu cases.", list, suite->count);
}

static char *explain_inconclusive(const lf_subject *subject, lf_suite_id id, const lf_suite_result *suite) {
    lf_text words = {0};
    lf_text_printf(&words, "The suite %s is inconclusive: ", lf_suite_names[id]);
    if (suite->untested) describe_untested(subject, suite, &words);

    if (lf_suites[id]->is_ordinary && suite->waived_share > LF_MOST_WAIVED_SHARE)
        lf_text_printf(&words, "%schecks were waived for %.0f%% of its time, and may be for at most %.0f%%.",
                       suite->untested ? " Also, " : "", ceil(100 * suite->waived_share), 100 * LF_MOST_WAIVED_SHARE);
    return words.data;
}

lf_failures lf_list_failures(const lf_subject *subject, const lf_assessment *assessment) {
    const lf_tally tally = lf_tally_deciding(subject, assessment);
    lf_failures failures = {0};
    for (lf_check_id id = 0; id < LF_CHECKS; id++) {
        if (tally.checks[id].failed == 0) continue;

        const lf_repeat worst = lf_driven_case(assessment, tally.checks[id].worst_case);
        add_failure(subject, &worst, id, &tally.checks[id], &failures);
    }

    for (lf_suite_id id = 0; id < LF_SUITES; id++) {
        const lf_suite_result *suite = &assessment->suites[id];
        if (suite->verdict != LF_INCONCLUSIVE) continue;

        failures.items[failures.count++] =
            (lf_failure){.sentence = explain_inconclusive(subject, id, suite), .driven.id.suite = id};
    }
    return failures;
}

lf_failures lf_list_case_failures(const lf_subject *subject, const lf_repeat *driven) {
    lf_failures failures = {0};
    for (lf_check_id id = 0; id < LF_CHECKS; id++)
        if (lf_failed_check(&driven->result, id)) add_failure(subject, driven, id, NULL, &failures);
    return failures;
}

void lf_failures_free(lf_failures *failures) {
    for (size_t i = 0; i < failures->count; i++) free(failures->items[i].sentence);
}

static void add_case_members(const lf_evidence *evidence, const lf_failure *failure, json_t *entry) {
    const lf_instant instant = failure->driven.result.worst_at[failure->check];

    /* The same inputs give the same document, wherever it is written. */
    lf_evidence elsewhere = *evidence;
    elsewhere.folder = "repeated";
    LF_SCOPED char *command = lf_repeat_command(&elsewhere, failure->driven.id);

    json_object_set_new(entry, "check", json_string(lf_check_of(evidence->subject, failure->check).name));
    json_object_set_new(entry, "case", lf_case_name_json(failure->driven.id));
    json_object_set_new(entry, "time", lf_json_number(instant.time));
    json_object_set_new(entry, "command", lf_json_text(command));
}

json_t *lf_failures_json(const lf_evidence *evidence, const lf_failures *failures) {
    json_t *list = json_array();
    for (const lf_failure *failure = failures->items; failure < failures->items + failures->count; failure++) {
        json_t *entry = json_pack("{s:o, s:s}", "sentence", lf_json_text(failure->sentence), "suite",
                                  lf_suite_names[failure->driven.id.suite]);
        if (failure->has_case) add_case_members(evidence, failure, entry);
        json_array_append_new(list, entry);
    }
    return list;
}
