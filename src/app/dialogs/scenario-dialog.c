#include "app/dialogs/scenario-dialog.h"

#include <glib/gi18n.h>

#include "app/dialogs/prompts.h"
#include "app/document/document-file.h"
#include "app/widgets/widgets.h"
#include "model/syntax.h"

static bool is_taken(const SalModel *model, const char *name)
{
    for (size_t i = 0; i < model->n_scenarios; i++)
        if (g_str_equal(model->scenarios[i].name, name))
            return true;
    return false;
}

static char *make_name(const char *label)
{
    GString *name = g_string_new(NULL);
    bool after_gap = false;
    for (const char *at = label; *at != '\0'; at = g_utf8_next_char(at)) {
        const gunichar c = g_utf8_get_char(at);
        const bool belongs = g_unichar_isalpha(c) || (c < 128 && g_ascii_isdigit((char)c));
        if (belongs && after_gap && name->len > 0)
            g_string_append_c(name, '_');
        if (belongs)
            g_string_append_unichar(name, c);
        after_gap = !belongs;
    }
    if (!sal_syntax_is_name(name->str))
        g_string_prepend_c(name, 's');
    if (!sal_syntax_is_name(name->str))
        g_string_assign(name, "s");
    return g_string_free(name, FALSE);
}

char *sal_scenario_name_for(const SalModel *model, const char *label)
{
    if (*label == '\0')
        return NULL;
    for (size_t i = 0; i < model->n_scenarios; i++) {
        const SalScenario *scenario = &model->scenarios[i];
        if (g_str_equal(scenario->name, label) || g_strcmp0(scenario->label, label) == 0)
            return g_strdup(scenario->name);
    }
    g_autofree char *base = make_name(label);
    char *name = g_strdup(base);
    for (unsigned n = 2; is_taken(model, name); n++) {
        g_free(name);
        name = g_strdup_printf("%s_%u", base, n);
    }
    return name;
}

static char *get_label(AdwMessageDialog *dialog)
{
    GtkEditable *entry = GTK_EDITABLE(adw_message_dialog_get_extra_child(dialog));
    return g_strstrip(g_strdup(gtk_editable_get_text(entry)));
}

static void on_typed(AdwMessageDialog *dialog)
{
    const SalModel *model = sal_document_get_model(g_object_get_data(G_OBJECT(dialog), "document"));
    g_autofree char *label = get_label(dialog);
    g_autofree char *name = sal_scenario_name_for(model, label);
    const bool replaces = name != NULL && is_taken(model, name);
    adw_message_dialog_set_response_enabled(dialog, "add", name != NULL);
    adw_message_dialog_set_response_label(dialog, "add", replaces ? _("_Replace") : _("_Add"));
}

static void on_add(SalDocument *document, const char *response, AdwMessageDialog *dialog)
{
    g_autofree char *label = get_label(dialog);
    g_autofree char *name = sal_scenario_name_for(sal_document_get_model(document), label);
    g_autoptr(GError) error = NULL;
    if (name != NULL &&
        !sal_document_add_scenario(document, name, g_str_equal(name, label) ? NULL : label, &error))
        sal_document_tell(document, error->message);
}

void sal_scenario_dialog_show(GtkWindow *parent, SalDocument *document)
{
    AdwMessageDialog *dialog = sal_prompt_new(
        parent, _("Save as Scenario"),
        _("The present values join the model’s scenarios under this name."), _("_Cancel"));
    sal_prompt_add(dialog, "add", _("_Add"), ADW_RESPONSE_SUGGESTED, G_CALLBACK(on_add), document);
    g_object_set_data_full(G_OBJECT(dialog), "document", g_object_ref(document), g_object_unref);

    GtkWidget *entry = g_object_new(GTK_TYPE_ENTRY, "activates-default", TRUE, "max-length", 200,
                                    "truncate-multiline", TRUE, NULL);
    sal_widget_set_spoken_name(entry, _("Scenario name"));
    adw_message_dialog_set_extra_child(dialog, entry);
    sal_connect(entry, "changed", on_typed, dialog);
    on_typed(dialog);
    gtk_window_present(GTK_WINDOW(dialog));
    gtk_widget_grab_focus(entry);
}
