/* What `learn classifier` and `learn policy` share. */
#ifndef LF_CLI_TRAINING_H
#define LF_CLI_TRAINING_H
#include "cli/cli.h"
#include "learn/network/trainer.h"
#include "learn/train/train.h"

// clang-format off
#define CLI_WIDTH_OPTION(target) \
    {"width", "N", "units in each hidden layer, a multiple of 16", .count = (target), .min = LF_BLOCK, .max = LF_MAX_WIDTH}
#define CLI_STEPS_OPTION(target) \
    {"steps", "N", "minibatches (default: to suit the dataset's size)", .count = (target), .min = 1, .max = 1e9}
// clang-format on

/* After cli_parse: completes the options, loads the dataset, and checks that the model folder can take it. */
bool cli_begin_training(lf_part part, lf_training *options, lf_dataset *dataset, lf_error *error);
/* Writes the part, and prints its record under --json. */
bool cli_finish_training(const lf_trained *model, lf_part part, lf_error *error);
void cli_say_recalls(const lf_confusion *confusion);
void cli_say_path_error(lf_path_error error);
#endif
