/* The extremes of a polynomial on an interval.
 *
 * Its slope has no more zeros than the slope's Bernstein coefficients have changes of sign (the
 * variation-diminishing property). So halving isolates every turning point, however close to
 * another, and a bracketing method then finds it. The result is as true as the polynomial is. */
#include "analysis/observables/piece.h"

#include <glib.h>

#include "numerics/roots.h"

/* A value is off by the square of the error in a turning point's place, so this gives all digits.
 */
#define PLACE_TOLERANCE 1e-9

static double slope_at(double s, void *curve)
{
    return sal_dense_slope(curve, s);
}

static void include(SalRange *extent, const SalDense *curve, double s)
{
    const double value = sal_dense_at(curve, s);
    extent->lo = value < extent->lo ? value : extent->lo;
    extent->hi = value > extent->hi ? value : extent->hi;
}

static unsigned count_sign_changes(const SalBernstein *polynomial)
{
    unsigned count = 0;
    for (size_t j = 1; j < G_N_ELEMENTS(polynomial->b); j++)
        count += (polynomial->b[j] > 0) != (polynomial->b[j - 1] > 0);
    return count;
}

static void include_turning_points(SalRange *extent, SalDense *curve, const SalBernstein *slope,
                                   double from, double to)
{
    const SalBernstein part = sal_bernstein_cut(slope, from, to);
    const unsigned n_changes = count_sign_changes(&part);
    if (n_changes == 1) {
        const SalTolerance tolerance = {.absolute = PLACE_TOLERANCE};
        include(extent, curve, sal_root_between(slope_at, curve, from, to, tolerance));
    } else if (n_changes > 1 && to - from > PLACE_TOLERANCE) {
        const double middle = (from + to) / 2;
        include(extent, curve, middle);
        include_turning_points(extent, curve, slope, from, middle);
        include_turning_points(extent, curve, slope, middle, to);
    }
}

SalRange sal_curve_piece_extent(const SalCurvePiece *piece)
{
    const double first = sal_dense_at(piece->curve, piece->from);
    SalRange extent = {first, first};
    include(&extent, piece->curve, piece->to);

    /* Leaving out the start keeps the digits of a small change in a large value. */
    SalDense curve = *piece->curve;
    curve.start = 0;
    const SalBernstein change = sal_bernstein_from_dense(&curve);
    const SalBernstein slope = sal_bernstein_derive(&change);
    curve.start = piece->curve->start;
    if (piece->to > piece->from)
        include_turning_points(&extent, &curve, &slope, piece->from, piece->to);
    return extent;
}

SalInterval sal_curve_piece_bounds(const SalCurvePiece *piece)
{
    const SalBernstein whole = sal_bernstein_from_dense(piece->curve);
    const SalBernstein part = sal_bernstein_cut(&whole, piece->from, piece->to);
    return sal_bernstein_bounds(&part);
}
