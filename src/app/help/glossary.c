#include "app/help/glossary.h"

#include <string.h>

#define ADDRESS "docs/glossary.md"
#define OPENING "<!-- term "

typedef struct {
    size_t start, end; /* bytes of the text */
    const char *term;
} Link;

/* What follows the colon in the term's comment, or NULL. */
static const char *find_words(const SalManual *manual, const char *term, SalPageSection *entry)
{
    const SalPage *page = sal_manual_find(manual, ADDRESS).page;
    g_autofree char *opening = g_strconcat(OPENING, term, ":", NULL);
    size_t heading = 0;
    for (size_t i = 0; i < page->blocks->len; i++) {
        const SalBlock *block = sal_page_get_block(page, i);
        heading = block->kind == SAL_BLOCK_HEADING ? i : heading;
        const char *comment =
            block->kind == SAL_BLOCK_COMMENT ? strstr(block->text, opening) : NULL;
        if (comment != NULL) {
            *entry = sal_page_get_section(page, heading);
            return comment + strlen(opening);
        }
    }
    *entry = (SalPageSection){0};
    return NULL;
}

SalPageSection sal_glossary_find(const SalManual *manual, const char *term)
{
    SalPageSection entry;
    find_words(manual, term, &entry);
    return entry;
}

char *sal_glossary_summarise(const SalManual *manual, const char *term)
{
    const SalPageSection entry = sal_glossary_find(manual, term);
    for (size_t i = entry.first; i < entry.end; i++) {
        const SalBlock *block = sal_page_get_block(entry.page, i);
        if (block->kind != SAL_BLOCK_PARAGRAPH)
            continue;
        g_auto(GStrv) sentences = g_regex_split_simple("(?<=\\.) |(?<=。)", block->text, 0, 0);
        return g_strdup(sentences[0]);
    }
    return NULL;
}

static bool is_free(const GArray *links, size_t start, size_t end)
{
    for (size_t i = 0; i < links->len; i++)
        if (start < g_array_index(links, Link, i).end && end > g_array_index(links, Link, i).start)
            return false;
    return true;
}

/* An English word is matched from its beginning, and linked to its end: "multipliers". */
static void link_word(GArray *links, const char *text, const char *word, const char *term)
{
    for (const char *at = text; *word != '\0' && (at = strstr(at, word)) != NULL; at++) {
        Link link = {at - text, at - text + strlen(word), term};
        if (at > text && g_ascii_isalpha(at[-1]) && g_ascii_isalpha(*at))
            continue;
        while (g_ascii_isalpha(text[link.end - 1]) && g_ascii_isalpha(text[link.end]))
            link.end++;
        if (is_free(links, link.start, link.end)) {
            g_array_append_val(links, link);
            return;
        }
    }
}

typedef struct {
    char *word;
    const char *term;
} Word;

static void word_clear(void *word)
{
    g_free(((Word *)word)->word);
}

static int longest_first(const void *a, const void *b)
{
    return (int)strlen(((const Word *)b)->word) - (int)strlen(((const Word *)a)->word);
}

/* The longest first, so that "periodic solution" is not taken for "period". */
static GArray *list_words(const SalManual *manual, const char *const *terms)
{
    GArray *words = g_array_new(false, false, sizeof(Word));
    g_array_set_clear_func(words, word_clear);
    for (; *terms != NULL; terms++) {
        SalPageSection entry;
        const char *list = find_words(manual, *terms, &entry);
        const char *end = list != NULL ? strstr(list, "-->") : NULL;
        if (end == NULL)
            continue;
        g_autofree char *lower = g_ascii_strdown(list, end - list);
        g_auto(GStrv) parts = g_strsplit(lower, ",", -1);
        for (char **part = parts; *part != NULL; part++)
            g_array_append_vals(words, &(Word){g_strdup(g_strstrip(*part)), *terms}, 1);
    }
    g_array_sort(words, longest_first);
    return words;
}

static bool has_link(const GArray *links, const char *term)
{
    for (size_t i = 0; i < links->len; i++)
        if (g_str_equal(g_array_index(links, Link, i).term, term))
            return true;
    return false;
}

static int earliest_first(const void *a, const void *b)
{
    return (int)((const Link *)a)->start - (int)((const Link *)b)->start;
}

static void append_escaped(GString *markup, const char *text, size_t start, size_t end)
{
    g_autofree char *escaped = g_markup_escape_text(text + start, (gssize)(end - start));
    g_string_append(markup, escaped);
}

static GArray *find_links(const SalManual *manual, const char *text, const char *const *terms)
{
    g_autofree char *lower = g_ascii_strdown(text, -1);
    g_autoptr(GArray) words = list_words(manual, terms);
    GArray *links = g_array_new(false, false, sizeof(Link));
    for (size_t i = 0; i < words->len; i++) {
        const Word *word = &g_array_index(words, Word, i);
        if (!has_link(links, word->term))
            link_word(links, lower, word->word, word->term);
    }
    g_array_sort(links, earliest_first);
    return links;
}

char *sal_glossary_list_others(const SalManual *manual, const char *text, const char *const *terms)
{
    g_autoptr(GArray) links = find_links(manual, text, terms);
    GString *markup = g_string_new(NULL);
    for (; *terms != NULL; terms++) {
        const SalPageSection entry = sal_glossary_find(manual, *terms);
        if (entry.page != NULL && !has_link(links, *terms))
            g_string_append_printf(
                markup, "%s<a href=\"%s\">%s</a>", markup->len > 0 ? ", " : "", *terms,
                (const char *)sal_page_get_block(entry.page, entry.first)->cells->pdata[0]);
    }
    return g_string_free(markup, false);
}

char *sal_glossary_mark_up(const SalManual *manual, const char *text, const char *const *terms)
{
    g_autoptr(GArray) links = find_links(manual, text, terms);

    GString *markup = g_string_new(NULL);
    size_t done = 0;
    for (size_t i = 0; i < links->len; i++) {
        const Link *link = &g_array_index(links, Link, i);
        append_escaped(markup, text, done, link->start);
        g_string_append_printf(markup, "<a href=\"%s\">", link->term);
        append_escaped(markup, text, link->start, link->end);
        g_string_append(markup, "</a>");
        done = link->end;
    }
    append_escaped(markup, text, done, strlen(text));
    return g_string_free(markup, false);
}
