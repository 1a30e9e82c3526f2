#include "core/table/number.h"

#include "core/base/memory.h"
#include "core/base/text.h"

#include <float.h>
#include <locale.h>
#include <math.h>
#include <stdint.h>
#include <string.h>
#include <time.h>

static bool is_digit(char c) { return c >= '0' && c <= '9'; }

/* [-]digits[.digits], where one correctly rounded division gives the answer. Most cells are such. */
static bool parse_short(const char *text, double *value) {
    static const double tens[] = {1e0,  1e1,  1e2,  1e3,  1e4,  1e5,  1e6,  1e7,  1e8,  1e9,
                                  1e10, 1e11, 1e12, 1e13, 1e14, 1e15, 1e16, 1e17, 1e18, 1e19};
    const char *first = text + (*text == '-'), *c = first, *point = NULL;
    uint64_t digits = 0;
    for (; is_digit(*c); c++) digits = 10 * digits + (uint64_t)(*c - '0');
    if (*c == '.')
        for (point = c++; is_digit(*c); c++) digits = 10 * digits + (uint64_t)(*c - '0');
    long count = c - first - (point != NULL), decimals = point ? c - point - 1 : 0;
    if (*c || count < 1 || count > 19) return false;
    if (digits <= 1ULL << 53) {
        *value = (double)digits / tens[decimals];
    } else {
#if LDBL_MANT_DIG == 64
        /* Rounding twice is safe unless the 11 extra bits are next to a tie. */
        long double wide = (long double)digits / tens[decimals];
        uint64_t mantissa;
        memcpy(&mantissa, &wide, sizeof mantissa);
        if ((mantissa & 0x7ff) - 0x3ff <= 2) return false;
        *value = (double)wide;
#else
        return false;
#endif
    }
    if (*text == '-') *value = -*value;
    return true;
}

bool lf_parse_number(const char *text, double *value) {
    if (parse_short(text, value)) return true;
    if (!*text || text[strspn(text, "0123456789+-.eE")]) return false;
    locale_t plain = newlocale(LC_ALL_MASK, "C", NULL);
    if (!plain) lf_out_of_memory();
    char *end;
    *value = strtod_l(text, &end, plain);
    freelocale(plain);
    return !*end && isfinite(*value);
}

/* Whether the first `length` characters are 1-3 digits and then groups of three, with `mark` between. */
static bool is_grouped(const char *text, size_t length, char mark) {
    size_t sign = *text == '-' || *text == '+', lead = strspn(text + sign, "0123456789"), at = sign + lead;
    if (lead < 1 || lead > 3 || text[sign] == '0' || at >= length) return false;
    for (; at < length; at += 4)
        if (text[at] != mark || strspn(text + at + 1, "0123456789") != 3) return false;
    return at == length;
}

/* Spells typographic minus signs and digit-group spaces in ASCII. */
static bool to_ascii(const char *cell, char *plain, size_t size) {
    static const struct {
        const char *from;
        char to;
    } forms[] = {{"\xe2\x88\x92", '-'}, {"\xc2\xa0", ' '},      {"\xe2\x80\xaf", ' '},
                 {"\xe2\x80\x89", ' '}, {"\xe2\x80\x99", '\''}, {"\xa0", ' '}};
    size_t length = 0;
    cell += *cell == '\''; /* A spreadsheet's "keep as text" mark. */
    while (*cell && length + 1 < size) {
        size_t form = 0;
        while (form < LF_COUNT(forms) && strncmp(cell, forms[form].from, strlen(forms[form].from)) != 0) form++;
        if (form < LF_COUNT(forms)) {
            plain[length++] = forms[form].to;
            cell += strlen(forms[form].from);
        } else
            plain[length++] = *cell++;
    }
    plain[length] = '\0';
    return !*cell;
}

static bool parse_with_mark(const char *text, char decimal, double *value) {
    const char *mark = strchr(text, decimal);
    size_t whole = mark ? (size_t)(mark - text) : strlen(text), length = 0;
    char group = text[strspn(text, "+-0123456789")], plain[128] = "";
    bool grouped = group && group != decimal && strchr(".,' ", group) && is_grouped(text, whole, group);
    for (size_t i = 0; text[i]; i++) {
        if (grouped && i < whole && text[i] == group) continue;
        if (text[i] == '.' && decimal != '.') return false;
        plain[length++] = (char)(text[i] == decimal ? '.' : text[i]);
    }
    plain[length] = '\0';
    return lf_parse_number(plain, value);
}

static lf_cell_kind parse_unusual(const char *cell, lf_decimal_marks *marks, double *value) {
    static const char *const missing[] = {"",     "nan",  "-nan", "na", "n/a",  "#n/a",
                                          "null", "none", "-",    "--", "<na>", "\\N"};
    char plain[128];
    *value = NAN;
    if (lf_find_name(cell, missing, LF_COUNT(missing)) >= 0) return LF_CELL_MISSING;
    if (!to_ascii(cell, plain, sizeof plain)) return LF_CELL_TEXT;
    double by_point, by_comma;
    bool point = parse_with_mark(plain, '.', &by_point), comma = parse_with_mark(plain, ',', &by_comma);
    if (!point && !comma) return LF_CELL_TEXT;
    if (point != comma) {
        marks->point |= point;
        marks->comma |= comma;
    } else if (by_point != by_comma) {
        if (marks->point == marks->comma && (marks->comma || strchr(plain, ','))) return LF_CELL_AMBIGUOUS;
        point = !marks->comma;
    }
    *value = point ? by_point : by_comma;
    return LF_CELL_NUMBER;
}

lf_cell_kind lf_parse_cell(const char *cell, lf_decimal_marks *marks, double *value) {
    if (marks->point && !marks->comma && parse_short(cell, value)) return LF_CELL_NUMBER;
    return parse_unusual(cell, marks, value);
}

/* Reads up to nine digits, and returns how many there were. */
static int take_digits(const char **text, int *value) {
    int count = 0;
    for (*value = 0; is_digit(**text) && count < 9; (*text)++, count++) *value = 10 * *value + (**text - '0');
    return count;
}

/* Skips a leading date. Returns its midnight if the year comes first, or else NaN: 01/02/2024 is ambiguous. */
static double take_date(const char **text) {
    const char *c = *text;
    int parts[3], year_digits = take_digits(&c, &parts[0]);
    for (int i = 1; i < 3; i++)
        if (!year_digits || !*c || !strchr("-/.", *c++) || !take_digits(&c, &parts[i])) return NAN;
    if (*c != ' ' && *c != 'T' && *c != 't') return NAN;
    *text = c + 1 + strspn(c + 1, " ");
    struct tm date = {.tm_year = parts[0] - 1900, .tm_mon = parts[1] - 1, .tm_mday = parts[2]};
    return year_digits == 4 && parts[1] <= 12 && parts[2] <= 31 ? (double)timegm(&date) : NAN;
}

static double take_fraction(const char **text) {
    double fraction = 0, scale = 1;
    if (**text != '.' && **text != ',') return 0;
    for ((*text)++; is_digit(**text); (*text)++)
        if (scale < 1e15) {
            fraction = 10 * fraction + (**text - '0');
            scale *= 10;
        }
    return fraction / scale;
}

/* Seconds ahead of UTC, or NaN if what remains is no zone. */
static double zone_offset(const char *text) {
    if (!*text || strcasecmp(text, "Z") == 0 || strcasecmp(text, "UTC") == 0) return 0;
    const char *c = text + 1;
    int hours, minutes = 0, digits = take_digits(&c, &hours);
    if (digits == 4) {
        minutes = hours % 100;
        hours /= 100;
    } else if (*c == ':') {
        c++;
        take_digits(&c, &minutes);
    }
    if (*c || !digits || (*text != '+' && *text != '-')) return NAN;
    return (*text == '-' ? -60 : 60) * (60.0 * hours + minutes);
}

bool lf_parse_clock(const char *text, double *seconds, double *period) {
    const char *start = text;
    double midnight = take_date(&text);
    bool dated = text != start;
    int parts[3] = {0}, count = 0, last_digits;
    for (;; text++) {
        last_digits = take_digits(&text, &parts[count++]);
        if (!last_digits) return false;
        if (*text != ':' || count == 3) break;
    }
    double fraction = take_fraction(&text);
    if (count == 2 && !dated) {
        bool gps = last_digits > 2 || parts[0] >= 1000;
        *seconds = (gps ? 604800.0 : 60.0) * parts[0] + parts[1] + fraction;
        *period = gps ? 0 : 3600;
        return !*text && (gps || parts[1] < 60);
    }
    text += strspn(text, " ");
    if (strncasecmp(text, "AM", 2) == 0 || strncasecmp(text, "PM", 2) == 0) {
        parts[0] = parts[0] % 12 + (*text == 'P' || *text == 'p' ? 12 : 0);
        text += 2;
    }
    *period = isnan(midnight) ? 86400 : 0;
    *seconds = (isnan(midnight) ? 0 : midnight) + 3600.0 * parts[0] + 60.0 * parts[1] + parts[2] - zone_offset(text) +
               fraction;
    return count >= 2 && parts[1] < 60 && parts[2] <= 60 && !isnan(*seconds);
}
