/* A finished draft is renamed as ready, and stays whole until all of it is in place, so publishing can be repeated.
 * Its files are first copied beside their places under hidden names, which follows the user's links and keeps their
 * permissions. Then the old header goes, the others are renamed, and the new header comes last: no header ever stands
 * beside another's evidence. */
#include "pipeline/build/publish.h"

#include "pipeline/build/draft.h"
#include "pipeline/build/ownership.h"

#include <errno.h>
#include <string.h>
#include <unistd.h>

/* Where earlier releases left the header while they worked. */
static const char withdrawn_header[] = LF_BUILD_HEADER ".previous";

typedef struct {
    char *paths[LF_BUILD_STAGES * LF_BUILD_MOST_FILES];
    size_t count;
} part_list;

bool lf_build_check_writable(const lf_build_job *job, lf_error *error) {
    for (lf_build_stage stage = 0; stage < LF_BUILD_STAGES; stage++) {
        LF_SCOPED_OUTPUTS trial = {0};
        for (const char *const *name = lf_build_stages[stage].files; *name; name++)
            if (!lf_outputs_open(&trial, job->request.folder, *name, error)) return false;
    }
    return true;
}

static bool open_copy(lf_outputs *outputs, const char *ready, const char *folder, const char *name, lf_error *error) {
    LF_SCOPED char *source = lf_join_path(ready, name);
    LF_SCOPED_TEXT content = {0};
    return lf_read_file(source, SIZE_MAX, &content, error) && lf_outputs_add(outputs, folder, name, &content, error);
}

static bool write_part(const char *ready, const char *folder, lf_build_stage stage, const char *name, part_list *parts,
                       lf_error *error) {
    LF_SCOPED char *source = lf_join_path(ready, name);
    LF_SCOPED char *path = lf_join_path(folder, name);
    if (!lf_exists(source) || lf_build_match_stamp(ready, stage, name, path) == LF_AS_STAMPED) return true;

    parts->paths[parts->count++] = lf_copy(path);
    LF_SCOPED_TEXT content = {0};
    return lf_read_file(source, SIZE_MAX, &content, error) && lf_part_write(path, &content, error);
}

static bool write_parts(const char *ready, const char *folder, part_list *parts, lf_error *error) {
    for (lf_build_stage stage = 0; stage < LF_BUILD_STAGES; stage++)
        for (const char *const *name = lf_build_stages[stage].files; *name; name++)
            if (strcmp(*name, LF_BUILD_HEADER) != 0 && !write_part(ready, folder, stage, *name, parts, error))
                return false;
    return true;
}

static bool replace_files(const char *ready, const char *folder, lf_error *error) {
    LF_SCOPED_OUTPUTS header = {0};
    part_list parts = {0};
    const bool replaced = open_copy(&header, ready, folder, LF_BUILD_HEADER, error) &&
                          write_parts(ready, folder, &parts, error) &&
                          lf_outputs_commit_parts(&header, parts.paths, parts.count, error);

    for (size_t i = 0; i < parts.count; i++) {
        if (!replaced) lf_part_discard(parts.paths[i]);
        free(parts.paths[i]);
    }
    return replaced;
}

static void remove_if_stamped(const char *folder, lf_build_stage stage, const char *stamped_name, const char *name) {
    LF_SCOPED char *path = lf_join_path(folder, name);
    LF_SCOPED char *target = lf_follow_links(path);
    if (target && lf_build_match_stamp(folder, stage, stamped_name, path) == LF_AS_STAMPED) unlink(target);
}

/* Files of the last result that this one lacks would pass for its own. The old stamps must still be there. */
static void remove_superseded(const char *ready, const char *folder) {
    for (lf_build_stage stage = 0; stage < LF_BUILD_STAGES; stage++)
        for (const char *const *name = lf_build_stages[stage].files; *name; name++) {
            LF_SCOPED char *successor = lf_join_path(ready, *name);
            if (!lf_exists(successor)) remove_if_stamped(folder, stage, *name, *name);
        }
    remove_if_stamped(folder, LF_BUILD_HEADER_STAGE, LF_BUILD_HEADER, withdrawn_header);
}

static bool replace_stamps(const char *ready, const char *folder, lf_error *error) {
    LF_SCOPED_OUTPUTS stamps = {0};
    for (lf_build_stage stage = 0; stage < LF_BUILD_STAGES; stage++)
        if (!open_copy(&stamps, ready, folder, lf_build_stages[stage].stamp, error)) return false;
    return lf_outputs_commit(&stamps, error);
}

static bool rename_folder(const char *from, const char *to, lf_error *error) {
    if (rename(from, to) == 0) return true;
    return LF_FAIL(error, "%s: cannot rename it to %s: %s. Delete both, and build again.", from, to, strerror(errno));
}

bool lf_build_resume_publishing(const lf_build_job *job, lf_error *error) {
    const char *folder = job->request.folder;
    LF_SCOPED char *ready = lf_join_path(folder, LF_BUILD_READY);
    if (!lf_exists(ready)) return true;

    if (!replace_files(ready, folder, error)) return false;
    remove_superseded(ready, folder);
    if (!replace_stamps(ready, folder, error)) return false;

    /* Half removed, it must not count as ready. */
    if (!rename_folder(ready, job->draft, error)) return false;
    lf_draft_remove(job);
    return true;
}

/* The caller frees it. */
static char *unused_fit_folder(const char *folder) {
    LF_SCOPED char *first = lf_join_path(folder, LF_BUILD_KEPT_FIT);
    char *path = lf_copy(first);
    for (int number = 2; lf_exists(path); number++) {
        free(path);
        path = lf_format("%s-%d", first, number);
    }
    return path;
}

/* A build without logs has no fit to put in the last one's place, and those logs may be gone. */
static bool keep_last_fit(const lf_build_job *job, lf_error *error) {
    const char *folder = job->request.folder;
    LF_SCOPED char *idm = lf_join_path(folder, LF_BUILD_IDM);
    if (lf_build_has_fit(job) || !lf_exists(idm)) return true;

    LF_SCOPED char *kept = unused_fit_folder(folder);
    for (const char *const *name = lf_build_stages[LF_BUILD_FIT_STAGE].files; *name; name++) {
        LF_SCOPED char *source = lf_join_path(folder, *name);
        LF_SCOPED char *copy = lf_join_path(kept, lf_base_name(*name));
        if (lf_exists(source) && !lf_link_or_copy(source, copy, error)) return false;
    }

    lf_tell_warning(&job->request.listener, "this build has no fit, so the earlier one is kept in %s.", kept);
    return true;
}

bool lf_build_publish(const lf_build_job *job, lf_error *error) {
    /* The user may have worked in the folder while the stages ran. */
    if (!lf_build_check_ownership(job->request.folder, error) || !keep_last_fit(job, error)) return false;

    LF_SCOPED char *ready = lf_join_path(job->request.folder, LF_BUILD_READY);
    return rename_folder(job->draft, ready, error) && lf_build_resume_publishing(job, error);
}
