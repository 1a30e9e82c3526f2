/* Notes a moment, and puts it into words. */
#include "sim/assess/instant.h"

lf_instant lf_instant_with(const lf_truth *truth, const lf_sim_car *car) {
    lf_instant instant = {.time = truth->time};
    if (!car) return instant;

    /* Two that have just collided end to end overlap by what they close in a tick, and are not alongside. */
    const lf_sim_car *ours = lf_ours(truth);
    const bool alongside = -lf_true_gap(truth, car) > fabs(car->v - ours->v) * LF_DT;

    instant.vehicle = (size_t)(car - ours);
    instant.name = car->name;
    instant.bearing = car->s > ours->s ? LF_AHEAD : LF_BEHIND;
    if (alongside) instant.bearing = LF_ALONGSIDE;
    return instant;
}

void lf_name_vehicle(lf_instant instant, lf_text *words) {
    static const char *const bearings[] = {[LF_AHEAD] = "ahead", [LF_ALONGSIDE] = "alongside", [LF_BEHIND] = "behind"};
    if (instant.name)
        lf_text_printf(words, "vehicle '%s'", instant.name);
    else
        lf_text_printf(words, "vehicle %zu", instant.vehicle);
    lf_text_printf(words, " (%s)", bearings[instant.bearing]);
}

void lf_describe_event(lf_event event, lf_text *words) {
    if (event.kind == LF_NO_EVENT) return;

    lf_name_vehicle(event.when, words);
    if (event.kind == LF_BRAKES) lf_text_printf(words, " braked at %.1f m/s²", event.rate);
    if (event.kind == LF_MOVES_IN) lf_text_printf(words, " moved in at %.1f m/s sideways", event.rate);
    if (event.kind == LF_SPEEDS_UP) lf_text_printf(words, " sped up at %.1f m/s²", event.rate);
    if (event.kind == LF_APPEARS) lf_text_add(words, " came into sight");
    lf_text_printf(words, " at %.1f s", event.when.time);
}
