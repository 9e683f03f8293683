/* Where a branch of periodic solutions ends: at a grazing point, or as its period runs away. These
 * are the members of SalBranchType that have the same names. */
#pragma once

#include "analysis/continuation/branch.h"

bool sal_periodic_after_step(SalContinuation *context, SalOpenBranch *branch,
                             SalStepControl *control, SalBranchEnd *end);
bool sal_periodic_recover(SalContinuation *context, SalOpenBranch *branch, SalBranchEnd *end);
