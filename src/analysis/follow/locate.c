/* A bifurcation shows as a change in the number of unstable eigenvalues or multipliers. The one
 * that crosses is the k-th least stable at both ends of the stride, so its growth is a continuous
 * test function. Unlike a determinant, it does not vanish at a neutral saddle. */
#include "analysis/follow/locate.h"

#include "analysis/orbits/matrix.h"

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
    const SalStation *station;
    double s, test; /* s is along the stride's chord */
} Sample;

static double test_of(SalStride stride, Test test, const SalStation *station)
{
    if (test.kind != TEST_TURN)
        return test.kind == TEST_VALUE ? station->value - test.value
                                       : sal_station_growth(station, test.k);
    g_autofree double *heading = g_new(double, stride.chart->n_variables + 1);
    sal_station_heading(stride.chart, station, heading);
    return heading[stride.chart->n_variables];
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

static SalStation *guess_between(const SalCourse *course, const SalChart *chart, Sample lo,
                                 Sample hi, double s)
{
    g_autofree double *chord = g_new(double, chart->n_variables + 1);
    const double length = sal_station_chord(chart, lo.station, hi.station, chord);
    return sal_station_predict(course, chart, lo.station, hi.station,
                               length * (s - lo.s) / (hi.s - lo.s));
}

/* Interpolation within a bracket, which is halved whenever that makes poor progress. */
static SalStation *locate(SalCourse *course, SalStride stride, Test test)
{
    const size_t n = course->setting->n;
    g_autofree double *row = g_new(double, 2 * (n + 1));
    g_autoptr(GPtrArray) made = g_ptr_array_new_with_free_func((GDestroyNotify)sal_station_free);
    Sample lo = {stride.a, 0, test_of(stride, test, stride.a)};
    Sample hi = {stride.b, sal_station_chord(stride.chart, stride.a, stride.b, row),
                 test_of(stride, test, stride.b)};
    Sample recent[3] = {hi, lo, lo};
    const double finest = sal_course_finest(course);

    /* An end that is within the margin of 0 is itself the place. */
    if (!(lo.test * hi.test < 0))
        return sal_station_copy(course, fabs(lo.test) <= fabs(hi.test) ? stride.a : stride.b);
    for (int iteration = 0; iteration < MAX_ITERATIONS; iteration++) {
        double s = estimate(recent, iteration > 0);
        const bool is_poor = iteration > 1 && fabs(recent[0].test) > 0.5 * fabs(recent[1].test);
        const bool bisects = !(s >= lo.s && s <= hi.s) || is_poor;
        s = bisects ? (lo.s + hi.s) / 2 : s;
        const double move = iteration > 0 ? fabs(s - recent[0].s) : hi.s;
        const bool is_last =
            move <= (test.is_delicate && !bisects ? fmax(DELICATE, finest) : finest);

        g_autoptr(SalStation) station = guess_between(course, stride.chart, lo, hi, s);
        const SalCorrection correction = {stride.chart, row, is_last ? INFINITY : finest,
                                          test.is_delicate};
        if (!sal_station_correct(course, station, correction))
            return hi.s - lo.s < 1e-6 ? sal_station_copy(course, lo.station) : NULL;
        const Sample sample = {station, s, test_of(stride, test, station)};
        if (is_last || sample.test == 0)
            return g_steal_pointer(&station);
        g_ptr_array_add(made, g_steal_pointer(&station));
        *((sample.test < 0) == (lo.test < 0) ? &lo : &hi) = sample;
        recent[2] = recent[1];
        recent[1] = recent[0];
        recent[0] = sample;
    }
    return NULL;
}

SalStation *sal_stride_land(SalCourse *course, SalStride stride, double value)
{
    const Sample lo = {stride.a, stride.a->value}, hi = {stride.b, stride.b->value};
    g_autoptr(SalStation) direct = guess_between(course, stride.chart, lo, hi, value);
    const bool is_flat = fabs(direct->value - value) < 0.01 * fabs(hi.s - lo.s);
    direct->value = value;
    if (is_flat &&
        sal_station_correct(course, direct,
                            (SalCorrection){stride.chart, NULL, sal_course_finest(course), true}))
        return g_steal_pointer(&direct);

    SalStation *station =
        locate(course, stride, (Test){TEST_VALUE, .value = value, .is_delicate = true});
    if (station != NULL) {
        station->value = value;
        station->bifurcation = SAL_NO_BIFURCATION;
    }
    return station;
}

typedef struct {
    size_t n_unstable;
    bool odd_positive, odd_negative; /* among the real ones of those */
} Signature;

static Signature signature_of(const SalCourse *course, const SalStation *station)
{
    Signature signature = {0};
    const double margin = sal_station_margin(course, station);
    while (sal_station_growth(station, signature.n_unstable) > margin) {
        const SalMultiplier value =
            g_array_index(station->spectrum, SalMultiplier, signature.n_unstable++);
        signature.odd_positive ^= value.im == 0 && value.re > 0;
        signature.odd_negative ^= value.im == 0 && value.re < 0;
    }
    return signature;
}

/* Beyond the leading roots of a delay model, nothing is known. */
static size_t count_known(SalStride stride)
{
    return MIN(stride.a->spectrum->len, stride.b->spectrum->len);
}

bool sal_stride_is_crowded(const SalCourse *course, SalStride stride)
{
    const Signature a = signature_of(course, stride.a), b = signature_of(course, stride.b);
    const size_t change = MAX(a.n_unstable, b.n_unstable) - MIN(a.n_unstable, b.n_unstable);
    const size_t flips = (a.odd_positive != b.odd_positive) + (a.odd_negative != b.odd_negative);
    if (course->setting->delay > 0 && MIN(a.n_unstable, b.n_unstable) >= count_known(stride))
        return false;
    return change > 2 || flips > 1;
}

static bool turns(SalStride stride)
{
    const double before = test_of(stride, (Test){TEST_TURN}, stride.a);
    const double after = test_of(stride, (Test){TEST_TURN}, stride.b);
    return before * after <= 0 && fabs(before - after) > 1e-7;
}

static SalBifurcationKind kind_of(const SalStation *station, size_t k, bool is_turning)
{
    const SalMultiplier value = g_array_index(station->spectrum, SalMultiplier, k);
    const bool is_rest = station->chain->kind == SAL_CHAIN_REST;
    if (fabs(value.im) > (is_rest ? 100 * fabs(value.re) : 1e-6))
        return is_rest ? SAL_BIFURCATION_HOPF : SAL_BIFURCATION_TORUS;
    if (!is_rest && value.re < 0)
        return SAL_BIFURCATION_PERIOD_DOUBLING;
    return is_turning ? SAL_BIFURCATION_FOLD : SAL_BIFURCATION_TRANSCRITICAL;
}

static bool vanishes(const SalCourse *course, SalStride stride, const SalStation *station, size_t k)
{
    const double ends =
        fabs(sal_station_growth(stride.a, k)) + fabs(sal_station_growth(stride.b, k));
    return fabs(sal_station_growth(station, k)) <=
           0.01 * ends + 3 * sal_station_margin(course, station);
}

/* Where a branch turns and nothing crosses, it passes through a pitchfork or has a corner. At a
 * fold, the crossing may have been masked by another. */
static SalStation *locate_turn(SalCourse *course, SalStride stride, bool crosses)
{
    SalStation *station = locate(course, stride, (Test){TEST_TURN, .is_delicate = true});
    if (station == NULL)
        return NULL;
    station->bifurcation = SAL_BIFURCATION_BORDER_COLLISION;
    for (size_t k = 0; k < MIN(count_known(stride), station->spectrum->len); k++) {
        if (vanishes(course, stride, station, k) &&
            kind_of(station, k, true) == SAL_BIFURCATION_FOLD) {
            station->bifurcation = crosses ? SAL_BIFURCATION_FOLD : SAL_BIFURCATION_PITCHFORK;
            station->is_neutral = station->is_neutral || k == 0;
        }
    }
    return station;
}

static void insert_in_order(SalStride stride, GPtrArray *stations, SalStation *station)
{
    g_autofree double *chord = g_new(double, stride.chart->n_variables + 1);
    const double distance = sal_station_chord(stride.chart, stride.a, station, chord);
    guint place = 0;
    while (place < stations->len &&
           sal_station_chord(stride.chart, stride.a, stations->pdata[place], chord) <= distance)
        place++;
    g_ptr_array_insert(stations, (gint)place, station);
}

bool sal_stride_find_bifurcations(SalCourse *course, SalStride stride, GPtrArray *stations)
{
    const Signature a = signature_of(course, stride.a), b = signature_of(course, stride.b);
    const size_t last = MIN(MAX(a.n_unstable, b.n_unstable), count_known(stride));
    const bool may_branch = a.odd_positive != b.odd_positive;
    bool is_turning = turns(stride);
    for (size_t k = MIN(a.n_unstable, b.n_unstable); k < last; k++) {
        SalStation *station = locate(
            course, stride, (Test){TEST_GROWTH, .k = k, .is_delicate = may_branch && !is_turning});
        if (station == NULL)
            return false;
        const bool is_smooth = k < station->spectrum->len && vanishes(course, stride, station, k);
        const SalBifurcationKind kind =
            is_smooth ? kind_of(station, k, is_turning) : SAL_BIFURCATION_BORDER_COLLISION;
        station->bifurcation = kind;
        station->is_neutral = k == 0;
        station->is_spent = false;
        insert_in_order(stride, stations, station);
        if (!is_smooth)
            return course->setting->is_piecewise;
        is_turning = is_turning && kind != SAL_BIFURCATION_FOLD;
        k += kind == SAL_BIFURCATION_HOPF || kind == SAL_BIFURCATION_TORUS;
    }

    /* A station that is itself on a fold has had its crossing counted, or will have. */
    const bool is_clear = fabs(test_of(stride, (Test){TEST_TURN}, stride.a)) > 1e-7 &&
                          fabs(test_of(stride, (Test){TEST_TURN}, stride.b)) > 1e-7;
    if (!is_turning || !is_clear ||
        (course->setting->delay > 0 && a.n_unstable >= last && last > 0))
        return true;
    SalStation *station = locate_turn(course, stride, may_branch);
    if (station != NULL)
        insert_in_order(stride, stations, station);
    return station != NULL && (course->setting->is_piecewise ||
                               station->bifurcation != SAL_BIFURCATION_BORDER_COLLISION);
}
