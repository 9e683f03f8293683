/* The last steps from a closed shooting to an orbit that can be trusted. */
#pragma once

#include "analysis/shooting/orbit.h"
#include "analysis/shooting/shooting.h"

/* Gives a closed shooting the segments or the mesh that it needs, which may replace it, and returns
 * its orbit with multipliers and measures. NULL if the orbit cannot be pinned down. */
SalOrbit *sal_orbit_refine(SalShootingWorkspace *workspace, SalShooting **shooting);
