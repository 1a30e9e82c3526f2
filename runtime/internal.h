/* SPDX-License-Identifier: MIT-0
 * All the planner's stages, for the toolkit that trains and tests them. They are no stable interface. */
#ifndef LF_RUNTIME_INTERNAL_H
#define LF_RUNTIME_INTERNAL_H
#include "runtime/control/control.h"
#include "runtime/decide/decide.h"
#include "runtime/math/inference.h"
#include "runtime/perceive/perceive.h"
#include "runtime/plan/plan.h"
#include "runtime/single_change/check.h"
#endif
