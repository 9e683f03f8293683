/* Changes to a model's text. Each returns the whole new text, in which the user's comments and
 * layout stand as they were. The caller frees it. */
#pragma once

#include "model/exploration.h"

/* The source with `exploration` written in. It opens as an equal exploration, except that a span
 * becomes the model's own unless that is a formula. The lesson shows what it did before. Where one
 * scenario sets a value that is now changed, the others are given the value that they had. */
char *sal_save_exploration(const SalModel *model, const SalExploration *exploration);

/* The source with all the exploration's values as a scenario, in place of any of that name.
 * `name` must pass sal_syntax_is_name(); `label` may be NULL. */
char *sal_save_scenario(const SalModel *model, const SalExploration *exploration, const char *name,
                        const char *label);

/* The source with these steps as its whole lesson. Steps that stay the same keep their text. */
char *sal_save_lesson(const SalModel *model, const char *const *captions,
                      const SalExploration *const *explorations, size_t n_steps);

/* The source with a quantity added. It is called `stem`, followed by a number if that is taken. */
char *sal_save_quantity(const SalModel *model, const char *stem, const char *formula,
                        const char *label);

/* `text`, which need not be a good model, with `param NAME = 1` added. */
char *sal_save_parameter(const char *text, const char *name);
