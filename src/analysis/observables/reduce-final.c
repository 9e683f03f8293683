/* The last value of an expression, after any impulse at that time. */
#include "analysis/observables/reducer.h"

static double of_flow(const SalCurvePiece *piece)
{
    return sal_dense_at(piece->curve, piece->to);
}

static double of_impulse(const SalJumpValues *jump)
{
    return jump->after;
}

const SalReducer sal_reducer_final = {
    .of_flow = of_flow, .of_impulse = of_impulse, .combination = SAL_COMBINE_LATEST};
