/* Quotes users' paths, so that a shell reads them back as they were. */
#include "sim/evidence/command.h"

#include <string.h>

static const char plain_characters[] = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789_-+.,/:@";

static void add_path(lf_text *command, const char *path) {
    lf_text_add(command, path[0] == '-' ? " ./" : " "); /* so that it is no option */
    if (path[strspn(path, plain_characters)] == '\0') {
        lf_text_add(command, path);
        return;
    }

    lf_text_add(command, "'");
    for (const char *c = path; *c; c++) {
        if (*c == '\'')
            lf_text_add(command, "'\\''");
        else
            lf_text_bytes(command, c, 1);
    }
    lf_text_add(command, "'");
}

char *lf_repeat_command(const lf_evidence *evidence, lf_case_id id) {
    lf_text command = {0};
    lf_text_add(&command, "laneforge assess");
    add_path(&command, evidence->model_path);
    lf_text_add(&command, " -o");
    add_path(&command, evidence->folder);

    if (evidence->idm_path) {
        lf_text_add(&command, " --idm");
        add_path(&command, evidence->idm_path);
    }
    if (evidence->config_path) {
        lf_text_add(&command, " --config");
        add_path(&command, evidence->config_path);
    }
    if (evidence->as_fitted) lf_text_add(&command, " --as-fitted");
    lf_text_printf(&command, " --seed %llu", (unsigned long long)evidence->subject->seed);

    /* No other suite reads them. */
    if (id.suite == LF_RECORDED_SUITE) {
        lf_text_add(&command, " --recordings");
        for (size_t i = 0; i < evidence->recording_argument_count; i++)
            add_path(&command, evidence->recording_arguments[i]);
    }
    if (id.suite == LF_OWN_SUITE) {
        lf_text_add(&command, " --scenarios");
        for (size_t i = 0; i < evidence->subject->script_count; i++)
            add_path(&command, evidence->subject->script_paths[i]);
    }

    lf_text_printf(&command, " --case %s:%zu", lf_suite_names[id.suite], id.number);
    return command.data;
}
