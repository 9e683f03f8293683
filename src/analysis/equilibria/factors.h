/* The factors of an expression, as far as its written form shows them. */
#pragma once

#include "model/graph.h"

/* Expressions whose zeros include all those of `expr`, each once, as SalExpr. Polynomial
 * denominators are cleared, so they may also vanish where `expr` has no value. One of them may hold
 * no variable. `expr` holds no delayed value. */
GArray *sal_factors_find(SalGraph *graph, SalExpr expr);

/* Sums of pairs of `exprs` in which a fraction cancels, as β·S·I/N does between S' and E', as
 * SalExpr. They vanish wherever all `exprs` do, but seldom where a cleared denominator does. */
GArray *sal_fraction_free_sums(SalGraph *graph, const SalExpr *exprs, size_t n);

/* The position of `expr` in an array of SalExpr, to which it is appended if it is new. */
size_t sal_exprs_intern(GArray *exprs, SalExpr expr);
