/* What the successor function shares with the rest of this folder. */
#pragma once

#include "analysis/plane/flow.h"
#include "analysis/plane/successor.h"
#include "analysis/plane/trapping.h"

struct SalSuccessor {
    SalModel *model;
    GPtrArray *sets; /* the SalRuleSets of each rule */
    SalPlaneEvaluator *field;
    SalTrapping *trapping;
    SalFlow flow;
    SalSystem *system;     /* with the impulses, one tangent, and the trapping's line as a watch */
    SalSolver *solvers[2]; /* one lane and many, each made when first needed */

    /* These last until the values are set again. */
    double *parameters; /* the model's, then the three of the watched line */
    SalSlice slice;
    SalWeight weights[2];
    double horizon;      /* the time at which every run ends */
    GPtrArray *sections; /* of all rules */
};
