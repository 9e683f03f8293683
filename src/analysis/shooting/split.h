/* From single to multiple shooting: segments that stretch or squeeze too much are cut in two. */
#pragma once

#include "analysis/shooting/shooting.h"

typedef enum {
    SAL_SPLIT_STRETCHING, /* so that an unstable orbit closes */
    SAL_SPLIT_TO_REVERSE, /* so that a backward shooting can be run forward */
    SAL_SPLIT_EXTREMES,   /* so that a rare invader neither overflows nor underflows */
    SAL_SPLIT_SQUEEZING,  /* that, and so that small multipliers keep their digits */
} SalSplit;

/* `shooting` has closed, and has its Jacobians and weights. Returns another such with more
 * segments, or NULL if it needs none or they do not help. Shootings with a mesh are never split. */
SalShooting *sal_shooting_split(SalShootingWorkspace *workspace, const SalShooting *shooting,
                                SalSplit aim);

/* Appends the two halves of a segment that has run, or nothing if it returns false. Where an
 * autonomous shooting `will_close` again, the cut is on a plane, and so free to move along it. */
bool sal_shooting_append_halves(SalShootingWorkspace *workspace, SalShooting *shooting,
                                const SalSegment *segment, bool will_close);

/* The forward shooting through the starts of a backward cycle. */
SalShooting *sal_shooting_reverse(const SalShootingProblem *problem, const SalShooting *shooting);
