/* Orbits of a delay model whose state impulses follow one another within the delay.
 *
 * The past then holds jumps whose times move with the state, which a fixed mesh cannot express. For
 * order 1, those times are solved for outside Newton's method, and join the monodromy matrix as
 * further variables. */
#pragma once

#include "analysis/orbits/newton.h"

/* Whether the chain has such a jump, or under forcing any state impulse at all. */
bool sal_chain_has_moving_jump(const SalSetting *setting, const SalChain *chain);

/* Lays the mesh of a chain with one impulse for its own period, and closes it. */
bool sal_chain_close_with_echoes(SalSetting *setting, SalChain *chain);

/* As sal_chain_multipliers(), for a chain that has been closed so. */
GArray *sal_chain_multipliers_with_echoes(SalSetting *setting, const SalChain *chain);
