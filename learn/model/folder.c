/* The JSON files of a model folder. */
#include "core/base/limits.h"
#include "core/base/memory.h"
#include "learn/model/model.h"
#include "learn/network/trainer.h"

#include <sys/stat.h>

#define SVM_FILE "classifier.svm"
enum { FORMAT_VERSION = 1 };

const char *const lf_part_names[] = {
    [LF_CLASSIFIER] = "classifier", [LF_POLICY] = "policy", [LF_BEHAVIOUR] = "behaviour"};

json_t *lf_network_json(const lf_network *n) {
    return json_pack("{s:i,s:i,s:i,s:i,s:o}", "inputs", n->inputs, "width", n->width, "layers", n->layers, "outputs",
                     n->outputs, "weights", lf_json_floats(n->weights, lf_network_size(n)));
}

static bool read_floats(const json_t *object, const char *key, size_t count, const float **target) {
    float *values = lf_alloc(count, sizeof *values);
    *target = values;
    return lf_json_get_floats(object, key, values, count);
}

bool lf_network_from_json(const json_t *object, int inputs, int outputs, bool optional, lf_network *network) {
    size_t width, layers;
    if (!lf_json_get_count(object, "width", LF_MAX_WIDTH, &width) ||
        !lf_json_get_count(object, "layers", LF_MAX_LAYERS, &layers))
        return false;
    if (!layers) return optional;
    *network = (lf_network){inputs, (int)width, (int)layers, outputs, NULL};
    return width && width % LF_BLOCK == 0 && lf_json_get(object, "inputs") == inputs &&
           lf_json_get(object, "outputs") == outputs &&
           read_floats(object, "weights", lf_network_size(network), &network->weights);
}

static json_t *scaler_json(const lf_scaler *scaler, int count) {
    return json_pack("{s:o,s:o}", "mean", lf_json_floats(scaler->mean, (size_t)count), "scale",
                     lf_json_floats(scaler->scale, (size_t)count));
}

static bool read_scaler(const json_t *document, const char *key, int count, lf_scaler *scaler) {
    const json_t *object = json_object_get(document, key);
    return read_floats(object, "mean", (size_t)count, &scaler->mean) &&
           read_floats(object, "scale", (size_t)count, &scaler->scale);
}

static json_t *part_json(const lf_trained *model, lf_part part) {
    const lf_model *m = &model->online;
    if (part == LF_BEHAVIOUR) return json_pack("{s:o}", "network", lf_network_json(&m->behaviour));
    if (part == LF_POLICY)
        return json_pack("{s:o,s:o,s:o,s:o}", "carry", lf_json_floats(m->carry, 2), "action_scale",
                         lf_json_floats(m->action_scale, 2), "scaler", scaler_json(&m->policy_scaler, LF_FEATURES),
                         "network", lf_network_json(&m->policy));
    return json_pack("{s:o,s:i,s:o,s:o,s:[b,b,b],s:o,s:o,s:o}", "svm_crc32",
                     lf_json_checksum(lf_checksum(0, model->svm_text.data, model->svm_text.length)), "svm_inputs",
                     m->svm.inputs, "low", lf_json_floats(m->low, LF_RANGES), "high",
                     lf_json_floats(m->high, LF_RANGES), "may_be_absent", m->may_be_absent[0], m->may_be_absent[1],
                     m->may_be_absent[2], "feature_scaler", scaler_json(&m->feature_scaler, LF_FEATURES), "svm_scaler",
                     scaler_json(&m->svm_scaler, m->svm.inputs), "margins", lf_network_json(&m->margins));
}

static bool read_part(const json_t *document, lf_part part, lf_model *m) {
    if (part == LF_BEHAVIOUR)
        return lf_network_from_json(json_object_get(document, "network"), LF_BEHAVIOUR_INPUTS, 3, false, &m->behaviour);
    if (part == LF_POLICY)
        return lf_json_get_floats(document, "carry", m->carry, 2) &&
               lf_json_get_floats(document, "action_scale", m->action_scale, 2) &&
               read_scaler(document, "scaler", LF_FEATURES, &m->policy_scaler) &&
               lf_network_from_json(json_object_get(document, "network"), LF_FEATURES, 2, false, &m->policy);
    size_t inputs;
    if (!lf_json_get_count(document, "svm_inputs", LF_FEATURES, &inputs) || !inputs) return false;
    m->svm.inputs = (int)inputs;
    for (size_t i = 0; i < 3; i++)
        m->may_be_absent[i] = json_is_true(json_array_get(json_object_get(document, "may_be_absent"), i));
    return lf_json_get_floats(document, "low", m->low, LF_RANGES) &&
           lf_json_get_floats(document, "high", m->high, LF_RANGES) &&
           read_scaler(document, "feature_scaler", LF_FEATURES, &m->feature_scaler) &&
           read_scaler(document, "svm_scaler", m->svm.inputs, &m->svm_scaler) &&
           lf_network_from_json(json_object_get(document, "margins"), LF_FEATURES, m->svm.inputs, true, &m->margins);
}

static char *part_path(const char *folder, lf_part part) {
    LF_SCOPED char *name = lf_format("%s.json", lf_part_names[part]);
    return lf_join_path(folder, name);
}

bool lf_trained_write(const lf_trained *model, lf_part part, const char *folder, lf_outputs *outputs, lf_error *error) {
    LF_SCOPED char *format = lf_format("laneforge %s", lf_part_names[part]);
    LF_SCOPED char *path = part_path(folder, part);
    LF_SCOPED_JSON *document = lf_json_document(format, FORMAT_VERSION);
    json_object_set(document, "training", model->records[part]);
    if (part != LF_BEHAVIOUR) json_object_set_new(document, "settings", lf_miqp_settings_json(&model->settings));
    json_object_update_new(document, part_json(model, part));
    lf_json_seal(document);
    return (part != LF_CLASSIFIER || lf_outputs_add(outputs, folder, SVM_FILE, &model->svm_text, error)) &&
           lf_json_write(outputs, NULL, path, document, error);
}

static json_t *read_document(const char *path, lf_part part, lf_miqp_settings *settings, lf_error *error) {
    struct stat status;
    if (stat(path, &status) == 0 && (size_t)status.st_size > LF_MAX_MODEL_BYTES) {
        lf_set_error(error, "%s: larger than the limit of %lu MiB for a model file. Train the model again.", path,
                     LF_MAX_MODEL_BYTES >> 20);
        return NULL;
    }
    LF_SCOPED char *format = lf_format("laneforge %s", lf_part_names[part]);
    LF_SCOPED_JSON *document = lf_json_read(path, format, FORMAT_VERSION, error);
    bool sound = document && lf_json_check_seal(document, path, error) &&
                 (part == LF_BEHAVIOUR ||
                  lf_miqp_settings_from_json(json_object_get(document, "settings"), path, settings, error));
    return sound ? json_incref(document) : NULL;
}

static bool load_part(const char *folder, const char *path, lf_part part, lf_trained *model, lf_error *error) {
    lf_miqp_settings settings;
    LF_SCOPED_JSON *document = read_document(path, part, &settings, error);
    if (!document || (part == LF_POLICY && model->records[LF_CLASSIFIER] &&
                      !lf_miqp_same_problem(&settings, path, &model->settings, "its classifier", error)))
        return false;
    if (part != LF_BEHAVIOUR && !model->records[LF_CLASSIFIER]) lf_trained_set_problem(model, &settings);
    model->records[part] = json_incref(json_object_get(document, "training"));
    model->seals[part] = lf_json_get_checksum(document, "seal");
    if (!json_is_object(model->records[part]) || !read_part(document, part, &model->online))
        return LF_FAIL(error, "%s: damaged: a value is missing or has the wrong size. Train the model again.", path);
    if (part != LF_CLASSIFIER) return true;
    LF_SCOPED char *svm_path = lf_verified_path(folder, SVM_FILE, lf_json_get_checksum(document, "svm_crc32"), error);
    return svm_path && lf_read_file(svm_path, LF_MAX_MODEL_BYTES, &model->svm_text, error) &&
           lf_trained_parse_svm(model, svm_path, error);
}

bool lf_trained_load(const char *folder, unsigned required, unsigned optional, lf_trained *model, lf_error *error) {
    *model = (lf_trained){0};
    lf_trained_set_fallback(model, &lf_idm_default);
    if (!lf_is_folder(folder))
        return LF_FAIL(error, "%s: no such model folder. Check the path, or make one with 'laneforge learn'.", folder);
    for (lf_part part = 0; part < LF_PARTS; part++) {
        LF_SCOPED char *path = part_path(folder, part);
        if (required & LF_PART(part) && !lf_exists(path))
            return LF_FAIL(error, "%s is missing, so the model has no %s. Train one with 'laneforge learn %s %s-o %s'.",
                           path, lf_part_names[part], lf_part_names[part], part == LF_BEHAVIOUR ? "" : "DATASET ",
                           folder);
        if ((required | optional) & LF_PART(part) && lf_exists(path) && !load_part(folder, path, part, model, error))
            return false;
    }
    return true;
}

bool lf_trained_check_folder(const char *folder, lf_part part, const lf_miqp_settings *settings, lf_error *error) {
    if (!lf_make_folder(folder, error)) return false;
    lf_part other = part == LF_POLICY ? LF_CLASSIFIER : LF_POLICY;
    LF_SCOPED char *path = part_path(folder, other);
    lf_miqp_settings theirs;
    lf_error ignored; /* A damaged part is no reason to refuse the training that may be replacing it next. */
    LF_SCOPED_JSON *document = read_document(path, other, &theirs, &ignored);
    return !document || lf_miqp_same_problem(settings, "the dataset", &theirs, path, error);
}

void lf_trained_set_problem(lf_trained *model, const lf_miqp_settings *settings) {
    model->settings = *settings;
    model->online.limits = lf_limits_of(settings);
}

void lf_trained_set_fallback(lf_trained *model, const lf_idm *idm) {
    model->online.following =
        (lf_following){(float)idm->s0, (float)idm->T, (float)idm->a, (float)idm->b, (float)idm->delta};
}

void lf_trained_free(lf_trained *model) {
    const lf_model *m = &model->online;
    const float *arrays[] = {m->feature_scaler.mean, m->feature_scaler.scale, m->margins.weights,
                             m->svm_scaler.mean,     m->svm_scaler.scale,     m->svm.vectors,
                             m->policy_scaler.mean,  m->policy_scaler.scale,  m->policy.weights,
                             m->behaviour.weights};
    for (size_t i = 0; i < LF_COUNT(arrays); i++) free((void *)arrays[i]);
    for (int part = 0; part < LF_PARTS; part++) json_decref(model->records[part]);
    if (model->svm) svm_free_and_destroy_model(&model->svm);
    lf_text_free(&model->svm_text);
    *model = (lf_trained){0};
}
