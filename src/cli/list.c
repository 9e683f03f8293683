/* saltus-cli list: the gallery. */
#include "cli/options.h"
#include "model/gallery.h"

static bool list_gallery(CliSession *session, GError **error)
{
    size_t width = 0;
    for (size_t i = 0; i < sal_gallery_size(); i++)
        width = MAX(width, strlen(sal_gallery_name(i)));

    for (size_t i = 0; i < sal_gallery_size(); i++) {
        const char *name = sal_gallery_name(i);
        g_autoptr(SalModel) model = sal_model_parse(sal_gallery_text(name), name, NULL, error);
        if (model == NULL)
            return false;
        g_string_append_printf(cli_output_text(session->output), "%-*s  %s\n", (int)width, name,
                               model->title != NULL ? model->title : "");
    }
    return true;
}

const CliCommand cli_list_command = {
    .name = "list",
    .summary = N_("List the models in the gallery"),
    .example = "| cut -d ' ' -f 1",
    .run = list_gallery,
};
