/* From a closed chain to an orbit: its points, means, yields, criterion and path. */
#pragma once

#include "analysis/orbits/chain.h"

/* An orbit without multipliers, from a chain whose last run took its measures. For an equilibrium,
 * one of period 0. */
SalOrbit *sal_orbit_new(const SalSetting *setting, const SalChain *chain);

/* Without multipliers or path. */
SalOrbit *sal_orbit_copy_measures(const SalOrbit *orbit);

/* Also sets the stability. */
void sal_orbit_set_multipliers(SalOrbit *orbit, const SalSetting *setting,
                               const GArray *multipliers);

/* `chain` has its Jacobians and its measures. */
void sal_orbit_add_criterion(SalOrbit *orbit, SalSetting *setting, const SalChain *chain);

void sal_orbit_add_path(SalOrbit *orbit, SalSetting *setting, const SalChain *chain);
