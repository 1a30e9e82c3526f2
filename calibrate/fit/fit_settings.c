#include "calibrate/fit/fit.h"
#include "core/base/memory.h"
#include "core/table/number.h"

#include <string.h>

/* What single-precision lanes replay without overflow. */
static const lf_idm_bounds permitted = {.low = {{0.1, 0, 0, 0.001, 0.001, 1}}, .high = {{200, 100, 100, 100, 100, 10}}};
/* The search works in logarithms, so this stands in for 0. */
static const double nearly_zero = 1e-4;

lf_fit_settings lf_fit_settings_default(void) {
    return (lf_fit_settings){
        .bounds = {.low = {{1, 0.1, 0.1, 0.1, 0.1, 4}}, .high = {{50, 10, 5, 5, 5, 4}}}, .seed = 1, .effort = 1};
}

/* Reads NAME=VALUE,... or, with `ranges`, NAME=LOW:HIGH,... into the parameters that it names. */
static bool parse_list(const char *text, const char *option, bool ranges, lf_idm_bounds *bounds, bool *named,
                       lf_error *error) {
    LF_SCOPED char *copy = text ? lf_copy(text) : NULL;
    for (char *rest = copy; rest;) {
        char *value = strsep(&rest, ","), *name = lf_trim(strsep(&value, "="));
        int p = lf_find_name(name, lf_idm_names, LF_IDM_PARAMETERS);
        if (p < 0) return LF_FAIL(error, "%s: unknown parameter '%s'. Use v0, s0, T, a, b or delta.", option, name);
        char *low_text = value && ranges ? strsep(&value, ":") : value;
        double low, high;
        if (!value || !lf_parse_number(lf_trim(low_text), &low) || !lf_parse_number(lf_trim(value), &high))
            return LF_FAIL(error, "%s: cannot read the value of %s. Write %s=%s.", option, name, name,
                           ranges ? "LOW:HIGH" : "NUMBER");
        if (low > high)
            return LF_FAIL(error, "%s: impossible bounds for %s: the lower, %g, is above the upper, %g. Swap them.",
                           option, name, low, high);
        if (low < permitted.low.value[p] || high > permitted.high.value[p])
            return LF_FAIL(error, "%s: %s must lie in the range %g to %g.", option, name, permitted.low.value[p],
                           permitted.high.value[p]);
        if (named[p]) return LF_FAIL(error, "%s: %s is given twice. Remove one.", option, name);
        named[p] = true;
        bounds->low.value[p] = low;
        bounds->high.value[p] = high;
    }
    return true;
}

bool lf_fit_settings_restrict(lf_fit_settings *settings, const char *bounds, const char *fixed, lf_error *error) {
    bool bounded[LF_IDM_PARAMETERS] = {0}, pinned[LF_IDM_PARAMETERS] = {0};
    lf_idm_bounds *box = &settings->bounds;
    if (!parse_list(bounds, "--bounds", true, box, bounded, error)) return false;
    lf_idm_bounds asked = *box;
    if (!parse_list(fixed, "--fix", false, box, pinned, error)) return false;
    for (int p = 0; p < LF_IDM_PARAMETERS; p++) {
        if (bounded[p] && (box->low.value[p] < asked.low.value[p] || box->high.value[p] > asked.high.value[p]))
            return LF_FAIL(error, "--fix puts %s outside its --bounds. Change or remove one of them.", lf_idm_names[p]);
        box->low.value[p] = fmax(box->low.value[p], nearly_zero);
        box->high.value[p] = fmax(box->high.value[p], nearly_zero);
    }
    return true;
}

bool lf_parse_idm(const char *text, lf_idm *idm, lf_error *error) {
    bool named[LF_IDM_PARAMETERS] = {0};
    lf_idm_bounds box = {lf_idm_default, lf_idm_default};
    if (!parse_list(text, "--params", false, &box, named, error)) return false;
    for (int p = 0; p < LF_DELTA; p++)
        if (!named[p])
            return LF_FAIL(error, "--params: %s is missing. Give all of v0, s0, T, a and b.", lf_idm_names[p]);
    *idm = box.low;
    return true;
}
