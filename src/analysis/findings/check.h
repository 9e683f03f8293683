/* Saltus checks itself: a search is held against the attractor that the start reaches, which is
 * found by other means. That attractor must be listed, with the same stability. */
#pragma once

#include "analysis/attractor/match.h"

/* Both give NULL if the list agrees with the attractor, or could not be expected to hold it.
 * Otherwise they give a translated sentence that names the place, which the caller frees. `region`
 * bounds what the search may list. Where it is NULL or NaN, the ranges that the model states do. */
char *sal_check_equilibria(const SalModel *model, const SalAttractor *attractor,
                           const SalEquilibria *equilibria, const SalRange *region);
char *sal_check_orbits(const SalModel *model, const SalAttractor *attractor,
                       const SalOrbitSet *orbits, const SalRange *region, unsigned max_order);

/* Runs the search with the attractor as one more guess, and then checks it. If a doubt is left, the
 * status is not `done`, and `doubt` gets the sentence; otherwise NULL. `doubt` may be NULL, and so
 * may `attractor`, which is then found here. */
SalOrbitSet *sal_check_search_orbits(const SalModel *model, SalOrbitFinder *finder,
                                     const SalOrbitSpec *spec, const SalAttractor *attractor,
                                     char **doubt, GCancellable *cancellable);
