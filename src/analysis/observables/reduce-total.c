/* The sum of an expression just before each firing of a rule. The sum of 1 counts them. */
#include "analysis/observables/reducer.h"

static double of_impulse(const SalJumpValues *jump)
{
    return jump->before;
}

const SalReducer sal_reducer_total = {.of_impulse = of_impulse, .combination = SAL_COMBINE_SUM};
