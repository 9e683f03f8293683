/* Damped Newton's method on many chains at once, so that their legs share the solver's lanes. */
#pragma once

#include "analysis/orbits/chart.h"

/* Sets closed[c] for each chain that closes. Those have then been run, with their Jacobians, and
 * unless `rough`, from the starts that they now have. */
void sal_chains_close(SalSetting *setting, SalChain *const *chains, size_t n_chains, bool rough,
                      bool *closed);

/* One chain, at the full tolerance. */
bool sal_chain_close(SalSetting *setting, SalChain *chain);

/* Whether an autonomous chain has shrunk onto an equilibrium, or a point where impulses pile up. */
bool sal_chain_has_collapsed(const SalChain *chain);
