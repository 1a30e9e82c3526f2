#ifndef LF_BONMIN_PEER_H
#define LF_BONMIN_PEER_H
#ifdef __cplusplus
#include <math.h> /* Its C++ parts cannot be read inside extern "C". */
extern "C" {
#endif
#include "miqp/solver/explicit.h"

/* The optimum by Bonmin's B-OA, or NaN if it finds none. */
double bonmin_solve(const lf_explicit *model);

#ifdef __cplusplus
}
#endif
#endif
