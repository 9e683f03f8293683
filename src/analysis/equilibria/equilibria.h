/* All equilibria of the flow, without its impulses, in a closed box of any dimension. */
#pragma once

#include "model/model.h"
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

typedef enum {
    SAL_EQUILIBRIUM_REAL,
    SAL_EQUILIBRIUM_PSEUDO,  /* of the sliding flow on a switching surface */
    SAL_EQUILIBRIUM_VIRTUAL, /* of one piece of the field, where another piece is in force */
} SalEquilibriumNature;

typedef struct {
    SalEquilibriumNature nature;
    SalEquilibriumKind kind;
    double *point;
    char name[24]; /* "E*" for a lone interior one, else "E₀", "E₁", …; "Eᵖ", "Eᵛ" by nature */

    /* Largest real part first. With delays, the leading roots of the characteristic equation.
     * A pseudo-equilibrium has those of the sliding flow, one fewer than the variables. */
    SalComplex *eigenvalues;
    size_t n_eigenvalues;
    double *jacobian; /* by rows, delays taken as zero; NULL for a pseudo-equilibrium */
} SalEquilibrium;

/* Immutable once made, and independent of the finder. */
typedef struct {
    size_t n_variables;
    SalEquilibrium *items; /* the isolated ones: by nature, then from the origin inwards */
    size_t n_items;
    size_t n_real; /* these come first */

    /* Points spread over any curves or surfaces of equilibria, n_variables numbers each. */
    double *continuum;
    size_t n_continuum;

    bool exhaustive; /* the rest of the box was shown to hold none */
} SalEquilibria;

void sal_equilibria_free(SalEquilibria *equilibria);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(SalEquilibria, sal_equilibria_free)

/* Prepared once for a model. It belongs to one thread at a time. */
typedef struct SalEquilibriumFinder SalEquilibriumFinder;

SalEquilibriumFinder *sal_equilibrium_finder_new(const SalModel *model);
void sal_equilibrium_finder_free(SalEquilibriumFinder *finder);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(SalEquilibriumFinder, sal_equilibrium_finder_free)

/* The work allowed: some milliseconds at worst, or about a second. Most models need far less. */
typedef enum {
    SAL_EFFORT_QUICK,
    SAL_EFFORT_THOROUGH,
} SalEffort;

/* `region` has a range for each variable, or is NULL for the model's own. Where the field depends
 * on time, an equilibrium is a point at rest at all times. Never NULL: a cancelled search is not
 * exhaustive. */
SalEquilibria *sal_equilibria_find(SalEquilibriumFinder *finder, const double *parameters,
                                   const SalRange *region, SalEffort effort,
                                   GCancellable *cancellable);

/* The eigenvalues and kind of a real equilibrium found by other means. `eigenvalues` has room for
 * n_variables + 1. */
SalEquilibriumKind sal_equilibrium_classify(SalEquilibriumFinder *finder, const double *parameters,
                                            const double *point, SalComplex *eigenvalues,
                                            size_t *n_eigenvalues);
