#include "app/dialogs/template-dialog.h"

#include <glib/gi18n.h>

#include "app/widgets/thumbnail.h"
#include "app/widgets/widgets.h"
#include "model/gallery.h"

#define THUMBNAIL_WIDTH 150
#define THUMBNAIL_HEIGHT 84

/* A template has no description of its own, since that would stay in the user's model. */
static const struct {
    const char *name, *summary;
} summaries[] = {
    {"threshold-harvest", N_("An impulse whenever the state reaches a threshold")},
    {"timed-release", N_("Impulses at regular times")},
    {"delay", N_("Rates that depend on the past")},
    {"piecewise", N_("Equations that switch across a line, and may slide along it")},
    {"planar", N_("Two smooth equations, with no impulses")},
    {"blank", N_("An empty page, for equations of your own")},
};

static void on_chosen(GtkWindow *dialog, GtkListBoxRow *row)
{
    GtkWidget *parent = GTK_WIDGET(gtk_window_get_transient_for(dialog));
    const char *name = sal_template_name((size_t)gtk_list_box_row_get_index(row));
    gtk_window_destroy(dialog);
    gtk_widget_activate_action(parent, "doc.new", "s", name);
}

static GtkWidget *new_row(SalThumbnails *thumbnails, size_t index)
{
    GtkWidget *row =
        g_object_new(ADW_TYPE_ACTION_ROW, "use-markup", FALSE, "activatable", TRUE, NULL);
    adw_preferences_row_set_title(ADW_PREFERENCES_ROW(row), sal_template_title(index));
    gtk_accessible_update_property(GTK_ACCESSIBLE(row), GTK_ACCESSIBLE_PROPERTY_LABEL,
                                   sal_template_title(index), -1);
    g_autoptr(SalModel) model = sal_model_parse(sal_template_text(index), "", NULL, NULL);
    if (model == NULL)
        return row;
    for (size_t i = 0; i < G_N_ELEMENTS(summaries); i++)
        if (g_str_equal(summaries[i].name, sal_template_name(index)))
            adw_action_row_set_subtitle(ADW_ACTION_ROW(row), _(summaries[i].summary));
    GtkWidget *thumbnail = sal_thumbnails_add(thumbnails, model);
    gtk_widget_set_valign(thumbnail, GTK_ALIGN_CENTER);
    gtk_widget_set_overflow(thumbnail, GTK_OVERFLOW_HIDDEN);
    adw_action_row_add_prefix(ADW_ACTION_ROW(row), thumbnail);
    return row;
}

void sal_template_dialog_show(GtkWindow *parent)
{
    g_autoptr(GtkBuilder) builder =
        gtk_builder_new_from_resource(SAL_TEMPLATE("dialogs/template-dialog"));
    GtkWindow *dialog = GTK_WINDOW(gtk_builder_get_object(builder, "dialog"));
    GtkListBox *list = GTK_LIST_BOX(gtk_builder_get_object(builder, "list"));
    SalThumbnails *thumbnails = sal_thumbnails_new(THUMBNAIL_WIDTH, THUMBNAIL_HEIGHT);
    g_object_set_data_full(G_OBJECT(dialog), "thumbnails", thumbnails, g_object_unref);
    for (size_t i = 0; i < sal_template_count(); i++)
        gtk_list_box_append(list, new_row(thumbnails, i));
    g_signal_connect_swapped(list, "row-activated", G_CALLBACK(on_chosen), dialog);
    gtk_window_set_transient_for(dialog, parent);
    gtk_window_present(dialog);
    gtk_widget_grab_focus(GTK_WIDGET(gtk_list_box_get_row_at_index(list, 0)));
}
