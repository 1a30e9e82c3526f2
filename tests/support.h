/* Shared by the Criterion tests, which run from the checkout's root. */
#ifndef LF_TESTS_SUPPORT_H
#define LF_TESTS_SUPPORT_H
#include "core/base/files.h"
#include "core/base/memory.h"
#include "core/base/random.h"

#include <criterion/criterion.h>
#include <string.h>

#define EXPECT_NEAR(value, expected, tolerance)                                                                        \
    cr_expect(fabs((double)(value) - (double)(expected)) <= (tolerance), "%s is %.10g, not %.10g", #value,             \
              (double)(value), (double)(expected))
/* To the five or six digits that reference values are printed with. */
#define EXPECT_PRINTED(value, expected) EXPECT_NEAR(value, expected, 1e-5 * fabs((double)(expected)) + 1e-12)

static inline lf_random test_random(uint64_t seed) { return lf_random_stream(seed, LF_FOR_TESTS, 0); }

/* An empty folder that lasts for this test. */
const char *scratch_folder(void);
/* Writes a file there, and returns its path, which lasts until the next call. */
const char *scratch_file(const char *name, const char *content);
#endif
