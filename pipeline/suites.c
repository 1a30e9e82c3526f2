/* Reads the names of suites. */
#include "pipeline/suites.h"

#include "core/base/memory.h"

#include <string.h>

bool lf_find_suite(const char *option, const char *name, lf_suite_id *suite, lf_error *error) {
    const int found = lf_find_name(name, lf_suite_names, LF_SUITES);
    if (found < 0) {
        LF_SCOPED char *known = lf_join_names(lf_suite_names, LF_SUITES);
        return LF_FAIL(error, "--%s names the suite '%s'. Use one of: %s.", option, name, known);
    }

    *suite = (lf_suite_id)found;
    return true;
}

bool lf_read_suites(const char *list, unsigned *suites, lf_error *error) {
    *suites = list ? 0 : LF_ALL_SUITES;

    LF_SCOPED char *names = list ? lf_copy(list) : NULL;
    for (char *rest = names; rest;) {
        lf_suite_id suite;
        if (!lf_find_suite("suite", lf_trim(strsep(&rest, ",")), &suite, error)) return false;
        *suites |= 1U << suite;
    }
    return true;
}
