/* Loaded models, and the pilot that drives with one. */
#include "api/guest.h"
#include "api/job.h"
#include "api/live_input.h"
#include "core/base/memory.h"
#include "core/following/idm_file.h"
#include "runtime/pilot.h"

struct lf_live_pilot {
    lf_pilot pilot;
};

static bool load(const char *folder, lf_trained *trained, lf_error *error) {
    const unsigned any_other_part = ~0U;
    if (!folder) return LF_FAIL(error, "the folder is NULL. Give the path of a model.");
    return lf_trained_load(folder, LF_PLANNER_PARTS, any_other_part, trained, error);
}

lf_loaded_model *lf_loaded_model_create(const char *folder, lf_message *message) {
    LF_GUEST_SCOPE;
    lf_error error;
    lf_loaded_model *model = lf_alloc(1, sizeof *model);
    if (load(folder, &model->trained, &error)) return model;

    lf_loaded_model_destroy(model);
    lf_guest_refuse(message, &error);
    return NULL;
}

void lf_loaded_model_destroy(lf_loaded_model *model) {
    if (model) lf_trained_free(&model->trained);
    free(model);
}

/* As `export --idm` does. What is plausible on a road says nothing of a scale model. */
static bool follow_like(const char *idm, bool as_fitted, lf_trained *model, lf_warnings *warnings, lf_error *error) {
    const lf_driver_choice choice = as_fitted || model->settings.scale != 1 ? LF_AS_FITTED : LF_PLAUSIBLE_DRIVERS;
    lf_population drivers;
    if (!lf_population_read(idm, choice, &drivers, error)) return false;

    lf_warn_of_drivers(idm, &drivers, warnings);
    lf_trained_set_fallback(model, &drivers.typical.idm);
    lf_population_free(&drivers);
    return true;
}

static bool start(lf_pilot *pilot, const lf_loaded_model *model, const char *text, lf_warnings *warnings,
                  lf_error *error) {
    if (!model) return LF_FAIL(error, "the model is NULL. Load one with lf_loaded_model_create.");

    lf_live_settings settings = lf_live_settings_unset();
    const char *idm = NULL;
    bool as_fitted = false;
    const lf_option options[] = {
        LF_LIVE_OPTIONS(&settings),
        {"idm", .text = &idm},
        {"as_fitted", .flag = &as_fitted},
    };
    LF_SCOPED_JSON *given = lf_options_parse(text, error);
    if (!given || !lf_options_read(given, options, LF_COUNT(options), error)) return false;

    /* A shallow copy, so that the model's other pilots keep their own drivers. */
    lf_trained own = model->trained;
    if (idm && !follow_like(idm, as_fitted, &own, warnings, error)) return false;

    lf_pilot_init(pilot, &own.online);
    pilot->delay = (float)settings.delay;
    pilot->lag = (float)settings.lag;
    if (!isnan(settings.max_braking)) pilot->max_braking = (float)settings.max_braking;
    if (!isnan(settings.sensing_range)) pilot->sensing_range = (float)settings.sensing_range;
    return true;
}

lf_live_pilot *lf_live_pilot_create(const lf_loaded_model *model, const char *options, lf_message *message) {
    LF_GUEST_SCOPE;
    lf_error error;
    lf_warnings warnings = {0};
    lf_live_pilot *live = lf_alloc(1, sizeof *live);
    const bool started = start(&live->pilot, model, options, &warnings, &error);

    LF_SCOPED_TEXT lines = {0};
    for (size_t i = 0; i < warnings.count; i++) lf_text_printf(&lines, "%s\n", warnings.lines[i]);
    lf_warnings_free(&warnings);
    if (started) lf_set_error(&error, "%s", lines.data ? lines.data : "");
    lf_guest_refuse(message, &error); /* or only warn */
    if (started) return live;

    free(live);
    return NULL;
}

void lf_live_pilot_destroy(lf_live_pilot *pilot) { free(pilot); }

static void describe(const lf_pilot *pilot, lf_pilot_command given, lf_live_command *command) {
    *command = (lf_live_command){
        .a = given.a,
        .omega = given.omega,
        .curvature = given.curvature,
        .signal = given.signal,
        .state = lf_pilot_state_text(given.state),
        .reason = lf_pilot_reason_text(given.reason),
        .has_object = given.has_object,
        .object_id = given.object_id,
        .waypoint_count = (size_t)pilot->waypoint_count,
    };

    for (int k = 0; k < pilot->waypoint_count; k++) {
        const lf_waypoint *point = &pilot->path[k];
        const double values[LF_POINT_VALUES] = {point->x, point->y, point->v, point->theta, point->a, point->omega};
        for (int i = 0; i < LF_POINT_VALUES; i++) command->path[k][i] = values[i];
    }
}

bool lf_live_pilot_drive(lf_live_pilot *pilot, const lf_live_input *input, const lf_live_road_ahead *ahead, double dt,
                         lf_live_command *command, const char **guard, lf_message *message) {
    LF_GUEST_SCOPE;
    lf_error error;
    if (!pilot || !input || !command) {
        lf_set_error(&error, "the pilot, its input or its command is NULL.");
        return lf_guest_refuse(message, &error);
    }

    LF_SCOPED_CYCLE cycle = {0};
    if (!lf_live_cycle_read(input, ahead, &cycle, &error)) return lf_guest_refuse(message, &error);

    const lf_pilot_command given = lf_pilot_drive(&pilot->pilot, &cycle.input, &cycle.ahead, (float)dt);
    describe(&pilot->pilot, given, command);
    if (guard) *guard = lf_guard_outcome_text(given.guard);
    return true;
}

bool lf_live_pilot_step(lf_live_pilot *pilot, const lf_live_input *input, double dt, lf_live_command *command,
                        lf_message *message) {
    return lf_live_pilot_drive(pilot, input, NULL, dt, command, NULL, message);
}

void lf_live_pilot_set_sensing_range(lf_live_pilot *pilot, double range) {
    LF_GUEST_SCOPE;
    if (pilot) pilot->pilot.sensing_range = (float)range;
}
