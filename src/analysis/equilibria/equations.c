#include "analysis/equilibria/equations.h"

#include <float.h>
#include <gsl/gsl_errno.h>
#include <gsl/gsl_linalg.h>
#include <string.h>

#include "analysis/equilibria/factors.h"

#define MAX_ITERATIONS 80 /* a double zero is approached by halves */
#define RANK_LOSS 1e-13   /* of the largest singular value */
#define ZERO_MERGE_TOLERANCE 1e-12

SalEquations *sal_equations_new(SalGraph *graph, const SalExpr *exprs, size_t n, bool factorise)
{
    SalEquations *equations = g_new0(SalEquations, 1);
    equations->n = n;
    equations->first = g_new0(uint32_t, n + 1);
    g_autoptr(GArray) all = g_array_new(false, false, sizeof(SalExpr));
    for (size_t i = 0; i < n; i++) {
        g_autoptr(GArray) factors = factorise ? sal_factors_find(graph, exprs[i]) : NULL;
        if (factors != NULL)
            g_array_append_vals(all, factors->data, factors->len);
        else
            g_array_append_val(all, exprs[i]);
        equations->first[i + 1] = all->len;
    }

    const size_t m = equations->n_factors = all->len;
    const SalExpr *factors = (SalExpr *)all->data, one = sal_graph_constant(graph, 1);
    g_autofree SalExpr *jets = g_new(SalExpr, m * (n + 1));
    g_autofree SalExpr *column = g_new(SalExpr, m);
    for (size_t j = 0; j < n && m > 0; j++) {
        const SalExpr unknown = sal_graph_variable(graph, j);
        sal_graph_derive_along(graph, factors, m, &unknown, &one, 1, column);
        for (size_t k = 0; k < m; k++) {
            jets[k * (n + 1)] = factors[k];
            jets[k * (n + 1) + 1 + j] = column[k];
        }
    }
    g_autoptr(GArray) nodes = sal_graph_collect(graph, jets, m * (n + 1));
    equations->cost = nodes->len;
    equations->values = sal_machine_new(graph, n, factors, m);
    equations->jets = sal_machine_new(graph, n, jets, m * (n + 1));
    equations->numbers = g_new0(double, (n + 1) * m);
    equations->bounds = g_new0(SalInterval, m);
    equations->box = g_new0(SalInterval, n);
    equations->u = gsl_matrix_alloc(n, n);
    equations->v = gsl_matrix_alloc(n, n);
    equations->sigma = gsl_vector_alloc(n);
    equations->residual = gsl_vector_alloc(n);
    equations->step = gsl_vector_alloc(n);
    return equations;
}

void sal_equations_free(SalEquations *equations)
{
    if (equations == NULL)
        return;
    g_free(equations->first);
    sal_machine_free(equations->values);
    sal_machine_free(equations->jets);
    g_free(equations->numbers);
    g_free(equations->bounds);
    g_free(equations->box);
    gsl_matrix_free(equations->u);
    gsl_matrix_free(equations->v);
    gsl_vector_free(equations->sigma);
    gsl_vector_free(equations->residual);
    gsl_vector_free(equations->step);
    g_free(equations);
}

void sal_equations_hold(SalEquations *equations, const double *parameters, const SalRange *region)
{
    sal_machine_set_parameters(equations->values, parameters);
    sal_machine_set_parameters(equations->jets, parameters);
    equations->region = region;
}

double sal_equations_scale(const SalEquations *equations, size_t i, double x)
{
    return fabs(x) + 1e-3 * sal_range_width(equations->region[i]);
}

double sal_equations_distance(const SalEquations *equations, const double *a, const double *b)
{
    double distance = 0;
    for (size_t i = 0; i < equations->n; i++)
        distance = fmax(distance, fabs(a[i] - b[i]) / sal_equations_scale(equations, i, a[i]));
    return distance;
}

void sal_equations_bound_near(SalEquations *equations, double t, const double *x,
                              double merge_tolerance)
{
    for (size_t i = 0; i < equations->n; i++) {
        const double radius = merge_tolerance * sal_equations_scale(equations, i, x[i]);
        equations->box[i] = sal_interval(x[i] - radius, x[i] + radius);
    }
    sal_machine_run_intervals(equations->values, sal_interval(t, t), equations->box,
                              equations->bounds);
}

bool sal_equations_vanish(SalEquations *equations, const uint32_t *choice, double t,
                          const double *x, double merge_tolerance)
{
    sal_machine_run(equations->values, t, x, equations->numbers);
    sal_equations_bound_near(equations, t, x, merge_tolerance);
    for (size_t i = 0; i < equations->n; i++) {
        const double value = equations->numbers[choice[i]];
        const SalInterval bound = equations->bounds[choice[i]];
        const bool leaps = bound.broken && !(bound.hi - bound.lo < 1e-5);
        if (value != 0 && (!isfinite(value) || leaps || !sal_interval_has_zero(bound)))
            return false;
    }
    return true;
}

/* The singular values of the Jacobian, in the region's units and with rows of length 1. */
static bool decompose(SalEquations *equations, const uint32_t *choice, const double *x)
{
    const size_t n = equations->n;
    sal_machine_run(equations->jets, SAL_GENERIC_TIME, x, equations->numbers);
    for (size_t i = 0; i < n; i++) {
        const double *jet = equations->numbers + choice[i] * (n + 1);
        double *row = gsl_matrix_ptr(equations->u, i, 0), length = 0;
        for (size_t j = 0; j < n; j++) {
            row[j] = jet[1 + j] * sal_range_width(equations->region[j]);
            length += fabs(row[j]);
        }
        if (!isfinite(length) || !isfinite(jet[0]))
            return false;
        for (size_t j = 0; j < n && length > 0; j++)
            row[j] /= length;
        gsl_vector_set(equations->residual, i, length > 0 ? jet[0] / length : 0);
    }
    return gsl_linalg_SV_decomp(equations->u, equations->v, equations->sigma, equations->step) ==
           GSL_SUCCESS;
}

/* Returns the length of the step as a share of the scales, or NaN if there is none. */
static double take_step(SalEquations *equations, const uint32_t *choice, double *x)
{
    if (!decompose(equations, choice, x))
        return NAN;
    double *sigma = equations->sigma->data, length = 0;
    for (size_t j = 1; j < equations->n; j++)
        sigma[j] = sigma[j] > RANK_LOSS * sigma[0] ? sigma[j] : 0;
    if (gsl_linalg_SV_solve(equations->u, equations->v, equations->sigma, equations->residual,
                            equations->step) != GSL_SUCCESS)
        return NAN;
    for (size_t j = 0; j < equations->n; j++) {
        const double step = equations->step->data[j] * sal_range_width(equations->region[j]);
        length = fmax(length, fabs(step) / sal_equations_scale(equations, j, x[j]));
        x[j] -= step;
    }
    return length;
}

/* The axis or edge of the region that is nearest to `x` in unknown `j`. */
static double nearest_edge(const SalEquations *equations, size_t j, double x)
{
    const SalRange range = equations->region[j];
    const double edge = x - range.lo < range.hi - x ? range.lo : range.hi;
    return fabs(x) <= fabs(x - edge) ? 0 : edge;
}

/* Puts `x` exactly on the axes and edges that it misses by rounding alone: on all at once where it
 * is very near, and else on each to which the way is flat, as at a multiple zero. */
static void snap(SalEquations *equations, const uint32_t *choice, double *x)
{
    const size_t n = equations->n;
    const double t = SAL_GENERIC_TIME, merge_tolerance = 16 * DBL_EPSILON;
    double *trial = equations->step->data;
    for (size_t j = 0; j < n; j++) {
        const double edge = nearest_edge(equations, j, x[j]);
        trial[j] = fabs(x[j] - edge) < 1e-7 * sal_equations_scale(equations, j, edge) ? edge : x[j];
    }
    if (sal_equations_distance(equations, x, trial) > 0 &&
        sal_equations_vanish(equations, choice, t, trial, merge_tolerance))
        memcpy(x, trial, n * sizeof *x);

    for (size_t j = 0; j < n; j++) {
        const double own = x[j], edge = nearest_edge(equations, j, own);
        bool is_flat =
            own != edge && fabs(own - edge) < 1e-3 * sal_range_width(equations->region[j]);
        for (int k = 1; k >= 0 && is_flat; k--) {
            x[j] = edge + k * (own - edge) / G_SQRT2;
            is_flat = sal_equations_vanish(equations, choice, t, x, merge_tolerance);
        }
        x[j] = is_flat ? edge : own;
    }
}

bool sal_equations_polish(SalEquations *equations, const uint32_t *choice, double *x)
{
    double last = INFINITY;
    for (int i = 0; i < MAX_ITERATIONS; i++) {
        const double length = take_step(equations, choice, x);
        if (!(length > 4 * DBL_EPSILON) || (length < 1e-7 && length >= last))
            break;
        last = length;
    }
    snap(equations, choice, x);
    return sal_equations_vanish(equations, choice, SAL_GENERIC_TIME, x, ZERO_MERGE_TOLERANCE);
}

/* Steps away along each direction in which the Jacobian is singular. Newton's method comes back to
 * an isolated zero, and stays away on a curve of them. */
bool sal_equations_on_continuum(SalEquations *equations, const uint32_t *choice, const double *x)
{
    const size_t n = equations->n;
    const double stride = 0.01;
    g_autofree double *trial = g_new(double, n);
    for (size_t attempt = 0; attempt < 2 * MIN(n, 4); attempt++) {
        const size_t k = n - 1 - attempt / 2;
        if (!decompose(equations, choice, x) || equations->sigma->data[k] > 1e-8)
            return false;
        for (size_t j = 0; j < n; j++)
            trial[j] = x[j] + (attempt % 2 ? -stride : stride) *
                                  gsl_matrix_get(equations->v, j, k) *
                                  sal_range_width(equations->region[j]);
        if (!sal_equations_polish(equations, choice, trial))
            continue;
        double away = 0;
        for (size_t j = 0; j < n; j++)
            away = hypot(away, (trial[j] - x[j]) / sal_range_width(equations->region[j]));
        if (fabs(away - stride) < 0.3 * stride && decompose(equations, choice, trial) &&
            equations->sigma->data[n - 1] <= 1e-8)
            return true;
    }
    return false;
}
