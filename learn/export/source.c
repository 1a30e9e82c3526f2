/* Writing C source. */
#include "core/base/memory.h"
#include "learn/export/export.h"

#include <ctype.h>
#include <string.h>

bool lf_check_prefix(const char *prefix, lf_error *error) {
    static const char keywords[] =
        " auto break case char const continue default do double else enum extern float for goto if inline int long "
        "register"
        " restrict return short signed sizeof static struct switch typedef union unsigned void volatile while ";
    size_t length = strlen(prefix);
    bool sound = length && length <= 32 && isalpha((unsigned char)prefix[0]) && prefix[length - 1] != '_' &&
                 !strstr(prefix, "__");
    for (const char *c = prefix; *c; c++) sound &= isalnum((unsigned char)*c) || *c == '_';
    LF_SCOPED char *word = lf_format(" %s ", prefix);
    return (sound && !strstr(keywords, word)) ||
           LF_FAIL(error,
                   "--prefix '%.60s' is no usable C identifier. Start with a letter, and use up to 32 letters, digits "
                   "and single inner underscores; no keyword.",
                   prefix);
}

static bool starts_with(const char *text, const char *start) { return strncmp(text, start, strlen(start)) == 0; }

void lf_add_source(lf_text *out, const char *source, const char *prefix) {
    static const char tag[] = "/* SPDX-License-Identifier: MIT-0\n *";
    LF_SCOPED char *upper = lf_copy(prefix);
    for (char *c = upper; *c; c++) *c = (char)toupper((unsigned char)*c);
    for (const char *c = source; *c;) {
        bool word_start = c == source || !(isalnum((unsigned char)c[-1]) || c[-1] == '_');
        if (starts_with(c, "#include \"runtime/") || starts_with(c, "#include \"learn/")) {
            c += strcspn(c, "\n");
            c += strspn(c, "\n");
        } else if (starts_with(c, tag)) {
            lf_text_add(out, "\n/*");
            c += strlen(tag);
        } else if (word_start && (starts_with(c, "lf_") || starts_with(c, "LF_"))) {
            lf_text_add(out, *c == 'l' ? prefix : upper);
            c += 2;
        } else
            lf_text_bytes(out, c++, 1);
    }
}

void lf_add_float(lf_text *out, float value) {
    char digits[32];
    for (int precision = 6; precision <= 9; precision++) {
        snprintf(digits, sizeof digits, "%.*g", precision, value);
        if (strtof(digits, NULL) == value) break;
    }
    bool whole = !strpbrk(digits, ".e");
    /* An integer literal would lose the sign of -0. */
    lf_text_printf(out, "%s%s", digits, !whole ? "F" : value == 0 && signbit(value) ? ".0F" : "");
}
