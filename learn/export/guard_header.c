/* Assembles the header of the guard alone: a comment that describes the vehicle, the guard's source, and the limits. */
#include "core/base/memory.h"
#include "learn/export/export.h"
#include "runtime/perceive/limits.h"

static const char introduction[] =
    "/* A guard for your own planner's commands, written by laneforge " LF_VERSION ". SPDX-License-Identifier: MIT-0\n"
    " * C99 or C++. It needs libm, and no heap. Include it from as many source files as you like.\n"
    " *\n"
    " *     lf_guard guard;\n"
    " *     lf_guard_init(&guard, lf_trained_model());\n"
    " *     guard.delay = 0.2F;  your vehicle's, in s; both are 0 unless set\n"
    " *     guard.lag = 0.25F;\n"
    " *     lf_guard_command safe = lf_guard_filter(&guard, &input, &ahead, a, omega, dt);  in every cycle\n"
    " *\n"
    " * Send safe.a and safe.omega to the chassis. safe.guard says whether your command passed or was changed, or\n"
    " * whether the guard is lost. The condition that it keeps is stated below, above lf_guard_outcome.\n"
    " *\n";

static void describe_vehicle(const lf_limits *limits, lf_text *out) {
    lf_text_add(out, " * Nothing here is trained: lf_trained_model() holds only the limits of this vehicle.\n");
    lf_text_printf(out, " *   It is %g m long and %g m wide.\n", limits->car_length, limits->car_width);
    lf_text_printf(out, " *   Its lane is %g m wide, unless you set input.lane_width.\n", limits->lane_width);
    lf_text_printf(out, " *   It can brake at %g m/s^2, unless you set guard.max_braking.\n",
                   lf_default_braking(limits));
    lf_text_printf(out, " *   It senses %g m ahead, unless you set guard.sensing_range.\n *\n",
                   LF_SENSING_RANGE * limits->scale);
}

void lf_export_guard(const lf_limits *limits, const char *prefix, lf_text *header) {
    LF_SCOPED_TEXT source = {0};
    lf_text_add(&source, introduction);
    describe_vehicle(limits, &source);

    const lf_model untrained = {.limits = *limits};
    lf_add_preamble(&source, LF_GUARD_HEADER);
    lf_text_add(&source, lf_guard_source);
    lf_add_constants(&source, &untrained);
    lf_text_add(&source, "#endif\n");

    lf_add_source(header, source.data, prefix);
}
