/* Reading, storing and comparing the settings. */
#ifndef LF_MIQP_SETTINGS_H
#define LF_MIQP_SETTINGS_H
#include "core/table/settings.h"
#include "miqp/problem/presets.h"

extern const lf_schema lf_miqp_schema;

/* The settings that a file names; the others, and all if `config` is NULL, are NaN. */
bool lf_miqp_changes_read(const char *config, lf_miqp_settings *changes, lf_error *error);
/* The preset with those changes, and with whatever follows from them. `origin` is for messages. */
bool lf_miqp_settings_change(lf_preset preset, const lf_miqp_settings *changes, const char *origin,
                             lf_miqp_settings *settings, lf_error *error);

/* The same as release 1.0 made of them, when nothing followed and wide_share was 0. */
lf_miqp_settings lf_miqp_settings_unfollowed(lf_preset preset, const lf_miqp_settings *changes);

/* The preset, changed by the file if `config` is not NULL. */
bool lf_miqp_settings_load(lf_preset preset, const char *config, lf_miqp_settings *settings, lf_error *error);

/* Sets a trained model's stricter driving rules. Any other setting in the file must be as trained. */
bool lf_apply_driving_rules(const char *config, lf_miqp_settings *settings, lf_error *error);

json_t *lf_miqp_settings_json(const lf_miqp_settings *settings);
bool lf_miqp_settings_from_json(const json_t *object, const char *origin, lf_miqp_settings *settings, lf_error *error);

/* Fails, naming the setting, unless both give every scenario the same answer. Samplers may differ. */
bool lf_miqp_same_problem(const lf_miqp_settings *first, const char *first_name, const lf_miqp_settings *second,
                          const char *second_name, lf_error *error);
#endif
