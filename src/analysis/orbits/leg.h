/* A leg: one run from a node to a time, an impulse or a plane, and the derivatives of its end. */
#pragma once

#include "analysis/orbits/mesh.h"

typedef enum {
    SAL_LEG_TIME,    /* at `to` */
    SAL_LEG_IMPULSE, /* just after the `count`-th instant with a state impulse */
    SAL_LEG_PLANE,   /* where it crosses the plane through `anchor` across `rate`, near `anchor` */
    SAL_LEG_STEPS,   /* after `count` steps: a transient, where no time scale is known */
} SalLegEnd;

typedef enum {
    SAL_LEG_ARRIVED,
    SAL_LEG_ASTRAY,      /* it came to rest, ran away, or took too long */
    SAL_LEG_INTERRUPTED, /* an impulse came before its plane */
    SAL_LEG_FAILED,      /* see `outcome` */
} SalLegFate;

typedef struct {
    size_t rule;
    double time;
    const double *before, *after;
} SalFiring;

typedef struct {
    /* What is asked. Discrete states have `size` entries. */
    SalMesh *mesh;
    size_t size;
    SalLegEnd end;
    double from, to; /* after the setting's epoch, in forcing periods if there are any */
    unsigned count;
    bool backward;
    bool is_seeking; /* it takes the first return to its plane, though that is early and far off */
    uint64_t allowance; /* of steps; 0 leaves that to the setting, and is what a copy has */
    double *start;
    double *anchor;

    /* Of every run. `rate` and `duration` also guide the next; a duration of 0 is unknown. */
    SalLegFate fate;
    SalOutcome outcome;
    double *finish;
    double *rate; /* of the variables, at the finish */
    double duration;
    double reach;       /* its greatest distance from its start, unless it ends at a time */
    uint32_t itinerary; /* a hash of the state rules that fired */

    /* Derivatives of the finish and the duration, by the start and by the moving parameter. */
    double *jacobian, *drift;
    double *duration_gradient, duration_drift;

    /* Measures. The integrals are of each variable, and then in the plane of the divergence. */
    double *integrals;
    SalRange *extent;
    bool slides;
    GArray *firings; /* read with sal_leg_firing() */
} SalLeg;

/* `start` holds the variables alone, and their past is taken as constant. */
SalLeg *sal_leg_new(const SalSetting *setting, SalMesh *mesh, SalLegEnd end, const double *start);

/* Copies what is asked, and the results of every run, but no derivatives or measures. */
SalLeg *sal_leg_copy(const SalSetting *setting, const SalLeg *leg);
void sal_leg_free(SalLeg *leg);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(SalLeg, sal_leg_free)

void sal_leg_make_room_for_derivatives(SalLeg *leg);

/* Moves its start and finish to another mesh, and forgets its derivatives. */
void sal_leg_remesh(const SalSetting *setting, SalLeg *leg, SalMesh *mesh);

static inline double sal_leg_start_time(const SalSetting *setting, const SalLeg *leg)
{
    return setting->epoch + leg->from * setting->period;
}

size_t sal_leg_n_firings(const SalSetting *setting, const SalLeg *leg);
SalFiring sal_leg_firing(const SalSetting *setting, const SalLeg *leg, size_t k);
void sal_leg_add_firing(const SalSetting *setting, SalLeg *leg, SalFiring firing);

/* How one entry of the solver's state reads its past. */
typedef struct {
    const double *values; /* at the nodes, or NULL */
    size_t node; /* without values: it is 1 at this node and 0 at the others, within `span` */
    SalRange span;
    double constant; /* elsewhere */
} SalPastEntry;

/* The solver's view of the past in a leg's start. Tangent k varies entry `first + k` of it. */
typedef struct {
    SalPast past;
    const SalMesh *mesh;
    double origin;
    SalPastEntry *entries;
    double *breaks;
} SalLegPast;

/* `past` is all zero at first, and may be used again. The solver's state has `n_entries`. Returns
 * NULL for a leg without a mesh. */
const SalPast *sal_leg_past_prepare(SalLegPast *past, const SalSetting *setting, const SalLeg *leg,
                                    size_t first, size_t tangent_offset, size_t n_entries);
void sal_leg_past_clear(SalLegPast *past);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(SalLegPast, sal_leg_past_clear)
