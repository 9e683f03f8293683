/* Chooses the section, and passes the orbit's points on it to laps.c and epochs.c.
 *
 * With a forcing period the section is stroboscopic. Otherwise it is the state after each impulse,
 * or while there are none, the maxima of the first variable that oscillates. */
#include "analysis/attractor/classifier.h"

#include <string.h>

#include "analysis/attractor/chaos.h"
#include "analysis/attractor/equilibrium.h"
#include "analysis/attractor/periodicity.h"

#define ACCURACY 1e-7
#define ROUGH_ACCURACY 1e-5
#define MAX_STEPS 1000000
#define ROUGH_MAX_STEPS 100000

#define STEPS_BETWEEN_READINGS 8
#define FIRST_SURVEY 128

/* This many times its scale is beyond any unit that a variable could be meant in. */
#define UNBOUNDED_SIZE 1e30

/* The longest run, in spans of the model. Steps can grow without end where nothing depends on t. */
#define AUTONOMOUS_HORIZON 1e60
#define FORCED_HORIZON 1000
#define STEPS_IN_FORCED_SPAN 50

/* Sections other than the maxima of a variable. */
#define STROBE (SIZE_MAX - 1)
#define IMPULSES SIZE_MAX

struct SalClassifier {
    const SalSweepSpec *spec;
    const SalStandard *standard;
    unsigned traits;
    SalStatistics statistics;
    SalPeriodicityTest periodicity;
    SalChaosTest chaos;
    SalEquilibriumTest equilibrium;
    SalRecord *record;

    bool is_autonomous;
    bool is_over;
    double not_before; /* until then the model itself still changes */
    size_t n_steps;

    size_t section;
    size_t n_points; /* on this section */
    double *points;  /* a ring of the last max_points */
    bool was_rising;
    size_t next_survey, points_at_survey;
};

void sal_standard_init(SalStandard *standard, const SalSweepSpec *spec, const SalSystem *system,
                       double tolerance)
{
    const size_t n = spec->model->n_variables;
    *standard = (SalStandard){
        .n = n,
        .scales = g_new0(double, n),
        .populations = g_new0(bool, n),
        .accuracy = fmax(spec->rough ? ROUGH_ACCURACY : ACCURACY, fmin(100 * tolerance, 1e-3)),
        .noise = fmax(50 * tolerance, 1e-12),
        .rough = spec->rough,
    };
    for (size_t i = 0; i < n; i++) {
        const SalRange range = spec->model->variables[i].range;
        standard->scales[i] = fmax(fabs(range.lo), fabs(range.hi));
        standard->populations[i] = sal_system_is_population(system, i);
    }
}

void sal_standard_clear(SalStandard *standard)
{
    g_free(standard->scales);
    g_free(standard->populations);
}

SalClassifier *sal_classifier_new(const SalSweepSpec *spec, const SalStandard *standard)
{
    SalClassifier *classifier = g_new0(SalClassifier, 1);
    classifier->spec = spec;
    classifier->standard = standard;
    classifier->traits = sal_model_traits(spec->model);
    sal_statistics_init(&classifier->statistics, standard);
    sal_totals_init(&classifier->periodicity.anchor, standard->n);
    sal_chaos_test_init(&classifier->chaos, standard->n);
    classifier->equilibrium.first_state = g_new0(double, standard->n);
    classifier->points = g_new0(double, spec->max_points * standard->n);
    return classifier;
}

void sal_classifier_free(SalClassifier *classifier)
{
    if (classifier == NULL)
        return;
    sal_statistics_clear(&classifier->statistics);
    sal_totals_clear(&classifier->periodicity.anchor);
    sal_chaos_test_clear(&classifier->chaos);
    g_free(classifier->equilibrium.first_state);
    g_free(classifier->points);
    g_free(classifier);
}

static void choose_section(SalClassifier *classifier, size_t section)
{
    classifier->section = section;
    classifier->n_points = classifier->points_at_survey = 0;
    classifier->was_rising = false;
}

/* The time of the last listed impulse, or at which the last schedule begins. */
static double find_last_change(const SalModel *model, const double *parameters)
{
    double last = 0;
    for (size_t r = 0; r < model->n_rules; r++) {
        const SalRule *rule = &model->rules[r];
        if (rule->kind == SAL_RULE_EVERY)
            last = fmax(last, sal_graph_evaluate(model->graph, rule->from, parameters, NULL, 0));
        for (size_t i = 0; rule->kind == SAL_RULE_AT && i < rule->n_times; i++)
            last =
                fmax(last, sal_graph_evaluate(model->graph, rule->times[i], parameters, NULL, 0));
    }
    return last;
}

void sal_classifier_begin(SalClassifier *classifier, SalJob *job, double *start, SalRecord *record)
{
    const SalModel *model = classifier->spec->model;
    const double *parameters = job->parameters;
    classifier->is_autonomous = !(classifier->traits & (SAL_HAS_FORCING | SAL_HAS_EVERY_RULES));
    const double period =
        classifier->is_autonomous ? 0 : sal_model_forcing_period(model, parameters);
    const double span = sal_graph_evaluate(model->graph, model->span, parameters, NULL, 0);
    const double delay =
        classifier->traits & SAL_HAS_DELAYS ? sal_model_longest_delay(model, parameters) : 0;

    classifier->not_before = find_last_change(model, parameters) + delay;
    job->to = AUTONOMOUS_HORIZON * span;
    if (period > 0) {
        job->mark_period = period;
    } else if (classifier->traits & SAL_HAS_FORCING) {
        classifier->not_before = fmax(classifier->not_before, span);
        job->to = FORCED_HORIZON * span;
        job->longest_step = span / STEPS_IN_FORCED_SPAN;
    }
    if (!isnan(classifier->spec->span))
        job->to = classifier->spec->span;
    job->max_steps = classifier->standard->rough ? ROUGH_MAX_STEPS : MAX_STEPS;

    classifier->record = record;
    classifier->is_over = false;
    classifier->n_steps = 0;
    classifier->next_survey = FIRST_SURVEY;
    const bool has_rules = classifier->traits & (SAL_HAS_STATE_RULES | SAL_HAS_EVERY_RULES);
    choose_section(classifier, period > 0 ? STROBE : has_rules ? IMPULSES : 0);
    classifier->statistics.has_delays = delay > 0;
    classifier->statistics.projects = classifier->is_autonomous && delay == 0;
    sal_statistics_start(&classifier->statistics, start);
    sal_equilibrium_test_start(&classifier->equilibrium, &classifier->statistics, delay, span);
}

/* A state that scheduled impulses hold in place is a solution of order 1, unless all that they act
 * on has died out. */
static bool is_held_by_schedule(const SalClassifier *classifier)
{
    const SalModel *model = classifier->spec->model;
    for (size_t r = 0; r < model->n_rules; r++) {
        for (size_t i = 0; model->rules[r].kind == SAL_RULE_EVERY && i < model->n_variables; i++) {
            const SalNode after = sal_graph_node(model->graph, model->rules[r].after[i]);
            if (!classifier->record->extinct[i] && (after.op != SAL_OP_VAR || after.index != i))
                return true;
        }
    }
    return false;
}

/* Takes the statistics's present reading as the next point of the section. */
static void add_point(SalClassifier *classifier)
{
    SalStatistics *statistics = &classifier->statistics;
    SalCell *cell = &classifier->record->cell;
    const size_t n = classifier->standard->n, max_points = classifier->spec->max_points;
    if (classifier->is_over || statistics->now.t < classifier->not_before)
        return;
    if (max_points > 0)
        memcpy(classifier->points + classifier->n_points % max_points * n, statistics->now.state,
               n * sizeof(double));
    if (classifier->n_points++ == 0) {
        sal_periodicity_test_start(&classifier->periodicity, statistics);
        sal_chaos_test_start(&classifier->chaos, statistics);
    } else if (!sal_periodicity_test_add(&classifier->periodicity, statistics,
                                         classifier->record)) {
        classifier->is_over =
            sal_chaos_test_add(&classifier->chaos, statistics, classifier->record);
    } else if (cell->regime == SAL_REGIME_PERIODIC || !classifier->is_autonomous) {
        classifier->is_over = true;
        if (classifier->section == STROBE && is_held_by_schedule(classifier)) {
            cell->regime = SAL_REGIME_PERIODIC;
            cell->period = statistics->now.t - classifier->periodicity.anchor.t;
        }
        cell->n_points = classifier->periodicity.length;
        cell->order = classifier->section == STROBE
                          ? classifier->periodicity.length
                          : statistics->now.n_impulses - classifier->periodicity.anchor.n_impulses;
    } else {
        /* rest.c knows the exponent of an equilibrium better. */
        cell->regime = SAL_REGIME_UNDECIDED;
        choose_section(classifier, classifier->section);
    }
}

/* The zero of the slope between 0, where it is positive, and `hi`, by the Illinois method. */
static double find_maximum(const SalDense *curve, double hi)
{
    double lo = 0, above = sal_dense_slope(curve, lo), below = sal_dense_slope(curve, hi);
    double root = 0, last = 1;
    for (int i = 0, side = 0; i < 40 && above > 0 && fabs(root - last) > 1e-12; i++) {
        last = root;
        root = lo + (hi - lo) * above / (above - below);
        const double slope = sal_dense_slope(curve, root);
        if (slope > 0) {
            below /= side > 0 ? 2 : 1;
            lo = root, above = slope, side = 1;
        } else {
            above /= side < 0 ? 2 : 1;
            hi = root, below = slope, side = -1;
        }
    }
    return root;
}

/* Returns the fraction of the step that has been added to the statistics. */
static double look_for_maximum(SalClassifier *classifier, SalLane *lane, double from, double end)
{
    double length = 0;
    const SalDense *curves = sal_lane_get_curves(lane, &length);
    const SalDense *curve = &curves[classifier->section];
    const bool was_rising = classifier->was_rising;
    classifier->was_rising = sal_dense_slope(curve, end) > 0;
    if (!was_rising || classifier->was_rising)
        return 0;
    double fraction = find_maximum(curve, end);

    /* The polynomial's slope has too few digits for laps to close, so the field corrects it. */
    if (fraction > 0) {
        const double gap = 1e-4;
        const double bend =
            (sal_dense_slope(curve, fraction + gap) - sal_dense_slope(curve, fraction - gap)) /
            (2 * gap);
        sal_lane_interpolate_rate(lane, from + fraction * length, classifier->statistics.rate);
        const double change = length * classifier->statistics.rate[classifier->section] / bend;
        fraction -= fabs(change) < gap ? change : 0;
    }
    sal_statistics_add_flow(&classifier->statistics, curves, length, 0, fraction);
    sal_statistics_read_within(&classifier->statistics, curves, fraction, from + fraction * length);
    add_point(classifier);
    return fraction;
}

/* Leaves a section that the orbit no longer meets, or meets only by the noise in a variable. */
static void survey(SalClassifier *classifier)
{
    SalStatistics *statistics = &classifier->statistics;
    const size_t n = classifier->standard->n, section = classifier->section;
    const double enough = 1e-3 * sal_statistics_widest_swing(statistics, SAL_STRETCH_SURVEY);
    if (classifier->n_points == classifier->points_at_survey ||
        (section < n && sal_statistics_swing(statistics, SAL_STRETCH_SURVEY, section) < enough)) {
        size_t next = section < n ? (section + 1) % n : 0;
        for (size_t i = 0;
             i < n && sal_statistics_swing(statistics, SAL_STRETCH_SURVEY, next) < enough; i++)
            next = (next + 1) % n;
        choose_section(classifier, next);
    }
    classifier->points_at_survey = classifier->n_points;
    classifier->next_survey *= 2;
    sal_statistics_begin_stretch(statistics, SAL_STRETCH_SURVEY);
}

static void take_stock(SalClassifier *classifier, SalLane *lane)
{
    SalStatistics *statistics = &classifier->statistics;
    sal_statistics_read(statistics, lane);
    for (size_t i = 0; i < classifier->standard->n; i++) {
        if (fabs(statistics->now.state[i]) > UNBOUNDED_SIZE * classifier->standard->scales[i]) {
            classifier->record->cell.regime = SAL_REGIME_UNBOUNDED;
            classifier->is_over = true;
        }
    }
    if (classifier->section == STROBE || statistics->now.t <= classifier->not_before ||
        classifier->is_over)
        return;
    if (!(classifier->traits & SAL_HAS_EVERY_RULES))
        classifier->is_over = sal_equilibrium_test_check(&classifier->equilibrium, statistics, lane,
                                                         classifier->record);
    if (classifier->n_steps >= classifier->next_survey && !classifier->is_over) {
        classifier->next_survey = classifier->n_steps;
        survey(classifier);
    }
}

static SalVerdict verdict(const SalClassifier *classifier)
{
    return classifier->is_over ? SAL_STOP : SAL_CONTINUE;
}

SalVerdict sal_classifier_step(SalClassifier *classifier, SalLane *lane, double from, double to)
{
    double length = 0, added = 0;
    const SalDense *curves = sal_lane_get_curves(lane, &length);
    const double end = to == from + length ? 1 : (to - from) / length;
    if (classifier->section < classifier->standard->n)
        added = look_for_maximum(classifier, lane, from, end);
    sal_statistics_add_flow(&classifier->statistics, curves, length, added, end);
    sal_statistics_add_state(&classifier->statistics, sal_lane_state(lane));

    /* A delay's tangent is read often, to catch the peaks of its swings. */
    const bool is_due =
        ++classifier->n_steps % STEPS_BETWEEN_READINGS == 0 || classifier->equilibrium.n_still > 0;
    if (is_due && !classifier->is_over)
        take_stock(classifier, lane);
    return verdict(classifier);
}

void sal_classifier_impulse(SalClassifier *classifier, size_t rule, const double *before,
                            const double *after)
{
    SalTotals *now = &classifier->statistics.now;
    now->n_impulses += classifier->spec->model->rules[rule].kind == SAL_RULE_WHEN;
    for (size_t i = 0; i < classifier->standard->n; i++)
        now->removed[i] += before[i] - after[i];
    sal_statistics_add_state(&classifier->statistics, after);
}

SalVerdict sal_classifier_jumped(SalClassifier *classifier, SalLane *lane)
{
    if (classifier->section == STROBE || classifier->is_over)
        return verdict(classifier);
    if (classifier->section != IMPULSES)
        choose_section(classifier, IMPULSES);
    return sal_classifier_mark(classifier, lane);
}

SalVerdict sal_classifier_mark(SalClassifier *classifier, SalLane *lane)
{
    sal_statistics_read(&classifier->statistics, lane);
    add_point(classifier);
    return verdict(classifier);
}

static void forget(SalRecord *record, size_t n)
{
    record->cell.period = record->cell.lyapunov = NAN;
    record->cell.n_points = 0;
    for (size_t i = 0; i < n; i++) {
        record->means[i] = record->yields[i] = NAN;
        record->extinct[i] = false;
    }
}

static void copy_points(const SalClassifier *classifier)
{
    SalRecord *record = classifier->record;
    SalCell *cell = &record->cell;
    const size_t n = classifier->standard->n, max_points = classifier->spec->max_points;
    if (cell->regime == SAL_REGIME_EQUILIBRIUM) {
        cell->n_points = MIN(1, max_points);
        for (size_t i = 0; i < n * cell->n_points; i++)
            record->points[i] = record->means[i];
        return;
    }

    /* Of an orbit that does not close, the first half is taken for its transient. */
    const size_t wanted =
        cell->regime == SAL_REGIME_PERIODIC ? cell->n_points : classifier->n_points / 2;
    cell->n_points = MIN(wanted, max_points);
    for (size_t k = 0; k < cell->n_points; k++) {
        const size_t place = (classifier->n_points - cell->n_points + k) % max_points;
        memcpy(record->points + k * n, classifier->points + place * n, n * sizeof(double));
    }
}

void sal_classifier_finish(SalClassifier *classifier)
{
    SalRecord *record = classifier->record;
    SalCell *cell = &record->cell;
    const size_t n = classifier->standard->n;
    if (cell->outcome.status == SAL_STATUS_TOO_LONG && classifier->n_points > 0)
        cell->outcome.status = SAL_STATUS_STOPPED;
    if (cell->outcome.status == SAL_STATUS_BLOW_UP)
        cell->regime = SAL_REGIME_UNBOUNDED;
    else if (sal_status_is_failure(cell->outcome.status))
        cell->regime = SAL_REGIME_UNDECIDED;

    /* A population that was lost to underflow would have come back to an unstable solution. */
    const bool is_lost = cell->outcome.underflowed && cell->regime != SAL_REGIME_CHAOTIC &&
                         cell->lyapunov * classifier->statistics.now.t > 1;
    if (is_lost)
        cell->regime = SAL_REGIME_UNDECIDED;
    if (is_lost || cell->regime == SAL_REGIME_UNBOUNDED ||
        sal_status_is_failure(cell->outcome.status)) {
        forget(record, n);
        return;
    }

    for (size_t i = 0; i < n; i++) {
        record->extinct[i] &= cell->regime != SAL_REGIME_UNDECIDED;
        if (record->extinct[i])
            record->means[i] = record->yields[i] = 0;
    }
    cell->transverse = cell->lyapunov;
    if (classifier->is_autonomous && cell->regime != SAL_REGIME_EQUILIBRIUM) {
        const bool is_neutral =
            cell->regime == SAL_REGIME_QUASI_PERIODIC ||
            (cell->regime == SAL_REGIME_PERIODIC && cell->lyapunov * cell->period < 1e-3);
        cell->lyapunov = is_neutral || cell->lyapunov < 0 ? 0 : cell->lyapunov;
        if (!classifier->statistics.projects && cell->regime != SAL_REGIME_CHAOTIC)
            cell->transverse = NAN;
    }
    copy_points(classifier);
}
