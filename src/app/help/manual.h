/* The manual: README.md and the pages of docs/, compiled into the program. No widgets.
 *
 * docs/NAME.LANGUAGE.md, where there is one, takes the place of docs/NAME.md for a reader of that
 * language, and is found under that page's address. */
#pragma once

#include "app/help/page.h"

/* An address follows it, to give the resource of a page or an image. */
#define SAL_MANUAL_RESOURCE "/org/saltus/Saltus/manual/"

typedef struct {
    GPtrArray *pages; /* in the order of the last table in README.md, and then the rest */
} SalManual;

/* `languages` are in order of preference, as from g_get_language_names(). */
SalManual *sal_manual_new(const char *const *languages);
void sal_manual_free(SalManual *manual);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(SalManual, sal_manual_free)

/* The one in the user's language. It is read when it is first asked for, and never changes. */
const SalManual *sal_manual_get_default(void);

/* The section at an address: the page's first if the address has no anchor, or one that the page
 * lacks. Its `page` is NULL if there is no such page. */
SalPageSection sal_manual_find(const SalManual *manual, const char *address);

/* The words of a query, with ASCII letters in lower case. The caller frees them. */
GStrv sal_manual_split_query(const char *query);

/* The sections, as SalPageSection, that have every word. Those with the words in their headings
 * come first, and among the rest those that use them most. */
GArray *sal_manual_search(const SalManual *manual, const char *const *words);

/* A few words of the section from a little before the first match. The caller frees it. */
char *sal_manual_excerpt(SalPageSection section, const char *const *words);
