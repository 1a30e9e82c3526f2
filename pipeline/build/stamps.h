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

enum { LF_BUILD_MOST_FILES = 5 }; /* that one stage writes */

typedef struct {
    const char *name;
    const char *files[LF_BUILD_MOST_FILES + 1]; /* that it may write; NULL ends them */
    unsigned reads; /* a bit for each stage whose files it uses */
} lf_build_stage_facts;

extern const lf_build_stage_facts lf_build_stages[LF_BUILD_STAGES];

/* Whether the stage's inputs and files are as they were when it last finished. */
bool lf_build_is_current(const lf_build_job *job, lf_build_stage stage);
bool lf_build_stamp(const lf_build_job *job, lf_build_stage stage, lf_error *error);
#endif
