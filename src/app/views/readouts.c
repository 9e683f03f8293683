#include "app/views/readouts.h"

#include <glib/gi18n.h>

#include "app/document/number.h"
#include "app/views/optimiser.h"
#include "app/widgets/widgets.h"
#include "figure/math/names.h"

/* Hundreds of rows would take long to lay out. `saltus-cli quantities` lists them all. */
#define MAX_ROWS 100
#define MAX_HEIGHT 104

#define DIGITS 5
#define ESTIMATED_DIGITS 2

typedef enum {
    NAME,
    VALUE,
    PLOT,
    OPTIMISE,
} Column;

struct _SalReadouts {
    GtkBox parent;
    GtkScrolledWindow *scroller;
    GtkGrid *grid;
    size_t n_rows;
    SalOptimiser *optimiser;
    SalSceneController *controller;
    SalQuantityMonitor *monitor;
};

G_DEFINE_FINAL_TYPE(SalReadouts, sal_readouts, GTK_TYPE_BOX)

static void show_reading(GtkLabel *label, const SalModel *model, const SalQuantity *quantity,
                         const SalReading *reading)
{
    const bool is_estimate = reading->status == SAL_READING_ESTIMATED;
    g_autofree char *number =
        sal_number_display(reading->value, is_estimate ? ESTIMATED_DIGITS : DIGITS);
    g_autofree char *text = g_strconcat(is_estimate ? "≈ " : "", number, NULL);
    g_autofree char *reason = sal_reading_explain(reading, model);
    g_autofree char *name = sal_name_text(quantity->name);
    g_autofree char *tip =
        reason == NULL
            ? g_strdup(quantity->label)
            : g_strdup_printf(is_estimate ? _("%s is an estimate: %s.") : _("%s has no value: %s."),
                              name, reason);
    if (g_strcmp0(tip, gtk_widget_get_tooltip_text(GTK_WIDGET(label))) != 0)
        gtk_widget_set_tooltip_text(GTK_WIDGET(label), tip);
    if (g_str_equal(text, gtk_label_get_label(label)))
        return;
    g_autofree char *spoken = g_strconcat(name, " = ", text, NULL);
    gtk_label_set_label(label, text);
    sal_widget_set_spoken_name(label, spoken);
    sal_widget_set_spoken_description(label, tip != NULL ? tip : "");
}

static void update(SalReadouts *self)
{
    const SalModel *model = sal_scene_controller_get_model(self->controller);
    const bool is_stale = sal_quantity_monitor_is_stale(self->monitor);
    for (size_t q = 0; q < MIN(self->n_rows, model->n_quantities); q++) {
        GtkWidget *label = gtk_grid_get_child_at(self->grid, VALUE, (int)q);
        const SalReading *reading = sal_quantity_monitor_get_reading(self->monitor, q);
        if (reading != NULL)
            show_reading(GTK_LABEL(label), model, &model->quantities[q], reading);
        sal_widget_set_class(label, "stale", is_stale);
        gtk_accessible_update_state(GTK_ACCESSIBLE(label), GTK_ACCESSIBLE_STATE_BUSY, is_stale, -1);
    }
}

static void on_button(SalReadouts *self, GtkWidget *button)
{
    int column = 0, row = 0;
    gtk_grid_query_child(self->grid, button, &column, &row, NULL, NULL);
    if (column == OPTIMISE) {
        sal_optimiser_ask(self->optimiser, row);
        return;
    }
    SalDocument *document = sal_scene_controller_get_document(self->controller);
    SalExploration *exploration = sal_scene_controller_edit(self->controller);
    exploration->quantity = row;
    sal_document_begin_gesture(document);
    sal_scene_controller_commit(self->controller, exploration);
    sal_scene_controller_show_view(self->controller, SAL_VIEW_QUANTITY);
    sal_document_end_gesture(document);
}

static GtkWidget *add_button(SalReadouts *self, Column column, const char *icon, const char *format,
                             const char *name)
{
    g_autofree char *tip = g_strdup_printf(format, name);
    GtkWidget *button = g_object_new(GTK_TYPE_BUTTON, "icon-name", icon, "has-frame", FALSE,
                                     "tooltip-text", tip, NULL);
    sal_widget_set_spoken_name(button, tip);
    sal_connect(button, "clicked", on_button, self);
    gtk_grid_attach(self->grid, button, column, (int)self->n_rows, 1, 1);
    return button;
}

static void add_row(SalReadouts *self, const SalModel *model, const SalQuantity *quantity)
{
    g_autofree char *name = sal_name_text(quantity->name);
    GtkWidget *symbol = g_object_new(GTK_TYPE_LABEL, "xalign", 0.0, "ellipsize",
                                     PANGO_ELLIPSIZE_END, "tooltip-text", quantity->label, NULL);
    sal_label_set_name(GTK_LABEL(symbol), quantity->name, "");
    gtk_widget_add_css_class(symbol, "symbol");
    GtkWidget *value = g_object_new(GTK_TYPE_LABEL, "label", "…", "xalign", 1.0, "hexpand", TRUE,
                                    "width-chars", 10, NULL);
    gtk_widget_add_css_class(value, "value");
    gtk_widget_add_css_class(value, "numeric");
    gtk_grid_attach(self->grid, symbol, NAME, (int)self->n_rows, 1, 1);
    gtk_grid_attach(self->grid, value, VALUE, (int)self->n_rows, 1, 1);
    add_button(self, PLOT, "saltus-curve-symbolic", _("Plot %s"), name);
    gtk_widget_set_visible(
        add_button(self, OPTIMISE, "saltus-optimum-symbolic", _("Optimise %s"), name),
        model->n_parameters > 0);
    self->n_rows++;
}

static void rebuild(SalReadouts *self)
{
    const SalModel *model = sal_scene_controller_get_model(self->controller);
    self->grid = g_object_new(GTK_TYPE_GRID, NULL);
    self->n_rows = 0;
    for (size_t q = 0; q < MIN(model->n_quantities, MAX_ROWS); q++)
        add_row(self, model, &model->quantities[q]);
    gtk_scrolled_window_set_child(self->scroller, GTK_WIDGET(self->grid));

    /* A scroll bar has a least length, which is more than that of a row or two. */
    gtk_scrolled_window_set_policy(self->scroller, GTK_POLICY_NEVER,
                                   self->n_rows > 4 ? GTK_POLICY_AUTOMATIC : GTK_POLICY_NEVER);
    gtk_widget_set_visible(GTK_WIDGET(self), self->n_rows > 0);
}

static void sal_readouts_class_init(SalReadoutsClass *class)
{
}

static void sal_readouts_init(SalReadouts *self)
{
    g_object_set(self, "orientation", GTK_ORIENTATION_VERTICAL, "hexpand", FALSE, NULL);
    gtk_widget_add_css_class(GTK_WIDGET(self), "readouts");
    self->scroller = g_object_new(GTK_TYPE_SCROLLED_WINDOW, "propagate-natural-height", TRUE,
                                  "max-content-height", MAX_HEIGHT, NULL);
    gtk_box_append(GTK_BOX(self), GTK_WIDGET(self->scroller));
}

void sal_readouts_attach(SalReadouts *self, SalSceneController *controller,
                         SalQuantityMonitor *monitor)
{
    SalDocument *document = sal_scene_controller_get_document(controller);
    self->controller = sal_widget_keep(self, controller);
    self->monitor = sal_widget_keep(self, monitor);
    self->optimiser = sal_optimiser_new(document);
    gtk_box_append(GTK_BOX(self), GTK_WIDGET(self->optimiser));
    sal_connect(document, "model-changed", rebuild, self);
    sal_connect(monitor, "changed", update, self);
    rebuild(self);
    update(self);
}
