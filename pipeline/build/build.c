/* Runs a build's stages in turn. */
#include "pipeline/build/build.h"

#include "pipeline/build/draft.h"
#include "pipeline/build/front.h"
#include "pipeline/build/inputs.h"
#include "pipeline/build/ownership.h"
#include "pipeline/build/plan.h"
#include "pipeline/build/publish.h"
#include "pipeline/build/recipe.h"
#include "pipeline/build/stages.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

/* Until the descriptor is closed, or the process ends. -1 on failure. */
static int lock_folder(const char *folder, lf_error *error) {
    if (!lf_make_folder(folder, error)) return -1;

    LF_SCOPED char *path = lf_join_path(folder, LF_BUILD_LOCK);
    const int lock = open(path, O_RDWR | O_CREAT | O_NOFOLLOW | O_CLOEXEC, DEFFILEMODE);
    if (lock < 0) {
        lf_set_error(error, "%s: cannot write: %s. Choose another place with -o.", path, strerror(errno));
        return -1;
    }
    if (flock(lock, LOCK_EX | LOCK_NB) == 0 || errno != EWOULDBLOCK) return lock;

    close(lock);
    lf_set_error(error, "%s: another laneforge build is writing here. Wait for it, or choose another place with -o.",
                 folder);
    return -1;
}

typedef struct {
    lf_build_job *job;
    unsigned due; /* a bit for each stage that was announced */
    unsigned ran; /* likewise, for each that did run */
} build_run;

/* Says so if the stage is to run. It need not, if the stages before it wrote the same files again. */
static bool begin_stage(build_run *run, lf_build_stage stage) {
    if (!(run->due & (1U << stage))) return false;

    const bool current = lf_build_is_current(run->job, run->job->draft, stage);
    lf_tell(&run->job->request.listener, "[%d/%d] %s%s\n", stage + 1, LF_BUILD_STAGES, lf_build_stages[stage].name,
            current ? " is still up to date" : "");
    if (current) return false;

    lf_draft_clear_stage(run->job, stage);
    run->ran |= 1U << stage;
    return true;
}

static bool run_stages(build_run *run, lf_error *error) {
    lf_build_job *job = run->job;
    if (begin_stage(run, LF_BUILD_FIT_STAGE))
        if (!lf_build_fit(job, error) || !lf_build_stamp(job, LF_BUILD_FIT_STAGE, error)) return false;
    if (begin_stage(run, LF_BUILD_DATASET_STAGE))
        if (!lf_build_dataset(job, error) || !lf_build_stamp(job, LF_BUILD_DATASET_STAGE, error)) return false;

    unsigned parts = 0;
    if (begin_stage(run, LF_BUILD_CLASSIFIER_STAGE)) parts |= LF_PART(LF_CLASSIFIER);
    if (begin_stage(run, LF_BUILD_POLICY_STAGE)) parts |= LF_PART(LF_POLICY);
    if (parts && !lf_build_model(job, parts, error)) return false;

    if (!begin_stage(run, LF_BUILD_ASSESSMENT_STAGE)) return true;
    return lf_build_assessment(job, error) && lf_build_stamp(job, LF_BUILD_ASSESSMENT_STAGE, error);
}

static bool finish(build_run *run, lf_build_outcome *outcome, lf_error *error) {
    const lf_build_job *job = run->job;
    if (!lf_build_outcome_read(job, job->draft, outcome, error)) return false;

    if (begin_stage(run, LF_BUILD_HEADER_STAGE))
        if (!lf_build_write_front(job, outcome, error) || !lf_build_stamp(job, LF_BUILD_HEADER_STAGE, error))
            return false;

    outcome->made = run->ran;
    outcome->published = lf_build_publish(job, error);
    return outcome->published;
}

static bool is_up_to_date(const lf_build_job *job) {
    for (lf_build_stage stage = 0; stage < LF_BUILD_STAGES; stage++)
        if (!lf_build_is_current(job, job->request.folder, stage)) return false;
    return true;
}

static bool build(lf_build_job *job, lf_build_outcome *outcome, lf_error *error) {
    if (!lf_build_resume_publishing(job, error)) return false;
    if (!lf_draft_make_folders(job, error) || !lf_build_shape_scenarios(job, error)) return false;

    if (is_up_to_date(job)) {
        lf_build_announce(job, job->request.folder);
        return lf_build_outcome_read(job, job->request.folder, outcome, error);
    }

    if (!lf_draft_inherit(job, error) || !lf_build_check_writable(job, error)) return false;
    build_run run = {.job = job, .due = lf_build_announce(job, job->draft)};
    return run_stages(&run, error) && finish(&run, outcome, error);
}

static bool lock_and_build(lf_build_job *job, lf_build_outcome *outcome, lf_error *error) {
    const int lock = lock_folder(job->request.folder, error);
    if (lock < 0) return false;

    const bool built = build(job, outcome, error);
    lf_outputs_close(&job->like_table);
    lf_draft_remove_if_empty(job);
    close(lock);
    return built;
}

bool lf_build(const lf_build_request *request, lf_build_outcome *outcome, lf_error *error) {
    if (!lf_build_check_ownership(request->folder, error)) return false;

    LF_SCOPED char *draft = lf_join_path(request->folder, LF_BUILD_DRAFT);
    lf_build_job job = {.request = *request, .draft = draft};
    lf_build_choose_sizes(&job);

    const bool built = lf_build_read_inputs(&job, error) && lock_and_build(&job, outcome, error);
    lf_build_free_inputs(&job);
    return built;
}
