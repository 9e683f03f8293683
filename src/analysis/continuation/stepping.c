/* The steps along a branch. A step is taken back unless the new point continues the old one: in
 * place, heading, period and the rules that fire. So a branch never hops to a neighbour or across a
 * jump, and where it ends the steps close in on the end. */
#include "analysis/continuation/branch.h"
#include "analysis/continuation/locate.h"
#include "numerics/matrix.h"

#define FIRST_STEP 4e-3
#define MAX_STEP 0.03
#define MIN_STEP 4e-9
#define MAX_POINTS 3000

/* The angle, in radians, by which a step should turn and may turn. */
#define AIMED_TURN 0.09
#define MAX_TURN 0.3

/* A step shorter than this may go round a corner, or over several bifurcations. */
#define CORNER_STEP 2e-5

/* Newton's last step at an ordinary point. What is left after it is about its square. */
#define ORDINARY_GOAL 1e-5

/* In widths of the region: a state that is out of sight, and a cycle that has shrunk to a point. */
#define FAR 30
#define FAR_FROM_GUESS 1000
#define SPECK 3e-3

#define GOES_ON SAL_END_TOO_LONG

typedef struct {
    SalContinuation *context;
    SalOpenBranch *open_branch;
    double step;
    double taken, turn;   /* of the last step */
    unsigned n_cautious;  /* steps yet to be taken before they grow again */
    unsigned n_failures;  /* in a row */
    bool fires_otherwise; /* the last failure found a solution, but with other impulses */
    bool is_near_tangency;
    SalRange periods; /* that it has passed */
} Stepping;

static double size_of(const SalShootingProblem *problem, const SalOrbit *orbit)
{
    double size = 0;
    for (size_t i = 0; i < problem->n; i++)
        size = fmax(size, (orbit->extent[i].hi - orbit->extent[i].lo) /
                              sal_problem_unit(problem, i, orbit->point[i]));
    return size;
}

static bool fires_alike(const SalShooting *a, const SalShooting *b)
{
    for (size_t k = 0; k < a->n_segments; k++)
        if (a->segments[k]->itinerary != b->segments[k]->itinerary)
            return false;
    return true;
}

/* An orbit that meets M one lap earlier may land in the same place, but its period jumps. */
static bool period_is_continuous(SalContinuationStep step, double length, double *scratch)
{
    const double period = step.a->orbit->period, change = step.b->orbit->period - period;
    if (step.a->shooting->kind == SAL_SHOOTING_EQUILIBRIUM)
        return true;
    if (fabs(change) > 0.5 * period)
        return false;
    if (step.a->shooting->kind == SAL_SHOOTING_TIMED)
        return true;
    const double first = length * step.a->period_rate /
                         sal_continuation_point_heading(step.coordinates, step.a, scratch);
    const double last = length * step.b->period_rate /
                        sal_continuation_point_heading(step.coordinates, step.b, scratch);
    return fabs(change - (first + last) / 2) <=
           fabs(first - last) / 2 + 0.1 * fabs(first) + 1e-4 * period;
}

static bool continues(Stepping *stepping, SalContinuationStep step)
{
    const size_t width = stepping->context->workspace->problem->n + 1;
    g_autofree double *memory = g_new(double, 3 * width);
    double *before = memory, *after = memory + width, *chord = memory + 2 * width;
    sal_continuation_point_heading(step.coordinates, step.a, before);
    sal_continuation_point_heading(step.coordinates, step.b, after);
    const double length = sal_continuation_point_chord(step.coordinates, step.a, step.b, chord);
    const double cosine = fmin(sal_dot(before, after, width), sal_dot(before, chord, width));
    const double turn = acos(CLAMP(cosine, -1, 1));

    stepping->fires_otherwise = !fires_alike(step.a->shooting, step.b->shooting);
    if (stepping->fires_otherwise || !period_is_continuous(step, length, memory) ||
        !(length < 30 * stepping->step))
        return false;
    if (stepping->step > CORNER_STEP &&
        (!(turn < MAX_TURN) || sal_continuation_step_is_crowded(stepping->context, step)))
        return false;
    stepping->taken = length;
    stepping->turn = turn;
    return true;
}

/* The cubic through the last two points, unless they are too close together or it has failed. */
static const SalContinuationPoint *
helper_of(const Stepping *stepping, const SalScaledCoordinates *coordinates, double *scratch)
{
    const SalContinuationPoint *last = sal_open_branch_recent(stepping->open_branch, 0);
    for (size_t back = 1; back <= 3 && stepping->turn < MAX_TURN && stepping->n_failures < 2;
         back++) {
        const SalContinuationPoint *other = sal_open_branch_recent(stepping->open_branch, back);
        if (other == NULL || !sal_continuation_points_are_alike(other, last) ||
            other->value == last->value || other->bifurcation != SAL_NO_BIFURCATION)
            return NULL;
        if (sal_continuation_point_chord(coordinates, other, last, scratch) > 0.4 * stepping->step)
            return other;
    }
    return NULL;
}

static SalContinuationPoint *try_step(Stepping *stepping, const SalScaledCoordinates *coordinates)
{
    SalContinuation *context = stepping->context;
    const SalContinuationPoint *last = sal_open_branch_recent(stepping->open_branch, 0);
    g_autofree double *row = g_new(double, context->workspace->problem->n + 1);
    const SalContinuationPoint *helper = helper_of(stepping, coordinates, row);
    g_autoptr(SalContinuationPoint) next =
        sal_continuation_point_predict(context, coordinates, last, helper, stepping->step);
    SalCorrection correction = {
        coordinates, row,
        fmax(fmin(ORDINARY_GOAL, 1e-3 * stepping->step), sal_continuation_finest(context))};
    correction.is_ordinary = stepping->step > 1e-3;
    if (stepping->is_near_tangency)
        correction.goal = sal_continuation_finest(context);
    sal_continuation_point_heading(coordinates, last, row);

    /* The model may have no value beyond the range. */
    const double bound = CLAMP(next->value, context->range.lo, context->range.hi);
    if (bound != next->value && bound != last->value && isfinite(next->value)) {
        const double share = (bound - last->value) / (next->value - last->value);
        sal_continuation_point_free(next);
        next = sal_continuation_point_predict(context, coordinates, last, helper,
                                              share * stepping->step);
        next->value = bound;
        correction = (SalCorrection){coordinates, NULL, sal_continuation_finest(context), true};
    }

    /* An orbit that no longer comes back need not be waited for. */
    uint64_t n_steps = 0;
    for (size_t k = 0; k < last->shooting->n_segments; k++)
        n_steps = MAX(n_steps, last->shooting->segments[k]->outcome.n_steps);
    context->workspace->budget.step_limit =
        (context->workspace->problem->delay > 0 ? 2000 : 100) + 4 * n_steps;
    stepping->fires_otherwise = false;
    return sal_continuation_point_correct(context, next, correction) &&
                   continues(stepping, (SalContinuationStep){coordinates, last, next})
               ? g_steal_pointer(&next)
               : NULL;
}

static bool is_stop(const SalContinuation *context, double value)
{
    for (guint k = 0; k < context->stops->len; k++)
        if (g_array_index(context->stops, double, k) == value)
            return true;
    return false;
}

/* Takes `point`. */
static SalBranchEnd append(Stepping *stepping, SalContinuationPoint *point)
{
    const SalContinuation *context = stepping->context;
    SalOpenBranch *open_branch = stepping->open_branch;
    const SalContinuationPoint *last = sal_open_branch_recent(open_branch, 0);
    const bool is_marked = point->bifurcation != SAL_NO_BIFURCATION;
    const bool is_repeat = sal_continuation_points_coincide(context, last, point, 1e-4);
    g_ptr_array_add(open_branch->points, point);
    if ((is_marked || is_stop(context, point->value)) && !is_repeat &&
        (!is_marked || point->bifurcation == SAL_BIFURCATION_FOLD) &&
        sal_open_branch_count_visits(context, open_branch, point, is_marked) > 0)
        return SAL_END_CLOSED;
    for (guint k = 0;
         k < context->open_branches->len && !is_marked && is_stop(context, point->value); k++) {
        const SalOpenBranch *other = context->open_branches->pdata[k];
        if (other != open_branch &&
            sal_open_branch_count_visits(context, other, point, false) > 0 &&
            fabs(sal_continuation_point_growth(point, 0)) > 1e-4) {
            open_branch->is_duplicate = true;
            return SAL_END_CLOSED;
        }
    }
    return point->value <= context->range.lo || point->value >= context->range.hi ? SAL_END_RANGE
                                                                                  : GOES_ON;
}

/* Beside a fold that is on a stop but for rounding, there is nothing more to land on. */
static bool stands_for(const SalContinuation *context, const SalContinuationPoint *point,
                       double stop)
{
    return point->bifurcation != SAL_NO_BIFURCATION &&
           fabs(point->value - stop) < 1e-10 * (context->range.hi - context->range.lo);
}

/* Takes `point`, and lands on the stops before it. The parameter is monotonic on the way. */
static SalBranchEnd advance_to(Stepping *stepping, const SalScaledCoordinates *coordinates,
                               SalContinuationPoint *point)
{
    g_autoptr(SalContinuationPoint) goal = point;
    const GArray *stops = stepping->context->stops;
    const bool rises = goal->value > sal_open_branch_recent(stepping->open_branch, 0)->value;
    for (guint k = 0; k < stops->len; k++) {
        const double stop = g_array_index(stops, double, rises ? k : stops->len - 1 - k);
        const SalContinuationPoint *last = sal_open_branch_recent(stepping->open_branch, 0);
        if (!((last->value - stop) * (goal->value - stop) < 0) ||
            stands_for(stepping->context, last, stop) || stands_for(stepping->context, goal, stop))
            continue;
        SalContinuationPoint *landed = sal_continuation_step_land(
            stepping->context, (SalContinuationStep){coordinates, last, goal}, stop);
        const SalBranchEnd end = landed != NULL ? append(stepping, landed) : GOES_ON;
        if (end != GOES_ON)
            return end;
    }
    if (goal->value < stepping->context->range.lo || goal->value > stepping->context->range.hi)
        return SAL_END_RANGE;
    return append(stepping, g_steal_pointer(&goal));
}

/* At a branch point, the populations that pass through 0 are put exactly there. */
static void settle_extinctions(const SalShootingProblem *problem, SalContinuationPoint *point,
                               const SalContinuationPoint *before,
                               const SalContinuationPoint *after)
{
    SalOrbit *orbit = point->orbit;
    const SalSegment *segment = point->shooting->segments[0];
    for (size_t i = 0; i < problem->n; i++) {
        const double from = before->orbit->observed[i], to = after->orbit->observed[i];
        const double size = fmax(fabs(orbit->extent[i].lo), fabs(orbit->extent[i].hi));
        if (!(from * to < 0) || size > 1e-2 * fabs(from - to) + 1e-6 * problem->scales[i])
            continue;
        orbit->point[i] = orbit->observed[i] = orbit->observed[orbit->n_variables + i] = 0;
        orbit->extent[i] = (SalRange){0, 0};
        orbit->absent[i] = true;
        for (size_t j = 0; j < sal_shooting_size(point->shooting); j++)
            if (sal_mesh_variable(segment->mesh, problem, j % segment->size) == i)
                *sal_shooting_entry(point->shooting, j) = 0;
    }
}

/* Takes `next` and the bifurcations on the way to it. */
static SalBranchEnd record(Stepping *stepping, const SalScaledCoordinates *coordinates,
                           GPtrArray *bifurcations, SalContinuationPoint *next)
{
    g_autoptr(SalContinuationPoint) goal = next;
    const SalContinuationPoint *start = sal_open_branch_recent(stepping->open_branch, 0);
    while (bifurcations->len > 0) {
        SalContinuationPoint *point = g_ptr_array_steal_index(bifurcations, 0);
        const bool branches = point->bifurcation == SAL_BIFURCATION_TRANSCRITICAL ||
                              point->bifurcation == SAL_BIFURCATION_PITCHFORK;
        if (branches)
            settle_extinctions(stepping->context->workspace->problem, point, start, goal);
        const bool is_last =
            branches && sal_continuation_point_turns_negative(stepping->context, point, goal);
        const SalBranchEnd end = advance_to(stepping, coordinates, point);
        if (end != GOES_ON || is_last)
            return end != GOES_ON ? end : SAL_END_NEGATIVE;
    }
    return advance_to(stepping, coordinates, g_steal_pointer(&goal));
}

/* Steps shorten as an eigenvalue nears the boundary, lest it cross and come back unseen. */
static void choose_step(Stepping *stepping, const SalContinuationPoint *before,
                        const SalContinuationPoint *now)
{
    double factor = CLAMP(AIMED_TURN / (stepping->turn + 1e-9), 0.5, 2);
    if (stepping->n_cautious > 0) {
        stepping->n_cautious--;
        factor = MIN(factor, 1);
    }
    stepping->step = MIN(stepping->step * factor, MAX_STEP);
    const double was = sal_continuation_point_least_growth(before),
                 is = sal_continuation_point_least_growth(now);
    if (is < was && is > sal_continuation_point_margin(stepping->context, now))
        stepping->step =
            MIN(stepping->step, fmax(1.3 * stepping->taken * is / (was - is), MAX_STEP / 8));
    if (now->shooting->kind == SAL_SHOOTING_CYCLE)
        stepping->step =
            MIN(stepping->step, 0.25 * size_of(stepping->context->workspace->problem, now->orbit));
}

static void close_at_hopf(Stepping *stepping)
{
    const SalContinuation *context = stepping->context;
    const SalContinuationPoint *last = sal_open_branch_recent(stepping->open_branch, 0);
    for (guint k = 0; k < context->open_branches->len; k++) {
        const SalOpenBranch *open_branch = context->open_branches->pdata[k];
        for (guint j = 0; j < open_branch->points->len; j++) {
            SalContinuationPoint *hopf = sal_open_branch_get(open_branch, j);
            if (hopf->bifurcation == SAL_BIFURCATION_HOPF &&
                fabs(hopf->value - last->value) < 0.01 * (context->range.hi - context->range.lo) &&
                sal_problem_distance(context->workspace->problem, hopf->orbit->point,
                                     last->orbit->point) < 5 * SPECK) {
                hopf->is_spent = true;
                g_ptr_array_add(stepping->open_branch->points,
                                sal_continuation_point_copy_as_cycle(context, hopf));
                return;
            }
        }
    }
}

/* Long periods are costly. One that is already long, and would double within a thousandth of the
 * range, is not followed further. */
static SalBranchEnd watch_period(Stepping *stepping, const SalContinuationPoint *before,
                                 const SalContinuationPoint *now)
{
    const double period = now->orbit->period, growth = period - before->orbit->period;
    const double move = fabs(now->value - before->value) /
                        (stepping->context->range.hi - stepping->context->range.lo);
    stepping->periods =
        (SalRange){fmin(stepping->periods.lo, period), fmax(stepping->periods.hi, period)};
    if (period < 1e-3 * stepping->periods.hi && growth < 0)
        return SAL_END_ZERO_PERIOD;
    return period > 20 * stepping->periods.lo && 1e-3 * growth > move * period ? SAL_END_LONG_PERIOD
                                                                               : GOES_ON;
}

static SalBranchEnd look_ahead(Stepping *stepping, const SalContinuationPoint *before,
                               const SalContinuationPoint *now)
{
    const SalShootingProblem *problem = stepping->context->workspace->problem;
    for (size_t i = 0; i < problem->n; i++) {
        const double beyond =
            fabs(now->orbit->observed[i] - problem->region[i].lo) / problem->scales[i];
        if (beyond > (problem->is_guessed[i] ? FAR_FROM_GUESS : FAR) &&
            fabs(now->orbit->observed[i]) > fabs(before->orbit->observed[i]))
            return SAL_END_UNBOUNDED;
    }
    const SalBranchEnd end = watch_period(stepping, before, now);
    if (end != GOES_ON)
        return end;
    const double size = size_of(problem, now->orbit);
    if (now->shooting->kind == SAL_SHOOTING_CYCLE && size < SPECK &&
        size < size_of(problem, before->orbit) &&
        fabs(sal_continuation_point_growth(now, 0)) < 0.01 + (problem->n > 2)) {
        close_at_hopf(stepping);
        return SAL_END_HOPF;
    }

    /* A multiplier runs off to infinity at a tangency, and may yet cross the unit circle. */
    const double room = sal_open_branch_distance_to_tangency(
        stepping->context, stepping->open_branch, stepping->taken);
    if (room < (sal_continuation_point_growth(now, 0) > 0 ? 5e-3 : 1e-5) &&
        sal_open_branch_reach_tangency(stepping->context, stepping->open_branch,
                                       300 * problem->tolerance))
        return SAL_END_GRAZING;
    stepping->step = MIN(stepping->step, 0.4 * room);
    stepping->is_near_tangency = room < 0.1;
    return GOES_ON;
}

static SalBranchEnd name_the_end(Stepping *stepping)
{
    SalContinuation *context = stepping->context;
    SalContinuationPoint *last = sal_open_branch_recent(stepping->open_branch, 0);
    const double near = 1e-6 * (context->range.hi - context->range.lo);
    if (last->value - context->range.lo < near || context->range.hi - last->value < near)
        return SAL_END_RANGE;
    if (sal_open_branch_reach_tangency(context, stepping->open_branch, 1e-5))
        return SAL_END_GRAZING;

    g_autofree SalScaledCoordinates *coordinates = sal_continuation_point_chart(context, last);
    g_autofree double *heading = g_new(double, context->workspace->problem->n + 1);
    if (last->period_rate >
        1e3 * last->orbit->period * sal_continuation_point_heading(coordinates, last, heading))
        return SAL_END_LONG_PERIOD;
    if (sal_continuation_point_touches(context, last)) {
        last->bifurcation = SAL_BIFURCATION_GRAZING;
        return SAL_END_GRAZING;
    }
    const bool is_at_edge = context->workspace->problem->is_piecewise &&
                            (last->shooting->kind != SAL_SHOOTING_CYCLE ||
                             size_of(context->workspace->problem, last->orbit) < SPECK);
    if (context->trouble == SAL_END_STALLED && (stepping->fires_otherwise || is_at_edge))
        return SAL_END_BORDER;
    return context->trouble;
}

static bool is_leaving_range(const SalContinuation *context, const SalContinuationPoint *point)
{
    const double rate = point->tangent[sal_shooting_size(point->shooting)];
    return (point->value <= context->range.lo && rate < 0) ||
           (point->value >= context->range.hi && rate > 0);
}

static SalBranchEnd take_step(Stepping *stepping)
{
    const SalContinuationPoint *last = sal_open_branch_recent(stepping->open_branch, 0);
    g_autofree SalScaledCoordinates *coordinates =
        sal_continuation_point_chart(stepping->context, last);
    g_autoptr(GPtrArray) bifurcations =
        g_ptr_array_new_with_free_func((GDestroyNotify)sal_continuation_point_free);
    g_autoptr(SalContinuationPoint) next = try_step(stepping, coordinates);
    if (next == NULL ||
        !sal_continuation_step_find_bifurcations(
            stepping->context, (SalContinuationStep){coordinates, last, next}, bifurcations)) {
        stepping->step *= stepping->n_cautious > 0 ? 0.3 : 0.5;
        stepping->n_cautious = 3;
        stepping->n_failures++;
        return GOES_ON;
    }
    stepping->n_failures = 0;
    const SalBranchEnd end = record(stepping, coordinates, bifurcations, g_steal_pointer(&next));
    if (end != GOES_ON)
        return end;
    const SalContinuationPoint *now = sal_open_branch_recent(stepping->open_branch, 0);
    choose_step(stepping, last, now);
    const SalBranchEnd ahead = look_ahead(stepping, last, now);
    if (ahead == GOES_ON)
        sal_open_branch_refit(stepping->context, stepping->open_branch);
    return ahead;
}

SalBranchEnd sal_open_branch_extend(SalContinuation *context, SalOpenBranch *open_branch)
{
    const Stepping fresh = {.context = context,
                            .open_branch = open_branch,
                            .step = FIRST_STEP,
                            .turn = INFINITY,
                            .periods = {INFINITY, 0}};
    Stepping stepping = fresh;
    const double shortest = fmax(MIN_STEP, 4 * sal_continuation_finest(context));
    if (is_leaving_range(context, sal_open_branch_recent(open_branch, 0)))
        return SAL_END_RANGE;
    sal_open_branch_refit(context, open_branch);
    while (open_branch->points->len < MAX_POINTS &&
           !sal_budget_is_spent(&context->workspace->budget)) {
        if (stepping.step < shortest && !sal_open_branch_pass_strobe(context, open_branch))
            return name_the_end(&stepping);
        if (stepping.step < shortest)
            stepping = fresh;
        const SalBranchEnd end = take_step(&stepping);
        if (end != GOES_ON)
            return end;
    }
    return g_cancellable_is_cancelled(context->workspace->budget.cancellable) ? SAL_END_CANCELLED
                                                                              : SAL_END_TOO_LONG;
}
