/* Branch and prune (Neumaier, "Interval Methods for Systems of Equations", 1990). A cell is a box
 * and a choice of one factor for each equation. It is dropped if a factor cannot vanish in it,
 * narrowed by the mean value form, and halved until Krawczyk's bound shows that it holds at most
 * one zero, which Newton's method then finds. So zeros are told apart down to rounding error.
 *
 * Blind spots: bounds are not rounded outwards, and an isolated zero within 1/16 of the region of a
 * curve of zeros of the same factors is taken for part of it. */
#include "analysis/equilibria/zeros.h"

#include <float.h>
#include <gsl/gsl_errno.h>
#include <gsl/gsl_linalg.h>
#include <string.h>

#define ROUNDING (4 * DBL_EPSILON)
#define SMALLEST 1e-8        /* a box, as a share of the scales */
#define CLUSTER 1e-2         /* of the region: how far rounding may smear a multiple zero */
#define CONTINUUM_BOX 0.0625 /* of the region */
#define MAX_ZEROS 2000

typedef struct {
    uint32_t *choice;
    size_t n_chosen; /* equations; the rest have yet to choose */
    bool is_probed;  /* for a curve of zeros */
    SalInterval box[];
} Cell;

typedef struct {
    SalEquations *equations;
    size_t n;
    GQueue cells;
    GPtrArray *zeros;
    SalInterval *jets, *row;
    double *middle, *x;
    gsl_matrix *inverse;
    gsl_permutation *permutation;
    double work; /* left */
} Search;

static Cell *push_cell(Search *search, const Cell *like)
{
    const size_t n = search->n, head = sizeof(Cell) + n * sizeof(SalInterval);
    Cell *cell = g_malloc0(head + n * sizeof(uint32_t));
    if (like != NULL)
        memcpy(cell, like, head + n * sizeof(uint32_t));
    cell->choice = (uint32_t *)(cell->box + n);
    g_queue_push_tail(&search->cells, cell);
    return cell;
}

static double magnitude(SalInterval x)
{
    return isnan(x.lo) ? INFINITY : fmax(fabs(x.lo), fabs(x.hi));
}

static double radius_of(SalInterval x)
{
    return (x.hi - x.lo) / 2;
}

static bool is_in_region(const SalEquations *equations, const double *x)
{
    for (size_t i = 0; i < equations->n; i++) {
        const double slack = 1e-11 * sal_equations_scale(equations, i, x[i]);
        if (!(x[i] >= equations->region[i].lo - slack && x[i] <= equations->region[i].hi + slack))
            return false;
    }
    return true;
}

/* Two zeros are one if nothing but rounding error lies between them. */
static void add_zero(SalEquations *equations, const uint32_t *choice, const double *x,
                     SalZeroKind kind, GPtrArray *zeros)
{
    const size_t n = equations->n;
    if (!is_in_region(equations, x))
        return;
    g_autofree double *between = g_new(double, n);
    for (size_t k = 0; k < zeros->len; k++) {
        SalZero *old = zeros->pdata[k];
        bool is_near = true;
        for (size_t i = 0; i < n && is_near; i++) {
            is_near = fabs(old->x[i] - x[i]) < CLUSTER * sal_range_width(equations->region[i]);
            between[i] = x[i] + (G_SQRT2 - 1) * (old->x[i] - x[i]);
        }
        if (!is_near)
            continue;
        if (sal_equations_distance(equations, x, old->x) < 1e-10) {
            old->kind = MAX(old->kind, kind);
            return;
        }
        if (sal_equations_vanish(equations, choice, SAL_GENERIC_TIME, between, 4 * ROUNDING)) {
            old->kind = MAX(MAX(old->kind, kind), SAL_ZERO_DEGENERATE);
            return;
        }
    }
    SalZero *zero = g_malloc(sizeof(SalZero) + n * sizeof(double));
    zero->kind = kind;
    memcpy(zero->x, x, n * sizeof *x);
    g_ptr_array_add(zeros, zero);
}

static const SalInterval *jet_of(const Search *search, size_t factor)
{
    return search->jets + factor * (search->n + 1);
}

/* Narrows the box to where value + slopes·(x - middle) can vanish. False if that is nowhere. */
static bool narrow(const Search *search, Cell *cell, SalInterval value, const SalInterval *slopes)
{
    double reach = 0;
    for (size_t j = 0; j < search->n; j++)
        reach += magnitude(slopes[j]) *
                 fmax(cell->box[j].hi - search->middle[j], search->middle[j] - cell->box[j].lo);
    if (!isfinite(reach) || !isfinite(value.hi - value.lo))
        return true;
    if (value.lo > 1.000001 * reach || value.hi < -1.000001 * reach)
        return false;
    for (size_t j = 0; j < search->n; j++) {
        if (sal_interval_has_zero(slopes[j]))
            continue;
        SalInterval *side = &cell->box[j];
        const double middle = search->middle[j];
        const double own = magnitude(slopes[j]) * fmax(side->hi - middle, middle - side->lo);
        const double rest = fmax(reach - own, 0) + ROUNDING * reach;
        const SalInterval shift = sal_interval_apply(
            SAL_OP_DIV, sal_interval(value.lo - rest, value.hi + rest), slopes[j], value);
        const double pad = 1e-13 * sal_equations_scale(search->equations, j, middle);
        side->lo = fmax(side->lo, middle - shift.hi - pad);
        side->hi = fmin(side->hi, middle - shift.lo + pad);
        if (side->lo > side->hi)
            return false;
    }
    return true;
}

static bool invert_middle(Search *search, const Cell *cell)
{
    for (size_t i = 0; i < search->n; i++) {
        for (size_t j = 0; j < search->n; j++) {
            const SalInterval slope = jet_of(search, cell->choice[i])[1 + j];
            if (!isfinite(slope.hi - slope.lo))
                return false;
            gsl_matrix_set(search->inverse, i, j, (slope.lo + slope.hi) / 2);
        }
    }
    int sign;
    return gsl_linalg_LU_decomp(search->inverse, search->permutation, &sign) == GSL_SUCCESS &&
           fabs(gsl_linalg_LU_det(search->inverse, sign)) > 0 &&
           gsl_linalg_LU_invx(search->inverse, search->permutation) == GSL_SUCCESS;
}

static void accumulate(SalInterval *sum, double weight, SalInterval x)
{
    sum->lo += weight * (weight > 0 ? x.lo : x.hi);
    sum->hi += weight * (weight > 0 ? x.hi : x.lo);
}

/* Narrows by the equations multiplied by the inverse Jacobian. Returns Krawczyk's bound on their
 * distance from the identity, or NaN if nothing is left of the box. */
static double narrow_combined(Search *search, Cell *cell)
{
    const size_t n = search->n;
    if (!invert_middle(search, cell))
        return INFINITY;
    double *weights = search->x, bound = 0;
    for (size_t j = 0; j < n; j++)
        weights[j] = radius_of(cell->box[j]) +
                     1e-14 * sal_equations_scale(search->equations, j, search->middle[j]);
    for (size_t i = 0; i < n; i++) {
        SalInterval *row = memset(search->row, 0, (n + 1) * sizeof *search->row);
        for (size_t k = 0; k < n; k++) {
            const double weight = gsl_matrix_get(search->inverse, i, k);
            accumulate(&row[0], weight, search->equations->bounds[cell->choice[k]]);
            for (size_t j = 1; j <= n && weight != 0; j++)
                accumulate(&row[j], weight, jet_of(search, cell->choice[k])[j]);
        }
        double sum = 0;
        for (size_t j = 0; j < n; j++)
            sum += weights[j] *
                   magnitude(sal_interval(row[1 + j].lo - (i == j), row[1 + j].hi - (i == j)));
        bound = fmax(bound, sum / weights[i]);
        if (!narrow(search, cell, row[0], row + 1))
            return NAN;
    }
    return bound;
}

/* Leaves in search->x the zero that Newton's method finds, and tells whether it is within `margin`
 * radii of the box. */
static bool polish_within(Search *search, const Cell *cell, double margin)
{
    SalEquations *equations = search->equations;
    for (size_t j = 0; j < search->n; j++)
        search->x[j] = (cell->box[j].lo + cell->box[j].hi) / 2;
    search->work -= 4.0 * equations->cost + 4 * pow(search->n, 3) + 200;
    if (!sal_equations_polish(equations, cell->choice, search->x))
        return false;
    for (size_t j = 0; j < search->n; j++) {
        const double slack = margin * radius_of(cell->box[j]) +
                             1e-12 * sal_equations_scale(equations, j, search->x[j]);
        if (search->x[j] < cell->box[j].lo - slack || search->x[j] > cell->box[j].hi + slack)
            return false;
    }
    return true;
}

/* A side as a share of the region, or of its scale. */
static double width_of(const Search *search, const Cell *cell, size_t j, bool of_region)
{
    const double unit = of_region ? sal_range_width(search->equations->region[j])
                                  : sal_equations_scale(search->equations, j, cell->box[j].lo);
    return 2 * radius_of(cell->box[j]) / unit;
}

static double size_of(const Search *search, const Cell *cell, bool of_region)
{
    double size = 0;
    for (size_t j = 0; j < search->n; j++)
        size = fmax(size, width_of(search, cell, j, of_region));
    return size;
}

/* The side that has the largest share in the spread of the equations, unless it is already thin. */
static size_t choose_side(const Search *search, const Cell *cell)
{
    const size_t n = search->n;
    const bool of_region = size_of(search, cell, true) > 1e-6;
    const double size = size_of(search, cell, of_region);
    double *scores = search->x;
    for (size_t j = 0; j < n; j++)
        scores[j] = 0.1 * width_of(search, cell, j, of_region) / size;
    for (size_t i = 0; i < n; i++) {
        const SalInterval *slopes = jet_of(search, cell->choice[i]) + 1;
        double spread = 0;
        for (size_t j = 0; j < n; j++)
            spread += magnitude(slopes[j]) * radius_of(cell->box[j]);
        for (size_t j = 0; j < n && isnormal(spread); j++)
            scores[j] += magnitude(slopes[j]) * radius_of(cell->box[j]) / spread;
    }
    size_t best = 0;
    for (size_t j = 0; j < n; j++) {
        scores[j] *= width_of(search, cell, j, of_region) > size / 32;
        best = scores[j] > scores[best] ? j : best;
    }
    return best;
}

static void split(Search *search, const Cell *cell)
{
    const size_t j = choose_side(search, cell);

    /* Off centre, to keep the cut off the round numbers at which zeros tend to lie. */
    const double cut = cell->box[j].lo + 0.9871 * radius_of(cell->box[j]);
    push_cell(search, cell)->box[j].hi = cut;
    push_cell(search, cell)->box[j].lo = cut;
}

/* Deals with a cell in which the Jacobian may be singular. False if it must be split further. */
static bool settle_singular(Search *search, Cell *cell, bool middle_vanishes, bool is_broken)
{
    SalEquations *equations = search->equations;
    const double size = size_of(search, cell, true);
    const bool is_last =
        size_of(search, cell, false) < SMALLEST || (middle_vanishes && size < CLUSTER / 100);
    if (!is_last && (cell->is_probed || size > CONTINUUM_BOX))
        return false;
    const bool found = polish_within(search, cell, is_last ? INFINITY : 2);
    cell->is_probed = true;
    if (found && sal_equations_on_continuum(equations, cell->choice, search->x)) {
        add_zero(equations, cell->choice, search->x, SAL_ZERO_CONTINUUM, search->zeros);
        return true;
    }
    const bool is_own = found && sal_equations_distance(equations, search->x, search->middle) <
                                     (middle_vanishes ? 1 : 100 * SMALLEST);
    if (is_last && (is_own || middle_vanishes))
        add_zero(equations, cell->choice, is_own ? search->x : search->middle,
                 is_broken ? SAL_ZERO_SIMPLE : SAL_ZERO_DEGENERATE, search->zeros);
    return is_last;
}

/* Goes on to the next equation that has a choice to make. False if it made new cells instead. */
static bool choose(Search *search, Cell *cell)
{
    const uint32_t *first = search->equations->first;
    for (; cell->n_chosen < search->n; cell->n_chosen++) {
        const size_t i = cell->n_chosen;
        size_t n_possible = 0;
        for (uint32_t k = first[i]; k < first[i + 1]; k++) {
            if (!sal_interval_has_zero(*jet_of(search, k)))
                continue;
            if (n_possible++ > 0)
                push_cell(search, cell)->n_chosen++;
            cell->choice[i] = k;
        }
        if (n_possible == 0)
            return false;
    }
    return true;
}

static void examine(Search *search, Cell *cell)
{
    SalEquations *equations = search->equations;
    sal_machine_run_intervals(equations->jets, sal_interval(SAL_GENERIC_TIME, SAL_GENERIC_TIME),
                              cell->box, search->jets);
    if (!choose(search, cell))
        return;
    for (size_t i = 0; i < search->n; i++) {
        if (!sal_interval_has_zero(*jet_of(search, cell->choice[i])))
            return;
        search->middle[i] = (cell->box[i].lo + cell->box[i].hi) / 2;
    }

    const double size = size_of(search, cell, true);
    sal_equations_bound_near(equations, SAL_GENERIC_TIME, search->middle, ROUNDING);
    bool is_broken = false, middle_vanishes = true;
    for (size_t i = 0; i < search->n; i++) {
        const SalInterval *jet = jet_of(search, cell->choice[i]);
        const SalInterval value = equations->bounds[cell->choice[i]];
        is_broken |= jet->broken;
        middle_vanishes &= sal_interval_has_zero(value) && !value.broken;
        if (!jet->broken && !narrow(search, cell, value, jet + 1))
            return;
    }
    const double bound = is_broken ? INFINITY : narrow_combined(search, cell);
    if (isnan(bound))
        return;
    if (bound < 0.8 && polish_within(search, cell, 0))
        add_zero(equations, cell->choice, search->x, SAL_ZERO_SIMPLE, search->zeros);
    else if (size_of(search, cell, true) < 0.6 * size)
        push_cell(search, cell);
    else if (!settle_singular(search, cell, middle_vanishes, is_broken))
        split(search, cell);
}

/* Breadth first, so that one hard corner does not use up the work of all. */
bool sal_zeros_find(SalEquations *equations, double work, GPtrArray *zeros,
                    GCancellable *cancellable)
{
    const size_t n = equations->n;
    g_autofree SalInterval *jets = g_new0(SalInterval, (equations->n_factors + 1) * (n + 1));
    g_autofree double *points = g_new0(double, 2 * n);
    Search search = {.equations = equations,
                     .n = n,
                     .zeros = zeros,
                     .jets = jets,
                     .row = jets + equations->n_factors * (n + 1),
                     .middle = points,
                     .x = points + n,
                     .inverse = gsl_matrix_alloc(n, n),
                     .permutation = gsl_permutation_alloc(n),
                     .work = work};
    Cell *whole = push_cell(&search, NULL);
    for (size_t i = 0; i < n; i++) {
        const SalRange range = equations->region[i];
        whole->box[i] = sal_interval(range.lo - 3.1e-9 * sal_range_width(range),
                                     range.hi + 4.7e-9 * sal_range_width(range));
    }
    while (search.cells.length > 0 && search.work > 0 && zeros->len < MAX_ZEROS &&
           !g_cancellable_is_cancelled(cancellable)) {
        g_autofree Cell *cell = g_queue_pop_head(&search.cells);
        search.work -= 1.5 * equations->cost + pow(n, 3) / 2 + 10.0 * n * n + 40;
        examine(&search, cell);
    }
    const bool is_done = search.cells.length == 0;
    g_queue_clear_full(&search.cells, g_free);
    gsl_matrix_free(search.inverse);
    gsl_permutation_free(search.permutation);
    return is_done;
}

void sal_zeros_guess(SalEquations *equations, const double *guess, double work, GPtrArray *zeros,
                     GCancellable *cancellable)
{
    const size_t n = equations->n;
    const double n_starts = work / (20 * (equations->cost + pow(n, 3) + 100));
    g_autoptr(GRand) random = g_rand_new_with_seed(1);
    g_autofree double *x = g_new(double, n);
    for (int k = 0; k < CLAMP(n_starts, 1, 500) && !g_cancellable_is_cancelled(cancellable); k++) {
        for (size_t i = 0; i < n; i++) {
            const SalRange range = equations->region[i];
            x[i] = k == 0   ? guess[i]
                   : k == 1 ? CLAMP(0, range.lo, range.hi)
                            : g_rand_double_range(random, range.lo, range.hi);
        }
        if (sal_equations_polish(equations, equations->first, x))
            add_zero(equations, equations->first, x, SAL_ZERO_SIMPLE, zeros);
    }
}
