/* Zeros of the successor function f. Its sampler encloses the ends of the domain and the jumps. A
 * stretch between two samples is then cut further while f changes sign across it, or while Newton's
 * step from either end points into it, as it does at a close pair of zeros and beside a gap. A
 * change of sign counts as a zero only where the slopes at both ends account for it, which at a
 * jump or a pole they never do. */
#include "analysis/orbits/search.h"
#include "analysis/plane/successor-private.h"

#define SAMPLES 240
#define MAX_SAMPLES 3000
#define MAX_CUTS 20000

/* A quick search fills the widest lanes twice, and then at most once more at ends and jumps. */
#define QUICK_SAMPLES 64
#define QUICK_BREAKS 4
#define QUICK_CUTS_AT_BREAK 8
#define QUICK_CUTS 60
#define QUICK_STEPS 600

/* What one return costs, roughly, in the units of SalShootingWorkspace.work. */
#define WORK_OF_RETURN 100

typedef struct {
    SalSuccessorPoint a, b;
} Stretch;

typedef struct {
    const SalSearch *search;
    SalSuccessor *successor;
    size_t section;
    unsigned iterate;
    double width;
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
    SalShootingWorkspace *workspace = scan->search->solution_set->workspace;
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
        segment = sal_search_sequel(workspace->problem, segment);
        sal_shooting_append(shooting, segment);
    }
    g_ptr_array_add(scan->guesses, g_steal_pointer(&shooting));
}

static bool is_zero(const Scan *scan, const SalSuccessorPoint *point)
{
    return fabs(f_of(point)) <= 30 * sal_search_tolerance(scan->search) * scan->width;
}

static bool is_flat_zero(const Scan *scan, const SalSuccessorPoint *point)
{
    return is_zero(scan, point) &&
           fabs(point->slope - 1) < fmin(1e3 * sal_search_tolerance(scan->search), 1e-2);
}

static bool is_close_to(double slope, double secant)
{
    return slope / secant > 0.6 && slope / secant < 1.6;
}

/* Adds the stretch's zero if that is plain to see. Returns whether it must be cut instead. */
static bool judge(const Scan *scan, const SalSuccessorPoint *a, const SalSuccessorPoint *b)
{
    const double fa = f_of(a), fb = f_of(b), length = b->s - a->s, secant = (fb - fa) / length;
    if (is_flat_zero(scan, a) && is_flat_zero(scan, b)) {
        scan->search->solution_set->has_continuum |= length > 1e-4 * scan->width;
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

    const bool a_points_in = from_a > 0 && from_a<2.5, b_points_in = from_b> 0 && from_b < 2.5;
    if (length > 4e-16 * fmax(fabs(b->s), 1e-3 * scan->width))
        return a_points_in || b_points_in || (changes_sign && !scan->search->quick);
    if (changes_sign && from_a > 0 && from_b > 0 && MIN(from_a, from_b) < 1e3)
        add_guess(scan, from_a < from_b ? a->s : b->s, a);
    return false;
}

static void consider(const Scan *scan, const SalSuccessorPoint *a, const SalSuccessorPoint *b,
                     GArray *stretches)
{
    if (judge(scan, a, b))
        g_array_append_val(stretches, ((Stretch){*a, *b}));
}

/* Cuts each stretch in two, all at once. Returns those halves that need more. */
static GArray *cut(const Scan *scan, const GArray *stretches)
{
    SalShootingWorkspace *workspace = scan->search->solution_set->workspace;
    const Stretch *wholes = (const Stretch *)stretches->data;
    g_autofree SalSuccessorPoint *middles = g_new0(SalSuccessorPoint, stretches->len);
    for (guint k = 0; k < stretches->len; k++)
        middles[k].s = (wholes[k].a.s + wholes[k].b.s) / 2;
    sal_successor_evaluate(scan->successor, scan->section, scan->iterate, middles, stretches->len,
                           workspace->budget.cancellable);
    workspace->budget.work += (uint64_t)WORK_OF_RETURN * scan->iterate * stretches->len;

    GArray *halves = g_array_new(FALSE, FALSE, sizeof(Stretch));
    for (guint k = 0; k < stretches->len; k++) {
        consider(scan, &wholes[k].a, &middles[k], halves);
        consider(scan, &middles[k], &wholes[k].b, halves);
    }
    return halves;
}

static void search_samples(const Scan *scan, const SalSuccessorPoint *points, size_t n_points)
{
    SalSolutionSet *solution_set = scan->search->solution_set;
    g_autoptr(GArray) stretches = g_array_new(FALSE, FALSE, sizeof(Stretch));
    for (size_t k = 0; k < n_points; k++) {
        const SalSuccessorPoint *point = &points[k];
        if (k + 1 < n_points)
            consider(scan, point, point + 1, stretches);

        /* A boundary solution ends the range, with no change of sign about it. */
        const bool ends = k == 0 || k + 1 == n_points || point->s == 0;
        if (ends && is_zero(scan, point))
            add_guess(scan, point->s, point);
    }

    size_t n_cuts = 0;
    while (stretches->len > 0 && !sal_solution_set_must_stop(solution_set)) {
        n_cuts += stretches->len;
        if (n_cuts > (scan->search->quick ? QUICK_CUTS : MAX_CUTS)) {
            solution_set->is_unresolved = true;
            break;
        }
        GArray *halves = cut(scan, stretches);
        g_array_unref(stretches);
        stretches = halves;
    }
    sal_solution_set_try_near(solution_set, scan->guesses);
}

static int compare_samples(const void *first, const void *second)
{
    const double a = ((const SalSuccessorPoint *)first)->s,
                 b = ((const SalSuccessorPoint *)second)->s;
    return (a > b) - (a < b);
}

static bool is_broken(const SalSuccessorPoint *a, const SalSuccessorPoint *b)
{
    return (a->reach == SAL_REACH_RETURNS) != (b->reach == SAL_REACH_RETURNS) ||
           fabs(a->time - b->time) > 0.2 * (a->time + b->time);
}

/* Enclosing each end and jump would take most of the time. Here only Newton's step draws the search
 * closer to one. */
static void search_quickly(const Scan *scan, SalRange range)
{
    GCancellable *cancellable = scan->search->solution_set->workspace->budget.cancellable;
    SalSuccessorPoint points[QUICK_SAMPLES + QUICK_BREAKS * QUICK_CUTS_AT_BREAK];
    const double spacing = scan->width / (QUICK_SAMPLES - 1);
    for (size_t k = 0; k < QUICK_SAMPLES; k++)
        points[k].s = range.lo + k * spacing;
    sal_successor_evaluate_within(scan->successor, scan->section, 1, points, QUICK_SAMPLES,
                                  QUICK_STEPS, cancellable);

    size_t count = QUICK_SAMPLES;
    for (size_t k = 0; k + 1 < QUICK_SAMPLES && count < G_N_ELEMENTS(points); k++)
        for (int j = 1; j <= QUICK_CUTS_AT_BREAK && is_broken(&points[k], &points[k + 1]); j++)
            points[count++].s = points[k].s + j * spacing / (QUICK_CUTS_AT_BREAK + 1);
    sal_successor_evaluate_within(scan->successor, scan->section, 1, points + QUICK_SAMPLES,
                                  count - QUICK_SAMPLES, QUICK_STEPS, cancellable);
    qsort(points, count, sizeof *points, compare_samples);
    search_samples(scan, points, count);
}

static void search_fully(const Scan *scan, SalRange range)
{
    SalShootingWorkspace *workspace = scan->search->solution_set->workspace;
    g_autoptr(SalSuccessorCurve) curve = sal_successor_sample(
        scan->successor, scan->section, scan->iterate, range,
        MIN(SAMPLES * scan->iterate, MAX_SAMPLES), workspace->budget.cancellable);
    workspace->budget.work += (uint64_t)WORK_OF_RETURN * scan->iterate * curve->n_points;
    search_samples(scan, curve->points, curve->n_points);
}

/* A curved section goes on beyond the region, where populations are negative and orbits are slow to
 * blow up. */
static SalRange range_inside(const SalShootingProblem *problem, SalSuccessor *successor,
                             size_t section)
{
    const SalSectionInfo info = sal_successor_get_section(successor, section);
    const double spacing = (info.range.hi - info.range.lo) / SAMPLES;
    SalRange range = {INFINITY, -INFINITY};
    if (info.is_straight)
        return info.range;
    for (int k = 0; k <= SAMPLES; k++) {
        const double s = info.range.lo + k * spacing;
        SalPlanePoint point;
        if (sal_successor_locate(successor, section, s, &point, NULL) &&
            sal_problem_holds(problem, (double[]){point.x, point.y}, 0))
            range = (SalRange){fmin(range.lo, s - spacing), s + spacing};
    }
    return (SalRange){fmax(range.lo, info.range.lo), fmin(range.hi, info.range.hi)};
}

bool sal_search_zeros(const SalSearch *search, SalSuccessor *successor)
{
    SalShootingWorkspace *workspace = search->solution_set->workspace;
    const size_t n_sections = sal_successor_set_values(successor, workspace->problem->parameters,
                                                       workspace->problem->region);
    g_autoptr(GPtrArray) guesses = sal_shootings_new();
    for (unsigned iterate = 1; iterate <= search->max_order; iterate++) {
        for (size_t k = 0; k < n_sections && !sal_solution_set_must_stop(search->solution_set);
             k++) {
            const SalRange range = range_inside(workspace->problem, successor, k);
            if (!(range.lo < range.hi))
                continue;
            const Scan scan = {search, successor, k, iterate, range.hi - range.lo, guesses};
            if (search->quick)
                search_quickly(&scan, range);
            else
                search_fully(&scan, range);
        }
    }
    return n_sections > 0;
}
