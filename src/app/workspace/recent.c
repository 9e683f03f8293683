#include "app/workspace/recent.h"

#include <glib/gi18n.h>

#include "app/widgets/widgets.h"

#define APPLICATION "Saltus"
#define MAX_SHOWN 10

void sal_recent_add(const char *path)
{
    g_autofree char *uri = g_filename_to_uri(path, NULL, NULL);
    /* GTK warns if the list's folder is missing, as it is in a new account. */
    if (uri == NULL || g_mkdir_with_parents(g_get_user_data_dir(), 0700) != 0)
        return;
    g_autofree char *type = g_content_type_guess(path, NULL, 0, NULL);
    const GtkRecentData data = {
        .mime_type = type,
        .app_name = (char *)APPLICATION,
        .app_exec = (char *)"saltus %u",
    };
    gtk_recent_manager_add_full(gtk_recent_manager_get_default(), uri, &data);
}

static gint latest_first(gconstpointer a, gconstpointer b)
{
    return g_date_time_compare(gtk_recent_info_get_modified((GtkRecentInfo *)b),
                               gtk_recent_info_get_modified((GtkRecentInfo *)a));
}

/* The folder tells files of one name apart. */
static char *label_for(const char *path)
{
    g_autofree char *parent = g_path_get_dirname(path);
    g_autofree char *folder = g_filename_display_basename(parent);
    g_autofree char *name = g_filename_display_basename(path);
    g_autofree char *label = g_strdup_printf("%s — %s", name, folder);
    return sal_menu_escape(label);
}

static void append_file(GMenu *menu, GtkRecentInfo *info)
{
    if (!gtk_recent_info_has_application(info, APPLICATION))
        return;
    const char *uri = gtk_recent_info_get_uri(info);
    g_autofree char *path = g_filename_from_uri(uri, NULL, NULL);
    if (path == NULL || !g_file_test(path, G_FILE_TEST_IS_REGULAR))
        return;
    g_autofree char *label = label_for(path);
    g_autoptr(GMenuItem) item = g_menu_item_new(label, NULL);
    g_menu_item_set_action_and_target(item, "doc.open-path", "s", uri);
    g_menu_append_item(menu, item);
}

static void fill(GMenu *menu)
{
    g_menu_remove_all(menu);
    GList *items =
        g_list_sort(gtk_recent_manager_get_items(gtk_recent_manager_get_default()), latest_first);
    for (const GList *link = items; link != NULL; link = link->next)
        if (g_menu_model_get_n_items(G_MENU_MODEL(menu)) < MAX_SHOWN)
            append_file(menu, link->data);
    g_list_free_full(items, (GDestroyNotify)gtk_recent_info_unref);

    /* An item whose action does not exist is greyed out. */
    if (g_menu_model_get_n_items(G_MENU_MODEL(menu)) == 0)
        g_menu_append(menu, _("No Recent Files"), "doc.none");
}

GMenuModel *sal_recent_menu_new(void)
{
    GMenu *menu = g_menu_new();
    fill(menu);
    sal_connect(gtk_recent_manager_get_default(), "changed", fill, menu);
    return G_MENU_MODEL(menu);
}
