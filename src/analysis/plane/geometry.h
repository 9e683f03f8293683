/* The tangent orbits of a planar impulsive model, and the case of Liu, Zhao and Zhang's
 * classification (2014) that they put it in. */
#pragma once

#include "analysis/equilibria/equilibria.h"
#include "analysis/plane/curves.h"
#include "analysis/plane/successor.h"

typedef enum {
    SAL_LANDMARK_A,       /* where S₁ touches N */
    SAL_LANDMARK_A1,      /* where S₁ meets M */
    SAL_LANDMARK_A1_PLUS, /* its image */
    SAL_LANDMARK_D,       /* where S₂ meets N first */
    SAL_LANDMARK_H,       /* where S₂ meets N last */
    SAL_LANDMARK_D1,      /* where S₂ touches M */
    SAL_LANDMARK_D1_PLUS, /* its image */
    SAL_N_LANDMARKS,
} SalLandmark;

/* "A", "A₁", "A₁⁺" and so on. */
const char *sal_landmark_name(SalLandmark landmark);

typedef enum {
    SAL_CASE_NONE, /* the premises do not hold */
    SAL_CASE_I,    /* the equilibrium is on M or beyond it */
    SAL_CASE_II_1, /* it is between N and M, and S₁ crosses M */
    SAL_CASE_II_2, /* … S₁ touches M */
    SAL_CASE_II_3, /* … S₁ misses M */
} SalCase;

/* Immutable once made, and independent of the successor. */
typedef struct {
    SalPlanePoint landmarks[SAL_N_LANDMARKS]; /* NaN where there is none */
    SalCurves s1, s2;                         /* in the direction of the flow; may be empty */
    size_t coordinate;                        /* the variable that s is */

    SalCase kind;
    const char *letter; /* "a", "b", "c", "c1" or "c2"; "" if there is none */
    char name[16];      /* such as "II-3 (c2)"; "" if there is none */
    double f;           /* what decides the letter: f(A), or f(D) in case II-3 */
} SalGeometry;

/* For section `index` of `successor` at its present values, with the equilibria at the same values.
 */
SalGeometry *sal_geometry_compute(SalSuccessor *successor, size_t index,
                                  const SalEquilibria *equilibria, GCancellable *cancellable);
void sal_geometry_free(SalGeometry *geometry);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(SalGeometry, sal_geometry_free)
