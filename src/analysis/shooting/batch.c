#include "analysis/shooting/batch.h"

#include "numerics/matrix.h"

/* A segment has come to rest when so many steps leave it within so many times the tolerance of one
 * place. It has run away at so many widths of the region. */
#define REST_STEPS 12
#define AT_REST 30
#define RUN_AWAY 1e9
#define CYCLE_RUN_AWAY 1e4

/* An implicit step costs about so many explicit ones, and a step of a delay model so many. */
#define STIFF_COST 10
#define DELAY_COST 3

/* Samples of each step, between which extremes are found on parabolas. */
#define EXTENT_SAMPLES 8

/* One job: a segment, and some columns of its Jacobian. */
typedef struct {
    SalSegment *segment;
    size_t first;
    SalSegmentPast past;
    double from, duration; /* as expected at the start */
    double reach, rest_time;
    unsigned n_steps, n_instants, n_rests;
    size_t next_node;
    uint32_t itinerary;
    SalSegmentStatus status;
} Flight;

typedef struct {
    SalShootingWorkspace *workspace;
    const SalCompiledSystem *compiled;
    SalSegment *const *segments;
    size_t n_segments;
    bool samples_past;
    size_t next_segment, next_column;
    Flight *flights;
    double tolerance;
    double *places; /* for each lane, where it may have come to rest */
    double *parameters, *start, *sample, *rate, *series;
} Batch;

static Flight *flight_of(Batch *batch, const SalLane *lane)
{
    return &batch->flights[sal_lane_index(lane)];
}

static size_t tangent_offset(const Batch *batch, size_t k)
{
    return batch->workspace->problem->n * (k + 1) + batch->compiled->n_integrals;
}

static size_t n_columns(const Batch *batch, const Flight *flight)
{
    return MIN(batch->compiled->n_columns, flight->segment->size - flight->first);
}

double sal_segment_prepare_job(const SalShootingProblem *problem, const SalSegment *segment,
                               double *parameters)
{
    const size_t n = problem->n;
    const bool has_plane = segment->end == SAL_SEGMENT_PLANE;
    double *plane = parameters + problem->model->n_parameters;
    memcpy(parameters, problem->parameters, problem->model->n_parameters * sizeof(double));
    for (size_t i = 0; i < n; i++) {
        const double unit = sal_problem_unit(problem, i, segment->anchor[i]);
        plane[i] = has_plane ? segment->rate[i] / unit / unit : 0;
        plane[n + i] = segment->anchor[i];
    }
    plane[2 * n] = !has_plane;

    if (segment->end == SAL_SEGMENT_TIME)
        return problem->time_origin + segment->to * problem->period;
    const double span =
        sal_graph_evaluate(problem->model->graph, problem->model->span, parameters, NULL, 0);
    const double unknown = 1e6 * fmax(span, 1);
    return problem->time_origin +
           (segment->duration > 0 ? segment->duration * (has_plane ? 8 : 100) : unknown);
}

static void prepare_segment(const Batch *batch, SalSegment *segment)
{
    if (!batch->samples_past)
        segment->status = SAL_SEGMENT_ARRIVED;
    if (batch->compiled->n_columns > 0)
        sal_segment_make_room_for_derivatives(segment);
    if (batch->compiled->n_integrals == 0)
        return;
    segment->slides = false;
    if (segment->firings != NULL)
        g_array_set_size(segment->firings, 0);
    for (size_t i = 0; i < batch->workspace->problem->n; i++)
        segment->extent[i] = (SalRange){segment->start[i], segment->start[i]};
}

/* Notes the whole state at the time of the next node of the finish. */
static void keep_node(Batch *batch, Flight *flight, const double *state)
{
    const SalShootingProblem *problem = batch->workspace->problem;
    SalSegment *segment = flight->segment;
    for (size_t row = 0; row < problem->lagged->len; row++) {
        const size_t variable = g_array_index(problem->lagged, size_t, row);
        const size_t entry = problem->n + row * segment->mesh->n_nodes + flight->next_node;
        if (flight->first == 0)
            segment->finish[entry] = state[variable];
        for (size_t k = 0; k < n_columns(batch, flight); k++)
            segment->jacobian[entry * segment->size + flight->first + k] =
                state[tangent_offset(batch, k) + variable];
    }
    flight->next_node++;
}

/* Samples the nodes up to a time: from the step in `lane`, or for NULL from the start's past. */
static void sample_nodes(Batch *batch, Flight *flight, SalLane *lane, double until)
{
    const SalMesh *mesh = flight->segment->mesh;
    while (flight->next_node < mesh->n_nodes) {
        const double t = flight->from + flight->duration + mesh->nodes[flight->next_node];
        if (t >= until)
            return;
        if (lane != NULL)
            sal_lane_interpolate(lane, t, batch->sample);
        else
            for (size_t entry = 0; entry < sal_system_size(batch->compiled->system); entry++)
                batch->sample[entry] = flight->past.past.value(&flight->past, entry, t);
        keep_node(batch, flight, batch->sample);
    }
}

static bool next_job(void *data, size_t lane, SalJob *job)
{
    Batch *batch = data;
    const SalShootingWorkspace *workspace = batch->workspace;
    if (batch->next_segment == batch->n_segments || sal_budget_is_spent(&workspace->budget))
        return false;

    SalSegment *segment = batch->segments[batch->next_segment];
    Flight *flight = &batch->flights[lane];
    *flight = (Flight){.segment = segment,
                       .first = batch->next_column,
                       .past = flight->past,
                       .from = sal_segment_start_time(workspace->problem, segment),
                       .duration = segment->duration,
                       .status = SAL_SEGMENT_DIVERGED};
    if (flight->first == 0)
        prepare_segment(batch, segment);
    batch->next_column += batch->compiled->n_columns;
    if (batch->next_column == 0 || batch->next_column >= segment->size) {
        batch->next_column = 0;
        batch->next_segment++;
    }

    memset(batch->start, 0, sal_system_size(batch->compiled->system) * sizeof(double));
    memcpy(batch->start, segment->start, workspace->problem->n * sizeof(double));
    for (size_t k = 0; k < batch->compiled->n_columns && flight->first + k < workspace->problem->n;
         k++)
        batch->start[tangent_offset(batch, k) + flight->first + k] = 1;

    job->parameters = batch->parameters;
    job->start = batch->start;
    job->from = flight->from;
    job->to = sal_segment_prepare_job(workspace->problem, segment, batch->parameters);
    job->after_impulses = true;
    job->max_steps =
        workspace->budget.step_limit * (segment->end == SAL_SEGMENT_TIME      ? 10
                                        : segment->end == SAL_SEGMENT_IMPULSE ? segment->count
                                                                              : 1);
    if (segment->allowance > 0)
        job->max_steps = segment->allowance;
    job->past = sal_segment_past_prepare(&flight->past, workspace->problem, segment, flight->first,
                                         tangent_offset(batch, 0),
                                         sal_system_size(batch->compiled->system));
    if (batch->samples_past)
        sample_nodes(batch, flight, NULL, flight->from);
    return true;
}

static void widen(SalRange *range, double value)
{
    range->lo = MIN(range->lo, value);
    range->hi = MAX(range->hi, value);
}

static void measure_step(Batch *batch, SalSegment *segment, SalLane *lane, double from, double to)
{
    const size_t n = batch->workspace->problem->n;
    segment->slides = segment->slides || sal_lane_is_sliding(lane);
    for (size_t k = 0; k <= EXTENT_SAMPLES; k++) {
        sal_lane_interpolate(lane, from + (to - from) * k / EXTENT_SAMPLES, batch->sample);
        memcpy(batch->series + k * n, batch->sample, n * sizeof(double));
    }
    for (size_t i = 0; i < n; i++) {
        const double *x = batch->series + i;
        widen(&segment->extent[i], x[EXTENT_SAMPLES * n]);
        for (size_t k = 1; k < EXTENT_SAMPLES; k++) {
            const double slope = (x[(k + 1) * n] - x[(k - 1) * n]) / 2;
            const double bend = x[(k + 1) * n] - 2 * x[k * n] + x[(k - 1) * n];
            const double reach = k == 1 || k == EXTENT_SAMPLES - 1 ? 1 : 0.55;
            if (!(fabs(slope) < reach * fabs(bend)))
                continue;
            const double place = (k - slope / bend) / EXTENT_SAMPLES;
            sal_lane_interpolate(lane, from + (to - from) * place, batch->sample);
            widen(&segment->extent[i], batch->sample[i]);
        }
    }
}

/* A population that grows from next to nothing is not at rest, however little it moves. */
static bool is_at_rest(const Batch *batch, Flight *flight, SalLane *lane, double t)
{
    const SalShootingProblem *problem = batch->workspace->problem;
    const double *state = sal_lane_state(lane);
    double *place = batch->places + sal_lane_index(lane) * problem->n;
    bool stays =
        flight->n_steps > 1 && sal_problem_distance(problem, state, place) <=
                                   AT_REST * batch->tolerance * fmin(1, 100 * flight->reach);
    for (size_t i = 0; i < problem->n && stays; i++)
        stays = !(problem->is_population[i] && fabs(state[i]) > 1.01 * fabs(place[i]));
    if (!stays) {
        memcpy(place, state, problem->n * sizeof *state);
        flight->n_rests = 0;
        flight->rest_time = t;
    }
    return ++flight->n_rests > REST_STEPS && t - flight->rest_time >= 2 * problem->delay &&
           t - flight->rest_time >= 0.1 * (t - flight->from);
}

static SalVerdict on_step(void *data, SalLane *lane, double from, double to)
{
    Batch *batch = data;
    Flight *flight = flight_of(batch, lane);
    SalSegment *segment = flight->segment;
    if (batch->samples_past)
        sample_nodes(batch, flight, lane, to);
    if (batch->compiled->n_integrals > 0)
        measure_step(batch, segment, lane, from, to);
    if (segment->end == SAL_SEGMENT_TIME)
        return SAL_CONTINUE;

    const double distance =
        sal_problem_distance(batch->workspace->problem, sal_lane_state(lane), segment->start);
    flight->reach = MAX(flight->reach, distance);
    if (++flight->n_steps >= segment->count && segment->end == SAL_SEGMENT_STEPS) {
        flight->status = SAL_SEGMENT_ARRIVED;
        return SAL_STOP;
    }
    return is_at_rest(batch, flight, lane, to) ||
                   distance > (segment->end == SAL_SEGMENT_IMPULSE ? RUN_AWAY : CYCLE_RUN_AWAY)
               ? SAL_STOP
               : SAL_CONTINUE;
}

static void on_impulse(void *data, SalLane *lane, size_t rule, const double *before,
                       const double *after)
{
    Batch *batch = data;
    Flight *flight = flight_of(batch, lane);
    if (batch->workspace->problem->model->rules[rule].kind == SAL_RULE_WHEN)
        flight->itinerary = flight->itinerary * 16777619 + (uint32_t)rule + 1;
    if (batch->compiled->n_integrals == 0)
        return;
    sal_segment_add_firing(batch->workspace->problem, flight->segment,
                           (SalFiring){rule, sal_lane_time(lane), before, after});
    for (size_t i = 0; i < batch->workspace->problem->n; i++)
        widen(&flight->segment->extent[i], after[i]);
}

static SalVerdict on_jumped(void *data, SalLane *lane)
{
    Flight *flight = flight_of(data, lane);
    if (((Batch *)data)->workspace->problem->is_timed)
        return SAL_CONTINUE;
    if (flight->segment->end != SAL_SEGMENT_IMPULSE) {
        flight->status = SAL_SEGMENT_INTERRUPTED;
        return SAL_STOP;
    }
    if (++flight->n_instants < flight->segment->count)
        return SAL_CONTINUE;
    flight->status = SAL_SEGMENT_ARRIVED;
    return SAL_STOP;
}

static SalVerdict on_watch(void *data, SalLane *lane, size_t watch)
{
    Batch *batch = data;
    Flight *flight = flight_of(batch, lane);
    const SalSegment *segment = flight->segment;
    if (watch > 0) {
        flight->status = SAL_SEGMENT_INTERRUPTED;
        return SAL_STOP;
    }
    if (segment->end != SAL_SEGMENT_PLANE ||
        sal_lane_time(lane) - flight->from <= 0.1 * flight->duration)
        return SAL_CONTINUE;

    /* The plane is unbounded, and a winding orbit also crosses it away from the node. */
    const double residual =
        sal_problem_distance(batch->workspace->problem, sal_lane_state(lane), segment->anchor);
    const bool is_early = sal_lane_time(lane) - flight->from < 0.9 * flight->duration;
    if (residual >= (segment->is_seeking ? 0.7 * flight->reach
                     : is_early          ? 0.02 * flight->reach
                                         : fmax(0.7 * flight->reach, 0.05)))
        return SAL_CONTINUE;
    flight->status = SAL_SEGMENT_ARRIVED;
    return SAL_STOP;
}

static void keep_derivatives(Batch *batch, const Flight *flight, SalLane *lane)
{
    SalSegment *segment = flight->segment;
    const double *state = sal_lane_state(lane);
    const size_t count = n_columns(batch, flight);
    for (size_t k = 0; k < count + batch->compiled->has_parameter_derivative; k++) {
        const double shift = segment->end == SAL_SEGMENT_TIME ? 0 : sal_lane_time_shift(lane, k);
        *(k < count ? &segment->duration_gradient[flight->first + k]
                    : &segment->duration_by_parameter) = shift;
        for (size_t i = 0; i < batch->workspace->problem->n; i++) {
            double *entry = k < count ? &segment->jacobian[i * segment->size + flight->first + k]
                                      : &segment->by_parameter[i];
            *entry = state[tangent_offset(batch, k) + i] + batch->rate[i] * shift;
        }
    }
}

static SalSegmentStatus status_of(const Flight *flight, SalStatus status)
{
    if (status == SAL_STATUS_STOPPED)
        return flight->status;
    if (status == SAL_STATUS_DONE)
        return flight->segment->end == SAL_SEGMENT_TIME ? SAL_SEGMENT_ARRIVED
                                                        : SAL_SEGMENT_DIVERGED;
    return status == SAL_STATUS_TOO_LONG && flight->segment->end != SAL_SEGMENT_TIME
               ? SAL_SEGMENT_DIVERGED
               : SAL_SEGMENT_FAILED;
}

static void on_done(void *data, SalLane *lane, const SalOutcome *outcome)
{
    Batch *batch = data;
    Flight *flight = flight_of(batch, lane);
    SalSegment *segment = flight->segment;
    const size_t n = batch->workspace->problem->n;
    const double *state = sal_lane_state(lane);
    batch->workspace->budget.work += (outcome->n_steps + 2) *
                                     sal_system_size(batch->compiled->system) *
                                     (outcome->was_stiff      ? STIFF_COST
                                      : segment->mesh != NULL ? DELAY_COST
                                                              : 1);

    const SalSegmentStatus status = status_of(flight, outcome->status);
    if (status != SAL_SEGMENT_FAILED || outcome->status == SAL_STATUS_BLOW_UP ||
        outcome->status == SAL_STATUS_ZENO)
        batch->workspace->n_sound++;
    else if (batch->workspace->n_failed++ == 0)
        batch->workspace->failure = *outcome;
    if (status != SAL_SEGMENT_ARRIVED) {
        segment->status = status;
        segment->outcome = *outcome;
        return;
    }
    while (batch->samples_past && segment->mesh != NULL &&
           flight->next_node < segment->mesh->n_nodes)
        keep_node(batch, flight, state);
    sal_lane_get_rate(lane, batch->rate);
    keep_derivatives(batch, flight, lane);
    if (flight->first > 0 || segment->status != SAL_SEGMENT_ARRIVED)
        return;

    segment->outcome = *outcome;
    segment->reach = flight->reach;
    segment->itinerary = flight->itinerary;
    memcpy(segment->finish, state, n * sizeof(double));
    memcpy(segment->integrals, state + n, batch->compiled->n_integrals * sizeof(double));

    /* The other jobs of this segment must see the plane and the duration that the first one saw. */
    if (batch->samples_past && segment->end != SAL_SEGMENT_TIME)
        return;
    segment->duration = outcome->time - flight->from;
    memcpy(segment->rate, batch->rate, n * sizeof(double));
}

/* When the finish comes later, the whole past at the finish moves on with it. */
static void shift_past(const SalShootingProblem *problem, SalSegment *segment)
{
    const size_t n_nodes = segment->mesh->n_nodes;
    for (size_t entry = problem->n; entry < segment->size; entry++) {
        const size_t node = (entry - problem->n) % n_nodes;
        const double slope = sal_mesh_slope(segment->mesh, segment->finish + entry - node, node);
        for (size_t k = 0; k < segment->size; k++)
            segment->jacobian[entry * segment->size + k] += slope * segment->duration_gradient[k];
    }
}

static void conclude(const Batch *batch, SalSegment *segment)
{
    const bool has_jacobian = batch->compiled->n_columns > 0;
    if (segment->status != SAL_SEGMENT_ARRIVED)
        return;
    if (has_jacobian && segment->mesh != NULL && segment->end != SAL_SEGMENT_TIME)
        shift_past(batch->workspace->problem, segment);
    if (has_jacobian && !sal_all_finite(segment->jacobian, segment->size * segment->size))
        segment->status = SAL_SEGMENT_DIVERGED;
}

void sal_segment_batch_run(SalShootingWorkspace *workspace, const SalCompiledSystem *compiled,
                           SalSolver *solver, double tolerance, SalSegment *const *segments,
                           size_t n_segments, bool samples_past)
{
    const size_t n = workspace->problem->n, size = sal_system_size(compiled->system);
    const size_t n_lanes = sal_solver_n_lanes(solver);
    g_autofree Flight *flights = g_new0(Flight, n_lanes);
    g_autofree double *parameters =
        g_new(double, workspace->problem->model->n_parameters + sal_segment_n_plane_parameters(n));
    g_autofree double *memory = g_new(double, 2 * size + (EXTENT_SAMPLES + 2) * n);
    g_autofree double *places = g_new(double, n_lanes *n);
    Batch batch = {.workspace = workspace,
                   .compiled = compiled,
                   .segments = segments,
                   .n_segments = n_segments,
                   .samples_past = samples_past,
                   .flights = flights,
                   .tolerance = tolerance,
                   .places = places,
                   .parameters = parameters,
                   .start = memory,
                   .sample = memory + size,
                   .rate = memory + 2 * size,
                   .series = memory + 2 * size + n};
    const bool looks_at_steps =
        !workspace->problem->is_timed || samples_past || compiled->n_integrals > 0;
    const SalClient client = {.next = next_job,
                              .step = looks_at_steps ? on_step : NULL,
                              .impulse = on_impulse,
                              .jumped = on_jumped,
                              .watch = on_watch,
                              .done = on_done};
    sal_solver_run(solver, &client, &batch, workspace->budget.cancellable);

    for (size_t k = 0; k < n_segments; k++) {
        if (k >= batch.next_segment)
            segments[k]->status = SAL_SEGMENT_DIVERGED;
        conclude(&batch, segments[k]);
    }
    for (size_t lane = 0; lane < n_lanes; lane++)
        sal_segment_past_clear(&flights[lane].past);
}
