/* Whether an orbit from the phase set N reaches the impulse set M, and if not, why. */
#pragma once

#include <stdbool.h>

typedef enum {
    SAL_REACH_RETURNS,
    SAL_REACH_SETTLES,   /* never: it tends to an equilibrium */
    SAL_REACH_CIRCLES,   /* never: it is caught within a loop of its own, or on a cycle */
    SAL_REACH_ESCAPES,   /* never: it moves off for good, or blows up */
    SAL_REACH_UNDEFINED, /* N has no such point, or the run fails */
    SAL_REACH_UNDECIDED, /* it had not returned when the work allowed ran out */
} SalReach;

static inline bool sal_reach_is_never(SalReach reach)
{
    return reach >= SAL_REACH_SETTLES && reach <= SAL_REACH_ESCAPES;
}
