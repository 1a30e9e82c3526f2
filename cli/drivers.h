/* The option that the commands which drive with a calibration share. */
#ifndef LF_CLI_DRIVERS_H
#define LF_CLI_DRIVERS_H
#include "cli/cli.h"
#include "pipeline/drivers.h"

#define CLI_AS_FITTED_OPTION(target)                                                                                   \
    {                                                                                                                  \
        "as-fitted", NULL, "take the fits of --idm as they are, even if they are no plausible road drivers",           \
            .flag = (target)                                                                                           \
    }
#endif
