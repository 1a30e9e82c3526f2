/* The guard alone, behind a host's own planner. */
#include "api/guest.h"
#include "api/job.h"
#include "api/live_input.h"
#include "core/base/memory.h"
#include "miqp/problem/settings.h"
#include "runtime/guard.h"

enum { NO_PRESET = -1 };

struct lf_live_guard {
    lf_guard guard;
};

/* As `export --guard-only` chooses them. */
static bool choose_limits(const lf_loaded_model *model, int preset, const char *config, lf_limits *limits,
                          lf_error *error) {
    if (model && (preset != NO_PRESET || config))
        return LF_FAIL(error, "the model and the option '%s' both give the guard its limits. Leave one of them out.",
                       config ? "config" : "preset");
    if (model) {
        *limits = model->trained.online.limits;
        return true;
    }

    lf_miqp_settings settings;
    if (!lf_miqp_settings_load(preset == NO_PRESET ? LF_PRESET_CAR : (lf_preset)preset, config, &settings, error))
        return false;

    *limits = lf_limits_of(&settings);
    return true;
}

static bool start(lf_guard *guard, const lf_loaded_model *model, const char *text, lf_error *error) {
    lf_live_settings settings = lf_live_settings_unset();
    int preset = NO_PRESET;
    const char *config = NULL;
    const lf_option options[] = {
        LF_LIVE_OPTIONS(&settings),
        {"preset", .choice = &preset, .choices = lf_preset_names, .max = LF_PRESETS},
        {"config", .text = &config},
    };
    LF_SCOPED_JSON *given = lf_options_parse(text, error);
    if (!given || !lf_options_read(given, options, LF_COUNT(options), error)) return false;

    lf_model untrained = {0};
    if (!choose_limits(model, preset, config, &untrained.limits, error)) return false;

    lf_guard_init(guard, &untrained);
    guard->delay = (float)settings.delay;
    guard->lag = (float)settings.lag;
    if (!isnan(settings.max_braking)) guard->max_braking = (float)settings.max_braking;
    if (!isnan(settings.sensing_range)) guard->sensing_range = (float)settings.sensing_range;
    return true;
}

lf_live_guard *lf_live_guard_create(const lf_loaded_model *model, const char *options, lf_message *message) {
    LF_GUEST_SCOPE;
    lf_error error;
    lf_live_guard *live = lf_alloc(1, sizeof *live);
    if (start(&live->guard, model, options, &error)) return live;

    free(live);
    lf_guest_refuse(message, &error);
    return NULL;
}

void lf_live_guard_destroy(lf_live_guard *guard) { free(guard); }

bool lf_live_guard_filter(lf_live_guard *guard, const lf_live_input *input, const lf_live_road_ahead *ahead, double a,
                          double omega, double dt, lf_live_guard_command *command, lf_message *message) {
    LF_GUEST_SCOPE;
    lf_error error;
    if (!guard || !input || !command) {
        lf_set_error(&error, "the guard, its input or its command is NULL.");
        return lf_guest_refuse(message, &error);
    }

    LF_SCOPED_CYCLE cycle = {0};
    if (!lf_live_cycle_read(input, ahead, &cycle, &error)) return lf_guest_refuse(message, &error);

    const lf_guard_command safe =
        lf_guard_filter(&guard->guard, &cycle.input, &cycle.ahead, (float)a, (float)omega, (float)dt);

    /* A command that passed comes back as it was given, and not rounded to float. */
    const bool passed = safe.guard == LF_GUARD_PASSED;
    *command = (lf_live_guard_command){
        .a = passed ? a : safe.a,
        .omega = passed ? omega : safe.omega,
        .guard = lf_guard_outcome_text(safe.guard),
        .has_object = safe.has_object,
        .object_id = safe.object_id,
    };
    return true;
}

void lf_live_guard_set_sensing_range(lf_live_guard *guard, double range) {
    LF_GUEST_SCOPE;
    if (guard) guard->guard.sensing_range = (float)range;
}
