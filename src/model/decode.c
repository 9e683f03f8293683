#include "model/decode.h"

#include <errno.h>
#include <glib/gi18n.h>
#include <string.h>

#include "model/model.h"

typedef struct {
    const char *charset;
    size_t unit; /* the bytes to skip at a fault */
    const char *mark;
    size_t mark_size;
} Encoding;

/* UTF-32LE comes before UTF-16LE, whose mark begins its own. */
static const Encoding marked[] = {
    {"UTF-8", 1, "\xef\xbb\xbf", 3},    {"UTF-32LE", 4, "\xff\xfe\0\0", 4},
    {"UTF-32BE", 4, "\0\0\xfe\xff", 4}, {"UTF-16LE", 2, "\xff\xfe", 2},
    {"UTF-16BE", 2, "\xfe\xff", 2},     {"GB18030", 1, "\x84\x31\x95\x33", 4},
};

static void unify_line_ends(GString *text)
{
    size_t length = 0;
    for (size_t i = 0; i < text->len; i++) {
        /* A file that has passed through Windows twice has \r\r\n. */
        const char *p = text->str + i;
        if (p[0] != '\r' || !(p[1] == '\n' || (p[1] == '\r' && p[2] == '\n')))
            text->str[length++] = *p == '\r' ? '\n' : *p;
    }
    while (length > 0 && text->str[length - 1] == '\0')
        length--;
    g_string_truncate(text, length);
}

static GString *convert(const char *bytes, size_t size, const char *charset, size_t unit)
{
    GString *text = g_string_sized_new(size);
    GIConv converter = g_iconv_open("UTF-8", charset);
    const bool has_converter = GPOINTER_TO_SIZE(converter) != SIZE_MAX;
    char *in = (char *)bytes;
    while (size > 0) {
        char buffer[1024], *out = buffer;
        size_t room = sizeof buffer;
        const bool is_stuck =
            !has_converter ||
            (g_iconv(converter, &in, &size, &out, &room) == SIZE_MAX && errno != E2BIG);
        g_string_append_len(text, buffer, out - buffer);
        if (is_stuck) {
            g_string_append_unichar(text, unit == 1 && (guchar)*in < 0x80 ? (guchar)*in : 0xfffd);
            in += MIN(unit, size);
            size -= MIN(unit, size);
        }
    }
    if (has_converter)
        g_iconv_close(converter);
    unify_line_ends(text);
    return text;
}

static char *finish(GString *decoded)
{
    g_autoptr(GString) text = decoded;
    return g_utf8_make_valid(text->str, (gssize)text->len);
}

/* Most of a model is ASCII, so UTF-16 shows as zeros in every other byte. */
static const Encoding *find_encoding(const char *bytes, size_t size, size_t *skip)
{
    for (size_t i = 0; i < G_N_ELEMENTS(marked); i++) {
        *skip = marked[i].mark_size;
        if (size >= *skip && memcmp(bytes, marked[i].mark, *skip) == 0)
            return &marked[i];
    }
    *skip = 0;
    size_t zeros[2] = {0};
    for (size_t i = 0; i < size; i++)
        zeros[i % 2] += bytes[i] == '\0';
    if (MAX(zeros[0], zeros[1]) > size / 16 + 4 * MIN(zeros[0], zeros[1]) + 1)
        return &marked[zeros[1] > zeros[0] ? 3 : 4];
    return NULL;
}

/* Each of these says how odd the bytes would be as text in one encoding. */

static size_t oddness_as_utf8(const guchar *bytes, size_t size)
{
    size_t oddness = 0;
    const char *p = (const char *)bytes, *end = p + size;
    for (; p < end && !g_utf8_validate_len(p, end - p, &p); p++)
        oddness += 5;
    return oddness;
}

/* Nearly all Chinese text lies in the older GB2312, where both bytes of a pair are high. A pair
 * in the middle of a Latin word is more likely two letters, as in “größer”. */
static size_t oddness_as_gb18030(const guchar *bytes, size_t size)
{
    size_t oddness = 0;
    for (size_t i = 0; i < size; i++) {
        const guchar next = i + 1 < size ? bytes[i + 1] : 0;
        if (bytes[i] < 0x80)
            continue;
        if (g_ascii_isdigit(next) && i + 3 < size && bytes[i + 2] > 0x80) {
            oddness += 1;
            i += 3;
        } else {
            const bool is_in_word = i > 0 && i + 2 < size && g_ascii_isalpha(bytes[i - 1]) &&
                                    g_ascii_islower(bytes[i + 2]);
            oddness += bytes[i] > 0xa0 && next > 0xa0 && !is_in_word ? 2 : 9;
            i += next >= 0x40;
        }
    }
    return oddness;
}

/* Accented letters seldom stand side by side. */
static size_t oddness_as_western(const guchar *bytes, size_t size)
{
    size_t oddness = 0;
    for (size_t i = 0; i < size; i++)
        if (bytes[i] >= 0x80)
            oddness += i > 0 && bytes[i - 1] >= 0x80 ? 6 : 2;
    return oddness;
}

/* Whether all but the comments is UTF-8, with Greek or a longer sequence in it. Other encodings
 * form those by chance very seldom. */
static bool has_utf8_code(const char *bytes, size_t size)
{
    bool has_evidence = false, in_comment = false;
    for (size_t i = 0; i < size; i++) {
        in_comment = bytes[i] == '#' || (in_comment && bytes[i] != '\n' && bytes[i] != '\r');
        if (in_comment || (guchar)bytes[i] < 0x80)
            continue;
        const gunichar c = g_utf8_get_char_validated(bytes + i, (gssize)(size - i));
        if (!g_unichar_validate(c))
            return false;
        has_evidence |= c >= 0x800 || g_unichar_get_script(c) == G_UNICODE_SCRIPT_GREEK;
        i += g_unichar_to_utf8(c, NULL) - 1;
    }
    return has_evidence;
}

static char *decode_legacy(const char *bytes, size_t size, bool (*makes_sense)(const char *text))
{
    static const char *const charsets[] = {"UTF-8", "GB18030", "WINDOWS-1252"};
    const guchar *raw = (const guchar *)bytes;
    size_t oddness[] = {has_utf8_code(bytes, size) ? 0 : oddness_as_utf8(raw, size),
                        oddness_as_gb18030(raw, size), oddness_as_western(raw, size)};
    g_autofree char *likeliest = NULL;
    for (size_t round = 0; round < G_N_ELEMENTS(charsets); round++) {
        size_t best = 0;
        for (size_t i = 1; i < G_N_ELEMENTS(charsets); i++)
            best = oddness[i] < oddness[best] ? i : best;
        oddness[best] = SIZE_MAX;
        g_autofree char *text = finish(convert(bytes, size, charsets[best], 1));
        if (makes_sense(text))
            return g_steal_pointer(&text);
        if (likeliest == NULL)
            likeliest = g_steal_pointer(&text);
    }
    return g_steal_pointer(&likeliest);
}

static bool is_document(const char *bytes, size_t size)
{
    return size >= 5 && (memcmp(bytes, "{\\rtf", 5) == 0 || memcmp(bytes, "%PDF-", 5) == 0);
}

char *sal_decode(GBytes *file, bool (*makes_sense)(const char *text), GError **error)
{
    size_t size = 0, skip = 0;
    const char *bytes = g_bytes_get_data(file, &size);
    if (size == 0)
        return g_strdup("");
    const Encoding *encoding = find_encoding(bytes, size, &skip);
    if (encoding != NULL && skip > 0)
        return finish(convert(bytes + skip, size - skip, encoding->charset, encoding->unit));
    size_t length = size;
    while (length > 0 && bytes[length - 1] == '\0')
        length--;
    if (encoding == NULL && g_utf8_validate_len(bytes, length, NULL) && !is_document(bytes, size))
        return finish(convert(bytes, length, "UTF-8", 1));

    /* Even zeros may be no more than a comment in some other encoding. */
    g_autofree char *text = decode_legacy(bytes, length, makes_sense);
    const bool is_plain = memchr(bytes, '\0', length) == NULL && !is_document(bytes, size);
    if ((is_plain && encoding == NULL) || makes_sense(text))
        return g_steal_pointer(&text);
    if (encoding != NULL)
        return finish(convert(bytes, size, encoding->charset, encoding->unit));
    g_set_error_literal(error, SAL_MODEL_ERROR, SAL_MODEL_ERROR_READ,
                        _("this is not a plain text file: save the model as text, in UTF-8"));
    return NULL;
}
