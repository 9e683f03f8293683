/* The period that the mesh is laid for is found by the secant method. The columns of the monodromy
 * matrix for the times of past jumps are central differences.
 *
 * Blind spot: orbits with several impulses in a period, or under forcing, are not handled. */
#include "analysis/shooting/delayed-jumps.h"

#include "analysis/shooting/monodromy.h"
#include "analysis/shooting/newton.h"
#include "numerics/roots.h"

/* The period and the mesh's agree to so many tolerances. */
#define MISMATCH 100

/* A jump this share of the delay short of its far end has left the past. */
#define ROUNDING 1e-9

/* The share of the period by which a jump is moved for a difference quotient. It is less than the
 * gap between an edge and its nearest node. */
#define NUDGE 2e-5

bool sal_shooting_has_moving_jump(const SalShootingProblem *problem, const SalShooting *shooting)
{
    for (size_t k = 0; k < shooting->n_segments && problem->delay > 0; k++) {
        const SalSegment *segment = shooting->segments[k];
        if (shooting->kind == SAL_SHOOTING_TIMED
                ? segment->itinerary != 0
                : segment->end == SAL_SEGMENT_IMPULSE && segment->duration < problem->delay)
            return true;
    }
    return false;
}

typedef struct {
    SalShootingWorkspace *workspace;
    SalShooting *shooting;
} Closing;

/* How much longer the orbit is than the period that its mesh is laid for. */
static double find_mismatch(double period, void *data)
{
    const Closing *closing = data;
    SalSegment *segment = closing->shooting->segments[0];
    if (!(period > 0))
        return NAN;
    segment->duration = period;
    sal_shooting_remesh(closing->workspace->problem, closing->shooting);
    if (!sal_shooting_close(closing->workspace, closing->shooting))
        return NAN;
    const double mismatch = segment->duration - period;
    return fabs(mismatch) > MISMATCH * closing->workspace->problem->tolerance * period ? mismatch
                                                                                       : 0;
}

bool sal_shooting_close_with_delayed_jumps(SalShootingWorkspace *workspace, SalShooting *shooting)
{
    Closing closing = {workspace, shooting};
    const double period = shooting->segments[0]->duration;
    const double mismatch = find_mismatch(period, &closing);
    if (!(fabs(mismatch) > 0))
        return mismatch == 0;
    const double root =
        sal_root_near(find_mismatch, &closing, period, period + mismatch, SAL_TO_ROUNDING);
    return isfinite(root) && find_mismatch(root, &closing) == 0;
}

/* The segment, run with one jump of its past moved. */
static SalSegment *run_with_edge_moved(SalShootingWorkspace *workspace, const SalSegment *segment,
                                       double edge, double shift)
{
    SalSegment *moved = sal_segment_copy(workspace->problem, segment);
    sal_mesh_unref(moved->mesh);
    moved->mesh = sal_mesh_move_edge(segment->mesh, edge, shift);
    sal_segments_integrate(workspace, &moved, 1, SAL_INTEGRATE_PLAIN, false);
    return moved;
}

GArray *sal_shooting_multipliers_with_delayed_jumps(SalShootingWorkspace *workspace,
                                                    const SalShooting *shooting)
{
    const SalSegment *segment = shooting->segments[0];
    const size_t size = segment->size,
                 n_jumps = (size_t)(workspace->problem->delay / segment->duration * (1 - ROUNDING));
    const size_t width = size + n_jumps;
    const double nudge = NUDGE * segment->duration;
    g_autofree double *matrix = g_new0(double, width *width);
    g_autofree double *lateness = g_new(double, width);
    for (size_t i = 0; i < size; i++) {
        memcpy(matrix + i * width, segment->jacobian + i * size, size * sizeof(double));
        lateness[i] = segment->duration_gradient[i];
    }
    for (size_t j = 0; j < n_jumps; j++) {
        g_autoptr(SalSegment) early =
            run_with_edge_moved(workspace, segment, -segment->duration * (j + 1), -nudge);
        g_autoptr(SalSegment) late =
            run_with_edge_moved(workspace, segment, -segment->duration * (j + 1), nudge);
        if (early->status != SAL_SEGMENT_ARRIVED || late->status != SAL_SEGMENT_ARRIVED)
            return NULL;
        for (size_t i = 0; i < size; i++)
            matrix[i * width + size + j] = (late->finish[i] - early->finish[i]) / (2 * nudge);
        lateness[size + j] = (late->duration - early->duration) / (2 * nudge);
    }

    /* From the finish, each jump is one period older, and earlier by what the finish is late. */
    for (size_t j = 0; j < n_jumps; j++)
        for (size_t k = 0; k < width; k++)
            matrix[(size + j) * width + k] = (j > 0 && k + 1 == size + j) - lateness[k];
    return sal_monodromy_extended_eigenvalues(workspace->problem, shooting, matrix, width);
}
