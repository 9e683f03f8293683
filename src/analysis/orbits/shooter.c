#include "analysis/orbits/shooter.h"

#include "analysis/orbits/volley.h"

/* Tangents in one job of a delay model: they share the work of the solution itself. */
#define PAST_COLUMNS 8

/* Fewer jobs than this run faster one after another than on mostly idle lanes. */
#define MANY_JOBS 7

typedef enum {
    GUN_PLAIN = SAL_SHOT_PLAIN,
    GUN_JACOBIAN = SAL_SHOT_JACOBIAN,
    GUN_DRIFT = SAL_SHOT_DRIFT,
    GUN_MEASURES = SAL_SHOT_MEASURES,
    GUN_PAST_JACOBIAN,
    GUN_BACKWARD_PLAIN,
    GUN_BACKWARD_JACOBIAN,
    GUN_PATH,
    N_GUNS,
} GunKind;

struct SalShooter {
    SalSetting *setting;
    SalGun guns[N_GUNS];
    double tolerance; /* that the solvers were made for */
};

SalShooter *sal_shooter_new(SalSetting *setting)
{
    SalShooter *shooter = g_new0(SalShooter, 1);
    shooter->setting = setting;
    return shooter;
}

static void drop_solvers(SalGun *gun)
{
    for (size_t k = 0; k < 4; k++)
        g_clear_pointer(&gun->solvers[k / 2][k % 2], sal_solver_free);
}

static void clear_gun(SalGun *gun)
{
    drop_solvers(gun);
    g_clear_pointer(&gun->system, sal_system_free);
}

void sal_shooter_free(SalShooter *shooter)
{
    for (size_t kind = 0; kind < N_GUNS; kind++)
        clear_gun(&shooter->guns[kind]);
    g_free(shooter);
}

void sal_shooter_forget_drift(SalShooter *shooter)
{
    clear_gun(&shooter->guns[GUN_DRIFT]);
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

static size_t build_integrands(const SalSetting *setting, SalGraph *graph, SalExpr *integrands)
{
    for (size_t i = 0; i < setting->n; i++)
        integrands[i] = sal_graph_variable(graph, i);
    if (setting->n != 2 || setting->is_timed)
        return setting->n;

    SalExpr rates[2] = {setting->model->variables[0].rate, setting->model->variables[1].rate};
    sal_graph_drop_delays(graph, rates, 2);
    const SalExpr across = sal_graph_derive(graph, rates[0], integrands[0]);
    const SalExpr up = sal_graph_derive(graph, rates[1], integrands[1]);
    integrands[2] = sal_graph_binary(graph, SAL_OP_ADD, across, up);
    return 3;
}

static void compile(const SalSetting *setting, GunKind kind, SalGun *gun)
{
    const size_t n = setting->n;
    g_autoptr(SalGraph) graph = sal_graph_copy(setting->model->graph);
    g_autofree SalExpr *integrands = g_new(SalExpr, n + 1);
    const SalWatch plane = {build_plane(graph, setting->model->n_parameters, n), SAL_RISES};

    gun->has_drift = kind == GUN_DRIFT;
    gun->n_integrals = kind == GUN_MEASURES ? build_integrands(setting, graph, integrands) : 0;
    if (kind == GUN_PAST_JACOBIAN)
        gun->n_columns = PAST_COLUMNS;
    else if (kind == GUN_JACOBIAN || kind == GUN_DRIFT || kind == GUN_BACKWARD_JACOBIAN)
        gun->n_columns = n;

    const SalSystemSpec spec = {
        .graph = graph,
        .watches = &plane,
        .n_watches = !setting->is_timed && kind != GUN_PATH,
        .integrands = integrands,
        .n_integrands = gun->n_integrals,
        .n_tangents = gun->n_columns + gun->has_drift,
        .has_sensitivity = gun->has_drift,
        .sensitivity = gun->has_drift ? setting->moving : 0,
        .backward = kind == GUN_BACKWARD_PLAIN || kind == GUN_BACKWARD_JACOBIAN,
    };
    gun->system = sal_system_new(setting->model, &spec);
}

static SalGun *get_gun(SalShooter *shooter, GunKind kind)
{
    if (shooter->tolerance != shooter->setting->tolerance) {
        shooter->tolerance = shooter->setting->tolerance;
        for (size_t k = 0; k < N_GUNS; k++)
            drop_solvers(&shooter->guns[k]);
    }
    if (shooter->guns[kind].system == NULL)
        compile(shooter->setting, kind, &shooter->guns[kind]);
    return &shooter->guns[kind];
}

static SalSolver *get_solver(const SalSetting *setting, SalGun *gun, size_t n_jobs, bool rough)
{
    const bool many = n_jobs >= MANY_JOBS;
    SalSolver **solver = &gun->solvers[many][rough];
    if (*solver == NULL)
        *solver = sal_solver_new(gun->system, many ? sal_isa_best() : SAL_ISA_SCALAR,
                                 sal_shot_tolerance(setting, rough));
    return *solver;
}

static void fire(SalSetting *setting, GunKind kind, SalLeg *const *legs, size_t n_legs, bool rough,
                 bool samples_past)
{
    SalGun *gun = get_gun(setting->shooter, kind);
    const size_t jobs_per_leg = kind == GUN_PAST_JACOBIAN ? legs[0]->size / PAST_COLUMNS + 1 : 1;
    SalSolver *solver = get_solver(setting, gun, n_legs * jobs_per_leg, rough);
    sal_volley_fire(setting, gun, solver, sal_shot_tolerance(setting, rough), legs, n_legs,
                    samples_past);
}

/* The past at the finish is sampled on the way, so a first run must tell when the finish is. */
static void fire_with_past(SalSetting *setting, SalLeg *const *legs, size_t n_legs, SalShot shot,
                           bool rough)
{
    g_autofree SalLeg **chosen = g_new(SalLeg *, n_legs);
    size_t count = 0;
    for (size_t k = 0; k < n_legs; k++) {
        legs[k]->fate = SAL_LEG_ARRIVED;
        if (legs[k]->end == SAL_LEG_TIME)
            legs[k]->duration = (legs[k]->to - legs[k]->from) * setting->period;
        else
            chosen[count++] = legs[k];
    }
    if (count > 0)
        fire(setting, GUN_PLAIN, chosen, count, rough, false);

    count = 0;
    for (size_t k = 0; k < n_legs; k++)
        if (legs[k]->fate == SAL_LEG_ARRIVED)
            chosen[count++] = legs[k];
    if (count == 0)
        return;

    /* The Jacobian takes many jobs, and can often do with fewer digits than the finish. */
    if (shot == SAL_SHOT_JACOBIAN)
        fire(setting, GUN_PAST_JACOBIAN, chosen, count, rough || setting->is_sketching, true);
    if (shot != SAL_SHOT_JACOBIAN || (setting->is_sketching && !rough))
        fire(setting, shot == SAL_SHOT_JACOBIAN ? GUN_PLAIN : (GunKind)shot, chosen, count, rough,
             true);
}

void sal_shoot(SalSetting *setting, SalLeg *const *legs, size_t n_legs, SalShot shot, bool rough)
{
    if (n_legs == 0)
        return;
    if (legs[0]->mesh != NULL)
        fire_with_past(setting, legs, n_legs, shot, rough);
    else if (legs[0]->backward)
        fire(setting, shot == SAL_SHOT_PLAIN ? GUN_BACKWARD_PLAIN : GUN_BACKWARD_JACOBIAN, legs,
             n_legs, rough, false);
    else
        fire(setting, (GunKind)shot, legs, n_legs, rough, false);
}

SalTrajectory *sal_shoot_path(SalSetting *setting, const SalLeg *leg)
{
    SalGun *gun = get_gun(setting->shooter, GUN_PATH);
    g_auto(SalLegPast) past = {0};
    const double from = sal_leg_start_time(setting, leg);
    const bool jumps = leg->end == SAL_LEG_IMPULSE;
    const SalTrajectorySpec spec = {
        .parameters = setting->parameters,
        .start = leg->start,
        .from = from,
        .to = from + leg->duration * (jumps ? 1.01 : 1),
        .after_impulses = true,
        .past = sal_leg_past_prepare(&past, setting, leg, 0, setting->n, setting->n),
        .strobe_period = setting->is_timed ? setting->period : 0,
        .max_impulses = jumps ? leg->outcome.n_impulses : 0,
        .ranges = setting->region,
    };
    return sal_trajectory_compute(get_solver(setting, gun, 1, false), &spec, setting->cancellable);
}
