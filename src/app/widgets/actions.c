#include "app/widgets/actions.h"

#include "app/widgets/widgets.h"

void sal_actions_add_simple(GActionMap *map, const SalSimpleAction *entries, size_t n_entries,
                            gpointer owner, gpointer subject)
{
    for (size_t i = 0; i < n_entries; i++) {
        g_autoptr(GSimpleAction) action = g_simple_action_new(entries[i].name, NULL);
        g_signal_connect_object(action, "activate", entries[i].run, owner, G_CONNECT_SWAPPED);
        if (entries[i].enabled_by != NULL)
            g_object_bind_property(subject, entries[i].enabled_by, action, "enabled",
                                   G_BINDING_SYNC_CREATE);
        g_action_map_add_action(map, G_ACTION(action));
    }
}

void sal_actions_set_keys(GtkApplication *application, const SalKeys *keys, size_t n_keys)
{
    for (size_t i = 0; i < n_keys; i++)
        gtk_application_set_accels_for_action(application, keys[i].action, keys[i].keys);
}

void sal_actions_mend_names(GtkWidget *widget)
{
    if (GTK_IS_BUTTON(widget) && gtk_button_get_use_underline(GTK_BUTTON(widget))) {
        gtk_accessible_reset_property(GTK_ACCESSIBLE(widget), GTK_ACCESSIBLE_PROPERTY_LABEL);
    } else if (GTK_IS_CHECK_BUTTON(widget)) {
        GtkWidget *label = gtk_widget_get_last_child(widget);
        if (GTK_IS_LABEL(label))
            sal_widget_set_spoken_name(widget, gtk_label_get_text(GTK_LABEL(label)));
    }
    for (GtkWidget *child = gtk_widget_get_first_child(widget); child != NULL;
         child = gtk_widget_get_next_sibling(child))
        sal_actions_mend_names(child);
}
