/* Following one branch to its end. */
#pragma once

#include "analysis/continuation/branch.h"

/* Goes on from the last point for as long as it can, and says why it stopped. */
SalBranchEnd sal_open_branch_extend(SalContinuation *context, SalOpenBranch *branch);
