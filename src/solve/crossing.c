/* The first crossing of any guard within a step, found on the dense output.
 *
 * The signs at a step's ends lose crossings, so each guard is bounded over stretches of the step:
 * an affine one by its Bernstein coefficients, any other by interval arithmetic on the hulls of its
 * inputs. A stretch is halved until the guard is clear of zero or monotone on it.
 * Blind spots: a dip that is shallower than rounding, or shorter than the resolution of time. */
#include "eval/boxes.h"
#include "numerics/roots.h"
#include "solve/lane.h"

/* The narrowest stretch, as a share of the step. */
#define MIN_WIDTH (4 * DBL_EPSILON)

/* The rounding in Bernstein coefficients, as a share of their spread. */
#define HULL_ROUNDING (16 * DBL_EPSILON)

/* Where a guard changes sign within the narrowest stretch, it has a zero there if it is below this
 * share of its value at the start of the step, and otherwise a pole or a jump. */
#define VANISHING_SHARE 1e-6

/* At a zero a guard is not this many times its value at the start of the step. */
#define POLE_RATIO 1e4

/* The most by which polishing may move a crossing, as a share of its fraction of the step. More
 * would mean that the crossing is nearly tangent, where one step of Newton's method is unsafe. */
#define MAX_POLISH 1e-9

/* After this many stretches the step is cut short where it is known to be clear. That keeps the
 * work between two checks for cancellation small, and the job's limit on steps then ends it. */
#define MAX_STRETCHES 2000
#define STEPS_FOR_MAX_STRETCHES 1000

typedef struct {
    SalLane *lane;
    const SalGuard *guard;
    SalGuardState *guard_state;
    SalDense curve; /* of an affine guard: its height along the step */
} Search;

/* The guard less its offset, at a fraction of the step. */
static double value_at(const Search *search, double fraction)
{
    SalLane *lane = search->lane;
    const SalStep *step = &lane->solver->step;
    for (size_t i = 0; i < search->guard->n_inputs; i++) {
        const size_t input = search->guard->inputs[i];
        lane->registers[input] = sal_dense_at(&step->curves[input], fraction);
    }
    *lane->time = step->from + fraction * step->length;
    return sal_lane_run(lane, search->guard->value) - search->guard_state->offset;
}

/* Positive until the guard is crossed. */
static double height_at(double fraction, void *data)
{
    const Search *search = data;
    return search->guard->is_affine ? sal_dense_at(&search->curve, fraction)
                                    : search->guard_state->side * value_at(search, fraction);
}

static void end_step_at(const Search *search, double fraction, int crossed_to)
{
    SalStep *step = &search->lane->solver->step;
    step->fraction = fraction;
    step->trigger = search->guard - search->lane->system->guards;
    step->crossed_to = crossed_to;
}

static void locate(Search *search, double lo, double hi)
{
    const SalFunctionValue first = {lo, height_at(lo, search)}, last = {hi, height_at(hi, search)};
    double root = first.f > 0 ? hi : lo;
    if (first.f > 0 && last.f < 0)
        root = sal_root_between_values(height_at, search, first, last, SAL_TO_ROUNDING);
    root = isnan(root) ? hi : root;
    end_step_at(search, root, -search->guard_state->side);
}

/* The state leaves the guard's zero. That fires no rule, but a switch must take the side. */
static bool depart(Search *search, int side, double noise)
{
    if (search->guard->kind == SAL_GUARD_SWITCH) {
        end_step_at(search, 0, side);
        return false;
    }
    search->guard_state->side = side;
    search->guard_state->offset -= side * noise;
    search->lane->sides_changed = true;
    return true;
}

/* Returns whether it found a crossing between `from` and `to`. */
static bool search_polynomial(Search *search, const SalBernstein *whole, double from, double to)
{
    SalBernstein part;
    sal_bernstein_cut(whole, from, to, &part);

    /* The stretch before this one was clear, whatever rounding makes of their common end. */
    part.b[0] = 0;
    const size_t n_changes = sal_bernstein_count_sign_changes(&part);
    if (n_changes == 0)
        return false;
    if (n_changes == 1 || to - from < MIN_WIDTH) {
        if (part.b[part.degree] >= 0)
            return false;
        locate(search, from, to);
        return true;
    }
    const double middle = (from + to) / 2;
    return search_polynomial(search, whole, from, middle) ||
           search_polynomial(search, whole, middle, to);
}

static SalDense trace_affine(const Search *search)
{
    SalLane *lane = search->lane;
    const SalStep *step = &lane->solver->step;
    const SalRoutine *affine = lane->system->affine;
    const SalGuard *guard = search->guard;
    SalDense curve = {.degree = lane->solver->batch.degree, .start = value_at(search, 0)};
    sal_lane_run(lane, affine);
    curve.terms[0] = sal_lane_output(lane, affine, guard->first_output + 1) * step->length;
    for (size_t i = 0; i < guard->n_inputs; i++) {
        const double slope = sal_lane_output(lane, affine, guard->first_output + 2 + i);
        for (size_t m = 0; m < curve.degree; m++)
            curve.terms[m] += slope * step->curves[guard->inputs[i]].terms[m];
    }
    return curve;
}

static void search_affine(Search *search)
{
    const SalDense curve = trace_affine(search);
    SalBernstein hull;
    sal_bernstein_from_dense(&curve, &hull);
    const SalInterval bounds = sal_bernstein_bounds(&hull, 0, 1);
    const double rounding = HULL_ROUNDING * (bounds.hi - bounds.lo);
    SalGuardState *guard_state = search->guard_state;
    double least_height = rounding;
    if (guard_state->side == 0) {
        least_height += guard_state->noise;
        size_t j = 0;
        while (j <= hull.degree && !(fabs(hull.b[j]) > least_height))
            j++;
        if (j > hull.degree || !depart(search, hull.b[j] > 0 ? 1 : -1, least_height))
            return;
    }

    /* A start that is on the zero is lifted clear of the rounding in the coefficients. */
    search->curve.degree = curve.degree;
    search->curve.start = fmax(guard_state->side * curve.start, least_height);
    for (size_t m = 0; m < curve.degree; m++)
        search->curve.terms[m] = guard_state->side * curve.terms[m];
    const double lift = search->curve.start - guard_state->side * curve.start;
    for (size_t j = 1; j <= hull.degree; j++)
        hull.b[j] = guard_state->side * hull.b[j] + lift;
    hull.b[0] = search->curve.start;
    search_polynomial(search, &hull, 0, search->lane->solver->step.fraction);
}

/* Returns the fraction of the step by which the state has left the zero, or NaN. */
static double find_departure(Search *search)
{
    const double reach = search->lane->solver->step.fraction;
    for (int halvings = DBL_MANT_DIG; halvings >= 0; halvings--) {
        const double fraction = ldexp(reach, -halvings), value = value_at(search, fraction);
        if (fabs(value) > 2 * search->guard_state->noise)
            return depart(search, value > 0 ? 1 : -1, search->guard_state->noise) ? fraction : NAN;
    }
    return NAN;
}

/* Encloses the guard's height, and its slope by the fraction of the step. */
static void enclose(const Search *search, double from, double to, SalInterval *height,
                    SalInterval *slope)
{
    const SalSolver *solver = search->lane->solver;
    const SalSystem *system = solver->system;
    const SalStep *step = &solver->step;
    const SalGuard *guard = search->guard;
    SalInterval *boxes = solver->boxes;
    for (size_t i = 0; i < 2 * guard->n_inputs; i++)
        boxes[guard->inputs[i / 2] + i % 2 * system->first_seed] =
            sal_bernstein_bounds(&solver->hulls[i], from, to);
    boxes[system->program->time] =
        sal_interval(step->from + from * step->length, step->from + to * step->length);
    boxes[system->time_seed] = sal_interval(step->length, step->length);
    for (size_t k = 0; k < system->n_sensitivities; k++)
        boxes[system->first_parameter_seed + k] = sal_interval(0, 0);
    sal_run_boxes(guard->slope, boxes);

    const SalInterval value = boxes[guard->slope->outputs[0]];
    const double lo = value.lo - search->guard_state->offset,
                 hi = value.hi - search->guard_state->offset;
    *height = search->guard_state->side > 0 ? (SalInterval){lo, hi, value.broken}
                                            : (SalInterval){-hi, -lo, value.broken};
    *slope = boxes[guard->slope->outputs[1]];
    slope->broken |= value.broken;
}

static void prepare_hulls(const Search *search)
{
    SalSolver *solver = search->lane->solver;
    sal_boxes_from_points(solver->boxes, search->lane->registers,
                          solver->system->program->n_registers);
    for (size_t i = 0; i < search->guard->n_inputs; i++) {
        const SalDense *curve = &solver->step.curves[search->guard->inputs[i]];
        sal_bernstein_from_dense(curve, &solver->hulls[2 * i]);
        sal_bernstein_from_slope(curve, &solver->hulls[2 * i + 1]);
    }
}

typedef enum {
    CLEAR,
    CROSSED,
    UNSURE,
} Finding;

static Finding examine(Search *search, double from, double to, bool is_narrowest)
{
    SalInterval height, slope;
    enclose(search, from, to, &height, &slope);
    if (!(height.lo < 0))
        return CLEAR;
    const bool is_monotone = !slope.broken && (slope.lo >= 0 || slope.hi <= 0);
    if (is_monotone || is_narrowest) {
        const double last = height_at(to, search);
        if (!(last < 0))
            return CLEAR;
        const double ends = fabs(last) + fabs(height_at(from, search));
        if (height.broken && !(ends < VANISHING_SHARE * fabs(height_at(0, search))))
            end_step_at(search, to, 0);
        else
            locate(search, from, to);

        /* Rounding can put a pole between two stretches, and then neither is broken. */
        if (fabs(height_at(search->lane->solver->step.fraction, search)) >=
            fmax(-last, POLE_RATIO * fabs(height_at(0, search))))
            end_step_at(search, to, 0);
        return CROSSED;
    }
    const double reach = fmax(-slope.lo, slope.hi) * (to - from) / 2;
    return !slope.broken && height_at((from + to) / 2, search) >= reach ? CLEAR : UNSURE;
}

static void search_curved(Search *search)
{
    SalStep *step = &search->lane->solver->step;
    double from = search->guard_state->side == 0 ? find_departure(search) : 0;
    if (isnan(from))
        return;
    prepare_hulls(search);
    const double narrowest = MIN_WIDTH * fmax(1, fabs(step->from) / step->length);
    double width = 1;
    for (int i = 0; from < step->fraction; i++) {
        if (i == MAX_STRETCHES) {
            step->fraction = from;
            step->trigger = SAL_NONE;
            *sal_lane_row(search->lane, SAL_ROW_STEPS) += STEPS_FOR_MAX_STRETCHES;
            return;
        }
        const double to = fmin(step->fraction, from + width);
        const Finding finding = examine(search, from, to, to - from <= narrowest);
        if (finding == CROSSED)
            return;
        width = (to - from) * (finding == CLEAR ? 2 : 0.5);
        if (finding == CLEAR)
            from = to;
    }
}

/* Delayed values have no polynomial of their own on this step, so one is fitted. */
static void fit_delayed_values(SalLane *lane, const SalGuard *guard)
{
    SalStep *step = &lane->solver->step;
    for (size_t i = 0; i < guard->n_inputs; i++) {
        if (guard->inputs[i] < lane->system->size)
            continue;
        const size_t degree = lane->solver->batch.degree;
        double values[SAL_DENSE_MAX_DEGREE + 1];
        for (size_t j = 0; j <= degree; j++)
            values[j] = sal_memory_read(&lane->memory, guard->inputs[i] - lane->system->size,
                                        step->from + sal_dense_node(degree, j) * step->length,
                                        step->from, step->from + step->length);
        step->curves[guard->inputs[i]] = sal_dense_fit(degree, values);
    }
}

void sal_polish_crossing(SalLane *lane)
{
    SalStep *step = &lane->solver->step;
    const SalGuard *guard = &lane->system->guards[step->trigger];
    if (guard->kind > SAL_GUARD_WATCH || !guard->is_affine || step->crossed_to == 0)
        return;
    sal_lane_curves(lane);
    const SalDense curve = trace_affine(&(Search){lane, guard, &(SalGuardState){0}});
    const double change =
        sal_dense_at(&curve, step->fraction) / sal_dense_slope(&curve, step->fraction);
    if (fabs(change) < MAX_POLISH * step->fraction && step->fraction - change < 1)
        step->fraction -= change;
    sal_lane_move_to(lane, step->fraction);
}

void sal_find_first_crossing(SalLane *lane)
{
    SalStep *step = &lane->solver->step;
    sal_lane_curves(lane);
    step->fraction = 1;
    step->trigger = SAL_NONE;
    Search search = {.lane = lane};

    /* A rule's guard learns its side from the step, so the switches, which may void it, go first.
     */
    for (size_t g = lane->system->n_guards; g-- > 0 && step->fraction > 0;) {
        search.guard = &lane->system->guards[g];
        search.guard_state = &lane->guard_states[g];
        if (search.guard_state->is_off)
            continue;
        if (search.guard->reads_past)
            fit_delayed_values(lane, search.guard);
        if (search.guard->is_affine)
            search_affine(&search);
        else
            search_curved(&search);
    }
}
