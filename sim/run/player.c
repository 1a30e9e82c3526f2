/* Records drives as frames, and lays out the player that shows them. */
#include "sim/run/player.h"

#include "core/base/memory.h"
#include "core/report/page.h"
#include "sim/pilot/tick.h"
#include "sim/run/pilot_panel.h"
#include "sim/run/player_script.h"

#include <string.h>

enum { MAX_FRAMES = 400, MAX_ROAD_POINTS = 4000, WAYPOINT_STRIDE = 5 };
static const double visible = 110; /* m each way */
static const double road_point_spacing = 4; /* m */
static const double time_rounding = 1e-6; /* s */

typedef struct {
    double duration; /* s */
    double interval; /* s between frames; the last state is always one, as it may show a crash */

    lf_text frames; /* a line each */
    size_t count;
    lf_pilot_trace pilot;
    const lf_replay *replay;
    lf_text mark; /* the marked vehicle's box in the still */
    double least_distance; /* m to another vehicle, in any frame */
    size_t still_frame;
    double still_time; /* s */

    double road_from; /* m; the stretch of road that the frames show */
    double road_to; /* m */
    lf_road road; /* a copy, since a drive's own may end with it */
} recorder;

static void add_box(lf_text *frames, lf_box box) {
    lf_text_printf(frames, "%.1f,%.2f,%.3g,%.3g,%.3g,", box.x, box.y, round(box.heading * 1e3) / 1e3, box.length,
                   box.width);
}

/* The picture shows more of what is ahead than of what is behind. */
static bool is_in_picture(const lf_sim_view *view, const lf_sim_car *car) {
    const double centre = visible / 4; /* m ahead of the ego car */
    const double half_length = 0.8 * visible; /* m */
    return fabs(car->s - view->s.x - centre) < half_length;
}

static void add_path(lf_text *frames, const lf_road *road, const lf_pilot_tick *tick) {
    const double scale = lf_road_scale(road);
    lf_text_add(frames, "[");
    for (int k = 0; k < tick->pilot->waypoint_count; k += WAYPOINT_STRIDE) {
        const lf_waypoint *point = &tick->pilot->path[k];
        const lf_motion s = {.x = tick->path_s + point->x / scale};
        const lf_motion d = {.x = tick->path_d + point->y / scale};
        const lf_pose pose = lf_frenet_to_pose(lf_road_at(road, s.x), s, d);
        lf_text_printf(frames, "[%.1f,%.2f],", pose.x, pose.y);
    }
    lf_text_add(frames, "],");
}

static void add_pilot(lf_text *frames, const lf_sim_view *view) {
    if (!view->pilot) {
        lf_text_add(frames, "0,");
        return;
    }

    const lf_pilot_command *command = &view->pilot->command;
    lf_text_printf(frames, "['State %s, reason %s',", lf_pilot_state_text(command->state),
                   lf_pilot_reason_text(command->reason));
    add_path(frames, view->road, view->pilot);

    /* A requested stop has a negative id, and is no car. */
    if (command->has_object && command->object_id > 0 && (size_t)command->object_id < view->traffic->count) {
        lf_text_add(frames, "[");
        add_box(frames, lf_car_box(view->road, &view->traffic->cars[command->object_id]));
        lf_text_add(frames, "]");
    }
    lf_text_add(frames, "],");
}

static void add_frame(lf_text *frames, const lf_sim_view *view, lf_box ego) {
    const double speed = lf_road_scale(view->road) * view->s.v;
    lf_text_printf(frames, "[%.2f,%.1f,%.3f,", view->time, speed, lf_road_at(view->road, view->s.x).heading);
    add_pilot(frames, view);
    add_box(frames, ego);
    for (size_t i = 1; i < view->traffic->count; i++) {
        const lf_sim_car *car = &view->traffic->cars[i];
        if (is_in_picture(view, car)) add_box(frames, lf_car_box(view->road, car));
    }
    lf_text_add(frames, "],\n");
}

/* Only to choose a picture, so headings are left out. */
static double distance_to_others(const lf_sim_view *view, lf_box ego) {
    double least = INFINITY;
    for (size_t i = 1; i < view->traffic->count; i++) {
        const lf_sim_car *car = &view->traffic->cars[i];
        const double along = fabs(car->s - view->s.x) - (car->length + ego.length) / 2;
        const double across = fabs(car->d - view->d.x) - (car->width + ego.width) / 2;
        if (is_in_picture(view, car)) least = fmin(least, hypot(fmax(along, 0), fmax(across, 0)));
    }
    return least;
}

static lf_road copy_of_shape(const lf_road *road) {
    lf_road copy = *road;
    copy.speeds = NULL;
    copy.points = NULL;
    if (lf_road_is_straight(road)) return copy;

    copy.points = lf_alloc(road->count, sizeof *copy.points);
    memcpy(copy.points, road->points, road->count * sizeof *copy.points);
    return copy;
}

static void record_tick(void *context, const lf_sim_view *view, lf_box ego) {
    recorder *self = context;
    lf_pilot_trace_add(&self->pilot, view);
    const bool is_named_still = self->replay->still_time > 0 && fabs(view->time - self->replay->still_time) < LF_DT / 2;
    if (!is_named_still && view->time + time_rounding < fmin((double)self->count * self->interval, self->duration))
        return;

    if (self->count == 0) self->road = copy_of_shape(view->road);
    self->road_from = fmin(self->road_from, view->s.x - visible);
    self->road_to = fmax(self->road_to, view->s.x + 2 * visible);

    const double distance = distance_to_others(view, ego);
    if (is_named_still && self->replay->marked)
        add_box(&self->mark, lf_car_box(view->road, &view->traffic->cars[self->replay->marked]));
    if (is_named_still || (self->replay->still_time == 0 && distance <= self->least_distance)) {
        self->least_distance = distance;
        self->still_frame = self->count;
        self->still_time = view->time;
    }

    add_frame(&self->frames, view, ego);
    self->count++;
}

static void add_road(const lf_road *road, double from, double to, lf_text *script) {
    lf_text_printf(script, "{lanes: %d, laneWidth: %g, points: [", road->lanes, road->lane_width);

    const int pieces = lf_road_is_straight(road) ? 1 : (int)fmin((to - from) / road_point_spacing, MAX_ROAD_POINTS);
    for (int i = 0; i <= pieces; i++) {
        const lf_road_point point = lf_road_at(road, from + (to - from) * i / pieces);
        lf_text_printf(script, "[%.2f,%.2f,%.3f],", point.x, point.y, point.heading);
    }
    lf_text_add(script, "]}");
}

static void add_thinned_frames(const recorder *recorded, size_t max_bytes, lf_text *script) {
    const size_t stride = max_bytes ? recorded->frames.length / max_bytes + 1 : 1;
    const char *frame = recorded->frames.data;
    for (size_t i = 0; i < recorded->count; i++) {
        const size_t length = strcspn(frame, "\n");
        if (i % stride == 0 || i == recorded->still_frame || i + 1 == recorded->count)
            lf_text_bytes(script, frame, length);
        frame += length + 1;
    }
}

static void add_replay(lf_player *player, const recorder *recorded) {
    lf_text *script = &player->replays;
    lf_text_printf(script, "{still: %.2f, mark: [%s], frames: [", recorded->still_time,
                   recorded->mark.data ? recorded->mark.data : "");
    add_thinned_frames(recorded, player->replay_bytes, script);

    lf_text_add(script, "], road: ");
    if (player->shared_road)
        lf_text_add(script, "null");
    else
        add_road(&recorded->road, recorded->road_from, recorded->road_to, script);
    lf_text_add(script, "},\n");

    player->road_from = fmin(player->road_from, recorded->road_from);
    player->road_to = fmax(player->road_to, recorded->road_to);
}

static void add_panel(lf_player *player, const lf_replay *replay, const lf_pilot_trace *trace) {
    lf_text_printf(&player->panels, "<div data-replay=\"%d\">", player->count);
    lf_page_paragraph(
        &player->panels,
        "%s The solid blue line is the planned path, and the vehicle that constrains the pilot is orange.",
        replay->note);
    lf_add_pilot_panel(trace, &player->panels);
    lf_text_add(&player->panels, "</div>");
}

int lf_player_add(lf_player *player, const lf_replay *replay) {
    lf_text_printf(&player->menu, "<option value=\"%d\"%s>", player->count, replay->shown_first ? " selected" : "");
    lf_text_markup(&player->menu, replay->label);
    lf_text_add(&player->menu, "</option>");

    recorder recorded = {
        .duration = replay->duration,
        .interval = LF_DT * (floor(replay->duration / LF_DT / MAX_FRAMES) + 1),
        .replay = replay,
        .least_distance = INFINITY,
        .road_from = INFINITY,
        .road_to = -INFINITY,
    };
    replay->run(replay->context, (lf_watcher){.watch = record_tick, .context = &recorded});

    add_replay(player, &recorded);
    if (recorded.pilot.count > 0) add_panel(player, replay, &recorded.pilot);

    lf_text_free(&recorded.frames);
    lf_text_free(&recorded.mark);
    lf_pilot_trace_free(&recorded.pilot);
    lf_road_free(&recorded.road);
    return player->count++;
}

void lf_add_still(int replay, lf_text *page) {
    lf_text_printf(page,
                   "<a href=\"#pick\" data-still=\"%d\" title=\"Play\" aria-label=\"Play this drive\">"
                   "<canvas width=\"1080\" height=\"180\" style=\"max-width:100%%\"></canvas></a>",
                   replay);
}

void lf_player_finish(lf_player *player, lf_text *page) {
    lf_text_printf(page, "<p><select id=\"pick\" aria-label=\"Episode\">%s</select>", player->menu.data);
    lf_text_add(page, " <button id=\"play\">Play</button> <span id=\"clock\"></span> The ego car is blue.</p>"
                      "<canvas id=\"view\" width=\"1080\" height=\"240\" style=\"max-width:100%\"></canvas>"
                      "<input id=\"slider\" type=\"range\" value=\"0\" aria-label=\"Time\" style=\"width:100%\">");
    if (player->panels.data) lf_text_add(page, player->panels.data);

    lf_text_printf(page, "<script>\nconst replays = [%s], sharedRoad = ", player->replays.data);
    if (player->shared_road)
        add_road(player->shared_road, player->road_from, player->road_to, page);
    else
        lf_text_add(page, "null");
    lf_text_printf(page, ";\n%s%s</script>", lf_player_script, lf_player_download_script);

    lf_text_free(&player->menu);
    lf_text_free(&player->panels);
    lf_text_free(&player->replays);
}
