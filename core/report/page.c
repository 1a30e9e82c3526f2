/* The HTML of a report: its frame, text and tables. */
#include "core/report/page.h"

#include "core/base/memory.h"
#include "core/base/version.h"

#include <stdarg.h>
#include <string.h>

enum { MAX_WARNINGS = 40, MAX_FORMATTED_BYTES = 4096 };

static const char file_name[] = "report.html";

/* Also how an earlier report is known to be ours. */
static const char opening[] =
    "<!DOCTYPE html>\n<html lang=\"en\"><head><meta charset=\"utf-8\"><meta name=\"generator\" content=\"laneforge\">";

static const char style[] =
    "body{font:15px/1.5 system-ui,sans-serif;color:#1c2430;max-width:1100px;margin:2em auto;padding:0 1em}"
    "h2{margin-top:1.8em;border-bottom:1px solid #d8dde4}p,li{max-width:60em;overflow-wrap:anywhere}"
    "table{border-collapse:collapse;margin:1em 0;font-variant-numeric:tabular-nums;display:block;overflow-x:auto}"
    "td,th{padding:.25em .7em;text-align:right;border-bottom:1px solid #e6e9ee}"
    "td:first-child,th:first-child{text-align:left}th{background:#f2f4f7}"
    ".warnings{background:#fff7e3;border-left:4px solid #e69f00;padding:.6em 2em}"
    ".finding{font-size:1.2em;max-width:none;padding:.6em 1em;border-left:6px solid #0072b2;background:#eaf3f9}"
    ".note{font-size:.9em;color:#4a5565}figure{display:inline-block;vertical-align:top;max-width:100%;margin:0 0 .8em}"
    "figcaption{font-size:12px;color:#667;text-align:right;padding-right:16px}.cursor{stroke:#000}"
    "svg{display:block;max-width:100%;height:auto}footer{margin:3em 0;color:#667}";

static void element(lf_text *page, const char *tag, const char *content) {
    lf_text_printf(page, "<%s>", tag);
    lf_text_markup(page, content);
    lf_text_printf(page, "</%s>", tag);
}

void lf_page_begin(lf_text *page, const char *title) {
    lf_text_printf(page, "%s<meta name=\"viewport\" content=\"width=device-width\"><style>%s</style>", opening, style);
    element(page, "title", title);
    lf_text_add(page, "</head><body>\n");
    element(page, "h1", title);
}

bool lf_page_check_replaceable(const char *folder, lf_error *error) {
    return lf_check_replaceable(folder, file_name, opening, error);
}

bool lf_page_commit(lf_text *page, lf_outputs *outputs, const char *folder, lf_error *error) {
    if (!page->length) {
        if (!lf_outputs_commit(outputs, error)) return false;
        lf_remove_stale(folder, file_name, opening);
        return true;
    }

    lf_text_add(page, "\n<footer>laneforge " LF_VERSION "</footer></body></html>\n");
    return lf_outputs_add(outputs, folder, file_name, page, error) && lf_outputs_commit(outputs, error);
}

void lf_page_heading(lf_text *page, const char *heading) {
    lf_text_add(page, "\n");
    element(page, "h2", heading);
}

LF_PRINTF(3, 0)
static void add_paragraph(lf_text *page, const char *opening_tag, const char *format, va_list arguments) {
    char content[MAX_FORMATTED_BYTES];
    vsnprintf(content, sizeof content, format, arguments);

    lf_text_add(page, opening_tag);
    lf_text_markup(page, content);
    lf_text_add(page, "</p>");
}

void lf_page_paragraph(lf_text *page, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    add_paragraph(page, "<p>", format, arguments);
    va_end(arguments);
}

void lf_page_finding(lf_text *page, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    add_paragraph(page, "<p class=\"finding\">", format, arguments);
    va_end(arguments);
}

void lf_page_note(lf_text *page, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    add_paragraph(page, "<p class=\"note\">", format, arguments);
    va_end(arguments);
}

void lf_page_warnings(lf_text *page, const lf_warnings *warnings) {
    if (!warnings->count) return;

    lf_text_add(page, "<ul class=\"warnings\">");
    for (size_t i = 0; i < warnings->count && i < MAX_WARNINGS; i++) element(page, "li", warnings->lines[i]);
    if (warnings->count > MAX_WARNINGS)
        lf_text_printf(page, "<li>%zu more are in the JSON file.</li>", warnings->count - MAX_WARNINGS);
    lf_text_add(page, "</ul>");
}

static void finish_row(lf_text *page, const char *tag, char *cells) {
    while (cells) element(page, tag, strsep(&cells, "\t"));
    lf_text_add(page, "</tr>\n");
}

void lf_page_table(lf_text *page, const char *headings) {
    LF_SCOPED char *cells = lf_copy(headings);
    lf_text_add(page, "<table><tr>");
    finish_row(page, "th", cells);
}

void lf_page_row(lf_text *page, const char *label, const char *format, ...) {
    char cells[MAX_FORMATTED_BYTES];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(cells, sizeof cells, format, arguments);
    va_end(arguments);

    lf_text_add(page, "<tr>");
    element(page, "td", label);
    finish_row(page, "td", cells);
}

void lf_page_table_end(lf_text *page) { lf_text_add(page, "</table>"); }
