/* A build's stages, and the stamps that show which are up to date. */
#ifndef LF_BUILD_STAMPS_H
#define LF_BUILD_STAMPS_H
#include "pipeline/build/job.h"

typedef enum {
    LF_BUILD_FIT_STAGE,
    LF_BUILD_DATASET_STAGE,
    LF_BUILD_CLASSIFIER_STAGE,
    LF_BUILD_POLICY_STAGE,
    LF_BUILD_ASSESSMENT_STAGE,
    LF_BUILD_HEADER_STAGE,
    LF_BUILD_STAGES
} lf_build_stage;

#define LF_STAMP_FORMAT "laneforge stamp"
#define LF_STAMP_OPENING "{\n \"format\": \"" LF_STAMP_FORMAT "\""

enum { LF_BUILD_FOLDERS = 4 };
extern const char *const lf_build_folders[LF_BUILD_FOLDERS];

enum { LF_BUILD_MOST_FILES = 5 }; /* that one stage writes */

typedef struct {
    const char *name;
    const char *stamp; /* its file */
    const char *files[LF_BUILD_MOST_FILES + 1]; /* that it may write; NULL ends them */
    unsigned reads; /* a bit for each stage whose files it uses */
} lf_build_stage_facts;

extern const lf_build_stage_facts lf_build_stages[LF_BUILD_STAGES];

/* Whether the stage's inputs and files, in the result's folder or the draft's, are as they were when it finished. */
bool lf_build_is_current(const lf_build_job *job, const char *folder, lf_build_stage stage);
/* Records a stage of the draft as finished. */
bool lf_build_stamp(const lf_build_job *job, lf_build_stage stage, lf_error *error);

typedef enum { LF_NOT_STAMPED, LF_CHANGED_SINCE, LF_AS_STAMPED } lf_stamp_match;

/* Compares the file at `path` with what the stage's stamp in `folder` says that it wrote as `name`. */
lf_stamp_match lf_build_match_stamp(const char *folder, lf_build_stage stage, const char *name, const char *path);
#endif
