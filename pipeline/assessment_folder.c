/* Keeps an assessment from replacing a user's files, or the evidence that goes with a build's header. */
#include "pipeline/assessment_folder.h"

#include "core/base/memory.h"
#include "core/report/page.h"
#include "learn/export/export.h"
#include "sim/evidence/document.h"
#include "sim/evidence/output.h"

#include <string.h>

/* How each file has begun in every release. */
static const char cases_opening[] = "suite,case,kind,passed,failed_checks,";
static const char ticks_opening[] = "episode,time,";
static const char document_opening[] = "{\n \"format\": \"" LF_ASSESSMENT_FORMAT "\"";

static const char *const stage_folders[] = {"fit", "dataset", "model", "assessment"};

/* A copy may have lost its hidden files. */
static bool is_build(const char *folder) {
    LF_SCOPED char *stamps = lf_join_path(folder, ".stamps/fit.json");
    LF_SCOPED char *header = lf_join_path(folder, "planner.h");
    LF_SCOPED char *verdict = lf_join_path(folder, "assessment/assessment.json");
    return lf_exists(stamps) || (lf_begins_with(header, LF_VERDICT_OPENING) && lf_exists(verdict));
}

static bool is_build_or_stage(const char *folder) {
    LF_SCOPED char *place = realpath(folder, NULL);
    if (!place) return false;
    if (is_build(place)) return true;

    LF_SCOPED char *parent = lf_parent_folder(place);
    for (size_t i = 0; i < LF_COUNT(stage_folders); i++)
        if (strcmp(lf_base_name(place), stage_folders[i]) == 0) return is_build(parent);
    return false;
}

static bool check_not_build(const char *folder, lf_error *error) {
    if (!is_build_or_stage(folder)) return true;
    return LF_FAIL(error,
                   "%s: this folder belongs to a laneforge build, whose reports are the evidence for its header. "
                   "Choose another place with -o.",
                   folder);
}

bool lf_check_assessment_folder(const char *folder, bool report, lf_error *error) {
    if (!check_not_build(folder, error)) return false;
    if (!lf_check_replaceable(folder, "cases.csv", cases_opening, error)) return false;
    if (!lf_check_replaceable(folder, "assessment.json", document_opening, error)) return false;
    return !report || lf_page_check_replaceable(folder, error);
}

bool lf_check_case_folder(const char *folder, lf_case_id id, bool report, lf_error *error) {
    if (is_build(folder)) return check_not_build(folder, error);

    LF_SCOPED char *own = lf_repeat_folder(&(lf_evidence){.folder = folder}, id);
    if (!lf_check_replaceable(own, "case.csv", cases_opening, error)) return false;
    if (!lf_check_replaceable(own, "ticks.csv", ticks_opening, error)) return false;
    return !report || lf_page_check_replaceable(own, error);
}
