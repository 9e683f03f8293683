/* The steps along a branch. A step is taken back unless the new station continues the old one: in
 * place, heading, period and the rules that fire. So a branch never hops to a neighbour or across a
 * jump, and where it ends the steps close in on the end. */
#include "analysis/follow/locate.h"
#include "analysis/follow/track.h"
#include "analysis/orbits/matrix.h"

#define FIRST_STEP 4e-3
#define MAX_STEP 0.03
#define MIN_STEP 4e-9
#define MAX_STATIONS 3000

/* The angle, in radians, by which a step should turn and may turn. */
#define AIMED_TURN 0.09
#define MAX_TURN 0.3

/* A step shorter than this may go round a corner, or over several bifurcations. */
#define CORNER_STEP 2e-5

/* Newton's last step at an ordinary station. What is left after it is about its square. */
#define ORDINARY_GOAL 1e-5

/* In widths of the region: a state that is out of sight, and a cycle that has shrunk to a point. */
#define FAR 30
#define FAR_FROM_GUESS 1000
#define SPECK 3e-3

#define GOES_ON SAL_END_TOO_LONG

typedef struct {
    SalCourse *course;
    SalTrack *track;
    double step;
    double taken, turn;   /* of the last step */
    unsigned n_cautious;  /* steps yet to be taken before they grow again */
    unsigned n_failures;  /* in a row */
    bool fires_otherwise; /* the last failure found a solution, but with other impulses */
    bool is_near_tangency;
    SalRange periods; /* that it has passed */
} Walk;

static double size_of(const SalSetting *setting, const SalOrbit *orbit)
{
    double size = 0;
    for (size_t i = 0; i < setting->n; i++)
        size = fmax(size, (orbit->extent[i].hi - orbit->extent[i].lo) /
                              sal_setting_unit(setting, i, orbit->point[i]));
    return size;
}

static bool fires_alike(const SalChain *a, const SalChain *b)
{
    for (size_t k = 0; k < a->n_legs; k++)
        if (a->legs[k]->itinerary != b->legs[k]->itinerary)
            return false;
    return true;
}

/* An orbit that meets M one lap earlier may land in the same place, but its period jumps. */
static bool period_is_continuous(SalStride stride, double length, double *scratch)
{
    const double period = stride.a->orbit->period, change = stride.b->orbit->period - period;
    if (stride.a->chain->kind == SAL_CHAIN_REST)
        return true;
    if (fabs(change) > 0.5 * period)
        return false;
    if (stride.a->chain->kind == SAL_CHAIN_TIMED)
        return true;
    const double first =
        length * stride.a->period_rate / sal_station_heading(stride.chart, stride.a, scratch);
    const double last =
        length * stride.b->period_rate / sal_station_heading(stride.chart, stride.b, scratch);
    return fabs(change - (first + last) / 2) <=
           fabs(first - last) / 2 + 0.1 * fabs(first) + 1e-4 * period;
}

static bool continues(Walk *walk, SalStride stride)
{
    const size_t width = walk->course->setting->n + 1;
    g_autofree double *memory = g_new(double, 3 * width);
    double *before = memory, *after = memory + width, *chord = memory + 2 * width;
    sal_station_heading(stride.chart, stride.a, before);
    sal_station_heading(stride.chart, stride.b, after);
    const double length = sal_station_chord(stride.chart, stride.a, stride.b, chord);
    const double cosine = fmin(sal_dot(before, after, width), sal_dot(before, chord, width));
    const double turn = acos(CLAMP(cosine, -1, 1));

    walk->fires_otherwise = !fires_alike(stride.a->chain, stride.b->chain);
    if (walk->fires_otherwise || !period_is_continuous(stride, length, memory) ||
        !(length < 30 * walk->step))
        return false;
    if (walk->step > CORNER_STEP &&
        (!(turn < MAX_TURN) || sal_stride_is_crowded(walk->course, stride)))
        return false;
    walk->taken = length;
    walk->turn = turn;
    return true;
}

/* The cubic through the last two stations, unless they are too close together or it has failed. */
static const SalStation *helper_of(const Walk *walk, const SalChart *chart, double *scratch)
{
    const SalStation *last = sal_track_recent(walk->track, 0);
    for (size_t back = 1; back <= 3 && walk->turn < MAX_TURN && walk->n_failures < 2; back++) {
        const SalStation *other = sal_track_recent(walk->track, back);
        if (other == NULL || !sal_stations_are_alike(other, last) || other->value == last->value ||
            other->bifurcation != SAL_NO_BIFURCATION)
            return NULL;
        if (sal_station_chord(chart, other, last, scratch) > 0.4 * walk->step)
            return other;
    }
    return NULL;
}

static SalStation *try_step(Walk *walk, const SalChart *chart)
{
    SalCourse *course = walk->course;
    const SalStation *last = sal_track_recent(walk->track, 0);
    g_autofree double *row = g_new(double, course->setting->n + 1);
    const SalStation *helper = helper_of(walk, chart, row);
    g_autoptr(SalStation) next = sal_station_predict(course, chart, last, helper, walk->step);
    SalCorrection correction = {
        chart, row, fmax(fmin(ORDINARY_GOAL, 1e-3 * walk->step), sal_course_finest(course))};
    correction.is_ordinary = walk->step > 1e-3;
    if (walk->is_near_tangency)
        correction.goal = sal_course_finest(course);
    sal_station_heading(chart, last, row);

    /* The model may have no value beyond the range. */
    const double bound = CLAMP(next->value, course->range.lo, course->range.hi);
    if (bound != next->value && bound != last->value && isfinite(next->value)) {
        const double share = (bound - last->value) / (next->value - last->value);
        sal_station_free(next);
        next = sal_station_predict(course, chart, last, helper, share * walk->step);
        next->value = bound;
        correction = (SalCorrection){chart, NULL, sal_course_finest(course), true};
    }

    /* An orbit that no longer comes back need not be waited for. */
    uint64_t n_steps = 0;
    for (size_t k = 0; k < last->chain->n_legs; k++)
        n_steps = MAX(n_steps, last->chain->legs[k]->outcome.n_steps);
    course->setting->patience = (course->setting->delay > 0 ? 2000 : 100) + 4 * n_steps;
    walk->fires_otherwise = false;
    return sal_station_correct(course, next, correction) &&
                   continues(walk, (SalStride){chart, last, next})
               ? g_steal_pointer(&next)
               : NULL;
}

static bool is_stop(const SalCourse *course, double value)
{
    for (guint k = 0; k < course->stops->len; k++)
        if (g_array_index(course->stops, double, k) == value)
            return true;
    return false;
}

/* Takes `station`. */
static SalBranchEnd append(Walk *walk, SalStation *station)
{
    const SalCourse *course = walk->course;
    SalTrack *track = walk->track;
    const SalStation *last = sal_track_recent(track, 0);
    const bool is_marked = station->bifurcation != SAL_NO_BIFURCATION;
    const bool is_repeat = sal_stations_coincide(course, last, station, 1e-4);
    g_ptr_array_add(track->stations, station);
    if ((is_marked || is_stop(course, station->value)) && !is_repeat &&
        (!is_marked || station->bifurcation == SAL_BIFURCATION_FOLD) &&
        sal_track_count_visits(course, track, station, is_marked) > 0)
        return SAL_END_CLOSED;
    for (guint k = 0; k < course->tracks->len && !is_marked && is_stop(course, station->value);
         k++) {
        const SalTrack *other = course->tracks->pdata[k];
        if (other != track && sal_track_count_visits(course, other, station, false) > 0 &&
            fabs(sal_station_growth(station, 0)) > 1e-4) {
            track->is_duplicate = true;
            return SAL_END_CLOSED;
        }
    }
    return station->value <= course->range.lo || station->value >= course->range.hi ? SAL_END_RANGE
                                                                                    : GOES_ON;
}

/* Beside a fold that is on a stop but for rounding, there is nothing more to land on. */
static bool stands_for(const SalCourse *course, const SalStation *station, double stop)
{
    return station->bifurcation != SAL_NO_BIFURCATION &&
           fabs(station->value - stop) < 1e-10 * (course->range.hi - course->range.lo);
}

/* Takes `station`, and lands on the stops before it. The parameter is monotonic on the way. */
static SalBranchEnd advance_to(Walk *walk, const SalChart *chart, SalStation *station)
{
    g_autoptr(SalStation) goal = station;
    const GArray *stops = walk->course->stops;
    const bool rises = goal->value > sal_track_recent(walk->track, 0)->value;
    for (guint k = 0; k < stops->len; k++) {
        const double stop = g_array_index(stops, double, rises ? k : stops->len - 1 - k);
        const SalStation *last = sal_track_recent(walk->track, 0);
        if (!((last->value - stop) * (goal->value - stop) < 0) ||
            stands_for(walk->course, last, stop) || stands_for(walk->course, goal, stop))
            continue;
        SalStation *landed = sal_stride_land(walk->course, (SalStride){chart, last, goal}, stop);
        const SalBranchEnd end = landed != NULL ? append(walk, landed) : GOES_ON;
        if (end != GOES_ON)
            return end;
    }
    if (goal->value < walk->course->range.lo || goal->value > walk->course->range.hi)
        return SAL_END_RANGE;
    return append(walk, g_steal_pointer(&goal));
}

/* At a branch point, the populations that pass through 0 are put exactly there. */
static void settle_extinctions(const SalSetting *setting, SalStation *station,
                               const SalStation *before, const SalStation *after)
{
    SalOrbit *orbit = station->orbit;
    const SalLeg *leg = station->chain->legs[0];
    for (size_t i = 0; i < setting->n; i++) {
        const double from = before->orbit->means[i], to = after->orbit->means[i];
        const double size = fmax(fabs(orbit->extent[i].lo), fabs(orbit->extent[i].hi));
        if (!(from * to < 0) || size > 1e-2 * fabs(from - to) + 1e-6 * setting->scales[i])
            continue;
        orbit->point[i] = orbit->means[i] = orbit->yields[i] = 0;
        orbit->extent[i] = (SalRange){0, 0};
        orbit->absent[i] = true;
        for (size_t j = 0; j < sal_chain_size(station->chain); j++)
            if (sal_mesh_variable(leg->mesh, setting, j % leg->size) == i)
                *sal_chain_entry(station->chain, j) = 0;
    }
}

/* Takes `next` and the bifurcations on the way to it. */
static SalBranchEnd record(Walk *walk, const SalChart *chart, GPtrArray *bifurcations,
                           SalStation *next)
{
    g_autoptr(SalStation) goal = next;
    const SalStation *start = sal_track_recent(walk->track, 0);
    while (bifurcations->len > 0) {
        SalStation *station = g_ptr_array_steal_index(bifurcations, 0);
        const bool branches = station->bifurcation == SAL_BIFURCATION_TRANSCRITICAL ||
                              station->bifurcation == SAL_BIFURCATION_PITCHFORK;
        if (branches)
            settle_extinctions(walk->course->setting, station, start, goal);
        const bool is_last = branches && sal_station_turns_negative(walk->course, station, goal);
        const SalBranchEnd end = advance_to(walk, chart, station);
        if (end != GOES_ON || is_last)
            return end != GOES_ON ? end : SAL_END_NEGATIVE;
    }
    return advance_to(walk, chart, g_steal_pointer(&goal));
}

/* Steps shorten as an eigenvalue nears the boundary, lest it cross and come back unseen. */
static void choose_step(Walk *walk, const SalStation *before, const SalStation *now)
{
    double factor = CLAMP(AIMED_TURN / (walk->turn + 1e-9), 0.5, 2);
    if (walk->n_cautious > 0) {
        walk->n_cautious--;
        factor = MIN(factor, 1);
    }
    walk->step = MIN(walk->step * factor, MAX_STEP);
    const double was = sal_station_least_growth(before), is = sal_station_least_growth(now);
    if (is < was && is > sal_station_margin(walk->course, now))
        walk->step = MIN(walk->step, fmax(1.3 * walk->taken * is / (was - is), MAX_STEP / 8));
    if (now->chain->kind == SAL_CHAIN_CYCLE)
        walk->step = MIN(walk->step, 0.25 * size_of(walk->course->setting, now->orbit));
}

static void close_at_hopf(Walk *walk)
{
    const SalCourse *course = walk->course;
    const SalStation *last = sal_track_recent(walk->track, 0);
    for (guint k = 0; k < course->tracks->len; k++) {
        const SalTrack *track = course->tracks->pdata[k];
        for (guint j = 0; j < track->stations->len; j++) {
            SalStation *hopf = sal_track_get(track, j);
            if (hopf->bifurcation == SAL_BIFURCATION_HOPF &&
                fabs(hopf->value - last->value) < 0.01 * (course->range.hi - course->range.lo) &&
                sal_setting_distance(course->setting, hopf->orbit->point, last->orbit->point) <
                    5 * SPECK) {
                hopf->is_spent = true;
                g_ptr_array_add(walk->track->stations, sal_station_copy_as_cycle(course, hopf));
                return;
            }
        }
    }
}

/* Long periods are costly. One that is already long, and would double within a thousandth of the
 * range, is not followed further. */
static SalBranchEnd watch_period(Walk *walk, const SalStation *before, const SalStation *now)
{
    const double period = now->orbit->period, growth = period - before->orbit->period;
    const double move =
        fabs(now->value - before->value) / (walk->course->range.hi - walk->course->range.lo);
    walk->periods = (SalRange){fmin(walk->periods.lo, period), fmax(walk->periods.hi, period)};
    if (period < 1e-3 * walk->periods.hi && growth < 0)
        return SAL_END_ZERO_PERIOD;
    return period > 20 * walk->periods.lo && 1e-3 * growth > move * period ? SAL_END_LONG_PERIOD
                                                                           : GOES_ON;
}

static SalBranchEnd look_ahead(Walk *walk, const SalStation *before, const SalStation *now)
{
    const SalSetting *setting = walk->course->setting;
    for (size_t i = 0; i < setting->n; i++) {
        const double beyond =
            fabs(now->orbit->means[i] - setting->region[i].lo) / setting->scales[i];
        if (beyond > (setting->is_guessed[i] ? FAR_FROM_GUESS : FAR) &&
            fabs(now->orbit->means[i]) > fabs(before->orbit->means[i]))
            return SAL_END_UNBOUNDED;
    }
    const SalBranchEnd end = watch_period(walk, before, now);
    if (end != GOES_ON)
        return end;
    const double size = size_of(setting, now->orbit);
    if (now->chain->kind == SAL_CHAIN_CYCLE && size < SPECK &&
        size < size_of(setting, before->orbit) &&
        fabs(sal_station_growth(now, 0)) < 0.01 + (setting->n > 2)) {
        close_at_hopf(walk);
        return SAL_END_HOPF;
    }

    /* A multiplier runs off to infinity at a tangency, and may yet cross the unit circle. */
    const double room = sal_track_distance_to_tangency(walk->course, walk->track, walk->taken);
    if (room < (sal_station_growth(now, 0) > 0 ? 5e-3 : 1e-5) &&
        sal_track_reach_tangency(walk->course, walk->track, 300 * setting->tolerance))
        return SAL_END_GRAZING;
    walk->step = MIN(walk->step, 0.4 * room);
    walk->is_near_tangency = room < 0.1;
    return GOES_ON;
}

static SalBranchEnd name_the_end(Walk *walk)
{
    SalCourse *course = walk->course;
    SalStation *last = sal_track_recent(walk->track, 0);
    const double near = 1e-6 * (course->range.hi - course->range.lo);
    if (last->value - course->range.lo < near || course->range.hi - last->value < near)
        return SAL_END_RANGE;
    if (sal_track_reach_tangency(course, walk->track, 1e-5))
        return SAL_END_GRAZING;

    g_autofree SalChart *chart = sal_station_chart(course, last);
    g_autofree double *heading = g_new(double, course->setting->n + 1);
    if (last->period_rate > 1e3 * last->orbit->period * sal_station_heading(chart, last, heading))
        return SAL_END_LONG_PERIOD;
    if (sal_station_touches(course, last)) {
        last->bifurcation = SAL_BIFURCATION_GRAZING;
        return SAL_END_GRAZING;
    }
    const bool is_at_edge =
        course->setting->is_piecewise &&
        (last->chain->kind != SAL_CHAIN_CYCLE || size_of(course->setting, last->orbit) < SPECK);
    if (course->trouble == SAL_END_STALLED && (walk->fires_otherwise || is_at_edge))
        return SAL_END_BORDER;
    return course->trouble;
}

static bool is_leaving_range(const SalCourse *course, const SalStation *station)
{
    const double rate = station->tangent[sal_chain_size(station->chain)];
    return (station->value <= course->range.lo && rate < 0) ||
           (station->value >= course->range.hi && rate > 0);
}

static SalBranchEnd take_step(Walk *walk)
{
    const SalStation *last = sal_track_recent(walk->track, 0);
    g_autofree SalChart *chart = sal_station_chart(walk->course, last);
    g_autoptr(GPtrArray) bifurcations =
        g_ptr_array_new_with_free_func((GDestroyNotify)sal_station_free);
    g_autoptr(SalStation) next = try_step(walk, chart);
    if (next == NULL ||
        !sal_stride_find_bifurcations(walk->course, (SalStride){chart, last, next}, bifurcations)) {
        walk->step *= walk->n_cautious > 0 ? 0.3 : 0.5;
        walk->n_cautious = 3;
        walk->n_failures++;
        return GOES_ON;
    }
    walk->n_failures = 0;
    const SalBranchEnd end = record(walk, chart, bifurcations, g_steal_pointer(&next));
    if (end != GOES_ON)
        return end;
    const SalStation *now = sal_track_recent(walk->track, 0);
    choose_step(walk, last, now);
    const SalBranchEnd ahead = look_ahead(walk, last, now);
    if (ahead == GOES_ON)
        sal_track_refit(walk->course, walk->track);
    return ahead;
}

SalBranchEnd sal_track_walk(SalCourse *course, SalTrack *track)
{
    const Walk fresh = {.course = course,
                        .track = track,
                        .step = FIRST_STEP,
                        .turn = INFINITY,
                        .periods = {INFINITY, 0}};
    Walk walk = fresh;
    const double shortest = fmax(MIN_STEP, 4 * sal_course_finest(course));
    if (is_leaving_range(course, sal_track_recent(track, 0)))
        return SAL_END_RANGE;
    sal_track_refit(course, track);
    while (track->stations->len < MAX_STATIONS && !sal_setting_must_stop(course->setting)) {
        if (walk.step < shortest && !sal_track_pass_strobe(course, track))
            return name_the_end(&walk);
        if (walk.step < shortest)
            walk = fresh;
        const SalBranchEnd end = take_step(&walk);
        if (end != GOES_ON)
            return end;
    }
    return g_cancellable_is_cancelled(course->setting->cancellable) ? SAL_END_CANCELLED
                                                                    : SAL_END_TOO_LONG;
}
