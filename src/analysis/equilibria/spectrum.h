/* The spectrum of a linear system, with or without delays, and the kind of equilibrium it gives. */
#pragma once

#include <glib.h>
#include <stdbool.h>

#include "analysis/equilibria/linear-system.h"
#include "numerics/complex.h"

typedef enum {
    SAL_KIND_STABLE_NODE,
    SAL_KIND_STABLE_FOCUS,
    SAL_KIND_UNSTABLE_NODE,
    SAL_KIND_UNSTABLE_FOCUS,
    SAL_KIND_SADDLE,
    SAL_KIND_NON_HYPERBOLIC,
    SAL_KIND_UNDECIDED, /* the linearisation does not exist, varies in time, or is too large */
} SalEquilibriumKind;

/* The words in JSON, such as "stable focus", and the translated ones for people. */
const char *sal_equilibrium_kind_name(SalEquilibriumKind kind);
const char *sal_equilibrium_kind_label(SalEquilibriumKind kind);

static inline bool sal_equilibrium_kind_is_stable(SalEquilibriumKind kind)
{
    return kind == SAL_KIND_STABLE_NODE || kind == SAL_KIND_STABLE_FOCUS;
}

/* Fills `eigenvalues` with SalComplex by falling real part, or empties it if the kind is undecided.
 * With delays they are all roots to the right of the axis and at least one more, and the leading n
 * give the kind. `transverse` is the sign of the motion in a further direction, or 0 for none. Each
 * matrix for delays takes the cube of its order from `work`. */
SalEquilibriumKind sal_spectrum_classify(const SalLinearSystem *system, int transverse,
                                         double *work, GArray *eigenvalues);
