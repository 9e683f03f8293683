#include "model/gallery.h"

#include <gio/gio.h>
#include <glib/gi18n.h>
#include <stdbool.h>

#include "model-resources.h"

#define PREFIX "/org/saltus/Saltus/models/"

static const struct {
    const char *name, *title;
} templates[] = {
    {"threshold-harvest", N_("Threshold Harvest")},
    {"timed-release", N_("Timed Release")},
    {"delay", N_("Delay")},
    {"piecewise", N_("Piecewise")},
    {"planar", N_("Plain Planar System")},
    {"blank", N_("Blank Model")},
};

/* Resources are not compressed, so this is the program's own data, and ends in a zero. */
static const char *find_text(const char *folder, const char *name, const char *ending)
{
    static gsize is_registered;
    if (g_once_init_enter(&is_registered)) {
        sal_models_register_resource();
        g_once_init_leave(&is_registered, 1);
    }
    g_autofree char *path = g_strconcat(PREFIX, folder, name, ending, NULL);
    g_autoptr(GBytes) bytes = g_resource_lookup_data(sal_models_get_resource(), path, 0, NULL);
    return bytes != NULL ? g_bytes_get_data(bytes, NULL) : NULL;
}

static char **get_names(void)
{
    static char **names;
    if (g_once_init_enter(&names)) {
        g_autofree char *list = g_strdup(find_text("", "gallery", ".txt"));
        g_once_init_leave(&names, g_strsplit(g_strstrip(list), "\n", -1));
    }
    return names;
}

size_t sal_gallery_size(void)
{
    return g_strv_length(get_names());
}

const char *sal_gallery_name(size_t index)
{
    return get_names()[index];
}

const char *sal_gallery_text(const char *name)
{
    const bool is_listed = g_strv_contains((const char *const *)get_names(), name);
    return is_listed ? find_text("", name, ".saltus") : NULL;
}

size_t sal_template_count(void)
{
    return G_N_ELEMENTS(templates);
}

const char *sal_template_name(size_t index)
{
    return templates[index].name;
}

const char *sal_template_title(size_t index)
{
    return _(templates[index].title);
}

const char *sal_template_text(size_t index)
{
    return find_text("templates/", templates[index].name, ".saltus");
}
