/* All zeros of a system of equations in a closed box. */
#pragma once

#include "analysis/equilibria/zero-list.h"

/* Appends each SalZero in the region once; `zeros` frees them with g_free(). Returns whether the
 * work sufficed to rule out any other. */
bool sal_zeros_find(SalEquations *equations, const SalZeroSpec *spec, GPtrArray *zeros);
