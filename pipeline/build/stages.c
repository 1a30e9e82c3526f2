/* Each stage writes what its own command would, into a folder of the draft. */
#include "pipeline/build/stages.h"

#include "calibrate/output/output.h"
#include "core/report/page.h"
#include "pipeline/assessing.h"
#include "pipeline/build/stamps.h"

#include <errno.h>
#include <omp.h>
#include <string.h>
#include <unistd.h>

enum { TRAINED_PARTS = LF_POLICY + 1 };

static bool write_no_fit(const char *folder, lf_error *error) {
    LF_SCOPED_TEXT page = {0};
    LF_SCOPED_OUTPUTS outputs = {0};
    lf_page_begin(&page, "No calibration");
    lf_page_paragraph(&page, "The build had no episode of one car following another, so it uses a typical driver.");
    return lf_page_commit(&page, &outputs, folder, error);
}

static bool write_fit(const lf_build_job *job, const lf_calibration *calibration, const char *folder, lf_error *error) {
    lf_tell_warnings(&job->request.listener, &calibration->warnings);
    LF_SCOPED_JSON *document = lf_calibration_json(calibration);
    return lf_calibration_write(calibration, document, folder, true, error);
}

bool lf_build_fit(const lf_build_job *job, lf_error *error) {
    LF_SCOPED char *folder = lf_draft_path(job, LF_BUILD_FIT);
    if (!lf_build_has_fit(job)) return write_no_fit(folder, error);

    const lf_calibration_plan plan = {
        .prior = &lf_usual_prior, .tests_unseen = true, .as_fitted = job->request.as_fitted};
    lf_calibration calibration = {0};
    const bool done =
        lf_calibrate(&job->logs, &job->request.fit, &plan, job->request.listener.progress, &calibration, error) &&
        write_fit(job, &calibration, folder, error);
    lf_calibration_free(&calibration);
    return done;
}

static bool holds_other_unfinished_run(const char *folder, const lf_recipe *recipe) {
    LF_SCOPED char *checkpoint = lf_join_path(folder, LF_CHECKPOINT_FILE);
    lf_manifest unfinished;
    lf_error ignored;
    if (!lf_manifest_read_file(checkpoint, &unfinished, &ignored)) return false;

    LF_SCOPED char *difference = lf_recipe_difference(&unfinished.recipe, recipe);
    return difference != NULL;
}

bool lf_build_dataset(lf_build_job *job, lf_error *error) {
    LF_SCOPED char *folder = lf_draft_path(job, LF_BUILD_DATASET);
    const lf_dataset_job solving = {.recipe = job->recipe,
                                    .like = job->like.count ? &job->like : NULL,
                                    .folder = folder,
                                    .restart = holds_other_unfinished_run(folder, &job->recipe),
                                    .report = true,
                                    .progress = job->request.listener.progress};
    lf_manifest manifest;
    size_t resumed;
    if (!lf_dataset_make(&solving, &manifest, &resumed, error)) return false;
    if (resumed) lf_tell(&job->request.listener, "  Resumed after %zu scenarios.\n", resumed);

    return !solving.like || lf_outputs_commit(&job->like_table, error);
}

static bool train_part(const lf_build_job *job, const lf_dataset *dataset, lf_part part, lf_progress progress,
                       lf_error *error) {
    lf_training options = job->training[part];
    options.source = job->request.folder;
    options.progress = progress;

    LF_SCOPED_TRAINED model = {0};
    lf_confusion confusion;
    lf_path_error path_error;
    const bool trained = part == LF_POLICY ? lf_train_policy(dataset, &options, &model, &path_error, error)
                                           : lf_train_classifier(dataset, &options, &model, &confusion, error);

    LF_SCOPED char *folder = lf_draft_path(job, LF_BUILD_MODEL);
    LF_SCOPED_OUTPUTS outputs = {0};
    return trained && lf_trained_write(&model, part, folder, &outputs, error) && lf_outputs_commit(&outputs, error) &&
           lf_build_stamp(job, part == LF_POLICY ? LF_BUILD_POLICY_STAGE : LF_BUILD_CLASSIFIER_STAGE, error);
}

/* A network learns on one thread, so two at once take little longer than the slower. The bar follows the policy. */
static bool train_side_by_side(const lf_build_job *job, const lf_dataset *dataset, lf_error *error) {
    const int threads = omp_get_max_threads();
    const int shares[TRAINED_PARTS] = {[LF_CLASSIFIER] = threads / 2, [LF_POLICY] = threads - threads / 2};
    const lf_progress bars[TRAINED_PARTS] = {[LF_POLICY] = job->request.listener.progress};
    lf_error errors[TRAINED_PARTS];
    bool trained[TRAINED_PARTS];

    const int levels = omp_get_max_active_levels();
    omp_set_max_active_levels(2);
#pragma omp parallel for num_threads(TRAINED_PARTS)
    for (int part = 0; part < TRAINED_PARTS; part++) {
        omp_set_num_threads(shares[part]);
        trained[part] = train_part(job, dataset, (lf_part)part, bars[part], &errors[part]);
    }
    omp_set_max_active_levels(levels);

    for (int part = 0; part < TRAINED_PARTS; part++)
        if (!trained[part]) return LF_FAIL(error, "%s", errors[part].message);
    return true;
}

static bool train_parts(const lf_build_job *job, const lf_dataset *dataset, unsigned parts, lf_error *error) {
    if (parts == LF_PLANNER_PARTS && omp_get_max_threads() > 1) return train_side_by_side(job, dataset, error);

    for (lf_part part = LF_CLASSIFIER; part <= LF_POLICY; part++)
        if ((parts & LF_PART(part)) && !train_part(job, dataset, part, job->request.listener.progress, error))
            return false;
    return true;
}

bool lf_build_model(const lf_build_job *job, unsigned parts, lf_error *error) {
    LF_SCOPED char *folder = lf_draft_path(job, LF_BUILD_DATASET);
    lf_dataset dataset;
    const bool done = lf_dataset_load(folder, SIZE_MAX, &dataset, error) && train_parts(job, &dataset, parts, error);
    lf_dataset_free(&dataset);
    return done;
}

static bool assess_here(const lf_build_job *job, const char *start, lf_error *error) {
    const size_t count = job->recordings.count;
    LF_SCOPED char **paths = lf_alloc(count, sizeof *paths);
    for (size_t i = 0; i < count; i++) {
        const char *path = job->recordings.paths[i];
        paths[i] = *path == '/' ? lf_copy(path) : lf_join_path(start, path);
    }

    const lf_assess_job request = {.model = LF_BUILD_MODEL,
                                   .folder = LF_BUILD_ASSESSMENT,
                                   .idm = lf_build_has_fit(job) ? LF_BUILD_IDM : NULL,
                                   .as_fitted = job->request.as_fitted,
                                   .suites = job->suites,
                                   .recordings = (const char *const *)paths,
                                   .recording_count = count,
                                   .already_read = job->recordings.items,
                                   .seed = job->request.seed,
                                   .report = true,
                                   .listener = job->request.listener};
    LF_SCOPED_JSON *assessment = lf_assess_model(&request, error);

    for (size_t i = 0; i < count; i++) free(paths[i]);
    return assessment != NULL;
}

static bool enter(const char *folder, lf_error *error) {
    if (chdir(folder) == 0) return true;
    return LF_FAIL(error, "%s: cannot enter the folder: %s. Check its permissions.", folder, strerror(errno));
}

/* It runs from within the draft, so that the commands in its report work in the build's folder, wherever that is. */
bool lf_build_assessment(const lf_build_job *job, lf_error *error) {
    LF_SCOPED char *start = getcwd(NULL, 0);
    if (!start) return LF_FAIL(error, "cannot find the current folder: %s. Run from another.", strerror(errno));
    if (!enter(job->draft, error)) return false;

    const bool assessed = assess_here(job, start, error);
    return enter(start, error) && assessed;
}
