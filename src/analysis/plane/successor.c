/* The successor function is the Poincaré map of the phase set, less the identity.
 * Each orbit carries one tangent, which gives the slope, and is run in
 * segments of growing length. Between segments, and whenever it crosses a ray from an equilibrium,
 * trapping.c is asked whether it can still reach M.
 *
 * The scale of each tolerance is the state itself or its typical size, and never the region. An
 * orbit that neither returns nor is trapped within its steps is undecided. */
#include <glib/gi18n.h>

#include "analysis/equilibria/sizes.h"
#include "analysis/plane/point.h"
#include "analysis/plane/successor-private.h"

/* In steps. Most orbits return within the first segment. For the rest, see length_of_segment(). */
#define FIRST_SEGMENT 64
#define SHORT_SEGMENT 240
#define SHORT_SEGMENTS_UNTIL 1400
#define MAX_STEPS 40000
#define STIFF_COST 30  /* of an implicit step, which runs on one lane */
#define FEW_POINTS 200 /* a smaller batch gets the work of so many, so that each can finish */
#define MAX_OTHER_IMPULSES 200 /* for each return */
#define MIN_FOR_LANES 6

/* In spans or typical times, whichever is longer. Steps still have seven digits by then. */
#define HORIZON 1e9

/* In units of the state. A landing this near a section is on it but for the solver's error, and a
 * cobweb that moves by less than CONVERGED has nothing more to show. */
#define ON_SECTION 1e-7
#define CONVERGED 1e-9

/* One orbit on its way from N. */
typedef struct {
    SalSuccessorPoint *point;
    double state[4], t; /* where the next segment starts, with the tangent */
    SalRayCrossing crossing;
    uint64_t n_steps;
    unsigned n_returns;
    bool own_rule_fired; /* at this instant */
} ReturnRun;

typedef struct {
    SalSuccessor *successor;
    const SalSection *section;
    unsigned iterate;
    uint64_t max_steps;
    double work; /* steps left for all orbits together */
    GQueue waiting;
} ReturnBatch;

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
    successor->flow = (SalFlow){.model = model, .tolerance = tolerance};
    successor->sets = g_ptr_array_new_with_free_func((GDestroyNotify)sal_rule_sets_free);
    for (size_t i = 0; i < model->n_rules; i++)
        g_ptr_array_add(successor->sets, sal_rule_sets_new(model, i, (size_t[]){0, 1}));
    const SalExpr field[] = {model->variables[0].rate, model->variables[1].rate};
    successor->field = sal_plane_evaluator_new(model->graph, 2, (size_t[]){0, 1}, field, 2);
    successor->trapping = sal_trapping_new(model, successor->sets, successor->field, tolerance);
    successor->system = system_with_line(model);
    successor->parameters = g_new0(double, model->n_parameters + 3);
    successor->sections = g_ptr_array_new();
    return successor;
}

void sal_successor_free(SalSuccessor *successor)
{
    if (successor == NULL)
        return;
    sal_solver_free(successor->solvers[0]);
    sal_solver_free(successor->solvers[1]);
    sal_flow_clear(&successor->flow);
    sal_system_free(successor->system);
    sal_trapping_free(successor->trapping);
    sal_plane_evaluator_free(successor->field);
    g_ptr_array_unref(successor->sets);
    g_ptr_array_unref(successor->sections);
    g_free(successor->parameters);
    sal_model_unref(successor->model);
    g_free(successor);
}

/* The equations fix a typical size only roughly, and a stated range that is smaller corrects it. */
static void set_scales(SalSuccessor *successor)
{
    const SalModel *model = successor->model;
    g_autoptr(SalValues) values = sal_values_new(model);
    memcpy(values->slots, successor->parameters, model->n_parameters * sizeof(double));
    double start[2], sizes[3];
    sal_values_get_start(values, model, start);
    sal_typical_sizes(model, values->slots, start, sizes);
    for (size_t k = 0; k < 2; k++) {
        const SalVariable *variable = &model->variables[k];
        const double most =
            variable->has_range ? sal_weight_of_extent(variable->range).floor : INFINITY;
        successor->weights[k] = (SalWeight){.floor = fmin(sizes[k], most)};
    }
    successor->horizon = HORIZON * fmax(sizes[2], sal_graph_evaluate(model->graph, model->span,
                                                                     values->slots, NULL, 0));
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
    set_scales(successor);

    g_ptr_array_set_size(successor->sections, 0);
    for (size_t rule = 0; rule < model->n_rules; rule++) {
        SalRuleSets *sets = successor->sets->pdata[rule];
        sal_rule_sets_update(sets, &successor->slice, successor->weights);
        for (size_t i = 0; i < sets->sections->len; i++)
            g_ptr_array_add(successor->sections, &g_array_index(sets->sections, SalSection, i));
    }
    sal_plane_evaluator_hold(successor->field, &successor->slice);
    sal_trapping_update(successor->trapping);
    return successor->sections->len;
}

static const SalSection *section_at(const SalSuccessor *successor, size_t index)
{
    g_assert(index < successor->sections->len);
    return successor->sections->pdata[index];
}

SalSectionInfo sal_successor_get_section(const SalSuccessor *successor, size_t section)
{
    const SalSection *own = section_at(successor, section);
    return (SalSectionInfo){.rule = own->impulse_set->rule,
                            .coordinate = own->coordinate,
                            .range = own->range,
                            .weight = successor->weights[own->coordinate],
                            .is_straight = own->is_straight};
}

bool sal_successor_locate(SalSuccessor *successor, size_t section, double s, SalPlanePoint *point,
                          SalPlanePoint *tangent)
{
    return sal_section_locate(section_at(successor, section), s, point, tangent);
}

static SalPlanePoint point_of(const double *state)
{
    return (SalPlanePoint){state[0], state[1]};
}

/* The solver looks for stiffness only in a job of some hundreds of steps. Short segments keep a
 * mildly stiff orbit on the vector lanes, where it finishes far sooner than by implicit steps. */
static uint64_t length_of_segment(const ReturnRun *run)
{
    return run->n_steps < SHORT_SEGMENTS_UNTIL ? MIN(run->n_steps + FIRST_SEGMENT, SHORT_SEGMENT)
                                               : run->n_steps / 2;
}

static bool next_segment(void *data, size_t lane, SalJob *job)
{
    ReturnBatch *batch = data;
    SalSuccessor *successor = batch->successor;
    ReturnRun *run = g_queue_pop_head(&batch->waiting);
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
    const ReturnBatch *batch = data;
    ReturnRun *run = sal_lane_job(lane)->data;
    run->point->n_impulses++;
    run->point->itinerary = run->point->itinerary * 1000003 + (uint32_t)rule + 1;
    if (!run->own_rule_fired)
        run->point->before = point_of(before);
    run->own_rule_fired |= rule == batch->section->impulse_set->rule;
    run->crossing.crossing = NAN;
}

static SalVerdict on_jumped(void *data, SalLane *lane)
{
    const ReturnBatch *batch = data;
    const SalSection *section = batch->section;
    ReturnRun *run = sal_lane_job(lane)->data;
    SalSuccessorPoint *point = run->point;
    const double *state = sal_lane_state(lane);
    const size_t k = section->coordinate;
    const bool on_section =
        fabs(sal_section_offset(section, point_of(state))) <=
        ON_SECTION * sal_weight_unit(batch->successor->weights[1 - k], state[1 - k]);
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
    const ReturnBatch *batch = data;
    ReturnRun *run = sal_lane_job(lane)->data;
    if (run->point->reach == SAL_REACH_UNDECIDED)
        run->point->reach = sal_trapping_cross(batch->successor->trapping, &run->crossing,
                                               point_of(sal_lane_state(lane)));
    return run->point->reach == SAL_REACH_UNDECIDED ? SAL_CONTINUE : SAL_STOP;
}

static void on_done(void *data, SalLane *lane, const SalOutcome *outcome)
{
    ReturnBatch *batch = data;
    ReturnRun *run = sal_lane_job(lane)->data;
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
    iterate = MAX(iterate, 1);
    ReturnBatch batch = {.successor = successor,
                         .section = section_at(successor, section),
                         .iterate = iterate,
                         .max_steps = max_steps * iterate,
                         .work = (double)max_steps * iterate * MAX(n_points, FEW_POINTS)};
    g_autofree ReturnRun *runs = g_new(ReturnRun, n_points);
    for (size_t i = 0; i < n_points; i++) {
        SalSuccessorPoint *point = &points[i];
        *point = (SalSuccessorPoint){point->s, SAL_REACH_UNDEFINED, SAL_STATUS_UNDEFINED};
        SalPlanePoint tangent;
        if (!sal_section_locate(batch.section, point->s, &point->start, &tangent))
            continue;
        point->reach = SAL_REACH_UNDECIDED;
        point->status = SAL_STATUS_CANCELLED;
        runs[i] = (ReturnRun){
            point, {point->start.x, point->start.y, tangent.x, tangent.y}, 0, {-1, NAN}};
        g_queue_push_tail(&batch.waiting, &runs[i]);
    }

    const bool wide = n_points >= MIN_FOR_LANES;
    if (successor->solvers[wide] == NULL)
        successor->solvers[wide] = sal_solver_new(
            successor->system, wide ? sal_isa_best() : SAL_ISA_SCALAR, successor->flow.tolerance);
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
    const SalWeight weight = sal_successor_get_section(successor, section).weight;
    for (size_t n = 0; n < max_steps; n++) {
        steps[n].s = s;
        sal_successor_evaluate(successor, section, iterate, &steps[n], 1, cancellable);
        if (!steps[n].on_section || !(sal_weight_distance(weight, steps[n].next, s) > CONVERGED))
            return n + 1;
        s = steps[n].next;
    }
    return max_steps;
}
