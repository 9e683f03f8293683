/* Once the tangent lies in the span of m eigenvectors, its iterates obey a linear recurrence of
 * order m, whose characteristic roots are those m multipliers. The least such order is fitted by
 * least squares: this is Krylov's method, or with a delay, where several successive vectors stand
 * for one state, Prony's. One real multiplier needs two iterates and a complex pair three. An
 * average of the tangent's growth would need hundreds, since it swings from period to period.
 *
 * Blind spots: a multiplier whose eigenvector the tangent lacks, and a cluster of more than
 * SAL_MAX_FITTED_MULTIPLIERS. */
#include "analysis/attractor/multiplier.h"

#include <math.h>

#include "numerics/matrix.h"
#include "numerics/spectra.h"

#define MAX_ORDER SAL_MAX_FITTED_MULTIPLIERS

/* Noise can pass for a further multiplier, but not for the same one twice. So a fit of more than
 * one must agree with that of a period earlier, within this many tolerances. */
#define AGREEMENT 10

void sal_iterates_init(SalIterates *iterates, size_t n)
{
    *iterates = (SalIterates){.n = n, .directions = g_new0(double, SAL_MAX_ITERATES *n)};
}

void sal_iterates_clear(SalIterates *iterates)
{
    g_free(iterates->directions);
}

void sal_iterates_add(SalIterates *iterates, const double *direction, double growth)
{
    const size_t place = iterates->count++ % SAL_MAX_ITERATES;
    memcpy(iterates->directions + place * iterates->n, direction, iterates->n * sizeof *direction);
    iterates->growths[place] = growth;
}

double sal_iterates_mean_growth(const SalIterates *iterates)
{
    g_assert(iterates->count >= 2);
    const size_t last = iterates->count - 1, periods = MIN(last, SAL_MAX_ITERATES - 1);
    return (iterates->growths[last % SAL_MAX_ITERATES] -
            iterates->growths[(last - periods) % SAL_MAX_ITERATES]) /
           periods;
}

/* Copies `count` iterates from `first`, in their units and with their mean growth divided out, so
 * that all are of about one size. Returns that growth, or -inf if one of them is 0. */
static double gather(const SalIterates *iterates, const double *units, size_t first, size_t count,
                     double *vectors)
{
    const size_t n = iterates->n;
    double logs[SAL_MAX_ITERATES] = {0};
    for (size_t k = 0; k < count; k++) {
        const size_t place = (first + k) % SAL_MAX_ITERATES;
        for (size_t i = 0; i < n; i++)
            vectors[k * n + i] = iterates->directions[place * n + i] / units[i];
        if (sal_largest_size(vectors + k * n, n) == 0)
            return -INFINITY;
        logs[k] = iterates->growths[place] + G_LN2 * sal_extract_exponent(vectors + k * n, n);
    }
    const double growth = (logs[count - 1] - logs[0]) / (count - 1);
    for (size_t k = 1; k + 1 < count; k++) {
        const double factor = exp(logs[k] - logs[0] - k * growth);
        for (size_t i = 0; i < n; i++)
            vectors[k * n + i] *= factor;
    }
    return growth;
}

/* The companion matrix of the recurrence that gives the last of order + 1 vectors from the others.
 * False if it leaves more than `tolerance` of that one. Overwrites the vectors. */
static bool find_recurrence(double *vectors, size_t length, size_t order, double tolerance,
                            double *companion)
{
    double triangle[MAX_ORDER + 1][MAX_ORDER + 1] = {{0}}; /* R of Gram-Schmidt, by columns */
    const double *last = vectors + order * length;
    const double size = sqrt(sal_dot(last, last, length));
    for (size_t j = 0; j <= order; j++)
        triangle[j][j] = sal_orthonormalise(vectors, j, length, triangle[j]);
    if (!(triangle[order][order] <= tolerance * size))
        return false;

    memset(companion, 0, order * order * sizeof *companion);
    double *coefficients = companion + (order - 1) * order;
    for (size_t i = order; i-- > 0;) {
        coefficients[i] = triangle[order][i];
        for (size_t j = i + 1; j < order; j++)
            coefficients[i] -= triangle[j][i] * coefficients[j];
        coefficients[i] /= triangle[i][i];
        if (i + 1 < order)
            companion[i * order + i + 1] = 1;
    }
    return true;
}

/* Fits a recurrence to the iterates before `end`. `depth` of them together make one state. */
static bool fit_order(const SalIterates *iterates, const double *units, size_t end, size_t order,
                      size_t depth, double tolerance, SalMultiplierFit *fit)
{
    const size_t n = iterates->n, count = order + depth, length = depth * n;
    g_autofree double *vectors = g_new(double, count *n + (order + 1) * length);
    double *states = vectors + count * n, companion[MAX_ORDER * MAX_ORDER];
    const double growth = gather(iterates, units, end - count, count, vectors);
    if (growth == -INFINITY) {
        *fit = (SalMultiplierFit){.log_modulus = -INFINITY, .separation = 1};
        return true;
    }
    for (size_t j = 0; j <= order; j++)
        memcpy(states + j * length, vectors + j * n, length * sizeof *states);
    if (!find_recurrence(states, length, order, tolerance, companion))
        return false;
    SalComplex roots[MAX_ORDER] = {{companion[0], 0}};
    if (order > 1 && !sal_eigenvalues(companion, order, roots))
        return false;

    *fit = (SalMultiplierFit){.log_modulus = -INFINITY, .separation = INFINITY};
    const double scale = exp(growth);
    for (size_t k = 0; k < order; k++) {
        fit->log_modulus = fmax(fit->log_modulus, growth + log(hypot(roots[k].re, roots[k].im)));
        fit->separation =
            fmin(fit->separation, hypot(scale * roots[k].re - 1, scale * roots[k].im));
    }
    return true;
}

bool sal_iterates_fit(const SalIterates *iterates, const double *units, bool has_past,
                      double tolerance, SalMultiplierFit *fit)
{
    const size_t end = iterates->count;
    for (size_t order = 1; order <= MAX_ORDER && (has_past || order <= iterates->n); order++) {
        const size_t depth = has_past ? order + 1 : 1;
        if (end < order + depth + (order > 1))
            return false;
        SalMultiplierFit earlier;
        if (fit_order(iterates, units, end, order, depth, tolerance, fit) &&
            (order == 1 ||
             (fit_order(iterates, units, end - 1, order, depth, tolerance, &earlier) &&
              fabs(earlier.log_modulus - fit->log_modulus) <= AGREEMENT * tolerance)))
            return true;
    }
    return false;
}
