/* States what was assessed, under which conditions, and what was not. */
#include "sim/evidence/scope.h"

#include "core/base/locales.h"
#include "core/base/memory.h"
#include "core/report/page.h"
#include "miqp/problem/settings.h"
#include "sim/assess/judge.h"
#include "sim/evidence/tally.h"

static const char *const limits[] = {
    "A real vehicle. The chassis is a kinematic bicycle with lagging actuators: no tyre slip, load, trailer, wind or "
    "slippery road. Only the suite “chassis” has camber, grade and actuators that give more or less than asked.",
    "Real perception. Objects come with random noise, short dropouts, a range and a delay, but lane markings are never "
    "lost. A vehicle is hidden or false only where a case says so.",
    "Other roads and road users: junctions, ramps, lanes that end, road works, oncoming traffic, pedestrians and "
    "cyclists.",
    "The exported header on your processor. This ran the same pilot inside laneforge; export --self-test checks a "
    "target.",
    "Anything between or beyond the cases. They are a sample, and another --seed draws others.",
    "Compliance. The rules are after UN R79, UN R157 and ISO 15622, as others quote them. This is no certification.",
};

void lf_add_introduction(const lf_subject *subject, lf_text *page) {
    const lf_ego *vehicle = &subject->vehicle;
    lf_page_paragraph(
        page,
        "The pilot is the driving code that laneforge exports: it follows, holds its lane and changes "
        "lanes. Here it drove a simulated vehicle of %g × %g m with a top speed of %g m/s, through noisy, "
        "delayed sensors and lagging actuators. A case is one such drive, and a suite is a family of "
        "cases. Collisions that were unavoidable, or in which ours was struck, are counted apart.",
        vehicle->length, vehicle->width, vehicle->top_speed);

    if (!lf_has_road_rules(&vehicle->problem))
        lf_page_paragraph(page, "This model was made without the road rules, and is held to them all the same. The "
                                "presets car, truck and shuttle have them.");
    if (vehicle->problem.scale != 1)
        lf_page_paragraph(page,
                          "This is a model at a scale of %g. Cases and checks are enlarged to full size; the settings, "
                          "the driver and the replays' speeds and accelerations are in its own metres.",
                          vehicle->problem.scale);
}

static void add_departures(const lf_miqp_settings *rules, lf_text *page) {
    lf_text_add(page, "<h3>Where these rules depart from the regulations</h3><p>The regulations are known here only as "
                      "others quote them, so there may be more.</p><ul><li>UN R157 keeps a least following distance: "
                      "at 60 km/h, 26.7 m for a car and 40 m for a truck. ");
    if (rules->following_time > 0)
        lf_text_printf(page, "It was checked here, as %g s of travel.", rules->following_time);
    else
        lf_text_add(page, "It was not checked, since following_time is not set.");

    lf_text_add(page, "</li><li>UN R79 has the vehicle reach the line 3 to 5 s after its signal begins. ");
    if (lf_has_signal_timing(rules))
        lf_text_printf(page, "It was checked here, with signal_lead_min = %g and signal_lead_max = %g.",
                       rules->signal_lead_min, rules->signal_lead_max);
    else
        lf_text_add(page, "It was not checked, since signal_lead_min and signal_lead_max are not set.");

    lf_text_add(page, "</li><li>UN R157's rule for cut-ins assumes braking of 6 m/s². A vehicle with weaker brakes is "
                      "judged here by its own.</li></ul>");
}

void lf_add_definitions(const lf_subject *subject, lf_text *page) {
    const lf_miqp_settings *rules = &subject->vehicle.problem;
    lf_page_heading(page, "How cases are judged");
    lf_page_paragraph(page,
                      "Rule 2's critical distance, after UN R79, is %g s × Δv + Δv² / (2 × %g m/s²) + %g s × v, "
                      "where v is our speed and Δv is how much faster the follower is. The least gap is %g m, and "
                      "rule 3's gap ahead is that plus %g s × v.",
                      rules->follower_reaction, rules->follower_braking / rules->scale, rules->follower_headway,
                      rules->min_gap / rules->scale, rules->headway);

    lf_page_paragraph(page, "%s", lf_blame_statement);
    lf_page_paragraph(page, "%s", lf_waiver_statement);
    add_departures(rules, page);
}

static void add_settings(const lf_miqp_settings *problem, lf_text *page) {
    LF_SCOPED_JSON *settings = lf_miqp_settings_json(problem);
    lf_text_add(page, "<p>The model's settings:</p><div style=\"columns:16em;font-size:13px\">");

    const char *name;
    const json_t *value;
    json_object_foreach(settings, name, value) {
        LF_IN_JSON_LOCALE;
        LF_SCOPED char *text = json_dumps(value, JSON_ENCODE_ANY | JSON_REAL_PRECISION(9));
        lf_text_printf(page, "%s = ", name);
        lf_text_markup(page, text ? text : "");
        lf_text_add(page, "<br>");
    }
    lf_text_add(page, "</div>");
}

void lf_add_subject(const lf_evidence *evidence, lf_text *page) {
    const lf_subject *subject = evidence->subject;
    lf_page_heading(page, "What was assessed");
    lf_page_paragraph(page, "The model in %s, with the seed %llu.", evidence->model_path,
                      (unsigned long long)subject->seed);

    lf_page_table(page, "Part of the model\tChecksum (CRC-32)");
    const char *part;
    const json_t *checksum;
    json_object_foreach(evidence->checksums, part, checksum) lf_page_row(page, part, "%s", json_string_value(checksum));
    lf_page_table_end(page);

    const lf_following *driver = &subject->model->following;
    lf_page_paragraph(page,
                      "It follows as an IDM driver with s0 = %.4g m, T = %.4g s, a = %.4g m/s², b = %.4g m/s² and "
                      "delta = %.4g (%s%s%s). A header exported with another driver is not what was assessed.",
                      driver->s0, driver->T, driver->a, driver->b, driver->delta, evidence->driver_origin,
                      evidence->idm_path ? ", from " : "", evidence->idm_path ? evidence->idm_path : "");
    add_settings(&subject->vehicle.problem, page);
}

typedef enum { SPEED, DELAY, LAG, LANE_WIDTH, CURVATURE, CONDITIONS } condition;

static void widen_ranges(const lf_case *given, double *least, double *most) {
    const lf_conditions *drawn = &given->conditions;
    const double values[] = {[SPEED] = given->speed,
                             [DELAY] = drawn->delay,
                             [LAG] = drawn->lag,
                             [LANE_WIDTH] = drawn->lane_width,
                             [CURVATURE] = fabs(drawn->curvature)};
    for (condition i = 0; i < CONDITIONS; i++) {
        least[i] = fmin(least[i], values[i]);
        most[i] = fmax(most[i], values[i]);
    }
}

void lf_add_conditions(const lf_assessment *assessment, lf_text *page) {
    static const char *const names[] = {[SPEED] = "Speed at the start (m/s)",
                                        [DELAY] = "Delay of the sensors (s)",
                                        [LAG] = "Lag of the actuators (s)",
                                        [LANE_WIDTH] = "Lane width (m)",
                                        [CURVATURE] = "Curvature of the road (1/m)"};
    double least[CONDITIONS] = {NAN, NAN, NAN, NAN, NAN};
    double most[CONDITIONS] = {NAN, NAN, NAN, NAN, NAN};
    for (lf_suite_id id = 0; id < LF_SUITES; id++) {
        const lf_suite_result *suite = &assessment->suites[id];
        if (!lf_was_run(assessment, id) || lf_suites[id]->seeks_failure) continue;

        for (size_t i = 0; i < suite->count; i++) widen_ranges(&suite->cases[i], least, most);
    }
    if (isnan(least[DELAY])) return;

    lf_page_table(page, "The stated conditions, as the cases covered them\tFrom\tTo");
    for (condition i = 0; i < CONDITIONS; i++) lf_page_row(page, names[i], "%.3g\t%.3g", least[i], most[i]);
    lf_page_table_end(page);
}

void lf_add_untested(const lf_assessment *assessment, lf_text *page) {
    lf_page_heading(page, "What was not tested");
    lf_text_add(page, "<ul>");
    for (lf_suite_id id = 0; id < LF_SUITES; id++) {
        if (lf_was_run(assessment, id)) continue;

        lf_text_printf(page, "<li><b>The suite “%s” was not run.</b> ", lf_suite_names[id]);
        lf_text_markup(page, lf_suites[id]->description);
        if (id == LF_RECORDED_SUITE) lf_text_add(page, " It needs --recordings of a road that suits the vehicle.");
        if (id == LF_OWN_SUITE) lf_text_add(page, " It needs --scenarios.");
        lf_text_add(page, "</li>");
    }

    for (size_t i = 0; i < LF_COUNT(limits); i++) lf_text_printf(page, "<li>%s</li>", limits[i]);
    lf_text_add(page, "</ul>");
}
