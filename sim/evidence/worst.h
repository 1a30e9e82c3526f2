/* The cases that a report draws and plays, each with the command that repeats it. */
#ifndef LF_EVIDENCE_WORST_H
#define LF_EVIDENCE_WORST_H
#include "sim/evidence/failures.h"
#include "sim/run/player.h"

/* Whether the check's worst case is shown. One that only counts events has none unless it failed. */
bool lf_has_worst_case(lf_check_id id, const lf_check_tally *tally);
void lf_add_case_link(lf_case_id id, lf_text *page);

/* The cases of a page, which share its one player. Start from lf_gallery_for. */
typedef struct {
    const lf_evidence *evidence;
    lf_player player;
} lf_gallery;

lf_gallery lf_gallery_for(const lf_evidence *evidence, const lf_failures *failures);
/* Each one's sentence, a still of that instant, and the command that repeats it. */
void lf_add_failures(lf_gallery *gallery, const lf_failures *failures, lf_text *page);
/* The worst for each check in `tally`, and for each suite; and then the player. */
void lf_add_worst_cases(lf_gallery *gallery, const lf_assessment *assessment, const lf_tally *tally, lf_text *page);
/* Likewise ends with the player. */
void lf_add_single_case(lf_gallery *gallery, const lf_repeat *repeat, lf_text *page);
#endif
