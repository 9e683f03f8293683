#include "app/document/actions.h"

#include "app/views/widgets.h"
#include "documents-resources.h"

void sal_actions_add_commands(GActionMap *map, const SalCommand *commands, size_t n_commands,
                              gpointer owner, gpointer subject)
{
    for (size_t i = 0; i < n_commands; i++) {
        g_autoptr(GSimpleAction) action = g_simple_action_new(commands[i].name, NULL);
        g_signal_connect_object(action, "activate", commands[i].run, owner, G_CONNECT_SWAPPED);
        if (commands[i].enabled_by != NULL)
            g_object_bind_property(subject, commands[i].enabled_by, action, "enabled",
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

void sal_actions_load_style(const char *resource_path)
{
    /* The resources register themselves, but only if the linker has a reason to keep them. */
    (void)sal_documents_get_resource();
    g_autoptr(GtkCssProvider) provider = gtk_css_provider_new();
    gtk_css_provider_load_from_resource(provider, resource_path);
    gtk_style_context_add_provider_for_display(gdk_display_get_default(),
                                               GTK_STYLE_PROVIDER(provider),
                                               GTK_STYLE_PROVIDER_PRIORITY_APPLICATION);
}
