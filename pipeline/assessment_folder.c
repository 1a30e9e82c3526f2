/* Keeps an assessment from replacing a user's files, or the evidence that goes with a build's header. */
#include "pipeline/assessment_folder.h"

#include "core/base/memory.h"
#include "core/report/page.h"
#include "pipeline/build/ownership.h"
#include "sim/evidence/document.h"
#include "sim/evidence/output.h"
#include "sim/suites/search.h"

/* How each file has begun in every release. */
static const char cases_opening[] = "suite,case,kind,passed,failed_checks,";
static const char ticks_opening[] = "episode,time,";
static const char document_opening[] = "{\n \"format\": \"" LF_ASSESSMENT_FORMAT "\"";

static bool check_not_build(const char *folder, lf_error *error) {
    if (!lf_belongs_to_build(folder)) return true;
    return LF_FAIL(error,
                   "%s: this folder belongs to a laneforge build, whose reports are the evidence for its header. "
                   "Choose another place with -o.",
                   folder);
}

bool lf_check_assessment_folder(const char *folder, bool report, lf_error *error) {
    if (!check_not_build(folder, error)) return false;
    if (!lf_check_replaceable(folder, "cases.csv", cases_opening, error)) return false;
    if (!lf_check_replaceable(folder, "assessment.json", document_opening, error)) return false;
    if (!lf_check_replaceable(folder, LF_CLOSEST_CALL_FILE, LF_CLOSEST_CALL_OPENING, error)) return false;
    return !report || lf_page_check_replaceable(folder, error);
}

bool lf_check_case_folder(const char *folder, lf_case_id id, bool report, lf_error *error) {
    if (lf_is_build_folder(folder)) return check_not_build(folder, error);

    LF_SCOPED char *own = lf_repeat_folder(&(lf_evidence){.folder = folder}, id);
    if (!lf_check_replaceable(own, "case.csv", cases_opening, error)) return false;
    if (!lf_check_replaceable(own, "ticks.csv", ticks_opening, error)) return false;
    return !report || lf_page_check_replaceable(own, error);
}
