#include "analysis/plane/slice.h"

SalSlice sal_slice_of_model(const SalModel *model, const double *parameters)
{
    g_assert(model->n_variables >= 2);
    return (SalSlice){.parameters = parameters,
                      .ranges = {model->variables[0].range, model->variables[1].range}};
}

/* Exact at both ends, so that a curve along an edge stays in the closed rectangle. */
static double from_unit(SalRange range, bool logarithmic, double u)
{
    if (u == 1)
        return range.hi;
    return logarithmic && u != 0 ? exp(log(range.lo) + u * (log(range.hi) - log(range.lo)))
                                 : range.lo + u * (range.hi - range.lo);
}

static double to_unit(SalRange range, bool logarithmic, double x)
{
    return logarithmic ? (log(x) - log(range.lo)) / (log(range.hi) - log(range.lo))
                       : (x - range.lo) / (range.hi - range.lo);
}

SalPlanePoint sal_slice_from_unit(const SalSlice *slice, SalPlanePoint unit)
{
    return (SalPlanePoint){from_unit(slice->ranges[0], slice->logarithmic[0], unit.x),
                           from_unit(slice->ranges[1], slice->logarithmic[1], unit.y)};
}

SalPlanePoint sal_slice_to_unit(const SalSlice *slice, SalPlanePoint point)
{
    return (SalPlanePoint){to_unit(slice->ranges[0], slice->logarithmic[0], point.x),
                           to_unit(slice->ranges[1], slice->logarithmic[1], point.y)};
}
