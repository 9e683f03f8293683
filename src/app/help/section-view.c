#include "app/help/section-view.h"

#include <adwaita.h>
#include <string.h>

#include "app/help/manual.h"
#include "app/widgets/widgets.h"

#define INDENT 24 /* pixels, for each list that a block is within */

/* In characters. A table's columns share the width by how much each would like, within these. */
#define LEAST_CELL_WIDTH 9
#define MOST_CELL_WIDTH 44

void sal_label_highlight(GtkLabel *label, const char *const *words)
{
    g_autofree char *text = g_ascii_strdown(gtk_label_get_text(label), -1);
    g_autoptr(PangoAttrList) marks = pango_attr_list_new();
    for (; words != NULL && *words != NULL; words++) {
        for (const char *at = text; **words != '\0' && (at = strstr(at, *words)) != NULL; at++) {
            /* Yellow, and sheer enough for light and dark type. */
            PangoAttribute *const parts[] = {pango_attr_background_new(0xF600, 0xD300, 0x2D00),
                                             pango_attr_background_alpha_new(0x6000)};
            for (size_t i = 0; i < G_N_ELEMENTS(parts); i++) {
                parts[i]->start_index = at - text;
                parts[i]->end_index = at - text + strlen(*words);
                pango_attr_list_insert(marks, parts[i]);
            }
        }
    }
    gtk_label_set_attributes(label, marks);
}

static gboolean on_link(GtkWidget *label, const char *address)
{
    if (g_uri_peek_scheme(address) != NULL)
        return GDK_EVENT_PROPAGATE;
    gtk_widget_activate_action(label, "app.help", "s", address);
    return GDK_EVENT_STOP;
}

static GtkWidget *new_label(const char *markup, const char *const *words)
{
    GtkLabel *label = g_object_new(GTK_TYPE_LABEL, "xalign", 0.0, "yalign", 0.0, "wrap", TRUE,
                                   "wrap-mode", PANGO_WRAP_WORD_CHAR, "width-chars", 20,
                                   "max-width-chars", MOST_CELL_WIDTH, NULL);
    gtk_label_set_markup(label, markup);
    sal_label_highlight(label, words);
    g_signal_connect(label, "activate-link", G_CALLBACK(on_link), NULL);
    return GTK_WIDGET(label);
}

static GtkWidget *new_table(const SalBlock *block, const char *const *words)
{
    GtkWidget *grid = gtk_grid_new();
    for (size_t i = 0; i < block->cells->len; i++) {
        const size_t row = i / block->n_columns, column = i % block->n_columns;
        GtkWidget *cell = new_label(block->cells->pdata[i], words);
        const long length = g_utf8_strlen(gtk_label_get_text(GTK_LABEL(cell)), -1);
        gtk_label_set_width_chars(GTK_LABEL(cell), (int)MIN(length, LEAST_CELL_WIDTH));
        gtk_widget_set_hexpand(cell, column + 1 == block->n_columns);
        sal_widget_set_class(cell, "head", row == 0);
        gtk_grid_attach(GTK_GRID(grid), cell, (int)column, (int)row, 1, 1);
    }
    return grid;
}

/* It shrinks to fit, and never grows beyond its own pixels. */
static GtkWidget *new_image(const SalBlock *block)
{
    g_autofree char *path = g_strconcat(SAL_MANUAL_RESOURCE, block->address, NULL);
    g_autoptr(GBytes) bytes = g_resources_lookup_data(path, 0, NULL);
    g_autoptr(GdkTexture) texture = bytes != NULL ? gdk_texture_new_from_bytes(bytes, NULL) : NULL;
    if (texture == NULL)
        return gtk_label_new(block->text);
    GtkWidget *picture = gtk_picture_new_for_paintable(GDK_PAINTABLE(texture));
    sal_widget_set_spoken_name(picture, block->text);
    const int width = gdk_texture_get_width(texture);
    return g_object_new(ADW_TYPE_CLAMP, "child", picture, "maximum-size", width,
                        "tightening-threshold", width, NULL);
}

static GtkWidget *new_content(const SalBlock *block, const char *const *words)
{
    if (block->kind == SAL_BLOCK_TABLE)
        return new_table(block, words);
    if (block->kind == SAL_BLOCK_IMAGE)
        return new_image(block);
    if (block->kind == SAL_BLOCK_COMMENT)
        return g_object_new(ADW_TYPE_BIN, "visible", FALSE, NULL);
    GtkWidget *label = new_label(block->cells->pdata[0], words);
    if (block->kind == SAL_BLOCK_CODE) {
        gtk_label_set_selectable(GTK_LABEL(label), true);
        gtk_widget_add_css_class(label, "code");
    } else if (block->kind == SAL_BLOCK_HEADING) {
        static const char *const classes[] = {"page-title", "section-title", "subsection-title"};
        gtk_widget_add_css_class(label, classes[MIN(block->level, G_N_ELEMENTS(classes)) - 1]);
    }
    return label;
}

static GtkWidget *new_block(const SalBlock *block, const char *const *words)
{
    GtkWidget *content = new_content(block, words);
    if (block->kind == SAL_BLOCK_HEADING || block->level == 0)
        return content;
    GtkBox *item =
        g_object_new(GTK_TYPE_BOX, "margin-start", (int)(block->level - 1) * INDENT, NULL);
    gtk_box_append(item,
                   g_object_new(GTK_TYPE_LABEL, "label", block->marker != NULL ? block->marker : "",
                                "width-request", INDENT, "yalign", 0.0, "xalign", 0.3, NULL));
    gtk_widget_set_hexpand(content, true);
    gtk_box_append(item, content);
    return GTK_WIDGET(item);
}

GtkWidget *sal_section_view_new(SalPageSection section, const char *const *words)
{
    GtkWidget *box = gtk_box_new(GTK_ORIENTATION_VERTICAL, 10);
    gtk_widget_add_css_class(box, "manual");
    gtk_widget_set_hexpand(box, false);
    for (size_t i = section.first; i < section.end; i++)
        gtk_box_append(GTK_BOX(box), new_block(sal_page_get_block(section.page, i), words));
    return box;
}
