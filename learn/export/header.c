/* Assembles the exported header: a comment that describes the model, the runtime's source, and the constants.
 * Only numbers from the model's files go into the comment, so no text of theirs can end it. */
#include "core/base/memory.h"
#include "learn/evaluate/scores.h"
#include "learn/export/export.h"
#include "runtime/internal.h"

enum { SETTINGS_WRAP_COLUMN = 80 };

static const char introduction[] =
    "/* A lane-change planner, written by laneforge " LF_VERSION ". SPDX-License-Identifier: MIT-0\n"
    " * C99 or C++. It needs libm, and no heap. Include it from as many source files as you like.\n"
    " *\n"
    " *     lf_pilot pilot;\n"
    " *     lf_pilot_init(&pilot, lf_trained_model());\n"
    " *     lf_pilot_command command = lf_pilot_drive(&pilot, &input, &ahead, dt);  in every cycle\n"
    " *\n"
    " * `ahead` tells of bends and of lanes that end, and may be NULL. Each command has been through the guard, and\n"
    " * command.guard says what that did. To put the guard behind your own planner instead:\n"
    " *\n"
    " *     lf_guard guard;\n"
    " *     lf_guard_init(&guard, lf_trained_model());\n"
    " *     lf_guard_command safe = lf_guard_filter(&guard, &input, &ahead, a, omega, dt);  in every cycle\n"
    " *\n"
    " * Or, to choose the neighbours and track the path yourself:\n"
    " *\n"
    " *     lf_planner planner;\n"
    " *     lf_init(&planner, lf_trained_model());\n"
    " *     lf_reason answer = lf_decide(&planner, &scene, LF_LEFT);  when you want to change lanes\n"
    " *     lf_command command = lf_step(&planner, &scene, 0.1F);     in every cycle\n"
    " *\n";

static const json_t *held_out(const lf_trained *model, int part, const char *member) {
    return json_object_get(json_object_get(model->records[part], "held_out"), member);
}

static void describe_training(const lf_trained *model, lf_text *out) {
    for (int part = LF_CLASSIFIER; part <= LF_POLICY; part++) {
        const json_t *dataset = json_object_get(model->records[part], "dataset");
        lf_text_printf(out, " * %s.json has checksum %08x. ", lf_part_names[part], model->seals[part]);
        lf_text_printf(out, "Trained on %.0f scenarios, with CRC-32 %08x and paths %08x.\n",
                       lf_json_get(dataset, "count"), lf_json_get_checksum(dataset, "scenarios_crc32"),
                       lf_json_get_checksum(dataset, "trajectories_crc32"));
    }
    lf_text_add(out, " *\n");
}

static void describe_accuracy(const lf_trained *model, lf_text *out) {
    lf_text_add(out, " * Accuracy measured on held-out scenarios:\n *   recall");
    const json_t *recalls = held_out(model, LF_CLASSIFIER, "recall");
    for (int label = 0; label < LF_CLASSES; label++) {
        const double recall = lf_json_get(json_object_get(recalls, lf_label_names[label]), "value");
        lf_text_printf(out, "%s %s %.1f%%", label ? "," : ":", lf_label_names[label], 100 * recall);
    }

    const json_t *errors = held_out(model, LF_POLICY, "closed_loop_error");
    lf_text_printf(out, "\n *   closed-loop error: x %.4f m, y %.4f m, v %.4f m/s, theta %.5f rad\n *\n",
                   lf_json_get(errors, "x"), lf_json_get(errors, "y"), lf_json_get(errors, "v"),
                   lf_json_get(errors, "theta"));
}

static void describe_behaviour(const lf_trained *model, lf_text *out) {
    if (!json_object_get(model->records[LF_BEHAVIOUR], "held_out")) return;

    lf_text_printf(out,
                   " * lf_choose_lane proposes when to change. behaviour.json has checksum %08x; on validation\n"
                   " * episodes its mean speed was %.2f m/s, against MOBIL's %.2f.\n *\n",
                   model->seals[LF_BEHAVIOUR], lf_json_get(held_out(model, LF_BEHAVIOUR, "hybrid"), "mean_speed"),
                   lf_json_get(held_out(model, LF_BEHAVIOUR, "mobil"), "mean_speed"));
}

static void describe_neighbour(const lf_model *model, int role, lf_text *out) {
    const float *low = &model->low[LF_FIRST_NEIGHBOUR_RANGE + role * LF_NEIGHBOUR_RANGES];
    const float *high = &model->high[LF_FIRST_NEIGHBOUR_RANGE + role * LF_NEIGHBOUR_RANGES];

    lf_text_printf(out, " *   %s: ", lf_neighbour_names[role]);
    if (low[LF_RANGE_X] > high[LF_RANGE_X]) {
        lf_text_add(out, "must be absent\n");
        return;
    }

    lf_text_printf(out, "x %.1f..%.1f, ", low[LF_RANGE_X], high[LF_RANGE_X]);
    lf_text_printf(out, "v %.1f..%.1f, ", fmaxf(low[LF_RANGE_V], 0), high[LF_RANGE_V]);
    lf_text_printf(out, "a %.1f..%.1f, ", low[LF_RANGE_A], high[LF_RANGE_A]);
    lf_text_printf(out, "v less the ego's %.1f..%.1f; ", low[LF_RANGE_RELATIVE_V], high[LF_RANGE_RELATIVE_V]);
    lf_text_printf(out, "%s be absent\n", model->may_be_absent[role] ? "may" : "may not");
}

static void describe_inputs(const lf_model *model, lf_text *out) {
    lf_text_printf(out, " * Valid input range; anything else is refused. A vehicle beyond %g m counts as absent.\n",
                   lf_model_range(&model->limits));
    lf_text_printf(out, " *   ego: v %.1f..%.1f, |y| <= %g, |v * theta| <= %g\n", fmaxf(model->low[LF_EGO_RANGE], 0),
                   model->high[LF_EGO_RANGE], model->limits.start_offset, model->limits.start_drift);
    for (int role = 0; role < LF_NEIGHBOURS; role++) describe_neighbour(model, role, out);
}

static void describe_fallback(const lf_model *model, const lf_driver *fallback, lf_text *out) {
    const lf_following *idm = &model->following;
    lf_text_printf(out, " *\n * Fallback IDM: s0=%g T=%g a=%g b=%g delta=%g, at the caller's set speed.\n", idm->s0,
                   idm->T, idm->a, idm->b, idm->delta);

    LF_SCOPED_TEXT names = {0};
    lf_list_unmeasured(fallback, &names);
    if (names.length)
        lf_text_printf(out, " * Not measured, but undetermined by the logs or chosen by a bound:%s.\n", names.data);

    lf_text_printf(out,
                   " * A planned change brakes at up to %g m/s^2. Following and escapes brake at up to %g m/s^2,\n"
                   " * unless you set planner.max_braking to what your vehicle can do.\n *\n",
                   -model->limits.a_min, lf_default_braking(&model->limits));
}

static void add_setting_value(const json_t *value, lf_text *out) {
    if (json_is_number(value))
        lf_text_exact(out, json_number_value(value));
    else if (json_is_null(value))
        lf_text_add(out, "none");
    else
        lf_text_add(out, json_is_true(value) ? "yes" : "no");
}

static void describe_settings(const lf_miqp_settings *settings, lf_text *out) {
    LF_SCOPED_JSON *object = lf_miqp_settings_json(settings);
    lf_text_add(out, " * Settings:\n *  ");

    size_t line_start = out->length;
    for (void *at = json_object_iter(object); at; at = json_object_iter_next(object, at)) {
        if (out->length - line_start > SETTINGS_WRAP_COLUMN) {
            lf_text_add(out, "\n *  ");
            line_start = out->length;
        }
        lf_text_printf(out, " %s=", json_object_iter_key(at));
        add_setting_value(json_object_iter_value(at), out);
    }
    lf_text_add(out, "\n *\n");
}

static void define_sizes(const lf_model *model, lf_text *out) {
    const int widest_planning = LF_MAX(model->margins.width, model->policy.width);
    const int widest_choosing = LF_MAX(model->behaviour.width, LF_BEHAVIOUR_INPUTS);

    lf_text_printf(out, "#define LF_WIDEST %d\n", LF_MAX(widest_planning, widest_choosing));
    lf_text_printf(out, "#define LF_HAS_BEHAVIOUR %d /* whether lf_choose_lane has a network */\n",
                   model->behaviour.layers > 0);
}

void lf_export_header(const lf_trained *model, const lf_driver *fallback, const char *prefix, lf_text *header) {
    LF_SCOPED_TEXT source = {0};
    lf_text_add(&source, introduction);
    describe_training(model, &source);
    describe_accuracy(model, &source);
    describe_behaviour(model, &source);
    describe_inputs(&model->online, &source);
    describe_fallback(&model->online, fallback, &source);
    describe_settings(&model->settings, &source);

    lf_add_preamble(&source, LF_PLANNER_HEADER);
    define_sizes(&model->online, &source);
    lf_text_add(&source, lf_guard_source);
    lf_text_add(&source, lf_planner_source);
    lf_add_constants(&source, &model->online);
    lf_text_add(&source, "#endif\n");

    lf_add_source(header, source.data, prefix);
}
