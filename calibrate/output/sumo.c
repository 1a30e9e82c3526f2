/* Vehicle types for SUMO, as an additional file. */
#include "calibrate/output/output.h"
#include "core/base/memory.h"

/* SUMO's IDM has no v0: it wants min(maxSpeed, limit * speedFactor). A known v0 becomes maxSpeed, with a factor
 * that keeps the road's limit out of the way. Otherwise the driver wants the road's limit. */
static void add_type(lf_text *xml, const char *indent, const char *id, const lf_fit *fit) {
    const lf_idm *idm = &fit->driving;
    bool knows_v0 = !fit->flags[LF_V0].undetermined && !fit->flags[LF_V0].on_bound;
    lf_text_printf(xml,
                   "%s<vType id=\"%s\" carFollowModel=\"IDM\" accel=\"%.6g\" decel=\"%.6g\" tau=\"%.6g\" "
                   "minGap=\"%.6g\" delta=\"%.6g\" "
                   "maxSpeed=\"%.6g\" speedFactor=\"%s\" speedDev=\"0\" length=\"4.5\"",
                   indent, id, idm->a, idm->b, idm->T, idm->s0, idm->delta, idm->v0, knows_v0 ? "2" : "1");
}

void lf_sumo_types(const lf_calibration *calibration, lf_text *xml) {
    const lf_logs *logs = calibration->logs;
    lf_text_add(xml, "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<!-- The best plausible IDM fits. speedFactor is 1 "
                     "where the data does not determine v0. -->\n<additional>\n");
    add_type(xml, "  ", "laneforge_pooled", &calibration->pooled);
    lf_text_add(xml, "/>\n  <vTypeDistribution id=\"laneforge_drivers\">\n");
    for (size_t i = 0; i < logs->episode_count; i++) {
        LF_SCOPED char *id = lf_format("laneforge_driver_%zu", i + 1);
        LF_SCOPED char *source =
            lf_format("%s %s", lf_base_name(logs->files[logs->episodes[i].file].path), logs->episodes[i].follower);
        add_type(xml, "    ", id, &calibration->fits[i]);
        lf_text_add(xml, " probability=\"1\"><param key=\"source\" value=\"");
        lf_text_markup(xml, lf_trim(source));
        lf_text_add(xml, "\"/></vType>\n");
    }
    lf_text_add(xml, "  </vTypeDistribution>\n</additional>\n");
}
