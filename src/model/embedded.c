/* A PNG file carries the text in an iTXt chunk (ISO/IEC 15948, 11.3.4.5), and an SVG file in a
 * metadata element. There it is in Base64, since XML cannot hold every character. */
#include "model/embedded.h"

#include <glib/gi18n.h>
#include <string.h>

#include "model/model.h"

#define PNG_SIGNATURE "\x89PNG\r\n\x1a\n"
#define PNG_SIGNATURE_SIZE 8
#define CHUNK_FRAME_SIZE 12 /* length, type and checksum */

/* The type and the keyword; then no compression, no language and no translated keyword. */
#define CHUNK_HEAD "iTXtSaltus model\0\0\0\0\0"
#define CHUNK_HEAD_SIZE (sizeof CHUNK_HEAD - 1)

#define SVG_OPEN "<metadata id=\"saltus-model\">"
#define SVG_MARK "id=\"saltus-model\""

static bool is_png(const char *bytes, size_t size)
{
    return size >= PNG_SIGNATURE_SIZE && memcmp(bytes, PNG_SIGNATURE, PNG_SIGNATURE_SIZE) == 0;
}

/* Just past the end of the tag in which `mark` first stands, or 0. */
static size_t find_tag_end(const char *bytes, size_t size, const char *mark)
{
    const char *start = g_strstr_len(bytes, (gssize)size, mark);
    const char *end = start != NULL ? memchr(start, '>', bytes + size - start) : NULL;
    return end != NULL ? (size_t)(end + 1 - bytes) : 0;
}

/* No model starts with <. */
static bool is_svg(const char *bytes, size_t size)
{
    size_t i = size >= 3 && memcmp(bytes, "\xef\xbb\xbf", 3) == 0 ? 3 : 0;
    while (i < size && g_ascii_isspace(bytes[i]))
        i++;
    return i < size && bytes[i] == '<' && find_tag_end(bytes, size, "<svg") > 0;
}

bool sal_embedded_is_figure(GBytes *file)
{
    size_t size = 0;
    const char *bytes = g_bytes_get_data(file, &size);
    return is_png(bytes, size) || is_svg(bytes, size);
}

static guint32 checksum(const char *bytes, size_t size)
{
    guint32 crc = 0xffffffff;
    for (size_t i = 0; i < size; i++) {
        crc ^= (guchar)bytes[i];
        for (int bit = 0; bit < 8; bit++)
            crc = (crc >> 1) ^ (crc & 1 ? 0xedb88320 : 0);
    }
    return ~crc;
}

static guint32 read_word(const char *bytes)
{
    guint32 word = 0;
    memcpy(&word, bytes, sizeof word);
    return GUINT32_FROM_BE(word);
}

static void append_word(GString *out, guint32 word)
{
    word = GUINT32_TO_BE(word);
    g_string_append_len(out, (const char *)&word, sizeof word);
}

/* Where the chunk at `offset` ends, or 0 if the file ends first. */
static size_t chunk_end(const char *bytes, size_t size, size_t offset)
{
    if (size - offset < CHUNK_FRAME_SIZE ||
        read_word(bytes + offset) > size - offset - CHUNK_FRAME_SIZE)
        return 0;
    return offset + CHUNK_FRAME_SIZE + read_word(bytes + offset);
}

GBytes *sal_embedded_insert(GBytes *figure, const char *text)
{
    size_t size = 0;
    const char *bytes = g_bytes_get_data(figure, &size);
    const size_t offset = is_png(bytes, size)   ? chunk_end(bytes, size, PNG_SIGNATURE_SIZE)
                          : is_svg(bytes, size) ? find_tag_end(bytes, size, "<svg")
                                                : 0;
    if (offset == 0)
        return g_bytes_ref(figure);

    GString *out = g_string_new_len(bytes, (gssize)offset);
    if (is_png(bytes, size)) {
        append_word(out, CHUNK_HEAD_SIZE - 4 + strlen(text));
        g_string_append(g_string_append_len(out, CHUNK_HEAD, CHUNK_HEAD_SIZE), text);
        append_word(out, checksum(out->str + offset + 4, out->len - offset - 4));
    } else {
        g_autofree char *encoded = g_base64_encode((const guchar *)text, strlen(text));
        g_string_append_printf(out, "\n" SVG_OPEN "%s</metadata>", encoded);
    }
    return g_string_free_to_bytes(
        g_string_append_len(out, bytes + offset, (gssize)(size - offset)));
}

/* These return false if there is no model, and leave `text` NULL if it is damaged. */

static bool extract_from_png(const char *bytes, size_t size, char **text)
{
    for (size_t at = PNG_SIGNATURE_SIZE, end; (end = chunk_end(bytes, size, at)) != 0; at = end) {
        const char *body = bytes + at + 4;
        const size_t length = end - at - 8;
        if (length < CHUNK_HEAD_SIZE || memcmp(body, CHUNK_HEAD, CHUNK_HEAD_SIZE) != 0)
            continue;
        if (checksum(body, length) == read_word(body + length))
            *text = g_strndup(body + CHUNK_HEAD_SIZE, length - CHUNK_HEAD_SIZE);
        return true;
    }
    return false;
}

static bool extract_from_svg(const char *bytes, size_t size, char **text)
{
    const size_t start = find_tag_end(bytes, size, SVG_MARK);
    const char *end = start > 0 ? memchr(bytes + start, '<', size - start) : NULL;
    if (end != NULL) {
        g_autofree char *encoded = g_strndup(bytes + start, end - bytes - start);
        size_t length = 0;
        g_autofree guchar *decoded = g_base64_decode(encoded, &length);
        *text = g_strndup((const char *)decoded, length);
    }
    return start > 0;
}

char *sal_embedded_extract(GBytes *figure, GError **error)
{
    size_t size = 0;
    const char *bytes = g_bytes_get_data(figure, &size);
    g_autofree char *text = NULL;
    const bool found = is_png(bytes, size) ? extract_from_png(bytes, size, &text)
                                           : size > 0 && extract_from_svg(bytes, size, &text);
    if (text != NULL && g_utf8_validate(text, -1, NULL))
        return g_steal_pointer(&text);
    g_set_error_literal(error, SAL_MODEL_ERROR, SAL_MODEL_ERROR_READ,
                        found ? _("the model in this figure is damaged")
                              : _("this figure carries no model: it was exported without one, or "
                                  "another program has saved it since"));
    return NULL;
}
