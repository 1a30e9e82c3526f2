/* Tells a build's files from the user's by content, since neither a name nor a format shows who wrote a file. */
#include "pipeline/build/ownership.h"

#include "learn/export/export.h"
#include "pipeline/build/stamps.h"

#include <string.h>

static bool holds(const char *folder, const char *name) {
    LF_SCOPED char *path = lf_join_path(folder, name);
    return lf_exists(path);
}

static bool is_begun(const char *folder) {
    return holds(folder, lf_build_stages[LF_BUILD_FIT_STAGE].stamp) || holds(folder, LF_BUILD_DRAFT) ||
           holds(folder, LF_BUILD_READY);
}

bool lf_is_build_folder(const char *folder) {
    /* A copy may have lost its hidden files. */
    LF_SCOPED char *header = lf_join_path(folder, LF_BUILD_HEADER);
    return is_begun(folder) || (lf_begins_with(header, LF_VERDICT_OPENING) && holds(folder, LF_BUILD_VERDICT));
}

bool lf_belongs_to_build(const char *folder) {
    LF_SCOPED char *place = realpath(folder, NULL);
    if (!place) return false;
    if (lf_is_build_folder(place)) return true;

    LF_SCOPED char *parent = lf_parent_folder(place);
    for (size_t i = 0; i < LF_BUILD_FOLDERS; i++)
        if (strcmp(lf_base_name(place), lf_build_folders[i]) == 0) return lf_is_build_folder(parent);
    return false;
}

static bool check_file(const char *folder, lf_build_stage stage, const char *name, lf_error *error) {
    LF_SCOPED char *path = lf_join_path(folder, name);
    if (!lf_exists(path)) return true;

    const lf_stamp_match match = lf_build_match_stamp(folder, stage, name, path);
    if (match == LF_AS_STAMPED) return true;

    /* A build that was killed while it published has put some of its files in place, but not yet their stamps. */
    LF_SCOPED char *ready = lf_join_path(folder, LF_BUILD_READY);
    if (lf_build_match_stamp(ready, stage, name, path) == LF_AS_STAMPED) return true;

    if (match == LF_CHANGED_SINCE)
        return LF_FAIL(error,
                       "%s: changed since laneforge build wrote it, so it will not be overwritten. Move or delete it "
                       "to have it made again, or choose another place with -o.",
                       path);
    return LF_FAIL(error,
                   "%s: laneforge build did not write this, and will not overwrite it. Move it, or choose another "
                   "place with -o.",
                   path);
}

/* A build that solved in place, as earlier releases did, had first taken its header away. */
static bool check_no_other_run(const char *folder, lf_error *error) {
    if (!holds(folder, LF_BUILD_DATASET "/" LF_CHECKPOINT_FILE)) return true;
    if (holds(folder, lf_build_stages[LF_BUILD_FIT_STAGE].stamp) && !holds(folder, LF_BUILD_HEADER)) return true;

    LF_SCOPED char *dataset = lf_join_path(folder, LF_BUILD_DATASET);
    return LF_FAIL(error, "%s: holds an unfinished run of another command. Move it, or choose another place with -o.",
                   dataset);
}

bool lf_build_check_ownership(const char *folder, lf_error *error) {
    for (lf_build_stage stage = 0; stage < LF_BUILD_STAGES; stage++) {
        const lf_build_stage_facts *facts = &lf_build_stages[stage];
        if (!lf_check_replaceable(folder, facts->stamp, LF_STAMP_OPENING, error)) return false;

        for (const char *const *name = facts->files; *name; name++)
            if (!check_file(folder, stage, *name, error)) return false;
    }
    return check_no_other_run(folder, error);
}
