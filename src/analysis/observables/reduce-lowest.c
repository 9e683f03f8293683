/* The least value of an expression, inside steps and on both sides of each jump. */
#include "analysis/observables/reducer.h"

static double of_flow(const SalCurvePiece *piece)
{
    return sal_dense_extent(piece->curve, piece->from, piece->to).lo;
}

static double of_impulse(const SalJumpValues *jump)
{
    return jump->before < jump->after ? jump->before : jump->after;
}

const SalReducer sal_reducer_lowest = {
    .of_flow = of_flow, .of_impulse = of_impulse, .combination = SAL_COMBINE_LEAST};
