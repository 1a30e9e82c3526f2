/* A stamp records, by content, all that a stage read and all that it wrote. No file's date counts. */
#include "pipeline/build/stamps.h"

#include "calibrate/output/output.h"
#include "sim/suites/search.h"

#include <string.h>
#include <sys/stat.h>

#define STAGE(name) (1U << LF_BUILD_##name##_STAGE)

enum { STAMP_VERSION = 1, READ_BLOCK = 1 << 16 /* bytes */ };

const char *const lf_build_folders[] = {LF_BUILD_FIT, LF_BUILD_DATASET, LF_BUILD_MODEL, LF_BUILD_ASSESSMENT};

const lf_build_stage_facts lf_build_stages[] = {
    [LF_BUILD_FIT_STAGE] = {.name = "fit",
                            .stamp = ".stamps/fit.json",
                            .files = {LF_BUILD_IDM, LF_BUILD_FIT "/episodes.csv", LF_BUILD_FIT "/population.csv",
                                      LF_BUILD_FIT "/drivers.add.xml", LF_BUILD_FIT "/" LF_BUILD_REPORT}},
    [LF_BUILD_DATASET_STAGE] = {.name = "dataset",
                                .stamp = ".stamps/dataset.json",
                                .files = {LF_BUILD_DATASET "/" LF_MANIFEST_FILE, LF_BUILD_DATASET "/" LF_SCENARIOS_FILE,
                                          LF_BUILD_DATASET "/" LF_PATHS_FILE, LF_BUILD_DATASET "/" LF_BUILD_REPORT,
                                          LF_BUILD_RECORDED}},
    [LF_BUILD_CLASSIFIER_STAGE] = {.name = "classifier",
                                   .stamp = ".stamps/classifier.json",
                                   .files = {LF_BUILD_MODEL "/classifier.json", LF_BUILD_MODEL "/classifier.svm"},
                                   .reads = STAGE(DATASET)},
    [LF_BUILD_POLICY_STAGE] = {.name = "policy",
                               .stamp = ".stamps/policy.json",
                               .files = {LF_BUILD_MODEL "/policy.json"},
                               .reads = STAGE(DATASET)},
    [LF_BUILD_ASSESSMENT_STAGE] = {.name = "assessment",
                                   .stamp = ".stamps/assessment.json",
                                   .files = {LF_BUILD_VERDICT, LF_BUILD_ASSESSMENT "/cases.csv",
                                             LF_BUILD_ASSESSMENT "/" LF_CLOSEST_CALL_FILE,
                                             LF_BUILD_ASSESSMENT "/" LF_BUILD_REPORT},
                                   .reads = STAGE(FIT) | STAGE(CLASSIFIER) | STAGE(POLICY)},
    [LF_BUILD_HEADER_STAGE] = {.name = "header",
                               .stamp = ".stamps/header.json",
                               .files = {LF_BUILD_HEADER, LF_BUILD_REPORT},
                               .reads =
                                   STAGE(FIT) | STAGE(DATASET) | STAGE(CLASSIFIER) | STAGE(POLICY) | STAGE(ASSESSMENT)},
};

/* null if there is no such file. */
static json_t *fingerprint(const char *path) {
    struct stat status;
    FILE *stream = stat(path, &status) == 0 && S_ISREG(status.st_mode) ? fopen(path, "rb") : NULL;
    if (!stream) return json_null();

    char block[READ_BLOCK];
    uint32_t checksum = 0;
    size_t bytes = 0;
    while (!feof(stream) && !ferror(stream)) {
        const size_t count = fread(block, 1, sizeof block, stream);
        checksum = lf_checksum(checksum, block, count);
        bytes += count;
    }

    fclose(stream);
    return json_sprintf("%08x, %zu bytes", checksum, bytes);
}

static void add_file(const char *folder, json_t *object, const char *name) {
    LF_SCOPED char *path = lf_join_path(folder, name);
    json_object_set_new(object, name, fingerprint(path));
}

/* Takes the value. */
static uint32_t sum_json(uint32_t checksum, json_t *value) {
    LF_SCOPED char *text = json_dumps(value, JSON_COMPACT | JSON_ENCODE_ANY);
    json_decref(value);
    if (!text) lf_out_of_memory();
    return lf_checksum(checksum, text, strlen(text));
}

/* Logs count as they were read, which covers the log options, pipes, and the files that a log's reader looks up. */
static uint32_t sum_logs(const lf_logs *logs) {
    uint32_t checksum = sum_json(sum_json(0, lf_logs_json(logs)), lf_json_warnings(&logs->warnings));

    for (size_t i = 0; i < logs->episode_count; i++) {
        const lf_episode *episode = &logs->episodes[i];
        LF_SCOPED char *name = lf_episode_name(logs, i);
        checksum = lf_checksum(checksum, name, strlen(name));
        checksum = lf_checksum(checksum, episode->samples, episode->count * sizeof *episode->samples);
    }
    return checksum;
}

static uint32_t sum_vehicle(uint32_t checksum, const lf_recorded_vehicle *vehicle) {
    const double facts[] = {(double)vehicle->carriageway, vehicle->length, vehicle->width};
    checksum = lf_checksum(checksum, vehicle->id, strlen(vehicle->id));
    checksum = lf_checksum(checksum, facts, sizeof facts);
    return lf_checksum(checksum, vehicle->points, vehicle->count * sizeof *vehicle->points);
}

static uint32_t sum_recording(uint32_t checksum, const lf_recording *recording) {
    for (size_t i = 0; i < recording->carriageway_count; i++) {
        const lf_carriageway *way = &recording->carriageways[i];
        checksum = lf_checksum(checksum, way->lanes, way->lane_count * sizeof *way->lanes);
        checksum = lf_checksum(checksum, way->headings, way->heading_count * sizeof *way->headings);
    }

    for (size_t i = 0; i < recording->vehicle_count; i++) checksum = sum_vehicle(checksum, &recording->vehicles[i]);
    return lf_checksum(checksum, recording->details, recording->detail_count * sizeof *recording->details);
}

static json_t *recordings_json(const lf_build_recordings *recordings) {
    json_t *list = json_array();
    for (size_t i = 0; i < recordings->count; i++)
        json_array_append_new(list, json_pack("[oo]", lf_json_text(recordings->paths[i]),
                                              lf_json_checksum(sum_recording(0, &recordings->items[i]))));
    return list;
}

static json_t *fit_options(const lf_build_job *job) {
    return json_pack("{sosososbsI}", "logs", lf_json_checksum(sum_logs(&job->logs)), "bounds",
                     lf_json_text(job->request.bounds ? job->request.bounds : ""), "fix",
                     lf_json_text(job->request.fixed ? job->request.fixed : ""), "as_fitted", job->request.as_fitted,
                     "seed", (json_int_t)job->request.seed);
}

static json_t *training_options(const lf_training *training) {
    return json_pack("{sIsIsIsIsIsf}", "seed", (json_int_t)training->seed, "width", (json_int_t)training->width,
                     "layers", (json_int_t)training->layers, "steps", (json_int_t)training->steps, "max_vectors",
                     (json_int_t)training->max_vectors, "extra", training->extra);
}

static json_t *options_of(const lf_build_job *job, lf_build_stage stage) {
    const lf_manifest empty = {.recipe = job->recipe};

    switch (stage) {
    case LF_BUILD_FIT_STAGE: return fit_options(job);
    case LF_BUILD_DATASET_STAGE:
        return json_pack("{so}", "recipe", lf_json_checksum(sum_json(0, lf_manifest_json(&empty))));
    case LF_BUILD_CLASSIFIER_STAGE: return training_options(&job->training[LF_CLASSIFIER]);
    case LF_BUILD_POLICY_STAGE: return training_options(&job->training[LF_POLICY]);
    case LF_BUILD_ASSESSMENT_STAGE:
        return json_pack("{sIsIsbso}", "suites", (json_int_t)job->suites, "seed", (json_int_t)job->request.seed,
                         "as_fitted", job->request.as_fitted, "recordings", recordings_json(&job->recordings));
    default:
        return json_pack("{sbsbsbsI}", "quick", job->request.quick, "reduced", job->reduced, "configured",
                         job->request.config != NULL, "recordings", (json_int_t)job->recordings.count);
    }
}

static json_t *inputs_of(const lf_build_job *job, const char *folder, lf_build_stage stage) {
    json_t *inputs = options_of(job, stage);

    /* A stage's first file holds, or holds the checksums of, all that later stages read from it. */
    for (lf_build_stage earlier = 0; earlier < stage; earlier++)
        if (lf_build_stages[stage].reads & (1U << earlier)) add_file(folder, inputs, lf_build_stages[earlier].files[0]);

    /* The pilot's code is the program's, so a verdict holds for this very program only. */
    if (stage >= LF_BUILD_ASSESSMENT_STAGE) {
        json_object_set_new(inputs, "program", fingerprint("/proc/self/exe"));
        add_file(folder, inputs, LF_BUILD_BEHAVIOUR);
    }
    return inputs;
}

static json_t *stamp_of(const lf_build_job *job, const char *folder, lf_build_stage stage) {
    json_t *outputs = json_object();
    for (const char *const *name = lf_build_stages[stage].files; *name; name++) add_file(folder, outputs, *name);

    json_t *stamp = lf_json_document(LF_STAMP_FORMAT, STAMP_VERSION);
    json_object_set_new(stamp, "inputs", inputs_of(job, folder, stage));
    json_object_set_new(stamp, "outputs", outputs);
    return stamp;
}

/* NULL if there is none that can be read. */
static json_t *read_stamp(const char *folder, lf_build_stage stage) {
    lf_error ignored;
    LF_SCOPED char *path = lf_join_path(folder, lf_build_stages[stage].stamp);
    return lf_json_read(path, LF_STAMP_FORMAT, STAMP_VERSION, &ignored);
}

bool lf_build_is_current(const lf_build_job *job, const char *folder, lf_build_stage stage) {
    LF_SCOPED_JSON *stored = read_stamp(folder, stage);
    if (!stored) return false;

    LF_SCOPED_JSON *stamp = stamp_of(job, folder, stage);
    return json_equal(stored, stamp);
}

bool lf_build_stamp(const lf_build_job *job, lf_build_stage stage, lf_error *error) {
    LF_SCOPED_JSON *stamp = stamp_of(job, job->draft, stage);
    LF_SCOPED_OUTPUTS outputs = {0};
    return lf_json_write(&outputs, job->draft, lf_build_stages[stage].stamp, stamp, error) &&
           lf_outputs_commit(&outputs, error);
}

lf_stamp_match lf_build_match_stamp(const char *folder, lf_build_stage stage, const char *name, const char *path) {
    LF_SCOPED_JSON *stamp = read_stamp(folder, stage);
    const json_t *recorded = json_object_get(json_object_get(stamp, "outputs"), name);
    if (!json_is_string(recorded)) return LF_NOT_STAMPED;

    LF_SCOPED_JSON *found = fingerprint(path);
    return json_equal(recorded, found) ? LF_AS_STAMPED : LF_CHANGED_SINCE;
}
