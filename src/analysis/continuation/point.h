/* A point: one solution on a branch, with the direction in which the branch goes on.
 *
 * Length along a branch is measured in its head alone: the first segment's variables and the
 * parameter. So the number of segments, and a delay model's mesh, may change from one point to the
 * next. */
#pragma once

#include "analysis/continuation/continuation.h"
#include "analysis/continuation/coordinates.h"
#include "analysis/equilibria/equilibria.h"

#define SAL_NO_BIFURCATION SAL_N_BIFURCATION_KINDS

/* What all branches of one diagram share. */
typedef struct {
    SalShootingWorkspace *workspace;
    SalEquilibriumFinder *equilibria;
    SalRange range;
    GArray *stops;            /* double: values at which every branch gets a point */
    GPtrArray *open_branches; /* SalOpenBranch */
    SalBranchEnd trouble;     /* the likely cause of the last failure to correct a point */
} SalContinuation;

typedef struct {
    SalShooting *shooting;
    double value;
    double *tangent;    /* of any length, in the variables' own units; see coordinate system.h */
    double period_rate; /* of an autonomous orbit's period along `tangent` */

    /* Of a delay model's mesh at ordinary points. Special ones have the next finer. */
    unsigned level;

    /* Once it has been examined. */
    GArray *spectrum; /* SalComplex: eigenvalues or multipliers, the least stable first */
    SalOrbit *orbit;

    SalBifurcationKind bifurcation;
    bool is_neutral; /* stability changes here */
    bool is_spent;   /* what branches off here has been dealt with */
} SalContinuationPoint;

/* Takes `shooting`. Its tangent is that of the parameter. */
SalContinuationPoint *sal_continuation_point_new(SalShooting *shooting, double value);
void sal_continuation_point_free(SalContinuationPoint *point);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(SalContinuationPoint, sal_continuation_point_free)

/* Of an examined point. */
SalContinuationPoint *sal_continuation_point_copy(const SalContinuation *context,
                                                  const SalContinuationPoint *point);

void sal_continuation_point_reverse(SalContinuationPoint *point);

/* The coordinates for steps from an examined point. Free it with g_free(). */
SalScaledCoordinates *sal_continuation_point_chart(const SalContinuation *context,
                                                   const SalContinuationPoint *point);

/* Each fills in a unit vector of n + 1 entries, and returns the length that it had. */
double sal_continuation_point_heading(const SalScaledCoordinates *coordinates,
                                      const SalContinuationPoint *point, double *heading);
double sal_continuation_point_chord(const SalScaledCoordinates *coordinates,
                                    const SalContinuationPoint *from,
                                    const SalContinuationPoint *to, double *chord);

/* Whether the two can be interpolated. */
bool sal_continuation_points_are_alike(const SalContinuationPoint *a,
                                       const SalContinuationPoint *b);

/* A guess at `distance` ahead of `base`: on Hermite's cubic through `other`, which may lie ahead or
 * behind, or on the tangent if that is NULL. */
SalContinuationPoint *sal_continuation_point_predict(const SalContinuation *context,
                                                     const SalScaledCoordinates *coordinates,
                                                     const SalContinuationPoint *base,
                                                     const SalContinuationPoint *other,
                                                     double distance);

/* Runs its shooting at its value, with all derivatives. */
bool sal_continuation_point_run(SalContinuation *context, SalContinuationPoint *point);

typedef struct {
    const SalScaledCoordinates *coordinates;
    const double *row; /* the head moves at right angles to this; NULL holds the parameter */
    double goal;       /* for Newton's last step; INFINITY leaves the point where it is */
    bool is_delicate;  /* near a branch point, where the new tangent may be noise */
    bool is_ordinary;
} SalCorrection;

/* Newton's method, which also finds the tangent, on the side of the one that the point has. It
 * then examines the point. */
bool sal_continuation_point_correct(SalContinuation *context, SalContinuationPoint *point,
                                    SalCorrection correction);

/* The goal at which only the solver's error is left. */
static inline double sal_continuation_finest(const SalContinuation *context)
{
    return 10 * context->workspace->problem->tolerance;
}

/* Positive where entry `k` of the spectrum is unstable, and continuous along a smooth branch. */
double sal_continuation_point_growth(const SalContinuationPoint *point, size_t k);

/* How near the whole spectrum comes to changing its stability. */
double sal_continuation_point_least_growth(const SalContinuationPoint *point);

/* A growth within this has no sign. */
double sal_continuation_point_margin(const SalContinuation *context,
                                     const SalContinuationPoint *point);

/* Whether two examined points are one solution, to within `merge_tolerance` in units. */
bool sal_continuation_points_coincide(const SalContinuation *context, const SalContinuationPoint *a,
                                      const SalContinuationPoint *b, double merge_tolerance);
