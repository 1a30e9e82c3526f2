/* How a table is written: its separator, its header row and its decimal mark. Internal to core/table. */
#ifndef LF_DIALECT_H
#define LF_DIALECT_H
#include "core/base/limits.h"
#include "core/table/number.h"

#include <stddef.h>

typedef struct {
    char separator; /* ' ' stands for any run of blanks */
    size_t width;
    long header, units; /* indices into the sample, or -1 */
    size_t first_data;
    lf_decimal_marks marks;
    bool tabular; /* false for prose, code and the like */
} lf_dialect;

/* Splits in place, unquoting and trimming. `cells` has LF_MAX_COLUMNS entries; a larger count means too many. */
size_t lf_split_cells(char *line, char separator, char **cells);
/* Whether the line ends inside a quoted cell. */
bool lf_ends_in_quotes(const char *line);
/* From a file's first lines, none of them blank. */
lf_dialect lf_detect_dialect(char *const *sample, size_t count);
#endif
