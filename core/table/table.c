#include "core/table/table.h"

#include "core/base/memory.h"
#include "core/base/text.h"
#include "core/table/dialect.h"

#include <ctype.h>
#include <math.h>
#include <string.h>

enum { SAMPLE_ROWS = 200, SAMPLE_BYTES = 4 << 20 };

struct lf_table {
    char *path;
    lf_lines *lines;
    lf_dialect dialect;
    char *sample[SAMPLE_ROWS]; /* read ahead to detect the dialect, then handed out first */
    size_t sample_lines[SAMPLE_ROWS], sample_count, sample_next;
    lf_text joined; /* a row with line breaks inside quotes */
    char *header_line, **names;
    char *cells[LF_MAX_COLUMNS];
    size_t cell_count, line;
    double last_clock, clock_offset, clock_period;
};

static lf_read join_quoted_lines(lf_table *table, char **record, lf_error *error) {
    lf_text_clear(&table->joined);
    lf_text_add(&table->joined, *record);
    for (int parts = 0; lf_ends_in_quotes(table->joined.data); parts++) {
        lf_read read = lf_lines_next(table->lines, record, error);
        if (read == LF_READ_FAILED) return read;
        if (read == LF_READ_END || parts > 100 || table->joined.length > LF_MAX_LINE_BYTES) {
            lf_set_error(error, "%s:%zu: a quote opens here and never closes. Close or remove it.", table->path,
                         table->line);
            return LF_READ_FAILED;
        }
        lf_text_printf(&table->joined, "\n%s", *record);
    }
    *record = table->joined.data;
    return LF_READ_OK;
}

/* An empty row, or the fence around a table pasted from Markdown. */
static bool is_filler(const char *line) { return !line[strspn(line, " \t,;|\"")] || strncmp(line, "```", 3) == 0; }

static lf_read read_record(lf_table *table, char **record, lf_error *error) {
    lf_read read;
    do read = lf_lines_next(table->lines, record, error);
    while (read == LF_READ_OK && is_filler(*record));
    table->line = lf_lines_number(table->lines);
    return read == LF_READ_OK && lf_ends_in_quotes(*record) ? join_quoted_lines(table, record, error) : read;
}

static bool read_sample(lf_table *table, lf_error *error) {
    for (size_t bytes = 0; table->sample_count < SAMPLE_ROWS && bytes < SAMPLE_BYTES; table->sample_count++) {
        char *record;
        lf_read read = read_record(table, &record, error);
        if (read != LF_READ_OK) return read == LF_READ_END;
        bytes += strlen(record);
        table->sample[table->sample_count] = lf_copy(record);
        table->sample_lines[table->sample_count] = table->line;
    }
    return true;
}

static bool name_columns(lf_table *table, lf_error *error) {
    lf_dialect *dialect = &table->dialect;
    if (dialect->header >= 0) {
        char *header = table->sample[dialect->header];
        table->header_line = lf_copy(header);
        /* A leading # marks the header as a comment, unless it is the first column's name. */
        LF_SCOPED char *whole = lf_copy(header);
        bool is_name = header[0] == '#' && header[1] == dialect->separator &&
                       lf_split_cells(whole, dialect->separator, table->cells) == dialect->width;
        dialect->width = lf_split_cells(header + (header[0] == '#' && !is_name), dialect->separator, table->cells);
    }
    if (dialect->width > LF_MAX_COLUMNS)
        return LF_FAIL(error, "%s: more than the limit of %lu columns. Remove those that are not needed.", table->path,
                       LF_MAX_COLUMNS);
    table->names = lf_alloc(dialect->width, sizeof *table->names);
    for (size_t i = 0; i < dialect->width; i++)
        table->names[i] =
            dialect->header >= 0 && *table->cells[i] ? lf_as_utf8(table->cells[i]) : lf_format("column %zu", i + 1);
    size_t units =
        dialect->units < 0 ? 0 : lf_split_cells(table->sample[dialect->units], dialect->separator, table->cells);
    for (size_t i = 0; i < LF_MIN(units, dialect->width); i++) {
        LF_SCOPED char *name = table->names[i];
        LF_SCOPED char *unit = lf_as_utf8(table->cells[i]);
        table->names[i] = *unit ? lf_format(strchr("([", *unit) ? "%s %s" : "%s (%s)", name, unit) : lf_copy(name);
    }
    table->sample_next = dialect->first_data;
    return true;
}

lf_table *lf_table_open(const char *path, bool *no_table, lf_error *error) {
    lf_table *table = lf_alloc(1, sizeof *table);
    table->path = lf_copy(path);
    table->last_clock = NAN;
    table->lines = lf_lines_open(path, error);
    bool sampled = table->lines && read_sample(table, error);
    table->dialect = lf_detect_dialect(table->sample, table->sample_count);
    /* With a header to go by, the cell at fault gives a more precise error. */
    bool tabular = table->dialect.tabular || (table->dialect.header >= 0 && table->dialect.width >= 2);
    if (no_table)
        *no_table = sampled ? !tabular
                            : table->lines &&
                                  (lf_lines_binary(table->lines) || (table->sample_count && !table->dialect.tabular));
    if (sampled && !tabular)
        lf_set_error(
            error, "%s: %s. Give a table with a row per line and commas, semicolons, tabs or spaces between its cells.",
            path, table->sample_count ? "no table of numbers found" : "the file is empty");
    if (sampled && tabular && name_columns(table, error)) return table;
    lf_table_close(table);
    return NULL;
}

void lf_table_close(lf_table *table) {
    if (!table) return;
    for (size_t i = 0; i < table->sample_count; i++) free(table->sample[i]);
    for (size_t i = 0; table->names && i < table->dialect.width; i++) free(table->names[i]);
    lf_lines_close(table->lines);
    lf_text_free(&table->joined);
    free(table->names);
    free(table->header_line);
    free(table->path);
    free(table);
}

const char *lf_table_path(const lf_table *table) { return table->path; }
size_t lf_table_width(const lf_table *table) { return table->dialect.width; }
bool lf_table_is_numeric(const lf_table *table) { return table->dialect.tabular; }
bool lf_table_has_header(const lf_table *table) { return table->dialect.header >= 0; }
const char *lf_table_name(const lf_table *table, int column) { return table->names[column]; }
size_t lf_table_line(const lf_table *table) { return table->line; }
bool lf_table_row_is_short(const lf_table *table) { return table->cell_count < table->dialect.width; }

static bool is_punctuation(char c) { return c && (unsigned char)c < 0x80 && !isalnum((unsigned char)c); }

static bool same_letters(const char *header, const char *name, bool ignore_unit) {
    for (;; header++, name++) {
        while (is_punctuation(*header) && !(ignore_unit && strchr("([", *header))) header++;
        while (is_punctuation(*name)) name++;
        if (!*header || is_punctuation(*header)) return !*name;
        if (tolower((unsigned char)*header) != tolower((unsigned char)*name)) return false;
    }
}

int lf_table_find(const lf_table *table, const char *name) {
    for (size_t i = 0; i < table->dialect.width; i++)
        if (strcmp(table->names[i], name) == 0) return (int)i;
    for (int ignore_unit = 0; ignore_unit < 2; ignore_unit++)
        for (size_t i = 0; i < table->dialect.width; i++)
            if (same_letters(table->names[i], name, ignore_unit)) return (int)i;
    return -1;
}

bool lf_table_name_repeats(const lf_table *table, int column) {
    for (size_t i = 0; i < table->dialect.width; i++)
        if ((int)i != column && strcmp(table->names[i], table->names[column]) == 0) return true;
    return false;
}

static bool row_fits_header(const lf_table *table, lf_error *error) {
    size_t count = table->cell_count, width = table->dialect.width;
    while (count > width && count <= LF_MAX_COLUMNS && !*table->cells[count - 1]) count--;
    /* With blanks between cells, nothing shows which cell of a short row is the missing one. */
    return count == width || (count < width && table->dialect.separator != ' ') ||
           LF_FAIL(error,
                   "%s:%zu: %zu cells, but the table has %zu columns. Correct the row, and quote any cell that holds "
                   "the separator.",
                   table->path, table->line, count, width);
}

lf_read lf_table_next(lf_table *table, lf_error *error) {
    for (;;) {
        char *record;
        if (table->sample_next < table->sample_count) {
            table->line = table->sample_lines[table->sample_next];
            record = table->sample[table->sample_next++];
        } else {
            lf_read read = read_record(table, &record, error);
            if (read != LF_READ_OK) return read;
        }
        if (table->header_line && strcmp(record, table->header_line) == 0) continue;
        bool remark = record[0] == '#';
        table->cell_count = lf_split_cells(record, table->dialect.separator, table->cells);
        if (remark && table->cell_count != table->dialect.width) continue;
        return row_fits_header(table, error) ? LF_READ_OK : LF_READ_FAILED;
    }
}

const char *lf_table_text(const lf_table *table, int column) {
    return column >= 0 && (size_t)column < table->cell_count ? table->cells[column] : "";
}

bool lf_table_number(lf_table *table, int column, double *value, lf_error *error) {
    const char *cell = lf_table_text(table, column);
    *value = NAN;
    lf_cell_kind kind = *cell ? lf_parse_cell(cell, &table->dialect.marks, value) : LF_CELL_MISSING;
    return kind == LF_CELL_NUMBER || kind == LF_CELL_MISSING ||
           LF_FAIL(error, "%s:%zu: '%.60s' in column '%s' %s", table->path, table->line, cell, table->names[column],
                   kind == LF_CELL_TEXT ? "is not a finite number. Correct the cell."
                                        : "could have a decimal mark or a thousands mark. Save the file with decimal "
                                          "points and no thousands marks.");
}

bool lf_table_time(lf_table *table, int column, double *value, bool *clock, lf_error *error) {
    const char *cell = lf_table_text(table, column);
    double period;
    if (!strchr(cell, ':') || !lf_parse_clock(cell, value, &period))
        return lf_table_number(table, column, value, error);
    /* A clock has wrapped if it fell from the last tenth of its period into the first. */
    if (period > 0 && table->last_clock - *value > 0.9 * period) table->clock_offset += period;
    table->last_clock = *value;
    *value += table->clock_offset;
    table->clock_period = period;
    *clock = true;
    return true;
}

double lf_table_clock_period(const lf_table *table) { return table->clock_period; }
