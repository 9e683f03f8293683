/* A multistart search: a Sobol sample of the whole box on the lanes, and then local searches from
 * the best of its local optima. Each is NLopt's COBYLA (Powell), which follows a condition's border
 * and can reach it from outside, and then Nelder–Mead, which only compares values and so is not
 * misled by a cliff. Neither's own answer is used: the result is the best point ever evaluated at
 * which the conditions held.
 *
 * Blind spots: a peak or a feasible region narrower than the gaps in the sample, if no slope leads
 * to it. A condition with == is met only if its sides can be exactly equal, as a count's can. */
#include "analysis/quantities/optimum.h"

#include <float.h>
#include <glib/gi18n.h>
#include <gsl/gsl_qrng.h>
#include <nlopt.h>

#include "model/syntax.h"

#define SAMPLES_PER_AXIS 128 /* times the number of axes again */
#define N_STARTS 24
#define N_FINALISTS 3
#define MAX_RESTARTS 5
#define EVALUATIONS_PER_AXIS 150 /* at most, in one local search */

/* A start is a point of the sample with no better one within so many of the sample's gaps. */
#define START_SPACING 1.5

/* The rest are lengths, as shares of the box's sides. The finalists are followed down to the first
 * step, and the winner to the second. At a smooth optimum, values with eleven digits cannot place
 * it much better. */
#define ROUGH_STEP 1e-4
#define FINE_STEP 1e-9

/* "Just beside" the optimum. There is a cliff if the value changes by this share of its whole range
 * in that distance, which is a hundred times the usual slope. */
#define BESIDE 1e-4
#define CLIFF_HEIGHT 0.01
#define ON_SIDE 1e-6

/* What COBYLA is told where there is no value, in units of the sampled range. */
#define NO_VALUE_PENALTY 10

typedef struct {
    double x[SAL_MAX_OPTIMISED];
    SalReading reading;
    double cost;      /* the quantity, signed so that less is better; infinite if it has no value */
    double violation; /* 0 if the conditions hold, and else how far they are from that */
} Point;

typedef struct {
    const SalOptimumSpec *goal;
    SalQuantitySpec spec; /* the quantity, then each condition's truth and its comparisons' sides */
    SalMeasurer *measurer;
    GCancellable *cancellable;
    SalOptimum *optimum;
    GArray *sample; /* Point */
    size_t sample_size;
    SalRange costs; /* in the sample */

    GArray *comparisons; /* Comparison */
    double *slots;
    SalReading *readings;
    Point last, best;
    nlopt_opt method;
} Search;

typedef struct {
    size_t left; /* among the formulas; the right side follows it */
    double sign; /* of left - right where it fails */
    double size; /* the median of |left - right| in the sample */
} Comparison;

static bool is_conjunction(const SalSyntax *syntax)
{
    for (size_t i = 0; syntax->kind == SAL_SYNTAX_AND && i < syntax->n_args; i++)
        if (!is_conjunction(syntax->args[i]))
            return false;
    return syntax->kind == SAL_SYNTAX_AND || syntax->kind == SAL_SYNTAX_COMPARE;
}

/* Only inequalities that must all hold can guide the search. The rest are just tested. */
static GArray *list_formulas(Search *search, SalExpr objective)
{
    const SalCondition *conditions = search->spec.model->conditions;
    GArray *formulas = g_array_new(FALSE, FALSE, sizeof(SalExpr));
    g_array_append_val(formulas, objective);
    for (size_t c = 0; c < search->goal->n_conditions; c++)
        g_array_append_val(formulas, conditions[search->goal->conditions[c]].truth);
    for (size_t c = 0; c < search->goal->n_conditions; c++) {
        const SalCondition *condition = &conditions[search->goal->conditions[c]];
        for (size_t i = 0; i < condition->n_comparisons && is_conjunction(condition->syntax); i++) {
            const SalComparison *written = &condition->comparisons[i];
            const Comparison comparison = {formulas->len, written->op <= SAL_OP_LE ? 1 : -1};
            if (written->op > SAL_OP_GE)
                continue;
            g_array_append_val(search->comparisons, comparison);
            g_array_append_val(formulas, written->left);
            g_array_append_val(formulas, written->right);
        }
    }
    return formulas;
}

static double excess(const Comparison *comparison, const SalReading *readings)
{
    return comparison->sign *
           (readings[comparison->left].value - readings[comparison->left + 1].value);
}

static double scaled_excess(const Search *search, size_t i, const SalReading *readings)
{
    const Comparison *comparison = &g_array_index(search->comparisons, Comparison, i);
    const double scaled = excess(comparison, readings) / comparison->size;
    return isnan(scaled) ? NO_VALUE_PENALTY : CLAMP(scaled, -FLT_MAX, FLT_MAX);
}

static bool is_feasible(const Point *point)
{
    return point->violation == 0 && !isnan(point->reading.value);
}

static int compare_points(const void *left, const void *right)
{
    const Point *a = left, *b = right;
    if (is_feasible(a) != is_feasible(b))
        return is_feasible(a) ? -1 : 1;
    if (a->violation != b->violation)
        return a->violation < b->violation ? -1 : 1;
    return (a->cost > b->cost) - (a->cost < b->cost);
}

static Point record(Search *search, const double *x, const SalReading *readings)
{
    Point point = {.reading = readings[0], .cost = INFINITY};
    memcpy(point.x, x, search->goal->n_axes * sizeof *x);
    if (!isnan(readings[0].value))
        point.cost = search->goal->maximises ? -readings[0].value : readings[0].value;
    for (size_t c = 0; c < search->goal->n_conditions; c++)
        point.violation += !(fabs(readings[1 + c].value) > 0);
    for (size_t i = 0; i < search->comparisons->len && point.violation > 0; i++)
        point.violation += fmax(scaled_excess(search, i, readings), 0);

    sal_reading_census_add(&search->optimum->census, readings);
    if (search->optimum->n_evaluations++ == 0 || compare_points(&point, &search->best) < 0)
        search->best = point;
    return point;
}

static void report(const Search *search, double fraction)
{
    if (search->goal->progress != NULL)
        search->goal->progress(search->goal->data, fraction);
}

/* The box's corners, where a monotone quantity has its optimum, and then Sobol's points. */
static double *list_sample(size_t d, size_t n)
{
    double *points = g_new(double, n *d);
    gsl_qrng *sobol = gsl_qrng_alloc(gsl_qrng_sobol, d);
    for (size_t i = 0; i < n; i++) {
        for (size_t k = 0; k < d; k++)
            points[i * d + k] = (i >> k) & 1;
        if (i >> d != 0)
            gsl_qrng_get(sobol, points + i * d);
    }
    gsl_qrng_free(sobol);
    return points;
}

static bool keep_row(void *data, size_t index, const double *slots, const SalReading *readings)
{
    const Search *search = data;
    const size_t width = search->spec.n_formulas;
    memcpy(search->readings + index * width, readings, width * sizeof *readings);
    report(search, 0.4 * (index + 1) / search->sample_size);
    return true;
}

static bool sample_box(Search *search)
{
    const size_t d = search->goal->n_axes, n = search->sample_size, width = search->spec.n_formulas;
    g_autofree double *points = list_sample(d, n);
    const SalPointDesign design = {search->goal->axes, d, points, n};
    const SalSamples samples = sal_samples_of_points(&design);
    if (!sal_samples_measure(&search->spec, &samples, keep_row, search, search->cancellable))
        return false;

    for (size_t c = 0; c < search->comparisons->len; c++) {
        Comparison *comparison = &g_array_index(search->comparisons, Comparison, c);
        g_autofree double *sizes = g_new(double, n);
        size_t count = 0;
        for (size_t i = 0; i < n; i++) {
            sizes[count] = fabs(excess(comparison, search->readings + i * width));
            count += isfinite(sizes[count]) && sizes[count] > 0;
        }
        qsort(sizes, count, sizeof *sizes, sal_compare_leading_doubles);
        comparison->size = count > 0 ? sizes[count / 2] : 1;
    }
    search->costs = (SalRange){INFINITY, -INFINITY};
    for (size_t i = 0; i < n; i++) {
        const Point point = record(search, points + i * d, search->readings + i * width);
        g_array_append_val(search->sample, point);
        if (isfinite(point.cost))
            search->costs =
                (SalRange){fmin(search->costs.lo, point.cost), fmax(search->costs.hi, point.cost)};
    }
    g_array_sort(search->sample, compare_points);
    return true;
}

/* NLopt asks for the objective and the constraints apart, at the same point. */
static const Point *evaluate(Search *search, const double *asked)
{
    const SalOptimumSpec *goal = search->goal;
    double x[SAL_MAX_OPTIMISED];
    for (size_t k = 0; k < goal->n_axes; k++)
        x[k] = fabs(asked[k] - round(asked[k])) < FINE_STEP ? fabs(round(asked[k])) : asked[k];
    if (memcmp(x, search->last.x, goal->n_axes * sizeof *x) == 0)
        return &search->last;
    sal_place_point(goal->axes, goal->n_axes, x, search->slots);
    if (sal_measurer_run(search->measurer, search->slots, 1, search->readings, search->cancellable))
        search->last = record(search, x, search->readings);
    else if (search->method != NULL)
        nlopt_force_stop(search->method);
    return &search->last;
}

static double scaled_cost(unsigned n, const double *x, double *gradient, void *data)
{
    Search *search = data;
    const double width = sal_range_width(search->costs);
    const double cost = (evaluate(search, x)->cost - search->costs.lo) / (width > 0 ? width : 1);
    return cost < NO_VALUE_PENALTY ? fmax(cost, -FLT_MAX) : NO_VALUE_PENALTY;
}

static double cost_if_feasible(unsigned n, const double *x, double *gradient, void *data)
{
    const Point *point = evaluate(data, x);
    return is_feasible(point) ? point->cost : HUGE_VAL;
}

static double violation(unsigned n, const double *x, double *gradient, void *data)
{
    return evaluate(data, x)->violation;
}

static void scaled_excesses(unsigned m, double *result, unsigned n, const double *x,
                            double *gradient, void *data)
{
    Search *search = data;
    evaluate(search, x);
    for (size_t i = 0; i < m; i++)
        result[i] = scaled_excess(search, i, search->readings);
}

/* Goes on from the best point, with steps that shrink from `first_step` to `last_step`. */
static void descend(Search *search, nlopt_algorithm algorithm, nlopt_func objective,
                    double first_step, double last_step)
{
    const size_t d = search->goal->n_axes;
    nlopt_opt method = search->method = nlopt_create(algorithm, d);
    nlopt_set_lower_bounds1(method, 0);
    nlopt_set_upper_bounds1(method, 1);
    nlopt_set_initial_step1(method, first_step);
    nlopt_set_xtol_abs1(method, last_step);
    nlopt_set_maxeval(method, (int)(EVALUATIONS_PER_AXIS * d));
    nlopt_set_min_objective(method, objective, search);
    if (algorithm == NLOPT_LN_COBYLA && search->comparisons->len > 0)
        nlopt_add_inequality_mconstraint(method, search->comparisons->len, scaled_excesses, search,
                                         NULL);
    if (objective == violation)
        nlopt_set_stopval(method, DBL_MIN);
    Point point = search->best;
    nlopt_optimize(method, point.x, &point.cost);
    g_clear_pointer(&search->method, nlopt_destroy);
}

static void polish(Search *search, double first_step, double last_step)
{
    if (!is_feasible(&search->best))
        descend(search, NLOPT_LN_NELDERMEAD, violation, first_step, FINE_STEP);
    descend(search, NLOPT_LN_COBYLA, scaled_cost, first_step, last_step);
    if (is_feasible(&search->best))
        descend(search, NLOPT_LN_NELDERMEAD, cost_if_feasible, sqrt(first_step * last_step),
                last_step);
}

static double distance(const Point *a, const Point *b)
{
    double square = 0;
    for (size_t k = 0; k < SAL_MAX_OPTIMISED; k++)
        square += (a->x[k] - b->x[k]) * (a->x[k] - b->x[k]);
    return sqrt(square);
}

/* The best points of the sorted sample that have no better one nearby. */
static size_t choose_starts(const Search *search, double gap, Point *starts)
{
    const Point *sample = &g_array_index(search->sample, Point, 0);
    size_t n = 0;
    for (size_t i = 0; i < search->sample->len && n < N_STARTS; i++) {
        bool is_top = sample[i].cost < INFINITY;
        for (size_t k = 0; k < i && is_top; k++)
            is_top = distance(&sample[i], &sample[k]) > START_SPACING * gap;
        if (is_top)
            starts[n++] = sample[i];
    }
    return n;
}

/* Many starts are followed a little way, a few of them further, and the best to the end. */
static void search_locally(Search *search)
{
    const double gap = pow(search->sample_size, -1.0 / search->goal->n_axes);
    Point points[N_STARTS];
    const size_t n = choose_starts(search, gap, points);
    for (size_t i = 0; i < n; i++) {
        search->best = points[i];
        descend(search, NLOPT_LN_COBYLA, scaled_cost, gap / 2, gap / 20);
        points[i] = search->best;
        report(search, 0.4 + 0.3 * (i + 1) / n);
    }
    qsort(points, n, sizeof *points, compare_points);
    for (size_t i = 0; i < MIN(n, N_FINALISTS); i++) {
        search->best = points[i];
        polish(search, gap / 4, ROUGH_STEP);
        points[i] = search->best;
        report(search, 0.7 + 0.15 * (i + 1) / N_FINALISTS);
    }
    qsort(points, n, sizeof *points, compare_points);

    /* A fresh simplex often gets on where the last had collapsed, as along a narrow ridge. */
    for (size_t round = 0; round < MAX_RESTARTS && n > 0; round++) {
        search->best = points[0];
        polish(search, 10 * ROUGH_STEP, FINE_STEP);
        if (distance(&search->best, &points[0]) < BESIDE)
            break;
        points[0] = search->best;
    }
}

/* Moves the best point onto a side of the box that it lies beside, unless that is worse. */
static void try_sides(Search *search)
{
    for (size_t k = 0; k < search->goal->n_axes; k++) {
        Point moved = search->best;
        moved.x[k] = round(moved.x[k]);
        if (fabs(moved.x[k] - search->best.x[k]) < BESIDE &&
            compare_points(evaluate(search, moved.x), &search->best) <= 0)
            search->best = search->last;
    }
}

static void describe(Search *search, SalOptimum *optimum)
{
    const SalOptimumSpec *goal = search->goal;
    const Point best = search->best;
    optimum->reading = best.reading;
    sal_place_point(goal->axes, goal->n_axes, best.x, search->slots);
    for (size_t k = 0; k < goal->n_axes; k++) {
        optimum->best[k] = search->slots[goal->axes[k].slot];
        optimum->on_boundary |= fabs(best.x[k] - round(best.x[k])) < ON_SIDE;
    }
    const double height = CLIFF_HEIGHT * fmax(search->costs.hi - best.cost, fabs(best.cost));
    for (size_t k = 0; k < 2 * goal->n_axes; k++) {
        Point beside = best;
        beside.x[k / 2] = CLAMP(best.x[k / 2] + (k % 2 == 0 ? BESIDE : -BESIDE), 0, 1);
        beside = *evaluate(search, beside.x);
        optimum->on_condition |= beside.violation > 0;
        optimum->on_cliff |= beside.cost != best.cost && fabs(beside.cost - best.cost) > height;
    }
}

bool sal_optimum_find(const SalQuantitySpec *spec, const SalOptimumSpec *goal, SalOptimum *optimum,
                      GCancellable *cancellable)
{
    g_assert(spec->n_formulas == 1 && goal->n_axes >= 1 && goal->n_axes <= SAL_MAX_OPTIMISED);
    *optimum = (SalOptimum){0};
    g_autoptr(GArray) sample = g_array_new(FALSE, FALSE, sizeof(Point));
    g_autoptr(GArray) comparisons = g_array_new(FALSE, FALSE, sizeof(Comparison));
    g_autoptr(SalValues) values = sal_values_copy(spec->values);
    Search search = {.goal = goal,
                     .spec = *spec,
                     .cancellable = cancellable,
                     .optimum = optimum,
                     .sample = sample,
                     .sample_size = SAMPLES_PER_AXIS * goal->n_axes * goal->n_axes,
                     .comparisons = comparisons,
                     .slots = values->slots,
                     .last.x = {NAN}};
    g_autoptr(GArray) formulas = list_formulas(&search, spec->formulas[0]);
    search.spec.formulas = &g_array_index(formulas, SalExpr, 0);
    search.spec.n_formulas = formulas->len;
    g_autofree SalReading *readings = g_new(SalReading, search.sample_size * formulas->len);
    g_autoptr(SalMeasurer) measurer = sal_measurer_new(&search.spec, SAL_ISA_SCALAR);
    search.readings = readings;
    search.measurer = measurer;
    if (!sample_box(&search))
        return false;

    search_locally(&search);
    optimum->is_feasible = is_feasible(&search.best);
    if (optimum->is_feasible) {
        try_sides(&search);
        describe(&search, optimum);
    }
    return !g_cancellable_is_cancelled(cancellable);
}

char *sal_optimum_describe_place(const SalOptimum *optimum)
{
    const char *sentences[4] = {NULL};
    size_t n = 0;
    if (optimum->on_boundary)
        sentences[n++] = _("It lies at the end of a range, so a wider range may do better.");
    if (optimum->on_condition)
        sentences[n++] = _("It lies where a condition only just holds.");
    if (optimum->on_cliff)
        sentences[n++] =
            _("It lies on a cliff: just beside it, the quantity jumps or has no value.");
    return n > 0 ? g_strjoinv(" ", (char **)sentences) : NULL;
}
