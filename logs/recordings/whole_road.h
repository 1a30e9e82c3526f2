/* Much that is no recording of a road has an id, a time and a position in each row, and so reads as a long table.
 * Each function returns why the file is none, as a clause, or NULL if it may be one. */
#ifndef LF_WHOLE_ROAD_H
#define LF_WHOLE_ROAD_H
#include "core/table/table.h"
#include "logs/recordings/recording.h"

/* Before its rows are read. */
const char *lf_why_table_is_no_road(const lf_table *table);
/* Once they have been read into `recording`. */
const char *lf_why_tracks_are_no_road(const lf_table *table, const lf_log_options *options,
                                      const lf_recording *recording);
#endif
