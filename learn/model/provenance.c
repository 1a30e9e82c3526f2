#include "core/base/memory.h"
#include "learn/model/model.h"

#include <string.h>

/* The first scenarios catch a shorter run of the same seed; the spread ones catch any sizeable overlap. */
enum { FIRST_HASHES = 256, SPREAD_HASHES = 4096, HASH_DIGITS = 16 };

json_t *lf_training_record(const lf_dataset *dataset, uint64_t seed) {
    const lf_manifest *manifest = &dataset->manifest;
    LF_SCOPED_TEXT hashes = {0};
    lf_text_clear(&hashes);
    for (size_t i = 0; i < dataset->count; i += i < FIRST_HASHES ? 1 : dataset->count / SPREAD_HASHES + 1)
        lf_text_printf(&hashes, "%0*llx", HASH_DIGITS, (unsigned long long)lf_scenario_hash(&dataset->scenarios[i]));
    return json_pack("{s:I,s:{s:s,s:o,s:I,s:o,s:o},s:s}", "seed", (json_int_t)seed, "dataset", "preset",
                     lf_preset_names[manifest->recipe.preset], "seed",
                     manifest->recipe.sampled ? json_integer((json_int_t)manifest->recipe.seed) : json_null(), "count",
                     (json_int_t)manifest->count, "scenarios_crc32", lf_json_checksum(manifest->scenarios.checksum),
                     "trajectories_crc32", lf_json_checksum(manifest->paths.checksum), "scenario_hashes", hashes.data);
}

static int compare_hashes(const void *left, const void *right) {
    uint64_t first = *(const uint64_t *)left, second = *(const uint64_t *)right;
    return (first > second) - (first < second);
}

size_t lf_training_overlap(const lf_trained *model, const lf_dataset *dataset) {
    LF_SCOPED uint64_t *known = NULL;
    size_t count = 0, overlap = 0;
    for (int part = 0; part < LF_PARTS; part++)
        for (const char *text = lf_json_get_text(model->records[part], "scenario_hashes");
             strnlen(text, HASH_DIGITS) == HASH_DIGITS; text += HASH_DIGITS) {
            char digits[HASH_DIGITS + 1] = {0};
            memcpy(digits, text, HASH_DIGITS);
            LF_APPEND(known, count, strtoull(digits, NULL, 16));
        }
    if (!count) return 0;
    qsort(known, count, sizeof *known, compare_hashes);
    for (size_t i = 0; i < dataset->count; i++) {
        uint64_t hash = lf_scenario_hash(&dataset->scenarios[i]);
        overlap += bsearch(&hash, known, count, sizeof *known, compare_hashes) != NULL;
    }
    return overlap;
}
