/* Writes the header under its verdict, together with the front report. */
#include "pipeline/build/front.h"

#include "core/report/page.h"
#include "learn/export/export.h"
#include "pipeline/build/report.h"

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
    return lf_outputs_add(&outputs, job->draft, LF_BUILD_HEADER, &header, error) &&
           lf_page_commit(&page, &outputs, job->draft, error);
}
