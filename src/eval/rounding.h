/* A bound on the rounding error of a routine's outputs. */
#pragma once

#include "eval/routine.h"

/* Runs `routine` on a one-lane file, and gives each register a size: its rounding error is at most
 * about DBL_EPSILON times that. For a sum it is the sum of the sizes of the terms, however nearly
 * they cancel. The caller sets the sizes of the inputs, the time and the constants. */
void sal_run_with_sizes(const SalRoutine *routine, double *registers, double *sizes);
