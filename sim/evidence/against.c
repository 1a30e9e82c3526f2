/* Pairs two models' results case by case. Each difference is the new model's figure less the older one's. */
#include "sim/evidence/against.h"

#include "core/base/memory.h"
#include "core/math/statistics.h"
#include "core/report/page.h"

/* The checks' worst values follow these. */
enum { FAILED, MEAN_SPEED, LANE_CHANGES, CLEARANCE, WAIVED_TIME, OWN_FIGURES, FIGURES = OWN_FIGURES + LF_CHECKS };
static const char *const figure_names[OWN_FIGURES] = {[FAILED] = "failed",
                                                      [MEAN_SPEED] = "mean_speed",
                                                      [LANE_CHANGES] = "lane_changes",
                                                      [CLEARANCE] = "clearance",
                                                      [WAIVED_TIME] = "waived_time"};

typedef struct {
    double *differences[FIGURES]; /* only where both models have the figure */
    size_t counts[FIGURES];
    size_t cases;
    size_t differing;
    json_t *newly_failing;
    json_t *newly_passing;
} pairs;

static double figure_of(const lf_case_result *result, int figure) {
    const double own[OWN_FIGURES] = {[FAILED] = result->failed != 0,
                                     [MEAN_SPEED] = result->mean_speed,
                                     [LANE_CHANGES] = result->lane_changes,
                                     [CLEARANCE] = result->clearance,
                                     [WAIVED_TIME] = result->waived_time};
    return figure < OWN_FIGURES ? own[figure] : result->worst[figure - OWN_FIGURES];
}

static void add_pair(pairs *paired, lf_case_id id, const lf_case_result *newer, const lf_case_result *older) {
    bool differs = false;
    for (int figure = 0; figure < FIGURES; figure++) {
        const double now = figure_of(newer, figure);
        const double before = figure_of(older, figure);
        if (isfinite(now - before)) LF_APPEND(paired->differences[figure], paired->counts[figure], now - before);
        if (now != before && !(isnan(now) && isnan(before))) differs = true;
    }

    paired->cases++;
    paired->differing += differs;
    if (newer->failed && !older->failed) json_array_append_new(paired->newly_failing, lf_case_name_json(id));
    if (older->failed && !newer->failed) json_array_append_new(paired->newly_passing, lf_case_name_json(id));
}

static json_t *differences_json(const lf_subject *subject, const pairs *paired) {
    json_t *differences = json_object();
    for (int figure = 0; figure < FIGURES; figure++) {
        if (paired->counts[figure] == 0) continue;

        const lf_estimate mean = lf_mean_estimate(paired->differences[figure], paired->counts[figure]);
        const char *name = figure < OWN_FIGURES ? figure_names[figure]
                                                : lf_check_of(subject, (lf_check_id)(figure - OWN_FIGURES)).name;
        json_object_set_new(differences, name,
                            json_pack("{s:o, s:o, s:o, s:I}", "mean", lf_json_number(mean.value), "low",
                                      lf_json_number(mean.low), "high", lf_json_number(mean.high), "cases",
                                      (json_int_t)paired->counts[figure]));
    }
    return differences;
}

json_t *lf_compare_against(const lf_subject *subject, const lf_assessment *assessment, const lf_model *older,
                           const char *older_path, lf_progress progress) {
    lf_subject other = *subject;
    other.model = older;
    pairs paired = {.newly_failing = json_array(), .newly_passing = json_array()};

    for (lf_suite_id id = 0; id < LF_SUITES; id++) {
        const lf_suite_result *suite = &assessment->suites[id];
        LF_SCOPED lf_case_result *results = lf_alloc(suite->count, sizeof *results);
        lf_drive_cases(&other, suite->cases, suite->count, results);
        lf_progress_update(progress, "the other model's suites", id + 1, LF_SUITES);

        for (size_t i = 0; i < suite->count; i++)
            if (!suite->cases[i].is_beyond_stated)
                add_pair(&paired, (lf_case_id){.suite = id, .number = i}, &suite->results[i], &results[i]);
    }

    json_t *against = json_pack("{s:o, s:I, s:I, s:o, s:o, s:o}", "model", lf_json_text(older_path), "cases",
                                (json_int_t)paired.cases, "cases_differing", (json_int_t)paired.differing,
                                "newly_failing", paired.newly_failing, "newly_passing", paired.newly_passing,
                                "differences", differences_json(subject, &paired));
    for (int figure = 0; figure < FIGURES; figure++) free(paired.differences[figure]);
    return against;
}

char *lf_sum_up_against(const json_t *against) {
    const char *model = lf_json_get_text(against, "model");
    const double cases = lf_json_get(against, "cases");
    const double differing = lf_json_get(against, "cases_differing");
    if (differing == 0) return lf_format("Against %s: no difference in any of %.0f cases.", model, cases);

    return lf_format("Against %s: %.0f of %.0f cases differ; %zu newly fail, and %zu newly pass.", model, differing,
                     cases, json_array_size(json_object_get(against, "newly_failing")),
                     json_array_size(json_object_get(against, "newly_passing")));
}

static void list_cases(const char *label, const json_t *names, lf_text *page) {
    if (json_array_size(names) == 0) return;

    lf_text_printf(page, "<p><b>%s:</b>", label);
    for (size_t i = 0; i < json_array_size(names); i++)
        lf_text_printf(page, " %s", json_string_value(json_array_get(names, i)));
    lf_text_add(page, "</p>");
}

void lf_report_against(const json_t *against, lf_text *page) {
    LF_SCOPED char *sentence = lf_sum_up_against(against);
    lf_page_heading(page, "Against another model");
    lf_page_paragraph(page, "%s", sentence);
    if (lf_json_get(against, "cases_differing") == 0) return;

    list_cases("Newly failing", json_object_get(against, "newly_failing"), page);
    list_cases("Newly passing", json_object_get(against, "newly_passing"), page);

    lf_page_table(page, "Figure\tMean difference\t95% interval, from\tTo\tCases");
    const char *name;
    const json_t *entry;
    json_object_foreach(json_object_get(against, "differences"), name, entry)
        lf_page_row(page, name, "%+.4g\t%+.4g\t%+.4g\t%.0f", lf_json_get(entry, "mean"), lf_json_get(entry, "low"),
                    lf_json_get(entry, "high"), lf_json_get(entry, "cases"));
    lf_page_table_end(page);
    lf_page_note(page, "Each is this model's figure less the other's, over the cases in which both have it. A "
                       "search's cases were sought against this model, so they favour the other.");
}
