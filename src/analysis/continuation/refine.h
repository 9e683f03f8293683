/* Further points on a finished branch: where it is curved, and where it yields most. */
#pragma once

#include "analysis/continuation/branch.h"

void sal_open_branch_refine(SalContinuation *context, SalOpenBranch *branch);

/* The point at which most of a variable is removed, or SAL_NO_POINT. */
size_t sal_open_branch_best_yield(const SalContinuation *context, const SalOpenBranch *branch,
                                  size_t variable);
