/* From the branches that were followed to the result. */
#pragma once

#include "analysis/continuation/branch.h"

/* Also holds the branches against themselves, and doubts what does not agree. */
SalBranchSet *sal_branch_set_new(SalContinuation *context);
