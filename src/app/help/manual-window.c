#include "app/help/manual-window.h"

#include <glib/gi18n.h>

#include "app/help/manual.h"
#include "app/help/section-view.h"
#include "app/widgets/widgets.h"

#define MAX_RESULTS 40
#define SPACE_ABOVE_HEADING 14 /* pixels, after scrolling to it */

/* A place that was left by a link, to come back to. */
typedef struct {
    const SalPage *page;
    double scroll;
} Visit;

struct _SalManualWindow {
    AdwWindow parent;
    AdwWindowTitle *title;
    GtkSearchEntry *search;
    GtkListBox *list;
    GtkScrolledWindow *scroller;
    AdwClamp *column;

    GStrv words;         /* of the search */
    GArray *listed;      /* the SalPageSection of each row of `list` */
    GArray *history;     /* Visit */
    const SalPage *page; /* NULL before the first */

    /* Where to scroll once the page has been laid out: to a block, or if that is 0 to `scroll`. */
    size_t target;
    double scroll;
    guint tick;
};

G_DEFINE_FINAL_TYPE(SalManualWindow, sal_manual_window, ADW_TYPE_WINDOW)

static gboolean scroll_when_laid_out(GtkWidget *widget, GdkFrameClock *clock, void *data)
{
    SalManualWindow *self = SAL_MANUAL_WINDOW(widget);
    GtkWidget *view = adw_clamp_get_child(self->column), *block = gtk_widget_get_first_child(view);
    if (gtk_widget_get_height(view) == 0)
        return G_SOURCE_CONTINUE;
    for (size_t i = 0; i < self->target; i++)
        block = gtk_widget_get_next_sibling(block);
    double y = self->scroll + SPACE_ABOVE_HEADING;
    if (self->target > 0)
        gtk_widget_translate_coordinates(block, GTK_WIDGET(self->column), 0, 0, NULL, &y);
    gtk_adjustment_set_value(gtk_scrolled_window_get_vadjustment(self->scroller),
                             y - SPACE_ABOVE_HEADING);
    self->tick = 0;
    return G_SOURCE_REMOVE;
}

static void add_row(SalManualWindow *self, SalPageSection section, GtkWidget *child,
                    const char *name)
{
    GtkWidget *row = g_object_new(GTK_TYPE_LIST_BOX_ROW, "child", child, NULL);
    sal_widget_set_spoken_name(row, name);
    gtk_list_box_append(self->list, row);
    g_array_append_val(self->listed, section);
}

static GtkWidget *new_line(const char *text, const char *style_class, int n_lines)
{
    return g_object_new(GTK_TYPE_LABEL, "label", text, "xalign", 0.0, "wrap", n_lines > 1,
                        "wrap-mode", PANGO_WRAP_WORD_CHAR, "lines", n_lines, "ellipsize",
                        PANGO_ELLIPSIZE_END, "max-width-chars", 20, "css-classes",
                        (const char *[]){style_class, NULL}, NULL);
}

static void clear_list(SalManualWindow *self)
{
    for (GtkListBoxRow *row; (row = gtk_list_box_get_row_at_index(self->list, 0)) != NULL;)
        gtk_list_box_remove(self->list, GTK_WIDGET(row));
    g_array_set_size(self->listed, 0);
}

/* Every page with its sections, of which show_place() leaves those of the open page visible. */
static void list_contents(SalManualWindow *self)
{
    const GPtrArray *pages = sal_manual_get_default()->pages;
    for (size_t i = 0; i < pages->len; i++) {
        const SalPage *page = pages->pdata[i];
        for (size_t k = 0; k < page->blocks->len; k++) {
            const SalBlock *block = sal_page_get_block(page, k);
            if (block->kind == SAL_BLOCK_HEADING && block->level <= 2)
                add_row(self, sal_page_get_section(page, k),
                        new_line(block->text, k == 0 ? "page" : "part", 1), block->text);
        }
    }
}

static void list_results(SalManualWindow *self)
{
    const char *const *words = (const char *const *)self->words;
    g_autoptr(GArray) found = sal_manual_search(sal_manual_get_default(), words);
    for (size_t i = 0; i < MIN(found->len, MAX_RESULTS); i++) {
        const SalPageSection section = g_array_index(found, SalPageSection, i);
        const char *heading = sal_page_get_block(section.page, section.first)->text;
        g_autofree char *name =
            g_strjoin(" · ", heading, section.first > 0 ? section.page->title : NULL, NULL);
        g_autofree char *excerpt = sal_manual_excerpt(section, words);
        GtkWidget *box = gtk_box_new(GTK_ORIENTATION_VERTICAL, 2);
        gtk_box_append(GTK_BOX(box), new_line(name, "result", 1));
        gtk_box_append(GTK_BOX(box), new_line(excerpt, "note", 2));
        sal_label_highlight(GTK_LABEL(gtk_widget_get_last_child(box)), words);
        add_row(self, section, box, name);
    }
}

static void show_place(SalManualWindow *self)
{
    for (size_t i = 0; self->words == NULL && i < self->listed->len; i++) {
        const SalPageSection section = g_array_index(self->listed, SalPageSection, i);
        GtkListBoxRow *row = gtk_list_box_get_row_at_index(self->list, (int)i);
        gtk_widget_set_visible(GTK_WIDGET(row), section.first == 0 || section.page == self->page);
        if (section.page == self->page && section.first <= self->target)
            gtk_list_box_select_row(self->list, row);
    }
}

static void show_page(SalManualWindow *self, const SalPage *page, size_t target, double scroll)
{
    /* The page is made anew, and the focus must not go with the old one. */
    GtkWidget *focus = gtk_window_get_focus(GTK_WINDOW(self));
    if (focus != NULL && gtk_widget_is_ancestor(focus, GTK_WIDGET(self->column)))
        gtk_window_set_focus(GTK_WINDOW(self), GTK_WIDGET(self->scroller));
    self->page = page;
    self->target = target;
    self->scroll = scroll;
    adw_clamp_set_child(self->column, sal_section_view_new(sal_page_get_whole(page),
                                                           (const char *const *)self->words));
    if (self->tick == 0)
        self->tick =
            gtk_widget_add_tick_callback(GTK_WIDGET(self), scroll_when_laid_out, NULL, NULL);
    adw_window_title_set_subtitle(self->title, page->title);
    gtk_widget_action_set_enabled(GTK_WIDGET(self), "manual.back", self->history->len > 0);
    show_place(self);
}

static void go_to(SalManualWindow *self, SalPageSection section)
{
    const Visit visit = {
        self->page, gtk_adjustment_get_value(gtk_scrolled_window_get_vadjustment(self->scroller))};
    if (self->page != NULL)
        g_array_append_val(self->history, visit);
    show_page(self, section.page, section.first, 0);
}

static void on_back(GtkWidget *widget, const char *name, GVariant *parameter)
{
    SalManualWindow *self = SAL_MANUAL_WINDOW(widget);
    const Visit visit = g_array_index(self->history, Visit, self->history->len - 1);
    g_array_set_size(self->history, self->history->len - 1);
    show_page(self, visit.page, 0, visit.scroll);
}

static void on_row_activated(SalManualWindow *self, GtkListBoxRow *row)
{
    go_to(self, g_array_index(self->listed, SalPageSection, gtk_list_box_row_get_index(row)));
}

static void on_search_changed(SalManualWindow *self)
{
    g_strfreev(self->words);
    self->words = sal_manual_split_query(gtk_editable_get_text(GTK_EDITABLE(self->search)));
    if (self->words[0] == NULL)
        g_clear_pointer(&self->words, g_strfreev);
    clear_list(self);
    (self->words != NULL ? list_results : list_contents)(self);
    show_place(self);
}

/* The entry reports a change after a pause, which Enter may not wait for. */
static void on_search_entered(SalManualWindow *self)
{
    on_search_changed(self);
    if (self->words != NULL && self->listed->len > 0) {
        gtk_list_box_select_row(self->list, gtk_list_box_get_row_at_index(self->list, 0));
        go_to(self, g_array_index(self->listed, SalPageSection, 0));
    }
}

static void on_escape(SalManualWindow *self)
{
    if (*gtk_editable_get_text(GTK_EDITABLE(self->search)) != '\0')
        gtk_editable_set_text(GTK_EDITABLE(self->search), "");
    else
        gtk_window_close(GTK_WINDOW(self));
}

/* The page keys scroll the page wherever the focus is. */
static gboolean on_key(SalManualWindow *self, guint key, guint code, GdkModifierType modifiers)
{
    GtkAdjustment *scroll = gtk_scrolled_window_get_vadjustment(self->scroller);
    const int n_pages = (key == GDK_KEY_Page_Down) - (key == GDK_KEY_Page_Up);
    if (n_pages != 0)
        gtk_adjustment_set_value(scroll, gtk_adjustment_get_value(scroll) +
                                             n_pages * gtk_adjustment_get_page_increment(scroll));
    else if (key == GDK_KEY_Escape)
        on_escape(self);
    else if (key == GDK_KEY_f && (modifiers & GDK_CONTROL_MASK))
        gtk_widget_grab_focus(GTK_WIDGET(self->search));
    else
        return GDK_EVENT_PROPAGATE;
    return GDK_EVENT_STOP;
}

static void finalize(GObject *object)
{
    SalManualWindow *self = SAL_MANUAL_WINDOW(object);
    g_strfreev(self->words);
    g_array_unref(self->listed);
    g_array_unref(self->history);
    G_OBJECT_CLASS(sal_manual_window_parent_class)->finalize(object);
}

static void sal_manual_window_class_init(SalManualWindowClass *class)
{
    GtkWidgetClass *widget_class = GTK_WIDGET_CLASS(class);
    G_OBJECT_CLASS(class)->finalize = finalize;
    gtk_widget_class_set_template_from_resource(widget_class, SAL_TEMPLATE("help/manual-window"));
    gtk_widget_class_bind_template_child(widget_class, SalManualWindow, title);
    gtk_widget_class_bind_template_child(widget_class, SalManualWindow, search);
    gtk_widget_class_bind_template_child(widget_class, SalManualWindow, list);
    gtk_widget_class_bind_template_child(widget_class, SalManualWindow, scroller);
    gtk_widget_class_bind_template_child(widget_class, SalManualWindow, column);
    gtk_widget_class_bind_template_callback(widget_class, on_row_activated);
    gtk_widget_class_bind_template_callback(widget_class, on_search_changed);
    gtk_widget_class_bind_template_callback(widget_class, on_search_entered);
    gtk_widget_class_bind_template_callback(widget_class, on_key);
    gtk_widget_class_install_action(widget_class, "manual.back", NULL, on_back);
    gtk_widget_class_add_binding_action(widget_class, GDK_KEY_Left, GDK_ALT_MASK, "manual.back",
                                        NULL);
    gtk_widget_class_add_binding_action(widget_class, GDK_KEY_w, GDK_CONTROL_MASK, "window.close",
                                        NULL);
    gtk_widget_class_add_binding_action(widget_class, GDK_KEY_q, GDK_CONTROL_MASK, "app.quit",
                                        NULL);
}

static void sal_manual_window_init(SalManualWindow *self)
{
    self->listed = g_array_new(false, false, sizeof(SalPageSection));
    self->history = g_array_new(false, false, sizeof(Visit));
    gtk_widget_init_template(GTK_WIDGET(self));
    list_contents(self);
}

SalManualWindow *sal_manual_window_new(GtkApplication *application)
{
    SalManualWindow *self = g_object_new(SAL_TYPE_MANUAL_WINDOW, NULL);
    gtk_widget_insert_action_group(GTK_WIDGET(self), "app", G_ACTION_GROUP(application));
    /* In a group of its own, it can be read while a modal dialog is up. */
    g_autoptr(GtkWindowGroup) group = gtk_window_group_new();
    gtk_window_group_add_window(group, GTK_WINDOW(self));
    return self;
}

void sal_manual_window_open(SalManualWindow *self, const char *address)
{
    const SalManual *manual = sal_manual_get_default();
    const SalPageSection section = sal_manual_find(manual, address);
    if (section.page != NULL)
        go_to(self, section);
    else if (self->page == NULL)
        go_to(self, sal_page_get_whole(manual->pages->pdata[0]));
    if (!gtk_widget_get_visible(GTK_WIDGET(self)))
        gtk_widget_grab_focus(GTK_WIDGET(self->search));
    gtk_window_present(GTK_WINDOW(self));
}
