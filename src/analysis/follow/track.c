#include "analysis/follow/track.h"

SalTrack *sal_track_new(SalChainKind kind)
{
    SalTrack *track = g_new0(SalTrack, 1);
    track->kind = kind == SAL_CHAIN_REST    ? SAL_BRANCH_EQUILIBRIUM
                  : kind == SAL_CHAIN_CYCLE ? SAL_BRANCH_CYCLE
                                            : SAL_BRANCH_ORBIT;
    track->stations = g_ptr_array_new_with_free_func((GDestroyNotify)sal_station_free);
    track->ends[0] = track->ends[1] = SAL_END_TOO_LONG;
    return track;
}

void sal_track_free(SalTrack *track)
{
    g_ptr_array_unref(track->stations);
    g_free(track);
}

void sal_track_reverse(SalTrack *track)
{
    const guint count = track->stations->len;
    g_autofree SalStation **stations = g_memdup2(track->stations->pdata, count * sizeof *stations);
    for (guint k = 0; k < count; k++) {
        sal_station_reverse(stations[k]);
        track->stations->pdata[count - 1 - k] = stations[k];
    }
    const SalBranchEnd first = track->ends[0];
    track->ends[0] = track->ends[1];
    track->ends[1] = first;
}

size_t sal_track_count_visits(const SalCourse *course, const SalTrack *track,
                              const SalStation *station, bool among_bifurcations)
{
    const double blur = fmax(among_bifurcations ? 2e-4 : 1e-5, 1e3 * course->setting->tolerance);
    size_t count = 0;
    for (guint k = 0; k < track->stations->len; k++) {
        const SalStation *other = sal_track_get(track, k);
        count += other != station &&
                 (among_bifurcations ? other->bifurcation != SAL_NO_BIFURCATION
                                     : other->value == station->value) &&
                 sal_stations_coincide(course, station, other, blur);
    }
    return count;
}

bool sal_station_turns_negative(const SalCourse *course, const SalStation *origin,
                                const SalStation *station)
{
    const SalSetting *setting = course->setting;
    for (size_t i = 0; i < setting->n; i++) {
        const double mean = station->orbit->means[i], noise = 1e-9 * setting->scales[i];
        if (setting->region[i].lo >= 0 && mean < -noise &&
            fabs(origin->orbit->means[i]) < -0.01 * mean)
            return true;
    }
    return false;
}

size_t sal_track_best_yield(const SalTrack *track, size_t variable)
{
    size_t best = 0;
    double least = INFINITY, most = -INFINITY;
    for (guint k = 0; k < track->stations->len; k++) {
        const double yield = sal_track_get(track, k)->orbit->yields[variable];
        best = yield > most ? k : best;
        most = MAX(most, yield);
        least = MIN(least, yield);
    }
    const SalOrbit *orbit = sal_track_get(track, best)->orbit;
    const double noise = 1e-7 *
                         fmax(fabs(orbit->extent[variable].lo), fabs(orbit->extent[variable].hi)) /
                         orbit->period;
    return most > noise && most - least > noise ? best : SAL_NO_POINT;
}
