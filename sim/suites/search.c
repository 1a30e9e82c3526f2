/* The suite `search`: each family of hazards is searched for a collision that could be avoided. The outcome jumps where
 * the pilot decides otherwise, so the method is global and uses no slopes: NLopt's controlled random search, CRS2. */
#include "sim/suites/search.h"

#include "core/base/memory.h"
#include "core/report/page.h"
#include "sim/assess/drive.h"

#include <nlopt.h>

enum { POPULATION = 60, DRIVES = 300 }; /* for each family; the population is drawn at random, and counts too */
static const double no_interest = 100; /* m; what a case counts as if nobody could avoid its collision */

typedef struct {
    const lf_subject *subject;
    int family;
    lf_closest_call call;
} search;

/* The clearance in m; and below 0, the speed of a collision at fault. */
static double closeness(const lf_case_result *outcome) {
    if (outcome->collision == LF_AT_FAULT) return -outcome->impact_speed;
    return outcome->collision == LF_NO_COLLISION ? fmin(outcome->clearance, no_interest) : no_interest;
}

// NOLINTNEXTLINE(readability-non-const-parameter): NLopt fixes the signature.
static double objective(unsigned count, const double *point, double *gradient, void *context) {
    (void)count;
    (void)gradient;
    search *self = context;
    lf_closest_call *call = &self->call;
    const lf_case given = lf_search_case(self->subject, self->family, point);
    const lf_case_result outcome = lf_drive_case(self->subject, &given, (lf_watcher){0});

    if (call->drives == 0 || closeness(&outcome) < closeness(&call->outcome)) {
        call->given = given;
        call->outcome = outcome;
    }
    if (++call->drives == POPULATION) call->least_at_starts = fmax(closeness(&call->outcome), 0);

    if (outcome.collision == LF_AT_FAULT) return closeness(&outcome) - no_interest;
    if (outcome.collision != LF_NO_COLLISION) return no_interest;

    /* Most drives end at the same gap at rest, so it is the room on the way there that shows where to look. */
    return fmin(closeness(&outcome), outcome.room);
}

static lf_closest_call search_family(const lf_subject *subject, int family) {
    nlopt_opt optimiser = nlopt_create(NLOPT_GN_CRS2_LM, LF_SEARCH_PARAMETERS);
    if (!optimiser) lf_out_of_memory();

    search self = {.subject = subject, .family = family};
    nlopt_srand((unsigned long)lf_mix(lf_mix(subject->seed) + (uint64_t)family));
    nlopt_set_lower_bounds1(optimiser, 0);
    nlopt_set_upper_bounds1(optimiser, 1);
    nlopt_set_population(optimiser, POPULATION);
    nlopt_set_min_objective(optimiser, objective, &self);
    nlopt_set_maxeval(optimiser, DRIVES);

    /* The objective keeps the closest case that was driven, so NLopt's own answer is not needed. */
    double point[LF_SEARCH_PARAMETERS];
    double value;
    for (int i = 0; i < LF_SEARCH_PARAMETERS; i++) point[i] = 0.5;
    if (nlopt_optimize(optimiser, point, &value) == NLOPT_OUT_OF_MEMORY) lf_out_of_memory();

    nlopt_destroy(optimiser);
    return self.call;
}

static void search_all(const lf_subject *subject, lf_hazard_search *found, lf_progress progress) {
    size_t done = 0;
    lf_progress_update(progress, "searching the hazards", done, LF_SEARCH_FAMILIES);
#pragma omp parallel for schedule(dynamic)
    for (int family = 0; family < LF_SEARCH_FAMILIES; family++) {
        found->calls[family] = search_family(subject, family);
#pragma omp critical(progress)
        lf_progress_update(progress, "searching the hazards", ++done, LF_SEARCH_FAMILIES);
    }
    found->is_done = true;
}

static json_t *clearance_json(double clearance) { return lf_json_number(clearance < no_interest ? clearance : NAN); }

json_t *lf_add_closest_calls(const lf_subject *subject, lf_suite_result *result, lf_progress progress) {
    lf_hazard_search *found = subject->search;
    if (!found->is_done) search_all(subject, found, progress);

    json_t *findings = json_array();
    for (const lf_closest_call *call = found->calls; call < found->calls + LF_SEARCH_FAMILIES; call++) {
        const size_t number = lf_add_driven_case(result, &call->given, &call->outcome);
        json_array_append_new(findings,
                              json_pack("{s:s, s:I, s:o, s:o, s:b, s:I}", "kind", call->given.kind->name, "drives",
                                        (json_int_t)call->drives, "least_at_starts",
                                        clearance_json(call->least_at_starts), "least_clearance",
                                        clearance_json(fmax(closeness(&call->outcome), 0)), "avoidable_collision",
                                        call->outcome.collision == LF_AT_FAULT, "case", (json_int_t)number));
    }
    return findings;
}

void lf_report_search(const json_t *findings, lf_text *page) {
    lf_page_paragraph(page,
                      "NLopt varied each hazard's speeds, gap, severity and timing, and the delay and lag within "
                      "their stated ranges. Unavoidable collisions are left out. A search can miss a closer call.");

    lf_page_table(page, "Hazard\tDrives\tLeast clearance at random (m)\tAfter the search (m)\tCase");
    for (size_t i = 0; i < json_array_size(findings); i++) {
        const json_t *finding = json_array_get(findings, i);
        const bool collided = json_is_true(json_object_get(finding, "avoidable_collision"));
        lf_page_row(page, lf_json_get_text(finding, "kind"), "%.0f\t%.2f\t%.2f%s\t%.0f", lf_json_get(finding, "drives"),
                    lf_json_get(finding, "least_at_starts"), lf_json_get(finding, "least_clearance"),
                    collided ? ", an avoidable collision" : "", lf_json_get(finding, "case"));
    }
    lf_page_table_end(page);
}

static size_t closest_of_all(const lf_suite_result *result) {
    size_t closest = 0;
    for (size_t i = 1; i < result->count; i++)
        if (closeness(&result->results[i]) < closeness(&result->results[closest])) closest = i;
    return closest;
}

void lf_write_closest_call(const lf_subject *subject, const lf_suite_result *result, lf_text *table) {
    lf_text_add(table, LF_CLOSEST_CALL_OPENING);
    lf_write_search_script(subject, &result->cases[closest_of_all(result)], table);
}

static void conclude(const lf_subject *subject, lf_suite_result *result, lf_progress progress) {
    json_t *findings = lf_add_closest_calls(subject, result, progress);
    size_t tries = 0;
    for (int family = 0; family < LF_SEARCH_FAMILIES; family++) tries += subject->search->calls[family].drives;

    result->details = json_pack("{s:I, s:I, s:s, s:o}", "tries", (json_int_t)tries, "closest_case",
                                (json_int_t)closest_of_all(result), "script", LF_CLOSEST_CALL_FILE, "search", findings);
}

static void report(const lf_subject *subject, const lf_suite_result *result, lf_text *page) {
    (void)subject;
    lf_report_search(json_object_get(result->details, "search"), page);
    lf_page_paragraph(page,
                      "Of %.0f tries, the closest call is case %.0f. It is the script %s beside this report, which "
                      "--suite own --scenarios replays, exactly so with the same --seed.",
                      lf_json_get(result->details, "tries"), lf_json_get(result->details, "closest_case"),
                      LF_CLOSEST_CALL_FILE);
}

const lf_suite lf_search_suite = {
    .name = "search",
    .description = "A search of each family of hazards for a collision that could be avoided. Its cases are the "
                   "closest calls that it found.",
    .conclude = conclude,
    .report = report,
};
