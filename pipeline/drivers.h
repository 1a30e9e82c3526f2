/* Driving with a calibration. */
#ifndef LF_PIPELINE_DRIVERS_H
#define LF_PIPELINE_DRIVERS_H
#include "core/following/idm_file.h"
#include "learn/model/model.h"
#include "pipeline/listener.h"

/* `path` may be NULL. Warns if the typical driver is not the fit, or is not wholly measured. */
bool lf_read_drivers(const char *path, bool as_fitted, const lf_listener *listener, lf_population *drivers,
                     lf_error *error);
/* Where the typical driver comes from, in words. */
const char *lf_driver_origin(const char *path, const lf_population *drivers);
/* Makes the model follow as the typical driver, or without a path as a textbook one of its scale. Returns that one. */
lf_driver lf_follow_as_typical(lf_trained *model, const char *path, const lf_population *drivers);
#endif
