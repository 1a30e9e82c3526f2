/* What was assessed, and where it came from. */
#ifndef LF_EVIDENCE_H
#define LF_EVIDENCE_H
#include "sim/assess/assessment.h"

/* All is borrowed. */
typedef struct {
    const lf_subject *subject;
    const char *folder; /* that the files go in */

    const char *model_path;
    json_t *checksums; /* of the model's parts, by name */
    const char *config_path; /* of the stricter driving rules; may be NULL */
    const char *idm_path; /* NULL for the textbook driver */
    bool as_fitted;
    const char *driver_origin; /* in words */
    const char *const *recording_arguments; /* files and folders, as they were named */
    size_t recording_argument_count;
    json_t *against; /* the comparison with another model; may be NULL */
} lf_evidence;
#endif
