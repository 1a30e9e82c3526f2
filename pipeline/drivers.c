/* Reads the drivers of --idm, and says how far they can be trusted. */
#include "pipeline/drivers.h"

bool lf_read_drivers(const char *path, bool as_fitted, const lf_listener *listener, lf_population *drivers,
                     lf_error *error) {
    if (!lf_population_read(path, as_fitted ? LF_AS_FITTED : LF_PLAUSIBLE_DRIVERS, drivers, error)) return false;

    lf_warnings warnings = {0};
    lf_warn_of_drivers(path, drivers, &warnings);
    lf_tell_warnings(listener, &warnings);
    lf_warnings_free(&warnings);
    return true;
}

const char *lf_driver_origin(const char *path, const lf_population *drivers) {
    if (!path) return "textbook values";
    return drivers->adjusted ? "the fit, within plausible values" : "the fit";
}

lf_driver lf_follow_as_typical(lf_trained *model, const char *path, const lf_population *drivers) {
    lf_driver fallback = drivers->typical;
    if (!path) fallback.idm = lf_idm_scaled(fallback.idm, model->settings.scale);

    lf_trained_set_fallback(model, &fallback.idm);
    return fallback;
}
