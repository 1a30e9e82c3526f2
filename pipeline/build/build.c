/* Runs a build's stages in turn. */
#include "pipeline/build/build.h"

#include "pipeline/build/front.h"
#include "pipeline/build/inputs.h"
#include "pipeline/build/plan.h"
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

static bool make_folders(const lf_build_job *job, lf_error *error) {
    static const char *const names[] = {LF_BUILD_FIT, LF_BUILD_DATASET, LF_BUILD_MODEL, LF_BUILD_ASSESSMENT};
    for (size_t i = 0; i < LF_COUNT(names); i++) {
        LF_SCOPED char *folder = lf_build_path(job, names[i]);
        if (!lf_make_folder(folder, error)) return false;
    }
    return true;
}

typedef struct {
    lf_build_job *job;
    unsigned due; /* a bit for each stage that was announced */
    unsigned ran; /* likewise, for each that did run */
} build_run;

/* Says so if the stage is to run. It need not, if the stages before it wrote the same files again. */
static bool begin_stage(build_run *run, lf_build_stage stage) {
    if (!(run->due & (1U << stage))) return false;

    const bool current = lf_build_is_current(run->job, stage);
    lf_tell(&run->job->request.listener, "[%d/%d] %s%s\n", stage + 1, LF_BUILD_STAGES, lf_build_stages[stage].name,
            current ? " is still up to date" : "");
    if (!current) run->ran |= 1U << stage;
    return !current;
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
    if (!lf_build_outcome_read(run->job, outcome, error)) return false;

    if (begin_stage(run, LF_BUILD_HEADER_STAGE))
        if (!lf_build_write_front(run->job, outcome, error) || !lf_build_stamp(run->job, LF_BUILD_HEADER_STAGE, error))
            return false;

    outcome->made = run->ran;
    return true;
}

static bool build(lf_build_job *job, lf_build_outcome *outcome, lf_error *error) {
    if (!make_folders(job, error) || !lf_build_shape_scenarios(job, error)) return false;

    build_run run = {.job = job, .due = lf_build_announce(job)};
    if (run.due && !lf_build_withdraw_front(job, error)) return false;
    return run_stages(&run, error) && finish(&run, outcome, error);
}

bool lf_build(const lf_build_request *request, lf_build_outcome *outcome, lf_error *error) {
    lf_build_job job = {.request = *request};
    lf_build_choose_sizes(&job);

    const int lock = lf_build_read_inputs(&job, error) ? lock_folder(request->folder, error) : -1;
    const bool built = lock >= 0 && build(&job, outcome, error);

    lf_build_free_inputs(&job);
    if (lock >= 0) close(lock);
    return built;
}
