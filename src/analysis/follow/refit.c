#include "analysis/follow/track.h"
#include "analysis/orbits/compare.h"
#include "analysis/orbits/floquet.h"
#include "analysis/orbits/split.h"
#include "analysis/orbits/survey.h"

/* The last Chebyshev coefficient of the past, at which its mesh is refined. */
#define MESH_ERROR 3e-4

/* Legs are cut above one gain, and joined below the other. */
#define CUT_GAIN 3e4
#define JOIN_GAIN 300

/* A share of the range. */
#define HOP 1e-5

/* Makes `leg` go on to the end of the one after it. */
static void join(const SalSetting *setting, SalLeg *leg, const SalLeg *next)
{
    leg->end = next->end;
    leg->to = setting->is_timed ? next->to : leg->duration + next->duration;
    leg->duration += next->duration;
    memcpy(leg->rate, next->rate, setting->n * sizeof(double));
}

/* Starts on planes would slide into one another as an autonomous orbit changes. So on a branch, its
 * legs end at fixed times, and the last takes up the change in the period. */
static bool end_at_times(SalChain *chain)
{
    bool has_changed = false;
    for (size_t k = 0; k < chain->n_legs && chain->kind != SAL_CHAIN_TIMED; k++) {
        SalLeg *leg = chain->legs[k];
        leg->from = 0;
        leg->to = leg->duration;
        has_changed = has_changed || (k + 1 < chain->n_legs && leg->end != SAL_LEG_TIME);
        leg->end = k + 1 < chain->n_legs ? SAL_LEG_TIME : leg->end;
    }
    return has_changed;
}

/* The chain with legs cut or joined as their gains ask, or NULL if it is as it should be. */
static SalChain *with_other_legs(SalSetting *setting, const SalChain *chain)
{
    const SalLeg *last = sal_chain_previous(chain, 0);
    g_autoptr(SalChain) other = sal_chain_new(chain->kind, NULL);
    double most = 0, joined = INFINITY;
    for (size_t k = 0; k < chain->n_legs; k++) {
        const SalLeg *leg = chain->legs[k];
        const double gain = sal_chain_gains(setting, chain, k).hi;
        const bool is_cramped = leg == last && !setting->is_timed &&
                                leg->duration < 0.3 * sal_chain_previous(chain, k)->duration;
        most = fmax(most, gain);
        joined *= gain;
        if (k > 0 && (joined < JOIN_GAIN || is_cramped)) {
            join(setting, sal_chain_previous(other, 0), leg);
        } else {
            sal_chain_append(other, sal_leg_copy(setting, leg));
            joined = gain;
        }
    }
    SalChain *finer =
        most > CUT_GAIN ? sal_chain_split(setting, chain, SAL_SPLIT_STRETCHING) : NULL;
    if (finer != NULL) {
        end_at_times(finer);
        return finer;
    }
    return end_at_times(other) || other->n_legs < chain->n_legs ? g_steal_pointer(&other) : NULL;
}

/* With one variable, a cycle's plane is a level of it, which a shrinking cycle would leave. */
static SalChain *started_at_mean(SalSetting *setting, const SalStation *station)
{
    const SalOrbit *orbit = station->orbit;
    if (station->chain->kind != SAL_CHAIN_CYCLE || setting->n > 1 || station->chain->n_legs > 1 ||
        fabs(orbit->point[0] - orbit->means[0]) < 0.1 * (orbit->extent[0].hi - orbit->extent[0].lo))
        return NULL;
    g_autoptr(SalChain) chain = sal_chain_copy(setting, station->chain, 1);
    SalLeg *leg = chain->legs[0];
    leg->anchor[0] = orbit->means[0];
    sal_shoot(setting, &leg, 1, SAL_SHOT_PLAIN, false);
    memcpy(leg->start, leg->finish, leg->size * sizeof(double));
    leg->duration = orbit->period;
    return leg->fate == SAL_LEG_ARRIVED ? g_steal_pointer(&chain) : NULL;
}

/* Takes `chain`, and appends its station if that has the shape of the last. */
static bool go_on_with(SalCourse *course, SalTrack *track, SalChain *chain, double value,
                       bool holds_value)
{
    SalSetting *setting = course->setting;
    const SalStation *last = sal_track_recent(track, 0);
    g_autoptr(SalStation) station = sal_station_new(chain, value);
    station->level = last->level;
    station->orbit = sal_orbit_copy_measures(last->orbit);
    station->tangent[sal_chain_size(chain)] = last->tangent[sal_chain_size(last->chain)];
    if (!holds_value)
        memcpy(station->tangent, last->tangent, setting->n * sizeof(double));

    g_autofree SalChart *chart = sal_station_chart(course, station);
    g_autofree double *row = g_new(double, setting->n + 1);
    sal_station_heading(chart, station, row);
    setting->patience *= last->chain->n_legs;
    if (!sal_station_correct(
            course, station,
            (SalCorrection){chart, holds_value ? NULL : row, sal_course_finest(course)}) ||
        sal_orbit_shape_distance(setting, station->orbit, last->orbit) > 100 * HOP)
        return false;
    g_ptr_array_add(track->stations, g_steal_pointer(&station));
    return true;
}

void sal_track_refit(SalCourse *course, SalTrack *track)
{
    SalSetting *setting = course->setting;
    SalStation *last = sal_track_recent(track, 0);
    const SalChain *chain = last->chain;
    const SalLeg *leg = chain->legs[0];
    if (chain->kind == SAL_CHAIN_REST || leg->jacobian == NULL ||
        !sal_setting_move(setting, last->value))
        return;
    if (chain->level == last->level && last->level + 1 < SAL_MAX_MESH_LEVEL &&
        sal_mesh_error(leg->mesh, setting, leg->start) > MESH_ERROR)
        last->level++;
    SalChain *other =
        leg->mesh != NULL ? started_at_mean(setting, last) : with_other_legs(setting, chain);
    if (other != NULL)
        go_on_with(course, track, other, last->value, leg->mesh != NULL);
}

/* One period, run just beyond, takes the state to the other side of the impulse. */
bool sal_track_pass_strobe(SalCourse *course, SalTrack *track)
{
    SalSetting *setting = course->setting;
    const SalStation *last = sal_track_recent(track, 0);
    const double rate = last->tangent[sal_chain_size(last->chain)];
    const double value = last->value + copysign(HOP * (course->range.hi - course->range.lo), rate);
    if (last->chain->kind != SAL_CHAIN_TIMED || !(setting->traits & SAL_HAS_STATE_RULES) ||
        value < course->range.lo || value > course->range.hi || sal_station_touches(course, last))
        return false;

    g_autofree SalChart *chart = sal_station_chart(course, last);
    for (int attempt = 0; attempt < 2; attempt++) {
        g_autoptr(SalStation) guess = sal_station_predict(course, chart, last, NULL, attempt * HOP);
        guess->value = value;
        if (!sal_station_run(course, guess))
            continue;
        SalLeg *leg = guess->chain->legs[0];
        memcpy(leg->start, sal_chain_previous(guess->chain, 0)->finish, leg->size * sizeof(double));
        if (sal_setting_distance(setting, leg->start, last->orbit->point) > 100 * HOP &&
            go_on_with(course, track, g_steal_pointer(&guess->chain), value, true))
            return true;
    }
    return false;
}
