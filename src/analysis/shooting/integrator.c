#include "analysis/shooting/integrator.h"

#include "analysis/shooting/batch.h"

/* Tangents in one job of a delay model: they share the work of the solution itself. */
#define PAST_COLUMNS 8

/* Fewer jobs than this run faster one after another than on mostly idle lanes. */
#define MANY_JOBS 7

typedef enum {
    SYSTEM_PLAIN = SAL_INTEGRATE_PLAIN,
    SYSTEM_JACOBIAN = SAL_INTEGRATE_JACOBIAN,
    SYSTEM_DRIFT = SAL_INTEGRATE_PARAMETER_DERIVATIVE,
    SYSTEM_MEASURES = SAL_INTEGRATE_MEASURES,
    SYSTEM_PAST_JACOBIAN,
    SYSTEM_BACKWARD_PLAIN,
    SYSTEM_BACKWARD_JACOBIAN,
    SYSTEM_PATH,
    N_SYSTEMS,
} SystemKind;

struct SalIntegrator {
    SalShootingWorkspace *workspace;
    SalCompiledSystem systems[N_SYSTEMS];
    double tolerance; /* that the solvers were made for */
};

SalIntegrator *sal_integrator_new(SalShootingWorkspace *workspace)
{
    SalIntegrator *integrator = g_new0(SalIntegrator, 1);
    integrator->workspace = workspace;
    return integrator;
}

static void drop_solvers(SalCompiledSystem *compiled)
{
    for (size_t k = 0; k < 4; k++)
        g_clear_pointer(&compiled->solvers[k / 2][k % 2], sal_solver_free);
}

static void clear_system(SalCompiledSystem *compiled)
{
    drop_solvers(compiled);
    g_clear_pointer(&compiled->system, sal_system_free);
}

void sal_integrator_free(SalIntegrator *integrator)
{
    for (size_t kind = 0; kind < N_SYSTEMS; kind++)
        clear_system(&integrator->systems[kind]);
    g_free(integrator);
}

void sal_integrator_forget_parameter(SalIntegrator *integrator)
{
    clear_system(&integrator->systems[SYSTEM_DRIFT]);
}

static SalExpr build_plane(SalGraph *graph, size_t first, size_t n)
{
    SalExpr sum = sal_graph_parameter(graph, first + 2 * n);
    for (size_t i = 0; i < n; i++) {
        const SalExpr offset = sal_graph_binary(graph, SAL_OP_SUB, sal_graph_variable(graph, i),
                                                sal_graph_parameter(graph, first + n + i));
        const SalExpr term =
            sal_graph_binary(graph, SAL_OP_MUL, sal_graph_parameter(graph, first + i), offset);
        sum = sal_graph_binary(graph, SAL_OP_ADD, sum, term);
    }
    return sum;
}

static size_t build_integrands(const SalShootingProblem *problem, SalGraph *graph,
                               SalExpr *integrands)
{
    for (size_t i = 0; i < problem->n; i++)
        integrands[i] = sal_graph_variable(graph, i);
    if (problem->n != 2 || problem->is_timed)
        return problem->n;

    SalExpr rates[2] = {problem->model->variables[0].rate, problem->model->variables[1].rate};
    sal_graph_drop_delays(graph, rates, 2);
    const SalExpr across = sal_graph_derive(graph, rates[0], integrands[0]);
    const SalExpr up = sal_graph_derive(graph, rates[1], integrands[1]);
    integrands[2] = sal_graph_binary(graph, SAL_OP_ADD, across, up);
    return 3;
}

static void compile(const SalShootingProblem *problem, SystemKind kind, SalCompiledSystem *compiled)
{
    const size_t n = problem->n;
    g_autoptr(SalGraph) graph = sal_graph_copy(problem->model->graph);
    g_autofree SalExpr *integrands = g_new(SalExpr, n + 1);
    const SalWatch plane = {build_plane(graph, problem->model->n_parameters, n), SAL_RISES};

    compiled->has_parameter_derivative = kind == SYSTEM_DRIFT;
    compiled->n_integrals =
        kind == SYSTEM_MEASURES ? build_integrands(problem, graph, integrands) : 0;
    if (kind == SYSTEM_PAST_JACOBIAN)
        compiled->n_columns = PAST_COLUMNS;
    else if (kind == SYSTEM_JACOBIAN || kind == SYSTEM_DRIFT || kind == SYSTEM_BACKWARD_JACOBIAN)
        compiled->n_columns = n;

    const SalSystemSpec spec = {
        .graph = graph,
        .watches = &plane,
        .n_watches = !problem->is_timed && kind != SYSTEM_PATH,
        .integrands = integrands,
        .n_integrands = compiled->n_integrals,
        .n_tangents = compiled->n_columns + compiled->has_parameter_derivative,
        .has_sensitivity = compiled->has_parameter_derivative,
        .sensitivity = compiled->has_parameter_derivative ? problem->moving : 0,
        .backward = kind == SYSTEM_BACKWARD_PLAIN || kind == SYSTEM_BACKWARD_JACOBIAN,
    };
    compiled->system = sal_system_new(problem->model, &spec);
}

static SalCompiledSystem *get_system(SalIntegrator *integrator, SystemKind kind)
{
    if (integrator->tolerance != integrator->workspace->problem->tolerance) {
        integrator->tolerance = integrator->workspace->problem->tolerance;
        for (size_t k = 0; k < N_SYSTEMS; k++)
            drop_solvers(&integrator->systems[k]);
    }
    if (integrator->systems[kind].system == NULL)
        compile(integrator->workspace->problem, kind, &integrator->systems[kind]);
    return &integrator->systems[kind];
}

static SalSolver *get_solver(const SalShootingProblem *problem, SalCompiledSystem *compiled,
                             size_t n_jobs, bool rough)
{
    const bool many = n_jobs >= MANY_JOBS;
    SalSolver **solver = &compiled->solvers[many][rough];
    if (*solver == NULL)
        *solver = sal_solver_new(compiled->system, many ? sal_isa_best() : SAL_ISA_SCALAR,
                                 sal_integration_tolerance(problem, rough));
    return *solver;
}

static void fire(SalShootingWorkspace *workspace, SystemKind kind, SalSegment *const *segments,
                 size_t n_segments, bool rough, bool samples_past)
{
    SalCompiledSystem *compiled = get_system(workspace->integrator, kind);
    const size_t jobs_per_segment =
        kind == SYSTEM_PAST_JACOBIAN ? segments[0]->size / PAST_COLUMNS + 1 : 1;
    SalSolver *solver =
        get_solver(workspace->problem, compiled, n_segments * jobs_per_segment, rough);
    sal_segment_batch_run(workspace, compiled, solver,
                          sal_integration_tolerance(workspace->problem, rough), segments,
                          n_segments, samples_past);
}

/* The past at the finish is sampled on the way, so a first run must tell when the finish is. */
static void fire_with_past(SalShootingWorkspace *workspace, SalSegment *const *segments,
                           size_t n_segments, SalIntegration integration, bool rough)
{
    g_autofree SalSegment **chosen = g_new(SalSegment *, n_segments);
    size_t count = 0;
    for (size_t k = 0; k < n_segments; k++) {
        segments[k]->status = SAL_SEGMENT_ARRIVED;
        if (segments[k]->end == SAL_SEGMENT_TIME)
            segments[k]->duration =
                (segments[k]->to - segments[k]->from) * workspace->problem->period;
        else
            chosen[count++] = segments[k];
    }
    if (count > 0)
        fire(workspace, SYSTEM_PLAIN, chosen, count, rough, false);

    count = 0;
    for (size_t k = 0; k < n_segments; k++)
        if (segments[k]->status == SAL_SEGMENT_ARRIVED)
            chosen[count++] = segments[k];
    if (count == 0)
        return;

    /* The Jacobian takes many jobs, and can often do with fewer digits than the finish. */
    if (integration == SAL_INTEGRATE_JACOBIAN)
        fire(workspace, SYSTEM_PAST_JACOBIAN, chosen, count,
             rough || workspace->has_coarse_jacobians, true);
    if (integration != SAL_INTEGRATE_JACOBIAN || (workspace->has_coarse_jacobians && !rough))
        fire(workspace,
             integration == SAL_INTEGRATE_JACOBIAN ? SYSTEM_PLAIN : (SystemKind)integration, chosen,
             count, rough, true);
}

void sal_segments_integrate(SalShootingWorkspace *workspace, SalSegment *const *segments,
                            size_t n_segments, SalIntegration integration, bool rough)
{
    if (n_segments == 0)
        return;
    if (segments[0]->mesh != NULL)
        fire_with_past(workspace, segments, n_segments, integration, rough);
    else if (segments[0]->backward)
        fire(workspace,
             integration == SAL_INTEGRATE_PLAIN ? SYSTEM_BACKWARD_PLAIN : SYSTEM_BACKWARD_JACOBIAN,
             segments, n_segments, rough, false);
    else
        fire(workspace, (SystemKind)integration, segments, n_segments, rough, false);
}

SalTrajectory *sal_segment_path(SalShootingWorkspace *workspace, const SalSegment *segment)
{
    SalCompiledSystem *compiled = get_system(workspace->integrator, SYSTEM_PATH);
    g_auto(SalSegmentPast) past = {0};
    const double from = sal_segment_start_time(workspace->problem, segment);
    const bool jumps = segment->end == SAL_SEGMENT_IMPULSE;
    const SalTrajectorySpec spec = {
        .parameters = workspace->problem->parameters,
        .start = segment->start,
        .from = from,
        .to = from + segment->duration * (jumps ? 1.01 : 1),
        .after_impulses = true,
        .past = sal_segment_past_prepare(&past, workspace->problem, segment, 0,
                                         workspace->problem->n, workspace->problem->n),
        .strobe_period = workspace->problem->is_timed ? workspace->problem->period : 0,
        .max_impulses = jumps ? segment->outcome.n_impulses : 0,
        .ranges = workspace->problem->region,
    };
    return sal_trajectory_compute(get_solver(workspace->problem, compiled, 1, false), &spec,
                                  workspace->budget.cancellable);
}
