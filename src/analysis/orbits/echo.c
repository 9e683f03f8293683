#include "analysis/orbits/echo.h"

#include "analysis/orbits/floquet.h"

#define MAX_ITERATIONS 12

/* A share of the period. It is less than the gap between an edge and its nearest node. */
#define NUDGE 2e-5

bool sal_chain_has_moving_jump(const SalSetting *setting, const SalChain *chain)
{
    for (size_t k = 0; k < chain->n_legs && setting->delay > 0; k++) {
        const SalLeg *leg = chain->legs[k];
        if (chain->kind == SAL_CHAIN_TIMED
                ? leg->itinerary != 0
                : leg->end == SAL_LEG_IMPULSE && leg->duration < setting->delay)
            return true;
    }
    return false;
}

/* The secant method, on the period that the mesh is laid for. */
bool sal_chain_close_with_echoes(SalSetting *setting, SalChain *chain)
{
    SalLeg *leg = chain->legs[0];
    double period = leg->duration, last_period = NAN, last_miss = NAN;
    for (int iteration = 0; iteration < MAX_ITERATIONS && period > 0; iteration++) {
        leg->duration = period;
        sal_chain_remesh(setting, chain);
        if (!sal_chain_close(setting, chain))
            return false;
        const double miss = leg->duration - period;
        if (fabs(miss) < 100 * setting->tolerance * period)
            return true;
        const double step =
            iteration > 0 ? miss * (period - last_period) / (last_miss - miss) : miss;
        last_period = period;
        last_miss = miss;
        period += step;
    }
    return false;
}

/* The leg, run with one jump of its past moved. */
static SalLeg *run_with_edge_moved(SalSetting *setting, const SalLeg *leg, double edge,
                                   double shift)
{
    SalLeg *moved = sal_leg_copy(setting, leg);
    sal_mesh_unref(moved->mesh);
    moved->mesh = sal_mesh_move_edge(leg->mesh, edge, shift);
    sal_shoot(setting, &moved, 1, SAL_SHOT_PLAIN, false);
    return moved;
}

GArray *sal_chain_multipliers_with_echoes(SalSetting *setting, const SalChain *chain)
{
    const SalLeg *leg = chain->legs[0];
    const size_t size = leg->size, n_jumps = (size_t)(setting->delay / leg->duration * (1 - 1e-9));
    const size_t width = size + n_jumps;
    const double nudge = NUDGE * leg->duration;
    g_autofree double *matrix = g_new0(double, width *width);
    g_autofree double *lateness = g_new(double, width);
    for (size_t i = 0; i < size; i++) {
        memcpy(matrix + i * width, leg->jacobian + i * size, size * sizeof(double));
        lateness[i] = leg->duration_gradient[i];
    }
    for (size_t j = 0; j < n_jumps; j++) {
        g_autoptr(SalLeg) early =
            run_with_edge_moved(setting, leg, -leg->duration * (j + 1), -nudge);
        g_autoptr(SalLeg) late = run_with_edge_moved(setting, leg, -leg->duration * (j + 1), nudge);
        if (early->fate != SAL_LEG_ARRIVED || late->fate != SAL_LEG_ARRIVED)
            return NULL;
        for (size_t i = 0; i < size; i++)
            matrix[i * width + size + j] = (late->finish[i] - early->finish[i]) / (2 * nudge);
        lateness[size + j] = (late->duration - early->duration) / (2 * nudge);
    }

    /* Seen from the finish, each jump is one period older, and earlier by what the finish is late.
     */
    for (size_t j = 0; j < n_jumps; j++)
        for (size_t k = 0; k < width; k++)
            matrix[(size + j) * width + k] = (j > 0 && k + 1 == size + j) - lateness[k];
    return sal_leading_multipliers(setting, matrix, 1, width);
}
