/* Loads what an assessment needs, runs it, and writes its folder. */
#include "pipeline/assessing.h"

#include "core/base/memory.h"
#include "miqp/problem/online.h"
#include "miqp/problem/settings.h"
#include "pipeline/build/job.h"
#include "pipeline/build/ownership.h"
#include "pipeline/drivers.h"
#include "pipeline/recordings.h"
#include "sim/evidence/against.h"
#include "sim/evidence/document.h"
#include "sim/evidence/output.h"
#include "sim/suites/own.h"
#include "sim/suites/search.h"

/* Owns all that the subject and the evidence borrow. Start from {0}. */
typedef struct {
    lf_trained model;
    lf_trained older; /* for --against */
    lf_script *scripts;
    lf_population drivers;
    lf_recording *recordings;
    char **recording_paths;
    json_t *checksums;

    lf_subject subject;
    lf_evidence evidence;
} inputs;

static void free_inputs(inputs *loaded) {
    for (size_t i = 0; loaded->recordings && i < loaded->subject.recording_count; i++) {
        lf_recording_free(&loaded->recordings[i]);
        free(loaded->recording_paths[i]);
    }
    free(loaded->recordings);
    free(loaded->recording_paths);

    for (size_t i = 0; i < loaded->subject.script_count; i++) lf_script_free(&loaded->scripts[i]);
    free(loaded->scripts);

    json_decref(loaded->evidence.against);
    lf_trained_free(&loaded->older);
    json_decref(loaded->checksums);
    lf_population_free(&loaded->drivers);
    lf_trained_free(&loaded->model);
}
#define SCOPED_INPUTS __attribute__((cleanup(free_inputs))) inputs

static void keep_recording(void *user, const char *path, lf_recording *recording) {
    inputs *loaded = user;
    const size_t count = loaded->subject.recording_count++;
    loaded->recordings = lf_grow(loaded->recordings, count, sizeof *loaded->recordings);
    loaded->recording_paths = lf_grow(loaded->recording_paths, count, sizeof *loaded->recording_paths);

    loaded->recordings[count] = *recording;
    loaded->recording_paths[count] = lf_copy(path);
    *recording = (lf_recording){0};
}

static bool load_recordings(const lf_assess_job *request, inputs *loaded, lf_error *error) {
    if (request->recording_count == 0) return true;
    if (request->already_read) {
        loaded->subject.recordings = request->already_read;
        loaded->subject.recording_paths = request->recordings;
        loaded->subject.recording_count = request->recording_count;
        return true;
    }

    const lf_recordings_job reading = {
        .paths = request->recordings,
        .count = request->recording_count,
        .options = lf_log_options_default(),
        .take = keep_recording,
        .context = loaded,
    };
    if (!lf_read_recordings(&reading, &request->listener, error)) return false;

    loaded->subject.recordings = loaded->recordings;
    loaded->subject.recording_paths = (const char *const *)loaded->recording_paths;
    return true;
}

/* The pilot follows as `export` would make it, in the model's own metres. The traffic's drivers are at full size. */
static bool load_drivers(const lf_assess_job *request, inputs *loaded, lf_error *error) {
    const double scale = loaded->model.settings.scale;
    lf_population *drivers = &loaded->drivers;
    if (!lf_read_drivers(request->idm, request->as_fitted || scale != 1, &request->listener, drivers, error))
        return false;

    lf_follow_as_typical(&loaded->model, request->idm, drivers);
    if (!request->idm || scale == 1) return true;

    drivers->typical.idm = lf_idm_scaled(drivers->typical.idm, 1 / scale);
    for (size_t i = 0; i < drivers->count; i++)
        drivers->drivers[i].idm = lf_idm_scaled(drivers->drivers[i].idm, 1 / scale);
    return true;
}

static bool check_not_build(const char *folder, lf_error *error) {
    if (!lf_is_build_folder(folder)) return true;

    LF_SCOPED char *model = lf_join_path(folder, LF_BUILD_MODEL);
    return LF_FAIL(error, "%s is the folder of a build. Give its model, %s.", folder, model);
}

static bool load_model(const char *folder, const char *config, lf_trained *model, lf_error *error) {
    if (!check_not_build(folder, error)) return false;

    const unsigned any_other_part = ~0U;
    if (!lf_trained_load(folder, LF_PLANNER_PARTS, any_other_part, model, error)) return false;
    return lf_trained_set_driving_rules(model, config, error);
}

static bool load_older(const lf_assess_job *request, inputs *loaded, lf_error *error) {
    if (!request->against) return true;
    if (!load_model(request->against, NULL, &loaded->older, error)) return false;

    const lf_miqp_settings *ours = &loaded->model.settings;
    lf_miqp_settings *theirs = &loaded->older.settings;
    const bool same_body = ours->car_length == theirs->car_length && ours->car_width == theirs->car_width;
    if (!same_body || ours->scale != theirs->scale)
        return LF_FAIL(error,
                       "%s is for a vehicle of %g by %g m, and %s for one of %g by %g m, so they cannot drive the "
                       "same cases. Give --against a model of the same vehicle.",
                       request->model, ours->car_length, ours->car_width, request->against, theirs->car_length,
                       theirs->car_width);

    /* Both are held to the same rules, and follow as the same driver. */
    theirs->following_time = ours->following_time;
    theirs->signal_lead_min = ours->signal_lead_min;
    theirs->signal_lead_max = ours->signal_lead_max;
    loaded->older.online.limits = lf_limits_of(theirs);
    loaded->older.online.following = loaded->model.online.following;
    return true;
}

static bool load_scripts(const lf_assess_job *request, inputs *loaded, lf_error *error) {
    const lf_ego vehicle = lf_ego_of(&loaded->model.settings);
    loaded->scripts = lf_alloc(request->script_count, sizeof *loaded->scripts);
    loaded->subject.scripts = loaded->scripts;
    loaded->subject.script_paths = request->scripts;
    loaded->subject.script_count = request->script_count;

    for (size_t i = 0; i < request->script_count; i++) {
        const char *path = request->scripts[i];
        const bool searches = lf_has_suite(request->suites, LF_SEARCH_SUITE);
        if (searches && !lf_check_not_output(path, request->folder, LF_CLOSEST_CALL_FILE, error)) return false;

        lf_warnings warnings = {0};
        const bool read = lf_read_own_script(path, &vehicle, &loaded->scripts[i], &warnings, error);
        for (size_t k = 0; k < warnings.count; k++) lf_tell_warning(&request->listener, "%s", warnings.lines[k]);
        lf_warnings_free(&warnings);
        if (!read) return false;
    }
    return true;
}

static void describe(const lf_assess_job *request, inputs *loaded) {
    loaded->checksums = json_object();
    for (lf_part part = 0; part < LF_PARTS; part++)
        if (loaded->model.records[part])
            json_object_set_new(loaded->checksums, lf_part_names[part], lf_json_checksum(loaded->model.seals[part]));

    loaded->subject.model = &loaded->model.online;
    loaded->subject.vehicle = lf_ego_of(&loaded->model.settings);
    loaded->subject.drivers = &loaded->drivers;
    loaded->subject.seed = request->seed;

    loaded->evidence = (lf_evidence){
        .subject = &loaded->subject,
        .folder = request->folder,
        .model_path = request->model,
        .checksums = loaded->checksums,
        .config_path = request->config,
        .idm_path = request->idm,
        .as_fitted = request->as_fitted,
        .driver_origin = lf_driver_origin(request->idm, &loaded->drivers),
        .recording_arguments = request->recordings,
        .recording_argument_count = request->recording_count,
    };
}

static bool load(const lf_assess_job *request, inputs *loaded, lf_error *error) {
    if (!load_model(request->model, request->config, &loaded->model, error)) return false;
    if (!load_drivers(request, loaded, error) || !load_older(request, loaded, error)) return false;
    if (!load_scripts(request, loaded, error) || !load_recordings(request, loaded, error)) return false;

    for (size_t i = 0; i < loaded->subject.recording_count; i++)
        if (!lf_check_not_output(loaded->subject.recording_paths[i], request->folder, "cases.csv", error)) return false;
    if (!lf_make_folder(request->folder, error)) return false;

    describe(request, loaded);
    return true;
}

json_t *lf_assess_model(const lf_assess_job *request, lf_error *error) {
    SCOPED_INPUTS loaded = {0};
    if (!load(request, &loaded, error)) return NULL;

    lf_assessment assessment = lf_assess(&loaded.subject, request->suites, request->listener.progress);
    const bool wants_recorded = request->recording_count > 0 && lf_has_suite(request->suites, LF_RECORDED_SUITE);
    if (wants_recorded && !lf_was_run(&assessment, LF_RECORDED_SUITE))
        lf_tell_warning(&request->listener,
                        "the recordings have no car whose place this vehicle can take, so `recorded` was not run.");

    if (request->against)
        loaded.evidence.against = lf_compare_against(&loaded.subject, &assessment, &loaded.older.online,
                                                     request->against, request->listener.progress);

    const bool written = lf_evidence_write(&loaded.evidence, &assessment, request->report, error);
    json_t *document = written ? lf_assessment_json(&loaded.evidence, &assessment) : NULL;
    lf_assessment_free(&assessment);
    return document;
}

json_t *lf_assess_case(const lf_assess_job *request, lf_case_id id, lf_error *error) {
    SCOPED_INPUTS loaded = {0};
    if (!load(request, &loaded, error)) return NULL;

    lf_repeat repeat;
    if (!lf_repeat_case(&loaded.subject, id, request->listener.progress, &repeat, error)) return NULL;
    if (!lf_repeat_write(&loaded.evidence, &repeat, request->report, error)) return NULL;

    LF_SCOPED char *folder = lf_repeat_folder(&loaded.evidence, id);
    lf_tell(&request->listener, "Wrote case.csv, ticks.csv%s in %s\n", request->report ? ", report.html" : "", folder);
    return lf_repeat_json(&loaded.evidence, &repeat);
}
