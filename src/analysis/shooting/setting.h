/* The setting of a search or a continuation: the model at some values, the region and its scales,
 * the work that is left, and the model's derivatives at a point. Private to orbits and follow. */
#pragma once

#include "analysis/shooting/orbit.h"
#include "eval/machine.h"

#define SAL_NO_PARAMETER SIZE_MAX

/* The steps that one segment may take, unless more is known of it. */
#define SAL_SEGMENT_STEP_LIMIT 8000

typedef struct SalIntegrator SalIntegrator;

typedef struct {
    SalModel *model;
    size_t n; /* variables */
    unsigned traits;
    bool is_piecewise; /* the field or a reset has a corner or a jump */
    bool is_timed;     /* forcing or `every` rules: orbits are fixed points of the period map */

    double *parameters;
    size_t moving;      /* the parameter that is followed, or SAL_NO_PARAMETER */
    double period;      /* of the forcing; 1 if there is none, and NaN if it has no period */
    double time_origin; /* a multiple of the period from which on the schedule repeats */
    double delay;       /* the longest */
    GArray *lags;       /* SalExpr: each delay once */
    GArray *lagged;     /* size_t: the variables whose past is read */

    SalRange *region;
    double *scales;      /* the region's widths */
    bool *is_guessed;    /* nobody chose this range, so an orbit beyond it still counts */
    bool *is_population; /* neither the flow nor an impulse moves it off 0 */

    double tolerance;
    uint64_t work, budget; /* solver steps, weighted by the size of the state */
    uint64_t step_limit;   /* the steps that one segment may take */
    bool is_sketching;     /* the Jacobians of a delay model need only a few digits */
    GCancellable *cancellable;

    bool is_too_large;        /* some guess had too many unknowns to be tried */
    size_t n_sound, n_failed; /* segments whose run told something of the model, or nothing */
    SalOutcome failure;       /* of the first that failed */

    SalIntegrator *integrator;
    SalMachine *field;  /* the rates, their Jacobian, and their derivative by `moving` */
    SalMachine **rules; /* for each rule: the reset, the guard's gradient, the reset's Jacobian */
    double *outputs;
} SalSetting;

SalSetting *sal_setting_new(const SalModel *model);
void sal_setting_free(SalSetting *setting);

/* Begins a run. `region` and `tolerance` are as in SalOrbitSpec. */
void sal_setting_load(SalSetting *setting, const double *parameters, const SalRange *region,
                      double tolerance, GCancellable *cancellable);

/* Grants the full allowance of work again. */
void sal_setting_renew(SalSetting *setting);

void sal_setting_choose_moving(SalSetting *setting, size_t parameter);

/* Gives the moving parameter a value. False if the period or a delay then makes no sense. */
bool sal_setting_move(SalSetting *setting, double value);

bool sal_setting_moves_a_delay(const SalSetting *setting);

/* Cancelled, or out of work. */
bool sal_setting_must_stop(const SalSetting *setting);

/* The size against which a change of variable `i` is measured near the value `x`. */
static inline double sal_setting_unit(const SalSetting *setting, size_t i, double x)
{
    return MAX(setting->scales[i], fabs(x));
}

/* The largest difference of two states, in units. */
double sal_setting_distance(const SalSetting *setting, const double *a, const double *b);

/* Whether a state lies within `margin` widths of the region. */
bool sal_setting_holds(const SalSetting *setting, const double *state, double margin);

/* The arrays last until the next of these calls. Delayed values read the present. */
typedef struct {
    const double *rate, *jacobian, *by_parameter;
} SalFieldAt;

typedef struct {
    const double *after;
    const double *gradient; /* of the guard by each variable, and then by time */
    const double *jacobian; /* of the reset; in planar models only */
} SalRuleAt;

SalFieldAt sal_setting_field(SalSetting *setting, double t, const double *state);
SalRuleAt sal_setting_rule(SalSetting *setting, size_t rule, double t, const double *state);
