/* On a road, several vehicles are seen at once, each in a place of its own, and they travel as their speeds say. */
#include "logs/recordings/whole_road.h"

#include "core/base/memory.h"
#include "logs/columns/roles.h"

#include <math.h>
#include <string.h>
#include <sys/stat.h>

enum { PROBED_VEHICLES = 200 };
static const double same_place = 0.1; /* m; nearer than two vehicles ever are, even with their lanes unknown */
static const double least_travel = 0.1; /* of what the speeds give; no mistaken unit makes it so little */

/* A simulator's log may have a column of actions too, but a script's first is a start. A pipe can be read only once. */
static bool is_script(const lf_table *table) {
    const int action = lf_table_find(table, "action");
    struct stat status;
    if (action < 0 || stat(lf_table_path(table), &status) != 0 || !S_ISREG(status.st_mode)) return false;

    lf_error ignored;
    LF_SCOPED_TABLE *again = lf_table_open(lf_table_path(table), NULL, &ignored);
    return again && lf_table_next(again, &ignored) == LF_READ_OK &&
           strcasecmp(lf_table_text(again, action), "start") == 0;
}

const char *lf_why_table_is_no_road(const lf_table *table) {
    if (lf_table_find(table, "v_ego") >= 0 && lf_table_find(table, "x_target") >= 0)
        return "it is a table of scenarios, with a lane change in each row";
    return is_script(table) ? "it is a script, which tells its vehicles what to do" : NULL;
}

/* NULL unless the vehicle has a point within `reach` seconds of that time. */
static const lf_track_point *point_near(const lf_recorded_vehicle *vehicle, double time, double reach) {
    size_t low = 0;
    size_t high = vehicle->count;
    while (low < high) {
        const size_t middle = (low + high) / 2;
        if (vehicle->points[middle].time < time - reach)
            low = middle + 1;
        else
            high = middle;
    }
    return low < vehicle->count && vehicle->points[low].time <= time + reach ? &vehicle->points[low] : NULL;
}

static bool coincide(const lf_track_point *first, const lf_track_point *second) {
    const double moved = first->speed * (second->time - first->time);
    const bool abreast = isnan(first->d) ? first->lane != second->lane : fabsf(first->d - second->d) > same_place;
    return !abreast && fabs(first->s + moved - second->s) <= same_place;
}

typedef struct {
    size_t in_company; /* points at whose time another vehicle is seen */
    size_t coincident; /* those of them with one in the very same place */
} company;

static void probe(const lf_recording *recording, const lf_recorded_vehicle *vehicle, const lf_track_point *point,
                  company *found) {
    bool in_company = false;
    bool coincident = false;
    for (size_t v = 0; v < recording->vehicle_count; v++) {
        const lf_recorded_vehicle *other = &recording->vehicles[v];
        const lf_track_point *seen = other == vehicle ? NULL : point_near(other, point->time, recording->step / 2);
        if (!seen) continue;

        in_company = true;
        coincident = coincident || (other->carriageway == vehicle->carriageway && coincide(point, seen));
    }

    found->in_company += in_company;
    found->coincident += coincident;
}

/* Of two tracks that overlap in time, one begins during the other, so a track's first point is among those probed. */
static company probe_company(const lf_recording *recording) {
    company found = {0};
    for (size_t v = 0; v < recording->vehicle_count; v += recording->vehicle_count / PROBED_VEHICLES + 1) {
        const lf_recorded_vehicle *vehicle = &recording->vehicles[v];
        probe(recording, vehicle, &vehicle->points[0], &found);
        probe(recording, vehicle, &vehicle->points[vehicle->count / 2], &found);
    }
    return found;
}

static bool vehicles_travel(const lf_recording *recording) {
    double by_positions = 0; /* m */
    double by_speeds = 0; /* m */
    for (size_t v = 0; v < recording->vehicle_count; v++) {
        const lf_recorded_vehicle *vehicle = &recording->vehicles[v];
        for (const lf_track_point *point = vehicle->points + 1; point < vehicle->points + vehicle->count; point++) {
            by_positions += fabs(point->s - point[-1].s);
            by_speeds += fabsf(point->speed) * (point->time - point[-1].time);
        }
    }
    return by_positions >= least_travel * by_speeds;
}

static bool describes_leaders(const lf_table *table, const lf_log_options *options) {
    lf_roles roles;
    lf_error ignored;
    if (!lf_roles_bind(table, options->columns, &roles, &ignored)) return false;

    return roles.of[LF_ROLE_LEADER_POSITION].column >= 0 || roles.of[LF_ROLE_LEADER_SPEED].column >= 0 ||
           roles.of[LF_ROLE_CLOSING_SPEED].column >= 0;
}

/* A file that names no leaders shows this only by having more of the road than a follower's own lane. */
static bool leaders_have_tracks(const lf_recording *recording) {
    LF_SCOPED bool *tracked = lf_alloc(recording->id_count + 1, sizeof *tracked);
    for (size_t v = 0; v < recording->vehicle_count; v++) tracked[recording->vehicles[v].id_number] = true;

    for (size_t i = 0; i < recording->detail_count; i++)
        if (tracked[recording->details[i].leader]) return true;
    for (size_t c = 0; c < recording->carriageway_count && !recording->names_leaders; c++)
        if (recording->carriageways[c].lane_count > 1) return true;
    return false;
}

const char *lf_why_tracks_are_no_road(const lf_table *table, const lf_log_options *options,
                                      const lf_recording *recording) {
    const company found = probe_company(recording);
    if (found.in_company == 0) return "it never shows two vehicles at one time, like the log of one car and its radar";
    if (2 * found.coincident >= found.in_company)
        return "its vehicles are in the same place at the same time, like separate drives, or one car's radar targets";

    if (!vehicles_travel(recording)) return "its vehicles stay where they are, whatever their speeds";
    if (describes_leaders(table, options) && !leaders_have_tracks(recording))
        return "it is a table of pairs, whose leaders have no rows of their own";
    return NULL;
}
