/* Chooses the section, and passes the orbit's points on it to laps.c and epochs.c.
 *
 * With a forcing period the section is stroboscopic. Otherwise it is the state after each impulse,
 * or while there are none, the maxima of the first variable that oscillates. */
#include "analysis/sweep/judge.h"

#include <string.h>

#include "analysis/sweep/epochs.h"
#include "analysis/sweep/laps.h"
#include "analysis/sweep/rest.h"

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

struct SalJudge {
    const SalSweepSpec *spec;
    const SalStandard *standard;
    unsigned traits;
    SalGauge gauge;
    SalLaps laps;
    SalEpochs epochs;
    SalRest rest;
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

SalJudge *sal_judge_new(const SalSweepSpec *spec, const SalStandard *standard)
{
    SalJudge *judge = g_new0(SalJudge, 1);
    judge->spec = spec;
    judge->standard = standard;
    judge->traits = sal_model_traits(spec->model);
    sal_gauge_init(&judge->gauge, standard);
    sal_tally_init(&judge->laps.anchor, standard->n);
    sal_epochs_init(&judge->epochs, standard->n);
    judge->rest.first_state = g_new0(double, standard->n);
    judge->points = g_new0(double, spec->max_points * standard->n);
    return judge;
}

void sal_judge_free(SalJudge *judge)
{
    if (judge == NULL)
        return;
    sal_gauge_clear(&judge->gauge);
    sal_tally_clear(&judge->laps.anchor);
    sal_epochs_clear(&judge->epochs);
    g_free(judge->rest.first_state);
    g_free(judge->points);
    g_free(judge);
}

static void choose_section(SalJudge *judge, size_t section)
{
    judge->section = section;
    judge->n_points = judge->points_at_survey = 0;
    judge->was_rising = false;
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

void sal_judge_begin(SalJudge *judge, SalJob *job, double *start, SalRecord *record)
{
    const SalModel *model = judge->spec->model;
    const double *parameters = job->parameters;
    judge->is_autonomous = !(judge->traits & (SAL_HAS_FORCING | SAL_HAS_EVERY_RULES));
    const double period = judge->is_autonomous ? 0 : sal_model_forcing_period(model, parameters);
    const double span = sal_graph_evaluate(model->graph, model->span, parameters, NULL, 0);
    const double delay =
        judge->traits & SAL_HAS_DELAYS ? sal_model_longest_delay(model, parameters) : 0;

    judge->not_before = find_last_change(model, parameters) + delay;
    job->to = AUTONOMOUS_HORIZON * span;
    if (period > 0) {
        job->mark_period = period;
    } else if (judge->traits & SAL_HAS_FORCING) {
        judge->not_before = fmax(judge->not_before, span);
        job->to = FORCED_HORIZON * span;
        job->longest_step = span / STEPS_IN_FORCED_SPAN;
    }
    if (!isnan(judge->spec->span))
        job->to = judge->spec->span;
    job->max_steps = judge->standard->rough ? ROUGH_MAX_STEPS : MAX_STEPS;

    judge->record = record;
    judge->is_over = false;
    judge->n_steps = 0;
    judge->next_survey = FIRST_SURVEY;
    const bool has_rules = judge->traits & (SAL_HAS_STATE_RULES | SAL_HAS_EVERY_RULES);
    choose_section(judge, period > 0 ? STROBE : has_rules ? IMPULSES : 0);
    judge->gauge.has_delays = delay > 0;
    judge->gauge.projects = judge->is_autonomous && delay == 0;
    sal_gauge_start(&judge->gauge, start);
    sal_rest_start(&judge->rest, &judge->gauge, delay, span);
}

/* A state that scheduled impulses hold in place is a solution of order 1, unless all that they act
 * on has died out. */
static bool is_held_by_schedule(const SalJudge *judge)
{
    const SalModel *model = judge->spec->model;
    for (size_t r = 0; r < model->n_rules; r++) {
        for (size_t i = 0; model->rules[r].kind == SAL_RULE_EVERY && i < model->n_variables; i++) {
            const SalNode after = sal_graph_node(model->graph, model->rules[r].after[i]);
            if (!judge->record->extinct[i] && (after.op != SAL_OP_VAR || after.index != i))
                return true;
        }
    }
    return false;
}

/* Takes the gauge's present reading as the next point of the section. */
static void add_point(SalJudge *judge)
{
    SalGauge *gauge = &judge->gauge;
    SalCell *cell = &judge->record->cell;
    const size_t n = judge->standard->n, max_points = judge->spec->max_points;
    if (judge->is_over || gauge->now.t < judge->not_before)
        return;
    if (max_points > 0)
        memcpy(judge->points + judge->n_points % max_points * n, gauge->now.state,
               n * sizeof(double));
    if (judge->n_points++ == 0) {
        sal_laps_start(&judge->laps, gauge);
        sal_epochs_start(&judge->epochs, gauge);
    } else if (!sal_laps_add(&judge->laps, gauge, judge->record)) {
        judge->is_over = sal_epochs_add(&judge->epochs, gauge, judge->record);
    } else if (cell->regime == SAL_REGIME_PERIODIC || !judge->is_autonomous) {
        judge->is_over = true;
        if (judge->section == STROBE && is_held_by_schedule(judge)) {
            cell->regime = SAL_REGIME_PERIODIC;
            cell->period = gauge->now.t - judge->laps.anchor.t;
        }
        cell->n_points = judge->laps.length;
        cell->order = judge->section == STROBE
                          ? judge->laps.length
                          : gauge->now.n_impulses - judge->laps.anchor.n_impulses;
    } else {
        /* rest.c knows the exponent of an equilibrium better. */
        cell->regime = SAL_REGIME_UNDECIDED;
        choose_section(judge, judge->section);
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

/* Returns the fraction of the step that has been added to the gauge. */
static double look_for_maximum(SalJudge *judge, SalLane *lane, double from, double end)
{
    double length = 0;
    const SalDense *curves = sal_lane_get_curves(lane, &length);
    const SalDense *curve = &curves[judge->section];
    const bool was_rising = judge->was_rising;
    judge->was_rising = sal_dense_slope(curve, end) > 0;
    if (!was_rising || judge->was_rising)
        return 0;
    double fraction = find_maximum(curve, end);

    /* The polynomial's slope has too few digits for laps to close, so the field corrects it. */
    if (fraction > 0) {
        const double gap = 1e-4;
        const double bend =
            (sal_dense_slope(curve, fraction + gap) - sal_dense_slope(curve, fraction - gap)) /
            (2 * gap);
        sal_lane_interpolate_rate(lane, from + fraction * length, judge->gauge.rate);
        const double change = length * judge->gauge.rate[judge->section] / bend;
        fraction -= fabs(change) < gap ? change : 0;
    }
    sal_gauge_add_flow(&judge->gauge, curves, length, 0, fraction);
    sal_gauge_read_within(&judge->gauge, curves, fraction, from + fraction * length);
    add_point(judge);
    return fraction;
}

/* Leaves a section that the orbit no longer meets, or meets only by the noise in a variable. */
static void survey(SalJudge *judge)
{
    SalGauge *gauge = &judge->gauge;
    const size_t n = judge->standard->n, section = judge->section;
    const double enough = 1e-3 * sal_gauge_widest_swing(gauge, SAL_STRETCH_SURVEY);
    if (judge->n_points == judge->points_at_survey ||
        (section < n && sal_gauge_swing(gauge, SAL_STRETCH_SURVEY, section) < enough)) {
        size_t next = section < n ? (section + 1) % n : 0;
        for (size_t i = 0; i < n && sal_gauge_swing(gauge, SAL_STRETCH_SURVEY, next) < enough; i++)
            next = (next + 1) % n;
        choose_section(judge, next);
    }
    judge->points_at_survey = judge->n_points;
    judge->next_survey *= 2;
    sal_gauge_begin_stretch(gauge, SAL_STRETCH_SURVEY);
}

static void take_stock(SalJudge *judge, SalLane *lane)
{
    SalGauge *gauge = &judge->gauge;
    sal_gauge_read(gauge, lane);
    for (size_t i = 0; i < judge->standard->n; i++) {
        if (fabs(gauge->now.state[i]) > UNBOUNDED_SIZE * judge->standard->scales[i]) {
            judge->record->cell.regime = SAL_REGIME_UNBOUNDED;
            judge->is_over = true;
        }
    }
    if (judge->section == STROBE || gauge->now.t < judge->not_before || judge->is_over)
        return;
    if (!(judge->traits & SAL_HAS_EVERY_RULES))
        judge->is_over = sal_rest_check(&judge->rest, gauge, lane, judge->record);
    if (judge->n_steps >= judge->next_survey && !judge->is_over) {
        judge->next_survey = judge->n_steps;
        survey(judge);
    }
}

static SalVerdict verdict(const SalJudge *judge)
{
    return judge->is_over ? SAL_STOP : SAL_CONTINUE;
}

SalVerdict sal_judge_step(SalJudge *judge, SalLane *lane, double from, double to)
{
    double length = 0, added = 0;
    const SalDense *curves = sal_lane_get_curves(lane, &length);
    const double end = to == from + length ? 1 : (to - from) / length;
    if (judge->section < judge->standard->n)
        added = look_for_maximum(judge, lane, from, end);
    sal_gauge_add_flow(&judge->gauge, curves, length, added, end);
    sal_gauge_add_state(&judge->gauge, sal_lane_state(lane));

    /* A delay's tangent is read often, to catch the peaks of its swings. */
    const bool is_due = ++judge->n_steps % STEPS_BETWEEN_READINGS == 0 || judge->rest.n_still > 0;
    if (is_due && !judge->is_over)
        take_stock(judge, lane);
    return verdict(judge);
}

void sal_judge_impulse(SalJudge *judge, size_t rule, const double *before, const double *after)
{
    SalTally *now = &judge->gauge.now;
    now->n_impulses += judge->spec->model->rules[rule].kind == SAL_RULE_WHEN;
    for (size_t i = 0; i < judge->standard->n; i++)
        now->removed[i] += before[i] - after[i];
    sal_gauge_add_state(&judge->gauge, after);
}

SalVerdict sal_judge_jumped(SalJudge *judge, SalLane *lane)
{
    if (judge->section == STROBE || judge->is_over)
        return verdict(judge);
    if (judge->section != IMPULSES)
        choose_section(judge, IMPULSES);
    return sal_judge_mark(judge, lane);
}

SalVerdict sal_judge_mark(SalJudge *judge, SalLane *lane)
{
    sal_gauge_read(&judge->gauge, lane);
    add_point(judge);
    return verdict(judge);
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

static void copy_points(const SalJudge *judge)
{
    SalRecord *record = judge->record;
    SalCell *cell = &record->cell;
    const size_t n = judge->standard->n, max_points = judge->spec->max_points;
    if (cell->regime == SAL_REGIME_EQUILIBRIUM) {
        cell->n_points = MIN(1, max_points);
        for (size_t i = 0; i < n * cell->n_points; i++)
            record->points[i] = record->means[i];
        return;
    }

    /* Of an orbit that does not close, the first half is taken for its transient. */
    const size_t wanted =
        cell->regime == SAL_REGIME_PERIODIC ? cell->n_points : judge->n_points / 2;
    cell->n_points = MIN(wanted, max_points);
    for (size_t k = 0; k < cell->n_points; k++) {
        const size_t place = (judge->n_points - cell->n_points + k) % max_points;
        memcpy(record->points + k * n, judge->points + place * n, n * sizeof(double));
    }
}

void sal_judge_finish(SalJudge *judge)
{
    SalRecord *record = judge->record;
    SalCell *cell = &record->cell;
    const size_t n = judge->standard->n;
    if (cell->outcome.status == SAL_STATUS_TOO_LONG && judge->n_points > 0)
        cell->outcome.status = SAL_STATUS_STOPPED;
    if (cell->outcome.status == SAL_STATUS_BLOW_UP)
        cell->regime = SAL_REGIME_UNBOUNDED;
    else if (sal_status_is_failure(cell->outcome.status))
        cell->regime = SAL_REGIME_UNDECIDED;

    /* A population that was lost to underflow would have come back to an unstable solution. */
    const bool is_lost = cell->outcome.underflowed && cell->regime != SAL_REGIME_CHAOTIC &&
                         cell->lyapunov * judge->gauge.now.t > 1;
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
    if (judge->is_autonomous && cell->regime != SAL_REGIME_EQUILIBRIUM) {
        const bool is_neutral =
            cell->regime == SAL_REGIME_QUASI_PERIODIC ||
            (cell->regime == SAL_REGIME_PERIODIC && cell->lyapunov * cell->period < 1e-3);
        cell->lyapunov = is_neutral || cell->lyapunov < 0 ? 0 : cell->lyapunov;
        if (!judge->gauge.projects && cell->regime != SAL_REGIME_CHAOTIC)
            cell->transverse = NAN;
    }
    copy_points(judge);
}
