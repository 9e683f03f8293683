#include "app/views/conditions.h"

#include <glib/gi18n.h>
#include <math.h>

#include "app/document/number.h"
#include "app/widgets/formula-view.h"
#include "app/widgets/widgets.h"

/* Thousands of buttons would take seconds to lay out. `saltus-cli check` lists them all. */
#define MAX_CHIPS 200
#define MAX_COMPARISONS 20

#define MAX_HEIGHT 260

/* In pixels. Definitions that are taller at this width begin folded, to leave the sliders room. */
#define USUAL_WIDTH 280
#define MAX_UNFOLDED_HEIGHT 48

struct _SalConditions {
    GtkWidget parent;
    GtkWidget *scroller, *content;
    GtkFlowBox *chips;
    GtkLabel *label, *sides;
    SalFormulaView *formula, *definitions;
    GtkExpander *where;
    SalSceneController *controller;
    SalSliderAnalysis *slider_analysis;
    SalQuantityMonitor *monitor;
};

G_DEFINE_FINAL_TYPE(SalConditions, sal_conditions, GTK_TYPE_WIDGET)

static const char *sign_of(SalOp op)
{
    return op == SAL_OP_LE   ? "≤"
           : op == SAL_OP_GE ? "≥"
           : op == SAL_OP_NE ? "≠"
           : op == SAL_OP_EQ ? "="
                             : sal_op_name(op);
}

/* With enough digits to tell the two sides apart. */
static void append_comparison(GString *text, const SalSides *sides)
{
    const double left = sides->left, right = sides->right;
    const double closeness = fmax(fabs(left), fabs(right)) / fabs(left - right);
    const int digits = isfinite(closeness) ? CLAMP((int)log10(closeness) + 2, 4, 17) : 4;
    g_autofree char *first = sal_number_display(left, digits),
                    *second = sal_number_display(right, digits);
    g_string_append_printf(text, "%s %s %s", first, sign_of(sides->op), second);
}

static char *describe_sides(const SalTruth *truth)
{
    GString *text = g_string_new(NULL);
    for (size_t i = 0; i < MIN(truth->n_comparisons, MAX_COMPARISONS); i++) {
        g_string_append_printf(text, "%s%s  ", i > 0 ? "\n" : "",
                               truth->comparisons[i].holds ? "✓" : "✗");
        append_comparison(text, &truth->comparisons[i]);
    }
    if (truth->n_comparisons > MAX_COMPARISONS)
        g_string_append(text, "\n…");
    return g_string_free(text, false);
}

/* A label is what follows when the condition holds. When it fails nothing follows, since most
 * conditions are only sufficient. */
static char *describe_verdict(const SalCondition *condition, const SalTruth *truth)
{
    if (condition->label == NULL)
        return g_strdup_printf(truth->holds ? _("%s holds") : _("%s does not hold"),
                               condition->name);
    /* Translators: the name of a condition, and what the model's author says that it means. */
    return g_strdup_printf(truth->holds       ? _("%s holds: %s")
                           : truth->undefined ? _("%s has no value here. If it held: %s")
                                              : _("%s does not hold. If it did: %s"),
                           condition->name, condition->label);
}

static GtkWidget *get_chip(SalConditions *self, size_t index)
{
    GtkFlowBoxChild *child = gtk_flow_box_get_child_at_index(self->chips, (int)index);
    return child != NULL ? gtk_flow_box_child_get_child(child) : NULL;
}

static void show_truth(GtkWidget *chip, const SalCondition *condition, const SalTruth *truth)
{
    g_autofree char *name =
        g_strdup_printf(truth->holds ? _("%s holds") : _("%s does not hold"), condition->name);
    g_autofree char *sides = describe_sides(truth);
    g_autofree char *verdict = describe_verdict(condition, truth);
    g_autofree char *tip = g_strjoin("\n", verdict, sides, NULL);
    /* Most sliders leave most conditions as they are, and a new icon means a new layout. */
    if (g_strcmp0(tip, gtk_widget_get_tooltip_text(chip)) == 0 &&
        gtk_widget_has_css_class(chip, "holds") == truth->holds)
        return;
    sal_widget_set_class(chip, "holds", truth->holds);
    gtk_image_set_from_icon_name(
        GTK_IMAGE(gtk_widget_get_first_child(gtk_button_get_child(GTK_BUTTON(chip)))),
        truth->holds ? "object-select-symbolic" : "window-close-symbolic");
    sal_widget_set_spoken_name(chip, name);
    sal_widget_set_spoken_description(chip, tip);
    gtk_widget_set_tooltip_text(chip, tip);
}

/* Those that take runs of the solver come from the monitor, so that the others need not wait. */
static const SalTruth *get_truth(SalConditions *self, size_t index)
{
    const SalModel *model = sal_scene_controller_get_model(self->controller);
    return index < model->n_conditions && model->conditions[index].is_measured
               ? sal_quantity_monitor_get_truth(self->monitor, index)
               : sal_slider_analysis_get_truth(self->slider_analysis, index);
}

static void update(SalConditions *self)
{
    const SalModel *model = sal_scene_controller_get_model(self->controller);
    const size_t selected = sal_scene_controller_get_exploration(self->controller)->condition;
    GtkWidget *chip = NULL;
    for (size_t i = 0; i < model->n_conditions && (chip = get_chip(self, i)) != NULL; i++) {
        const SalTruth *truth = get_truth(self, i);
        if (truth != NULL)
            show_truth(chip, &model->conditions[i], truth);
        sal_widget_set_class(chip, "stale",
                             model->conditions[i].is_measured &&
                                 sal_quantity_monitor_is_stale(self->monitor));
    }
    const SalTruth *truth = get_truth(self, selected);
    g_autofree char *sides = truth != NULL ? describe_sides(truth) : g_strdup("");
    g_autofree char *verdict =
        truth != NULL ? describe_verdict(&model->conditions[selected], truth) : g_strdup("");
    gtk_label_set_label(self->sides, sides);
    gtk_label_set_label(self->label, verdict);
}

static void show_selected(SalConditions *self)
{
    const SalModel *model = sal_scene_controller_get_model(self->controller);
    const size_t selected = sal_scene_controller_get_exploration(self->controller)->condition;
    GtkWidget *chip = NULL;
    bool is_another = false;
    for (size_t i = 0; (chip = get_chip(self, i)) != NULL; i++) {
        is_another |= gtk_toggle_button_get_active(GTK_TOGGLE_BUTTON(chip)) != (i == selected);
        gtk_toggle_button_set_active(GTK_TOGGLE_BUTTON(chip), i == selected);
    }
    if (selected >= model->n_conditions)
        return;
    sal_formula_view_show(self->formula, model, SAL_FORMULA_EXPRESSION,
                          model->conditions[selected].syntax);
    sal_formula_view_show(self->definitions, model, SAL_FORMULA_DEFINITIONS,
                          model->conditions[selected].syntax);
    gtk_widget_set_visible(GTK_WIDGET(self->where),
                           gtk_widget_get_visible(GTK_WIDGET(self->definitions)));
    if (is_another)
        update(self);
}

static void fold_if_long(SalConditions *self)
{
    int height = 0;
    gtk_widget_measure(GTK_WIDGET(self->definitions), GTK_ORIENTATION_VERTICAL, USUAL_WIDTH,
                       &height, NULL, NULL, NULL);
    gtk_expander_set_expanded(self->where, height <= MAX_UNFOLDED_HEIGHT);
}

static void on_chip(SalConditions *self, GtkWidget *chip)
{
    SalExploration *exploration = sal_scene_controller_edit(self->controller);
    exploration->condition =
        gtk_flow_box_child_get_index(GTK_FLOW_BOX_CHILD(gtk_widget_get_parent(chip)));
    sal_scene_controller_commit(self->controller, exploration);
    show_selected(self);
    gtk_expander_set_expanded(self->where, true);
}

static GtkWidget *new_chip(const SalCondition *condition)
{
    GtkWidget *box = g_object_new(GTK_TYPE_BOX, "spacing", 3, "halign", GTK_ALIGN_CENTER, NULL);
    gtk_box_append(GTK_BOX(box), g_object_new(GTK_TYPE_IMAGE, "pixel-size", 14, "accessible-role",
                                              GTK_ACCESSIBLE_ROLE_PRESENTATION, NULL));
    gtk_box_append(GTK_BOX(box), g_object_new(GTK_TYPE_LABEL, "label", condition->name, "ellipsize",
                                              PANGO_ELLIPSIZE_END, "max-width-chars", 16, NULL));
    return g_object_new(GTK_TYPE_TOGGLE_BUTTON, "child", box, NULL);
}

static void rebuild(SalConditions *self)
{
    const SalModel *model = sal_scene_controller_get_model(self->controller);
    sal_flow_box_remove_all(self->chips);
    for (size_t i = 0; i < MIN(model->n_conditions, MAX_CHIPS); i++) {
        GtkWidget *chip = new_chip(&model->conditions[i]);
        sal_connect(chip, "clicked", on_chip, self);
        sal_flow_box_add(self->chips, chip);
    }
    gtk_widget_set_visible(GTK_WIDGET(self), model->n_conditions > 0);
}

static GtkSizeRequestMode get_request_mode(GtkWidget *widget)
{
    return GTK_SIZE_REQUEST_HEIGHT_FOR_WIDTH;
}

/* GtkScrolledWindow would ask for the height that its content has at the least width. */
static void measure(GtkWidget *widget, GtkOrientation orientation, int for_size, int *minimum,
                    int *natural, int *minimum_baseline, int *natural_baseline)
{
    SalConditions *self = SAL_CONDITIONS(widget);
    gtk_widget_measure(self->scroller, orientation, -1, minimum, NULL, NULL, NULL);
    if (orientation == GTK_ORIENTATION_VERTICAL)
        gtk_widget_measure(self->content, orientation, for_size, natural, NULL, NULL, NULL);
    *natural = MAX(*minimum, MIN(*natural, MAX_HEIGHT));
}

static void size_allocate(GtkWidget *widget, int width, int height, int baseline)
{
    gtk_widget_allocate(SAL_CONDITIONS(widget)->scroller, width, height, -1, NULL);
}

static void dispose(GObject *object)
{
    gtk_widget_dispose_template(GTK_WIDGET(object), SAL_TYPE_CONDITIONS);
    G_OBJECT_CLASS(sal_conditions_parent_class)->dispose(object);
}

static void sal_conditions_class_init(SalConditionsClass *class)
{
    GtkWidgetClass *widget_class = GTK_WIDGET_CLASS(class);
    G_OBJECT_CLASS(class)->dispose = dispose;
    widget_class->get_request_mode = get_request_mode;
    widget_class->measure = measure;
    widget_class->size_allocate = size_allocate;
    g_type_ensure(SAL_TYPE_FORMULA_VIEW);
    gtk_widget_class_set_template_from_resource(widget_class, SAL_TEMPLATE("views/conditions"));
    gtk_widget_class_bind_template_child(widget_class, SalConditions, scroller);
    gtk_widget_class_bind_template_child(widget_class, SalConditions, content);
    gtk_widget_class_bind_template_child(widget_class, SalConditions, chips);
    gtk_widget_class_bind_template_child(widget_class, SalConditions, label);
    gtk_widget_class_bind_template_child(widget_class, SalConditions, formula);
    gtk_widget_class_bind_template_child(widget_class, SalConditions, definitions);
    gtk_widget_class_bind_template_child(widget_class, SalConditions, where);
    gtk_widget_class_bind_template_child(widget_class, SalConditions, sides);
}

static void sal_conditions_init(SalConditions *self)
{
    gtk_widget_init_template(GTK_WIDGET(self));
}

void sal_conditions_attach(SalConditions *self, SalSceneController *controller,
                           SalSliderAnalysis *slider_analysis, SalQuantityMonitor *monitor)
{
    self->controller = sal_widget_keep(self, controller);
    self->slider_analysis = sal_widget_keep(self, slider_analysis);
    sal_connect(sal_scene_controller_get_document(controller), "model-changed", rebuild, self);
    sal_connect(sal_scene_controller_get_document(controller), "changed", show_selected, self);
    sal_connect(slider_analysis, "truths-changed", update, self);
    self->monitor = sal_widget_keep(self, monitor);
    sal_connect(monitor, "changed", update, self);
    sal_connect(sal_scene_controller_get_document(controller), "replaced", fold_if_long, self);
    rebuild(self);
    show_selected(self);
    fold_if_long(self);
}
