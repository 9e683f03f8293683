/* The shooter runs legs, many at once on the solver's lanes. */
#pragma once

#include "analysis/orbits/leg.h"

typedef enum {
    SAL_SHOT_PLAIN,
    SAL_SHOT_JACOBIAN,
    SAL_SHOT_DRIFT,    /* the Jacobian and the drift at fixed times; not with a mesh */
    SAL_SHOT_MEASURES, /* the derivatives are left as they were */
} SalShot;

/* The tolerance at which candidates are sought. */
#define SAL_ROUGH_TOLERANCE 1e-7

/* `setting` owns it. */
SalShooter *sal_shooter_new(SalSetting *setting);
void sal_shooter_free(SalShooter *shooter);

/* For when another parameter is to move. */
void sal_shooter_forget_drift(SalShooter *shooter);

static inline double sal_shot_tolerance(const SalSetting *setting, bool rough)
{
    return rough ? MAX(setting->tolerance, SAL_ROUGH_TOLERANCE) : setting->tolerance;
}

/* The legs all run forward or all backward, and all or none have a mesh. */
void sal_shoot(SalSetting *setting, SalLeg *const *legs, size_t n_legs, SalShot shot, bool rough);

/* A leg that has arrived, as a curve. */
SalTrajectory *sal_shoot_path(SalSetting *setting, const SalLeg *leg);
