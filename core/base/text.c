#include "core/base/text.h"

#include "core/base/memory.h"

#include <ctype.h>
#include <iconv.h>
#include <math.h>
#include <stdarg.h>
#include <stdint.h>
#include <stdio.h>
#include <string.h>

void lf_text_free(lf_text *text) {
    free(text->data);
    *text = (lf_text){0};
}

static void reserve(lf_text *text, size_t extra) {
    if (text->data && text->length + extra < text->capacity) return;
    text->capacity = 2 * text->length + extra + 64;
    text->data = lf_resize(text->data, text->capacity, 1);
}

void lf_text_bytes(lf_text *text, const void *bytes, size_t count) {
    reserve(text, count);
    if (count) memcpy(text->data + text->length, bytes, count);
    text->length += count;
    text->data[text->length] = '\0';
}

void lf_text_add(lf_text *text, const char *string) { lf_text_bytes(text, string, strlen(string)); }

void lf_text_clear(lf_text *text) {
    text->length = 0;
    lf_text_add(text, "");
}

LF_PRINTF(2, 0) static void add_formatted(lf_text *text, const char *format, va_list arguments) {
    va_list again;
    va_copy(again, arguments);
    reserve(text, 64);
    size_t room = text->capacity - text->length;
    size_t needed = (size_t)vsnprintf(text->data + text->length, room, format, arguments);
    if (needed >= room) {
        reserve(text, needed);
        vsnprintf(text->data + text->length, needed + 1, format, again);
    }
    va_end(again);
    text->length += needed;
}

void lf_text_printf(lf_text *text, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    add_formatted(text, format, arguments);
    va_end(arguments);
}

char *lf_format(const char *format, ...) {
    lf_text text = {0};
    va_list arguments;
    va_start(arguments, format);
    add_formatted(&text, format, arguments);
    va_end(arguments);
    return text.data;
}

char *lf_copy(const char *string) {
    size_t size = strlen(string) + 1;
    return memcpy(lf_alloc(size, 1), string, size);
}

void lf_text_exact(lf_text *text, double value) {
    if (isnan(value)) return;
    char digits[32];
    snprintf(digits, sizeof digits, "%.15g", value);
    if (strtod(digits, NULL) != value) snprintf(digits, sizeof digits, "%.17g", value);
    lf_text_add(text, digits);
}

void lf_text_cell(lf_text *text, double value) {
    if (isfinite(value))
        lf_text_printf(text, ",%.9g", value);
    else
        lf_text_add(text, ",");
}

void lf_text_csv(lf_text *text, const char *string) {
    LF_SCOPED char *clean = lf_as_utf8(string);
    bool signed_number = (clean[0] == '-' || clean[0] == '+') && strspn(clean + 1, "0123456789.") == strlen(clean + 1);
    bool formula = clean[0] && strchr("=+-@\t\r", clean[0]) && !signed_number;
    bool quoted = strpbrk(clean, ",;\t\"\r\n") != NULL;
    lf_text_add(text, quoted ? "\"" : "");
    lf_text_add(text, formula ? "'" : "");
    for (const char *c = clean; *c; c++) {
        if (*c == '"') lf_text_add(text, "\"");
        lf_text_bytes(text, c, 1);
    }
    lf_text_add(text, quoted ? "\"" : "");
}

void lf_text_markup(lf_text *text, const char *string) {
    LF_SCOPED char *clean = lf_as_utf8(string);
    for (const char *c = clean; *c; c++) {
        if (strchr("<>&\"'", *c))
            lf_text_printf(text, "&#%d;", *c);
        else
            lf_text_bytes(text, (unsigned char)*c < ' ' ? " " : c, 1); /* XML forbids control characters. */
    }
}

/* NULL if `string` is not valid in the encoding `from`. */
static char *convert(const char *string, const char *from, const char *to) {
    iconv_t converter = iconv_open(to, from);
    if ((intptr_t)converter == -1) return NULL;
    size_t unread = strlen(string), room = 4 * unread + 4;
    char *result = lf_alloc(room + 1, 1), *input = (char *)string, *output = result;
    if (iconv(converter, &input, &unread, &output, &room) == (size_t)-1) {
        free(result);
        result = NULL;
    }
    iconv_close(converter);
    return result;
}

char *lf_as_utf8(const char *string) {
    const char *c = string;
    while (*c && (unsigned char)*c < 0x80) c++;
    LF_SCOPED char *proof = *c ? convert(string, "UTF-8", "UTF-16LE") : NULL;
    if (!*c || proof) return lf_copy(string);
    char *result = convert(string, "CP1252", "UTF-8");
    if (result) return result;
    result = lf_copy(string);
    for (char *byte = result; *byte; byte++)
        if ((unsigned char)*byte >= 0x80) *byte = '?';
    return result;
}

char *lf_trim(char *string) {
    static const char no_break[] = "\xc2\xa0";
    while (isspace((unsigned char)*string) || strncmp(string, no_break, 2) == 0)
        string += *string == no_break[0] ? 2 : 1;
    char *end = string + strlen(string);
    while (end > string) {
        if (isspace((unsigned char)end[-1]))
            end--;
        else if (end - string >= 2 && memcmp(end - 2, no_break, 2) == 0)
            end -= 2;
        else
            break;
    }
    *end = '\0';
    return string;
}

int lf_find_name(const char *name, const char *const *names, size_t count) {
    for (size_t i = 0; i < count; i++)
        if (names[i] && strcasecmp(name, names[i]) == 0) return (int)i;
    return -1;
}

char *lf_join_names(const char *const *names, size_t count) {
    lf_text text = {0};
    lf_text_clear(&text);
    for (size_t i = 0; i < count; i++)
        if (names[i] && *names[i]) lf_text_printf(&text, "%s%s", text.length ? ", " : "", names[i]);
    return text.data;
}

size_t lf_edit_distance(const char *first, const char *second) {
    size_t row[64], width = strnlen(second, LF_COUNT(row) - 1), height = strnlen(first, LF_COUNT(row) - 1);
    for (size_t j = 0; j <= width; j++) row[j] = j;
    for (size_t i = 0; i < height; i++) {
        size_t diagonal = row[0]++;
        for (size_t j = 0; j < width; j++) {
            size_t replace = diagonal + (tolower((unsigned char)first[i]) != tolower((unsigned char)second[j]));
            size_t shift = LF_MIN(row[j], row[j + 1]) + 1;
            diagonal = row[j + 1];
            row[j + 1] = LF_MIN(replace, shift);
        }
    }
    return row[width];
}
