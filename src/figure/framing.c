#include "figure/framing.h"

#include <math.h>

#include "scene/axis.h"
#include "solve/trajectory.h"

#define TOLERANCE 1e-5
#define MAX_VARIABLES 20

/* Steps times the model's operations; and a small model takes no more steps than it needs. */
#define MAX_WORK 100000
#define MAX_STEPS 1500
#define MIN_STEPS 20

/* An orbit whose extent grows more than this in the second half of its run is running away. */
#define MAX_GROWTH 3

bool sal_exploration_axis_is_guessed(const SalExploration *exploration, const SalModel *model,
                                     size_t variable)
{
    const SalVariable *declared = &model->variables[variable];
    const SalRange axis = exploration->axis_ranges[variable];
    return !declared->has_range && !exploration->logarithmic[variable] &&
           axis.lo == declared->range.lo && axis.hi == declared->range.hi;
}

static SalTrajectory *run_trial(const SalExploration *exploration, const SalModel *model,
                                uint64_t max_steps)
{
    double start[MAX_VARIABLES];
    sal_values_get_start(exploration->values, model, start);
    const SalTrajectorySpec spec = {
        .parameters = exploration->values->slots,
        .start = start,
        .to = sal_exploration_get_span(exploration, model),
        .max_impulses = max_steps,
        .max_steps = max_steps,
    };
    g_autoptr(SalSystem) system = sal_system_new(model, NULL);
    g_autoptr(SalSolver) solver = sal_solver_new(system, SAL_ISA_SCALAR, TOLERANCE);
    return sal_trajectory_compute(solver, &spec, NULL);
}

static void widen(SalRange *axis, const SalTrajectory *run, size_t variable)
{
    SalRange early = *axis, whole = *axis;
    for (size_t i = 0; i < run->n_samples; i++) {
        sal_range_add(&whole, sal_trajectory_state(run, i)[variable]);
        if (run->samples[i].t <= run->outcome.time / 2)
            early = whole;
    }
    /* A population that dies out may pass its axis by a rounding error. */
    const double slack = 1e-3 * (axis->hi - axis->lo);
    const bool is_below = whole.lo<axis->lo - slack, is_above = whole.hi> axis->hi + slack;
    if (whole.hi - whole.lo > MAX_GROWTH * (early.hi - early.lo))
        return;
    const SalRange round = sal_range_round(whole, false);
    *axis = (SalRange){is_below ? round.lo : axis->lo, is_above ? round.hi : axis->hi};
}

void sal_exploration_frame(SalExploration *exploration, const SalModel *model)
{
    const uint64_t max_steps = MIN(MAX_WORK / sal_graph_size(model->graph), MAX_STEPS);
    bool any = false;
    for (size_t i = 0; i < model->n_variables; i++)
        any = any || sal_exploration_axis_is_guessed(exploration, model, i);
    if (!any || model->n_variables > MAX_VARIABLES || max_steps < MIN_STEPS ||
        !sal_values_check(exploration->values, model, NULL))
        return;
    g_autoptr(SalTrajectory) run = run_trial(exploration, model, max_steps);
    for (size_t i = 0; i < model->n_variables && run->outcome.status != SAL_STATUS_BLOW_UP; i++)
        if (sal_exploration_axis_is_guessed(exploration, model, i))
            widen(&exploration->axis_ranges[i], run, i);
}

SalExploration *sal_exploration_new_framed(const SalModel *model)
{
    SalExploration *exploration = sal_exploration_new(model);
    sal_exploration_frame(exploration, model);
    return exploration;
}
