/* The interpreter of register programs over intervals. */
#pragma once

#include "eval/interval.h"
#include "eval/routine.h"

void sal_run_boxes(const SalRoutine *routine, SalInterval *registers);

/* Copies `n` registers of a one-lane file, as intervals of no width. */
void sal_boxes_from_points(SalInterval *boxes, const double *points, size_t n);
