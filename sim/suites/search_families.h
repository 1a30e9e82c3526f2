/* The families of hazards that are searched. Each case of them is a script, so it can be handed to the user. */
#ifndef LF_SEARCH_FAMILIES_H
#define LF_SEARCH_FAMILIES_H
#include "core/base/text.h"
#include "sim/assess/case.h"

enum { LF_SEARCH_FAMILIES = 5 };

/* A point of the search has a share from 0 to 1 for each of these. */
typedef enum {
    LF_SEARCH_SPEED,
    LF_SEARCH_OTHER_SPEED,
    LF_SEARCH_GAP,
    LF_SEARCH_SEVERITY,
    LF_SEARCH_TIMING,
    LF_SEARCH_CROSSING,
    LF_SEARCH_CROSSING_TIMING,
    LF_SEARCH_CONDITION,
    LF_SEARCH_PARAMETERS
} lf_search_parameter;

lf_case lf_search_case(const lf_subject *subject, int family, const double *point);
/* Such a case, in the format of `sim --scenario`. */
void lf_write_search_script(const lf_subject *subject, const lf_case *given, lf_text *table);
#endif
