/* A station: one solution on a branch, with the direction in which the branch goes on.
 *
 * Length along a branch is measured in its head alone: the first leg's variables and the parameter.
 * So the number of legs, and a delay model's mesh, may change from one station to the next. */
#pragma once

#include "analysis/follow/follow.h"
#include "analysis/orbits/chart.h"
#include "analysis/plane/equilibria.h"

#define SAL_NO_BIFURCATION SAL_N_BIFURCATION_KINDS

/* What all branches of one diagram share. */
typedef struct {
    SalSetting *setting;
    SalEquilibriumFinder *equilibria;
    SalRange range;
    GArray *stops;        /* double: values at which every branch gets a station */
    GPtrArray *tracks;    /* SalTrack */
    SalBranchEnd trouble; /* the likely cause of the last failure to correct a station */
} SalCourse;

typedef struct {
    SalChain *chain;
    double value;
    double *tangent;    /* of any length, in the variables' own units; see chart.h */
    double period_rate; /* of an autonomous orbit's period along `tangent` */

    /* Of a delay model's mesh at ordinary stations. Special ones have the next finer. */
    unsigned level;

    /* Once it has been examined. */
    GArray *spectrum; /* SalMultiplier: eigenvalues or multipliers, the least stable first */
    SalOrbit *orbit;

    SalBifurcationKind bifurcation;
    bool is_neutral; /* stability changes here */
    bool is_spent;   /* what branches off here has been dealt with */
} SalStation;

/* Takes `chain`. Its tangent is that of the parameter. */
SalStation *sal_station_new(SalChain *chain, double value);
void sal_station_free(SalStation *station);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(SalStation, sal_station_free)

/* Of an examined station. */
SalStation *sal_station_copy(const SalCourse *course, const SalStation *station);

void sal_station_reverse(SalStation *station);

/* The coordinates for steps from an examined station. Free it with g_free(). */
SalChart *sal_station_chart(const SalCourse *course, const SalStation *station);

/* Each fills in a unit vector of n + 1 entries, and returns the length that it had. */
double sal_station_heading(const SalChart *chart, const SalStation *station, double *heading);
double sal_station_chord(const SalChart *chart, const SalStation *from, const SalStation *to,
                         double *chord);

/* Whether the two can be interpolated. */
bool sal_stations_are_alike(const SalStation *a, const SalStation *b);

/* A guess at `distance` ahead of `base`: on Hermite's cubic through `other`, which may lie ahead or
 * behind, or on the tangent if that is NULL. */
SalStation *sal_station_predict(const SalCourse *course, const SalChart *chart,
                                const SalStation *base, const SalStation *other, double distance);

/* Runs its chain at its value, with all derivatives. */
bool sal_station_run(SalCourse *course, SalStation *station);

typedef struct {
    const SalChart *chart;
    const double *row; /* the head moves at right angles to this; NULL holds the parameter */
    double goal;       /* for Newton's last step; INFINITY leaves the station where it is */
    bool is_delicate;  /* near a branch point, where the new tangent may be noise */
    bool is_ordinary;
} SalCorrection;

/* Newton's method, which also finds the tangent, on the side of the one that the station has. It
 * then examines the station. */
bool sal_station_correct(SalCourse *course, SalStation *station, SalCorrection correction);

/* The goal at which only the solver's error is left. */
static inline double sal_course_finest(const SalCourse *course)
{
    return 10 * course->setting->tolerance;
}

/* Positive where entry `k` of the spectrum is unstable, and continuous along a smooth branch. */
double sal_station_growth(const SalStation *station, size_t k);

/* How near the whole spectrum comes to changing its stability. */
double sal_station_least_growth(const SalStation *station);

/* A growth within this has no sign. */
double sal_station_margin(const SalCourse *course, const SalStation *station);

/* Whether two examined stations are one solution, to within `blur` in units. */
bool sal_stations_coincide(const SalCourse *course, const SalStation *a, const SalStation *b,
                           double blur);
