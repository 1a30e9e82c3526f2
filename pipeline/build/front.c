/* Writes the header under its verdict, together with the front report. */
#include "pipeline/build/front.h"

#include "core/report/page.h"
#include "learn/export/export.h"
#include "pipeline/build/report.h"

#include <errno.h>
#include <string.h>

/* An earlier header stays at hand in case this build never finishes. Behind a link, it stays beside the target. */
static char *previous_header(const char *header) {
    LF_SCOPED char *target = lf_follow_links(header);
    return lf_format("%s" LF_BUILD_SET_ASIDE, target ? target : header);
}

bool lf_build_withdraw_front(const lf_build_job *job, lf_error *error) {
    LF_SCOPED char *header = lf_build_path(job, LF_BUILD_HEADER);
    LF_SCOPED char *target = lf_follow_links(header);
    LF_SCOPED char *previous = previous_header(header);

    /* Opening them shows now, and not after the long work, whether both can be written. */
    LF_SCOPED_OUTPUTS trial = {0};
    if (!lf_outputs_open(&trial, job->request.folder, LF_BUILD_HEADER, error)) return false;
    if (!lf_outputs_open(&trial, job->request.folder, LF_BUILD_REPORT, error)) return false;

    if (target && rename(target, previous) != 0 && errno != ENOENT)
        return LF_FAIL(error, "%s: cannot set it aside: %s. Choose another place with -o.", header, strerror(errno));

    LF_SCOPED_TEXT no_page = {0};
    LF_SCOPED_OUTPUTS nothing = {0};
    return lf_page_commit(&no_page, &nothing, job->request.folder, error);
}

static void add_verdict(const lf_build_outcome *outcome, lf_text *header) {
    LF_SCOPED_TEXT lines = {0};
    lf_text_add(&lines, outcome->verdict.data);
    for (size_t i = 0; i < outcome->caveats.count; i++) lf_text_printf(&lines, "\n%s", outcome->caveats.lines[i]);
    lf_text_add(&lines, "\nThe evidence is from simulation, and is in the build's " LF_BUILD_ASSESSMENT
                        "/" LF_BUILD_REPORT ".");

    lf_export_verdict(outcome->passed, lines.data, header);
}

bool lf_build_write_front(const lf_build_job *job, const lf_build_outcome *outcome, lf_error *error) {
    LF_SCOPED_TEXT header = {0};
    add_verdict(outcome, &header);
    lf_export_header(&outcome->model, &outcome->driver, "lf", &header);

    LF_SCOPED_TEXT page = {0};
    lf_build_report(job, outcome, lf_checksum(0, header.data, header.length), &page);

    LF_SCOPED_OUTPUTS outputs = {0};
    if (!lf_outputs_add(&outputs, job->request.folder, LF_BUILD_HEADER, &header, error)) return false;
    if (!lf_page_commit(&page, &outputs, job->request.folder, error)) return false;

    LF_SCOPED char *path = lf_build_path(job, LF_BUILD_HEADER);
    LF_SCOPED char *previous = previous_header(path);
    lf_remove_stale("", previous, LF_VERDICT_OPENING);
    return true;
}
