#include "app/help/term-popover.h"

#include <glib/gi18n.h>

#include "app/help/glossary.h"
#include "app/help/section-view.h"
#include "app/widgets/widgets.h"

#define POPOVER_KEY "saltus-term-popover"
#define TEXT_KEY "saltus-text-with-terms"

static GtkWidget *new_content(SalPageSection entry)
{
    GtkWidget *view = sal_section_view_new(entry, NULL);
    GtkWidget *more = g_object_new(GTK_TYPE_BUTTON, "label", _("Open the Glossary"), "halign",
                                   GTK_ALIGN_END, NULL);
    gtk_actionable_set_action_target(GTK_ACTIONABLE(more), "s",
                                     sal_page_get_block(entry.page, entry.first)->address);
    gtk_actionable_set_action_name(GTK_ACTIONABLE(more), "app.help");
    gtk_box_append(GTK_BOX(view), more);
    return view;
}

static void remove_popover(GtkWidget *host)
{
    g_object_set_data(G_OBJECT(host), POPOVER_KEY, NULL);
}

/* The popover hangs from the window's content, since a row of findings may go while it is up. */
void sal_term_popover_show(GtkWidget *widget, const GdkRectangle *place, const char *term)
{
    const SalPageSection entry =
        term != NULL ? sal_glossary_find(sal_manual_get_default(), term) : (SalPageSection){0};
    GtkWidget *host =
        adw_application_window_get_content(ADW_APPLICATION_WINDOW(gtk_widget_get_root(widget)));
    graphene_rect_t bounds;
    if (entry.page == NULL || !gtk_widget_compute_bounds(widget, host, &bounds))
        return;
    GdkRectangle target =
        place != NULL ? *place
                      : (GdkRectangle){0, 0, (int)bounds.size.width, (int)bounds.size.height};
    target.x += (int)bounds.origin.x;
    target.y += (int)bounds.origin.y;

    GtkWidget *popover = g_object_get_data(G_OBJECT(host), POPOVER_KEY);
    if (popover == NULL) {
        popover = gtk_popover_new();
        gtk_widget_add_css_class(popover, "term");
        gtk_widget_set_parent(popover, host);
        g_object_set_data_full(G_OBJECT(host), POPOVER_KEY, popover,
                               (GDestroyNotify)gtk_widget_unparent);
        g_signal_connect(host, "unrealize", G_CALLBACK(remove_popover), NULL);
    }
    gtk_popover_set_child(GTK_POPOVER(popover), new_content(entry));
    gtk_popover_set_pointing_to(GTK_POPOVER(popover), &target);
    gtk_popover_popup(GTK_POPOVER(popover));
}

static gboolean on_link(GtkWidget *label, const char *term)
{
    sal_term_popover_show(label, NULL, term);
    return GDK_EVENT_STOP;
}

/* False if the label shows this text already: most sentences outlast a move of a slider. */
static bool prepare_label(GtkLabel *label, const char *text)
{
    const char *shown = g_object_get_data(G_OBJECT(label), TEXT_KEY);
    if (g_strcmp0(shown, text) == 0)
        return false;
    if (shown == NULL) {
        g_signal_connect(label, "activate-link", G_CALLBACK(on_link), NULL);
        gtk_widget_add_css_class(GTK_WIDGET(label), "with-terms");
    }
    g_object_set_data_full(G_OBJECT(label), TEXT_KEY, g_strdup(text), g_free);
    return true;
}

void sal_label_set_text_with_terms(GtkLabel *label, const char *text, const char *const *terms)
{
    if (!prepare_label(label, text))
        return;
    g_autofree char *markup = sal_glossary_mark_up(sal_manual_get_default(), text, terms);
    gtk_label_set_markup(label, markup);
}

void sal_label_show_other_terms(GtkLabel *label, const char *text, const char *const *terms)
{
    if (!prepare_label(label, text))
        return;
    g_autofree char *links = sal_glossary_list_others(sal_manual_get_default(), text, terms);
    /* Translators: a list of entries in the glossary follows. */
    g_autofree char *markup = g_strdup_printf(_("See also: %s"), links);
    gtk_label_set_markup(label, markup);
    gtk_widget_set_visible(GTK_WIDGET(label), *links != '\0');
}
