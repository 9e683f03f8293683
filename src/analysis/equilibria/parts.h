/* The systems of equations whose zeros are a model's equilibria: one for each smooth piece of its
 * field, and one for each blend of two pieces across a switching surface. */
#pragma once

#include "analysis/equilibria/equations.h"
#include "analysis/equilibria/linearisation.h"

/* The unknowns of a blend are the variables and then λ. */
typedef struct {
    SalEquations *factors, *whole; /* with the level's equations in place of the pivots' */
    SalLineariser *lineariser;     /* of its own field; NULL if that is the model's whole field */
    unsigned sides;                /* a bit for each surface that it is on the positive side of */
    unsigned across;               /* of a blend: the bit of its surface */
} SalFieldPart;

typedef struct {
    GArray *items; /* SalFieldPart */
    SalMachine *surfaces;
    size_t n_surfaces;
    unsigned kinks; /* a bit for each surface across which the field is continuous */

    /* Private. */
    size_t n_parameters;
    SalConserved *level;
} SalFieldParts;

SalFieldParts *sal_field_parts_new(const SalModel *model, const SalConserved *level);
void sal_field_parts_free(SalFieldParts *parts);

/* Whether they serve for this level too: whether it has the same pivots. */
bool sal_field_parts_fit(const SalFieldParts *parts, const SalConserved *level);

/* `level` must fit. `sizes` has a typical size for each variable and for λ. */
void sal_field_parts_prepare(SalFieldParts *parts, const double *parameters,
                             const SalConserved *level, const double *sizes);
