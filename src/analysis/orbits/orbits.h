/* The search for periodic solutions: all of them up to an order in a region, with no guess given.
 *
 * A finder is prepared once for a model and then run for any values. It holds working memory, so
 * it belongs to one thread at a time. Its results are immutable and outlive it. */
#pragma once

#include "analysis/equilibria/conserved.h"
#include "analysis/equilibria/region.h"
#include "analysis/shooting/orbit.h"
#include "numerics/log.h"

/* Beyond this order the orbits of a chaotic model are too many and too close to list. */
#define SAL_MAX_ORBIT_ORDER 32

/* The variational equations have the square of so many variables. Larger models are cut short. */
#define SAL_MAX_ORBIT_VARIABLES 100

typedef enum {
    SAL_SEARCH_DONE, /* which does not prove that no other orbit exists */
    SAL_SEARCH_CANCELLED,
    SAL_SEARCH_QUICK,        /* only the quick part was asked for, and there is more to do */
    SAL_SEARCH_CUT_SHORT,    /* its limit on work or on orbits ran out */
    SAL_SEARCH_UNRESOLVED,   /* an orbit may have been missed: see `doubt` */
    SAL_SEARCH_FAILED,       /* no start could be integrated: see `failure` */
    SAL_SEARCH_NOT_PERIODIC, /* the model depends on time, and has no period or a false one */
} SalSearchStatus;

typedef struct {
    SalOrbit **orbits; /* by order, then by point */
    size_t n_orbits;

    /* Some solutions are not isolated. Either a family was met, as around a centre, and its members
     * are not listed; or totals are conserved, and only the start's level is. */
    bool has_continuum;
    bool has_family;
    SalConserved *conserved; /* or NULL */

    SalSearchStatus status;
    SalOutcome failure;
    double *doubt;        /* the state near which the search is unresolved, or NULL */
    GError *false_period; /* why the stated period is not the model's, or NULL */
} SalOrbitSet;

typedef struct {
    const SalValues *values;
    const SalRange *region; /* stated ranges, as for sal_region_find(); NULL for the model's */
    unsigned max_order;     /* 0 for 1 */
    double tolerance;       /* 0 for the default */
    bool with_paths;
    const SalRegion *found_region;     /* in place of `region`, if the caller has it; or NULL */
    const SalObservables *observables; /* NULL for the standard list */
    const SalLog *log;                 /* or NULL */

    /* These are tried besides the search's own guesses. `previous` is NULL, or the result for
     * nearby values, whose orbits a quick search then keeps hold of. */
    const SalOrbitGuess *guesses;
    size_t n_guesses;
    const SalOrbitSet *previous;

    /* Only what keeps up with a slider: the zeros of the successor function for order 1 in the
     * plane, else a few starts. Run the search again without this for the rest. */
    bool quick;
} SalOrbitSpec;

void sal_orbit_set_clear(SalOrbitSet *set);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(SalOrbitSet, sal_orbit_set_clear)
void sal_orbit_set_free(SalOrbitSet *set);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(SalOrbitSet, sal_orbit_set_free)

/* A translated sentence on why the list may be short, or NULL for SAL_SEARCH_DONE. The caller
 * frees it. */
char *sal_orbit_set_describe_status(const SalOrbitSet *set, const SalModel *model);

/* For files and scripts: "done", "cut-short" and so on. */
const char *sal_search_status_name(SalSearchStatus status);

typedef struct SalOrbitFinder SalOrbitFinder;

/* Keeps a reference to `model`. It is cheap: each part is compiled when it is first needed. */
SalOrbitFinder *sal_orbit_finder_new(const SalModel *model);
void sal_orbit_finder_free(SalOrbitFinder *finder);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(SalOrbitFinder, sal_orbit_finder_free)

/* Always gives what was found; `status` says how the search ended. An orbit counts as inside the
 * region if one of its `points` is, or if a limit cycle's extents meet it. Equilibria are not
 * listed, except in a timed or forced model, where their multipliers decide whether a population
 * dies out. */
SalOrbitSet *sal_orbit_finder_run(SalOrbitFinder *finder, const SalOrbitSpec *spec,
                                  GCancellable *cancellable);
