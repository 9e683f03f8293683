/* The list of zeros, and Newton's method from scattered starts, which proves nothing about the
 * zeros that it does not reach. */
#include "analysis/equilibria/zero-list.h"

#include <string.h>

#define SAME_ZERO 1e-10 /* in the fine weights, between two results of Newton's method */
#define MAX_GUESSES 500
#define GUESS_SPREAD 3 /* e-folds either side of the typical sizes */

bool sal_zero_is_within(const SalEquations *equations, size_t j, double x, SalRange range)
{
    const double slack = SAL_ZERO_ON_EDGE * sal_weight_unit(equations->fine[j], x);
    return x >= range.lo - slack && x <= range.hi + slack;
}

void sal_zeros_add(GPtrArray *zeros, SalEquations *equations, const SalRange *region,
                   const uint32_t *choice, const double *x, SalZeroKind kind)
{
    const size_t n = equations->n;
    for (size_t j = 0; j < n; j++)
        if (!sal_zero_is_within(equations, j, x[j], region[j]))
            return;
    g_autofree double *between = g_new(double, n);
    for (size_t k = 0; k < zeros->len; k++) {
        SalZero *old = zeros->pdata[k];
        bool is_near = true;
        for (size_t j = 0; j < n && is_near; j++) {
            is_near = sal_weight_distance(equations->coarse[j], old->x[j], x[j]) < SAL_ZERO_CLUSTER;
            between[j] = x[j] + (G_SQRT2 - 1) * (old->x[j] - x[j]);
        }
        if (!is_near)
            continue;
        if (sal_weights_distance(equations->fine, x, old->x, n) < SAME_ZERO) {
            old->kind = MAX(old->kind, kind);
            return;
        }
        if (sal_equations_vanish(equations, choice, SAL_GENERIC_TIME, between, SAL_ZERO_FLAT)) {
            old->kind = MAX(MAX(old->kind, kind), SAL_ZERO_DEGENERATE);
            return;
        }
    }
    SalZero *zero = g_malloc(sizeof(SalZero) + n * sizeof(double));
    zero->kind = kind;
    memcpy(zero->x, x, n * sizeof *x);
    g_ptr_array_add(zeros, zero);
}

/* Near the typical size, if the range has room for that, and else anywhere in the range. */
static double draw_start(GRand *random, SalRange range, double size)
{
    const double x = (range.lo < 0 && g_rand_boolean(random) ? -size : size) *
                     exp(g_rand_double_range(random, -GUESS_SPREAD, GUESS_SPREAD));
    return sal_range_holds(range, x) ? x : g_rand_double_range(random, range.lo, range.hi);
}

void sal_zeros_guess(SalEquations *equations, const SalZeroSpec *spec, const double *guesses,
                     size_t n_guesses, GPtrArray *zeros)
{
    const size_t n = equations->n;
    g_assert(equations->n_factors == n);
    const double cost = 20 * ((double)(equations->cost + n * n * n) + 100);
    const size_t n_starts = n_guesses + (size_t)MIN(spec->work / cost, MAX_GUESSES);
    g_autoptr(GRand) random = g_rand_new_with_seed(1);
    g_autofree double *x = g_new(double, n);
    for (size_t k = 0; k < n_starts && !g_cancellable_is_cancelled(spec->cancellable); k++) {
        for (size_t i = 0; i < n; i++)
            x[i] = k < n_guesses ? guesses[k * n + i]
                                 : draw_start(random, spec->region[i], equations->coarse[i].floor);
        if (sal_equations_polish(equations, equations->first, false, x))
            sal_zeros_add(zeros, equations, spec->region, equations->first, x, SAL_ZERO_SIMPLE);
    }
    sal_log(spec->log, "Newton's method from %zu starts: %u zeros", n_starts, zeros->len);
}
