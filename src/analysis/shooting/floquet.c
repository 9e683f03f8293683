/* The solver carries tangents through impulses and switches by their saltation matrices, so the
 * monodromy matrix is the product of the segments' Jacobians. In an autonomous model each segment
 * ends on a section and annihilates the direction of the flow. Taking each Jacobian across the flow
 * at both ends drops the trivial multiplier, and leaves no need to tell it from others near 1. */
#include "analysis/shooting/floquet.h"

#include "numerics/matrix.h"

/* Of a delay model, beyond one for each variable. */
#define EXTRA_MULTIPLIERS 6

static bool has_trivial_multiplier(const SalShooting *shooting)
{
    return shooting->kind != SAL_SHOOTING_TIMED && shooting->segments[0]->mesh == NULL;
}

static size_t factor_size(const SalShooting *shooting)
{
    return shooting->segments[0]->size - has_trivial_multiplier(shooting);
}

/* A population is measured against itself, or a segment in which it recovers would seem unstable.
 */
static double unit_at(const SalShootingProblem *problem, const SalSegment *segment, size_t entry)
{
    const size_t i = sal_mesh_variable(segment->mesh, problem, entry);
    const bool is_relative =
        problem->is_population[i] && segment->mesh == NULL && segment->start[i] != 0;
    return is_relative ? fabs(segment->start[i]) : sal_problem_unit(problem, i, segment->start[i]);
}

/* Fills n - 1 rows, using the one after them as scratch. */
static void basis_at(const SalShootingProblem *problem, const SalShooting *shooting, size_t k,
                     double *basis)
{
    const size_t n = problem->n;
    double *flow = basis + (n - 1) * n;
    for (size_t i = 0; i < n; i++)
        flow[i] = sal_shooting_previous(shooting, k)->rate[i] /
                  unit_at(problem, shooting->segments[k], i);
    sal_matrix_complement(flow, n, basis);
}

static void get_factor(const SalShootingProblem *problem, const SalShooting *shooting, size_t k,
                       double *factor)
{
    const SalSegment *segment = shooting->segments[k], *next = sal_shooting_next(shooting, k);
    const size_t size = segment->size, m = factor_size(shooting);
    g_autofree double *memory = m < size ? g_new(double, (3 * size + 1) * size) : NULL;
    double *scaled = m < size ? memory : factor;
    for (size_t i = 0; i < size; i++) {
        const double unit = unit_at(problem, next, i);
        for (size_t j = 0; j < size; j++)
            scaled[i * size + j] =
                segment->jacobian[i * size + j] * unit_at(problem, segment, j) / unit;
    }
    if (m >= size)
        return;

    double *from = scaled + size * size, *to = from + size * size, *image = to + size * size;
    basis_at(problem, shooting, k, from);
    basis_at(problem, shooting, (k + 1) % shooting->n_segments, to);
    for (size_t j = 0; j < m; j++) {
        for (size_t i = 0; i < size; i++)
            image[i] = sal_dot(scaled + i * size, from + j * size, size);
        for (size_t i = 0; i < m; i++)
            factor[i * m + j] = sal_dot(to + i * size, image, size);
    }
}

SalRange sal_shooting_gains(const SalShootingProblem *problem, const SalShooting *shooting,
                            size_t k)
{
    const size_t m = factor_size(shooting);
    g_autofree double *factor = g_new(double, m *m + 1);
    get_factor(problem, shooting, k, factor);
    return sal_matrix_gains(factor, m);
}

GArray *sal_leading_multipliers(const SalShootingProblem *problem, const double *factors,
                                size_t n_factors, size_t size)
{
    g_autofree SalComplex *values = g_new(SalComplex, size);
    size_t wanted = problem->n + EXTRA_MULTIPLIERS;
    const size_t count = sal_matrix_leading(factors, n_factors, size, wanted, values);
    if (count == 0)
        return NULL;
    if (wanted < count && values[wanted - 1].im > 0)
        wanted++;
    return g_array_append_vals(g_array_new(FALSE, FALSE, sizeof *values), values,
                               MIN(wanted, count));
}

GArray *sal_shooting_multipliers(const SalShootingProblem *problem, const SalShooting *shooting)
{
    const size_t m = factor_size(shooting);
    g_autofree double *factors = g_new(double, shooting->n_segments *m *m + 1);
    for (size_t k = 0; k < shooting->n_segments; k++)
        get_factor(problem, shooting, k, factors + k * m * m);
    if (shooting->segments[0]->mesh != NULL)
        return sal_leading_multipliers(problem, factors, shooting->n_segments, m);

    g_autoptr(GArray) array = g_array_sized_new(FALSE, TRUE, sizeof(SalComplex), m + 1);
    SalComplex *values = (SalComplex *)g_array_set_size(array, m)->data;
    return sal_matrix_spectrum(factors, shooting->n_segments, m, values) ? g_steal_pointer(&array)
                                                                         : NULL;
}
