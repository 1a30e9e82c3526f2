/* A report's animated view from above. Drives are run again to be recorded, since they repeat exactly. */
#ifndef LF_PLAYER_H
#define LF_PLAYER_H
#include "core/base/text.h"
#include "sim/run/episode.h"

/* Start from {0}. A page has one player. */
typedef struct {
    const lf_road *shared_road; /* if all drives are on this one, which is then stored once */
    size_t replay_bytes; /* frames are dropped to keep each replay near this size; 0 for no limit */

    int count;
    lf_text menu; /* HTML */
    lf_text panels; /* HTML */
    lf_text replays; /* JavaScript */
    double road_from; /* m; the stretch of the shared road that is shown */
    double road_to; /* m */
} lf_player;

typedef struct {
    void (*run)(const void *context, lf_watcher watcher);
    const void *context;
    double duration; /* s */

    const char *label; /* for the menu */
    const char *note; /* a paragraph above the pilot's charts */
    bool shown_first;

    /* For the still. At a time of 0, it shows when the vehicle is nearest to another. */
    double still_time; /* s */
    size_t marked; /* the place in the traffic of a vehicle to mark, or 0 */
} lf_replay;

/* Returns the replay's number. */
int lf_player_add(lf_player *player, const lf_replay *replay);
/* A picture of the replay's still. A click on it plays the replay. */
void lf_add_still(int replay, lf_text *page);
/* Adds the player to the page, after any stills, and frees it. */
void lf_player_finish(lf_player *player, lf_text *page);
#endif
