/* Names. XPPAUT ignores their case; the converted text spells each as its definition does. */
#include <glib/gi18n.h>

#include "model/xpp/converter.h"

XppSymbol *xpp_find(XppConverter *converter, XppText spelling)
{
    if (xpp_length(spelling) == 0)
        return NULL;
    g_autofree char *key = g_ascii_strdown(spelling.at, (gssize)xpp_length(spelling));
    return g_hash_table_lookup(converter->symbols, key);
}

static GPtrArray *row_of(const XppConverter *converter, XppSymbolKind kind)
{
    return kind == XPP_VARIABLE   ? converter->variables
           : kind == XPP_FIXED    ? converter->fixed
           : kind == XPP_FUNCTION ? NULL
                                  : converter->constants;
}

XppSymbol *xpp_declare(XppConverter *converter, XppSymbolKind kind, XppText spelling)
{
    XppSymbol *symbol = xpp_allocate(converter, sizeof *symbol);
    *symbol = (XppSymbol){.kind = kind, .spelling = spelling};
    XppText rest = spelling;
    xpp_take_word(&rest);
    if (xpp_length(spelling) == 0)
        xpp_fail(converter, spelling, _("a name is missing"));
    else if (xpp_length(rest) > 0)
        xpp_fail(converter, spelling, _("“%s” is not a name"), xpp_string(converter, spelling));
    else if (xpp_is_reserved(spelling))
        xpp_fail(converter, spelling, _("“%s” is one of XPPAUT's own names"),
                 xpp_string(converter, spelling));
    else if (xpp_find(converter, spelling) != NULL)
        xpp_fail(converter, spelling, _("“%s” is defined twice; XPPAUT ignores the case of names"),
                 xpp_string(converter, spelling));
    else if (kind == XPP_VARIABLE && converter->variables->len == SAL_MAX_VARIABLES)
        xpp_fail(converter, spelling, _("a model can have at most %d variables"),
                 SAL_MAX_VARIABLES);
    if (converter->failure != NULL)
        return symbol;

    g_hash_table_insert(converter->symbols,
                        g_ascii_strdown(spelling.at, (gssize)xpp_length(spelling)), symbol);
    GPtrArray *row = row_of(converter, kind);
    if (row != NULL) {
        symbol->position = row->len;
        g_ptr_array_add(row, symbol);
    }
    return symbol;
}

/* The converted text calls floor(), which a name of the user's would hide, and Δx = is an action.
 */
static bool is_usable(const char *name)
{
    return sal_syntax_is_name(name) && strcmp(name, "floor") != 0 && strcmp(name, "pi") != 0 &&
           !g_str_has_prefix(name, "Δ") && !g_strv_contains(sal_syntax_inner_keywords, name) &&
           (sal_function_find(name) == NULL || strcmp(name, "ceil") == 0);
}

/* P.E. becomes P_E. */
static char *tidy(const char *wish)
{
    GString *name = g_string_new(NULL);
    bool has_gap = false;
    for (const char *at = wish; *at != '\0'; at = g_utf8_next_char(at)) {
        if (!g_ascii_isalnum(*at) && *at != '_') {
            has_gap = name->len > 0;
            continue;
        }
        if (has_gap || (name->len == 0 && g_ascii_isdigit(*at)))
            g_string_append(name, has_gap ? "_" : "q");
        g_string_append_c(name, *at);
        has_gap = false;
    }
    if (name->len == 0)
        g_string_append_c(name, 'q');
    return g_string_free(name, false);
}

static bool is_free(GHashTable *taken, const char *name)
{
    return is_usable(name) && !g_hash_table_contains(taken, name);
}

static char *take_name(XppConverter *converter, GHashTable *taken, const char *name)
{
    char *copy = g_strdup(name);
    g_ptr_array_add(converter->memory, copy);
    converter->work += strlen(name);
    g_hash_table_insert(taken, copy, GUINT_TO_POINTER(1));
    return copy;
}

static const char *make_name(XppConverter *converter, GHashTable *taken, const char *wish)
{
    if (is_free(taken, wish))
        return take_name(converter, taken, wish);
    g_autofree char *stem = tidy(wish);
    if (is_free(taken, stem))
        return take_name(converter, taken, stem);

    void *key = NULL, *last = NULL;
    if (!g_hash_table_lookup_extended(taken, stem, &key, &last))
        key = take_name(converter, taken, stem);
    for (unsigned suffix = GPOINTER_TO_UINT(last) + 1;; suffix++) {
        g_autofree char *name = g_strdup_printf("%s_%u", stem, suffix);
        if (is_free(taken, name)) {
            g_hash_table_insert(taken, key, GUINT_TO_POINTER(suffix));
            return take_name(converter, taken, name);
        }
    }
}

const char *xpp_fresh_name(XppConverter *converter, const char *wish)
{
    return make_name(converter, converter->taken, wish);
}

const char *xpp_fresh_scenario_name(XppConverter *converter, const char *wish)
{
    return make_name(converter, converter->scenarios, wish);
}

/* At first only a name that can stay as it is; NULL for any other. An argument may hide a name of
 * the model's, as it does in XPPAUT, but never one that is made up here. */
static const char *choose(XppConverter *converter, XppText spelling, bool renames)
{
    const char *wish = xpp_string(converter, spelling);
    if (renames)
        return xpp_fresh_name(converter, wish);
    return is_usable(wish) ? take_name(converter, converter->taken, wish) : NULL;
}

static void name_symbol(XppConverter *converter, XppSymbol *symbol, bool renames)
{
    if (symbol->name == NULL)
        symbol->name = choose(converter, symbol->spelling, renames);
    for (size_t i = 0; i < symbol->n_arguments; i++) {
        XppArgument *argument = &symbol->arguments[i];
        if (argument->name == NULL)
            argument->name = choose(converter, argument->spelling, renames);
    }
}

/* The names that can stay go first, so that a made-up one never displaces them. */
void xpp_choose_names(XppConverter *converter)
{
    for (int renames = false; renames <= true; renames++) {
        for (size_t i = 0; i < converter->statements->len; i++) {
            const XppStatement *statement = converter->statements->pdata[i];
            for (size_t k = 0; statement->symbols != NULL && k < statement->symbols->len; k++)
                name_symbol(converter, statement->symbols->pdata[k], renames);
        }
    }
}
