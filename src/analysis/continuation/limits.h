/* The ends that a branch only tends to, in its coordinates: extinction and infinity. */
#pragma once

#include "analysis/continuation/branch.h"

/* After a step: true, with the cause, if the branch is about to reach such an end. Its limit is
 * then appended, if it has one. */
bool sal_open_branch_reach_limit(SalContinuation *context, SalOpenBranch *branch,
                                 SalBranchEnd *end);
