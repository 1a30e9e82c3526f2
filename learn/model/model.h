/* A model folder. Each part has its own file, so the training commands can run in any order, or at once. */
#ifndef LF_MODEL_FOLDER_H
#define LF_MODEL_FOLDER_H
#include "core/following/idm.h"
#include "miqp/dataset/dataset.h"
#include "miqp/problem/online.h"

#include <libsvm/svm.h>

typedef enum { LF_CLASSIFIER, LF_POLICY, LF_BEHAVIOUR, LF_PARTS } lf_part;
extern const char *const lf_part_names[LF_PARTS];

/* Sets of parts, as bit masks. */
#define LF_PART(part) (1U << (part))
#define LF_PLANNER_PARTS (LF_PART(LF_CLASSIFIER) | LF_PART(LF_POLICY))

/* Owns everything that `online` points to. Start from {0}. */
typedef struct {
    lf_model online;
    lf_miqp_settings settings;
    struct svm_model *svm;
    lf_text svm_text; /* in libsvm's format */
    json_t *records[LF_PARTS]; /* where each part came from and how it measured; NULL if the folder lacks it */
    uint32_t seals[LF_PARTS]; /* each loaded file's checksum */
} lf_trained;

/* Loads the `required` parts, and those of the `optional` ones that exist. Free the model even after a failure. */
bool lf_trained_load(const char *folder, unsigned required, unsigned optional, lf_trained *model, lf_error *error);
/* Adds one part's files to the outputs. */
bool lf_trained_write(const lf_trained *model, lf_part part, const char *folder, lf_outputs *outputs, lf_error *error);
/* Fails if the folder cannot be written, or its other parts solve another problem. */
bool lf_trained_check_folder(const char *folder, lf_part part, const lf_miqp_settings *settings, lf_error *error);
void lf_trained_free(lf_trained *model);
#define LF_SCOPED_TRAINED __attribute__((cleanup(lf_trained_free))) lf_trained

/* Also sets a textbook driver of that scale as the fallback. */
void lf_trained_set_problem(lf_trained *model, const lf_miqp_settings *settings);
void lf_trained_set_fallback(lf_trained *model, const lf_idm *idm);
/* Sets the rules that need no training, from a settings file. `config` may be NULL. */
bool lf_trained_set_driving_rules(lf_trained *model, const char *config, lf_error *error);

/* Checks `svm_text`, and builds `svm` and `online.svm` from it. `online.svm.inputs` must be set. */
bool lf_trained_parse_svm(lf_trained *model, const char *origin, lf_error *error);
/* Sets `svm_text` from a model that libsvm has just trained. */
bool lf_trained_print_svm(lf_trained *model, const struct svm_model *svm, lf_error *error);

/* libsvm's own answer. `inputs` gets what it was asked, and `decisions`, unless NULL, its three decision values. */
lf_class lf_reference_label(const lf_trained *model, const lf_scenario *scenario, float *inputs, double *decisions);
/* Writes count + 1 nodes. */
void lf_svm_nodes(const float *inputs, int count, struct svm_node *nodes);

/* Names the dataset, with a sample of its scenarios' hashes. */
json_t *lf_training_record(const lf_dataset *dataset, uint64_t seed);
/* How many of the dataset's scenarios are known to have been in training: a lower bound for large trainings. */
size_t lf_training_overlap(const lf_trained *model, const lf_dataset *dataset);
#endif
