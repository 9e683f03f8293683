/* A track: a branch while it is being followed. */
#pragma once

#include "analysis/follow/station.h"

typedef struct {
    SalBranchKind kind;
    GPtrArray *stations; /* owned and examined; their tangents point towards the last */
    SalBranchEnd ends[2];
    bool is_duplicate; /* it ran into another track */
} SalTrack;

static inline SalStation *sal_track_get(const SalTrack *track, size_t k)
{
    return track->stations->pdata[k];
}

/* The station so many before the last, or NULL. */
static inline SalStation *sal_track_recent(const SalTrack *track, size_t back)
{
    return back < track->stations->len ? sal_track_get(track, track->stations->len - 1 - back)
                                       : NULL;
}

SalTrack *sal_track_new(SalChainKind kind);
void sal_track_free(SalTrack *track);
void sal_track_reverse(SalTrack *track);

/* How many of its stations, but for `station` itself, coincide with that one. With
 * `among_bifurcations`, only those count, and more loosely. */
size_t sal_track_count_visits(const SalCourse *course, const SalTrack *track,
                              const SalStation *station, bool among_bifurcations);

/* Goes on from the last station for as long as it can, and says why it stopped. */
SalBranchEnd sal_track_walk(SalCourse *course, SalTrack *track);

/* Keeps the last station's chain fit for the next steps, as the orbit changes. It may append the
 * same solution in another form. */
void sal_track_refit(SalCourse *course, SalTrack *track);

/* The period map jumps where a state impulse passes the time at which it is taken, though the orbit
 * does not. If that is what holds the track up, appends a station beyond and returns true. */
bool sal_track_pass_strobe(SalCourse *course, SalTrack *track);

/* The distance ahead at which an impulse becomes tangential, by the last two stations; or infinity.
 */
double sal_track_distance_to_tangency(SalCourse *course, const SalTrack *track, double stride);

/* Appends the grazing point if the last stations fix it by extrapolation, to within `tolerance` of
 * the range. */
bool sal_track_reach_tangency(SalCourse *course, SalTrack *track, double tolerance);

/* Whether some stretch of the orbit, away from its impulses, touches an impulse set. */
bool sal_station_touches(SalCourse *course, const SalStation *station);

/* Inserts a station at each maximum of a yield that lies between the ends. */
void sal_track_refine_yields(SalCourse *course, SalTrack *track);

/* The station at which most of a variable is removed, or SAL_NO_POINT. */
size_t sal_track_best_yield(const SalTrack *track, size_t variable);

/* The beginning of the track that branches off at `origin`, or NULL. The ends at which it is to be
 * walked are SAL_END_TOO_LONG. It may find that a transcritical point is a pitchfork. */
SalTrack *sal_track_new_from_branch_point(SalCourse *course, SalStation *origin);
SalTrack *sal_track_new_from_hopf(SalCourse *course, const SalStation *origin);

/* A Hopf point, as the end of a branch of cycles. */
SalStation *sal_station_copy_as_cycle(const SalCourse *course, const SalStation *hopf);

/* Whether a variable whose range has no negative values is negative at `station`, and 0 at
 * `origin`. */
bool sal_station_turns_negative(const SalCourse *course, const SalStation *origin,
                                const SalStation *station);
