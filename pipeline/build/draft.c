/* Fills and removes the draft. Its files are only ever replaced by renaming, so it can share them with the result. */
#include "pipeline/build/draft.h"

#include <errno.h>
#include <ftw.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

enum { OPEN_FOLDERS = 8 }; /* at once, while a tree is removed */

/* What a dataset resumes from. The checkpoint comes last, as it vouches for the others. */
static const char *const unfinished_dataset[] = {
    LF_BUILD_DATASET "/." LF_SCENARIOS_FILE ".partial",
    LF_BUILD_DATASET "/." LF_PATHS_FILE ".partial",
    LF_BUILD_DATASET "/" LF_CHECKPOINT_FILE,
};

bool lf_draft_make_folders(const lf_build_job *job, lf_error *error) {
    /* The user may have made the last result private, which its successor then is from its first byte. */
    if (mkdir(job->draft, S_IRWXU) != 0 && errno != EEXIST)
        return LF_FAIL(error, "%s: cannot write: %s. Choose another place with -o.", job->draft, strerror(errno));

    for (size_t i = 0; i < LF_BUILD_FOLDERS; i++) {
        LF_SCOPED char *folder = lf_draft_path(job, lf_build_folders[i]);
        if (!lf_make_folder(folder, error)) return false;
    }
    return true;
}

static void remove_file(const char *folder, const char *name) {
    LF_SCOPED char *path = lf_join_path(folder, name);
    unlink(path);
}

void lf_draft_clear_stage(const lf_build_job *job, lf_build_stage stage) {
    remove_file(job->draft, lf_build_stages[stage].stamp);
    for (const char *const *name = lf_build_stages[stage].files; *name; name++) remove_file(job->draft, *name);
}

/* Afterwards the draft has the file if the result does, and otherwise none. */
static bool inherit_file(const lf_build_job *job, const char *name, lf_error *error) {
    LF_SCOPED char *source = lf_join_path(job->request.folder, name);
    LF_SCOPED char *copy = lf_draft_path(job, name);

    unlink(copy);
    return !lf_exists(source) || lf_link_or_copy(source, copy, error);
}

static bool inherit_stage(const lf_build_job *job, lf_build_stage stage, lf_error *error) {
    const lf_build_stage_facts *facts = &lf_build_stages[stage];
    if (lf_build_is_current(job, job->draft, stage)) return true;

    /* Even a stage that looks out of date is taken, since those before it may write the same files again. */
    LF_SCOPED char *stamp = lf_draft_path(job, facts->stamp);
    if (lf_exists(stamp) && !lf_build_is_current(job, job->request.folder, stage)) return true;

    for (const char *const *name = facts->files; *name; name++)
        if (!inherit_file(job, *name, error)) return false;
    return inherit_file(job, facts->stamp, error);
}

/* Earlier releases solved in the result's own folder. */
static bool take_over_dataset(const lf_build_job *job, lf_error *error) {
    LF_SCOPED char *checkpoint = lf_join_path(job->request.folder, LF_BUILD_DATASET "/" LF_CHECKPOINT_FILE);
    if (!lf_exists(checkpoint)) return true;

    for (size_t i = 0; i < LF_COUNT(unfinished_dataset); i++)
        if (!inherit_file(job, unfinished_dataset[i], error)) return false;
    for (size_t i = LF_COUNT(unfinished_dataset); i > 0; i--)
        remove_file(job->request.folder, unfinished_dataset[i - 1]);
    return true;
}

bool lf_draft_inherit(const lf_build_job *job, lf_error *error) {
    if (!take_over_dataset(job, error) || !inherit_file(job, LF_BUILD_BEHAVIOUR, error)) return false;

    for (lf_build_stage stage = 0; stage < LF_BUILD_STAGES; stage++)
        if (!inherit_stage(job, stage, error)) return false;
    return true;
}

static int remove_entry(const char *path, const struct stat *status, int kind, struct FTW *place) {
    (void)status;
    (void)kind;
    (void)place;
    return remove(path);
}

void lf_draft_remove(const lf_build_job *job) { nftw(job->draft, remove_entry, OPEN_FOLDERS, FTW_DEPTH | FTW_PHYS); }

void lf_draft_remove_if_empty(const lf_build_job *job) {
    for (size_t i = 0; i < LF_BUILD_FOLDERS; i++) {
        LF_SCOPED char *folder = lf_draft_path(job, lf_build_folders[i]);
        rmdir(folder);
    }
    rmdir(job->draft);
}
