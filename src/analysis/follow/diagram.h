/* From tracks to the finished diagram. */
#pragma once

#include "analysis/follow/track.h"

/* Fills in its branches and bifurcations. */
void sal_diagram_fill(SalDiagram *diagram, const SalCourse *course);
