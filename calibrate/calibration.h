/* Fits every episode of some logs, and all of them pooled. */
#ifndef LF_CALIBRATION_H
#define LF_CALIBRATION_H
#include "calibrate/fit/fit.h"

typedef enum { LF_NO_VALIDATION, LF_HOLD_OUT_EPISODES, LF_HOLD_OUT_TIME, LF_VALIDATIONS } lf_validation_kind;
extern const char *const lf_validation_names[LF_VALIDATIONS];

/* Gap RMSE in m, on the samples that were fitted and on those that were not. */
typedef struct {
    double fitted, held_out;
} lf_validation;

typedef struct {
    const lf_logs *logs; /* borrowed */
    lf_fit_settings settings;
    lf_fit pooled, *fits; /* a fit per episode */
    lf_validation_kind validation_kind;
    lf_validation pooled_validation, *validations; /* per episode, when holding out time */
    lf_warnings warnings; /* the logs' and the fits' */
} lf_calibration;

bool lf_calibrate(const lf_logs *logs, const lf_fit_settings *settings, lf_validation_kind validation,
                  lf_progress progress, lf_calibration *result, lf_error *error);
void lf_calibration_free(lf_calibration *calibration);
/* One parameter of each episode's fit; the caller frees it. */
double *lf_calibration_values(const lf_calibration *calibration, lf_idm_parameter parameter);
#endif
