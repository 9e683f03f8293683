/* The Jacobian is symbolic. Its enclosure over all times and within rounding of the point gives the
 * uncertainty of each entry. An uncertainty that does not shrink with the box shows a kink or a
 * season, and then there is no linearisation. Every test is of one entry against itself, so none
 * depends on units.
 *
 * Blind spot: a forced model whose Jacobian varies in time is left undecided here, though its
 * Floquet multipliers would decide it. */
#include "analysis/equilibria/linearisation.h"

#include <string.h>

#include "analysis/equilibria/equations.h"

#define POINT_ERROR 1e-13 /* relative: of a computed equilibrium and of the arithmetic */
#define WIDER 1e8         /* the ratio of two boxes that tell a kink from a steep slope */
#define ALL_TIME 1e30

/* Two stages of the approach to 0, far below any model's sizes, and an entry's change between them
 * if it has a limit other than 0. */
#define NEARLY_ZERO 1e-100
#define NEARER_ZERO 1e-300
#define AT_LIMIT 1e-9

#define MAX_ENTRIES 4e6 /* of the matrices for all lags */

struct SalLineariser {
    size_t n;
    bool is_forced;

    /* The Jacobian by rows, then for each delayed value its lag and the n derivatives by it. The
     * last input is the unit of sal_exprs_add_rounding(). */
    SalMachine *machine;
    GArray *delayed_variables; /* uint32_t */
    double *point, *numbers, *uncertainty;
    SalInterval *box, *bounds;
};

SalLineariser *sal_lineariser_new(SalGraph *graph, const SalExpr *field, size_t n)
{
    SalLineariser *lineariser = g_new0(SalLineariser, 1);
    lineariser->n = n;
    lineariser->delayed_variables = g_array_new(false, false, sizeof(uint32_t));
    g_autoptr(GArray) outputs = g_array_new(false, false, sizeof(SalExpr));
    g_autofree SalExpr *steady = g_memdup2(field, n * sizeof *field), *column = g_new(SalExpr, n);
    const SalExpr one = sal_graph_constant(graph, 1);
    sal_graph_drop_delays(graph, steady, n);
    g_array_set_size(outputs, n * n);
    for (size_t j = 0; j < n; j++) {
        const SalExpr variable = sal_graph_variable(graph, j);
        sal_graph_derive_along(graph, steady, n, &variable, &one, 1, column);
        for (size_t i = 0; i < n; i++)
            g_array_index(outputs, SalExpr, i * n + j) = column[i];
        lineariser->is_forced |= (sal_graph_uses(graph, field[j]) & SAL_USES_TIME) != 0;
    }
    sal_exprs_add_rounding(graph, (SalExpr *)outputs->data, n * n, n);

    g_autoptr(GArray) nodes = sal_graph_collect(graph, field, n);
    for (size_t i = 0; i < nodes->len; i++) {
        const SalExpr expr = g_array_index(nodes, SalExpr, i);
        const SalNode node = sal_graph_node(graph, expr);
        if (node.op != SAL_OP_DELAYED)
            continue;
        sal_graph_derive_along(graph, field, n, &expr, &one, 1, column);
        g_array_append_val(lineariser->delayed_variables, node.index);
        g_array_append_val(outputs, node.args[0]);
        g_array_append_vals(outputs, column, n);
    }
    lineariser->machine = sal_machine_new(graph, n + 1, (SalExpr *)outputs->data, outputs->len);
    lineariser->point = g_new(double, n + 1);
    lineariser->numbers = g_new0(double, outputs->len);
    lineariser->uncertainty = g_new0(double, outputs->len);
    lineariser->box = g_new(SalInterval, n + 1);
    lineariser->bounds = g_new(SalInterval, outputs->len);
    return lineariser;
}

void sal_lineariser_free(SalLineariser *lineariser)
{
    if (lineariser == NULL)
        return;
    sal_machine_free(lineariser->machine);
    g_array_unref(lineariser->delayed_variables);
    g_free(lineariser->point);
    g_free(lineariser->numbers);
    g_free(lineariser->uncertainty);
    g_free(lineariser->box);
    g_free(lineariser->bounds);
    g_free(lineariser);
}

void sal_lineariser_set_parameters(SalLineariser *lineariser, const double *parameters)
{
    sal_machine_set_parameters(lineariser->machine, parameters);
}

const double *sal_lineariser_get_jacobian(const SalLineariser *lineariser)
{
    return lineariser->numbers;
}

static size_t count_outputs(const SalLineariser *lineariser)
{
    return lineariser->n * lineariser->n + (lineariser->n + 1) * lineariser->delayed_variables->len;
}

/* On an axis the formula may have no value where its limit has one, as for x*(1 - sqrt(x)). There
 * is no limit if it matters which coordinate nears 0 faster, as it does for sqrt(x)*y. */
static bool take_limit(SalLineariser *lineariser)
{
    const size_t n = lineariser->n, count = count_outputs(lineariser);
    double *point = lineariser->point, *entries = lineariser->numbers;
    g_autofree double *first = g_new(double, count), *other = g_new(double, count);
    for (size_t i = 0; i < n; i++)
        point[i] = point[i] == 0 ? NEARLY_ZERO : point[i];
    sal_machine_run(lineariser->machine, SAL_GENERIC_TIME, point, first);
    memcpy(entries, first, count * sizeof *first);
    for (size_t i = 0; i < n; i++) {
        if (point[i] != NEARLY_ZERO)
            continue;
        point[i] = NEARER_ZERO;
        sal_machine_run(lineariser->machine, SAL_GENERIC_TIME, point, other);
        point[i] = NEARLY_ZERO;
        for (size_t k = 0; k < count; k++) {
            if (fabs(other[k]) < AT_LIMIT * fabs(first[k]))
                entries[k] = 0;
            else if (!(fabs(other[k] - first[k]) <= AT_LIMIT * fabs(first[k])))
                return false;
        }
    }
    return sal_all_finite(entries, count);
}

static void bound_entries(SalLineariser *lineariser, double radius)
{
    for (size_t i = 0; i <= lineariser->n; i++) {
        const double x = lineariser->point[i];
        const double own = radius * sal_weight_unit((SalWeight){.floor = NEARLY_ZERO}, x);
        lineariser->box[i] = sal_interval(x - own, x + own);
    }
    sal_machine_run_intervals(lineariser->machine, sal_interval(0, ALL_TIME), lineariser->box,
                              lineariser->bounds);
}

/* Fills in the derivatives at `point` and their uncertainties. False if they do not exist. */
static bool differentiate(SalLineariser *lineariser, const double *point)
{
    const size_t n = lineariser->n, count = count_outputs(lineariser);
    memcpy(lineariser->point, point, n * sizeof *point);
    lineariser->point[n] = 1;
    sal_machine_run(lineariser->machine, SAL_GENERIC_TIME, lineariser->point, lineariser->numbers);
    if (!sal_all_finite(lineariser->numbers, count) && !take_limit(lineariser))
        return false;

    bound_entries(lineariser, POINT_ERROR);
    bool may_vary = lineariser->is_forced;
    for (size_t k = 0; k < count; k++) {
        lineariser->uncertainty[k] = lineariser->bounds[k].hi - lineariser->bounds[k].lo;
        may_vary |= lineariser->bounds[k].broken;
    }
    if (!may_vary)
        return true;
    bound_entries(lineariser, WIDER * POINT_ERROR);
    for (size_t k = 0; k < count; k++) {
        const SalInterval wide = lineariser->bounds[k];
        if (!isfinite(lineariser->uncertainty[k]) ||
            2 * lineariser->uncertainty[k] > wide.hi - wide.lo)
            return false;
    }
    return true;
}

/* Classifies `system` within the level through `point`. */
static SalEquilibriumKind classify_on_level(const SalLinearSystem *system, const double *point,
                                            const SalConserved *conserved, int transverse,
                                            double *work, GArray *eigenvalues)
{
    if (conserved == NULL || conserved->n_totals == 0)
        return sal_spectrum_classify(system, transverse, work, eigenvalues);
    g_autoptr(SalConserved) level = sal_conserved_copy(conserved);
    sal_conserved_choose_pivots(level, point);
    const size_t n = system->n, m = n - level->n_totals;
    g_autofree double *matrices = g_new(double, (2 + system->n_lags) * m * m + 1);
    for (size_t k = 1; k < 2 + system->n_lags; k++)
        sal_conserved_restrict(level, system->matrices + k * n * n, matrices + k * m * m);

    /* With these weights, the restriction adds the uncertainties up. */
    for (size_t at = 0; at < level->n_totals * n; at++)
        level->weights[at] = -fabs(level->weights[at]);
    sal_conserved_restrict(level, sal_linear_uncertainty(system), matrices);
    const SalLinearSystem within = {m, system->n_lags, system->lags, matrices};
    return sal_spectrum_classify(&within, transverse, work, eigenvalues);
}

SalEquilibriumKind sal_linearise(SalLineariser *field, const double *point,
                                 const SalConserved *conserved, double *work, GArray *eigenvalues)
{
    const size_t n = field->n, n_delayed = field->delayed_variables->len;
    g_array_set_size(eigenvalues, 0);
    if (!differentiate(field, point) || (double)(n_delayed * n * n) > MAX_ENTRIES)
        return SAL_KIND_UNDECIDED;

    g_autofree double *matrices = g_new0(double, (2 + n_delayed) * n * n + n_delayed);
    double *lags = matrices + (2 + n_delayed) * n * n;
    SalLinearSystem system = {.n = n, .lags = lags, .matrices = matrices};
    memcpy(sal_linear_uncertainty(&system), field->uncertainty, n * n * sizeof(double));
    memcpy(sal_linear_jacobian(&system), field->numbers, n * n * sizeof(double));
    for (size_t d = 0; d < n_delayed; d++) {
        const double *lag = field->numbers + n * n + d * (n + 1), *column = lag + 1;
        if (!(*lag > 0))
            continue;
        size_t k = 0;
        while (k < system.n_lags && lags[k] != *lag)
            k++;
        lags[k] = *lag;
        system.n_lags = MAX(system.n_lags, k + 1);
        const size_t j = g_array_index(field->delayed_variables, uint32_t, d);
        for (size_t i = 0; i < n; i++)
            sal_linear_delayed(&system, k)[i * n + j] += column[i];
    }
    return classify_on_level(&system, point, conserved, 0, work, eigenvalues);
}

/* With A the blend's Jacobian, d = F₊ - F₋ and g the surface's normal, the sliding flow has the
 * Jacobian A - d·gᵀA/(gᵀd). It conserves gᵀx, which is treated as one more total. Across the
 * surface, orbits arrive or leave in finite time. */
bool sal_linearise_sliding(SalLineariser *blend, const double *x, const SalConserved *conserved,
                           SalEquilibriumKind *kind, GArray *eigenvalues)
{
    const size_t width = blend->n, n = width - 1;
    g_assert(width > 1);
    g_array_set_size(eigenvalues, 0);
    const bool is_smooth = differentiate(blend, x);
    const double *a = blend->numbers, *normal = a + n * width;
    g_autofree double *across = g_new0(double, 2 * width); /* gᵀA, then gᵀd */
    double *across_error = across + width;
    for (size_t at = 0; at < n * width; at++) {
        across[at % width] += normal[at / width] * a[at];
        across_error[at % width] += fabs(normal[at / width]) * blend->uncertainty[at];
    }
    *kind = SAL_KIND_UNDECIDED;
    if (!is_smooth || !(fabs(across[n]) > 0))
        return fabs(across[n]) > 0;

    g_autofree double *matrices = g_malloc_n(2 * n * n, sizeof(double));
    const SalLinearSystem sliding = {.n = n, .matrices = matrices};
    for (size_t i = 0; i < n; i++) {
        const double share = a[i * width + n] / across[n];
        for (size_t j = 0; j < n; j++) {
            sal_linear_jacobian(&sliding)[i * n + j] = a[i * width + j] - share * across[j];
            sal_linear_uncertainty(&sliding)[i * n + j] =
                blend->uncertainty[i * width + j] +
                fabs(share) * (across_error[j] + POINT_ERROR * fabs(across[j]));
        }
    }
    g_autoptr(SalConserved) surface = sal_conserved_extend(conserved, normal, n);
    double work = 0;
    *kind = classify_on_level(&sliding, x, surface, across[n] > 0 ? 1 : -1, &work, eigenvalues);
    return true;
}
