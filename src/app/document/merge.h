/* Keeping the user's choices through an edit of the model's text. */
#pragma once

#include "model/exploration.h"

/* A three-way merge. Whatever the edit from `before` to `after` changed follows the text, and the
 * rest stays as it is in `chosen`, an exploration of `before`. Things are matched by name, so what
 * is renamed starts afresh. */
SalExploration *sal_exploration_merge(const SalExploration *chosen, const SalModel *before,
                                      const SalModel *after);
