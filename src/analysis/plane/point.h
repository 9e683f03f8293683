/* Small arithmetic on points, for this folder's own use. */
#pragma once

#include "analysis/plane/slice.h"
#include "numerics/weights.h"

#define SAL_NOWHERE ((SalPlanePoint){NAN, NAN})

static inline double sal_point_get(SalPlanePoint p, size_t axis)
{
    return axis == 0 ? p.x : p.y;
}

/* The point with `along` on that axis and `across` on the other. */
static inline SalPlanePoint sal_point_on_axis(size_t axis, double along, double across)
{
    return axis == 0 ? (SalPlanePoint){along, across} : (SalPlanePoint){across, along};
}

static inline bool sal_point_is_finite(SalPlanePoint p)
{
    return isfinite(p.x) && isfinite(p.y);
}

static inline SalPlanePoint sal_point_minus(SalPlanePoint a, SalPlanePoint b)
{
    return (SalPlanePoint){a.x - b.x, a.y - b.y};
}

static inline SalPlanePoint sal_point_between(SalPlanePoint a, SalPlanePoint b, double share)
{
    return (SalPlanePoint){a.x + share * (b.x - a.x), a.y + share * (b.y - a.y)};
}

static inline double sal_point_dot(SalPlanePoint a, SalPlanePoint b)
{
    return a.x * b.x + a.y * b.y;
}

static inline double sal_point_cross(SalPlanePoint a, SalPlanePoint b)
{
    return a.x * b.y - a.y * b.x;
}

static inline double sal_point_length(SalPlanePoint p)
{
    return sqrt(sal_point_dot(p, p));
}

static inline double sal_point_distance_to_segment(SalPlanePoint p, SalPlanePoint a,
                                                   SalPlanePoint b)
{
    const SalPlanePoint chord = sal_point_minus(b, a);
    const double share = sal_point_dot(sal_point_minus(p, a), chord) / sal_point_dot(chord, chord);
    return sal_point_length(
        sal_point_minus(p, share > 0 ? sal_point_between(a, b, MIN(share, 1)) : a));
}

/* The change in each variable that counts as 1 near `p`. */
static inline SalPlanePoint sal_point_units(const SalWeight weights[2], SalPlanePoint p)
{
    return (SalPlanePoint){sal_weight_unit(weights[0], p.x), sal_weight_unit(weights[1], p.y)};
}

/* NaN if either point is nowhere. */
static inline double sal_point_distance(const SalWeight weights[2], SalPlanePoint a,
                                        SalPlanePoint b)
{
    return sal_weights_distance(weights, (double[]){a.x, a.y}, (double[]){b.x, b.y}, 2);
}
