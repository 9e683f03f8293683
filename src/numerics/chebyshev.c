/* Barycentric interpolation (Berrut and Trefethen, SIAM Review 46, 2004). It is stable at any
 * degree between the ends, and converges geometrically for an analytic function. It converges
 * slowly across a kink and not at all across a jump, and is not meant for extrapolation. */
#include "numerics/chebyshev.h"

#include <glib.h>
#include <math.h>

static double angle_of(SalChebyshevKind kind, size_t count, size_t k)
{
    g_assert(k < count && (kind == SAL_CHEBYSHEV_GAUSS || count > 1));
    return kind == SAL_CHEBYSHEV_GAUSS ? G_PI * (k + 0.5) / count : G_PI * k / (count - 1);
}

double sal_chebyshev_node(SalChebyshevKind kind, size_t count, size_t k)
{
    return (1 - cos(angle_of(kind, count, k))) / 2;
}

SalChebyshev sal_chebyshev_place(SalChebyshevKind kind, double from, double to, size_t count,
                                 double *nodes, double *weights)
{
    for (size_t k = 0; k < count; k++) {
        const double share = sal_chebyshev_node(kind, count, k);
        const double weight = kind == SAL_CHEBYSHEV_GAUSS ? sin(angle_of(kind, count, k))
                              : k == 0 || k + 1 == count  ? 0.5
                                                          : 1;
        nodes[k] = share == 1 ? to : from + (to - from) * share;
        weights[k] = k % 2 == 0 ? weight : -weight;
    }
    return (SalChebyshev){count, nodes, weights};
}

double sal_chebyshev_value(SalChebyshev points, const double *values, double t)
{
    double numerator = 0, denominator = 0;
    for (size_t j = 0; j < points.count; j++) {
        if (t == points.nodes[j])
            return values[j];
        const double term = points.weights[j] / (t - points.nodes[j]);
        numerator += term * values[j];
        denominator += term;
    }
    return numerator / denominator;
}

void sal_chebyshev_value_row(SalChebyshev points, double t, double *row)
{
    double sum = 0;
    for (size_t j = 0; j < points.count; j++) {
        row[j] = points.weights[j] / (t - points.nodes[j]);
        sum += row[j];
    }
    for (size_t j = 0; j < points.count; j++)
        row[j] = isinf(row[j]) ? 1 : row[j] / sum;
}

/* An entry of the differentiation matrix, off its diagonal. */
static double slope_entry(SalChebyshev points, size_t k, size_t j)
{
    return points.weights[j] / (points.weights[k] * (points.nodes[k] - points.nodes[j]));
}

double sal_chebyshev_slope(SalChebyshev points, const double *values, size_t k)
{
    g_assert(k < points.count);
    double sum = 0;
    for (size_t j = 0; j < points.count; j++)
        if (j != k)
            sum += slope_entry(points, k, j) * (values[j] - values[k]);
    return sum;
}

void sal_chebyshev_slope_row(SalChebyshev points, size_t k, double *row)
{
    g_assert(k < points.count);
    row[k] = 0;
    for (size_t j = 0; j < points.count; j++) {
        if (j != k) {
            row[j] = slope_entry(points, k, j);
            row[k] -= row[j];
        }
    }
}

/* The weights are the values of the last Chebyshev polynomial, times those of the quadrature. */
double sal_chebyshev_last_coefficient(SalChebyshevKind kind, SalChebyshev points,
                                      const double *values)
{
    g_assert(points.count > 1);
    double sum = 0;
    for (size_t j = 0; j < points.count; j++)
        sum += points.weights[j] * values[j];
    return kind == SAL_CHEBYSHEV_GAUSS ? 2 * fabs(sum) / points.count
                                       : fabs(sum) / (points.count - 1);
}
