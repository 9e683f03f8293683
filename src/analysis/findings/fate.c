/* An orbit is said to tend to an attractor once it has stayed very near it for several looks, and
 * for the longest delay. It is compared with equilibria and limit cycles as it flows, and with
 * other periodic solutions just after impulses or at multiples of the forcing period. */
#include "analysis/findings/fate.h"

#include "analysis/plane/point.h"

#define MAX_STEPS 8000
#define MAX_SPANS 200
#define NEAR 1e-4       /* of the model's ranges */
#define NEAR_CYCLE 1e-3 /* its path is only a polyline */
#define STEPS_IN_LOOK 8
#define LOOKS 3

struct SalFateJudge {
    SalModel *model;
    SalSystem *system;
    SalSolver *solver;
};

/* A run of looks that all saw the same attractor. */
typedef struct {
    SalFateKind kind;
    size_t index;
    unsigned n_looks;
    double since;
} Streak;

typedef struct {
    const SalModel *model;
    const SalEquilibria *equilibria;
    const SalOrbitSet *orbits;
    SalJob job;
    bool has_begun;
    double delay, last_listed; /* the time of the last `at` impulse */
    uint64_t n_steps;
    Streak flowing, strobed;
    SalFate fate;
} Trial;

SalFateJudge *sal_fate_judge_new(const SalModel *model)
{
    SalFateJudge *judge = g_new(SalFateJudge, 1);
    judge->model = sal_model_ref(model);
    judge->system = sal_system_new(model, NULL);
    judge->solver = sal_solver_new(judge->system, SAL_ISA_SCALAR, 0);
    return judge;
}

void sal_fate_judge_free(SalFateJudge *judge)
{
    if (judge == NULL)
        return;
    sal_solver_free(judge->solver);
    sal_system_free(judge->system);
    sal_model_unref(judge->model);
    g_free(judge);
}

/* From `x` to the segment between `a` and `b`, in units of the ranges. */
static double distance(const SalModel *model, const double *x, const double *a, const double *b)
{
    double away = 0, along = 0, length = 0;
    for (size_t i = 0; i < model->n_variables; i++) {
        const double width = sal_range_width(model->variables[i].range);
        const double to_x = (x[i] - a[i]) / width, to_b = (b[i] - a[i]) / width;
        away += to_x * to_x;
        along += to_x * to_b;
        length += to_b * to_b;
    }
    const double share = along > 0 ? fmin(along / length, 1) : 0;
    return sqrt(fabs(away - share * (2 * along - share * length)));
}

/* An unstable state attracts only orbits that lack the same populations as it does, exactly. */
static bool shares_absence(const SalModel *model, const double *x, const double *point)
{
    bool lacks_some = false, is_same = true;
    for (size_t i = 0; i < model->n_variables; i++) {
        if (point[i] == 0 && x[i] != 0)
            return false;
        lacks_some |= point[i] == 0;
        is_same &= x[i] == point[i];
    }
    return lacks_some || is_same;
}

static double distance_to_point(const SalModel *model, const double *x, const double *point,
                                bool is_stable)
{
    if (is_stable)
        return distance(model, x, point, point);
    return shares_absence(model, x, point) ? 1e4 * distance(model, x, point, point) : INFINITY;
}

/* What is nearest so far, by its distance as a share of what counts as near. */
static void offer(Streak *seen, double *best, SalFateKind kind, size_t index, double share)
{
    if (share < *best) {
        *best = share;
        *seen = (Streak){kind, index};
    }
}

static SalVerdict conclude(Trial *trial, Streak *streak, Streak seen, double t)
{
    if (seen.kind != streak->kind || seen.index != streak->index || t <= trial->last_listed)
        *streak = (Streak){seen.kind, seen.index, 0, t};
    if (seen.kind == SAL_FATE_UNDECIDED || ++streak->n_looks < LOOKS ||
        t - streak->since < trial->delay)
        return SAL_CONTINUE;
    trial->fate = (SalFate){seen.kind, seen.index};
    return SAL_STOP;
}

static Streak look_in_flow(const Trial *trial, const double *x)
{
    const SalModel *model = trial->model;
    Streak seen = {0};
    double best = 1;
    for (size_t i = 0; trial->equilibria != NULL && i < trial->equilibria->n_items; i++) {
        const SalEquilibrium *item = &trial->equilibria->items[i];
        const bool is_stable = sal_equilibrium_kind_is_stable(item->kind);
        if (item->nature != SAL_EQUILIBRIUM_VIRTUAL)
            offer(&seen, &best, SAL_FATE_EQUILIBRIUM, i,
                  distance_to_point(model, x, item->point, is_stable) / NEAR);
    }
    for (size_t i = 0; trial->orbits != NULL && i < trial->orbits->n_orbits; i++) {
        const SalOrbit *orbit = trial->orbits->orbits[i];
        if (orbit->order != 0 || orbit->path == NULL || orbit->stability != SAL_ORBIT_STABLE)
            continue;
        for (size_t k = 1; k < orbit->path->n_samples; k++)
            offer(&seen, &best, SAL_FATE_PERIODIC, i,
                  distance(model, x, sal_trajectory_state(orbit->path, k - 1),
                           sal_trajectory_state(orbit->path, k)) /
                      NEAR_CYCLE);
    }
    return seen;
}

static SalVerdict on_step(void *data, SalLane *lane, double from, double to)
{
    Trial *trial = data;
    if (++trial->n_steps % STEPS_IN_LOOK != 0)
        return SAL_CONTINUE;
    return conclude(trial, &trial->flowing, look_in_flow(trial, sal_lane_state(lane)), to);
}

static SalVerdict on_strobe(void *data, SalLane *lane)
{
    Trial *trial = data;
    const double *x = sal_lane_state(lane);
    Streak seen = {0};
    double best = 1;
    for (size_t i = 0; trial->orbits != NULL && i < trial->orbits->n_orbits; i++) {
        const SalOrbit *orbit = trial->orbits->orbits[i];
        for (size_t k = 0; k < orbit->order; k++)
            offer(&seen, &best, SAL_FATE_PERIODIC, i,
                  distance_to_point(trial->model, x, orbit->points + k * orbit->n_variables,
                                    orbit->stability == SAL_ORBIT_STABLE) /
                      NEAR);
    }
    return conclude(trial, &trial->strobed, seen, sal_lane_time(lane));
}

static SalVerdict on_jumped(void *data, SalLane *lane)
{
    Trial *trial = data;
    trial->flowing = (Streak){0};
    return trial->job.mark_period > 0 ? SAL_CONTINUE : on_strobe(data, lane);
}

static bool begin(void *data, size_t lane, SalJob *job)
{
    Trial *trial = data;
    *job = trial->job;
    const bool is_new = !trial->has_begun;
    trial->has_begun = true;
    return is_new;
}

static void end(void *data, SalLane *lane, const SalOutcome *outcome)
{
    Trial *trial = data;
    if (outcome->status == SAL_STATUS_DONE) {
        const Streak seen = look_in_flow(trial, sal_lane_state(lane));
        trial->fate = (SalFate){seen.kind, seen.index};
    } else if (outcome->status > SAL_STATUS_CANCELLED && outcome->status != SAL_STATUS_TOO_LONG) {
        trial->fate.kind = SAL_FATE_FAILS;
    }
    trial->fate.outcome = *outcome;
}

static double find_last_listed(const SalModel *model, const double *parameters)
{
    double last = -INFINITY;
    for (size_t r = 0; r < model->n_rules; r++)
        for (size_t k = 0; k < model->rules[r].n_times; k++)
            last = fmax(last, sal_graph_evaluate(model->graph, model->rules[r].times[k], parameters,
                                                 NULL, 0));
    return last;
}

SalFate sal_fate_judge_run(SalFateJudge *judge, const SalValues *values,
                           const SalEquilibria *equilibria, const SalOrbitSet *orbits,
                           GCancellable *cancellable)
{
    static const SalClient client = {
        .next = begin, .step = on_step, .jumped = on_jumped, .mark = on_strobe, .done = end};
    const SalModel *model = judge->model;
    const double *parameters = values->slots;
    g_autofree double *start = g_new(double, model->n_variables);
    sal_values_get_start(values, model, start);
    const double period = sal_model_forcing_period(model, parameters);
    const double span = sal_graph_evaluate(model->graph, model->span, parameters, NULL, 0);
    Trial trial = {
        .model = model,
        .equilibria = sal_model_traits(model) & SAL_HAS_EVERY_RULES ? NULL : equilibria,
        .orbits = orbits,
        .job = {parameters, start, .to = MAX_SPANS * span, .mark_period = period > 0 ? period : 0,
                .max_steps = MAX_STEPS},
        .delay = sal_model_longest_delay(model, parameters),
        .last_listed = find_last_listed(model, parameters),
        .fate.outcome.status = SAL_STATUS_CANCELLED,
    };
    sal_solver_run(judge->solver, &client, &trial, cancellable);
    return trial.fate;
}
