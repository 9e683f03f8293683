/* Each orbit is run in segments of growing length, with one tangent for the slope. Between
 * segments, and whenever it crosses a ray from an equilibrium, the traps are asked whether it is
 * caught. */
#include <glib/gi18n.h>

#include "analysis/plane/flow.h"
#include "analysis/plane/point.h"
#include "analysis/plane/successor-private.h"
#include "analysis/plane/trapping.h"

#define FIRST_SEGMENT 64 /* steps: most orbits have returned by then */
#define SHORT_SEGMENT 240
#define SHORT_SEGMENTS_UNTIL 1400
#define STIFF_COST 30 /* of an implicit step, which runs on one lane */
#define MAX_STEPS 40000
#define MAX_OTHER_IMPULSES 200 /* for each return */
#define HORIZON 1e9            /* times the model's span */
#define MIN_FOR_LANES 6
#define ON_SECTION 1e-7 /* of the region */

typedef struct {
    const SalSection *section;
    size_t rule;
} Entry;

struct SalSuccessor {
    SalModel *model;
    double tolerance;
    GPtrArray *sets; /* for each rule */
    SalPlaneEvaluator *field;
    SalTrapping *trapping;
    SalSystem *system, *flows[2];
    SalSolver *solvers[2];      /* one lane and many, each made when first needed */
    SalSolver *flow_solvers[2]; /* forward and backward, likewise */

    double *parameters; /* the model's, then the three of the watched line */
    SalSlice slice;
    double horizon;
    GArray *entries;
};

typedef struct {
    SalSuccessorPoint *point;
    double state[4], t; /* where the next segment starts, with the tangent */
    SalRayCrossing crossing;
    uint64_t n_steps;
    unsigned n_returns;
    bool own_rule_fired; /* at this instant */
} Run;

typedef struct {
    SalSuccessor *successor;
    Entry entry;
    unsigned iterate;
    uint64_t max_steps;
    double work; /* steps left for all orbits together */
    GQueue waiting;
} Batch;

const char *sal_successor_obstacle(const SalModel *model)
{
    const unsigned traits = sal_model_traits(model);
    if (!(traits & SAL_HAS_STATE_RULES))
        return _("The successor function needs a “when” rule, and this model has none.");
    if (model->n_variables != 2)
        return _("The successor function needs a model with exactly two variables.");
    if (traits & SAL_HAS_DELAYS)
        return _("A model with delays has no successor function, since its future depends on its "
                 "past.");
    if (traits & (SAL_HAS_EVERY_RULES | SAL_HAS_AT_RULES | SAL_HAS_FORCING))
        return _("A model that depends on time has no successor function.");
    return NULL;
}

static SalSystem *system_with_line(const SalModel *model)
{
    g_autoptr(SalGraph) graph = sal_graph_copy(model->graph);
    SalWatch line = {sal_graph_parameter(graph, model->n_parameters + 2), SAL_CROSSES};
    for (size_t k = 0; k < 2; k++) {
        const SalExpr term =
            sal_graph_binary(graph, SAL_OP_MUL, sal_graph_parameter(graph, model->n_parameters + k),
                             sal_graph_variable(graph, k));
        line.guard = sal_graph_binary(graph, SAL_OP_ADD, term, line.guard);
    }
    return sal_system_new(
        model, &(SalSystemSpec){.graph = graph, .watches = &line, .n_watches = 1, .n_tangents = 1});
}

SalSuccessor *sal_successor_new(const SalModel *model, double tolerance)
{
    if (sal_successor_obstacle(model) != NULL)
        return NULL;
    SalSuccessor *successor = g_new0(SalSuccessor, 1);
    successor->model = sal_model_ref(model);
    successor->tolerance = tolerance;
    successor->sets = g_ptr_array_new_with_free_func((GDestroyNotify)sal_rule_sets_free);
    for (size_t i = 0; i < model->n_rules; i++)
        g_ptr_array_add(successor->sets, sal_rule_sets_new(model, i, (size_t[]){0, 1}));
    const SalExpr field[] = {model->variables[0].rate, model->variables[1].rate};
    successor->field = sal_plane_evaluator_new(model->graph, 2, (size_t[]){0, 1}, field, 2);
    successor->trapping = sal_trapping_new(model, successor->sets, successor->field, tolerance);
    successor->system = system_with_line(model);
    successor->parameters = g_new0(double, model->n_parameters + 3);
    successor->entries = g_array_new(false, false, sizeof(Entry));
    return successor;
}

void sal_successor_free(SalSuccessor *successor)
{
    if (successor == NULL)
        return;
    for (size_t k = 0; k < 2; k++) {
        sal_solver_free(successor->solvers[k]);
        sal_solver_free(successor->flow_solvers[k]);
        sal_system_free(successor->flows[k]);
    }
    sal_system_free(successor->system);
    sal_trapping_free(successor->trapping);
    sal_plane_evaluator_free(successor->field);
    g_ptr_array_unref(successor->sets);
    g_array_unref(successor->entries);
    g_free(successor->parameters);
    sal_model_unref(successor->model);
    g_free(successor);
}

size_t sal_successor_set_values(SalSuccessor *successor, const double *parameters,
                                const SalRange *region)
{
    const SalModel *model = successor->model;
    for (size_t i = 0; i < model->n_parameters; i++)
        successor->parameters[i] = parameters[i];
    successor->slice = sal_slice_of_model(model, successor->parameters);
    for (size_t k = 0; k < 2 && region != NULL; k++)
        successor->slice.ranges[k] = region[k];
    successor->horizon =
        HORIZON * fmax(1, sal_graph_evaluate(model->graph, model->span, parameters, NULL, 0));

    g_array_set_size(successor->entries, 0);
    for (size_t rule = 0; rule < model->n_rules; rule++) {
        sal_rule_sets_update(successor->sets->pdata[rule], &successor->slice);
        const GArray *sections = sal_rule_sets_get_sections(successor->sets->pdata[rule]);
        for (size_t i = 0; i < sections->len; i++)
            g_array_append_val(successor->entries,
                               ((Entry){&g_array_index(sections, SalSection, i), rule}));
    }

    /* The traps do not depend on the region, and so nor does any answer. */
    const SalSlice home = sal_slice_of_model(model, successor->parameters);
    sal_plane_evaluator_hold(successor->field, &home);
    sal_trapping_update(successor->trapping, &home);
    return successor->entries->len;
}

const SalSection *sal_successor_peek_section(const SalSuccessor *successor, size_t section)
{
    g_assert(section < successor->entries->len);
    return g_array_index(successor->entries, Entry, section).section;
}

const SalSlice *sal_successor_peek_slice(const SalSuccessor *successor)
{
    return &successor->slice;
}

const SalModel *sal_successor_peek_model(const SalSuccessor *successor)
{
    return successor->model;
}

SalPlaneEvaluator *sal_successor_peek_field(const SalSuccessor *successor)
{
    return successor->field;
}

SalSolver *sal_successor_get_flow(SalSuccessor *successor, bool backward)
{
    if (successor->flow_solvers[backward] == NULL) {
        successor->flows[backward] = sal_flow_system_new(successor->model, backward);
        successor->flow_solvers[backward] =
            sal_solver_new(successor->flows[backward], SAL_ISA_SCALAR, successor->tolerance);
    }
    return successor->flow_solvers[backward];
}

SalSectionInfo sal_successor_get_section(const SalSuccessor *successor, size_t section)
{
    const SalSection *own = sal_successor_peek_section(successor, section);
    return (SalSectionInfo){g_array_index(successor->entries, Entry, section).rule, own->coordinate,
                            own->range, own->is_straight};
}

bool sal_successor_locate(SalSuccessor *successor, size_t section, double s, SalPlanePoint *point,
                          SalPlanePoint *tangent)
{
    return sal_section_locate(sal_successor_peek_section(successor, section), s, point, tangent);
}

static SalPlanePoint point_of(const double *state)
{
    return (SalPlanePoint){state[0], state[1]};
}

/* The solver looks for stiffness only in a job of some hundreds of steps. Short segments keep a
 * mildly stiff orbit on the vector lanes, where it finishes far sooner than by implicit steps. */
static uint64_t length_of_segment(const Run *run)
{
    return run->n_steps < SHORT_SEGMENTS_UNTIL ? MIN(run->n_steps + FIRST_SEGMENT, SHORT_SEGMENT)
                                               : run->n_steps / 2;
}

static bool next_segment(void *data, size_t lane, SalJob *job)
{
    Batch *batch = data;
    SalSuccessor *successor = batch->successor;
    Run *run = g_queue_pop_head(&batch->waiting);
    if (run == NULL || batch->work < 0)
        return false;
    sal_trapping_choose_ray(successor->trapping, point_of(run->state), &run->crossing,
                            successor->parameters + successor->model->n_parameters);
    *job = (SalJob){.parameters = successor->parameters,
                    .start = run->state,
                    .from = run->t,
                    .to = successor->horizon,
                    .max_steps = length_of_segment(run),
                    .data = run};
    return true;
}

static void on_impulse(void *data, SalLane *lane, size_t rule, const double *before,
                       const double *after)
{
    const Batch *batch = data;
    Run *run = sal_lane_job(lane)->data;
    run->point->n_impulses++;
    run->point->itinerary = run->point->itinerary * 1000003 + (uint32_t)rule + 1;
    if (!run->own_rule_fired)
        run->point->before = point_of(before);
    run->own_rule_fired |= rule == batch->entry.rule;
    run->crossing.crossing = NAN;
}

static SalVerdict on_jumped(void *data, SalLane *lane)
{
    const Batch *batch = data;
    const SalSection *section = batch->entry.section;
    Run *run = sal_lane_job(lane)->data;
    SalSuccessorPoint *point = run->point;
    const double *state = sal_lane_state(lane);
    const size_t k = section->coordinate;
    const double scale = sal_range_width(batch->successor->model->variables[1 - k].range);
    const bool on_section = fabs(sal_section_offset(section, point_of(state))) <=
                            ON_SECTION * (scale + fabs(state[1 - k]));
    run->n_returns += on_section || run->own_rule_fired;
    run->own_rule_fired = false;
    if (run->n_returns < batch->iterate)
        return point->n_impulses < MAX_OTHER_IMPULSES * (run->n_returns + 1) ? SAL_CONTINUE
                                                                             : SAL_STOP;
    double rate[2];
    sal_lane_get_rate(lane, rate);
    state = sal_lane_state(lane);
    point->reach = SAL_REACH_RETURNS;
    point->on_section = on_section;
    point->after = point_of(state);
    point->next = state[k];
    point->time = sal_lane_time(lane);
    point->time_slope = sal_lane_time_shift(lane, 0);
    point->slope = state[2 + k] + rate[k] * point->time_slope;
    return SAL_STOP;
}

static SalVerdict on_line(void *data, SalLane *lane, size_t watch)
{
    const Batch *batch = data;
    Run *run = sal_lane_job(lane)->data;
    if (run->point->reach == SAL_REACH_UNDECIDED)
        run->point->reach = sal_trapping_cross(batch->successor->trapping, &run->crossing,
                                               point_of(sal_lane_state(lane)));
    return run->point->reach == SAL_REACH_UNDECIDED ? SAL_CONTINUE : SAL_STOP;
}

static void on_done(void *data, SalLane *lane, const SalOutcome *outcome)
{
    Batch *batch = data;
    Run *run = sal_lane_job(lane)->data;
    SalSuccessorPoint *point = run->point;
    point->status = outcome->status;
    const bool was_implicit = outcome->was_stiff && outcome->n_steps > SHORT_SEGMENT;
    batch->work -= (double)outcome->n_steps * (was_implicit ? STIFF_COST : 1);
    if (point->reach != SAL_REACH_UNDECIDED || outcome->status == SAL_STATUS_STOPPED ||
        outcome->status == SAL_STATUS_CANCELLED)
        return;
    if (outcome->status != SAL_STATUS_TOO_LONG && outcome->status != SAL_STATUS_DONE) {
        point->reach =
            outcome->status == SAL_STATUS_BLOW_UP ? SAL_REACH_ESCAPES : SAL_REACH_UNDEFINED;
        return;
    }

    const double *state = sal_lane_state(lane);
    if (outcome->n_impulses == 0)
        point->reach = sal_trapping_review(batch->successor->trapping, point_of(run->state),
                                           point_of(state), outcome->status == SAL_STATUS_DONE);
    for (size_t i = 0; i < G_N_ELEMENTS(run->state); i++)
        run->state[i] = state[i];
    run->t = outcome->time;
    run->n_steps += MAX(outcome->n_steps, FIRST_SEGMENT);
    if (point->reach == SAL_REACH_UNDECIDED && outcome->status != SAL_STATUS_DONE &&
        run->n_steps < batch->max_steps)
        g_queue_push_tail(&batch->waiting, run);
}

static void forget_return(SalSuccessorPoint *point)
{
    point->next = point->time = point->slope = point->time_slope = NAN;
    point->before = point->after = SAL_NOWHERE;
}

void sal_successor_evaluate_within(SalSuccessor *successor, size_t section, unsigned iterate,
                                   SalSuccessorPoint *points, size_t n_points, uint64_t max_steps,
                                   GCancellable *cancellable)
{
    static const SalClient client = {.next = next_segment,
                                     .impulse = on_impulse,
                                     .jumped = on_jumped,
                                     .watch = on_line,
                                     .done = on_done};
    g_assert(section < successor->entries->len);
    Batch batch = {successor,
                   g_array_index(successor->entries, Entry, section),
                   MAX(iterate, 1),
                   max_steps * MAX(iterate, 1),
                   (double)max_steps * MAX(iterate, 1) * MAX(n_points, 200),
                   G_QUEUE_INIT};
    g_autofree Run *runs = g_new(Run, n_points);
    for (size_t i = 0; i < n_points; i++) {
        SalSuccessorPoint *point = &points[i];
        *point = (SalSuccessorPoint){point->s, SAL_REACH_UNDEFINED, SAL_STATUS_UNDEFINED};
        SalPlanePoint tangent;
        if (!sal_section_locate(batch.entry.section, point->s, &point->start, &tangent))
            continue;
        point->reach = SAL_REACH_UNDECIDED;
        point->status = SAL_STATUS_CANCELLED;
        runs[i] =
            (Run){point, {point->start.x, point->start.y, tangent.x, tangent.y}, 0, {-1, NAN}};
        g_queue_push_tail(&batch.waiting, &runs[i]);
    }

    const bool wide = n_points >= MIN_FOR_LANES;
    if (successor->solvers[wide] == NULL)
        successor->solvers[wide] = sal_solver_new(
            successor->system, wide ? sal_isa_best() : SAL_ISA_SCALAR, successor->tolerance);
    sal_solver_run(successor->solvers[wide], &client, &batch, cancellable);
    g_queue_clear(&batch.waiting);
    for (size_t i = 0; i < n_points; i++)
        if (points[i].reach != SAL_REACH_RETURNS)
            forget_return(&points[i]);
}

void sal_successor_evaluate(SalSuccessor *successor, size_t section, unsigned iterate,
                            SalSuccessorPoint *points, size_t n_points, GCancellable *cancellable)
{
    sal_successor_evaluate_within(successor, section, iterate, points, n_points, MAX_STEPS,
                                  cancellable);
}

size_t sal_successor_iterate(SalSuccessor *successor, size_t section, unsigned iterate, double s,
                             SalSuccessorPoint *steps, size_t max_steps, GCancellable *cancellable)
{
    const double width = sal_range_width(sal_successor_peek_section(successor, section)->range);
    for (size_t n = 0; n < max_steps; n++) {
        steps[n].s = s;
        sal_successor_evaluate(successor, section, iterate, &steps[n], 1, cancellable);
        if (!steps[n].on_section || !(fabs(steps[n].next - s) > 1e-9 * width))
            return n + 1;
        s = steps[n].next;
    }
    return max_steps;
}
