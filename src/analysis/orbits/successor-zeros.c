/* Zeros of the successor function f. Its sampler encloses the ends of the domain and the jumps. An
 * interval between two samples is then cut further while f changes sign across it, or while
 * Newton's step from either end points into it, as it does at a close pair of zeros and beside a
 * gap. A change of sign counts as a zero only where the slopes at both ends account for it, which
 * at a jump or a pole they never do.
 *
 * Blind spots: a zero with a slope beyond about 1e16 looks like a jump, and a pair of zeros is
 * missed if f turns twice between two samples. */
#include "analysis/orbits/search.h"
#include "analysis/plane/grid.h"

/* Samples for each iterate, up to a limit. */
#define SAMPLES 240
#define MAX_SAMPLES 3000
#define MAX_CUTS 20000

/* A quick search fills the widest lanes twice, and then at most once more at ends and jumps. */
#define QUICK_SAMPLES 64
#define QUICK_BREAKS 4
#define QUICK_CUTS_AT_BREAK 8
#define QUICK_CUTS 60
#define QUICK_STEPS 600

/* Two returns whose times differ by this share of their sum have a jump between them. */
#define TIME_JUMP 0.2

/* The work of the flow up to one impulse, and of watching each rule meanwhile. */
#define WORK_OF_FLOW 48
#define WORK_OF_RULE 2

/* f is 0 within so many tolerances, and its slope is within so many, or the limit. Where both hold
 * over this share of the unit of s, there is a family of orbits. */
#define ZERO_IN_TOLERANCES 30
#define FLAT_IN_TOLERANCES 1e3
#define MAX_FLAT 1e-2
#define LEAST_FAMILY 1e-4

/* f is nearly straight where the slopes at both ends are within this factor of the secant's. */
#define STRAIGHT 1.6

/* Newton's step points into an interval if it is at most so many times as long. Towards a double
 * zero it is half of the way, and towards the end of a square root twice. */
#define POINTS_IN 2.5

/* An interval of a few roundings cannot be cut; near s = 0, they are those of this share of the
 * unit. It holds a zero if Newton's step is at most so many times as long. */
#define ROUNDINGS (2 * DBL_EPSILON)
#define NEAR_ZERO 1e-3
#define STEEP_ZERO 1e3

typedef struct {
    SalSuccessorPoint a, b;
} Interval;

typedef struct {
    const SalSearch *search;
    SalSuccessor *successor;
    size_t section;
    unsigned iterate;
    SalWeight weight; /* of s */
    double tolerance;
    GPtrArray *guesses;
} Scan;

static double f_of(const SalSuccessorPoint *point)
{
    return point->reach == SAL_REACH_RETURNS && point->on_section ? point->next - point->s : NAN;
}

static double newton_step(const SalSuccessorPoint *point)
{
    return f_of(point) / (1 - point->slope);
}

/* With several rules, one return may hold several impulses. Each gets a segment. */
static void add_guess(const Scan *scan, double s, const SalSuccessorPoint *near)
{
    SalShootingWorkspace *workspace = scan->search->workspace;
    SalPlanePoint start;
    if (!sal_successor_locate(scan->successor, scan->section, s, &start, NULL))
        return;
    SalSegment *segment = sal_segment_new(workspace->problem, NULL, SAL_SEGMENT_IMPULSE,
                                          (double[]){start.x, start.y});
    g_autoptr(SalShooting) shooting = sal_shooting_new(SAL_SHOOTING_IMPULSIVE, segment);
    for (uint64_t left = near->n_impulses; left > 1;) {
        sal_segments_integrate(workspace, &segment, 1, SAL_INTEGRATE_PLAIN, false);
        if (segment->status != SAL_SEGMENT_ARRIVED || segment->outcome.n_impulses >= left)
            break;
        if (shooting->n_segments == scan->search->max_order)
            return;
        left -= segment->outcome.n_impulses;
        segment = sal_shooting_extend(workspace->problem, shooting);
    }
    g_ptr_array_add(scan->guesses, g_steal_pointer(&shooting));
}

static bool is_zero(const Scan *scan, const SalSuccessorPoint *point)
{
    return fabs(f_of(point)) <=
           ZERO_IN_TOLERANCES * scan->tolerance * sal_weight_unit(scan->weight, point->s);
}

static bool is_flat_zero(const Scan *scan, const SalSuccessorPoint *point)
{
    return is_zero(scan, point) &&
           fabs(point->slope - 1) < fmin(FLAT_IN_TOLERANCES * scan->tolerance, MAX_FLAT);
}

static bool is_close_to(double slope, double secant)
{
    return slope / secant > 1 / STRAIGHT && slope / secant < STRAIGHT;
}

/* Adds the interval's zero if that is plain to see. Returns whether it must be cut instead. */
static bool needs_cut(const Scan *scan, const SalSuccessorPoint *a, const SalSuccessorPoint *b)
{
    const double fa = f_of(a), fb = f_of(b), length = b->s - a->s, secant = (fb - fa) / length;
    if (is_flat_zero(scan, a) && is_flat_zero(scan, b)) {
        scan->search->solution_set->has_family_with_points |=
            length > LEAST_FAMILY * sal_weight_unit(scan->weight, b->s);
        return false;
    }
    const bool changes_sign = (fa < 0 && fb >= 0) || (fa >= 0 && fb < 0);
    const bool is_straight = a->itinerary == b->itinerary && is_close_to(a->slope - 1, secant) &&
                             is_close_to(b->slope - 1, secant);
    const double from_a = newton_step(a) / length, from_b = -newton_step(b) / length;
    if (is_straight) {
        /* Hermite's cubic for s as a function of f. */
        const double u = fa / (fa - fb);
        const double share = u * u * (3 - 2 * u) + (1 - u) * (1 - u) * from_a - u * u * from_b;
        if (changes_sign)
            add_guess(scan, a->s + share * length, a);
        return false;
    }

    const bool a_points_in = 0 < from_a && from_a <= POINTS_IN;
    const bool b_points_in = 0 < from_b && from_b <= POINTS_IN;
    if (length > ROUNDINGS * fmax(fabs(b->s), NEAR_ZERO * sal_weight_unit(scan->weight, a->s)))
        return a_points_in || b_points_in || (changes_sign && !scan->search->quick);
    if (changes_sign && from_a > 0 && from_b > 0 && MIN(from_a, from_b) < STEEP_ZERO)
        add_guess(scan, from_a < from_b ? a->s : b->s, a);
    return false;
}

static void consider(const Scan *scan, const SalSuccessorPoint *a, const SalSuccessorPoint *b,
                     GArray *intervals)
{
    if (needs_cut(scan, a, b))
        g_array_append_val(intervals, ((Interval){*a, *b}));
}

static void count_work(const Scan *scan, const SalSuccessorPoint *points, size_t n_points)
{
    SalShootingWorkspace *workspace = scan->search->workspace;
    const size_t each = WORK_OF_FLOW + WORK_OF_RULE * workspace->problem->model->n_rules;
    for (size_t k = 0; k < n_points; k++)
        workspace->budget.work += each * (scan->iterate + points[k].n_impulses);
}

/* Cuts each interval in two, all at once. Returns those halves that need more. */
static GArray *cut(const Scan *scan, const GArray *intervals)
{
    SalShootingWorkspace *workspace = scan->search->workspace;
    const Interval *wholes = (const Interval *)intervals->data;
    g_autofree SalSuccessorPoint *middles = g_new0(SalSuccessorPoint, intervals->len);
    for (guint k = 0; k < intervals->len; k++)
        middles[k].s = (wholes[k].a.s + wholes[k].b.s) / 2;
    sal_successor_evaluate(scan->successor, scan->section, scan->iterate, middles, intervals->len,
                           workspace->budget.cancellable);
    count_work(scan, middles, intervals->len);

    GArray *halves = g_array_new(FALSE, FALSE, sizeof(Interval));
    for (guint k = 0; k < intervals->len; k++) {
        consider(scan, &wholes[k].a, &middles[k], halves);
        consider(scan, &middles[k], &wholes[k].b, halves);
    }
    return halves;
}

static void search_samples(const Scan *scan, const SalSuccessorPoint *points, size_t n_points)
{
    SalSolutionSet *solution_set = scan->search->solution_set;
    g_autoptr(GArray) intervals = g_array_new(FALSE, FALSE, sizeof(Interval));
    count_work(scan, points, n_points);
    for (size_t k = 0; k < n_points; k++) {
        const SalSuccessorPoint *point = &points[k];
        if (k + 1 < n_points)
            consider(scan, point, point + 1, intervals);

        /* A boundary solution ends the range, with no change of sign about it. */
        const bool ends = k == 0 || k + 1 == n_points || point->s == 0;
        if (ends && is_zero(scan, point))
            add_guess(scan, point->s, point);
    }

    size_t n_cuts = 0;
    while (intervals->len > 0 && !sal_solution_set_must_stop(solution_set)) {
        n_cuts += intervals->len;
        if (n_cuts > (scan->search->quick ? QUICK_CUTS : MAX_CUTS)) {
            const SalPlanePoint start = g_array_index(intervals, Interval, 0).a.start;
            sal_solution_set_doubt(solution_set, (double[]){start.x, start.y});
            break;
        }
        GArray *halves = cut(scan, intervals);
        g_array_unref(intervals);
        intervals = halves;
    }
    sal_solution_set_try_near(solution_set, scan->guesses, "zeros of the successor function");
}

static bool is_broken(const SalSuccessorPoint *a, const SalSuccessorPoint *b)
{
    return (a->reach == SAL_REACH_RETURNS) != (b->reach == SAL_REACH_RETURNS) ||
           fabs(a->time - b->time) > TIME_JUMP * (a->time + b->time);
}

/* Enclosing each end and jump would take most of the time. Here only Newton's step draws the search
 * closer to one. */
static void search_quickly(const Scan *scan, SalRange range)
{
    GCancellable *cancellable = scan->search->workspace->budget.cancellable;
    g_autoptr(GArray) grid = sal_graded_grid(range, scan->weight, QUICK_SAMPLES);
    const size_t n_first = grid->len, room = n_first + (size_t)QUICK_BREAKS * QUICK_CUTS_AT_BREAK;
    g_autofree SalSuccessorPoint *points = g_new0(SalSuccessorPoint, room);
    for (size_t k = 0; k < n_first; k++)
        points[k].s = g_array_index(grid, double, k);
    sal_successor_evaluate_within(scan->successor, scan->section, 1, points, n_first, QUICK_STEPS,
                                  cancellable);

    size_t count = n_first;
    for (const SalSuccessorPoint *a = points; a + 1 < points + n_first && count < room; a++)
        for (int j = 1; j <= QUICK_CUTS_AT_BREAK && is_broken(a, a + 1); j++)
            points[count++].s = a->s + j * (a[1].s - a->s) / (QUICK_CUTS_AT_BREAK + 1);
    sal_successor_evaluate_within(scan->successor, scan->section, 1, points + n_first,
                                  count - n_first, QUICK_STEPS, cancellable);
    qsort(points, count, sizeof *points, sal_compare_leading_doubles);
    search_samples(scan, points, count);
}

static void search_fully(const Scan *scan, SalRange range)
{
    g_autoptr(SalSuccessorCurve) curve = sal_successor_sample(
        scan->successor, scan->section, scan->iterate, range,
        MIN(SAMPLES * scan->iterate, MAX_SAMPLES), scan->search->workspace->budget.cancellable);
    search_samples(scan, curve->points, curve->n_points);
}

/* A curved section goes on beyond the region, where populations are negative and orbits are slow to
 * blow up. It is scanned up to the first sample outside. */
static SalRange range_inside(const SalRegion *region, SalSuccessor *successor, size_t section)
{
    const SalSectionInfo info = sal_successor_get_section(successor, section);
    if (info.is_straight)
        return info.range;
    g_autoptr(GArray) grid = sal_graded_grid(info.range, info.weight, SAMPLES);
    const double *s = (const double *)grid->data;
    SalRange range = {INFINITY, -INFINITY};
    for (size_t k = 0; k < grid->len; k++) {
        SalPlanePoint point;
        if (sal_successor_locate(successor, section, s[k], &point, NULL) &&
            sal_range_holds(region->bounds[0], point.x) &&
            sal_range_holds(region->bounds[1], point.y))
            range = (SalRange){fmin(range.lo, s[k - (k > 0)]), s[k + (k + 1 < grid->len)]};
    }
    return range;
}

bool sal_search_zeros(const SalSearch *search, SalSuccessor *successor)
{
    const SalShootingProblem *problem = search->workspace->problem;
    const size_t n_sections =
        sal_successor_set_values(successor, problem->parameters, search->region->ranges);
    g_autoptr(GPtrArray) guesses = sal_shootings_new();
    for (unsigned iterate = 1; iterate <= search->max_order; iterate++) {
        for (size_t k = 0; k < n_sections && !sal_solution_set_must_stop(search->solution_set);
             k++) {
            const SalRange range = range_inside(search->region, successor, k);
            const Scan scan = {.search = search,
                               .successor = successor,
                               .section = k,
                               .iterate = iterate,
                               .weight = sal_successor_get_section(successor, k).weight,
                               .tolerance = sal_loosen(problem->tolerance, search->quick),
                               .guesses = guesses};
            if (range.lo < range.hi && search->quick)
                search_quickly(&scan, range);
            else if (range.lo < range.hi)
                search_fully(&scan, range);
        }
    }
    return n_sections > 0;
}
