/* Which files in a build's folder are the build's: those that still hold what its stamps recorded. */
#ifndef LF_BUILD_OWNERSHIP_H
#define LF_BUILD_OWNERSHIP_H
#include "core/base/error.h"

/* Writes nothing. Fails if anything else stands where a build writes. */
bool lf_build_check_ownership(const char *folder, lf_error *error);
/* Whether a build has written here, finished or not. */
bool lf_is_build_folder(const char *folder);
/* Whether it is that, or one of its stages' folders. */
bool lf_belongs_to_build(const char *folder);
#endif
