/* The words that may come next in a model's text. */
#pragma once

#include "model/model.h"

/* `suffix` is what follows the word when it is inserted; `detail` is for people, or NULL. */
typedef void (*SalWordFunc)(void *data, const char *word, const char *suffix, const char *detail);

/* Where the word that `line` ends in begins: at its end if there is none. */
const char *sal_vocabulary_find_word(const char *line);

/* Offers each longer word that begins as the last word of `line` does, and that may stand there.
 * `line` is a line up to the cursor. Nothing is offered in a comment or between quotes. */
void sal_vocabulary_suggest(const SalModel *model, const char *line, SalWordFunc offer, void *data);
