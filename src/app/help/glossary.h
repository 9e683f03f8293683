/* The glossary: docs/glossary.md, as a way from a term to its entry. No widgets.
 *
 * Under an entry's heading stands a comment for each term that it explains:
 *
 *     <!-- term chaos: chaotic, chaos -->
 *
 * The first word is the term's name in the code. The others are the words for it in the page's
 * language, by which it is recognised in a sentence. */
#pragma once

#include "app/help/manual.h"

/* The entry for a term. Its `page` is NULL if there is none. */
SalPageSection sal_glossary_find(const SalManual *manual, const char *term);

/* Plain `text` as Pango markup, in which the first use of each of `terms` is a link whose target is
 * that term. `terms` ends with NULL. The caller frees it. */
char *sal_glossary_mark_up(const SalManual *manual, const char *text, const char *const *terms);

/* Markup with a link for each of `terms` that `text` has no word for, named as its entry is. */
char *sal_glossary_list_others(const SalManual *manual, const char *text, const char *const *terms);

/* The first sentence of a term's entry, or NULL if it has none. The caller frees it. */
char *sal_glossary_summarise(const SalManual *manual, const char *term);
