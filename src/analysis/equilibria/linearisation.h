/* The linearisation of a field at a point of rest. */
#pragma once

#include "analysis/equilibria/equations.h"
#include "analysis/equilibria/equilibria.h"

/* The derivatives of a field by each of its delayed values. */
typedef struct SalDelayJacobians SalDelayJacobians;

/* NULL if the field has no delayed value. */
SalDelayJacobians *sal_delay_jacobians_new(SalGraph *graph, const SalExpr *field, size_t n);
void sal_delay_jacobians_free(SalDelayJacobians *delay_jacobians);
void sal_delay_jacobians_hold(SalDelayJacobians *delay_jacobians, const double *parameters);

/* Fills in the Jacobian, eigenvalues and kind at `item->point`. `field` is not factorised, and
 * `delay_jacobians` may be NULL. */
void sal_linearise(SalEquations *field, SalDelayJacobians *delay_jacobians, SalEquilibrium *item);

/* Fills in the eigenvalues and kind of a pseudo-equilibrium. `blend` is (1 - λ)·F₋ + λ·F₊ and then
 * the surface, not factorised, and `x` is the point and then λ. False if the two fields do not
 * oppose each other across the surface. */
bool sal_linearise_sliding(SalEquations *blend, const double *x, SalEquilibrium *item);
