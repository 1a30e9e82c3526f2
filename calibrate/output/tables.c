/* episodes.csv and replay.csv, and committing each command's files together. */
#include "calibrate/output/output.h"
#include "core/base/memory.h"
#include "core/report/page.h"

static const char episode_columns[] =
    "file,follower,start_time,samples,v0,s0,T,a,b,gap_rmse,speed_rmse,delta,duration,collided";

void lf_list_flagged(const lf_fit *fit, bool on_bound, lf_text *text) {
    const char *separator = "";
    lf_text_add(text, "");
    for (int p = 0; p < LF_IDM_PARAMETERS; p++) {
        if (!(on_bound ? fit->flags[p].on_bound : fit->flags[p].undetermined)) continue;
        lf_text_printf(text, "%s%s", separator, lf_idm_names[p]);
        separator = " ";
    }
}

static void add_identity(lf_text *row, const lf_logs *logs, const lf_episode *episode) {
    lf_text_csv(row, logs->files[episode->file].path);
    lf_text_add(row, ",");
    lf_text_csv(row, episode->follower);
}

static void add_episode(lf_text *table, const lf_logs *logs, const lf_episode *episode, const lf_idm *idm,
                        const lf_errors *errors) {
    add_identity(table, logs, episode);
    lf_text_printf(table, ",%.14g,%zu", episode->samples->time, episode->count);
    for (int p = 0; p < LF_DELTA; p++) lf_text_cell(table, idm->value[p]);
    lf_text_cell(table, errors->of[LF_GAP_RMSE]);
    lf_text_cell(table, errors->of[LF_SPEED_RMSE]);
    lf_text_printf(table, ",%.9g,%.7g,%zu", idm->delta,
                   episode->samples[episode->count - 1].time - episode->samples->time, errors->collisions);
}

static void tabulate_fits(const lf_calibration *calibration, lf_text *table) {
    lf_text_printf(table, "%s,on_bound,undetermined,string_margin,objective", episode_columns);
    for (int p = 0; p < LF_IDM_PARAMETERS && calibration->settings.intervals; p++)
        lf_text_printf(table, ",%s_low,%s_high", lf_idm_names[p], lf_idm_names[p]);
    lf_text_add(table, calibration->validations ? ",held_out_gap_rmse\n" : "\n");
    for (size_t i = 0; i < calibration->logs->episode_count; i++) {
        const lf_fit *fit = &calibration->fits[i];
        add_episode(table, calibration->logs, &calibration->logs->episodes[i], &fit->idm, &fit->errors);
        lf_text_add(table, ",");
        lf_list_flagged(fit, true, table);
        lf_text_add(table, ",");
        lf_list_flagged(fit, false, table);
        lf_text_cell(table, fit->string_margin);
        lf_text_cell(table, fit->errors.of[calibration->settings.objective]);
        for (int p = 0; p < LF_IDM_PARAMETERS && calibration->settings.intervals; p++) {
            lf_text_cell(table, fit->interval.low.value[p]);
            lf_text_cell(table, fit->interval.high.value[p]);
        }
        if (calibration->validations) lf_text_cell(table, calibration->validations[i].held_out);
        lf_text_add(table, "\n");
    }
}

bool lf_calibration_write(const lf_calibration *calibration, const json_t *document, const char *folder, bool report,
                          lf_error *error) {
    LF_SCOPED_OUTPUTS outputs = {0};
    LF_SCOPED_TEXT table = {0};
    LF_SCOPED_TEXT types = {0};
    LF_SCOPED_TEXT page = {0};
    tabulate_fits(calibration, &table);
    lf_sumo_types(calibration, &types);
    if (report) lf_calibration_report(calibration, &page);
    return lf_outputs_add(&outputs, folder, "episodes.csv", &table, error) &&
           lf_outputs_add(&outputs, folder, "drivers.add.xml", &types, error) &&
           lf_json_write(&outputs, folder, "idm.json", document, error) &&
           lf_page_commit(&page, &outputs, folder, error);
}

static void write_samples(lf_output *output, const lf_logs *logs, size_t index, const lf_idm *idm) {
    const lf_episode *episode = &logs->episodes[index];
    LF_SCOPED lf_replayed *simulated = lf_alloc(episode->count, sizeof *simulated);
    LF_SCOPED_TEXT identity = {0};
    LF_SCOPED_TEXT row = {0};
    lf_replay(idm, lf_whole_episode(episode), simulated);
    add_identity(&identity, logs, episode);
    for (size_t k = 0; k < episode->count; k++) {
        const lf_sample *s = &episode->samples[k];
        lf_text_printf(&row, "%s,%zu,%.14g,%.9g,%.9g,%.9g,%.9g,%.9g,%.9g,%.9g\n", identity.data, index + 1, s->time,
                       s->leader_speed, s->gap, simulated[k].gap, s->speed, simulated[k].speed,
                       simulated[k].logged_acceleration, simulated[k].acceleration);
        lf_output_drain(output, &row);
    }
}

bool lf_replay_write(const lf_logs *logs, const lf_idm *idm, const char *folder, bool report, lf_error *error) {
    LF_SCOPED_OUTPUTS outputs = {0};
    LF_SCOPED_TEXT table = {0};
    LF_SCOPED_TEXT page = {0};
    LF_SCOPED lf_errors *errors = lf_alloc(logs->episode_count, sizeof *errors);
    lf_output *samples = lf_outputs_open(&outputs, folder, "replay.csv", error);
    if (!samples) return false;
    lf_text_add(&table, "file,follower,episode,time,leader_speed,logged_gap,simulated_gap,logged_speed,simulated_speed,"
                        "logged_acceleration,simulated_acceleration\n");
    lf_output_drain(samples, &table);
    lf_text_printf(&table, "%s\n", episode_columns);
    for (size_t i = 0; i < logs->episode_count; i++) {
        lf_span span = lf_whole_episode(&logs->episodes[i]);
        errors[i] = lf_replay_errors(idm, &span, 1);
        write_samples(samples, logs, i, idm);
        add_episode(&table, logs, &logs->episodes[i], idm, &errors[i]);
        lf_text_add(&table, "\n");
    }
    /* A calibration in this folder keeps its own table and report. */
    LF_SCOPED char *fits = lf_join_path(folder, "idm.json");
    bool shared = lf_exists(fits);
    if (!lf_outputs_add(&outputs, folder, shared ? "replay-episodes.csv" : "episodes.csv", &table, error)) return false;
    if (shared) return lf_outputs_commit(&outputs, error);
    if (report) lf_replay_report(logs, idm, errors, &page);
    return lf_page_commit(&page, &outputs, folder, error);
}
