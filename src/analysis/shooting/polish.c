#include "analysis/shooting/polish.h"

#include "analysis/shooting/delayed-jumps.h"
#include "analysis/shooting/floquet.h"
#include "analysis/shooting/split.h"
#include "numerics/matrix.h"

#define NEARLY_ZERO 1e-9

/* Two meshes in a row should agree this well, and must agree that well. */
#define MESH_GOAL 2e-7
#define MESH_LIMIT 1e-4
#define MAX_MESH_SIZE 420

/* Multipliers of a delay model that are smaller than this cannot be told from 0. */
#define NEGLIGIBLE 1e-7

static void replace(SalShooting **shooting, SalShooting *other)
{
    if (other == NULL)
        return;
    sal_shooting_free(*shooting);
    *shooting = other;
}

static double largest_value(const SalShootingProblem *problem, const SalShooting *shooting,
                            size_t variable)
{
    double largest = 0;
    for (size_t j = 0; j < sal_shooting_size(shooting); j++)
        if (sal_mesh_variable(shooting->segments[0]->mesh, problem,
                              j % shooting->segments[0]->size) == variable)
            largest = fmax(largest, fabs(*sal_shooting_entry(shooting, j)));
    return largest;
}

void sal_shooting_snap(SalShootingWorkspace *workspace, SalShooting **shooting)
{
    const SalSegment *first = (*shooting)->segments[0];
    g_autofree SalScaledCoordinates *coordinates =
        sal_coordinates_new(workspace->problem, *shooting);
    g_autofree bool *vanishes = g_new0(bool, workspace->problem->n);
    bool any = false;
    for (size_t i = 0; i < workspace->problem->n; i++) {
        const double largest = largest_value(workspace->problem, *shooting, i);
        vanishes[i] =
            !coordinates->axes[i].is_log && largest < NEARLY_ZERO * workspace->problem->scales[i];
        any = any || (vanishes[i] && largest > 0);
    }
    if (!any)
        return;

    g_autoptr(SalShooting) snapped =
        sal_shooting_copy(workspace->problem, *shooting, (*shooting)->n_segments);
    for (size_t j = 0; j < sal_shooting_size(snapped); j++)
        if (vanishes[sal_mesh_variable(first->mesh, workspace->problem, j % first->size)])
            *sal_shooting_entry(snapped, j) = 0;
    if (sal_shooting_close(workspace, snapped))
        replace(shooting, g_steal_pointer(&snapped));
}

static void clear_below(GArray *multipliers, double floor)
{
    for (guint k = 0; multipliers != NULL && k < multipliers->len; k++)
        if (sal_complex_abs(g_array_index(multipliers, SalComplex, k)) < floor)
            g_array_index(multipliers, SalComplex, k) = (SalComplex){0, 0};
}

static double distance_to_nearest(SalComplex value, const GArray *others)
{
    double nearest = INFINITY;
    for (guint k = 0; k < others->len; k++) {
        const SalComplex other = g_array_index(others, SalComplex, k);
        nearest = fmin(nearest, hypot(other.re - value.re, other.im - value.im));
    }
    return nearest;
}

/* How many of the leading multipliers the coarser mesh has too. */
static guint count_shared(const GArray *fine, const GArray *coarse, double tolerance)
{
    for (guint k = 0; k < fine->len; k++) {
        const SalComplex value = g_array_index(fine, SalComplex, k);
        const double size = sal_complex_abs(value);
        if ((k > 0 && size < NEGLIGIBLE) ||
            distance_to_nearest(value, coarse) > tolerance * fmax(size, 0.01))
            return k;
    }
    return fine->len;
}

static bool has_one_impulse(const SalShooting *shooting)
{
    return shooting->kind == SAL_SHOOTING_IMPULSIVE && shooting->n_segments == 1;
}

static SalShooting *on_next_mesh(SalShootingWorkspace *workspace, const SalShooting *shooting)
{
    g_autoptr(SalShooting) finer =
        sal_shooting_copy(workspace->problem, shooting, shooting->n_segments);
    finer->level++;
    sal_shooting_remesh(workspace->problem, finer);
    if (finer->segments[0]->size > MAX_MESH_SIZE || sal_shooting_size(finer) >= SAL_MAX_UNKNOWNS)
        return NULL;
    const bool closes = has_one_impulse(shooting)
                            ? sal_shooting_close_with_delayed_jumps(workspace, finer)
                            : sal_shooting_close(workspace, finer);
    return closes ? g_steal_pointer(&finer) : NULL;
}

/* A cycle's start drifts along it, and its period speaks for it. */
static double change_between(const SalShootingProblem *problem, const SalShooting *a,
                             const SalShooting *b)
{
    const double change =
        fabs(sal_shooting_period(problem, a) / sal_shooting_period(problem, b) - 1);
    return a->kind == SAL_SHOOTING_CYCLE
               ? change
               : fmax(change,
                      sal_problem_distance(problem, a->segments[0]->start, b->segments[0]->start));
}

static GArray *refine_mesh(SalShootingWorkspace *workspace, SalShooting **shooting)
{
    const double goal = fmax(MESH_GOAL, 100 * workspace->problem->tolerance),
                 limit = fmax(MESH_LIMIT, goal);
    g_autoptr(GArray) multipliers = sal_shooting_multipliers(workspace->problem, *shooting);
    guint n_trusted = 0;
    while (multipliers != NULL && (*shooting)->level < SAL_MAX_MESH_LEVEL) {
        g_autoptr(SalShooting) finer = on_next_mesh(workspace, *shooting);
        GArray *next = finer == NULL ? NULL
                       : has_one_impulse(finer)
                           ? sal_shooting_multipliers_with_delayed_jumps(workspace, finer)
                           : sal_shooting_multipliers(workspace->problem, finer);
        if (next == NULL)
            break;
        const double change = change_between(workspace->problem, *shooting, finer);
        const bool is_settled = change <= goal && count_shared(next, multipliers, goal) > 0;
        n_trusted = change <= limit ? count_shared(next, multipliers, limit) : 0;
        g_array_unref(multipliers);
        multipliers = next;
        replace(shooting, g_steal_pointer(&finer));
        if (is_settled)
            break;
    }
    if (n_trusted == 0)
        return NULL;
    clear_below(multipliers, NEGLIGIBLE);
    return g_array_set_size(g_steal_pointer(&multipliers), n_trusted);
}

/* Where some segment squeezes beyond what its Jacobian resolves, the least multipliers would be
 * noise, and are given as 0. */
static GArray *resolved_multipliers(const SalShootingProblem *problem, const SalShooting *shooting)
{
    GArray *multipliers = sal_shooting_multipliers(problem, shooting);
    double floor = 0;
    for (size_t k = 0; k < shooting->n_segments; k++) {
        const SalRange gains = sal_shooting_gains(problem, shooting, k);
        if (gains.lo < 10 * problem->tolerance * fmax(1, gains.hi))
            floor = fmin(10 * problem->tolerance, 1e-6);
    }
    clear_below(multipliers, floor);
    return multipliers;
}

GArray *sal_shooting_polish(SalShootingWorkspace *workspace, SalShooting **shooting)
{
    if ((*shooting)->segments[0]->mesh != NULL)
        return sal_shooting_has_moving_jump(workspace->problem, *shooting) &&
                       !has_one_impulse(*shooting)
                   ? NULL
                   : refine_mesh(workspace, shooting);

    replace(shooting, sal_shooting_split(workspace, *shooting, SAL_SPLIT_STRETCHING));
    if (sal_shooting_gap(workspace->problem, *shooting) >
        fmax(1e-7, 1e3 * workspace->problem->tolerance))
        return NULL;
    g_autoptr(SalShooting) finer = sal_shooting_split(workspace, *shooting, SAL_SPLIT_SQUEEZING);
    return resolved_multipliers(workspace->problem, finer != NULL ? finer : *shooting);
}
