#include <gsl/gsl_qrng.h>

#include "analysis/orbits/search.h"

/* Beyond so many variables that can vanish, only some combinations of them are tried. */
#define MAX_FACE_BITS 5

static bool can_vanish(const SalShootingProblem *problem, size_t i)
{
    const SalRange range = problem->region[i];
    return problem->is_population[i] ? problem->is_guessed[i] || (range.lo <= 0 && range.hi >= 0)
                                     : range.lo == 0;
}

/* Faces count from 1. With many variables: all of them 0, then each one, then all but each. */
static void move_to_face(const SalShootingProblem *problem, size_t face, size_t n_vanishing,
                         double *state)
{
    for (size_t i = 0, rank = 0; i < problem->n; i++) {
        if (!can_vanish(problem, i))
            continue;
        const bool is_zero = n_vanishing <= MAX_FACE_BITS
                                 ? (face >> rank & 1) != 0
                                 : face == 1 || (rank + 1 == face / 2) == (face % 2 == 0);
        state[i] = is_zero ? 0 : state[i];
        rank++;
    }
}

/* The sequence is shifted off the simple fractions, where symmetric models have their equilibria.
 * Some points crowd towards small populations, and some reach beyond a guessed range. */
static void draw(const SalShootingProblem *problem, gsl_qrng *sequence, size_t index, double *state)
{
    gsl_qrng_get(sequence, state);
    for (size_t i = 0; i < problem->n; i++) {
        const SalRange range = problem->region[i];
        double share = fmod(state[i] + 0.0137 + G_SQRT2 * i, 1);
        if (index % 7 == 3 && problem->is_population[i] && range.lo >= 0)
            share = pow(share, 4);
        else if (index % 7 >= 5 && problem->is_guessed[i])
            share = problem->is_population[i] && range.lo >= 0 ? 4 * share : 6 * share - 3;
        state[i] = range.lo + share * problem->scales[i];
    }
}

GPtrArray *sal_search_scatter(const SalSearch *search, size_t count, SalShootingKind kind,
                              SalSegmentEnd end)
{
    const SalShootingProblem *problem = search->solution_set->workspace->problem;
    size_t n_vanishing = 0;
    for (size_t i = 0; i < problem->n; i++)
        n_vanishing += can_vanish(problem, i);
    const size_t n_faces =
        n_vanishing <= MAX_FACE_BITS ? ((size_t)1 << n_vanishing) - 1 : 2 * n_vanishing + 1;
    const size_t on_faces = n_faces * CLAMP(count / (2 * n_faces + 1), 1, 12);

    GPtrArray *shootings = sal_shootings_new();
    g_autoptr(SalMesh) mesh = sal_mesh_new(problem, 0, NAN);
    g_autofree double *state = g_new(double, problem->n);
    gsl_qrng *sequence = gsl_qrng_alloc(
        problem->n <= gsl_qrng_sobol->max_dimension ? gsl_qrng_sobol : gsl_qrng_reversehalton,
        problem->n);
    g_ptr_array_add(shootings,
                    sal_shooting_new(kind, sal_segment_new(problem, mesh, end, search->start)));
    for (size_t k = 0; k < count + on_faces; k++) {
        draw(problem, sequence, k, state);
        if (k >= count)
            move_to_face(problem, 1 + (k - count) * n_faces / on_faces, n_vanishing, state);
        g_ptr_array_add(shootings,
                        sal_shooting_new(kind, sal_segment_new(problem, mesh, end, state)));
    }
    gsl_qrng_free(sequence);
    return shootings;
}

void sal_search_run_last(const SalSearch *search, GPtrArray *shootings)
{
    g_autofree SalSegment **segments = g_new(SalSegment *, shootings->len + 1);
    for (guint c = 0; c < shootings->len; c++)
        segments[c] = sal_shooting_previous(shootings->pdata[c], 0);
    sal_segments_integrate(search->solution_set->workspace, segments, shootings->len,
                           SAL_INTEGRATE_PLAIN, true);
    for (guint c = shootings->len; c-- > 0;)
        if (segments[c]->status != SAL_SEGMENT_ARRIVED)
            g_ptr_array_remove_index(shootings, c);
}

SalSegment *sal_search_sequel(const SalShootingProblem *problem, const SalSegment *segment)
{
    SalSegment *sequel = sal_segment_copy(problem, segment);
    memcpy(sequel->start, segment->finish, segment->size * sizeof(double));
    sequel->duration = 0;
    return sequel;
}
