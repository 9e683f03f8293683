/* The time at which a rule first fires. */
#include "analysis/observables/reducer.h"

static double of_impulse(const SalJumpValues *jump)
{
    return jump->t;
}

const SalReducer sal_reducer_first = {.of_impulse = of_impulse,
                                      .combination = SAL_COMBINE_EARLIEST};
