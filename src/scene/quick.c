/* The quick stage: all that keeps up with a slider. */
#include "analysis/plane/conditions.h"
#include "eval/machine.h"
#include "figure/draw/axis.h"
#include "scene/builder.h"

#define SUCCESSOR_POINTS 200

/* The first orbits get the full budget of samples, and a crowd of later ones less. */
#define FULL_ORBITS 16
#define CROWD_SAMPLES 4000

/* A backward orbit, or one from H that never reaches M, only has to show which way it goes. */
#define GLIMPSE_STEPS 20000

static SalSolver *get_solver(SalSceneBuilder *builder, bool backward)
{
    if (builder->solvers[backward] == NULL) {
        builder->systems[backward] =
            sal_system_new(builder->model, &(SalSystemSpec){.backward = backward});
        builder->solvers[backward] =
            sal_solver_new(builder->systems[backward], SAL_ISA_SCALAR, builder->tolerance);
    }
    return builder->solvers[backward];
}

static SalTrajectorySpec run_from(const SalScene *scene, const double *start)
{
    return (SalTrajectorySpec){.parameters = scene->exploration->values->slots,
                               .start = start,
                               .to = scene->span,
                               .ranges = scene->detail,
                               .logarithmic = scene->exploration->logarithmic};
}

static SalTrajectory *compute_orbit(SalWork *work, size_t orbit)
{
    const SalScene *scene = work->scene;
    const bool backward = sal_scene_orbit_is_backward(scene, orbit);
    if (scene->is_refused || (backward && (sal_model_traits(scene->model) & SAL_HAS_DELAYS))) {
        const SalTrajectory empty = {.n_variables = scene->model->n_variables,
                                     .outcome.status = SAL_STATUS_BAD_TIMES};
        return g_memdup2(&empty, sizeof empty);
    }
    SalTrajectorySpec spec = run_from(scene, sal_scene_orbit_start(scene, orbit));
    spec.max_samples = orbit < FULL_ORBITS ? 0 : CROWD_SAMPLES;
    if (backward) {
        spec.stop_at_watch = true;
        spec.max_steps = GLIMPSE_STEPS;
    } else {
        const double period = sal_model_forcing_period(scene->model, spec.parameters);
        spec.strobe_period = period > 0 ? period : 0;
        spec.record_from = sal_scene_times(scene).lo;
    }
    return sal_trajectory_compute(get_solver(work->builder, backward), &spec, work->cancellable);
}

static void compute_orbits(SalWork *work)
{
    SalScene *scene = work->scene;
    for (size_t i = 0; i < scene->n_orbits && !sal_work_is_cancelled(work); i++) {
        if (scene->orbits[i].result == NULL)
            sal_entry_set(&scene->orbits[i], compute_orbit(work, i),
                          (GDestroyNotify)sal_trajectory_free, SAL_GRADE_FINAL);
        const SalOutcome *outcome = &sal_scene_get_orbit(scene, i)->outcome;
        if (scene->problem == NULL && !sal_scene_orbit_is_backward(scene, i) &&
            sal_status_is_failure(outcome->status))
            scene->problem = sal_outcome_describe(outcome, scene->model);
    }
}

static SalPortrait *get_portrait(SalWork *work)
{
    SalSceneBuilder *builder = work->builder;
    const size_t *axes = work->scene->exploration->axes;
    if (builder->axes[0] != axes[0] || builder->axes[1] != axes[1])
        g_clear_pointer(&builder->portrait, sal_portrait_free);
    if (builder->portrait == NULL)
        builder->portrait = sal_portrait_new(builder->model, axes);
    memcpy(builder->axes, axes, sizeof builder->axes);
    return builder->portrait;
}

static void compute_rate(const SalScene *scene, const SalSlice *slice, SalDirectionField *field)
{
    const SalExpr rate = scene->model->variables[0].rate;
    const uint32_t uses = sal_graph_uses(scene->model->graph, rate);
    g_autoptr(SalMachine) machine = sal_machine_new(scene->model->graph, 1, &rate, 1);
    sal_machine_set_parameters(machine, slice->parameters);
    const SalAxis axis = sal_axis(slice->ranges[0], slice->logarithmic[0], 0, SAL_FIELD_POINTS - 1);
    for (size_t i = 0; i < SAL_FIELD_POINTS; i++) {
        field->points[i].x = sal_axis_to_value(&axis, i);
        sal_machine_run(machine, 0, &field->points[i].x, &field->rates[i].x);
    }
    field->held = (uses & SAL_USES_TIME ? SAL_HELD_TIME : 0) |
                  (uses & SAL_USES_DELAYED ? SAL_HELD_DELAYS : 0);
}

static SalDirectionField *compute_field(SalWork *work)
{
    SalDirectionField *field = g_new0(SalDirectionField, 1);
    const SalSlice slice = sal_scene_slice(work->scene);
    if (work->scene->model->n_variables == 1) {
        compute_rate(work->scene, &slice, field);
        return field;
    }
    const size_t side = SAL_FIELD_CELLS + 1;
    for (size_t i = 0; i < side; i++) {
        const double share = (double)i / SAL_FIELD_CELLS;
        const SalPlanePoint node = sal_slice_from_unit(&slice, (SalPlanePoint){share, share});
        for (size_t j = 0; j < side; j++) {
            field->points[j * side + i].x = node.x;
            field->points[i * side + j].y = node.y;
        }
    }
    SalPortrait *portrait = get_portrait(work);
    sal_portrait_get_field(portrait, &slice, field->points, SAL_FIELD_POINTS, field->rates);
    field->held = sal_portrait_field_held(portrait);
    return field;
}

static SalSuccessorCurve *compute_curve(SalWork *work, SalPart part)
{
    SalSuccessor *successor = sal_work_get_successor(work);
    if (successor == NULL)
        return NULL;
    const SalScene *scene = work->scene;
    const SalSectionInfo info = sal_successor_get_section(successor, 0);
    SalRange range = info.range;
    if (part != SAL_PART_SUCCESSOR && scene->parts[SAL_PART_CLOSE_UP].key != NULL) {
        const SalRange shown = sal_scene_axis_range(scene, info.coordinate);
        if (shown.lo < range.hi && shown.hi > range.lo)
            range = (SalRange){fmax(shown.lo, range.lo), fmin(shown.hi, range.hi)};
    }
    const unsigned iterate = part == SAL_PART_ITERATE ? scene->exploration->iterate : 1;
    return sal_successor_sample(successor, 0, iterate, range, SUCCESSOR_POINTS, work->cancellable);
}

/* Where the user put H; or else where orbit 0 is first on N; or else the middle of N. */
static double find_probe(const SalScene *scene, SalSuccessor *successor)
{
    if (isfinite(scene->exploration->probe))
        return scene->exploration->probe;
    const SalSectionInfo info = sal_successor_get_section(successor, 0);
    const SalTrajectory *orbit = sal_scene_get_orbit(scene, 0);
    for (size_t i = 0; i < orbit->n_samples; i++) {
        const double *state = sal_trajectory_state(orbit, i);
        SalPlanePoint on_n;
        if ((i == 0 || orbit->samples[i].link == SAL_LINK_JUMP) &&
            sal_successor_locate(successor, 0, state[info.coordinate], &on_n, NULL) &&
            sal_scene_is_same_point(scene, on_n, state))
            return state[info.coordinate];
    }
    return (info.range.lo + info.range.hi) / 2;
}

static void probe_free(SalSuccessorPath *probe)
{
    g_clear_pointer(&probe->path, sal_trajectory_free);
    g_free(probe);
}

static SalSuccessorPath *compute_probe(SalWork *work)
{
    SalSuccessor *successor = sal_work_get_successor(work);
    if (successor == NULL)
        return NULL;
    SalSuccessorPath *probe = g_new0(SalSuccessorPath, 1);
    SalSuccessorPoint *point = &probe->point;
    point->s = find_probe(work->scene, successor);
    sal_successor_evaluate(successor, 0, 1, point, 1, work->cancellable);
    if (point->reach == SAL_REACH_UNDEFINED)
        return probe;

    const double start[2] = {point->start.x, point->start.y};
    SalTrajectorySpec spec = run_from(work->scene, start);
    if (point->reach == SAL_REACH_RETURNS) {
        spec.to = 2 * point->time;
        spec.max_impulses = point->n_impulses;
    }
    spec.max_steps = GLIMPSE_STEPS;
    probe->path =
        sal_trajectory_compute(get_solver(work->builder, false), &spec, work->cancellable);
    return probe;
}

static SalCobweb *compute_cobweb(SalWork *work)
{
    SalSuccessor *successor = sal_work_get_successor(work);
    if (successor == NULL)
        return NULL;
    SalCobweb *cobweb = g_new(SalCobweb, 1);
    cobweb->n_steps = sal_successor_iterate(successor, 0, MAX(work->scene->exploration->iterate, 1),
                                            find_probe(work->scene, successor), cobweb->steps,
                                            SAL_COBWEB_STEPS, work->cancellable);
    return cobweb;
}

static void curves_free(SalCurves *curves)
{
    sal_curves_clear(curves);
    g_free(curves);
}

static SalCurves *compute_border(SalWork *work)
{
    const SalScene *scene = work->scene;
    const SalVary axes[2] = {sal_scene_vary(scene, 0), sal_scene_vary(scene, 1)};
    SalCurves *curves = g_new0(SalCurves, 1);
    sal_condition_trace(scene->model, scene->exploration->values, scene->exploration->condition,
                        axes, curves, work->cancellable);
    return curves;
}

void sal_work_do_quick(SalWork *work)
{
    compute_orbits(work);
    if (sal_work_lacks(work, SAL_PART_FIELD))
        sal_work_keep(work, SAL_PART_FIELD, compute_field(work), g_free);
    if (sal_work_lacks(work, SAL_PART_FEATURES)) {
        const SalSlice slice = sal_scene_slice(work->scene);
        SalFeatures *features = sal_portrait_trace(
            get_portrait(work), &slice, sal_scene_traced(work->scene), work->cancellable);
        sal_work_keep(work, SAL_PART_FEATURES, features, sal_features_free);
    }
    if (sal_work_lacks(work, SAL_PART_EQUILIBRIA))
        sal_work_find_equilibria(work, SAL_EFFORT_QUICK);
    for (SalPart part = SAL_PART_SUCCESSOR; part <= SAL_PART_ITERATE; part++)
        if (sal_work_lacks(work, part))
            sal_work_keep(work, part, compute_curve(work, part), sal_successor_curve_free);
    if (sal_work_lacks(work, SAL_PART_PROBE))
        sal_work_keep(work, SAL_PART_PROBE, compute_probe(work), probe_free);
    if (sal_work_lacks(work, SAL_PART_COBWEB))
        sal_work_keep(work, SAL_PART_COBWEB, compute_cobweb(work), g_free);
    if (sal_work_lacks(work, SAL_PART_BORDER))
        sal_work_keep(work, SAL_PART_BORDER, compute_border(work), curves_free);
}
