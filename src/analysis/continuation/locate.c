/* A bifurcation shows as a change in the number of unstable eigenvalues or multipliers. The one
 * that crosses is the k-th least stable at both ends of the step, so its growth is a continuous
 * test function. Unlike a determinant, it does not vanish at a neutral saddle. */
#include "analysis/continuation/locate.h"

#include "numerics/matrix.h"

#define MAX_ITERATIONS 60

/* Newton's method is singular at a branch point, so the last so much of the way is interpolated. */
#define DELICATE 1e-5

typedef struct {
    enum {
        TEST_VALUE,
        TEST_GROWTH,
        TEST_TURN,
    } kind;
    double value;
    size_t k;
    bool is_delicate;
} Test;

typedef struct {
    const SalContinuationPoint *point;
    double s, test; /* s is along the step's chord */
} Sample;

static double test_of(SalContinuationStep step, Test test, const SalContinuationPoint *point)
{
    if (test.kind != TEST_TURN)
        return test.kind == TEST_VALUE ? point->value - test.value
                                       : sal_continuation_point_growth(point, test.k);
    g_autofree double *heading = g_new(double, step.coordinates->n_variables + 1);
    sal_continuation_point_heading(step.coordinates, point, heading);
    return heading[step.coordinates->n_variables];
}

/* Inverse interpolation through the newest samples, of which there are two or three. */
static double estimate(const Sample *recent, bool has_three)
{
    double s = 0;
    for (size_t i = 0; i < 2u + has_three; i++) {
        double term = recent[i].s;
        for (size_t j = 0; j < 2u + has_three; j++)
            term *= j == i ? 1 : recent[j].test / (recent[j].test - recent[i].test);
        s += term;
    }
    return s;
}

static SalContinuationPoint *guess_between(const SalContinuation *context,
                                           const SalScaledCoordinates *coordinates, Sample lo,
                                           Sample hi, double s)
{
    g_autofree double *chord = g_new(double, coordinates->n_variables + 1);
    const double length = sal_continuation_point_chord(coordinates, lo.point, hi.point, chord);
    return sal_continuation_point_predict(context, coordinates, lo.point, hi.point,
                                          length * (s - lo.s) / (hi.s - lo.s));
}

/* Interpolation within a bracket, which is halved whenever that makes poor progress. */
static SalContinuationPoint *locate(SalContinuation *context, SalContinuationStep step, Test test)
{
    const size_t n = context->workspace->problem->n;
    g_autofree double *row = g_new(double, 2 * (n + 1));
    g_autoptr(GPtrArray) made =
        g_ptr_array_new_with_free_func((GDestroyNotify)sal_continuation_point_free);
    Sample lo = {step.a, 0, test_of(step, test, step.a)};
    Sample hi = {step.b, sal_continuation_point_chord(step.coordinates, step.a, step.b, row),
                 test_of(step, test, step.b)};
    Sample recent[3] = {hi, lo, lo};
    const double finest = sal_continuation_finest(context);

    /* An end that is within the margin of 0 is itself the place. */
    if (!(lo.test * hi.test < 0))
        return sal_continuation_point_copy(context,
                                           fabs(lo.test) <= fabs(hi.test) ? step.a : step.b);
    for (int iteration = 0; iteration < MAX_ITERATIONS; iteration++) {
        double s = estimate(recent, iteration > 0);
        const bool is_poor = iteration > 1 && fabs(recent[0].test) > 0.5 * fabs(recent[1].test);
        const bool bisects = !(s >= lo.s && s <= hi.s) || is_poor;
        s = bisects ? (lo.s + hi.s) / 2 : s;
        const double move = iteration > 0 ? fabs(s - recent[0].s) : hi.s;
        const bool is_last =
            move <= (test.is_delicate && !bisects ? fmax(DELICATE, finest) : finest);

        g_autoptr(SalContinuationPoint) point = guess_between(context, step.coordinates, lo, hi, s);
        const SalCorrection correction = {step.coordinates, row, is_last ? INFINITY : finest,
                                          test.is_delicate};
        if (!sal_continuation_point_correct(context, point, correction))
            return hi.s - lo.s < 1e-6 ? sal_continuation_point_copy(context, lo.point) : NULL;
        const Sample sample = {point, s, test_of(step, test, point)};
        if (is_last || sample.test == 0)
            return g_steal_pointer(&point);
        g_ptr_array_add(made, g_steal_pointer(&point));
        *((sample.test < 0) == (lo.test < 0) ? &lo : &hi) = sample;
        recent[2] = recent[1];
        recent[1] = recent[0];
        recent[0] = sample;
    }
    return NULL;
}

SalContinuationPoint *sal_continuation_step_land(SalContinuation *context, SalContinuationStep step,
                                                 double value)
{
    const Sample lo = {step.a, step.a->value}, hi = {step.b, step.b->value};
    g_autoptr(SalContinuationPoint) direct =
        guess_between(context, step.coordinates, lo, hi, value);
    const bool is_flat = fabs(direct->value - value) < 0.01 * fabs(hi.s - lo.s);
    direct->value = value;
    if (is_flat &&
        sal_continuation_point_correct(
            context, direct,
            (SalCorrection){step.coordinates, NULL, sal_continuation_finest(context), true}))
        return g_steal_pointer(&direct);

    SalContinuationPoint *point =
        locate(context, step, (Test){TEST_VALUE, .value = value, .is_delicate = true});
    if (point != NULL) {
        point->value = value;
        point->bifurcation = SAL_NO_BIFURCATION;
    }
    return point;
}

typedef struct {
    size_t n_unstable;
    bool odd_positive, odd_negative; /* among the real ones of those */
} Signature;

static Signature signature_of(const SalContinuation *context, const SalContinuationPoint *point)
{
    Signature signature = {0};
    const double margin = sal_continuation_point_margin(context, point);
    while (sal_continuation_point_growth(point, signature.n_unstable) > margin) {
        const SalComplex value = g_array_index(point->spectrum, SalComplex, signature.n_unstable++);
        signature.odd_positive ^= value.im == 0 && value.re > 0;
        signature.odd_negative ^= value.im == 0 && value.re < 0;
    }
    return signature;
}

/* Beyond the leading roots of a delay model, nothing is known. */
static size_t count_known(SalContinuationStep step)
{
    return MIN(step.a->spectrum->len, step.b->spectrum->len);
}

bool sal_continuation_step_is_crowded(const SalContinuation *context, SalContinuationStep step)
{
    const Signature a = signature_of(context, step.a), b = signature_of(context, step.b);
    const size_t change = MAX(a.n_unstable, b.n_unstable) - MIN(a.n_unstable, b.n_unstable);
    const size_t flips = (a.odd_positive != b.odd_positive) + (a.odd_negative != b.odd_negative);
    if (context->workspace->problem->delay > 0 &&
        MIN(a.n_unstable, b.n_unstable) >= count_known(step))
        return false;
    return change > 2 || flips > 1;
}

static bool turns(SalContinuationStep step)
{
    const double before = test_of(step, (Test){TEST_TURN}, step.a);
    const double after = test_of(step, (Test){TEST_TURN}, step.b);
    return before * after <= 0 && fabs(before - after) > 1e-7;
}

static SalBifurcationKind kind_of(const SalContinuationPoint *point, size_t k, bool is_turning)
{
    const SalComplex value = g_array_index(point->spectrum, SalComplex, k);
    const bool is_rest = point->shooting->kind == SAL_SHOOTING_EQUILIBRIUM;
    if (fabs(value.im) > (is_rest ? 100 * fabs(value.re) : 1e-6))
        return is_rest ? SAL_BIFURCATION_HOPF : SAL_BIFURCATION_TORUS;
    if (!is_rest && value.re < 0)
        return SAL_BIFURCATION_PERIOD_DOUBLING;
    return is_turning ? SAL_BIFURCATION_FOLD : SAL_BIFURCATION_TRANSCRITICAL;
}

static bool vanishes(const SalContinuation *context, SalContinuationStep step,
                     const SalContinuationPoint *point, size_t k)
{
    const double ends = fabs(sal_continuation_point_growth(step.a, k)) +
                        fabs(sal_continuation_point_growth(step.b, k));
    return fabs(sal_continuation_point_growth(point, k)) <=
           0.01 * ends + 3 * sal_continuation_point_margin(context, point);
}

/* Where a branch turns and nothing crosses, it passes through a pitchfork or has a corner. At a
 * fold, the crossing may have been masked by another. */
static SalContinuationPoint *locate_turn(SalContinuation *context, SalContinuationStep step,
                                         bool crosses)
{
    SalContinuationPoint *point = locate(context, step, (Test){TEST_TURN, .is_delicate = true});
    if (point == NULL)
        return NULL;
    point->bifurcation = SAL_BIFURCATION_BORDER_COLLISION;
    for (size_t k = 0; k < MIN(count_known(step), point->spectrum->len); k++) {
        if (vanishes(context, step, point, k) && kind_of(point, k, true) == SAL_BIFURCATION_FOLD) {
            point->bifurcation = crosses ? SAL_BIFURCATION_FOLD : SAL_BIFURCATION_PITCHFORK;
            point->is_neutral = point->is_neutral || k == 0;
        }
    }
    return point;
}

static void insert_in_order(SalContinuationStep step, GPtrArray *points,
                            SalContinuationPoint *point)
{
    g_autofree double *chord = g_new(double, step.coordinates->n_variables + 1);
    const double distance = sal_continuation_point_chord(step.coordinates, step.a, point, chord);
    guint place = 0;
    while (place < points->len &&
           sal_continuation_point_chord(step.coordinates, step.a, points->pdata[place], chord) <=
               distance)
        place++;
    g_ptr_array_insert(points, (gint)place, point);
}

bool sal_continuation_step_find_bifurcations(SalContinuation *context, SalContinuationStep step,
                                             GPtrArray *points)
{
    const Signature a = signature_of(context, step.a), b = signature_of(context, step.b);
    const size_t last = MIN(MAX(a.n_unstable, b.n_unstable), count_known(step));
    const bool may_branch = a.odd_positive != b.odd_positive;
    bool is_turning = turns(step);
    for (size_t k = MIN(a.n_unstable, b.n_unstable); k < last; k++) {
        SalContinuationPoint *point = locate(
            context, step, (Test){TEST_GROWTH, .k = k, .is_delicate = may_branch && !is_turning});
        if (point == NULL)
            return false;
        const bool is_smooth = k < point->spectrum->len && vanishes(context, step, point, k);
        const SalBifurcationKind kind =
            is_smooth ? kind_of(point, k, is_turning) : SAL_BIFURCATION_BORDER_COLLISION;
        point->bifurcation = kind;
        point->is_neutral = k == 0;
        point->is_spent = false;
        insert_in_order(step, points, point);
        if (!is_smooth)
            return context->workspace->problem->is_piecewise;
        is_turning = is_turning && kind != SAL_BIFURCATION_FOLD;
        k += kind == SAL_BIFURCATION_HOPF || kind == SAL_BIFURCATION_TORUS;
    }

    /* A point that is itself on a fold has had its crossing counted, or will have. */
    const bool is_clear = fabs(test_of(step, (Test){TEST_TURN}, step.a)) > 1e-7 &&
                          fabs(test_of(step, (Test){TEST_TURN}, step.b)) > 1e-7;
    if (!is_turning || !is_clear ||
        (context->workspace->problem->delay > 0 && a.n_unstable >= last && last > 0))
        return true;
    SalContinuationPoint *point = locate_turn(context, step, may_branch);
    if (point != NULL)
        insert_in_order(step, points, point);
    return point != NULL && (context->workspace->problem->is_piecewise ||
                             point->bifurcation != SAL_BIFURCATION_BORDER_COLLISION);
}
