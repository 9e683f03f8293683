#include "app/views/quantity-menu.h"

#include <glib/gi18n.h>

#include "app/widgets/widgets.h"
#include "figure/math/names.h"
#include "model/invasion.h"
#include "model/save.h"

/* The menu stays short: it offers the first few variables and rules. */
#define MAX_OFFERED 6

static void on_add(SalDocument *document, GVariant *parts)
{
    const char *stem = NULL, *formula = NULL, *label = NULL;
    g_variant_get(parts, "(&s&s&s)", &stem, &formula, &label);
    if (sal_document_get_diagnostic(document) != NULL) {
        sal_document_tell(document, _("Correct the model’s text first."));
        return;
    }
    g_autofree char *text =
        sal_save_quantity(sal_document_get_model(document), stem, formula, label);
    sal_document_set_text(document, text);
}

/* Takes the three texts. */
static void offer(GMenu *section, char *stem, char *formula, char *label)
{
    g_autofree char *escaped = sal_menu_escape(label);
    g_autoptr(GMenuItem) item = g_menu_item_new(escaped, NULL);
    g_menu_item_set_action_and_target(item, "quantity.add", "(sss)", stem, formula, label);
    g_menu_append_item(section, item);
    g_free(stem);
    g_free(formula);
    g_free(label);
}

static bool jumps(const SalModel *model, size_t variable)
{
    for (size_t r = 0; r < model->n_rules; r++) {
        const SalNode after = sal_graph_node(model->graph, model->rules[r].after[variable]);
        if (after.op != SAL_OP_VAR || after.index != variable)
            return true;
    }
    return false;
}

/* A group is offered once, under its first member. */
static void offer_invasion(GMenu *section, const SalModel *model, size_t first)
{
    g_autofree bool *invaders = g_new(bool, model->n_variables);
    if (!sal_model_find_invaders(model, first, invaders) || memchr(invaders, true, first) != NULL)
        return;
    g_autoptr(GString) names = g_string_new(NULL), shown = g_string_new(NULL);
    for (size_t i = first; i < model->n_variables; i++) {
        g_autofree char *text = sal_name_text(model->variables[i].name);
        if (!invaders[i])
            continue;
        g_string_append_printf(names, "%s%s", i > first ? ", " : "", model->variables[i].name);
        g_string_append_printf(shown, "%s%s", i > first ? ", " : "", text);
    }
    const bool has_period =
        model->period != SAL_NO_EXPR || (sal_model_traits(model) & SAL_HAS_EVERY_RULES);
    offer(section, g_strconcat(has_period ? "R_" : "growth_", model->variables[first].name, NULL),
          g_strdup_printf("%s(%s)", has_period ? "multiplier" : "growth", names->str),
          g_strdup_printf(has_period ? _("Invasion multiplier of %s") : _("Invasion rate of %s"),
                          shown->str));
}

static void fill(GtkMenuButton *button, void *document)
{
    const SalModel *model = sal_document_get_model(document);
    g_autoptr(GMenu) means = g_menu_new(), yields = g_menu_new(), invasions = g_menu_new();
    g_autoptr(GMenu) times = g_menu_new(), menu = g_menu_new();
    for (size_t i = 0; i < MIN(model->n_variables, MAX_OFFERED); i++) {
        const char *name = model->variables[i].name;
        g_autofree char *text = sal_name_text(name);
        offer(means, g_strconcat("mean_", name, NULL), g_strdup_printf("mean(%s)", name),
              g_strdup_printf(_("Mean of %s"), text));
        if (jumps(model, i))
            offer(yields, g_strconcat("yield_", name, NULL), g_strdup_printf("yield(%s)", name),
                  g_strdup_printf(_("Yield of %s"), text));
        offer_invasion(invasions, model, i);
    }
    for (size_t r = 0; r < MIN(model->n_rules, MAX_OFFERED); r++) {
        g_autofree char *number = g_strdup_printf("%zu", r + 1);
        const char *label = model->rules[r].label != NULL ? model->rules[r].label : number;
        if (model->rules[r].kind == SAL_RULE_WHEN)
            offer(times, g_strdup("interval"), g_strdup_printf("1/rate(%s)", number),
                  model->n_rules == 1 ? g_strdup(_("Time between impulses"))
                                      : g_strdup_printf(_("Time between impulses (%s)"), label));
    }
    GMenu *const sections[] = {means, yields, invasions, times};
    for (size_t i = 0; i < G_N_ELEMENTS(sections); i++)
        g_menu_append_section(menu, NULL, G_MENU_MODEL(sections[i]));
    gtk_menu_button_set_menu_model(button, G_MENU_MODEL(menu));
}

void sal_quantity_menu_attach(GtkMenuButton *button, SalDocument *document)
{
    g_autoptr(GSimpleActionGroup) actions = g_simple_action_group_new();
    g_autoptr(GSimpleAction) add = g_simple_action_new("add", G_VARIANT_TYPE("(sss)"));
    sal_connect(add, "activate", on_add, document);
    g_action_map_add_action(G_ACTION_MAP(actions), G_ACTION(add));
    gtk_widget_insert_action_group(GTK_WIDGET(button), "quantity", G_ACTION_GROUP(actions));
    gtk_menu_button_set_create_popup_func(button, fill, g_object_ref(document), g_object_unref);
}
