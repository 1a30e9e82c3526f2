/* A build's stages, and the stamps that show which are up to date. */
#ifndef LF_CLI_BUILD_STAMPS_H
#define LF_CLI_BUILD_STAMPS_H
#include "pipeline/build/job.h"

typedef enum {
    BUILD_FIT_STAGE,
    BUILD_DATASET_STAGE,
    BUILD_CLASSIFIER_STAGE,
    BUILD_POLICY_STAGE,
    BUILD_ASSESSMENT_STAGE,
    BUILD_HEADER_STAGE,
    BUILD_STAGES
} build_stage;

enum { BUILD_MOST_FILES = 5 }; /* that one stage writes */

typedef struct {
    const char *name;
    const char *files[BUILD_MOST_FILES + 1]; /* that it may write; NULL ends them */
    unsigned reads; /* a bit for each stage whose files it uses */
} build_stage_facts;

extern const build_stage_facts build_stages[BUILD_STAGES];

/* Whether the stage's inputs and files are as they were when it last finished. */
bool build_is_current(const build_job *job, build_stage stage);
bool build_stamp(const build_job *job, build_stage stage, lf_error *error);
#endif
