/* A whole model in notation, as groups of equations. Private to this folder. */
#pragma once

#include "figure/math/notation.h"

/* left = right */
typedef struct {
    const SalTerm *left, *right;
} SalEquation;

typedef struct {
    GArray *equations;   /* SalEquation */
    const SalTerm *when; /* when they hold, or NULL */
    const char *label;   /* or NULL */
} SalGroup;

/* Each returns an array of SalGroup, which frees its own groups. */

/* The differential equations, and then each impulse rule. */
GArray *sal_groups_of_dynamics(SalNotation *notation, const SalModel *model);

/* The named quantities, all or just those that the dynamics use, and then the histories. */
GArray *sal_groups_of_definitions(SalNotation *notation, const SalModel *model, bool all);

/* The named quantities that one expression uses. */
GArray *sal_groups_used_by(SalNotation *notation, const SalModel *model, const SalSyntax *syntax);
