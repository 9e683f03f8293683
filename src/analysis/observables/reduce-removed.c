/* The amount that impulses take from an expression: negative where they add to it. */
#include "analysis/observables/reducer.h"

static double of_impulse(const SalJumpValues *jump)
{
    return jump->before - jump->after;
}

const SalReducer sal_reducer_removed = {.of_impulse = of_impulse, .combination = SAL_COMBINE_SUM};
