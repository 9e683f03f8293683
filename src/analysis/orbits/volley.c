#include "analysis/orbits/volley.h"

#include "analysis/orbits/matrix.h"

/* A leg has come to rest when so many steps leave it within so many times the tolerance of one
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

/* One job: a leg, and some columns of its Jacobian. */
typedef struct {
    SalLeg *leg;
    size_t first;
    SalLegPast past;
    double from, duration; /* as expected at the start */
    double reach, rest_time;
    unsigned n_steps, n_instants, n_rests;
    size_t next_node;
    uint32_t itinerary;
    SalLegFate fate;
} Flight;

typedef struct {
    SalSetting *setting;
    const SalGun *gun;
    SalLeg *const *legs;
    size_t n_legs;
    bool samples_past;
    size_t next_leg, next_column;
    Flight *flights;
    double tolerance;
    double *places; /* for each lane, where it may have come to rest */
    double *parameters, *start, *sample, *rate, *series;
} Volley;

static Flight *flight_of(Volley *volley, const SalLane *lane)
{
    return &volley->flights[sal_lane_index(lane)];
}

static size_t tangent_offset(const Volley *volley, size_t k)
{
    return volley->setting->n * (k + 1) + volley->gun->n_integrals;
}

static size_t n_columns(const Volley *volley, const Flight *flight)
{
    return MIN(volley->gun->n_columns, flight->leg->size - flight->first);
}

double sal_volley_aim(const SalSetting *setting, const SalLeg *leg, double *parameters)
{
    const size_t n = setting->n;
    const bool has_plane = leg->end == SAL_LEG_PLANE;
    double *plane = parameters + setting->model->n_parameters;
    memcpy(parameters, setting->parameters, setting->model->n_parameters * sizeof(double));
    for (size_t i = 0; i < n; i++) {
        const double unit = sal_setting_unit(setting, i, leg->anchor[i]);
        plane[i] = has_plane ? leg->rate[i] / unit / unit : 0;
        plane[n + i] = leg->anchor[i];
    }
    plane[2 * n] = !has_plane;

    if (leg->end == SAL_LEG_TIME)
        return setting->epoch + leg->to * setting->period;
    const double span =
        sal_graph_evaluate(setting->model->graph, setting->model->span, parameters, NULL, 0);
    const double unknown = 1e6 * fmax(span, 1);
    return setting->epoch + (leg->duration > 0 ? leg->duration * (has_plane ? 8 : 100) : unknown);
}

static void prepare_leg(const Volley *volley, SalLeg *leg)
{
    if (!volley->samples_past)
        leg->fate = SAL_LEG_ARRIVED;
    if (volley->gun->n_columns > 0)
        sal_leg_make_room_for_derivatives(leg);
    if (volley->gun->n_integrals == 0)
        return;
    leg->slides = false;
    if (leg->firings != NULL)
        g_array_set_size(leg->firings, 0);
    for (size_t i = 0; i < volley->setting->n; i++)
        leg->extent[i] = (SalRange){leg->start[i], leg->start[i]};
}

/* Notes the whole state at the time of the next node of the finish. */
static void keep_node(Volley *volley, Flight *flight, const double *state)
{
    const SalSetting *setting = volley->setting;
    SalLeg *leg = flight->leg;
    for (size_t row = 0; row < setting->lagged->len; row++) {
        const size_t variable = g_array_index(setting->lagged, size_t, row);
        const size_t entry = setting->n + row * leg->mesh->n_nodes + flight->next_node;
        if (flight->first == 0)
            leg->finish[entry] = state[variable];
        for (size_t k = 0; k < n_columns(volley, flight); k++)
            leg->jacobian[entry * leg->size + flight->first + k] =
                state[tangent_offset(volley, k) + variable];
    }
    flight->next_node++;
}

/* Samples the nodes up to a time: from the step in `lane`, or for NULL from the start's past. */
static void sample_nodes(Volley *volley, Flight *flight, SalLane *lane, double until)
{
    const SalMesh *mesh = flight->leg->mesh;
    while (flight->next_node < mesh->n_nodes) {
        const double t = flight->from + flight->duration + mesh->nodes[flight->next_node];
        if (t >= until)
            return;
        if (lane != NULL)
            sal_lane_interpolate(lane, t, volley->sample);
        else
            for (size_t entry = 0; entry < sal_system_size(volley->gun->system); entry++)
                volley->sample[entry] = flight->past.past.value(&flight->past, entry, t);
        keep_node(volley, flight, volley->sample);
    }
}

static bool next_job(void *data, size_t lane, SalJob *job)
{
    Volley *volley = data;
    const SalSetting *setting = volley->setting;
    if (volley->next_leg == volley->n_legs || sal_setting_must_stop(setting))
        return false;

    SalLeg *leg = volley->legs[volley->next_leg];
    Flight *flight = &volley->flights[lane];
    *flight = (Flight){.leg = leg,
                       .first = volley->next_column,
                       .past = flight->past,
                       .from = sal_leg_start_time(setting, leg),
                       .duration = leg->duration,
                       .fate = SAL_LEG_ASTRAY};
    if (flight->first == 0)
        prepare_leg(volley, leg);
    volley->next_column += volley->gun->n_columns;
    if (volley->next_column == 0 || volley->next_column >= leg->size) {
        volley->next_column = 0;
        volley->next_leg++;
    }

    memset(volley->start, 0, sal_system_size(volley->gun->system) * sizeof(double));
    memcpy(volley->start, leg->start, setting->n * sizeof(double));
    for (size_t k = 0; k < volley->gun->n_columns && flight->first + k < setting->n; k++)
        volley->start[tangent_offset(volley, k) + flight->first + k] = 1;

    job->parameters = volley->parameters;
    job->start = volley->start;
    job->from = flight->from;
    job->to = sal_volley_aim(setting, leg, volley->parameters);
    job->after_impulses = true;
    job->max_steps = setting->patience * (leg->end == SAL_LEG_TIME      ? 10
                                          : leg->end == SAL_LEG_IMPULSE ? leg->count
                                                                        : 1);
    if (leg->allowance > 0)
        job->max_steps = leg->allowance;
    job->past =
        sal_leg_past_prepare(&flight->past, setting, leg, flight->first, tangent_offset(volley, 0),
                             sal_system_size(volley->gun->system));
    if (volley->samples_past)
        sample_nodes(volley, flight, NULL, flight->from);
    return true;
}

static void widen(SalRange *range, double value)
{
    range->lo = MIN(range->lo, value);
    range->hi = MAX(range->hi, value);
}

static void measure_step(Volley *volley, SalLeg *leg, SalLane *lane, double from, double to)
{
    const size_t n = volley->setting->n;
    leg->slides = leg->slides || sal_lane_is_sliding(lane);
    for (size_t k = 0; k <= EXTENT_SAMPLES; k++) {
        sal_lane_interpolate(lane, from + (to - from) * k / EXTENT_SAMPLES, volley->sample);
        memcpy(volley->series + k * n, volley->sample, n * sizeof(double));
    }
    for (size_t i = 0; i < n; i++) {
        const double *x = volley->series + i;
        widen(&leg->extent[i], x[EXTENT_SAMPLES * n]);
        for (size_t k = 1; k < EXTENT_SAMPLES; k++) {
            const double slope = (x[(k + 1) * n] - x[(k - 1) * n]) / 2;
            const double bend = x[(k + 1) * n] - 2 * x[k * n] + x[(k - 1) * n];
            const double reach = k == 1 || k == EXTENT_SAMPLES - 1 ? 1 : 0.55;
            if (!(fabs(slope) < reach * fabs(bend)))
                continue;
            const double place = (k - slope / bend) / EXTENT_SAMPLES;
            sal_lane_interpolate(lane, from + (to - from) * place, volley->sample);
            widen(&leg->extent[i], volley->sample[i]);
        }
    }
}

/* A population that grows from next to nothing is not at rest, however little it moves. */
static bool is_at_rest(const Volley *volley, Flight *flight, SalLane *lane, double t)
{
    const SalSetting *setting = volley->setting;
    const double *state = sal_lane_state(lane);
    double *place = volley->places + sal_lane_index(lane) * setting->n;
    bool stays =
        flight->n_steps > 1 && sal_setting_distance(setting, state, place) <=
                                   AT_REST * volley->tolerance * fmin(1, 100 * flight->reach);
    for (size_t i = 0; i < setting->n && stays; i++)
        stays = !(setting->is_population[i] && fabs(state[i]) > 1.01 * fabs(place[i]));
    if (!stays) {
        memcpy(place, state, setting->n * sizeof *state);
        flight->n_rests = 0;
        flight->rest_time = t;
    }
    return ++flight->n_rests > REST_STEPS && t - flight->rest_time >= 2 * setting->delay &&
           t - flight->rest_time >= 0.1 * (t - flight->from);
}

static SalVerdict on_step(void *data, SalLane *lane, double from, double to)
{
    Volley *volley = data;
    Flight *flight = flight_of(volley, lane);
    SalLeg *leg = flight->leg;
    if (volley->samples_past)
        sample_nodes(volley, flight, lane, to);
    if (volley->gun->n_integrals > 0)
        measure_step(volley, leg, lane, from, to);
    if (leg->end == SAL_LEG_TIME)
        return SAL_CONTINUE;

    const double distance = sal_setting_distance(volley->setting, sal_lane_state(lane), leg->start);
    flight->reach = MAX(flight->reach, distance);
    if (++flight->n_steps >= leg->count && leg->end == SAL_LEG_STEPS) {
        flight->fate = SAL_LEG_ARRIVED;
        return SAL_STOP;
    }
    return is_at_rest(volley, flight, lane, to) ||
                   distance > (leg->end == SAL_LEG_IMPULSE ? RUN_AWAY : CYCLE_RUN_AWAY)
               ? SAL_STOP
               : SAL_CONTINUE;
}

static void on_impulse(void *data, SalLane *lane, size_t rule, const double *before,
                       const double *after)
{
    Volley *volley = data;
    Flight *flight = flight_of(volley, lane);
    if (volley->setting->model->rules[rule].kind == SAL_RULE_WHEN)
        flight->itinerary = flight->itinerary * 16777619 + (uint32_t)rule + 1;
    if (volley->gun->n_integrals == 0)
        return;
    sal_leg_add_firing(volley->setting, flight->leg,
                       (SalFiring){rule, sal_lane_time(lane), before, after});
    for (size_t i = 0; i < volley->setting->n; i++)
        widen(&flight->leg->extent[i], after[i]);
}

static SalVerdict on_jumped(void *data, SalLane *lane)
{
    Flight *flight = flight_of(data, lane);
    if (((Volley *)data)->setting->is_timed)
        return SAL_CONTINUE;
    if (flight->leg->end != SAL_LEG_IMPULSE) {
        flight->fate = SAL_LEG_INTERRUPTED;
        return SAL_STOP;
    }
    if (++flight->n_instants < flight->leg->count)
        return SAL_CONTINUE;
    flight->fate = SAL_LEG_ARRIVED;
    return SAL_STOP;
}

static SalVerdict on_watch(void *data, SalLane *lane, size_t watch)
{
    Volley *volley = data;
    Flight *flight = flight_of(volley, lane);
    const SalLeg *leg = flight->leg;
    if (watch > 0) {
        flight->fate = SAL_LEG_INTERRUPTED;
        return SAL_STOP;
    }
    if (leg->end != SAL_LEG_PLANE || sal_lane_time(lane) - flight->from <= 0.1 * flight->duration)
        return SAL_CONTINUE;

    /* The plane is unbounded, and a winding orbit also crosses it away from the node. */
    const double miss = sal_setting_distance(volley->setting, sal_lane_state(lane), leg->anchor);
    const bool is_early = sal_lane_time(lane) - flight->from < 0.9 * flight->duration;
    if (miss >= (leg->is_seeking ? 0.7 * flight->reach
                 : is_early      ? 0.02 * flight->reach
                                 : fmax(0.7 * flight->reach, 0.05)))
        return SAL_CONTINUE;
    flight->fate = SAL_LEG_ARRIVED;
    return SAL_STOP;
}

static void keep_derivatives(Volley *volley, const Flight *flight, SalLane *lane)
{
    SalLeg *leg = flight->leg;
    const double *state = sal_lane_state(lane);
    const size_t count = n_columns(volley, flight);
    for (size_t k = 0; k < count + volley->gun->has_drift; k++) {
        const double shift = leg->end == SAL_LEG_TIME ? 0 : sal_lane_time_shift(lane, k);
        *(k < count ? &leg->duration_gradient[flight->first + k] : &leg->duration_drift) = shift;
        for (size_t i = 0; i < volley->setting->n; i++) {
            double *entry =
                k < count ? &leg->jacobian[i * leg->size + flight->first + k] : &leg->drift[i];
            *entry = state[tangent_offset(volley, k) + i] + volley->rate[i] * shift;
        }
    }
}

static SalLegFate fate_of(const Flight *flight, SalStatus status)
{
    if (status == SAL_STATUS_STOPPED)
        return flight->fate;
    if (status == SAL_STATUS_DONE)
        return flight->leg->end == SAL_LEG_TIME ? SAL_LEG_ARRIVED : SAL_LEG_ASTRAY;
    return status == SAL_STATUS_TOO_LONG && flight->leg->end != SAL_LEG_TIME ? SAL_LEG_ASTRAY
                                                                             : SAL_LEG_FAILED;
}

static void on_done(void *data, SalLane *lane, const SalOutcome *outcome)
{
    Volley *volley = data;
    Flight *flight = flight_of(volley, lane);
    SalLeg *leg = flight->leg;
    const size_t n = volley->setting->n;
    const double *state = sal_lane_state(lane);
    volley->setting->work += (outcome->n_steps + 2) * sal_system_size(volley->gun->system) *
                             (outcome->was_stiff  ? STIFF_COST
                              : leg->mesh != NULL ? DELAY_COST
                                                  : 1);

    const SalLegFate fate = fate_of(flight, outcome->status);
    if (fate != SAL_LEG_FAILED || outcome->status == SAL_STATUS_BLOW_UP ||
        outcome->status == SAL_STATUS_ZENO)
        volley->setting->n_sound++;
    else if (volley->setting->n_failed++ == 0)
        volley->setting->failure = *outcome;
    if (fate != SAL_LEG_ARRIVED) {
        leg->fate = fate;
        leg->outcome = *outcome;
        return;
    }
    while (volley->samples_past && leg->mesh != NULL && flight->next_node < leg->mesh->n_nodes)
        keep_node(volley, flight, state);
    sal_lane_get_rate(lane, volley->rate);
    keep_derivatives(volley, flight, lane);
    if (flight->first > 0 || leg->fate != SAL_LEG_ARRIVED)
        return;

    leg->outcome = *outcome;
    leg->reach = flight->reach;
    leg->itinerary = flight->itinerary;
    memcpy(leg->finish, state, n * sizeof(double));
    memcpy(leg->integrals, state + n, volley->gun->n_integrals * sizeof(double));

    /* The other jobs of this leg must see the plane and the duration that the first one saw. */
    if (volley->samples_past && leg->end != SAL_LEG_TIME)
        return;
    leg->duration = outcome->time - flight->from;
    memcpy(leg->rate, volley->rate, n * sizeof(double));
}

/* When the finish comes later, the whole past at the finish moves on with it. */
static void shift_past(const SalSetting *setting, SalLeg *leg)
{
    const size_t n_nodes = leg->mesh->n_nodes;
    for (size_t entry = setting->n; entry < leg->size; entry++) {
        const size_t node = (entry - setting->n) % n_nodes;
        const double slope = sal_mesh_slope(leg->mesh, leg->finish + entry - node, node);
        for (size_t k = 0; k < leg->size; k++)
            leg->jacobian[entry * leg->size + k] += slope * leg->duration_gradient[k];
    }
}

static void conclude(const Volley *volley, SalLeg *leg)
{
    const bool has_jacobian = volley->gun->n_columns > 0;
    if (leg->fate != SAL_LEG_ARRIVED)
        return;
    if (has_jacobian && leg->mesh != NULL && leg->end != SAL_LEG_TIME)
        shift_past(volley->setting, leg);
    if (has_jacobian && !sal_all_finite(leg->jacobian, leg->size * leg->size))
        leg->fate = SAL_LEG_ASTRAY;
}

void sal_volley_fire(SalSetting *setting, const SalGun *gun, SalSolver *solver, double tolerance,
                     SalLeg *const *legs, size_t n_legs, bool samples_past)
{
    const size_t n = setting->n, size = sal_system_size(gun->system);
    const size_t n_lanes = sal_solver_n_lanes(solver);
    g_autofree Flight *flights = g_new0(Flight, n_lanes);
    g_autofree double *parameters =
        g_new(double, setting->model->n_parameters + sal_volley_n_plane_parameters(n));
    g_autofree double *memory = g_new(double, 2 * size + (EXTENT_SAMPLES + 2) * n);
    g_autofree double *places = g_new(double, n_lanes *n);
    Volley volley = {.setting = setting,
                     .gun = gun,
                     .legs = legs,
                     .n_legs = n_legs,
                     .samples_past = samples_past,
                     .flights = flights,
                     .tolerance = tolerance,
                     .places = places,
                     .parameters = parameters,
                     .start = memory,
                     .sample = memory + size,
                     .rate = memory + 2 * size,
                     .series = memory + 2 * size + n};
    const bool looks_at_steps = !setting->is_timed || samples_past || gun->n_integrals > 0;
    const SalClient client = {.next = next_job,
                              .step = looks_at_steps ? on_step : NULL,
                              .impulse = on_impulse,
                              .jumped = on_jumped,
                              .watch = on_watch,
                              .done = on_done};
    sal_solver_run(solver, &client, &volley, setting->cancellable);

    for (size_t k = 0; k < n_legs; k++) {
        if (k >= volley.next_leg)
            legs[k]->fate = SAL_LEG_ASTRAY;
        conclude(&volley, legs[k]);
    }
    for (size_t lane = 0; lane < n_lanes; lane++)
        sal_leg_past_clear(&flights[lane].past);
}
