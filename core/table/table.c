/* Opens a table by a sample of its rows, names its columns, and hands out its rows and cells. */
#include "core/table/table.h"

#include "core/base/memory.h"
#include "core/base/text.h"
#include "core/table/dialect.h"

#include <ctype.h>
#include <math.h>
#include <string.h>

enum { SAMPLE_ROWS = 200, SAMPLE_BYTES = 4 << 20 };
enum { MAX_QUOTED_BREAKS = 100 }; /* about this many line breaks in one row mean a stray quote */

/* A clock has wrapped if it fell by this share of its period: from the last tenth into the first. */
static const double wrapping_fall = 0.9;

struct lf_table {
    char *path;
    lf_lines *lines;
    lf_dialect dialect;
    char *header_line; /* as written, to know its repeats */
    char **names;
    double *factors; /* to SI, by column; 0 where none was asked for */

    /* Rows read ahead to detect the dialect, then handed out first. */
    char *sample[SAMPLE_ROWS];
    size_t sample_lines[SAMPLE_ROWS];
    size_t sample_count;
    size_t sample_next;

    /* The current row. */
    lf_text joined; /* its text, if it has line breaks inside quotes */
    char *cells[LF_MAX_COLUMNS];
    size_t cell_count;
    size_t line;

    double last_clock; /* s, as written */
    double clock_offset; /* s, for the wraps so far */
    double clock_period; /* s */
};

static lf_read join_quoted_lines(lf_table *table, char **record, lf_error *error) {
    lf_text_clear(&table->joined);
    lf_text_add(&table->joined, *record);

    for (int breaks = 0; breaks == 0 || lf_ends_in_quotes(*record, true); breaks++) {
        const lf_read read = lf_lines_next(table->lines, record, error);
        if (read == LF_READ_FAILED) return read;
        if (read == LF_READ_END || breaks > MAX_QUOTED_BREAKS || table->joined.length > LF_MAX_LINE_BYTES) {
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

/* The text of the file's next row. */
static lf_read read_record(lf_table *table, char **record, lf_error *error) {
    lf_read read = lf_lines_next(table->lines, record, error);
    while (read == LF_READ_OK && is_filler(*record)) read = lf_lines_next(table->lines, record, error);
    table->line = lf_lines_number(table->lines);

    if (read == LF_READ_OK && lf_ends_in_quotes(*record, false)) return join_quoted_lines(table, record, error);
    return read;
}

static bool read_sample(lf_table *table, lf_error *error) {
    size_t bytes = 0;
    while (table->sample_count < SAMPLE_ROWS && bytes < SAMPLE_BYTES) {
        char *record;
        const lf_read read = read_record(table, &record, error);
        if (read != LF_READ_OK) return read == LF_READ_END;

        bytes += strlen(record);
        table->sample[table->sample_count] = lf_copy(record);
        table->sample_lines[table->sample_count] = table->line;
        table->sample_count++;
    }
    return true;
}

static size_t split(lf_table *table, char *record) {
    return lf_split_cells(record, table->dialect.separator, table->cells);
}

/* A leading # marks the header as a comment, unless it is the first column's name. */
static bool has_comment_mark(lf_table *table, const char *header) {
    if (header[0] != '#') return false;
    if (header[1] != table->dialect.separator) return true;

    LF_SCOPED char *copy = lf_copy(header);
    return split(table, copy) != table->dialect.width;
}

/* Makes the header the current row, and its width the table's. */
static void split_header(lf_table *table) {
    char *header = table->sample[table->dialect.header];
    table->header_line = lf_copy(header);

    if (has_comment_mark(table, header)) header++;
    table->dialect.width = split(table, header);
}

/* "speed" above "m/s" becomes "speed (m/s)". */
static void add_units_to_names(lf_table *table) {
    const size_t count = split(table, table->sample[table->dialect.units]);
    for (size_t i = 0; i < LF_MIN(count, table->dialect.width); i++) {
        LF_SCOPED char *unit = lf_as_utf8(table->cells[i]);
        if (!*unit) continue;

        LF_SCOPED char *name = table->names[i];
        const bool bracketed = *unit == '(' || *unit == '[';
        table->names[i] = lf_format(bracketed ? "%s %s" : "%s (%s)", name, unit);
    }
}

static bool name_columns(lf_table *table, lf_error *error) {
    const bool has_header = lf_table_has_header(table);
    if (has_header) split_header(table);

    const size_t width = table->dialect.width;
    if (width > LF_MAX_COLUMNS)
        return LF_FAIL(error, "%s: more than the limit of %lu columns. Remove those that are not needed.", table->path,
                       LF_MAX_COLUMNS);

    table->factors = lf_alloc(width, sizeof *table->factors);
    table->names = lf_alloc(width, sizeof *table->names);
    for (size_t i = 0; i < width; i++) {
        const bool named = has_header && *table->cells[i];
        table->names[i] = named ? lf_as_utf8(table->cells[i]) : lf_format("column %zu", i + 1);
    }

    if (table->dialect.units != LF_NO_SUCH_ROW) add_units_to_names(table);
    return true;
}

/* Reads as far as the first row of data. Sets `no_table` if it fails because the file holds no table. */
static bool read_head(lf_table *table, bool *no_table, lf_error *error) {
    const bool sampled = read_sample(table, error);
    table->dialect = lf_detect_dialect(table->sample, table->sample_count);
    table->sample_next = table->dialect.first_data;
    if (!sampled) {
        *no_table = lf_lines_binary(table->lines) || (table->sample_count && !table->dialect.tabular);
        return false;
    }

    /* With a header to go by, the cell at fault gives a more precise error. */
    const bool has_columns = lf_table_has_header(table) && table->dialect.width >= 2;
    if (!table->dialect.tabular && !has_columns) {
        *no_table = true;
        return LF_FAIL(
            error, "%s: %s. Give a table with a row per line and commas, semicolons, tabs or spaces between its cells.",
            table->path, table->sample_count ? "no table of numbers found" : "the file is empty");
    }

    return name_columns(table, error);
}

lf_table *lf_table_open(const char *path, bool *no_table, lf_error *error) {
    lf_table *table = lf_alloc(1, sizeof *table);
    table->path = lf_copy(path);
    table->last_clock = NAN;
    table->lines = lf_lines_open(path, error);

    bool holds_no_table = false;
    const bool opened = table->lines && read_head(table, &holds_no_table, error);
    if (no_table) *no_table = holds_no_table;
    if (opened) return table;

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
    free(table->factors);
    free(table->header_line);
    free(table->path);
    free(table);
}

void lf_table_limit(lf_table *table, size_t max_bytes) { lf_lines_limit(table->lines, max_bytes); }

const char *lf_table_path(const lf_table *table) { return table->path; }
size_t lf_table_width(const lf_table *table) { return table->dialect.width; }
bool lf_table_is_numeric(const lf_table *table) { return table->dialect.tabular; }
bool lf_table_has_header(const lf_table *table) { return table->dialect.header != LF_NO_SUCH_ROW; }
const char *lf_table_name(const lf_table *table, int column) { return table->names[column]; }
size_t lf_table_line(const lf_table *table) { return table->line; }
bool lf_table_row_is_short(const lf_table *table) { return table->cell_count < table->dialect.width; }

static bool is_punctuation(char c) { return c && (unsigned char)c < 0x80 && !isalnum((unsigned char)c); }

typedef enum { WITH_UNIT, WITHOUT_UNIT } name_extent;

static bool same_letters(const char *header, const char *name, name_extent extent) {
    const char *stops = extent == WITHOUT_UNIT ? "([" : "";
    for (;; header++, name++) {
        while (is_punctuation(*header) && !strchr(stops, *header)) header++;
        while (is_punctuation(*name)) name++;

        if (!*header || is_punctuation(*header)) return !*name;
        if (tolower((unsigned char)*header) != tolower((unsigned char)*name)) return false;
    }
}

static int find_by_letters(const lf_table *table, const char *name, name_extent extent) {
    for (size_t i = 0; i < table->dialect.width; i++)
        if (same_letters(table->names[i], name, extent)) return (int)i;
    return -1;
}

int lf_table_find(const lf_table *table, const char *name) {
    for (size_t i = 0; i < table->dialect.width; i++)
        if (strcmp(table->names[i], name) == 0) return (int)i;

    const int column = find_by_letters(table, name, WITH_UNIT);
    return column >= 0 ? column : find_by_letters(table, name, WITHOUT_UNIT);
}

char *lf_table_peek(const lf_table *table, int column) {
    LF_SCOPED char **cells = lf_alloc(LF_MAX_COLUMNS, sizeof *cells);
    for (size_t i = table->sample_next; i < table->sample_count; i++) {
        LF_SCOPED char *row = lf_copy(table->sample[i]);
        const size_t count = lf_split_cells(row, table->dialect.separator, cells);
        if ((size_t)column < count && *cells[column]) return lf_copy(cells[column]);
    }
    return lf_copy("");
}

bool lf_table_name_repeats(const lf_table *table, int column) {
    for (size_t i = 0; i < table->dialect.width; i++)
        if ((int)i != column && strcmp(table->names[i], table->names[column]) == 0) return true;
    return false;
}

bool lf_table_read_in(lf_table *table, int column, lf_si_unit unit, lf_error *error) {
    const char *name = table->names[column];
    if (lf_table_name_repeats(table, column))
        return LF_FAIL(error, "%s: two columns are named '%.60s'. Remove one.", table->path, name);

    table->factors[column] = lf_unit_factor(name, unit);
    if (!isnan(table->factors[column])) return true;

    return LF_FAIL(error, "%s:%zu: column '%.60s' is not in %s, nor in a unit that converts. Convert and rename it.",
                   table->path, table->sample_lines[table->dialect.header], name, lf_si_unit_names[unit]);
}

size_t lf_table_title_count(const lf_table *table) {
    return lf_table_has_header(table) ? (size_t)table->dialect.header : 0;
}

char *lf_table_title_cell(const lf_table *table, size_t row, int column) {
    LF_SCOPED char *copy = lf_copy(table->sample[row]);
    LF_SCOPED char **cells = lf_alloc(LF_MAX_COLUMNS, sizeof *cells);
    const size_t count = lf_split_cells(copy, table->dialect.separator, cells);
    return lf_copy(column >= 0 && (size_t)column < LF_MIN(count, LF_MAX_COLUMNS) ? cells[column] : "");
}

const char *lf_table_head_line(const lf_table *table, size_t index) {
    if (index >= table->sample_count) return NULL;
    return (long)index == table->dialect.header ? table->header_line : table->sample[index];
}

lf_read lf_table_line_after_head(lf_table *table, char **line, lf_error *error) {
    return lf_lines_next(table->lines, line, error);
}

static bool row_fits_header(const lf_table *table, lf_error *error) {
    const size_t width = table->dialect.width;

    /* Empty cells past the last column do not count. */
    size_t count = table->cell_count;
    while (count > width && count <= LF_MAX_COLUMNS && !*table->cells[count - 1]) count--;
    if (count == width) return true;

    /* With blanks between cells, nothing shows which cell of a short row is the missing one. */
    if (count < width && table->dialect.separator != LF_BLANKS) return true;

    return LF_FAIL(error,
                   "%s:%zu: %zu cells, but the table has %zu columns. Correct the row, and quote any cell that holds "
                   "the separator.",
                   table->path, table->line, count, width);
}

/* From the sample while it lasts, and then from the file. */
static lf_read next_record(lf_table *table, char **record, lf_error *error) {
    if (table->sample_next >= table->sample_count) return read_record(table, record, error);

    *record = table->sample[table->sample_next];
    table->line = table->sample_lines[table->sample_next];
    table->sample_next++;
    return LF_READ_OK;
}

lf_read lf_table_next(lf_table *table, lf_error *error) {
    for (;;) {
        char *record;
        const lf_read read = next_record(table, &record, error);
        if (read != LF_READ_OK) return read;
        if (table->header_line && strcmp(record, table->header_line) == 0) continue;

        /* A row of the table's width is data, even if it starts with #. */
        const bool marked = record[0] == '#';
        table->cell_count = split(table, record);
        if (marked && table->cell_count != table->dialect.width) continue;

        return row_fits_header(table, error) ? LF_READ_OK : LF_READ_FAILED;
    }
}

const char *lf_table_text(const lf_table *table, int column) {
    return column >= 0 && (size_t)column < table->cell_count ? table->cells[column] : "";
}

bool lf_table_number(lf_table *table, int column, double *value, lf_error *error) {
    const char *cell = lf_table_text(table, column);
    *value = NAN;
    if (!*cell) return true;

    const lf_cell_kind kind = lf_parse_cell(cell, &table->dialect.marks, value);
    if (table->factors[column] > 0) *value *= table->factors[column];
    if (kind == LF_CELL_NUMBER || kind == LF_CELL_MISSING) return true;

    const char *fault = kind == LF_CELL_TEXT ? "is not a finite number. Correct the cell."
                                             : "could have a decimal mark or a thousands mark. Save the file with "
                                               "decimal points and no thousands marks.";
    return LF_FAIL(error, "%s:%zu: '%.60s' in column '%s' %s", table->path, table->line, cell, table->names[column],
                   fault);
}

bool lf_table_time(lf_table *table, int column, double *value, bool *clock, lf_error *error) {
    const char *cell = lf_table_text(table, column);
    double period;
    if (!strchr(cell, ':') || !lf_parse_clock(cell, value, &period))
        return lf_table_number(table, column, value, error);

    const bool wrapped = period > 0 && table->last_clock - *value > wrapping_fall * period;
    if (wrapped) table->clock_offset += period;

    /* Where the next vehicle's rows begin, the clock may step back over a midnight that it has passed. */
    const bool stepped_back = table->clock_offset > 0 && *value - table->last_clock > wrapping_fall * period;
    if (stepped_back) table->clock_offset -= period;

    table->last_clock = *value;
    table->clock_period = period;

    *value += table->clock_offset;
    *clock = true;
    return true;
}

double lf_table_clock_period(const lf_table *table) { return table->clock_period; }
