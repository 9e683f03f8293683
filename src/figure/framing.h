/* Framing: axes that show the orbit, for variables that were given no range. */
#pragma once

#include "model/exploration.h"

/* Whether a variable's axis is still the guess made from the equations alone. */
bool sal_exploration_axis_is_guessed(const SalExploration *exploration, const SalModel *model,
                                     size_t variable);

/* Fits each guessed axis to the dynamics, and likewise the low end of a logarithmic axis whose
 * range reaches down to 0. Nothing changes the axes afterwards, so they hold still while a slider
 * moves. The trial runs are short and coarse enough for every keystroke, and a very large model
 * gets none. */
void sal_exploration_frame(SalExploration *exploration, const SalModel *model);

/* The model's own exploration, framed: what a file opens as. */
SalExploration *sal_exploration_new_framed(const SalModel *model);
