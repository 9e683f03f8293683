/* The parts that search the region: for equilibria, periodic solutions and branches, with what is
 * built on those. */
#pragma once

#include "analysis/plane/separatrices.h"
#include "scene/contents.h"

extern const SalPart sal_equilibria_part;   /* SalEquilibria; a draft in the quick stage */
extern const SalPart sal_geometry_part;     /* SalGeometry */
extern const SalPart sal_separatrices_part; /* SalSeparatrices */
extern const SalPart sal_periodic_part;     /* SalOrbitSet */
extern const SalPart sal_findings_part;     /* SalFindings */
extern const SalPart sal_branches_part;     /* SalBranchSet, over the first varied parameter */
