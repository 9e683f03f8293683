/* The linearisation of a field at a point of rest. */
#pragma once

#include "analysis/plane/equations.h"
#include "analysis/plane/equilibria.h"

/* The derivatives of a field by each of its delayed values. */
typedef struct SalEchoes SalEchoes;

/* NULL if the field has no delayed value. */
SalEchoes *sal_echoes_new(SalGraph *graph, const SalExpr *field, size_t n);
void sal_echoes_free(SalEchoes *echoes);
void sal_echoes_hold(SalEchoes *echoes, const double *parameters);

/* Fills in the Jacobian, eigenvalues and kind at `item->point`. `field` is not factorised, and
 * `echoes` may be NULL. */
void sal_linearise(SalEquations *field, SalEchoes *echoes, SalEquilibrium *item);

/* Fills in the eigenvalues and kind of a pseudo-equilibrium. `blend` is (1 - λ)·F₋ + λ·F₊ and then
 * the surface, not factorised, and `x` is the point and then λ. False if the two fields do not
 * oppose each other across the surface. */
bool sal_linearise_sliding(SalEquations *blend, const double *x, SalEquilibrium *item);
