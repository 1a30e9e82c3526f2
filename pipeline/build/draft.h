/* The draft: a hidden build folder within the user's, in which the stages work. The last result is left alone until
 * the draft is whole, and an interrupted draft is resumed. */
#ifndef LF_BUILD_DRAFT_H
#define LF_BUILD_DRAFT_H
#include "pipeline/build/stamps.h"

bool lf_draft_make_folders(const lf_build_job *job, lf_error *error);
/* Gives the draft the last result's stages, where it has none better. */
bool lf_draft_inherit(const lf_build_job *job, lf_error *error);
/* Removes the stage's stamp and files from the draft, so that none outlasts the run that replaces it. */
void lf_draft_clear_stage(const lf_build_job *job, lf_build_stage stage);

void lf_draft_remove(const lf_build_job *job);
void lf_draft_remove_if_empty(const lf_build_job *job);
#endif
