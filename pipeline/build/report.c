/* The verdict, and then for each stage a sentence, its key figures and a link to its own report. */
#include "pipeline/build/report.h"

#include "core/report/page.h"
#include "sim/evidence/tally.h"

static const char *const state_names[] = {
    [LF_BUILD_PASSED] = "passed",
    [LF_BUILD_FAILED] = "FAILED",
    [LF_BUILD_INCONCLUSIVE] = "INCONCLUSIVE",
};

static void add_link(lf_text *page, const char *path, const char *words) {
    lf_text_printf(page, "<p><a href=\"%s\">%s</a></p>", path, words);
}

static const char *plural(size_t count) { return count == 1 ? "" : "s"; }

static void add_failures(const lf_build_outcome *outcome, lf_text *page) {
    if (json_array_size(outcome->failures) == 0) return;

    lf_text_add(page, "<ul>");
    size_t index;
    const json_t *failure;
    json_array_foreach(outcome->failures, index, failure) {
        lf_text_add(page, "<li>");
        lf_text_markup(page, lf_json_get_text(failure, "sentence"));
        lf_text_add(page, "<br><code class=\"note\">");
        lf_text_markup(page, lf_json_get_text(failure, "command"));
        lf_text_add(page, "</code></li>");
    }
    lf_text_add(page, "</ul>");
}

static void add_advice(const lf_build_outcome *outcome, lf_text *page) {
    if (outcome->advice.count == 0) return;

    lf_text_add(page, "<p><strong>What to try</strong></p><ul>");
    for (size_t i = 0; i < outcome->advice.count; i++) {
        lf_text_add(page, "<li>");
        lf_text_markup(page, outcome->advice.lines[i]);
        lf_text_add(page, "</li>");
    }
    lf_text_add(page, "</ul>");
}

static void add_verdict(const lf_build_outcome *outcome, lf_text *page) {
    lf_text_printf(page, "<p style=\"max-width:none;padding:.8em 1.2em;border-left:4px solid %s;background:%s\">",
                   outcome->passed ? "#009e73" : "#d55e00", outcome->passed ? "#e6f6f0" : "#fdece3");
    lf_text_printf(page, "<strong style=\"font-size:1.3em\">%s</strong><br>",
                   outcome->passed ? "The planner passed its assessment."
                                   : "The planner FAILED its assessment. Do not put it on a vehicle.");
    lf_text_markup(page, outcome->verdict.data);
    lf_text_add(page, "</p>");

    add_failures(outcome, page);
    add_advice(outcome, page);
    lf_page_warnings(page, &outcome->caveats);
}

static void add_suite(const lf_build_outcome *outcome, int suite, lf_text *page) {
    const lf_build_suite_state state = lf_build_state_of(outcome, suite);
    if (state == LF_BUILD_NOT_RUN) {
        lf_page_row(page, lf_suite_names[suite], "not run\t\t\t\t\t\t");
        return;
    }

    const json_t *result = lf_build_suite_json(outcome, suite);
    const bool seeks_failure = json_is_true(json_object_get(result, "seeks_failure"));
    LF_SCOPED char *label = lf_format("%s%s", lf_suite_names[suite], seeks_failure ? " (seeks failure)" : "");
    lf_page_row(page, label, "%s\t%.0f\t%.0f\t%.0f\t%.0f\t%.0f\t%.0f", state_names[state], lf_json_get(result, "cases"),
                lf_json_get(result, "lane_changes"), lf_json_get(result, "collisions"),
                lf_json_get(result, "unavoidable"), lf_json_get(result, "struck"), lf_json_get(result, "overtaxed"));
}

static void add_assessment(const lf_build_outcome *outcome, lf_text *page) {
    lf_page_heading(page, "How it drove in simulation");
    lf_page_paragraph(page,
                      "The header's pilot drove this vehicle in simulation, with noisy sensors, delay and lag. The "
                      "road rules are after UN R79 and R157, which is no claim of compliance.");

    lf_page_table(page,
                  "Suite\tResult\tCases\tLane changes\tCollisions at fault\tUnavoidable collisions\tStruck by another\t"
                  "Collisions beyond the stated conditions");
    for (int suite = 0; suite < LF_SUITES; suite++) add_suite(outcome, suite, page);
    lf_page_table_end(page);
    lf_page_note(page,
                 "The header is the C file to put on the vehicle, and the pilot its driving code. A case is one "
                 "simulated drive, and a suite a family of cases. A suite that seeks failure makes the conditions "
                 "worse until the pilot fails, to show how much room there is. The drills include cases that no "
                 "driver could master: a collision is unavoidable if a stated reference driver or rule has it too. The "
                 "suite recorded runs only if the logs include a recording of a whole road.");
    add_link(page, LF_BUILD_ASSESSMENT "/" LF_BUILD_REPORT, "Each check, the worst cases, and what was not tested");
    lf_page_paragraph(page, "Run the commands in that report from the build's folder.");
}

static const char *driver_label(const lf_build_outcome *outcome) {
    if (!outcome->fit) return "typical";
    if (outcome->driver_adjusted) return "best plausible fit";
    return outcome->driver_of_population ? "typical of the logs' drivers" : "best fit";
}

static void add_fit(const lf_build_job *job, const lf_build_outcome *outcome, lf_text *page) {
    lf_page_heading(page, "How the pilot follows other vehicles");
    const json_t *details = json_object_get(outcome->fit, "pooled_details");
    if (outcome->fit)
        lf_page_paragraph(page,
                          "The Intelligent Driver Model was fitted to %zu episode%s of following, %.0f samples in all. "
                          "One fit to them all "
                          "reproduces the gap to the vehicle ahead with a typical error (RMSE) of %.3g m. The pilot "
                          "follows with the values below.",
                          job->logs.episode_count, plural(job->logs.episode_count), lf_json_get(details, "samples"),
                          lf_json_get(details, "gap_rmse"));
    else
        lf_page_paragraph(page, "Nothing was calibrated. The pilot follows as a typical driver, with textbook values.");

    const lf_idm *idm = &outcome->driver.idm;
    lf_page_table(page, "Driver\tLeast gap s0 (m)\tHeadway T (s)\tAcceleration a (m/s²)\tBraking b (m/s²)");
    lf_page_row(page, driver_label(outcome), "%.3g\t%.3g\t%.3g\t%.3g", idm->s0, idm->T, idm->a, idm->b);
    lf_page_table_end(page);

    LF_SCOPED_TEXT names = {0};
    lf_list_unmeasured(&outcome->driver, &names);
    if (names.length) lf_page_paragraph(page, "Undetermined by the logs, or chosen by a bound:%s.", names.data);
    if (outcome->fit)
        add_link(page, LF_BUILD_FIT "/" LF_BUILD_REPORT, "How the logs were read, and each episode's fit");
}

static void add_dataset(const lf_build_job *job, const lf_manifest *dataset, lf_text *page) {
    const lf_recipe *recipe = &dataset->recipe;
    lf_page_heading(page, "The lane changes that it learned from");
    lf_page_paragraph(page, "%zu lane changes were drawn from seed %zu and solved, with the %s preset%s.",
                      dataset->count, recipe->seed, lf_preset_names[recipe->preset],
                      job->request.config ? " and your settings" : "");
    if (job->like.count)
        lf_page_paragraph(page, "About %.0f%% of them lie around %zu scenario%s from %zu recording%s.",
                          100 * recipe->like_share, job->like.count, plural(job->like.count), job->recordings.count,
                          plural(job->recordings.count));

    const size_t *labels = dataset->labels;
    lf_page_table(page, "Label\tgood\tbad\tfail\tunconverged");
    lf_page_row(page, "Scenarios", "%zu\t%zu\t%zu\t%zu", labels[LF_CLASS_GOOD], labels[LF_CLASS_BAD],
                labels[LF_CLASS_FAIL], labels[LF_CLASS_NONE]);
    lf_page_table_end(page);
    lf_page_note(page,
                 "Good: the best path is comfortable and ends well. Bad: there is a path, but not such a one. Fail: "
                 "there is none. Unconverged: the solver did not finish.");
    add_link(page, LF_BUILD_DATASET "/" LF_BUILD_REPORT, "The scenarios, and sample paths");
}

static const json_t *held_out(const lf_trained *model, lf_part part, const char *member) {
    return json_object_get(json_object_get(model->records[part], "held_out"), member);
}

static void add_model(const lf_trained *model, lf_text *page) {
    lf_page_heading(page, "How well the model learned them");
    lf_page_paragraph(page,
                      "A classifier learned which changes to begin, and a network how to drive them. These figures "
                      "are from scenarios that training did not see. Recall is the share of those with a label that "
                      "the classifier gave that label.");

    lf_page_table(page, "Label\tRecall (%)\t95% interval");
    for (int label = 0; label < LF_CLASSES; label++) {
        const json_t *recall = json_object_get(held_out(model, LF_CLASSIFIER, "recall"), lf_label_names[label]);
        lf_page_row(page, lf_label_names[label], "%.1f\t%.1f to %.1f", 100 * lf_json_get(recall, "value"),
                    100 * lf_json_get(recall, "low"), 100 * lf_json_get(recall, "high"));
    }
    lf_page_table_end(page);

    const json_t *errors = held_out(model, LF_POLICY, "closed_loop_error");
    lf_page_paragraph(page,
                      "On average the network's path is %.3f m from the optimal one along the road, and %.3f m across.",
                      lf_json_get(errors, "x"), lf_json_get(errors, "y"));
}

static void add_header(const lf_trained *model, uint32_t checksum, lf_text *page) {
    lf_page_heading(page, "The header for the vehicle");
    lf_page_paragraph(page,
                      "This report is of the " LF_BUILD_HEADER " whose CRC-32 is %08x. Its classifier has the checksum "
                      "%08x, and its policy %08x.",
                      checksum, model->seals[LF_CLASSIFIER], model->seals[LF_POLICY]);
    add_link(page, LF_BUILD_HEADER, LF_BUILD_HEADER);
}

static void name_inputs(const lf_build_job *job, lf_text *page) {
    const lf_logs *logs = &job->logs;
    LF_SCOPED_TEXT files = {0};
    lf_text_add(&files, logs->file_count ? logs->files[0].path : "none");
    if (logs->file_count > 1) lf_text_printf(&files, " and %zu more", logs->file_count - 1);

    const lf_miqp_settings *vehicle = &job->recipe.settings;
    lf_page_paragraph(
        page,
        "Vehicle: %g × %g m, from the %s preset%s%s. Logs: %s. Seed: %llu. Model: the folder “" LF_BUILD_MODEL
        "” beside this page.",
        vehicle->car_length, vehicle->car_width, lf_preset_names[job->recipe.preset],
        job->request.config ? " and " : "", job->request.config ? job->request.config : "", files.data,
        (unsigned long long)job->request.seed);
}

void lf_build_report(const lf_build_job *job, const lf_build_outcome *outcome, uint32_t header_checksum,
                     lf_text *page) {
    LF_SCOPED char *title = lf_format("Lane-change planner for a vehicle of %g m, from the %s preset",
                                      job->recipe.settings.car_length, lf_preset_names[job->recipe.preset]);
    lf_page_begin(page, title);

    add_verdict(outcome, page);
    name_inputs(job, page);
    add_assessment(outcome, page);
    add_fit(job, outcome, page);
    add_dataset(job, &outcome->dataset, page);
    add_model(&outcome->model, page);
    add_header(&outcome->model, header_checksum, page);
}
