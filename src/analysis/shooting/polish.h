/* The last steps from a closed shooting to an orbit that can be trusted. */
#pragma once

#include "analysis/shooting/newton.h"

/* Puts at exactly 0 the variables that are 0 but for rounding. It may replace the shooting. */
void sal_shooting_snap(SalShootingWorkspace *workspace, SalShooting **shooting);

/* Gives a closed shooting the segments or the mesh that it needs, which may replace it, and returns
 * its multipliers as sal_shooting_multipliers() does. NULL if the orbit cannot be pinned down. */
GArray *sal_shooting_polish(SalShootingWorkspace *workspace, SalShooting **shooting);
