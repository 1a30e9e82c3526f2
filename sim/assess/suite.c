/* Cases share nothing, so threads change no result. */
#include "sim/assess/suite.h"

#include "core/base/memory.h"
#include "sim/assess/drive.h"

void lf_drive_cases(const lf_subject *subject, const lf_case *cases, size_t count, lf_case_result *results) {
#pragma omp parallel for schedule(dynamic)
    for (size_t i = 0; i < count; i++) results[i] = lf_drive_case(subject, &cases[i], (lf_watcher){0});
}

size_t lf_add_driven_case(lf_suite_result *result, const lf_case *given, const lf_case_result *outcome) {
    result->cases = lf_grow(result->cases, result->count, sizeof *result->cases);
    result->results = lf_grow(result->results, result->count, sizeof *result->results);
    result->cases[result->count] = *given;
    result->results[result->count] = *outcome;
    return result->count++;
}

/* One from each of equal parts, and at random within it, since a fixed stride could fall in step with a grid. */
void lf_sample_suite(const lf_subject *subject, const lf_suite *suite, size_t wanted, lf_suite_result *result) {
    lf_suite_result all = {0};
    suite->list(subject, &all);

    const size_t count = LF_MIN(all.count, wanted);
    for (size_t i = 0; i < count; i++) {
        const size_t first = i * all.count / count;
        const size_t end = (i + 1) * all.count / count;
        LF_APPEND(result->cases, result->count, all.cases[first + lf_mix(subject->seed + i) % (end - first)]);
    }

    free(all.cases);
    json_decref(all.details);
}
