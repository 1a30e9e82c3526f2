/* What the suites `own` and `search` share, so that a script which one finds is driven alike by the other. */
#ifndef LF_OWN_H
#define LF_OWN_H
#include "sim/assess/drive.h"

/* A script is driven under each of these. The first are the corners of the stated delay, lag and lag that is told. */
enum { LF_CONDITION_CORNERS = 8, LF_SCRIPT_CONDITIONS = 24 };

/* Its conditions and noise depend only on the seed and on `condition`. */
lf_case lf_script_case(const lf_subject *subject, const lf_case_kind *kind, size_t condition);
/* The straight road for a script whose leftmost lane is that one. */
lf_road lf_script_road(const lf_ego *vehicle, int top_lane);
/* For `stage`. */
void lf_stage_script(lf_drive *drive, const lf_script *script);

/* Reads a user's script, and checks that the vehicle can drive it. Free it even after a failure. */
bool lf_read_own_script(const char *path, const lf_ego *vehicle, lf_script *script, lf_warnings *warnings,
                        lf_error *error);
#endif
