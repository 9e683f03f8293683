/* Finds the mathematics in a document: $…$, \(…\), \[…\], $$…$$ and the usual environments. */
#include "model/latex/converter.h"

static const char MATHEMATICS[] = "equation align alignat flalign eqnarray gather multline math "
                                  "displaymath cases dcases aligned array split gathered";
static const char UNREAD[] = "verbatim comment lstlisting thebibliography";

const char *tex_skip_token(const char *at, const char *end)
{
    if (*at == '%') {
        while (at < end && *at != '\n' && *at != '\r')
            at++;
        return at;
    }
    if (*at != '\\' || at + 1 == end)
        return g_utf8_next_char(at);
    if (!g_ascii_isalpha(*++at))
        return g_utf8_next_char(at);
    while (at < end && g_ascii_isalpha(*at))
        at++;
    return at;
}

const char *tex_skip_group(const char *at, const char *end, char open)
{
    const char close = open == '{' ? '}' : ']', *next = at;
    while (next < end && g_ascii_isspace(*next))
        next++;
    if (next == end || *next != open)
        return at;
    size_t depth = 0;
    do {
        depth += *next == open;
        depth -= *next == close;
        next = tex_skip_token(next, end);
    } while (next < end && depth > 0);
    return next;
}

/* The next `closer` that is not in a comment, nor, for a dollar, in braces; or `end`. */
static const char *find_closer(const char *at, const char *end, const char *closer)
{
    while (at < end && strncmp(at, closer, strlen(closer)) != 0)
        at = *at == '{' && *closer == '$' ? tex_skip_group(at, end, '{') : tex_skip_token(at, end);
    return at;
}

static bool is_listed(const char *at, size_t length, const char *choices)
{
    g_autofree char *text = g_strndup(at, length);
    return tex_is_among(text, choices);
}

static bool is_command(const char *at, const char *next, const char *choices)
{
    return *at == '\\' && is_listed(at, (size_t)(next - at), choices);
}

/* Whether the name in the braces at `at`, without any star, is among `choices`. */
static bool is_environment(const char *at, const char *choices)
{
    return *at == '{' && is_listed(at + 1, strcspn(at + 1, "*}\n\\"), choices);
}

/* What follows the \end of the environment that begins at `at`. */
static const char *skip_environment(const char *at, const char *end)
{
    size_t depth = 0;
    do {
        const char *next = tex_skip_token(at, end);
        depth += is_command(at, next, "\\begin");
        depth -= is_command(at, next, "\\end");
        at = next;
    } while (at < end && depth > 0);
    return tex_skip_group(at, end, '{');
}

/* The body of a macro is no part of the document. `at` follows \def or \newcommand. */
static const char *skip_macro(const char *at, const char *end)
{
    const char *after_name = tex_skip_group(at, end, '{');
    at = after_name > at || at == end ? after_name : tex_skip_token(at, end);
    return tex_skip_group(find_closer(at, end, "{"), end, '{');
}

/* Reads whatever begins at `at`, and gives what follows it. */
static const char *read_piece(TexConverter *converter, const char *at, const char *end)
{
    static const char *const delimiters[][2] = {
        {"$$", "$$"}, {"$", "$"}, {"\\[", "\\]"}, {"\\(", "\\)"}};
    for (size_t i = 0; i < G_N_ELEMENTS(delimiters); i++) {
        if (strncmp(at, delimiters[i][0], strlen(delimiters[i][0])) != 0)
            continue;
        at += strlen(delimiters[i][0]);
        const char *close = find_closer(at, end, delimiters[i][1]);
        tex_read_mathematics(converter, at, close);
        return close < end ? close + strlen(delimiters[i][1]) : end;
    }
    const char *next = tex_skip_token(at, end);
    if (is_command(at, next, "\\def \\newcommand \\renewcommand \\providecommand"))
        return skip_macro(next, end);
    if (is_command(at, next, "\\iffalse"))
        return find_closer(next, end, "\\fi");
    if (is_command(at, next, "\\end") && is_environment(next, "document"))
        return end;
    if (!is_command(at, next, "\\begin"))
        return next;
    if (is_environment(next, UNREAD))
        return skip_environment(at, end);
    if (is_environment(next, MATHEMATICS)) {
        next = skip_environment(at, end);
        tex_read_mathematics(converter, at, next);
    }
    return next;
}

void tex_read_document(TexConverter *converter)
{
    const char *start = converter->file, *end = start + strlen(start);
    const char *body = find_closer(start, end, "\\begin{document}");
    for (const char *at = body < end ? body : start; at < end && converter->failure == NULL;)
        at = read_piece(converter, at, end);

    /* What is copied out of a display comes without its delimiters. */
    if (converter->tokens->len == 0 && body == end)
        tex_read_mathematics(converter, start, end);
}
