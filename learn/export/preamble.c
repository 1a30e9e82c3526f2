/* What every exported header has between its description and its code. */
#include "learn/export/export.h"

static const char licence[] =
    " * Permission is hereby granted, free of charge, to any person obtaining a copy of this software and\n"
    " * associated documentation files (the \"Software\"), to deal in the Software without restriction, including\n"
    " * without limitation the rights to use, copy, modify, merge, publish, distribute, sublicense, and/or sell\n"
    " * copies of the Software, and to permit persons to whom the Software is furnished to do so.\n"
    " *\n"
    " * THE SOFTWARE IS PROVIDED \"AS IS\", WITHOUT WARRANTY OF ANY KIND, EXPRESS OR IMPLIED, INCLUDING BUT NOT\n"
    " * LIMITED TO THE WARRANTIES OF MERCHANTABILITY, FITNESS FOR A PARTICULAR PURPOSE AND NONINFRINGEMENT. IN NO\n"
    " * EVENT SHALL THE AUTHORS OR COPYRIGHT HOLDERS BE LIABLE FOR ANY CLAIM, DAMAGES OR OTHER LIABILITY, WHETHER\n"
    " * IN AN ACTION OF CONTRACT, TORT OR OTHERWISE, ARISING FROM, OUT OF OR IN CONNECTION WITH THE SOFTWARE OR\n"
    " * THE USE OR OTHER DEALINGS IN THE SOFTWARE.\n"
    " */\n";

static const char *const include_guards[] = {
    [LF_PLANNER_HEADER] = "LF_EXPORTED_PLANNER_H",
    [LF_GUARD_HEADER] = "LF_EXPORTED_GUARD_H",
};

/* Skipping the second header would silently give its user the first one's limits. */
static const char clash[] = "#error \"A planner's header holds the guard too. Include only that one, or export the "
                            "guard with another --prefix.\"\n";

static const char linkage[] =
    "#if defined(__GNUC__) && defined(__ARM_ARCH_PROFILE) && __ARM_ARCH_PROFILE == 'M'\n"
    "/* On a microcontroller, `cold` compiles for size: a tenth more time, for a third less code. */\n"
    "#define LF_FUNCTION __attribute__((unused, cold)) static inline\n"
    "#elif defined(__GNUC__)\n"
    "#define LF_FUNCTION __attribute__((unused)) static inline\n"
    "#else\n"
    "#define LF_FUNCTION static inline\n"
    "#endif\n";

void lf_add_preamble(lf_text *source, lf_header_kind kind) {
    const char *own = include_guards[kind];
    const char *other = include_guards[kind == LF_GUARD_HEADER ? LF_PLANNER_HEADER : LF_GUARD_HEADER];

    lf_text_add(source, licence);
    lf_text_printf(source, "#if defined(%s)\n%s", other, clash);
    lf_text_printf(source, "#elif !defined(%s)\n#define %s\n\n", own, own);
    lf_text_add(source, linkage);
}
