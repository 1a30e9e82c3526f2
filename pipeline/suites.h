/* Choosing suites by name. A choice has a bit for each lf_suite_id. */
#ifndef LF_PIPELINE_SUITES_H
#define LF_PIPELINE_SUITES_H
#include "sim/evidence/tally.h"

enum { LF_ALL_SUITES = (1 << LF_SUITES) - 1 };

static inline bool lf_has_suite(unsigned suites, lf_suite_id suite) { return suites & (1U << suite); }

/* `option` is where the name was given, for the message. */
bool lf_find_suite(const char *option, const char *name, lf_suite_id *suite, lf_error *error);
/* The names of --suite, between commas. NULL chooses all. */
bool lf_read_suites(const char *list, unsigned *suites, lf_error *error);
#endif
