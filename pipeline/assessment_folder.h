/* Whether `assess` may write where it is told to. These write nothing, and are called before any driving. */
#ifndef LF_PIPELINE_ASSESSMENT_FOLDER_H
#define LF_PIPELINE_ASSESSMENT_FOLDER_H
#include "sim/evidence/tally.h"

/* Fails for a build's folders, and if a file that laneforge did not write would be replaced. */
bool lf_check_assessment_folder(const char *folder, bool report, lf_error *error);
/* A repeated case has a folder of its own inside `folder`, which may therefore be a build's assessment. */
bool lf_check_case_folder(const char *folder, lf_case_id id, bool report, lf_error *error);
#endif
