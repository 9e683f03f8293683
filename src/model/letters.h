/* The letters that Saltus gives to what it finds: the sets M and N, the points H, P, A and D, the
 * equilibria E, the isoclines L and the tangent orbits S. Each gives way to another letter in a
 * model that has a variable or a parameter of that name, with or without a number. */
#pragma once

#include "model/model.h"

/* `text` with the model's letters in place of the usual ones. It must be our own text, in any
 * language: a name such as "E₁", markup, or a format before users' names are put into it. An "A"
 * that begins a sentence is taken for the article. The caller frees the result. */
char *sal_letters_apply(const SalModel *model, const char *text);
