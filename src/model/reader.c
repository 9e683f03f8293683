#include "model/reader.h"

#include <glib/gi18n.h>
#include <string.h>

#define MAX_QUOTED_CHARACTERS 40
#define MAX_SUGGESTED_LENGTH 32

bool sal_reader_fail(SalReader *reader, SalPlace place, const char *format, ...)
{
    if (sal_reader_failed(reader))
        return false;
    va_list args;
    va_start(args, format);
    reader->fault.place = place;
    reader->fault.message = g_strdup_vprintf(format, args);
    va_end(args);
    return false;
}

/* The part of `within` from `offset` on. */
static SalPlace skip_to(const char *source, SalPlace within, size_t offset)
{
    for (; within.offset < offset; within.offset++) {
        const bool ends_line = source[within.offset] == '\n';
        within.line += ends_line;
        within.column = ends_line ? 1 : within.column + ((source[within.offset] & 0xc0) != 0x80);
    }
    return within;
}

bool sal_reader_blame_comma(SalReader *reader, SalPlace within)
{
    const char *source = reader->source;
    for (size_t i = within.offset; i < within.offset + within.length; i++) {
        const size_t width = source[i] == ',' ? 1 : strncmp(source + i, "，", 3) == 0 ? 3 : 0;
        if (width == 0 || !g_ascii_isdigit(source[i + width]))
            continue;
        size_t start = i;
        while (start > 0 && g_ascii_isdigit(source[start - 1]))
            start--;
        if (start == i || (start > 0 && (g_ascii_isalpha(source[start - 1]))))
            continue;
        SalPlace place = skip_to(source, within, i);
        place.column -= i - start;
        place.offset = start;
        place.length = i + width - start + strspn(source + i + width, "0123456789");
        const char *written = sal_reader_quote(reader, place);
        g_autoptr(GString) cured = g_string_new(written);
        g_string_replace(cured, width == 1 ? "," : "，", ".", 1);
        sal_reader_fail(reader, place, _("a number has a decimal point: write %s, not %s"),
                        cured->str, written);
        return true;
    }
    return false;
}

void *sal_reader_keep(SalReader *reader, void *block)
{
    g_ptr_array_add(reader->blocks, block);
    return block;
}

void *sal_reader_keep_array(SalReader *reader, GArray *array, size_t *n)
{
    *n = array->len;
    return sal_reader_keep(reader, g_array_free(array, FALSE));
}

const char *sal_reader_quote(SalReader *reader, SalPlace place)
{
    const char *start = reader->source + place.offset, *limit = start + place.length, *end = start;
    for (int i = 0; i < MAX_QUOTED_CHARACTERS && end < limit && *end != '\n' && *end != '\r'; i++)
        end = g_utf8_next_char(end);
    return sal_reader_keep(
        reader, g_strdup_printf("%.*s%s", (int)(end - start), start, end < limit ? "…" : ""));
}

/* Levenshtein's distance with swaps of neighbours, and without regard to case. */
static unsigned edit_distance(const gunichar *a, size_t m, const gunichar *b, size_t n)
{
    unsigned d[MAX_SUGGESTED_LENGTH + 1][MAX_SUGGESTED_LENGTH + 1];
    for (size_t i = 0; i <= m; i++) {
        for (size_t j = 0; j <= n; j++) {
            if (i == 0 || j == 0) {
                d[i][j] = i + j;
                continue;
            }
            d[i][j] = MIN(d[i - 1][j], d[i][j - 1]) + 1;
            d[i][j] = MIN(d[i][j], d[i - 1][j - 1] + (a[i - 1] != b[j - 1]));
            if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1])
                d[i][j] = MIN(d[i][j], d[i - 2][j - 2] + 1);
        }
    }
    return d[m][n];
}

/* Returns the length, or 0 if the word is too long to compare. */
static size_t spell_out(const char *word, gunichar *letters)
{
    size_t n = 0;
    for (; *word != '\0'; word = g_utf8_next_char(word)) {
        if (n == MAX_SUGGESTED_LENGTH)
            return 0;
        letters[n++] = g_unichar_tolower(g_utf8_get_char(word));
    }
    return n;
}

void sal_suggestion_offer(SalSuggestion *suggestion, const char *candidate)
{
    gunichar a[MAX_SUGGESTED_LENGTH], b[MAX_SUGGESTED_LENGTH];
    const size_t m = spell_out(suggestion->word, a), n = spell_out(candidate, b);
    if (m == 0 || n == 0)
        return;

    /* Any short name is one edit from any other, so those must differ in case alone. */
    const unsigned distance = edit_distance(a, m, b, n);
    const unsigned allowed = MAX(m, n) < 3 ? 0 : MAX(m, n) < 6 ? 1 : 2;
    if (distance <= allowed && (suggestion->best == NULL || distance < suggestion->distance)) {
        suggestion->best = candidate;
        suggestion->distance = distance;
    }
}
