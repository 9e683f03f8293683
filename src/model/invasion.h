/* The two models with which one asks whether some variables can grow when rare. `invaders` has an
 * entry for each variable. Both have the original's parameters, rules and times, and nothing that
 * only describes it. They are for the solver alone, and their jobs bring their own starts. */
#pragma once

#include "model/model.h"

/* The other variables, in their order, with the invaders at 0. If there are no others, it has one
 * variable that stays at 0. */
SalModel *sal_model_new_residents(const SalModel *model, const bool *invaders);

/* All the variables. The residents move as if the invaders were 0, and the invaders' rates and
 * resets are cut after the terms of first order in them. Their history is their start. */
SalModel *sal_model_new_linearised(const SalModel *model, const bool *invaders);

/* Sets `invaders` to a group with this variable that stays at 0 once it is there, and from which no
 * other can be spared: a species with its stages. False if there is none. It is judged at one state
 * and the file's own values, so it is a suggestion and no proof. */
bool sal_model_find_invaders(const SalModel *model, size_t variable, bool *invaders);
