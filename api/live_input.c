/* Checks a host's input, and narrows it to the runtime's types. */
#include "api/live_input.h"

#include "core/base/memory.h"

#include <limits.h>

enum { OBJECT_ID, OBJECT_X, OBJECT_Y, OBJECT_VX, OBJECT_VY, OBJECT_LENGTH, OBJECT_WIDTH, OBJECT_VALUES };
enum { MAX_OBJECTS = 1 << 20 };

static bool check_input(const lf_live_input *input, lf_error *error) {
    if (input->wish < LF_WISH_KEEP || input->wish > LF_WISH_AUTO)
        return LF_FAIL(error, "the wish is %d. Give 0 (keep), 1 (left), 2 (right) or 3 (auto).", input->wish);
    if (input->object_count > MAX_OBJECTS || (input->object_count && !input->objects))
        return LF_FAIL(error, "the objects are NULL, or more than %d.", MAX_OBJECTS);

    for (size_t i = 0; i < input->object_count; i++) {
        const double id = input->objects[i * OBJECT_VALUES + OBJECT_ID];
        if (id != floor(id) || id < INT_MIN || id > INT_MAX)
            return LF_FAIL(error, "object %zu: its id is %g. Give a whole number that fits an int.", i, id);
    }
    return true;
}

static lf_object object_of(const double *values) {
    return (lf_object){
        .id = (int)values[OBJECT_ID],
        .x = (float)values[OBJECT_X],
        .y = (float)values[OBJECT_Y],
        .vx = (float)values[OBJECT_VX],
        .vy = (float)values[OBJECT_VY],
        .length = (float)values[OBJECT_LENGTH],
        .width = (float)values[OBJECT_WIDTH],
    };
}

static lf_road_ahead road_of(const lf_live_road_ahead *ahead) {
    return (lf_road_ahead){
        .ends_right = (float)ahead->ends_right,
        .ends_here = (float)ahead->ends_here,
        .ends_left = (float)ahead->ends_left,
        .change_by = (float)ahead->change_by,
        .changes_to_go = ahead->changes_to_go,
        .bend_at = (float)ahead->bend_at,
        .bend_curvature = (float)ahead->bend_curvature,
    };
}

bool lf_live_cycle_read(const lf_live_input *input, const lf_live_road_ahead *ahead, lf_live_cycle *cycle,
                        lf_error *error) {
    if (!check_input(input, error)) return false;

    cycle->objects = lf_alloc(input->object_count + 1, sizeof *cycle->objects);
    for (size_t i = 0; i < input->object_count; i++) cycle->objects[i] = object_of(&input->objects[i * OBJECT_VALUES]);

    cycle->input = (lf_pilot_input){
        .v = (float)input->v,
        .set_speed = (float)input->set_speed,
        .y = (float)input->y,
        .theta = (float)input->theta,
        .curvature = (float)input->curvature,
        .lane_width = (float)input->lane_width,
        .lanes_left = input->lanes_left,
        .lanes_right = input->lanes_right,
        .wish = (lf_wish)input->wish,
        .object_count = (int)input->object_count,
        .objects = cycle->objects,
    };
    if (ahead) cycle->ahead = road_of(ahead);
    return true;
}

void lf_live_cycle_free(lf_live_cycle *cycle) { free(cycle->objects); }
