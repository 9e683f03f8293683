/* A page of the manual: Markdown, read by md4c into a flat list of blocks. No widgets.
 *
 * An address is a path from the top of the project with an optional anchor, as
 * "docs/window.md#sliders". Links and images are given by their addresses, or by a URL. */
#pragma once

#include <glib.h>
#include <stdbool.h>

typedef enum {
    SAL_BLOCK_HEADING,
    SAL_BLOCK_PARAGRAPH,
    SAL_BLOCK_CODE,
    SAL_BLOCK_TABLE,
    SAL_BLOCK_IMAGE,
    SAL_BLOCK_COMMENT, /* <!-- text -->, which is not shown */
} SalBlockKind;

typedef struct {
    SalBlockKind kind;
    unsigned level; /* of a heading, from 1; otherwise how many lists and quotations it is within */
    char *marker;   /* "•" or "2." where it begins an item of a list; or NULL */
    char *text;     /* all its words, plain; of an image, the description */
    GPtrArray *cells; /* Pango markup: a table's cells by rows, with the heads first; else one */
    size_t n_columns; /* of a table */
    char *address;    /* of a heading or an image */
} SalBlock;

typedef struct {
    char *address;
    const char *title; /* the first heading, or else the address */
    GPtrArray *blocks;
    GPtrArray *links; /* where each link leads, in order */
} SalPage;

SalPage *sal_page_parse(const char *address, const char *markdown);
void sal_page_free(SalPage *page);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(SalPage, sal_page_free)

/* The blocks from `first` up to `end`. */
typedef struct {
    const SalPage *page;
    size_t first, end;
} SalPageSection;

static inline const SalBlock *sal_page_get_block(const SalPage *page, size_t index)
{
    return page->blocks->pdata[index];
}

static inline SalPageSection sal_page_get_whole(const SalPage *page)
{
    return (SalPageSection){page, 0, page->blocks->len};
}

/* The block at `index` and those after it, up to the next heading of any level. */
SalPageSection sal_page_get_section(const SalPage *page, size_t index);
