/* Starts are points of Sobol's sequence (I. M. Sobol', USSR Comput. Math. Math. Phys. 7, 1967). A
 * region may be far wider than the dynamics, and a saddle may lie decades below an attractor, so
 * they take turns at three scales: the region, the variables' typical sizes, and logarithms. */
#include <gsl/gsl_qrng.h>

#include "analysis/orbits/search.h"
#include "numerics/matrix.h"

/* Beyond so many populations, only some combinations of them are put at 0. Each such face gets half
 * of an even share of the starts, up to a limit. */
#define MAX_FACE_BITS 5
#define MAX_STARTS_ON_FACE 12

/* Starts reach so many times a typical size or a guessed range, and in logarithms down to this
 * share of the size. */
#define HEADROOM 4
#define LEAST_SHARE 1e-4

/* The sequence is shifted off simple fractions, where symmetric models have equilibria. */
#define SHIFT 0.0137

typedef enum {
    SPREAD_REGION,
    SPREAD_TYPICAL,
    SPREAD_LOGARITHMS,
    SPREAD_BEYOND_GUESS,
} Spread;

/* Their number is odd, or each spread would get only a part of the sequence's range. */
static const Spread turns[] = {SPREAD_REGION, SPREAD_TYPICAL, SPREAD_LOGARITHMS,
                               SPREAD_BEYOND_GUESS, SPREAD_TYPICAL};

static bool can_vanish(const SalSearch *search, size_t i)
{
    return search->workspace->problem->is_population[i] &&
           sal_range_holds(search->region->bounds[i], 0);
}

/* Faces count from 1. With many variables: all of them 0, then each one, then all but each. */
static void move_to_face(const SalSearch *search, size_t face, size_t n_vanishing, double *state)
{
    for (size_t i = 0, rank = 0; i < search->region->n_variables; i++) {
        if (!can_vanish(search, i))
            continue;
        const bool is_zero = n_vanishing <= MAX_FACE_BITS
                                 ? (face >> rank & 1) != 0
                                 : face == 1 || (rank + 1 == face / 2) == (face % 2 == 0);
        state[i] = is_zero ? 0 : state[i];
        rank++;
    }
}

/* Populations that vanish only together leave the other faces at once. */
static bool stays_on_face(const SalSearch *search, const double *state)
{
    const double *rate = sal_shooting_field_at(search->workspace, 0, state).rate;
    for (size_t i = 0; i < search->region->n_variables; i++)
        if (state[i] == 0 && can_vanish(search, i) && fabs(rate[i]) > 0)
            return false;
    return true;
}

static double place(const SalSearch *search, size_t i, Spread spread, double share)
{
    SalRange range = search->region->ranges[i];
    const double size = HEADROOM * search->sizes[i];
    if (spread == SPREAD_LOGARITHMS && range.lo >= 0 && range.hi > 0) {
        const double least = fmax(range.lo, LEAST_SHARE * fmin(search->sizes[i], range.hi));
        return least * pow(range.hi / least, share);
    }
    if (spread == SPREAD_BEYOND_GUESS && search->region->is_guessed[i])
        range = (SalRange){HEADROOM * fmin(range.lo, 0), HEADROOM * fmax(range.hi, 0)};
    else if ((spread == SPREAD_TYPICAL || spread == SPREAD_LOGARITHMS) && range.lo < size &&
             range.hi > -size)
        range = (SalRange){fmax(range.lo, -size), fmin(range.hi, size)};
    return range.lo + share * sal_range_width(range);
}

/* The members of a total are scaled together where they can be, which keeps them positive. */
static void move_to_level(const SalConserved *conserved, double *state)
{
    const size_t n = conserved->n_variables;
    for (size_t total = 0; total < conserved->n_totals; total++) {
        const double *weights = conserved->weights + total * n;
        const double factor = conserved->levels[total] / sal_dot(weights, state, n);
        for (size_t i = 0; i < n && isfinite(factor) && factor > 0; i++)
            state[i] *= weights[i] != 0 ? factor : 1;
    }
    g_autoptr(SalConserved) copy = sal_conserved_copy(conserved);
    sal_conserved_choose_pivots(copy, state);
    sal_conserved_project(copy, state);
}

GPtrArray *sal_search_scatter(const SalSearch *search, size_t count, SalShootingKind kind,
                              SalSegmentEnd end)
{
    const SalShootingProblem *problem = search->workspace->problem;
    const size_t n = problem->n;
    size_t n_vanishing = 0;
    for (size_t i = 0; i < n; i++)
        n_vanishing += can_vanish(search, i);
    const size_t n_faces =
        n_vanishing <= MAX_FACE_BITS ? ((size_t)1 << n_vanishing) - 1 : 2 * n_vanishing + 1;
    const size_t on_faces = n_faces * CLAMP(count / (2 * n_faces + 1), 1, MAX_STARTS_ON_FACE);

    GPtrArray *shootings = sal_shootings_new();
    g_autoptr(SalMesh) mesh = sal_mesh_new(problem, 0, NAN);
    g_autofree double *state = g_new(double, n);
    gsl_qrng *sequence = gsl_qrng_alloc(
        n <= gsl_qrng_sobol->max_dimension ? gsl_qrng_sobol : gsl_qrng_reversehalton, n);
    g_ptr_array_add(shootings,
                    sal_shooting_new(kind, sal_segment_new(problem, mesh, end, search->start)));
    for (size_t k = 0; k < count + on_faces; k++) {
        /* A face with a single start gets it where the dynamics are. */
        const Spread spread =
            k >= count && on_faces == n_faces ? SPREAD_TYPICAL : turns[k % G_N_ELEMENTS(turns)];
        gsl_qrng_get(sequence, state);
        for (size_t i = 0; i < n; i++)
            state[i] = place(search, i, spread, fmod(state[i] + SHIFT + G_SQRT2 * i, 1));
        if (k >= count)
            move_to_face(search, 1 + (k - count) * n_faces / on_faces, n_vanishing, state);
        if (problem->conserved->n_totals > 0)
            move_to_level(problem->conserved, state);
        if (k < count || stays_on_face(search, state))
            g_ptr_array_add(shootings,
                            sal_shooting_new(kind, sal_segment_new(problem, mesh, end, state)));
    }
    gsl_qrng_free(sequence);
    return shootings;
}

void sal_search_run_last(const SalSearch *search, GPtrArray *shootings)
{
    const guint count = shootings->len;
    g_autofree SalSegment **segments = g_new(SalSegment *, count + 1);
    for (guint c = 0; c < count; c++)
        segments[c] = sal_shooting_previous(shootings->pdata[c], 0);
    sal_segments_integrate(search->workspace, segments, count, SAL_INTEGRATE_PLAIN, true);
    for (guint c = count; c-- > 0;) {
        if (segments[c]->status == SAL_SEGMENT_ARRIVED)
            continue;
        sal_log_at(search->workspace->log, segments[c]->start, search->workspace->problem->n,
                   "  a start is dropped, as %s,", sal_segment_describe_status(segments[c]));
        g_ptr_array_remove_index(shootings, c);
    }
}
