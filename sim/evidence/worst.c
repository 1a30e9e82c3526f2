/* Chooses the worst cases, describes them, and hands them to the player. */
#include "sim/evidence/worst.h"

#include "core/base/memory.h"
#include "core/report/page.h"
#include "sim/assess/drive.h"
#include "sim/evidence/command.h"

enum { MAX_SHOWN = LF_CHECKS + 2 * LF_SUITES, ALL_REPLAYS_BYTES = 1400000 };

typedef struct {
    const lf_subject *subject;
    lf_repeat driven;
    lf_text reasons; /* for showing it, in sentences */
} shown_case;

typedef struct {
    const lf_subject *subject;
    const lf_assessment *assessment;
    shown_case cases[MAX_SHOWN];
    size_t count;
} selection;

bool lf_has_worst_case(lf_check_id id, const lf_check_tally *tally) {
    const bool counts_events = id == LF_CHECK_COLLISION || id == LF_CHECK_COMPLETION;
    return tally->applied > 0 && (tally->failed > 0 || !counts_events);
}

void lf_add_case_link(lf_case_id id, lf_text *page) {
    const char *suite = lf_suite_names[id.suite];
    lf_text_printf(page, "<a href=\"#%s-%zu\">%s:%zu</a>", suite, id.number, suite, id.number);
}

/* Returns its reasons, to be added to. A case is shown once. */
static lf_text *choose(selection *chosen, lf_case_id id) {
    for (shown_case *shown = chosen->cases; shown < chosen->cases + chosen->count; shown++)
        if (shown->driven.id.suite == id.suite && shown->driven.id.number == id.number) return &shown->reasons;

    shown_case *shown = &chosen->cases[chosen->count++];
    shown->subject = chosen->subject;
    shown->driven = lf_driven_case(chosen->assessment, id);
    return &shown->reasons;
}

static void choose_by_checks(selection *chosen, const lf_tally *tally, bool failed) {
    for (lf_check_id id = 0; id < LF_CHECKS; id++) {
        const lf_check_tally *counted = &tally->checks[id];
        if (!lf_has_worst_case(id, counted) || (counted->failed > 0) != failed) continue;

        const lf_check check = lf_check_of(chosen->subject, id);
        lf_text_printf(choose(chosen, counted->worst_case), "The worst for “%s”. ", check.title);
    }
}

static bool is_apart(const lf_case_result *result) {
    return result->collision == LF_UNAVOIDABLE || result->collision == LF_STRUCK;
}

static bool is_worse(const lf_case_result *first, const lf_case_result *second) {
    if ((first->collision == LF_AT_FAULT) != (second->collision == LF_AT_FAULT)) return first->collision == LF_AT_FAULT;
    if (!first->failed != !second->failed) return first->failed != 0;
    return first->clearance < second->clearance;
}

/* Collisions that are counted apart have no clearance at all, so they would hide the near misses. */
static void choose_from_suite(selection *chosen, lf_suite_id id) {
    const lf_suite_result *suite = &chosen->assessment->suites[id];
    size_t worst = suite->count;
    size_t apart = suite->count;
    for (size_t i = 0; i < suite->count; i++) {
        if (is_apart(&suite->results[i]))
            apart = LF_MIN(apart, i);
        else if (worst == suite->count || is_worse(&suite->results[i], &suite->results[worst]))
            worst = i;
    }

    if (worst < suite->count)
        lf_text_printf(choose(chosen, (lf_case_id){.suite = id, .number = worst}), "The least clearance %s. ",
                       suite->results[worst].failed ? "among its suite's failures"
                                                    : "without a collision in its suite");
    if (apart < suite->count)
        lf_text_add(choose(chosen, (lf_case_id){.suite = id, .number = apart}),
                    "Its suite's first collision that is counted apart. ");
}

static void describe_result(const lf_subject *subject, const lf_case_result *result, lf_text *words) {
    static const char *const collisions[LF_COLLISION_KINDS] = {
        [LF_AT_FAULT] = "It ends in a collision that is the pilot's fault. ",
        [LF_UNAVOIDABLE] = "It ends in a collision that the stated reference calls unavoidable. ",
        [LF_STRUCK] = "It ends as a vehicle that cannot react strikes ours. ",
        [LF_OVERTAXED] = "It ends in an avoidable collision, under conditions beyond the stated ones. ",
    };
    if (result->collision != LF_NO_COLLISION)
        lf_text_add(words, collisions[result->collision]);
    else if (isfinite(result->clearance))
        lf_text_printf(words, "The nearest vehicle stays %.2f m away. ", result->clearance);

    for (lf_check_id id = 0; id < LF_CHECKS; id++) {
        if (id == LF_CHECK_COLLISION || !lf_failed_check(result, id)) continue;

        const lf_check check = lf_check_of(subject, id);
        lf_text_printf(words, "It fails “%s” with %.4g%s%s against a limit of %g. ", check.title, result->worst[id],
                       *check.unit ? " " : "", check.unit, check.limit);
    }
    if (!result->failed) lf_text_add(words, "Every check holds. ");
    if (result->cause.kind == LF_NO_EVENT) return;

    lf_text_printf(words, "Some checks are waived for %.1f s: ", result->waived_time);
    lf_describe_event(result->cause, words);
    lf_text_add(words, ".");
}

static void describe_case(const lf_repeat *driven, lf_text *words) {
    const lf_case *given = &driven->given;
    lf_text_printf(words, "%s ", given->kind->description);
    if (given->source_path) lf_text_printf(words, "From %s. ", given->source_path);
    lf_text_printf(words, "Starting speed %.1f m/s", given->speed);
    if (given->kind->gap_meaning) lf_text_printf(words, "; %s: %.3g", given->kind->gap_meaning, given->gap);

    const lf_conditions *drawn = &given->conditions;
    lf_text_printf(words, "; delay %.2f s; lag %.2f s, stated as %.2f; noise × %.3g; lanes %.2f m wide; ", drawn->delay,
                   drawn->lag, drawn->stated_lag, drawn->noise, drawn->lane_width);
    if (drawn->curvature == 0)
        lf_text_add(words, "a straight road.");
    else
        lf_text_printf(words, "a bend of radius %.0f m.", 1 / fabs(drawn->curvature));
}

static void add_description(const shown_case *shown, lf_text *page) {
    LF_SCOPED_TEXT words = {0};
    describe_result(shown->subject, &shown->driven.result, &words);
    lf_page_paragraph(page, "%s%s", shown->reasons.data ? shown->reasons.data : "", words.data);

    lf_text_clear(&words);
    describe_case(&shown->driven, &words);
    lf_text_add(page, "<small>");
    lf_text_markup(page, words.data);
    lf_text_add(page, "</small>");
}

static void drive_again(const void *context, lf_watcher watcher) {
    const shown_case *shown = context;
    lf_drive_case(shown->subject, &shown->driven.given, watcher);
}

static char *label_of(const lf_repeat *driven) {
    return lf_format("%s:%zu, %s: %s", lf_suite_names[driven->id.suite], driven->id.number, driven->given.kind->name,
                     driven->result.failed ? "failed" : "passed");
}

/* At an instant whose time is 0, the still is of the nearest approach. */
static void add_still_and_command(lf_gallery *gallery, const shown_case *shown, lf_instant instant, lf_text *page) {
    LF_SCOPED char *label = label_of(&shown->driven);
    const lf_replay replay = {
        .run = drive_again,
        .context = shown,
        .duration = shown->driven.result.duration,
        .label = label,
        .note = "This is the true motion. Rule 1 leaves out the part of the acceleration across the road that comes "
                "from braking or speeding up at an angle.",
        .still_time = instant.time,
        .marked = instant.vehicle,
    };
    lf_add_still(lf_player_add(&gallery->player, &replay), page);

    LF_SCOPED char *command = lf_repeat_command(gallery->evidence, shown->driven.id);
    lf_text_add(page, "<pre>");
    lf_text_markup(page, command);
    lf_text_add(page, "</pre>");
}

static void show(lf_gallery *gallery, const shown_case *shown, lf_text *page) {
    const lf_repeat *driven = &shown->driven;
    LF_SCOPED char *label = label_of(driven);
    lf_text_printf(page, "\n<h3 id=\"%s-%zu\">", lf_suite_names[driven->id.suite], driven->id.number);
    lf_text_markup(page, label);
    lf_text_add(page, "</h3>");

    add_description(shown, page);
    add_still_and_command(gallery, shown, (lf_instant){0}, page);
}

lf_gallery lf_gallery_for(const lf_evidence *evidence, const lf_failures *failures) {
    return (lf_gallery){.evidence = evidence,
                        .player.replay_bytes = ALL_REPLAYS_BYTES / (MAX_SHOWN / 2 + failures->count)};
}

void lf_add_failures(lf_gallery *gallery, const lf_failures *failures, lf_text *page) {
    for (const lf_failure *failure = failures->items; failure < failures->items + failures->count; failure++) {
        lf_text_add(page, "\n<p class=\"failure\">");
        lf_text_markup(page, failure->sentence);
        if (!failure->has_case) {
            lf_text_add(page, "</p>");
            continue;
        }

        const lf_instant instant = failure->driven.result.worst_at[failure->check];
        lf_text_add(page, "<small>");
        lf_text_markup(page, failure->driven.given.kind->description);
        lf_text_printf(
            page, " The picture shows that instant from above: ours is blue%s. Click it to play the case.</small></p>",
            instant.vehicle ? ", and the other is red" : "");

        const shown_case shown = {.subject = gallery->evidence->subject, .driven = failure->driven};
        add_still_and_command(gallery, &shown, instant, page);
    }
}

void lf_add_worst_cases(lf_gallery *gallery, const lf_assessment *assessment, const lf_tally *tally, lf_text *page) {
    selection chosen = {.subject = gallery->evidence->subject, .assessment = assessment};
    choose_by_checks(&chosen, tally, true);
    for (lf_suite_id id = 0; id < LF_SUITES; id++) choose_from_suite(&chosen, id);
    choose_by_checks(&chosen, tally, false);
    if (chosen.count == 0) return;

    lf_page_heading(page, "The worst cases");
    lf_page_paragraph(page,
                      "Each picture shows our vehicle, in blue and with a dotted trail, at its nearest to another. "
                      "Click it to play the case. Its command repeats it, from the folder where the assessment "
                      "was run.");

    for (size_t i = 0; i < chosen.count; i++) {
        show(gallery, &chosen.cases[i], page);
        lf_text_free(&chosen.cases[i].reasons);
    }

    lf_page_heading(page, "Play a case");
    lf_player_finish(&gallery->player, page);
}

void lf_add_single_case(lf_gallery *gallery, const lf_repeat *repeat, lf_text *page) {
    const shown_case shown = {.subject = gallery->evidence->subject, .driven = *repeat};
    show(gallery, &shown, page);
    lf_player_finish(&gallery->player, page);
}
