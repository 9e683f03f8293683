/* The linearisation of a field at a point of rest. */
#pragma once

#include "analysis/equilibria/conserved.h"
#include "analysis/equilibria/spectrum.h"

/* The derivatives of a field by its variables and its delayed values, compiled. */
typedef struct SalLineariser SalLineariser;

SalLineariser *sal_lineariser_new(SalGraph *graph, const SalExpr *field, size_t n);
void sal_lineariser_free(SalLineariser *lineariser);
void sal_lineariser_set_parameters(SalLineariser *lineariser, const double *parameters);

/* By rows, with delays taken as zero, at the point that was last linearised. */
const double *sal_lineariser_get_jacobian(const SalLineariser *lineariser);

/* The kind and spectrum within the level of `conserved`, as sal_spectrum_classify() gives them. */
SalEquilibriumKind sal_linearise(SalLineariser *field, const double *point,
                                 const SalConserved *conserved, double *work, GArray *eigenvalues);

/* The same for a pseudo-equilibrium. `blend` is (1 - λ)·F₋ + λ·F₊ and then the surface, and `x` is
 * the point and then λ. False if the two fields do not oppose each other across the surface. */
bool sal_linearise_sliding(SalLineariser *blend, const double *x, const SalConserved *conserved,
                           SalEquilibriumKind *kind, GArray *eigenvalues);
