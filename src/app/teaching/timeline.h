/* A timeline: how an orbit is played. The flow runs at a steady rate, and the clock stands still at
 * each impulse while the point crosses its jump. */
#pragma once

#include "model/exploration.h"
#include "solve/trajectory.h"

typedef struct {
    double t;
    double jump; /* how much of the jump at `t` is done, from 0 to 1; 1 where there is none */
} SalMoment;

typedef struct {
    SalRange span;
    double *impulses; /* their times, rising, each instant once */
    size_t n_impulses;
    double flow_seconds; /* that the whole span takes at normal speed, without the jumps */
    double jump_seconds; /* that each jump takes */
} SalTimeline;

/* The pace suits the length of the orbit on the exploration's axes. */
SalTimeline *sal_timeline_new(const SalTrajectory *orbit, const SalExploration *exploration);
void sal_timeline_free(SalTimeline *self);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(SalTimeline, sal_timeline_free)

SalMoment sal_timeline_beginning(const SalTimeline *self);
bool sal_timeline_is_beginning(const SalTimeline *self, SalMoment moment);
bool sal_timeline_is_end(const SalTimeline *self, SalMoment moment);

/* The nearest moment of this timeline to one of another. */
SalMoment sal_timeline_admit(const SalTimeline *self, SalMoment moment);

/* The moment `seconds` of play after `from`, or the end. */
SalMoment sal_timeline_advance(const SalTimeline *self, SalMoment from, double seconds);

/* The impulses that have begun by `moment`. */
size_t sal_timeline_count_impulses(const SalTimeline *self, SalMoment moment);

/* The next place to stop at: the foot of a jump, then its head; or the end. And the same, back. */
SalMoment sal_timeline_next_stop(const SalTimeline *self, SalMoment from);
SalMoment sal_timeline_previous_stop(const SalTimeline *self, SalMoment from);
