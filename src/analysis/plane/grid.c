/* Each factor of ten by which the range exceeds the even part adds about n_points/5 points on each
 * side of 0. Detail that is small beside its own distance from 0 gets no more points than the rest.
 */
#include "analysis/plane/grid.h"

/* Eighteen decades: beyond that a range says nothing, and the count must stay bounded. */
#define MAX_HALVINGS 60

/* Appends the points after `cell.lo`. */
static void add_cell(GArray *points, SalRange cell, SalWeight weight, double share, int depth)
{
    const double unit = sal_weight_unit(weight, CLAMP(0, cell.lo, cell.hi));
    if (depth == MAX_HALVINGS || !(sal_range_width(cell) > share * unit)) {
        g_array_append_val(points, cell.hi);
        return;
    }
    const double middle = cell.lo / 2 + cell.hi / 2;
    add_cell(points, (SalRange){cell.lo, middle}, weight, share, depth + 1);
    add_cell(points, (SalRange){middle, cell.hi}, weight, share, depth + 1);
}

GArray *sal_graded_grid(SalRange range, SalWeight weight, size_t n_points)
{
    g_assert(n_points >= 2 && weight.floor > 0);
    GArray *points = g_array_sized_new(false, false, sizeof(double), n_points);
    g_array_append_val(points, range.lo);
    SalRange cell = {range.lo, range.lo};
    for (size_t i = 1; i < n_points; i++) {
        const double end = range.lo + sal_range_width(range) * i / (n_points - 1);
        cell = (SalRange){cell.hi, i + 1 < n_points ? end : range.hi};
        add_cell(points, cell, weight, (double)SAL_EVEN_SIZES / (n_points - 1), 0);
    }
    return points;
}
