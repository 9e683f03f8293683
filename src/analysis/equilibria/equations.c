/* Newton's method here sees only the part of each residual that exceeds its rounding error, so an
 * unknown near 1e-9 converges beside one near 1e9. Where the Jacobian may be singular the steps are
 * those of least norm (Ben-Israel, "A Newton-Raphson Method for the Solution of Systems of
 * Equations", 1966). Whether the result is a zero is decided by interval arithmetic.
 *
 * Blind spot: a curve of zeros that is shorter than 1% of the typical sizes is not recognised. */
#include "analysis/equilibria/equations.h"

#include <string.h>

#include "analysis/equilibria/factors.h"
#include "model/graph-walk.h"
#include "numerics/newton.h"

#define FINE_FLOOR 1e-12  /* of the typical size */
#define MAX_ITERATIONS 80 /* a double zero is approached by halves */
#define RANK_LOSS 1e-13   /* of the largest singular value: a direction in which not to step */
#define SINGULAR 1e-8     /* likewise: a direction in which a curve of zeros may run */
#define ACCEPTED 1e-12    /* in the fine weights: how near a true zero the result must be */
#define NEAR_AXIS 1e-2    /* of the typical size: how far Newton may stall from a multiple zero */
#define PROBE_STEP 0.01   /* in the coarse weights, along a supposed curve of zeros */
#define PROBE_SLACK 0.3   /* of that step: what the curve's bending may add or take */
#define OFF_AXIS 1e-100   /* of the typical size */
#define MAX_PROBED_DIRECTIONS 4
#define MAX_PROBED_CHOICES 16
#define MAX_SUMMED 32 /* equations, for consequences; a plane is searched as fast without */
#define WIDER 1e6     /* the ratio of two radii that tell a jump from a steep slope */

static bool is_arithmetic(SalOp op)
{
    return op == SAL_OP_NEG || (op >= SAL_OP_SIN && op <= SAL_OP_ABS) ||
           (op >= SAL_OP_ADD && op <= SAL_OP_MAX);
}

/* Conditions, exponents and roots are left exact, since an interval would change their meaning. */
void sal_exprs_add_rounding(SalGraph *graph, SalExpr *exprs, size_t n, size_t unit)
{
    g_autoptr(GArray) nodes = sal_graph_collect(graph, exprs, n);
    g_autofree SalExpr *rounded = g_new(SalExpr, nodes->len + 1);
    const SalExpr factor = sal_graph_variable(graph, unit);
    for (size_t i = 0; i < nodes->len; i++) {
        SalNode node = sal_graph_node(graph, g_array_index(nodes, SalExpr, i));
        const size_t first = node.op == SAL_OP_IF;
        const size_t end = node.op == SAL_OP_POW             ? 1
                           : first || is_arithmetic(node.op) ? sal_op_arity(node.op)
                                                             : 0;
        for (size_t k = first; k < end; k++) {
            node.args[k] = rounded[sal_graph_position(nodes, node.args[k])];
            if (node.op == SAL_OP_ADD || node.op == SAL_OP_SUB)
                node.args[k] = sal_graph_binary(graph, SAL_OP_MUL, factor, node.args[k]);
        }
        rounded[i] = end > 0 ? sal_graph_add(graph, node) : g_array_index(nodes, SalExpr, i);
    }
    for (size_t i = 0; i < n; i++)
        exprs[i] = rounded[sal_graph_position(nodes, exprs[i])];
}

SalEquations *sal_equations_new(SalGraph *graph, const SalExpr *exprs, size_t n, bool factorise)
{
    g_assert(n > 0);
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

    if (factorise && n > 2 && n <= MAX_SUMMED) {
        g_autoptr(GArray) sums = sal_fraction_free_sums(graph, exprs, n);
        g_array_append_vals(all, sums->data, sums->len);
    }

    const size_t m = equations->n_factors = all->len;
    SalExpr *factors = (SalExpr *)all->data;
    const SalExpr one = sal_graph_constant(graph, 1);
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
    equations->jets = sal_machine_new(graph, n, jets, m * (n + 1));
    sal_exprs_add_rounding(graph, factors, m, n);
    equations->values = sal_machine_new(graph, n + 1, factors, m);
    equations->coarse = g_new0(SalWeight, n);
    equations->fine = g_new0(SalWeight, n);
    equations->numbers = g_new0(double, (n + 1) * m);
    equations->bounds = g_new0(SalInterval, m);
    equations->box = g_new0(SalInterval, n + 1);
    equations->scratch = g_new0(double, (n + 4) * n);
    equations->svd = sal_svd_new(n, n);
    return equations;
}

void sal_equations_free(SalEquations *equations)
{
    if (equations == NULL)
        return;
    g_free(equations->first);
    g_free(equations->coarse);
    g_free(equations->fine);
    sal_machine_free(equations->values);
    sal_machine_free(equations->jets);
    g_free(equations->numbers);
    g_free(equations->bounds);
    g_free(equations->box);
    g_free(equations->scratch);
    sal_svd_free(equations->svd);
    g_free(equations);
}

void sal_equations_prepare(SalEquations *equations, const double *parameters, const double *sizes)
{
    sal_machine_set_parameters(equations->values, parameters);
    sal_machine_set_parameters(equations->jets, parameters);
    for (size_t i = 0; i < equations->n; i++) {
        g_assert(sizes[i] > 0);
        equations->coarse[i].floor = sizes[i];
        equations->fine[i].floor = FINE_FLOOR * sizes[i];
    }
}

void sal_equations_bound_near(SalEquations *equations, double t, const double *x, double radius)
{
    for (size_t i = 0; i < equations->n; i++) {
        const double own = radius * sal_weight_unit(equations->fine[i], x[i]);
        equations->box[i] = sal_interval(x[i] - own, x[i] + own);
    }
    equations->box[equations->n] = sal_interval(1 - radius / 4, 1 + radius / 4);
    sal_machine_run_intervals(equations->values, sal_interval(t, t), equations->box,
                              equations->bounds);
}

static const double *jet_of(const SalEquations *equations, size_t factor)
{
    return equations->numbers + factor * (equations->n + 1);
}

/* At a jump or a pole, the range over a box does not shrink with the box. At the edge of a square
 * root's domain it does. */
static bool is_discontinuous(SalEquations *equations, size_t factor, double t, const double *x,
                             double radius)
{
    sal_equations_bound_near(equations, t, x, WIDER * radius);
    const SalInterval wide = equations->bounds[factor];
    sal_equations_bound_near(equations, t, x, radius);
    return !(2 * (equations->bounds[factor].hi - equations->bounds[factor].lo) < wide.hi - wide.lo);
}

bool sal_equations_vanish(SalEquations *equations, const uint32_t *choice, double t,
                          const double *x, double radius)
{
    sal_machine_run(equations->jets, t, x, equations->numbers);
    sal_equations_bound_near(equations, t, x, radius);
    for (size_t i = 0; i < equations->n; i++) {
        const double value = *jet_of(equations, choice[i]);
        const SalInterval bound = equations->bounds[choice[i]];
        if (value != 0 && (!isfinite(value) || !sal_interval_has_zero(bound) ||
                           (bound.broken && is_discontinuous(equations, choice[i], t, x, radius))))
            return false;
    }
    return true;
}

/* The state of Newton's method. The arrays but `x` are the equations' scratch space. */
typedef struct {
    SalEquations *equations;
    const uint32_t *choice;
    double rank_loss; /* or 0 if the Jacobian is known to be regular */
    double *x, *accepted, *step;
    double *matrix, *side; /* the linear system, scaled */
    double *row_sizes;
} Iteration;

static Iteration begin(SalEquations *equations, const uint32_t *choice, double rank_loss, double *x)
{
    const size_t n = equations->n;
    double *scratch = equations->scratch;
    return (Iteration){.equations = equations,
                       .choice = choice,
                       .rank_loss = rank_loss,
                       .x = x,
                       .accepted = memcpy(scratch, x, n * sizeof *x),
                       .step = scratch + n,
                       .side = scratch + 2 * n,
                       .row_sizes = scratch + 3 * n,
                       .matrix = scratch + 4 * n};
}

static bool evaluate(void *data)
{
    const Iteration *iteration = data;
    SalEquations *equations = iteration->equations;
    sal_machine_run(equations->jets, SAL_GENERIC_TIME, iteration->x, equations->numbers);
    bool is_finite = true;
    for (size_t i = 0; i < equations->n; i++)
        is_finite &= sal_all_finite(jet_of(equations, iteration->choice[i]), equations->n + 1);
    return is_finite;
}

/* The largest scaled residual, beyond what rounding the unknowns would cause. */
static double measure_residual(void *data)
{
    const Iteration *iteration = data;
    const SalEquations *equations = iteration->equations;
    double largest = 0;
    for (size_t i = 0; i < equations->n; i++) {
        const double *jet = jet_of(equations, iteration->choice[i]);
        double excess = fabs(jet[0]);
        for (size_t j = 0; j < equations->n; j++)
            excess -= DBL_EPSILON * fabs(jet[1 + j]) *
                      sal_weight_unit(equations->fine[j], iteration->x[j]);
        largest = MAX(largest, excess / iteration->row_sizes[i]);
    }
    return largest;
}

/* The Jacobian in the coarse weights, with rows of length 1. */
static void scale_system(const Iteration *iteration)
{
    const SalEquations *equations = iteration->equations;
    const size_t n = equations->n;
    for (size_t i = 0; i < n; i++) {
        const double *jet = jet_of(equations, iteration->choice[i]);
        double *row = iteration->matrix + i * n, length = 0;
        for (size_t j = 0; j < n; j++) {
            row[j] = jet[1 + j] * sal_weight_unit(equations->coarse[j], iteration->x[j]);
            length += fabs(row[j]);
        }
        iteration->row_sizes[i] = length > 0 ? length : INFINITY;
        for (size_t j = 0; j < n; j++)
            row[j] /= iteration->row_sizes[i];
        iteration->side[i] = jet[0] / iteration->row_sizes[i];
    }
}

static bool linearise(void *data, SalNewtonCorrection *correction)
{
    const Iteration *iteration = data;
    SalEquations *equations = iteration->equations;
    const size_t n = equations->n;
    memcpy(iteration->accepted, iteration->x, n * sizeof(double));
    scale_system(iteration);
    correction->length = correction->residual = measure_residual(data);
    if (iteration->rank_loss == 0) {
        memcpy(iteration->step, iteration->side, n * sizeof(double));
        return sal_matrix_solve(iteration->matrix, n, iteration->step, 1);
    }
    if (!sal_svd_decompose(equations->svd, iteration->matrix))
        return false;
    sal_svd_solve(equations->svd, sal_svd_rank(equations->svd, iteration->rank_loss),
                  iteration->side, iteration->step);
    return true;
}

static void move(void *data, double share)
{
    const Iteration *iteration = data;
    for (size_t j = 0; j < iteration->equations->n; j++) {
        const double from = iteration->accepted[j];
        iteration->x[j] = from - share * iteration->step[j] *
                                     sal_weight_unit(iteration->equations->coarse[j], from);
    }
}

/* Puts `x` exactly on the axes that it misses by rounding alone. Of its components that are below
 * `limit` times their typical sizes, as many of the smallest are made 0 as leaves a zero, unless
 * `x` is a zero apart from that one. */
static void snap_to_axes(SalEquations *equations, const uint32_t *choice, double limit, double *x)
{
    const size_t n = equations->n;
    const double t = SAL_GENERIC_TIME;
    double *trial = equations->scratch, *between = trial + n;
    for (;;) {
        double largest = 0;
        for (size_t j = 0; j < n; j++) {
            const double share = fabs(x[j]) / equations->coarse[j].floor;
            trial[j] = share < limit ? 0 : x[j];
            between[j] = share < limit ? x[j] / G_SQRT2 : x[j];
            largest = share < limit ? MAX(largest, share) : largest;
        }
        if (largest == 0)
            return;
        if (sal_equations_vanish(equations, choice, t, trial, SAL_ROUNDING) &&
            (sal_equations_vanish(equations, choice, t, between, 4 * ACCEPTED) ||
             !sal_equations_vanish(equations, choice, t, x, ACCEPTED))) {
            memcpy(x, trial, n * sizeof *x);
            return;
        }
        limit = largest;
    }
}

static bool solve(SalEquations *equations, const uint32_t *choice, double rank_loss,
                  double near_axis, double *x)
{
    static const SalNewtonSystem system = {
        .evaluate = evaluate, .residual = measure_residual, .linearise = linearise, .move = move};
    Iteration iteration = begin(equations, choice, rank_loss, x);

    /* Beside a multiple zero, a step from within the rounding error could go anywhere. */
    const SalNewtonOptions options = {.takes_last_step = rank_loss == 0,
                                      .max_iterations = MAX_ITERATIONS};
    if (sal_newton_solve(&system, &iteration, options) != SAL_NEWTON_CONVERGED)
        memcpy(x, iteration.accepted, equations->n * sizeof *x);
    snap_to_axes(equations, choice, near_axis, x);
    return sal_equations_vanish(equations, choice, SAL_GENERIC_TIME, x, ACCEPTED);
}

bool sal_equations_polish(SalEquations *equations, const uint32_t *choice, bool is_regular,
                          double *x)
{
    return solve(equations, choice, is_regular ? 0 : RANK_LOSS, NEAR_AXIS, x);
}

/* How many directions the Jacobian at `point` is singular in. They are the last of the SVD's. It is
 * taken just off the axes if it is infinite on them, as that of sqrt(x)*y is. */
static size_t count_singular(SalEquations *equations, const uint32_t *choice, const double *point)
{
    g_autofree double *x = g_memdup2(point, equations->n * sizeof *point);
    Iteration iteration = begin(equations, choice, SINGULAR, x);
    if (!evaluate(&iteration)) {
        for (size_t j = 0; j < equations->n; j++)
            x[j] = x[j] == 0 ? OFF_AXIS * equations->coarse[j].floor : x[j];
        if (!evaluate(&iteration))
            return 0;
    }
    scale_system(&iteration);
    if (!sal_svd_decompose(equations->svd, iteration.matrix))
        return 0;
    return equations->n - sal_svd_rank(equations->svd, SINGULAR);
}

/* Steps away along each direction in which the Jacobian is singular. Newton's method comes back to
 * an isolated zero, and stays away on a curve of them. */
bool sal_equations_on_continuum(SalEquations *equations, const uint32_t *choice, const double *x)
{
    const size_t n = equations->n;
    g_autofree double *trial = g_new(double, n);
    for (size_t attempt = 0; attempt < 2 * MIN(n, MAX_PROBED_DIRECTIONS); attempt++) {
        if (count_singular(equations, choice, x) <= attempt / 2)
            return false;
        const double *direction = equations->svd->right + (n - 1 - attempt / 2) * n;
        for (size_t j = 0; j < n; j++)
            trial[j] = x[j] + (attempt % 2 ? -PROBE_STEP : PROBE_STEP) * direction[j] *
                                  sal_weight_unit(equations->coarse[j], x[j]);
        if (!solve(equations, choice, SINGULAR, SINGULAR, trial))
            continue;
        double away = 0;
        for (size_t j = 0; j < n; j++)
            away = hypot(away, (trial[j] - x[j]) / sal_weight_unit(equations->coarse[j], x[j]));
        if (fabs(away / PROBE_STEP - 1) < PROBE_SLACK &&
            count_singular(equations, choice, trial) > 0)
            return true;
    }
    return false;
}

/* The choices are counted through like the digits of a number. */
bool sal_equations_on_any_continuum(SalEquations *equations, const double *x)
{
    const size_t n = equations->n;
    g_autofree uint32_t *choice = g_new(uint32_t, n);
    sal_equations_bound_near(equations, SAL_GENERIC_TIME, x, ACCEPTED);
    g_autofree SalInterval *bounds =
        g_memdup2(equations->bounds, equations->n_factors * sizeof *bounds);
    for (size_t number = 0; number < MAX_PROBED_CHOICES; number++) {
        size_t rest = number;
        for (size_t i = 0; i < n; i++) {
            size_t n_vanishing = 0;
            for (uint32_t k = equations->first[i]; k < equations->first[i + 1]; k++)
                n_vanishing += sal_interval_has_zero(bounds[k]);
            if (n_vanishing == 0)
                return false;
            for (uint32_t k = equations->first[i], seen = 0; seen <= rest % n_vanishing; k++) {
                choice[i] = k;
                seen += sal_interval_has_zero(bounds[k]);
            }
            rest /= n_vanishing;
        }
        if (rest > 0)
            return false;
        if (sal_equations_on_continuum(equations, choice, x))
            return true;
    }
    return false;
}
