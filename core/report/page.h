/* Self-contained HTML reports. Every string passed here is escaped. */
#ifndef LF_PAGE_H
#define LF_PAGE_H
#include "core/base/files.h"

void lf_page_begin(lf_text *page, const char *title);
/* Commits the outputs with the page as report.html. If the page was never begun, an earlier laneforge report is
 * removed instead, since it no longer matches the data. */
bool lf_page_commit(lf_text *page, lf_outputs *outputs, const char *folder, lf_error *error);
/* Fails if the folder's report.html is a user's own. Call it before the long work. */
bool lf_page_check_replaceable(const char *folder, lf_error *error);

void lf_page_heading(lf_text *page, const char *heading);
void lf_page_paragraph(lf_text *page, const char *format, ...) LF_PRINTF(2, 3);
/* The sentence that says what was found, with which a report opens. */
void lf_page_finding(lf_text *page, const char *format, ...) LF_PRINTF(2, 3);
/* Small print that explains the terms of what is beside it. */
void lf_page_note(lf_text *page, const char *format, ...) LF_PRINTF(2, 3);
void lf_page_warnings(lf_text *page, const lf_warnings *warnings);

/* Cells are separated by tabs in the format. Users' text may go only in `label`, the first cell. */
void lf_page_table(lf_text *page, const char *headings);
void lf_page_row(lf_text *page, const char *label, const char *format, ...) LF_PRINTF(3, 4);
void lf_page_table_end(lf_text *page);
#endif
