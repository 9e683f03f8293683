/* Grounds for saying, long before any limit on time, that a planar orbit will never reach M. */
#pragma once

#include "analysis/plane/equilibria.h"
#include "analysis/plane/probe.h"
#include "analysis/plane/section.h"
#include "analysis/plane/successor.h"

typedef struct SalTraps SalTraps;

/* What one orbit remembers since its last impulse. */
typedef struct {
    int ray;         /* the one that it watches, or -1 */
    double crossing; /* how far out it last crossed that ray; NaN before the first time */
    bool leftward;
} SalLap;

/* `sets` has the SalRuleSets of each state rule. It and `field` must outlive the traps. */
SalTraps *sal_traps_new(const SalModel *model, GPtrArray *sets, SalProbe *field, double tolerance);
void sal_traps_free(SalTraps *traps);

/* Call it after the sets and the field have taken their values. */
void sal_traps_update(SalTraps *traps, const SalSlice *slice);

/* Chooses the ray for an orbit now at `point`. It is to watch a·x + b·y + c, with these three. */
void sal_traps_choose_ray(const SalTraps *traps, SalPlanePoint point, SalLap *lap, double line[3]);

/* Both give SAL_REACH_UNDECIDED while the orbit may still reach M. The first is for each crossing
 * of the watched line, and the second for a long stretch of flow with no impulse, which may be the
 * last. */
SalReach sal_traps_cross(SalTraps *traps, SalLap *lap, SalPlanePoint point);
SalReach sal_traps_review(SalTraps *traps, SalPlanePoint from, SalPlanePoint to, bool is_last);
