/* Framing: axes that show the orbit, for variables that were given no range. */
#pragma once

#include "model/exploration.h"

/* Whether a variable's axis is still the guess made from the equations alone. */
bool sal_exploration_axis_is_guessed(const SalExploration *exploration, const SalModel *model,
                                     size_t variable);

/* Widens each guessed axis to hold the orbit from the start, unless that runs away. The trial run
 * is short and coarse enough for every keystroke, and a large model gets none. */
void sal_exploration_frame(SalExploration *exploration, const SalModel *model);

/* The model's own exploration, framed: what a file opens as. */
SalExploration *sal_exploration_new_framed(const SalModel *model);
