/* Says what an assessment found. */
#include "cli/assessing.h"

#include "sim/evidence/against.h"
#include "sim/evidence/tally.h"

#include <math.h>
#include <string.h>

static bool has_passed(const json_t *entry) { return json_is_true(json_object_get(entry, "passed")); }

static bool is_inconclusive(const json_t *entry) {
    return strcmp(lf_json_get_text(entry, "verdict"), lf_verdict_names[LF_INCONCLUSIVE]) == 0;
}

void cli_say_failures(const json_t *summary) {
    const json_t *failures = json_object_get(summary, "failures");
    for (size_t i = 0; i < json_array_size(failures); i++) {
        const json_t *failure = json_array_get(failures, i);
        cli_say("%s\n", lf_json_get_text(failure, "sentence"));
        if (json_object_get(failure, "command")) cli_say("    %s\n", lf_json_get_text(failure, "command"));
    }
}

static void say_value(const char *name, const json_t *check) {
    const char *unit = lf_json_get_text(check, "unit");
    cli_say("  %s: %.4g%s%s (limit: %s %g)", name, lf_json_get(check, "worst"), *unit ? " " : "", unit,
            lf_json_get_text(check, "bound"), lf_json_get(check, "limit"));
}

static void say_failed_checks(json_t *checks) {
    const char *name;
    const json_t *check;
    json_object_foreach(checks, name, check) {
        if (lf_json_get(check, "failed") == 0) continue;

        say_value(name, check);
        cli_say(" in %s; %.0f of %.0f cases fail\n", lf_json_get_text(check, "worst_case"),
                lf_json_get(check, "failed"), lf_json_get(check, "cases"));
    }
}

static void say_suite(const char *name, const json_t *suite) {
    if (!suite) {
        cli_say("%-9s not run\n", name);
        return;
    }

    const char *unpassed = is_inconclusive(suite) ? "INCONCLUSIVE" : "FAILED";
    const bool seeks_failure = json_is_true(json_object_get(suite, "seeks_failure"));
    LF_SCOPED char *beyond = lf_format("; %.0f beyond the stated conditions", lf_json_get(suite, "overtaxed"));
    cli_say("%-9s %s: %.0f cases, %.0f lane changes; collisions: %.0f at fault, %.0f unavoidable, %.0f struck%s; "
            "%.0f%% waived\n",
            name, has_passed(suite) ? "passed" : unpassed, lf_json_get(suite, "cases"),
            lf_json_get(suite, "lane_changes"), lf_json_get(suite, "collisions"), lf_json_get(suite, "unavoidable"),
            lf_json_get(suite, "struck"), seeks_failure ? beyond : "", 100 * lf_json_get(suite, "waived_share"));
    if (!has_passed(suite)) say_failed_checks(json_object_get(suite, "checks"));
}

static void say_verdict(const json_t *assessment) {
    const bool passed = has_passed(assessment);
    const json_t *suites = json_object_get(assessment, "suites");
    const char *names[LF_SUITES];
    size_t count = 0;
    for (lf_suite_id id = 0; id < LF_SUITES; id++) {
        const json_t *suite = json_object_get(suites, lf_suite_names[id]);
        if (suite && has_passed(suite) == passed) names[count++] = lf_suite_names[id];
    }

    LF_SCOPED char *list = count ? lf_join_names(names, count) : lf_copy("no suite was run");
    cli_say("%s: %s%s\n", passed ? "PASSED" : "FAILED", list, is_inconclusive(assessment) ? " (inconclusive)" : "");
}

static void say_cases(const char *label, const json_t *names) {
    enum { MOST_NAMED = 20 };
    const size_t count = json_array_size(names);
    if (count == 0) return;

    cli_say("  %s:", label);
    for (size_t i = 0; i < LF_MIN(count, (size_t)MOST_NAMED); i++)
        cli_say(" %s", json_string_value(json_array_get(names, i)));
    if (count > MOST_NAMED) cli_say(", and %zu more in assessment.json", count - MOST_NAMED);
    cli_say("\n");
}

static void say_against(const json_t *against) {
    if (!against) return;

    LF_SCOPED char *sentence = lf_sum_up_against(against);
    cli_say("%s\n", sentence);
    say_cases("newly failing", json_object_get(against, "newly_failing"));
    say_cases("newly passing", json_object_get(against, "newly_passing"));

    const char *name;
    const json_t *entry;
    json_object_foreach(json_object_get(against, "differences"), name, entry) {
        const double low = lf_json_get(entry, "low");
        const double high = lf_json_get(entry, "high");
        if (low > 0 || high < 0)
            cli_say("  mean change of %s: %+.3g (95%%: %+.3g to %+.3g)\n", name, lf_json_get(entry, "mean"), low, high);
    }
}

void cli_say_assessment(const json_t *assessment) {
    const json_t *suites = json_object_get(assessment, "suites");
    for (lf_suite_id id = 0; id < LF_SUITES; id++)
        say_suite(lf_suite_names[id], json_object_get(suites, lf_suite_names[id]));
    say_against(json_object_get(assessment, "against"));
    say_verdict(assessment);
}

void cli_say_case(const json_t *summary) {
    cli_say_failures(summary);
    cli_say("%s (%s): lane changes: %.0f; collision: %s\n", lf_json_get_text(summary, "case"),
            lf_json_get_text(summary, "kind"), lf_json_get(summary, "lane_changes"),
            lf_json_get_text(summary, "outcome"));

    const char *name;
    const json_t *check;
    json_object_foreach(json_object_get(summary, "checks"), name, check) {
        if (isnan(lf_json_get(check, "worst")) && has_passed(check)) continue;

        say_value(name, check);
        cli_say("%s\n", has_passed(check) ? "" : " FAILS");
    }
    cli_say("%s: %s\n", has_passed(summary) ? "PASSED" : "FAILED", lf_json_get_text(summary, "case"));
}
