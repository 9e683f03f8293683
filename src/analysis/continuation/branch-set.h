/* From branches to the finished diagram. */
#pragma once

#include "analysis/continuation/branch.h"

/* Fills in its branches and bifurcations. */
void sal_branch_set_fill(SalBranchSet *branch_set, const SalContinuation *context);
