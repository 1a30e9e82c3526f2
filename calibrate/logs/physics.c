#include "calibrate/logs/physics.h"

#include "core/base/memory.h"
#include "core/math/statistics.h"

#include <math.h>

/* Evenly spread probes keep the checks' cost flat on long logs. */
enum { PROBES = 400, WINDOW = 15 };

double lf_usual_step(const lf_row *rows, size_t count) {
    double steps[101];
    size_t used = 0, stride = (count / LF_COUNT(steps)) | 1;
    for (size_t i = 1; i < count && used < LF_COUNT(steps); i++) {
        double step = rows[i].sample.time - rows[i - 1].sample.time;
        if (!(step > 0)) continue;
        steps[used++] = step;
        i += stride - 1;
    }
    return lf_quantile(steps, used, 0.5);
}

static bool is_continuous(const lf_row *rows, double step) {
    for (int i = 0; i < WINDOW; i++) {
        double dt = rows[i + 1].sample.time - rows[i].sample.time;
        if (!(dt >= 0 && dt < 6 * step) || rows[i].fate != LF_KEPT || rows[i].leader != rows[i + 1].leader)
            return false;
    }
    return rows[WINDOW].fate == LF_KEPT;
}

static lf_rate_check check_rate(const lf_row *rows, size_t count, bool of_gap) {
    double step = lf_usual_step(rows, count), sizes[PROBES], ratios[PROBES];
    size_t used = 0;
    for (size_t i = 0; i + WINDOW < count && used < PROBES; i += count / PROBES + 1) {
        if (!is_continuous(rows + i, step)) continue;
        double expected = 0;
        for (size_t k = i; k < i + WINDOW; k++) {
            const lf_sample *a = &rows[k].sample, *b = &rows[k + 1].sample;
            double speed = (a->speed + b->speed) / 2;
            expected += (of_gap ? (a->leader_speed + b->leader_speed) / 2 - speed : speed) * (b->time - a->time);
        }
        const lf_sample *first = &rows[i].sample, *last = &rows[i + WINDOW].sample;
        sizes[used] = fabs(expected / (last->time - first->time));
        ratios[used] = (of_gap ? last->gap - first->gap : last->position - first->position) / expected;
        used += isfinite(ratios[used]);
    }
    /* Noise rules the slow windows. */
    double least = fmax(0.2, lf_quantile(sizes, used, 0.6));
    size_t kept = 0, agreeing = 0;
    for (size_t i = 0; i < used; i++)
        if (sizes[i] >= least) ratios[kept++] = ratios[i];
    if (kept < 5) return (lf_rate_check){NAN, 0};
    double ratio = lf_quantile(ratios, kept, 0.5);
    for (size_t i = 0; i < kept; i++) agreeing += fabs(ratios[i] - ratio) < fabs(ratio) / 2;
    return (lf_rate_check){ratio, (double)agreeing / (double)kept};
}

lf_rate_check lf_check_position_rate(const lf_row *rows, size_t count) { return check_rate(rows, count, false); }

lf_rate_check lf_check_gap_rate(const lf_row *rows, size_t count) { return check_rate(rows, count, true); }

lf_extremes lf_measure_extremes(const lf_row *rows, size_t count) {
    double step = lf_usual_step(rows, count), speeds[PROBES], accelerations[PROBES];
    size_t used = 0;
    for (size_t i = 0; i + WINDOW < count && used < PROBES; i += count / PROBES + 1) {
        if (!is_continuous(rows + i, step)) continue;
        const lf_sample *first = &rows[i].sample, *last = &rows[i + WINDOW].sample;
        double dt = last->time - first->time;
        speeds[used] = isnan(first->speed) ? fabs(last->position - first->position) / dt : first->speed;
        accelerations[used++] =
            fmax(fabs(last->speed - first->speed), fabs(last->leader_speed - first->leader_speed)) / dt;
    }
    return (lf_extremes){lf_quantile(speeds, used, 0.95), lf_quantile(accelerations, used, 0.95)};
}

bool lf_check_track(const lf_track *track, lf_reading *reading) {
    lf_rate_check position =
        track->has_position ? lf_check_position_rate(track->rows, track->count) : (lf_rate_check){NAN, 0};
    lf_rate_check gap = lf_check_gap_rate(track->rows, track->count);
    double speed = lf_measure_extremes(track->rows, track->count).speed;
    double ratio = position.agreement > 0.8 ? position.ratio : gap.agreement > 0.8 ? gap.ratio : 1;
    if (ratio > 0.6 && ratio < 1.6 && !(speed > 70)) return true;
    return LF_FAIL(&reading->error,
                   "%s: follower %s reaches %.3g m/s, and its distances change %.3g times as fast as its speeds say, "
                   "so a unit is off. "
                   "Put the units in the header, as in 'Speed1 (km/h)', or use --units or --dt.",
                   reading->file->path, track->follower, speed, ratio);
}
