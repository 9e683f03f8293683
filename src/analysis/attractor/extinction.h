/* Whether variables that are falling will tend to 0. */
#pragma once

#include "analysis/attractor/statistics.h"

/* A face of the state space is where some variables are 0. Others are "on" it at this share of
 * their size, which keeps their proportions and the squares of them within range. */
#define SAL_FACE_SHARE 1e-60

/* Takes out of `vanishing` the variables that the model would bring back, or hold above 0, and
 * returns how many are left. These tend to 0 if they go on falling as in the window. */
size_t sal_extinction_confirm(SalStatistics *statistics, SalTestWindow window, bool *vanishing);
