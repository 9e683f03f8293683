/* Grounds for saying, long before any limit on time, that a planar orbit will never reach M. */
#pragma once

#include "analysis/equilibria/equilibria.h"
#include "analysis/plane/evaluator.h"
#include "analysis/plane/reach.h"
#include "analysis/plane/section.h"

typedef struct SalTrapping SalTrapping;

/* What one orbit remembers since its last impulse. */
typedef struct {
    int ray;         /* the one that it watches, or -1 */
    double crossing; /* how far out it last crossed that ray; NaN before the first time */
    bool leftward;
} SalRayCrossing;

/* `sets` has the SalRuleSets of each state rule. It and `field` must outlive the result. */
SalTrapping *sal_trapping_new(const SalModel *model, GPtrArray *sets, SalPlaneEvaluator *field,
                              double tolerance);
void sal_trapping_free(SalTrapping *trapping);

/* Call it after the sets and the field have taken their values. */
void sal_trapping_update(SalTrapping *trapping);

/* Chooses the ray for an orbit now at `point`. It is to watch a·x + b·y + c, with these three. */
void sal_trapping_choose_ray(const SalTrapping *trapping, SalPlanePoint point,
                             SalRayCrossing *crossing, double line[3]);

/* Both give SAL_REACH_UNDECIDED while the orbit may still reach M. The first is for each crossing
 * of the watched line, and the second for a long stretch of flow with no impulse, which may be the
 * last. */
SalReach sal_trapping_cross(SalTrapping *trapping, SalRayCrossing *crossing, SalPlanePoint point);
SalReach sal_trapping_review(SalTrapping *trapping, SalPlanePoint from, SalPlanePoint to,
                             bool is_last);
