#include "app/help/manual.h"

#include <gio/gio.h>
#include <string.h>

#include "manual-images.h"
#include "manual-pages.h"

/* A word in a heading outweighs any number of uses in the text. */
#define HEADING_SCORE 1000

/* In characters: before the match, and in all. */
#define EXCERPT_LEAD 24
#define EXCERPT_LENGTH 110

static GBytes *read_page(const char *address, const char *const *languages)
{
    g_autofree char *stem = g_strndup(address, strlen(address) - strlen(".md"));
    /* The pages themselves are the English ones, and the list of languages ends in "C". */
    for (; *languages != NULL && !g_str_equal(*languages, "en"); languages++) {
        g_autofree char *path =
            g_strconcat(SAL_MANUAL_RESOURCE, stem, ".", *languages, ".md", NULL);
        GBytes *bytes = g_resources_lookup_data(path, 0, NULL);
        if (bytes != NULL)
            return bytes;
    }
    g_autofree char *path = g_strconcat(SAL_MANUAL_RESOURCE, address, NULL);
    return g_resources_lookup_data(path, 0, NULL);
}

static SalPage *load_page(const char *address, const char *const *languages)
{
    g_autoptr(GBytes) bytes = read_page(address, languages);
    return bytes != NULL ? sal_page_parse(address, g_bytes_get_data(bytes, NULL)) : NULL;
}

static void add_page(SalManual *manual, const char *address, const char *const *languages)
{
    if (!g_str_has_suffix(address, ".md") || sal_manual_find(manual, address).page != NULL)
        return;
    SalPage *page = load_page(address, languages);
    if (page == NULL)
        return;
    /* A listed translation may be the very text that is there already. */
    for (size_t i = 0; i < manual->pages->len; i++) {
        if (strchr(address, '.') != strrchr(address, '.') &&
            g_str_equal(((const SalPage *)manual->pages->pdata[i])->title, page->title)) {
            sal_page_free(page);
            return;
        }
    }
    g_ptr_array_add(manual->pages, page);
}

/* The links of the last table: those before it are in the order of the prose. */
static void add_listed_pages(SalManual *manual, const char *const *languages)
{
    g_autoptr(SalPage) readme = load_page("README.md", (const char *const[]){NULL});
    const SalBlock *table = NULL;
    for (size_t i = 0; i < readme->blocks->len; i++)
        if (sal_page_get_block(readme, i)->kind == SAL_BLOCK_TABLE)
            table = sal_page_get_block(readme, i);
    for (size_t cell = 0; table != NULL && cell < table->cells->len; cell++)
        for (size_t i = 0; i < readme->links->len; i++)
            if (strstr(table->cells->pdata[cell], readme->links->pdata[i]) != NULL)
                add_page(manual, readme->links->pdata[i], languages);
}

SalManual *sal_manual_new(const char *const *languages)
{
    /* The resources register themselves, but only if the linker has a reason to keep them. */
    (void)sal_manual_images_get_resource();
    g_auto(GStrv) names = g_resource_enumerate_children(sal_manual_pages_get_resource(),
                                                        SAL_MANUAL_RESOURCE "docs", 0, NULL);
    SalManual *manual = g_new0(SalManual, 1);
    manual->pages = g_ptr_array_new_with_free_func((GDestroyNotify)sal_page_free);
    add_listed_pages(manual, languages);
    for (char **name = names; *name != NULL; name++) {
        g_autofree char *address = g_strconcat("docs/", *name, NULL);
        /* A translation has a second dot in its name, and is a page of its own only if listed. */
        if (strchr(*name, '.') == strrchr(*name, '.'))
            add_page(manual, address, languages);
    }
    add_page(manual, "README.md", languages);
    return manual;
}

void sal_manual_free(SalManual *manual)
{
    g_ptr_array_unref(manual->pages);
    g_free(manual);
}

static void *load_default(void *unused)
{
    return sal_manual_new(g_get_language_names());
}

const SalManual *sal_manual_get_default(void)
{
    static GOnce once = G_ONCE_INIT;
    return g_once(&once, load_default, NULL);
}

SalPageSection sal_manual_find(const SalManual *manual, const char *address)
{
    g_autofree char *path = g_strndup(address, strcspn(address, "#"));
    for (size_t i = 0; i < manual->pages->len; i++) {
        const SalPage *page = manual->pages->pdata[i];
        if (!g_str_equal(page->address, path) || page->blocks->len == 0)
            continue;
        for (size_t k = 0; k < page->blocks->len; k++)
            if (g_strcmp0(sal_page_get_block(page, k)->address, address) == 0)
                return sal_page_get_section(page, k);
        return sal_page_get_section(page, 0);
    }
    return (SalPageSection){0};
}

GStrv sal_manual_split_query(const char *query)
{
    g_autofree char *lower = g_ascii_strdown(query, -1);
    return g_regex_split_simple("[\\s\\x{3000}]+", g_strstrip(lower), 0, 0);
}

static size_t count_uses(const SalBlock *block, const char *word)
{
    g_autofree char *text = g_ascii_strdown(block->text, -1);
    size_t n = 0;
    for (const char *at = text; *word != '\0' && (at = strstr(at, word)) != NULL;
         at += strlen(word))
        n++;
    return n;
}

/* 0 unless the section has every word. */
static size_t score(SalPageSection section, const char *const *words)
{
    size_t total = 0;
    for (; *words != NULL; words++) {
        size_t points = 0;
        for (size_t i = section.first; i < section.end; i++) {
            const SalBlock *block = sal_page_get_block(section.page, i);
            points +=
                count_uses(block, *words) * (block->kind == SAL_BLOCK_HEADING ? HEADING_SCORE : 1);
        }
        if (points == 0 && **words != '\0')
            return 0;
        total += points;
    }
    return total;
}

GArray *sal_manual_search(const SalManual *manual, const char *const *words)
{
    GArray *found = g_array_new(false, false, sizeof(SalPageSection));
    g_autoptr(GArray) scores = g_array_new(false, false, sizeof(size_t));
    for (size_t i = 0; i < manual->pages->len; i++) {
        const SalPage *page = manual->pages->pdata[i];
        for (SalPageSection section = {0}; section.end < page->blocks->len;) {
            section = sal_page_get_section(page, section.end);
            const size_t points = score(section, words);
            if (points == 0)
                continue;
            size_t place = 0;
            while (place < scores->len && g_array_index(scores, size_t, place) >= points)
                place++;
            g_array_insert_val(scores, place, points);
            g_array_insert_val(found, place, section);
        }
    }
    return found;
}

char *sal_manual_excerpt(SalPageSection section, const char *const *words)
{
    g_autoptr(GString) text = g_string_new(NULL);
    for (size_t i = section.first + 1; i < section.end; i++)
        if (sal_page_get_block(section.page, i)->kind != SAL_BLOCK_COMMENT)
            g_string_append_printf(text, "%s ", sal_page_get_block(section.page, i)->text);
    g_strdelimit(text->str, "\n", ' ');
    g_autofree char *lower = g_ascii_strdown(text->str, -1);
    const char *match = NULL;
    for (; match == NULL && *words != NULL; words++)
        match = strstr(lower, *words);

    const long start =
        match != NULL ? MAX(g_utf8_pointer_to_offset(lower, match) - EXCERPT_LEAD, 0) : 0;
    g_autofree char *part =
        g_utf8_substring(text->str, start, MIN(start + EXCERPT_LENGTH, g_utf8_strlen(lower, -1)));
    return g_strconcat(start > 0 ? "…" : "", part, NULL);
}
