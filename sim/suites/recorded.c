/* The suite `recorded`: which places are driven, and what is said of those that are not. */
#include "sim/suites/recorded.h"

#include "core/base/memory.h"
#include "core/report/page.h"
#include "sim/assess/suite.h"

/* For each kind of case. Beyond these the places are sampled evenly. */
enum { MOST_JUDGED = 1000 };
static const double most_driven = 4000; /* s */

static const struct {
    const char *name;
    const char *rule;
} exclusions[LF_PLACE_VERDICTS] = {
    [LF_PLACE_TOO_SHORT] = {"too_short", "The track lasts under 4 s"},
    [LF_PLACE_TOO_FAST] = {"too_fast", "The driver's first or mean speed is above the vehicle's top speed"},
    [LF_PLACE_LANE_ENDS] = {"lane_ends", "The driver's lane, or the one asked for, covers only part of the stretch"},
    [LF_PLACE_TOO_SMALL] = {"too_small", "The vehicle would be within 1 m of another, or 0.3 m of both lines"},
    [LF_PLACE_IN_TROUBLE] = {"in_trouble", "Full braking after 1 s would not stay 1 m behind the vehicle ahead"},
};

typedef struct {
    size_t recording;
    size_t vehicle;
    lf_place place;
} candidate;

typedef struct {
    size_t places;
    size_t verdicts[LF_PLACE_VERDICTS];
} tally;

/* Keeps `wanted` of them, evenly spread. Returns the new count. */
static size_t thin_out(candidate *candidates, size_t count, size_t wanted) {
    if (count <= wanted) return count;

    for (size_t i = 0; i < wanted; i++) candidates[i] = candidates[(2 * i + 1) * count / (2 * wanted)];
    return wanted;
}

static candidate *find_candidates(const lf_subject *subject, bool asked, size_t *count) {
    candidate *candidates = NULL;
    for (size_t r = 0; r < subject->recording_count; r++) {
        for (size_t v = 0; v < subject->recordings[r].vehicle_count; v++) {
            candidate one = {.recording = r, .vehicle = v};
            if (lf_find_place(&subject->recordings[r], v, asked, &one.place)) LF_APPEND(candidates, *count, one);
        }
    }
    return candidates;
}

static size_t keep_usable(const lf_subject *subject, candidate *candidates, size_t count, tally *counts) {
    size_t kept = 0;
    double seconds = 0;
    for (size_t i = 0; i < count; i++) {
        const lf_place *place = &candidates[i].place;
        const lf_place_verdict verdict = lf_judge_place(place, &subject->vehicle);
        counts->verdicts[verdict]++;
        if (verdict != LF_PLACE_USABLE) continue;

        seconds += place->last->time - place->first->time;
        candidates[kept++] = candidates[i];
    }
    return seconds > most_driven ? thin_out(candidates, kept, (size_t)((double)kept * most_driven / seconds)) : kept;
}

static void list_kind(const lf_subject *subject, const lf_case_kind *kind, tally *counts, lf_suite_result *result) {
    size_t count = 0;
    LF_SCOPED candidate *candidates = find_candidates(subject, kind == &lf_recorded_change, &count);
    counts->places += count;
    count = keep_usable(subject, candidates, thin_out(candidates, count, MOST_JUDGED), counts);

    for (size_t i = 0; i < count; i++) {
        const lf_place *place = &candidates[i].place;
        lf_case one = lf_draw_case(subject, LF_RECORDED_SUITE, result->count, kind, subject->vehicle.top_speed);
        one.conditions.lane_width = place->lane_width;
        one.conditions.curvature = 0;
        one.speed = fmax(place->first->speed, 0);
        one.side = place->side;
        one.source = candidates[i].recording;
        one.source_path = subject->recording_paths[one.source];
        one.place = candidates[i].vehicle;
        LF_APPEND(result->cases, result->count, one);
    }
}

static void list(const lf_subject *subject, lf_suite_result *result) {
    tally counts = {0};
    list_kind(subject, &lf_recorded_choice, &counts, result);
    list_kind(subject, &lf_recorded_change, &counts, result);

    json_t *left_out = json_object();
    size_t unsampled = counts.places - result->count;
    for (int verdict = LF_PLACE_USABLE + 1; verdict < LF_PLACE_VERDICTS; verdict++) {
        json_object_set_new(left_out, exclusions[verdict].name, json_integer((json_int_t)counts.verdicts[verdict]));
        unsampled -= counts.verdicts[verdict];
    }
    json_object_set_new(left_out, "not_sampled", json_integer((json_int_t)unsampled));
    result->details = json_pack("{s:I, s:o}", "places", (json_int_t)counts.places, "left_out", left_out);
}

static void conclude(const lf_subject *subject, lf_suite_result *result, lf_progress progress) {
    (void)subject;
    (void)progress;
    int chosen = 0;
    int asked = 0;
    int granted = 0;
    for (size_t i = 0; i < result->count; i++) {
        const int changes = result->results[i].lane_changes;
        if (result->cases[i].kind == &lf_recorded_choice) {
            chosen += changes;
        } else {
            asked++;
            granted += changes > 0;
        }
    }

    json_object_set_new(result->details, "changes_chosen", json_integer(chosen));
    json_object_set_new(result->details, "changes_asked", json_integer(asked));
    json_object_set_new(result->details, "changes_granted", json_integer(granted));
}

static void report(const lf_subject *subject, const lf_suite_result *result, lf_text *page) {
    (void)subject;
    const json_t *details = result->details;
    lf_page_paragraph(page,
                      "The pilot drove %zu of %.0f places. By its own choice it changed lanes %.0f times. Asked for "
                      "%.0f of the drivers' changes, it made %.0f before the track ended.",
                      result->count, lf_json_get(details, "places"), lf_json_get(details, "changes_chosen"),
                      lf_json_get(details, "changes_asked"), lf_json_get(details, "changes_granted"));

    const json_t *left_out = json_object_get(details, "left_out");
    lf_page_table(page, "Left out before driving\tPlaces");
    for (int verdict = LF_PLACE_USABLE + 1; verdict < LF_PLACE_VERDICTS; verdict++)
        lf_page_row(page, exclusions[verdict].rule, "%.0f", lf_json_get(left_out, exclusions[verdict].name));
    lf_page_row(page, "Not in the even sample", "%.0f", lf_json_get(left_out, "not_sampled"));
    lf_page_table_end(page);

    lf_page_paragraph(page,
                      "The road is straightened, and tracks are averaged over 0.8 s. A track that begins too near the "
                      "vehicle for an answer is shown only once it is clear. A drive ends "
                      "with the driver's track, after 20 s, or where the recording of its lane does.");
}

const lf_suite lf_recorded_suite = {
    .name = "recorded",
    .description = "The pilot in a real vehicle's place. The others are replayed, and cannot react to it.",
    .list = list,
    .conclude = conclude,
    .report = report,
    .tests = LF_BIT(LF_CHECK_FOLLOWER) | LF_BIT(LF_CHECK_HEADWAY),
    .is_ordinary = true,
};
