#include "core/table/dialect.h"

#include "core/base/memory.h"
#include "core/base/text.h"

#include <string.h>

static bool is_blank(char c) { return c == ' ' || c == '\t'; }

bool lf_ends_in_quotes(const char *line) {
    bool quoted = false;
    for (const char *c = strchr(line, '"'); c; c = strchr(c + 1, '"')) {
        if (quoted && c[1] == '"')
            c++;
        else
            quoted = !quoted && (c == line || strchr(",;|\t ", c[-1])); /* An inch mark opens nothing. */
    }
    return quoted;
}

/* Removes the quotes around and within the cell at `cell`; sets where it now ends and returns what follows. */
static char *unquote(char *cell, char **end) {
    char *from = cell + 1, *to = cell;
    for (; *from && (*from != '"' || from[1] == '"'); from++) {
        from += *from == '"';
        *to++ = *from;
    }
    *end = to;
    return from + (*from == '"');
}

static char *blank_separated_end(char *c) {
    for (;;) {
        while (*c && !is_blank(*c)) c++;
        if (*c != ' ' || (c[1] != '(' && c[1] != '[')) return c;
        c++; /* "speed (m/s)" is one name. */
    }
}

/* Cells are short, so a plain loop beats a call to strchr. */
static char *separated_end(char *c, char separator) {
    while (*c && *c != separator) c++;
    return c;
}

size_t lf_split_cells(char *line, char separator, char **cells) {
    size_t count = 0;
    for (char *c = line;; c++) {
        while (*c == ' ' || (*c == '\t' && separator != '\t')) c++;
        if (separator == ' ' && !*c) return count;
        if (count == LF_MAX_COLUMNS) return count + 1;
        char *cell = c, *end = c, *rest = *c == '"' ? unquote(cell, &end) : c;
        c = separator == ' ' ? blank_separated_end(rest) : separated_end(rest, separator);
        bool last = !*c;
        if (end != rest) memmove(end, rest, (size_t)(c - rest));
        end += c - rest;
        *end = '\0';
        /* As signed bytes, blanks and all of UTF-8 are at most ' '. */
        if (end > cell && ((signed char)*cell <= ' ' || (signed char)end[-1] <= ' ')) cell = lf_trim(cell);
        cells[count++] = cell;
        if (last) return count;
    }
}

typedef struct {
    size_t cells, numbers, texts;
    size_t units, doubtful; /* among the texts; among the numbers, those such as 1,234 */
} census;

static bool looks_like_unit(const char *cell) {
    static const char *const units[] = {"s",   "sec", "ms",  "m",   "ft",  "feet", "mph",
                                        "kph", "kmh", "mps", "deg", "rad", "%",    "g"};
    return strchr("([", *cell) || (strchr(cell, '/') && strlen(cell) <= 8) ||
           lf_find_name(cell, units, LF_COUNT(units)) >= 0;
}

static bool is_units_row(census row) { return !row.numbers && 2 * row.units > row.texts; }

static census take_census(const char *line, char separator, char **cells, lf_decimal_marks *marks) {
    LF_SCOPED char *copy = lf_copy(line);
    census row = {.cells = lf_split_cells(copy, separator, cells)};
    for (size_t i = 0; i < LF_MIN(row.cells, LF_MAX_COLUMNS); i++) {
        double value, period;
        lf_cell_kind kind = lf_parse_cell(cells[i], marks, &value);
        bool text = kind == LF_CELL_TEXT && !lf_parse_clock(cells[i], &value, &period);
        row.texts += text;
        row.doubtful += kind == LF_CELL_AMBIGUOUS;
        row.units += text && looks_like_unit(cells[i]);
        row.numbers += !text && kind != LF_CELL_MISSING;
    }
    return row;
}

/* The commonest cell count; later rows win a tie, since titles come first. */
static size_t usual_width(const census *rows, size_t count) {
    size_t width = 0, most = 0;
    for (size_t i = 0; i < count; i++) {
        size_t alike = 0;
        for (size_t j = 0; j < count; j++) alike += rows[j].cells == rows[i].cells;
        if (alike >= most) {
            most = alike;
            width = rows[i].cells;
        }
    }
    return width;
}

/* The right separator gives rows of one width whose cells read as numbers. */
static double plausibility(const census *rows, size_t count) {
    size_t width = usual_width(rows, count);
    double score = 0;
    for (size_t i = 0; i < count && width >= 2; i++)
        score += (rows[i].cells == width ? 0.3 : 0) +
                 (rows[i].cells >= 2 ? 1 - (double)rows[i].texts / (double)rows[i].cells : 0);
    return score;
}

static char choose_separator(char *const *sample, size_t count, char **cells, census *rows) {
    char best = ',';
    double best_score = 0;
    size_t used = LF_MIN(count, 40UL);
    for (const char *separator = "\t;,| "; *separator; separator++) {
        lf_decimal_marks marks = {.point = true};
        for (size_t i = 0; i < used; i++) rows[i] = take_census(sample[count - used + i], *separator, cells, &marks);
        /* Blanks also split tab-separated rows, but lose their empty cells. */
        double score = plausibility(rows, used) * (*separator == ' ' ? 0.85 : 1);
        if (score > best_score) {
            best_score = score;
            best = *separator;
        }
    }
    return best;
}

/* The header is the last of the wordiest rows above the first full row of numbers. */
static long find_header(const census *rows, size_t count, size_t width) {
    long header = -1;
    size_t best = 0;
    for (size_t i = 0; i < count; i++) {
        census row = rows[i];
        if (row.cells >= width && 2 * row.numbers > width) break;
        size_t score = row.texts + (row.cells == width && 2 * row.texts > width ? LF_MAX_COLUMNS : 0);
        if (row.texts > row.numbers && 2 * row.texts >= width && score >= best && (header < 0 || !is_units_row(row))) {
            best = score;
            header = (long)i;
        }
    }
    return header;
}

lf_dialect lf_detect_dialect(char *const *sample, size_t count) {
    LF_SCOPED char **cells = lf_alloc(LF_MAX_COLUMNS, sizeof *cells);
    LF_SCOPED census *rows = lf_alloc(count, sizeof *rows);
    lf_dialect dialect = {.separator = choose_separator(sample, count, cells, rows), .units = -1};
    for (size_t i = 0; i < count; i++) rows[i] = take_census(sample[i], dialect.separator, cells, &dialect.marks);
    dialect.width = usual_width(rows, count);
    dialect.header = find_header(rows, count, dialect.width);
    size_t first = (size_t)(dialect.header + 1), numeric_rows = 0, numbers = 0, doubtful = 0;
    if (dialect.header >= 0) {
        if (first < count && is_units_row(rows[first])) dialect.units = (long)first++;
    } else {
        while (first < count && rows[first].cells < dialect.width && rows[first].texts) first++;
    }
    dialect.first_data = first;
    dialect.marks = (lf_decimal_marks){0}; /* Titles prove nothing about the data. */
    for (size_t i = first; i < count; i++) {
        census row = take_census(sample[i], dialect.separator, cells, &dialect.marks);
        numeric_rows +=
            row.numbers >= 2 && (2 * row.numbers >= row.texts || (row.numbers >= 3 && dialect.separator != ' '));
        numbers += row.numbers;
        doubtful += row.doubtful;
    }
    /* Thousands marks would not be in most cells, and in every one of them exactly once. */
    if (!dialect.marks.point && doubtful >= 20 && 2 * doubtful > numbers) dialect.marks.comma = true;
    dialect.tabular = dialect.width >= 2 && 2 * numeric_rows >= count - first &&
                      (numeric_rows || (dialect.header >= 0 && dialect.separator != ' '));
    return dialect;
}
