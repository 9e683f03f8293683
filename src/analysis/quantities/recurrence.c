/* The power method, with Prony's fit of a short recurrence to its iterates.
 *
 * In time the samples z obey z[k+1] = μ z[k], for the leading multiplier μ. If that is one of a
 * complex pair, or a second is close to it, they obey z[k+2] = b z[k+1] + a z[k], and μ is the
 * larger root of μ² = bμ + a. Both are fitted by least squares, and believed only if they fit. No
 * matrix is formed, so it serves delay equations too.
 *
 * Blind spots: three multipliers of the same modulus never fit. A mode that the first sample all
 * but lacks is missed. */
#include "analysis/quantities/recurrence.h"

#include <math.h>
#include <string.h>

#include "numerics/matrix.h"

#define WINDOW SAL_RECURRENCE_WINDOW

/* The samples that test a single multiplier. Fewer could fit by chance, in one dimension. */
#define SHORT_WINDOW 4

void sal_recurrence_init(SalRecurrence *recurrence, size_t n)
{
    /* The second half is room for the fit. */
    *recurrence = (SalRecurrence){.n = n, .directions = g_new0(double, 2 * n * WINDOW)};
}

void sal_recurrence_clear(SalRecurrence *recurrence)
{
    g_free(recurrence->directions);
}

void sal_recurrence_restart(SalRecurrence *recurrence)
{
    recurrence->n_samples = 0;
    recurrence->last_estimate = NAN;
}

void sal_recurrence_add(SalRecurrence *recurrence, const double *vector, double log_scale)
{
    const size_t n = recurrence->n;
    double *newest = recurrence->directions + (WINDOW - 1) * n;
    memmove(recurrence->directions, recurrence->directions + n, (WINDOW - 1) * n * sizeof(double));
    memmove(recurrence->log_lengths, recurrence->log_lengths + 1, (WINDOW - 1) * sizeof(double));
    memcpy(newest, vector, n * sizeof *vector);
    log_scale += M_LN2 * sal_extract_exponent(newest, n);
    recurrence->log_lengths[WINDOW - 1] = log_scale + log(sal_orthonormalise(newest, 0, n, NULL));
    recurrence->n_samples++;
}

double sal_recurrence_mean_growth(const SalRecurrence *recurrence)
{
    const size_t n_intervals = MIN(recurrence->n_samples, WINDOW) - 1;
    const double *newest = &recurrence->log_lengths[WINDOW - 1];
    return (*newest - *(newest - n_intervals)) / n_intervals;
}

/* The part of `target` that no multiple of `basis` explains, relative to its length. */
static double fit_one(const double *basis, const double *target, size_t count, double *factor)
{
    *factor = sal_dot(basis, target, count) / sal_dot(basis, basis, count);
    double square = 0;
    for (size_t i = 0; i < count; i++)
        square += (target[i] - *factor * basis[i]) * (target[i] - *factor * basis[i]);
    return sqrt(square / sal_dot(target, target, count));
}

/* The modulus of the larger root, or NaN if the recurrence does not fit. The two columns are nearly
 * parallel, so the second is first made orthogonal to the first. */
static double fit_two(const double *z, size_t n, double tolerance)
{
    const size_t count = (WINDOW - 2) * n;
    g_autofree double *across = g_new(double, count), *rest = g_new(double, count);
    double slope = 0, along = 0, b = 0;
    fit_one(z, z + n, count, &slope);
    const double left = fit_one(z, z + 2 * n, count, &along);
    for (size_t i = 0; i < count; i++) {
        across[i] = z[n + i] - slope * z[i];
        rest[i] = z[2 * n + i] - along * z[i];
    }
    if (!(left * fit_one(across, rest, count, &b) <= tolerance))
        return NAN;
    const double a = along - b * slope, discriminant = b * b / 4 + a;
    return discriminant < 0 ? sqrt(-a) : fabs(b) / 2 + sqrt(discriminant);
}

double sal_recurrence_solve(SalRecurrence *recurrence, double tolerance)
{
    const size_t n = recurrence->n;
    if (recurrence->n_samples < SHORT_WINDOW)
        return NAN;

    /* With the mean growth taken out, the samples are all of a size. */
    const double growth = sal_recurrence_mean_growth(recurrence);
    double *z = recurrence->directions + WINDOW * n;
    for (size_t k = WINDOW - MIN(recurrence->n_samples, WINDOW); k < WINDOW; k++) {
        const double length = exp(recurrence->log_lengths[k] - recurrence->log_lengths[WINDOW - 1] +
                                  growth * (double)(WINDOW - 1 - k));
        for (size_t i = 0; i < n; i++)
            z[k * n + i] = length * recurrence->directions[k * n + i];
    }

    double multiplier = 0;
    const double *recent = z + (WINDOW - SHORT_WINDOW) * n;
    if (fit_one(recent, recent + n, (SHORT_WINDOW - 1) * n, &multiplier) <= tolerance)
        return growth + log(fabs(multiplier));

    /* Two terms can fit noise, so their answer must also be steady. */
    const double before = recurrence->last_estimate;
    recurrence->last_estimate =
        recurrence->n_samples >= WINDOW ? growth + log(fit_two(z, n, tolerance)) : NAN;
    return fabs(recurrence->last_estimate - before) <= tolerance ? recurrence->last_estimate : NAN;
}
