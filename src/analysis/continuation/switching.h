/* Branch switching. */
#pragma once

#include "analysis/continuation/branch.h"

/* The first point of the branch that leaves `origin` along its tangent, or NULL. The origin need
 * not be examined, and then has no margin. `is_vertical` tells if the parameter does not move on
 * that branch, which is then a family of solutions at one value. */
SalContinuationPoint *sal_continuation_step_off(SalContinuation *context,
                                                const SalContinuationPoint *origin,
                                                bool *is_vertical);

/* The beginnings of the branches that cross at a branch point, as SalOpenBranch, which the caller
 * takes. Their shape decides whether `origin` is a transcritical point or a pitchfork. If
 * `is_known`, another branch goes through it already, and more are sought only at a multiple
 * eigenvalue. */
GPtrArray *sal_continuation_switch(SalContinuation *context, SalContinuationPoint *origin,
                                   bool is_known);
