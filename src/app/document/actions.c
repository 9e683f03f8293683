#include "app/document/actions.h"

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
