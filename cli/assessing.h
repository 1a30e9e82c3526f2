/* Printing what an assessment found. */
#ifndef LF_CLI_ASSESSING_H
#define LF_CLI_ASSESSING_H
#include "cli/cli.h"

/* From assessment.json or the summary of one case: each failure's sentence and command. */
void cli_say_failures(const json_t *summary);
/* From assessment.json: a line for each suite and each failed check, and the verdict last. */
void cli_say_assessment(const json_t *assessment);
/* From the summary of one case. */
void cli_say_case(const json_t *summary);
#endif
