#include "analysis/equilibria/linearisation.h"

#include "analysis/equilibria/spectrum.h"

#define BARELY 1e-100

struct SalDelayJacobians {
    SalMachine *machine; /* for each delayed value: its lag, then the n derivatives by it */
    GArray *variables;   /* uint32_t */
};

SalDelayJacobians *sal_delay_jacobians_new(SalGraph *graph, const SalExpr *field, size_t n)
{
    g_autoptr(GArray) nodes = sal_graph_collect(graph, field, n);
    g_autoptr(GArray) outputs = g_array_new(false, false, sizeof(SalExpr));
    g_autoptr(GArray) variables = g_array_new(false, false, sizeof(uint32_t));
    g_autofree SalExpr *column = g_new(SalExpr, n);
    const SalExpr one = sal_graph_constant(graph, 1);
    for (size_t i = 0; i < nodes->len; i++) {
        const SalExpr expr = g_array_index(nodes, SalExpr, i);
        const SalNode node = sal_graph_node(graph, expr);
        if (node.op != SAL_OP_DELAYED)
            continue;
        sal_graph_derive_along(graph, field, n, &expr, &one, 1, column);
        g_array_append_val(variables, node.index);
        g_array_append_val(outputs, node.args[0]);
        g_array_append_vals(outputs, column, n);
    }
    if (variables->len == 0)
        return NULL;
    SalDelayJacobians *delay_jacobians = g_new(SalDelayJacobians, 1);
    delay_jacobians->machine = sal_machine_new(graph, n, (SalExpr *)outputs->data, outputs->len);
    delay_jacobians->variables = g_steal_pointer(&variables);
    return delay_jacobians;
}

void sal_delay_jacobians_free(SalDelayJacobians *delay_jacobians)
{
    if (delay_jacobians == NULL)
        return;
    sal_machine_free(delay_jacobians->machine);
    g_array_unref(delay_jacobians->variables);
    g_free(delay_jacobians);
}

void sal_delay_jacobians_hold(SalDelayJacobians *delay_jacobians, const double *parameters)
{
    if (delay_jacobians != NULL)
        sal_machine_set_parameters(delay_jacobians->machine, parameters);
}

static size_t find_roots(SalDelayJacobians *delay_jacobians, size_t n, SalEquilibrium *item)
{
    const size_t n_delayed = delay_jacobians->variables->len;
    g_autofree double *numbers = g_new(double, (n + 1) * n_delayed);
    g_autofree SalDelayTerm *terms = g_new(SalDelayTerm, n_delayed);
    sal_machine_run(delay_jacobians->machine, SAL_GENERIC_TIME, item->point, numbers);
    size_t n_terms = 0;
    for (size_t k = 0; k < n_delayed; k++) {
        const SalDelayTerm term = {g_array_index(delay_jacobians->variables, uint32_t, k),
                                   numbers[k * (n + 1)], numbers + k * (n + 1) + 1};
        bool matters = false;
        for (size_t i = 0; i < n; i++)
            matters |= term.column[i] != 0;
        if (matters && term.lag > 0)
            terms[n_terms++] = term;
    }
    return sal_spectrum_with_delays(item->jacobian, n, terms, n_terms, item->eigenvalues);
}

/* The Jacobian is bounded over all times and within rounding of the point. That shows a kink or a
 * season, and otherwise tells how small a real part is noise. */
static double bound_noise(SalEquations *field, const double *point, bool *varies)
{
    const size_t n = field->n;
    g_autofree SalInterval *jets = g_new(SalInterval, n * (n + 1));
    sal_equations_bound_near(field, 0, point, 1e-13);
    for (size_t i = 0; i < n; i++)
        if (point[i] == BARELY)
            field->box[i] = sal_interval(BARELY / 10, BARELY);
    sal_machine_run_intervals(field->jets, sal_interval(0, 1e9), field->box, jets);
    double size = 0, doubt = 0;
    for (size_t i = 0; i < n; i++) {
        for (size_t j = 0; j < n; j++) {
            const SalInterval slope = jets[i * (n + 1) + 1 + j];
            const double units =
                sal_range_width(field->region[j]) / sal_range_width(field->region[i]);
            size += units * fmin(fabs(slope.lo), fabs(slope.hi));
            doubt += units * (slope.hi - slope.lo);
        }
    }
    *varies = !(doubt <= 1e-6 * size + 1e-9);
    return 1e-14 * size + doubt;
}

static bool fill_jacobian(SalEquations *field, const double *point, double *jacobian)
{
    const size_t n = field->n;
    sal_machine_run(field->jets, SAL_GENERIC_TIME, point, field->numbers);
    bool is_finite = true;
    for (size_t i = 0; i < n; i++) {
        for (size_t j = 0; j < n; j++) {
            jacobian[i * n + j] = field->numbers[i * (n + 1) + 1 + j];
            is_finite &= isfinite(jacobian[i * n + j]) != 0;
        }
    }
    return is_finite;
}

/* Whether it matters which coordinate nears 0 faster, as it does for sqrt(x)*y. */
static bool depends_on_approach(SalEquations *field, double *point, const double *jacobian)
{
    const size_t n = field->n;
    g_autofree double *other = g_malloc0_n(n * n, sizeof(double));
    bool depends = false;
    for (size_t i = 0; i < n && !depends; i++) {
        if (point[i] != BARELY)
            continue;
        point[i] = 1e-200 * BARELY;
        fill_jacobian(field, point, other);
        point[i] = BARELY;
        for (size_t k = 0; k < n * n; k++)
            depends |= !(fabs(other[k] - jacobian[k]) <= 1e-9 * (1 + fabs(jacobian[k])));
    }
    return depends;
}

void sal_linearise(SalEquations *field, SalDelayJacobians *delay_jacobians, SalEquilibrium *item)
{
    const size_t n = field->n;
    item->jacobian = g_malloc0_n(n * n, sizeof(double));
    item->eigenvalues = g_new0(SalComplex, n + 1);

    /* On an axis the formula may have no value where its limit has one, as for x*(1 - sqrt(x)). */
    g_autofree double *point = g_memdup2(item->point, n * sizeof *point);
    if (!fill_jacobian(field, point, item->jacobian)) {
        for (size_t i = 0; i < n; i++)
            point[i] = point[i] == 0 ? BARELY : point[i];
        fill_jacobian(field, point, item->jacobian);
    }

    bool varies;
    const double noise = bound_noise(field, point, &varies);
    if (varies || depends_on_approach(field, point, item->jacobian))
        item->n_eigenvalues = 0;
    else if (delay_jacobians != NULL)
        item->n_eigenvalues = find_roots(delay_jacobians, n, item);
    else
        item->n_eigenvalues = sal_spectrum_of_matrix(item->jacobian, n, item->eigenvalues) ? n : 0;
    item->kind = item->n_eigenvalues == 0
                     ? SAL_KIND_UNDECIDED
                     : sal_spectrum_kind(item->eigenvalues, item->n_eigenvalues, noise);
}

/* With A the blend's Jacobian, d = F₊ - F₋ and g the surface's normal, the sliding flow has the
 * Jacobian A - d·gᵀA/(gᵀd). The variable along which g is largest follows from the others. */
bool sal_linearise_sliding(SalEquations *blend, const double *x, SalEquilibrium *item)
{
    const size_t n = blend->n - 1, stride = n + 2;
    sal_machine_run(blend->jets, SAL_GENERIC_TIME, x, blend->numbers);
    const double *a = blend->numbers + 1, *normal = a + n * stride;
    g_autofree double *pull = g_new0(double, n + 1); /* gᵀA, then gᵀd */
    size_t pivot = 0;
    for (size_t i = 0; i < n; i++) {
        for (size_t j = 0; j <= n; j++)
            pull[j] += normal[i] * a[i * stride + j];
        pivot = fabs(normal[i]) > fabs(normal[pivot]) ? i : pivot;
    }
    if (!(fabs(pull[n]) > 0))
        return false;

    g_autofree double *reduced = g_malloc0_n(n * n, sizeof(double));
    double size = 0;
    for (size_t i = 0, at = 0; i < n; i++) {
        const double *row = a + i * stride, share = row[n] / pull[n];
        for (size_t j = 0; j < n && i != pivot; j++) {
            if (j != pivot)
                reduced[at++] = row[j] - share * pull[j] -
                                (row[pivot] - share * pull[pivot]) * normal[j] / normal[pivot];
            size += fabs(row[j]);
        }
    }
    item->eigenvalues = g_new0(SalComplex, n);
    item->kind = SAL_KIND_UNDECIDED;
    if (sal_spectrum_of_matrix(reduced, n - 1, item->eigenvalues)) {
        /* Across the surface, orbits arrive or leave in finite time. */
        item->eigenvalues[n - 1] = (SalComplex){copysign(INFINITY, pull[n]), 0};
        item->kind = sal_spectrum_kind(item->eigenvalues, n, 1e-12 * size);
        item->n_eigenvalues = n - 1;
    }
    return true;
}
