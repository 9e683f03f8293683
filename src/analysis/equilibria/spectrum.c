/* With delays, the past is held at Chebyshev points, which turns the generator of the flow into a
 * matrix (Breda, Maset and Vermiglio, "Pseudospectral Differencing Methods for Characteristic Roots
 * of Delay Differential Equations", 2005). No root to the right of the axis is larger than the sum
 * of the matrices' norms, and the number of points is chosen to resolve all of that size. */
#include "analysis/equilibria/spectrum.h"

#include <glib/gi18n.h>
#include <gsl/gsl_eigen.h>
#include <gsl/gsl_errno.h>
#include <string.h>

#define MAX_ORDER 240 /* of the matrix for delays: about a fifth of a second */

const char *sal_equilibrium_kind_name(SalEquilibriumKind kind)
{
    static const char *const names[] = {
        N_("stable node"), N_("stable focus"),   N_("unstable node"), N_("unstable focus"),
        N_("saddle"),      N_("non-hyperbolic"), N_("undecided")};
    return names[kind];
}

const char *sal_equilibrium_kind_label(SalEquilibriumKind kind)
{
    return _(sal_equilibrium_kind_name(kind));
}

static int by_real_part(const void *a, const void *b)
{
    const SalComplex *p = a, *q = b;
    return p->re != q->re ? (p->re < q->re) - (p->re > q->re) : (p->im < q->im) - (p->im > q->im);
}

bool sal_spectrum_of_matrix(const double *matrix, size_t n, SalComplex *eigenvalues)
{
    for (size_t i = 0; i < n * n; i++)
        if (!isfinite(matrix[i]))
            return false;
    if (n == 0)
        return true;
    g_autofree double *copy = g_memdup2(matrix, n * n * sizeof *matrix);
    gsl_matrix_view view = gsl_matrix_view_array(copy, n, n);
    gsl_vector_complex_view values = gsl_vector_complex_view_array((double *)eigenvalues, n);
    gsl_eigen_nonsymm_workspace *workspace = gsl_eigen_nonsymm_alloc(n);
    gsl_eigen_nonsymm_params(0, 1, workspace);
    const int status = gsl_eigen_nonsymm(&view.matrix, &values.vector, workspace);
    gsl_eigen_nonsymm_free(workspace);
    if (status != GSL_SUCCESS)
        return false;

    /* Rounding splits a double real eigenvalue by its square root. */
    for (size_t i = 0; i < n; i++) {
        eigenvalues[i].re += 0.0;
        if (fabs(eigenvalues[i].im) <= 1e-7 * fabs(eigenvalues[i].re))
            eigenvalues[i].im = 0;
    }
    qsort(eigenvalues, n, sizeof *eigenvalues, by_real_part);
    return true;
}

typedef struct {
    double *matrix;
    size_t order, n, degree;
    double longest;
} Generator;

/* Point 0 is now, and the last is the longest lag ago. */
static double node_at(const Generator *generator, size_t k)
{
    return generator->longest * (cos(G_PI * k / generator->degree) - 1) / 2;
}

static double weight_at(const Generator *generator, size_t k)
{
    return (k % 2 ? -1 : 1) * (k == 0 || k == generator->degree ? 0.5 : 1);
}

/* Where the matrix has point `k` of a variable whose past is the `past`-th that is kept. */
static size_t entry_of(const Generator *generator, size_t variable, size_t past, size_t k)
{
    return k == 0 ? variable : generator->n + past * generator->degree + k - 1;
}

static void add_past(const Generator *generator, size_t variable, size_t past)
{
    for (size_t i = 1; i <= generator->degree; i++) {
        const size_t own = entry_of(generator, variable, past, i);
        double *row = generator->matrix + own * generator->order;
        for (size_t k = 0; k <= generator->degree; k++) {
            if (k == i)
                continue;
            const double slope = weight_at(generator, k) / weight_at(generator, i) /
                                 (node_at(generator, i) - node_at(generator, k));
            row[entry_of(generator, variable, past, k)] = slope;
            row[own] -= slope;
        }
    }
}

/* Barycentric interpolation at the lag, in place of the present value. */
static void add_term(const Generator *generator, const SalDelayTerm *term, size_t past)
{
    g_autofree double *shares = g_new(double, generator->degree + 1);
    double sum = 0;
    for (size_t k = 0; k <= generator->degree; k++) {
        const double gap = -term->lag - node_at(generator, k);
        shares[k] = weight_at(generator, k) / (gap != 0 ? gap : 1e-100 * generator->longest);
        sum += shares[k];
    }
    for (size_t i = 0; i < generator->n; i++)
        for (size_t k = 0; k <= generator->degree; k++)
            generator
                ->matrix[i * generator->order + entry_of(generator, term->variable, past, k)] +=
                term->column[i] * (shares[k] / sum - (k == 0));
}

static double bound_roots(const double *total, size_t n, const SalDelayTerm *terms, size_t n_terms)
{
    double bound = 0;
    g_autofree double *row = g_new(double, n);
    for (size_t i = 0; i < n; i++) {
        memcpy(row, total + i * n, n * sizeof *row);
        double sum = 0;
        for (size_t k = 0; k < n_terms; k++) {
            row[terms[k].variable] -= terms[k].column[i];
            sum += fabs(terms[k].column[i]);
        }
        for (size_t j = 0; j < n; j++)
            sum += fabs(row[j]);
        bound = fmax(bound, sum);
    }
    return bound;
}

size_t sal_spectrum_with_delays(const double *total, size_t n, const SalDelayTerm *terms,
                                size_t n_terms, SalComplex *roots)
{
    Generator generator = {.n = n};
    g_autofree size_t *pasts = g_new0(size_t, n); /* each variable's, plus one */
    size_t n_pasts = 0;
    for (size_t k = 0; k < n_terms; k++) {
        generator.longest = fmax(generator.longest, terms[k].lag);
        if (pasts[terms[k].variable] == 0)
            pasts[terms[k].variable] = ++n_pasts;
    }
    const double reach = bound_roots(total, n, terms, n_terms) * generator.longest;
    if (reach < 1e-7)
        return sal_spectrum_of_matrix(total, n, roots) ? n : 0;
    if (!(n + n_pasts * (reach + 13) <= MAX_ORDER))
        return 0;

    generator.degree = (size_t)reach + 13;
    const size_t order = generator.order = n + n_pasts * generator.degree;
    g_autofree double *matrix = generator.matrix = g_malloc0_n(order * order, sizeof(double));
    for (size_t i = 0; i < n; i++) {
        memcpy(matrix + i * order, total + i * n, n * sizeof *total);
        if (pasts[i] != 0)
            add_past(&generator, i, pasts[i] - 1);
    }
    for (size_t k = 0; k < n_terms; k++)
        add_term(&generator, &terms[k], pasts[terms[k].variable] - 1);
    g_autofree SalComplex *all = g_new0(SalComplex, order);
    if (!sal_spectrum_of_matrix(matrix, order, all))
        return 0;

    /* Beyond this size the points cannot follow exp(root*t) to seven digits. */
    const double trusted =
        4 * generator.degree / G_E * pow(1e-7, 1.0 / generator.degree) / generator.longest;
    size_t count = 0;
    for (size_t i = 0; i < order && (count < n || (count == n && roots[n - 1].im > 0)); i++)
        if (hypot(all[i].re, all[i].im) <= trusted)
            roots[count++] = all[i];
    return count;
}

SalEquilibriumKind sal_spectrum_kind(const SalComplex *eigenvalues, size_t n, double noise)
{
    bool grows = false, shrinks = false, turns = false;
    for (size_t i = 0; i < n; i++) {
        if (fabs(eigenvalues[i].re) <= noise)
            return SAL_KIND_NON_HYPERBOLIC;
        grows |= eigenvalues[i].re > 0;
        shrinks |= eigenvalues[i].re < 0;
        turns |= eigenvalues[i].im != 0;
    }
    if (grows && shrinks)
        return SAL_KIND_SADDLE;
    if (grows)
        return turns ? SAL_KIND_UNSTABLE_FOCUS : SAL_KIND_UNSTABLE_NODE;
    return turns ? SAL_KIND_STABLE_FOCUS : SAL_KIND_STABLE_NODE;
}
