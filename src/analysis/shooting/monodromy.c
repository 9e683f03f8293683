/* The solver carries tangents through impulses and switches by their saltation matrices, so the
 * monodromy matrix is the product of the segments' Jacobians (Leine and Nijmeijer, Dynamics and
 * Bifurcations of Non-Smooth Mechanical Systems, 2004). Each is taken between orthonormal bases at
 * right angles to the flow and to the conserved totals. That drops the trivial multipliers, and
 * leaves no need to tell them from others near 1. With a mesh they are mapped to 0 instead.
 *
 * On an invariant face every factor is block triangular. The absent variables keep basis vectors of
 * their own, so the zeros stay exact, and each block gives its multipliers alone.
 *
 * Blind spot: a total whose members are all absent leaves a multiplier 0 in the list. */
#include "analysis/shooting/monodromy.h"

#include "numerics/matrix.h"

/* The multipliers of a delay model that are sought beyond one for each variable. */
#define EXTRA_MULTIPLIERS 6

/* It is 0 for an absent variable. */
static double unit_at(const SalShootingProblem *problem, const SalSegment *segment, size_t entry)
{
    const size_t i = sal_mesh_variable(segment->mesh, problem, entry);
    return sal_weight_unit(segment->weights[i], segment->start[i]);
}

static size_t count_absent(const SalShootingProblem *problem, const SalShooting *shooting)
{
    size_t count = 0;
    for (size_t i = 0; i < problem->n; i++)
        count += unit_at(problem, shooting->segments[0], i) == 0;
    return count;
}

/* Fills rows of n numbers: first an orthonormal basis of what is left out at the start of segment
 * `k`, whose dimension it returns, then the absent variables' axes, and then the rest. */
static size_t find_basis(const SalShootingProblem *problem, const SalShooting *shooting, size_t k,
                         double *rows)
{
    const size_t n = problem->n, n_totals = problem->conserved->n_totals;
    const SalSegment *segment = shooting->segments[k];
    const double *flow = sal_shooting_previous(shooting, k)->rate;
    size_t count = 0;
    for (size_t c = 0; c < n_totals + (shooting->kind != SAL_SHOOTING_TIMED) && count < n; c++) {
        double *row = rows + count * n;
        for (size_t i = 0; i < n; i++) {
            const double unit = unit_at(problem, segment, i);
            row[i] = c < n_totals ? problem->conserved->weights[c * n + i] * unit
                     : unit > 0   ? flow[i] / unit
                                  : 0;
        }
        if (sal_all_finite(row, n))
            sal_extract_exponent(row, n);
        count += sal_orthonormalise(rows, count, n, NULL) > 0;
    }

    const size_t n_left_out = count;
    for (; count < n; count++) {
        size_t best = 0;
        double most = -1;
        for (size_t i = 0; i < n; i++) {
            double room = 1;
            for (size_t r = 0; r < count; r++)
                room -= rows[r * n + i] * rows[r * n + i];
            room *= unit_at(problem, segment, i) == 0 ? 2 : 1;
            best = room > most ? i : best;
            most = MAX(most, room);
        }
        for (size_t i = 0; i < n; i++)
            rows[count * n + i] = i == best;
        sal_orthonormalise(rows, count, n, NULL);
    }
    return n_left_out;
}

/* Fills the factor of segment `k` without a mesh, and returns its order. It has room for n². */
static size_t find_factor(const SalShootingProblem *problem, const SalShooting *shooting, size_t k,
                          double *factor)
{
    const size_t n = problem->n;
    const SalSegment *segment = shooting->segments[k], *next = sal_shooting_next(shooting, k);
    g_autofree double *from = g_new0(double, (3 * n + 1) * n);
    double *to = from + n * n, *scaled = to + n * n, *image = scaled + n * n;
    const size_t first = find_basis(problem, shooting, k, from), m = n - first;
    find_basis(problem, shooting, (k + 1) % shooting->n_segments, to);
    for (size_t i = 0; i < n; i++) {
        for (size_t j = 0; j < n; j++) {
            const double unit = unit_at(problem, segment, j), next_unit = unit_at(problem, next, i);
            scaled[i * n + j] = segment->jacobian[i * n + j] * (unit > 0 ? unit : 1) /
                                (next_unit > 0 ? next_unit : 1);
        }
    }
    for (size_t j = 0; j < m; j++) {
        for (size_t i = 0; i < n; i++)
            image[i] = sal_dot(scaled + i * n, from + (first + j) * n, n);
        for (size_t i = 0; i < m; i++)
            factor[i * m + j] = sal_dot(to + (first + i) * n, image, n);
    }
    return m;
}

/* Copies the rows and columns whose label is `label`, and returns how many there are. */
static size_t extract(const double *matrix, size_t m, const size_t *labels, size_t label,
                      double *part)
{
    size_t count = 0;
    for (size_t i = 0; i < m; i++) {
        count += labels[i] == label;
        for (size_t j = 0; j < m && labels[i] == label; j++)
            if (labels[j] == label)
                *part++ = matrix[i * m + j];
    }
    return count;
}

SalRange sal_shooting_gains(const SalShootingProblem *problem, const SalShooting *shooting,
                            size_t k)
{
    g_assert(shooting->segments[k]->mesh == NULL);
    const size_t n = problem->n, n_absent = count_absent(problem, shooting);
    g_autofree double *factor = g_new0(double, 2 * n * n);
    g_autofree size_t *is_present = g_new0(size_t, n);
    const size_t m = find_factor(problem, shooting, k, factor);
    for (size_t i = n_absent; i < m; i++)
        is_present[i] = true;
    double *part = factor + n * n;
    return sal_matrix_singular_range(part, extract(factor, m, is_present, true, part));
}

double sal_shooting_transverse_ratio(const SalShootingProblem *problem, const SalShooting *shooting,
                                     size_t k)
{
    const size_t n = problem->n, n_absent = count_absent(problem, shooting);
    if (n_absent < 2)
        return 1;
    g_autofree double *factor = g_new0(double, 2 * n * n);
    g_autofree size_t *blocks = g_new(size_t, n);
    g_autofree int *exponents = g_new(int, n);
    const size_t m = find_factor(problem, shooting, k, factor);
    double *part = factor + n * n, ratio = 1;
    sal_matrix_blocks(factor, 1, m, blocks);
    for (size_t i = 0; i < MIN(n_absent, m); i++) {
        const size_t size = extract(factor, m, blocks, blocks[i], part);
        if (size < 2 || !sal_all_finite(part, size * size))
            continue;
        sal_matrix_balance(part, size, exponents);
        const SalRange gains = sal_matrix_singular_range(part, size);
        ratio = fmin(ratio, gains.lo / gains.hi);
    }
    return ratio;
}

bool sal_multiplier_leads_block(const GArray *multipliers, size_t k)
{
    const SalProductEigenvalue *values = (const SalProductEigenvalue *)multipliers->data;
    for (size_t j = 0; j < k; j++)
        if (values[j].block == values[k].block)
            return false;
    return isfinite(values[k].log_modulus);
}

static GArray *find_eigenvalues(const SalShootingProblem *problem, const SalShooting *shooting,
                                const double *factors, size_t m)
{
    const SalSegment *first = shooting->segments[0];
    size_t wanted = first->mesh != NULL ? MIN(problem->n + EXTRA_MULTIPLIERS, m) : m;
    g_autoptr(GArray) array = g_array_new(FALSE, TRUE, sizeof(SalProductEigenvalue));
    if (m == 0)
        return g_steal_pointer(&array);
    SalProductEigenvalue *values = (SalProductEigenvalue *)g_array_set_size(array, m)->data;
    const size_t count = sal_product_eigenvalues(factors, shooting->n_segments, m, wanted, values);
    if (count == 0)
        return NULL;

    g_autofree size_t *blocks = g_new(size_t, m);
    g_autofree bool *is_transverse = g_new0(bool, m);
    const size_t n_absent = count_absent(problem, shooting);
    sal_matrix_blocks(factors, shooting->n_segments, m, blocks);
    for (size_t j = 0; j < MIN(m, first->size); j++)
        is_transverse[blocks[j]] |=
            first->mesh != NULL ? unit_at(problem, first, j) == 0 : j < n_absent;
    for (size_t k = 0; k < count; k++)
        values[k].block = is_transverse[values[k].block] ? values[k].block + 1 : 0;

    wanted += wanted < count && values[wanted - 1].value.im > 0;
    g_array_set_size(array, count);
    for (size_t k = count; k-- > wanted;)
        if (!sal_multiplier_leads_block(array, k))
            g_array_remove_index(array, k);
    return g_steal_pointer(&array);
}

GArray *sal_monodromy_extended_eigenvalues(const SalShootingProblem *problem,
                                           const SalShooting *shooting, const double *matrix,
                                           size_t size)
{
    g_assert(shooting->n_segments == 1 && size >= shooting->segments[0]->size);
    return find_eigenvalues(problem, shooting, matrix, size);
}

GArray *sal_monodromy_eigenvalues(const SalShootingProblem *problem, const SalShooting *shooting)
{
    const size_t size = shooting->segments[0]->size;
    g_autofree double *factors = g_malloc0_n(shooting->n_segments * size * size, sizeof(double));
    size_t m = size;
    for (size_t k = 0; k < shooting->n_segments; k++) {
        const SalSegment *segment = shooting->segments[k];
        g_assert(segment->jacobian != NULL);
        if (isfinite(segment->time_to_overflow))
            return NULL;
        if (segment->mesh != NULL)
            memcpy(factors + k * m * m, segment->jacobian, m * m * sizeof(double));
        else if (k == 0)
            m = find_factor(problem, shooting, 0, factors);
        else if (find_factor(problem, shooting, k, factors + k * m * m) != m)
            return NULL;
    }
    return find_eigenvalues(problem, shooting, factors, m);
}
