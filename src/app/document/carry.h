/* Carrying an exploration over to an edited model. */
#pragma once

#include "model/exploration.h"

/* A three-way merge. Whatever the edit from `before` to `after` changed follows the text, and the
 * rest stays as it is in `chosen`, an exploration of `before`. Things are matched by name, so what
 * is renamed starts afresh. */
SalExploration *sal_exploration_carry(const SalExploration *chosen, const SalModel *before,
                                      const SalModel *after);
