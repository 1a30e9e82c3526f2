/* SPDX-License-Identifier: MIT-0
 * Tracking objects through noise and dropouts. A Kalman filter on each one's speed estimates its acceleration. Of any
 * number of objects, the ones that matter most are kept, and a new one counts only once it is confirmed. */
#include "runtime/perceive/perception.h"

static const lf_interval lf_possible_object_speed = {-100.0F, 200.0F}; /* m/s; it may come the other way */
static const lf_object lf_usual_object = {0, 0, 0, 0, 0, 4.5F, 1.8F};

#define LF_LONGEST_DROPOUT 0.9F /* s, after which a track ends */

/* An object with a track's id is another vehicle if it is further than this from the track. */
#define LF_GATE_ALONG 5.0F /* m, and m/s */
#define LF_GATE_ACROSS 1.5F /* m */

/* How fast each estimate moves towards its measurement. They suit noise of 0.3 m, 0.1 m and 0.1 m/s. */
#define LF_POSITION_RATE 3.0F /* 1/s */
#define LF_SIDEWAYS_RATE 4.0F /* 1/s */
#define LF_EARLIER_RATE 1.5F /* 1/s */

/* The Kalman filter. A measurement beyond LF_SURPRISE deviations means that the driver has done something new. */
#define LF_SPEED_NOISE 0.2F /* m/s */
#define LF_JERK_DENSITY 0.4F /* m^2/s^5 */
#define LF_SURPRISE 3.4F
#define LF_SURPRISE_A_DEVIATION 2.0F /* m/s^2 */
#define LF_SURPRISE_AGE 0.25F /* s for which the new acceleration is taken to have acted */
#define LF_MOST_ACCELERATION 12.0F /* m/s^2 */

#define LF_QUIET_DRIFT 0.17F /* m/s sideways; less is taken for noise */
#define LF_CROSSING_TIME 1.7F /* s */
#define LF_DRIFT_FADE 6.0F /* m/s of drift at most, for each m/s above that */
#define LF_DRIFT_GROWTH 3.0F /* times its recent growth, that a drift is expected to grow yet */
#define LF_OFF_CENTRE_HABIT 0.45F /* m that drivers keep from a lane's centre */

#define LF_RELEVANCE_TIME 3.0F /* s for which motion is carried on, to see what will matter */
#define LF_PATH_PRIORITY 4.0F /* times as far off as another, a vehicle in the path matters as much */

/* The input's objects that matter most, in that order. */
typedef struct {
    int count;
    int index[LF_USED_OBJECTS];
    float remoteness[LF_USED_OBJECTS];
} lf_chosen_objects;

/* At full size, and with y from the lane's centre. */
static inline lf_object lf_object_on_road(const lf_perception *seen, const lf_object *given) {
    const float scale = seen->scale;
    const lf_object object = {given->id,           given->x / scale,  given->y / scale + seen->ego.state[LF_EGO_OFFSET],
                              given->vx / scale,   given->vy / scale, given->length / scale,
                              given->width / scale};
    return object;
}

static inline float lf_value_or(lf_interval possible, float value, float otherwise) {
    return lf_contains(possible, value) ? value : otherwise;
}

/* In m from our side to the nearest that its side will come. */
static inline float lf_side_distance(const lf_perception *seen, const lf_object *object) {
    const float offset = object->y - seen->now.y;
    const float later = offset + LF_RELEVANCE_TIME * lf_value_or(lf_possible_object_speed, object->vy, 0);
    const float width = lf_max(lf_value_or(lf_possible_width, object->width, 0), lf_usual_object.width);
    const float nearest = offset * later < 0 ? 0 : lf_min(fabsf(offset), fabsf(later));
    return nearest - (width + seen->limits.car_width) / 2;
}

static inline bool lf_is_in_path(const lf_perception *seen, const lf_object *object) {
    return object->x > 0 && lf_side_distance(seen, object) < lf_side_room(&seen->limits);
}

/* In m; the less, the more it matters. The first in the path, at `first_x`, comes before any number of others. */
static inline float lf_remoteness(const lf_perception *seen, const lf_object *object, float first_x) {
    if (lf_is_in_path(seen, object)) return lf_max(object->x - first_x, 0) / LF_PATH_PRIORITY;

    const float closing = lf_value_or(lf_possible_object_speed, object->vx, 0) - seen->now.v;
    const float closed = object->x < 0 ? lf_bound(closing * LF_RELEVANCE_TIME, 0, -object->x) : 0;
    const float beyond_next_lane = lf_max(lf_side_distance(seen, object) - seen->limits.lane_width, 0);
    return 1 + fabsf(object->x) - closed + LF_PATH_PRIORITY * beyond_next_lane * beyond_next_lane;
}

static inline void lf_insert_chosen(lf_chosen_objects *chosen, int index, float remoteness) {
    const bool full = chosen->count == LF_USED_OBJECTS;
    if (full && remoteness >= chosen->remoteness[LF_USED_OBJECTS - 1]) return;
    chosen->count += full ? 0 : 1;

    int place = chosen->count - 1;
    while (place > 0 && chosen->remoteness[place - 1] > remoteness) {
        chosen->index[place] = chosen->index[place - 1];
        chosen->remoteness[place] = chosen->remoteness[place - 1];
        place--;
    }
    chosen->index[place] = index;
    chosen->remoteness[place] = remoteness;
}

static inline void lf_predict_track(const lf_perception *seen, lf_tracked *track) {
    const float dt = seen->dt;
    const float squared = seen->ego.state[LF_EGO_HEADING] * seen->ego.state[LF_EGO_HEADING];
    const float ego_speed =
        seen->ego.state[LF_EGO_SPEED] * (1 - squared / 2 * (1 - squared / 12)); /* cosf takes 4 kB */
    track->x += (track->v + track->a * dt / 2 - ego_speed) * dt;
    track->y += track->vy * dt - lf_centre_of(seen, seen->lanes_crossed);

    /* Braking ends at rest. */
    const float v = track->v + track->a * dt;
    const bool stops = track->v >= 0 && v < 0;
    track->a = stops ? 0 : track->a;
    track->v = stops ? 0 : v;

    track->v_variance += dt * (2 * track->va_covariance + dt * track->a_variance);
    track->va_covariance += dt * track->a_variance;
    track->a_variance += dt * LF_JERK_DENSITY;

    track->age += dt;
    track->unseen += dt;
    track->matched = false;
}

static inline void lf_correct_speed(lf_tracked *track, float measured) {
    const float noise_variance = LF_SPEED_NOISE * LF_SPEED_NOISE;
    const float miss = measured - track->v;

    if (miss * miss > LF_SURPRISE * LF_SURPRISE * (track->v_variance + noise_variance)) {
        const float added = LF_SURPRISE_A_DEVIATION * LF_SURPRISE_A_DEVIATION;
        track->v_variance += added * LF_SURPRISE_AGE * LF_SURPRISE_AGE;
        track->va_covariance += added * LF_SURPRISE_AGE;
        track->a_variance += added;
    }

    const float v_gain = track->v_variance / (track->v_variance + noise_variance);
    const float a_gain = track->va_covariance / (track->v_variance + noise_variance);
    track->v += v_gain * miss;
    track->a = lf_bound(track->a + a_gain * miss, -LF_MOST_ACCELERATION, LF_MOST_ACCELERATION);

    track->a_variance -= a_gain * track->va_covariance;
    track->va_covariance *= 1 - v_gain;
    track->v_variance *= 1 - v_gain;
}

/* A young track averages its measurements alike. */
static inline void lf_correct_track(lf_tracked *track, const lf_object *object, float dt) {
    const float young = dt / (track->age + dt);
    const float position_share = lf_max(lf_share_of(LF_POSITION_RATE, dt), young);
    track->x += position_share * (object->x - track->x);
    track->y += position_share * (object->y - track->y);
    track->vy += lf_max(lf_share_of(LF_SIDEWAYS_RATE, dt), young) * (object->vy - track->vy);
    track->earlier_vy += lf_max(lf_share_of(LF_EARLIER_RATE, dt), young) * (track->vy - track->earlier_vy);
    lf_correct_speed(track, object->vx);

    track->id = object->id;
    track->length = object->length;
    track->width = object->width;
    track->unseen = 0;
    track->frames += lf_is_confirmed(track) ? 0 : 1;
    track->matched = true;
}

/* Drivers wander within their lanes, so a drift counts only as far as it would soon take the vehicle's side to its
 * line. It is then expected to reach the next lane's centre. One that is slowing down sideways is arriving in its lane,
 * even if a little past the centre. */
static inline void lf_expect_drift(const lf_perception *seen, lf_tracked *track) {
    const float direction = track->vy > 0 ? 1.0F : -1.0F;
    const float growth = direction * (track->vy - track->earlier_vy);
    const float offset = direction * (track->y - lf_centre_of(seen, lf_lane_of(seen, track->y)));
    const float to_line = (seen->limits.lane_width - track->width) / 2 - offset;
    const bool straddles = fabsf(offset) > (seen->limits.lane_width - track->width) / 2;

    const float noise = LF_QUIET_DRIFT * (track->age < 1 / LF_POSITION_RATE ? 2.0F : 1.0F);
    const float quiet = lf_max(noise, (straddles ? 0 : to_line) / LF_CROSSING_TIME - lf_max(growth, 0));
    const bool drifts = fabsf(track->vy) > quiet;
    const float grown = fabsf(track->vy) + LF_DRIFT_GROWTH * lf_max(growth, 0);
    track->drift = direction * lf_bound(LF_DRIFT_FADE * (fabsf(track->vy) - quiet), 0, grown);

    const float habit = growth < -LF_QUIET_DRIFT / 3 ? -LF_OFF_CENTRE_HABIT : LF_OFF_CENTRE_HABIT;
    const float next_centre = ceilf((direction * track->y + habit) / seen->limits.lane_width) * seen->limits.lane_width;
    track->y_goal = drifts ? direction * lf_max(next_centre, direction * track->y) : track->y;

    const bool cuts_in = drifts && direction * (seen->now.y - track->y) > (track->width + seen->limits.car_width) / 2;
    track->surprise = cuts_in ? 1 : lf_max(track->surprise - seen->dt / (2 * LF_RELEVANCE_TIME), 0);
}

/* The one that matters least, of those not seen in this cycle. */
static inline int lf_most_remote_track(const lf_perception *seen) {
    int place = 0;
    float most = -1;
    for (int i = 0; i < seen->track_count; i++) {
        const lf_tracked *track = &seen->tracks[i];
        const lf_object object = {track->id, track->x, track->y, track->v, track->vy, track->length, track->width};
        const float remoteness =
            track->matched ? -1 : lf_remoteness(seen, &object, lf_is_confirmed(track) ? track->x : 0);
        place = remoteness > most ? i : place;
        most = lf_max(most, remoteness);
    }
    return place;
}

static inline lf_tracked *lf_begin_track(lf_perception *seen, const lf_object *object) {
    const int place = seen->track_count < LF_TRACKS ? seen->track_count : lf_most_remote_track(seen);
    seen->track_count += seen->track_count < LF_TRACKS ? 1 : 0;

    lf_tracked *track = &seen->tracks[place];
    (void)memset(track, 0, sizeof *track);
    track->v = object->vx;
    track->v_variance = LF_GATE_ALONG * LF_GATE_ALONG;
    track->a_variance = LF_JERK_DENSITY; /* what a second adds */
    return track;
}

/* Ids may be repeated or reused, so the track must also be where the object is. An object's own id wins a tie. */
static inline lf_tracked *lf_find_track(lf_perception *seen, const lf_object *object) {
    lf_tracked *found = NULL;
    for (int i = 0; i < seen->track_count; i++) {
        lf_tracked *track = &seen->tracks[i];
        const float miss = fabsf(track->x - object->x);
        if (track->matched || miss > LF_GATE_ALONG || fabsf(track->y - object->y) > LF_GATE_ACROSS) continue;

        const bool fits = fabsf(track->v - lf_value_or(lf_possible_object_speed, object->vx, track->v)) < LF_GATE_ALONG;
        if (fits && track->id == object->id) return track;
        found = fits && miss < LF_GATE_ACROSS ? track : found;
    }
    return found;
}

/* A bad value bears on braking unless the vehicle is known to be wholly behind, or beyond the next lane. */
static inline bool lf_note_bad_object(lf_perception *seen, const lf_object *object) {
    const bool is_behind = lf_within(object->x, lf_possible_position.low, -seen->limits.car_length);
    const bool is_aside =
        lf_contains(lf_possible_position, object->y) && lf_side_distance(seen, object) > seen->limits.lane_width;
    const bool matters = !is_behind && !is_aside;
    seen->valid = false;
    seen->doubtful = seen->doubtful || matters;
    return matters;
}

static inline float lf_size_or(lf_interval possible, float size, float usual, float known) {
    const float given = lf_value_or(possible, size, lf_max(known, usual));
    return given > 0 ? given : usual;
}

/* A missing speed is read from the positions. Without a track too, one ahead is taken to stand and one behind to keep
 * up. */
static inline void lf_repair_object(lf_perception *seen, const lf_tracked *track, lf_object *object) {
    const bool possible =
        lf_contains(lf_possible_object_speed, object->vx) && lf_contains(lf_possible_object_speed, object->vy) &&
        lf_contains(lf_possible_length, object->length) && lf_contains(lf_possible_width, object->width);
    if (!possible) (void)lf_note_bad_object(seen, object);

    const float guessed_speed = object->x > 0 ? 0 : seen->now.v;
    const float speed = track ? track->v + LF_POSITION_RATE * (object->x - track->x) : guessed_speed;
    object->vx = lf_value_or(lf_possible_object_speed, object->vx, speed);
    object->vy = lf_value_or(lf_possible_object_speed, object->vy, track ? track->vy : 0);
    object->length = lf_size_or(lf_possible_length, object->length, lf_usual_object.length, track ? track->length : 0);
    object->width = lf_size_or(lf_possible_width, object->width, lf_usual_object.width, track ? track->width : 0);
}

static inline bool lf_has_position(const lf_object *object) {
    return lf_contains(lf_possible_position, object->x) && lf_contains(lf_possible_position, object->y);
}

/* An object without a position keeps its track alive for as long as it is reported, and is taken to be there. */
static inline void lf_bridge_object(lf_perception *seen, lf_object object) {
    for (int i = 0; i < seen->track_count; i++) {
        lf_tracked *track = &seen->tracks[i];
        if (track->id != object.id) continue;

        track->unseen = LF_SHORTEST_CYCLE;
        object.x = lf_value_or(lf_possible_position, object.x, track->x);
        object.y = lf_value_or(lf_possible_position, object.y, track->y);
    }
    const bool may_be_in_path = !lf_has_position(&object) || lf_is_in_path(seen, &object);
    seen->blind = (lf_note_bad_object(seen, &object) && may_be_in_path) || seen->blind;
}

static inline void lf_choose_objects(lf_perception *seen, const lf_pilot_input *input, lf_chosen_objects *chosen) {
    float first_x = lf_possible_position.high;
    for (int i = 0; i < input->object_count; i++) {
        const lf_object object = lf_object_on_road(seen, &input->objects[i]);
        first_x = lf_has_position(&object) && lf_is_in_path(seen, &object) ? lf_min(first_x, object.x) : first_x;
    }

    chosen->count = 0;
    for (int i = 0; i < input->object_count; i++) {
        const lf_object object = lf_object_on_road(seen, &input->objects[i]);
        if (lf_has_position(&object))
            lf_insert_chosen(chosen, i, lf_remoteness(seen, &object, first_x));
        else
            lf_bridge_object(seen, object);
    }
}

/* The frames that confirm a track must come close together. */
static inline void lf_end_lost_tracks(lf_perception *seen) {
    int kept = 0;
    for (int i = 0; i < seen->track_count; i++) {
        const lf_tracked *track = &seen->tracks[i];
        const float longest = lf_is_confirmed(track) ? LF_LONGEST_DROPOUT : LF_LONGEST_DROPOUT / 2;
        const bool lasts = track->unseen <= longest;
        seen->tracks[kept] = *track;
        kept += lasts ? 1 : 0;
    }
    seen->track_count = kept;
}

static inline void lf_take_objects(lf_perception *seen, const lf_pilot_input *input, bool confirm_at_once) {
    lf_chosen_objects chosen;
    lf_choose_objects(seen, input, &chosen);

    for (int i = 0; i < chosen.count; i++) {
        lf_object object = lf_object_on_road(seen, &input->objects[chosen.index[i]]);
        lf_tracked *known = lf_find_track(seen, &object);
        lf_repair_object(seen, known, &object);

        lf_tracked *track = known ? known : lf_begin_track(seen, &object);
        lf_correct_track(track, &object, seen->dt);
        track->frames = confirm_at_once ? LF_CONFIRMING_FRAMES : track->frames;
        track->surprise = confirm_at_once ? 1 : track->surprise;
    }
    lf_end_lost_tracks(seen);
}

LF_FUNCTION void lf_track_objects(lf_perception *seen, const lf_pilot_input *input, bool confirm_at_once) {
    for (int i = 0; i < seen->track_count; i++) lf_predict_track(seen, &seen->tracks[i]);
    if (input) lf_take_objects(seen, input, confirm_at_once);
    for (int i = 0; i < seen->track_count; i++) lf_expect_drift(seen, &seen->tracks[i]);
}
