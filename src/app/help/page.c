#include "app/help/page.h"

#include <md4c.h>
#include <string.h>

typedef struct {
    SalPage *page;
    GArray *lists;   /* unsigned, for each open list or quotation: the next number, or 0 for none */
    char *marker;    /* of an item that has no block yet */
    SalBlock *block; /* being read, or NULL */
    GString *text, *markup;
    bool is_in_link; /* that is shown as one */
} Reader;

static void block_free(void *data)
{
    SalBlock *block = data;
    g_ptr_array_unref(block->cells);
    g_free(block->marker);
    g_free(block->text);
    g_free(block->address);
    g_free(block);
}

/* As code hosts make them, so that a link works both there and here. */
static char *make_anchor(const char *heading)
{
    GString *anchor = g_string_new(NULL);
    for (const char *at = heading; *at != '\0'; at = g_utf8_next_char(at)) {
        const gunichar c = g_utf8_get_char(at);
        if (c == ' ' || c == '-' || c == '_' || g_unichar_isalnum(c))
            g_string_append_unichar(anchor, c == ' ' ? '-' : g_unichar_tolower(c));
    }
    return g_string_free(anchor, false);
}

static char *resolve(const Reader *reader, const MD_ATTRIBUTE *attribute)
{
    g_autofree char *target = g_strndup(attribute->text, attribute->size);
    if (g_uri_peek_scheme(target) != NULL)
        return g_steal_pointer(&target);
    if (*target == '#')
        return g_strconcat(reader->page->address, target, NULL);
    g_autofree char *page = g_strconcat("/", reader->page->address, NULL);
    g_autofree char *folder = g_path_get_dirname(page);
    g_autofree char *path = g_canonicalize_filename(target, folder);
    return g_strdup(path + 1);
}

static void end_cell(Reader *reader)
{
    g_ptr_array_add(reader->block->cells, g_strchomp(g_strdup(reader->markup->str)));
    g_string_truncate(reader->markup, 0);
}

static void end_block(Reader *reader)
{
    SalBlock *block = reader->block;
    if (block == NULL)
        return;
    if (block->kind != SAL_BLOCK_TABLE)
        end_cell(reader);
    block->text = g_strstrip(g_strdup(reader->text->str));
    if (block->kind == SAL_BLOCK_HEADING) {
        g_autofree char *anchor = make_anchor(block->text);
        block->address = g_strconcat(reader->page->address, "#", anchor, NULL);
    }
    g_ptr_array_add(reader->page->blocks, block);
    g_string_truncate(reader->text, 0);
    reader->block = NULL;
}

static SalBlock *begin_block(Reader *reader, SalBlockKind kind)
{
    end_block(reader);
    SalBlock *block = reader->block = g_new0(SalBlock, 1);
    block->kind = kind;
    block->level = reader->lists->len;
    block->marker = g_steal_pointer(&reader->marker);
    block->cells = g_ptr_array_new_with_free_func(g_free);
    return block;
}

/* The items of a tight list have text with no paragraph around it. */
static void require_block(Reader *reader)
{
    if (reader->block == NULL)
        begin_block(reader, SAL_BLOCK_PARAGRAPH);
}

static void begin_list(Reader *reader, unsigned first_number)
{
    end_block(reader);
    g_array_append_val(reader->lists, first_number);
}

static void begin_item(Reader *reader)
{
    unsigned *number = &g_array_index(reader->lists, unsigned, reader->lists->len - 1);
    g_free(reader->marker);
    reader->marker = *number > 0 ? g_strdup_printf("%u.", (*number)++) : g_strdup("•");
}

static int enter_block(MD_BLOCKTYPE type, void *detail, void *data)
{
    Reader *reader = data;
    if (type == MD_BLOCK_UL || type == MD_BLOCK_QUOTE)
        begin_list(reader, 0);
    else if (type == MD_BLOCK_OL)
        begin_list(reader, ((const MD_BLOCK_OL_DETAIL *)detail)->start);
    else if (type == MD_BLOCK_LI)
        begin_item(reader);
    else if (type == MD_BLOCK_H)
        begin_block(reader, SAL_BLOCK_HEADING)->level = ((const MD_BLOCK_H_DETAIL *)detail)->level;
    else if (type == MD_BLOCK_TABLE)
        begin_block(reader, SAL_BLOCK_TABLE)->n_columns =
            ((const MD_BLOCK_TABLE_DETAIL *)detail)->col_count;
    else if (type == MD_BLOCK_CODE)
        begin_block(reader, SAL_BLOCK_CODE);
    else if (type == MD_BLOCK_HTML)
        begin_block(reader, SAL_BLOCK_COMMENT);
    else if (type == MD_BLOCK_P)
        begin_block(reader, SAL_BLOCK_PARAGRAPH);
    return 0;
}

static int leave_block(MD_BLOCKTYPE type, void *detail, void *data)
{
    Reader *reader = data;
    if (type == MD_BLOCK_TH || type == MD_BLOCK_TD) {
        end_cell(reader);
        g_string_append(reader->text, type == MD_BLOCK_TD ? " · " : " ");
    } else if (type != MD_BLOCK_THEAD && type != MD_BLOCK_TBODY && type != MD_BLOCK_TR) {
        end_block(reader);
    }
    if (type == MD_BLOCK_UL || type == MD_BLOCK_OL || type == MD_BLOCK_QUOTE)
        g_array_set_size(reader->lists, reader->lists->len - 1);
    return 0;
}

static const char *tag_of(MD_SPANTYPE type)
{
    return type == MD_SPAN_EM       ? "i"
           : type == MD_SPAN_STRONG ? "b"
           : type == MD_SPAN_CODE   ? "tt"
                                    : NULL;
}

/* A link to a source file stays plain text, since the program does not carry the file. */
static void begin_link(Reader *reader, char *address)
{
    reader->is_in_link = g_uri_peek_scheme(address) != NULL || strstr(address, ".md") != NULL;
    g_ptr_array_add(reader->page->links, address);
    g_autofree char *tag = g_markup_printf_escaped("<a href=\"%s\">", address);
    g_string_append(reader->markup, reader->is_in_link ? tag : "");
}

/* An image that begins a paragraph is a block. Among words, it is only its description. */
static void begin_image(Reader *reader, char *address)
{
    if (reader->block->kind == SAL_BLOCK_PARAGRAPH && reader->markup->len == 0) {
        reader->block->kind = SAL_BLOCK_IMAGE;
        reader->block->address = address;
    } else {
        begin_link(reader, address);
    }
}

static int enter_span(MD_SPANTYPE type, void *detail, void *data)
{
    Reader *reader = data;
    require_block(reader);
    if (type == MD_SPAN_A)
        begin_link(reader, resolve(reader, &((const MD_SPAN_A_DETAIL *)detail)->href));
    else if (type == MD_SPAN_IMG)
        begin_image(reader, resolve(reader, &((const MD_SPAN_IMG_DETAIL *)detail)->src));
    else if (tag_of(type) != NULL)
        g_string_append_printf(reader->markup, "<%s>", tag_of(type));
    return 0;
}

static int leave_span(MD_SPANTYPE type, void *detail, void *data)
{
    Reader *reader = data;
    if (tag_of(type) != NULL) {
        g_string_append_printf(reader->markup, "</%s>", tag_of(type));
    } else if (reader->is_in_link) {
        g_string_append(reader->markup, "</a>");
        reader->is_in_link = false;
    } else if (type == MD_SPAN_IMG) {
        end_block(reader);
    }
    return 0;
}

/* Chinese has no spaces between words, so the end of a line within it stands for nothing. */
static const char *soft_break(const GString *text)
{
    const char *last = g_utf8_find_prev_char(text->str, text->str + text->len);
    return last == NULL || g_unichar_iswide(g_utf8_get_char(last)) ? "" : " ";
}

static int add_text(MD_TEXTTYPE type, const MD_CHAR *text, MD_SIZE size, void *data)
{
    Reader *reader = data;
    g_autofree char *plain =
        type == MD_TEXT_SOFTBR ? g_strdup(soft_break(reader->text)) : g_strndup(text, size);
    if (reader->block == NULL && *plain == '\0')
        return 0;
    require_block(reader);
    g_autofree char *escaped = g_markup_escape_text(plain, -1);
    g_string_append(reader->text, plain);
    g_string_append(reader->markup, escaped);
    return 0;
}

SalPage *sal_page_parse(const char *address, const char *markdown)
{
    static const MD_PARSER parser = {
        .flags = MD_FLAG_TABLES | MD_FLAG_NOHTMLSPANS,
        .enter_block = enter_block,
        .leave_block = leave_block,
        .enter_span = enter_span,
        .leave_span = leave_span,
        .text = add_text,
    };
    SalPage *page = g_new0(SalPage, 1);
    page->address = g_strdup(address);
    page->blocks = g_ptr_array_new_with_free_func(block_free);
    page->links = g_ptr_array_new_with_free_func(g_free);

    g_autoptr(GArray) lists = g_array_new(false, false, sizeof(unsigned));
    g_autoptr(GString) text = g_string_new(NULL), markup = g_string_new(NULL);
    Reader reader = {.page = page, .lists = lists, .text = text, .markup = markup};
    md_parse(markdown, strlen(markdown), &parser, &reader);
    g_free(reader.marker);

    const SalBlock *first = page->blocks->len > 0 ? sal_page_get_block(page, 0) : NULL;
    page->title = first != NULL && first->kind == SAL_BLOCK_HEADING ? first->text : page->address;
    return page;
}

void sal_page_free(SalPage *page)
{
    g_ptr_array_unref(page->blocks);
    g_ptr_array_unref(page->links);
    g_free(page->address);
    g_free(page);
}

SalPageSection sal_page_get_section(const SalPage *page, size_t index)
{
    size_t end = index + 1;
    while (end < page->blocks->len && sal_page_get_block(page, end)->kind != SAL_BLOCK_HEADING)
        end++;
    return (SalPageSection){page, index, end};
}
