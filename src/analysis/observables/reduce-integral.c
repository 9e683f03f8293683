/* The integral of an expression over time. */
#include "analysis/observables/reducer.h"

static double of_flow(const SalCurvePiece *piece)
{
    const double before = piece->from > 0 ? sal_dense_integral(piece->curve, piece->from) : 0;
    return piece->length * (sal_dense_integral(piece->curve, piece->to) - before);
}

const SalReducer sal_reducer_integral = {.of_flow = of_flow, .combination = SAL_COMBINE_SUM};
