#include "app/views/sidebar.h"

#include "app/views/conditions.h"
#include "app/views/quantity-menu.h"
#include "app/views/readouts.h"
#include "app/views/slider.h"
#include "app/widgets/formula-view.h"
#include "app/widgets/widgets.h"

/* Rows are made so many at a time, since thousands would take seconds. */
#define BATCH 40

typedef struct {
    GtkWidget *heading;
    GtkBox *rows;
    GtkWidget *more;
    size_t first, n_slots, n_wanted;
} Section;

struct _SalSidebar {
    GtkBox parent;
    GtkScrolledWindow *scroller;
    GtkWidget *system, *footer;
    SalFormulaView *equations;
    SalReadouts *readouts;
    GtkMenuButton *add_quantity;
    SalConditions *conditions;
    Section parameters, starts;

    SalSceneController *controller;
    SalSliderAnalysis *slider_analysis;
    SalExploration *own; /* of the model and the scenario */
    bool is_presenting;
};

G_DEFINE_FINAL_TYPE(SalSidebar, sal_sidebar, GTK_TYPE_BOX)

/* Rows are kept from one model to the next, so that typing in the editor stays quick. */
static void fill(SalSidebar *self, Section *section)
{
    GtkWidget *row = gtk_widget_get_first_child(GTK_WIDGET(section->rows));
    for (size_t i = 0; i < MIN(section->n_slots, section->n_wanted); i++) {
        if (row == NULL) {
            row = GTK_WIDGET(sal_slider_new(self->controller, self->slider_analysis));
            gtk_box_append(section->rows, row);
        }
        sal_slider_set_slot(SAL_SLIDER(row), section->first + i);
        row = gtk_widget_get_next_sibling(row);
    }
    while (row != NULL) {
        GtkWidget *next = gtk_widget_get_next_sibling(row);
        gtk_box_remove(section->rows, row);
        row = next;
    }
}

static void update_section(SalSidebar *self, const Section *section, const double *values)
{
    const bool *presented =
        sal_scene_controller_get_exploration(self->controller)->presented + section->first;
    GtkWidget *row = gtk_widget_get_first_child(GTK_WIDGET(section->rows));
    for (size_t i = 0; row != NULL; i++, row = gtk_widget_get_next_sibling(row)) {
        sal_slider_update(SAL_SLIDER(row), values[i], self->own);
        gtk_widget_set_visible(row, !self->is_presenting || presented[i]);
    }
    gtk_widget_set_visible(section->heading, !self->is_presenting && section->n_slots > 0);
    gtk_widget_set_visible(section->more,
                           !self->is_presenting && section->n_slots > section->n_wanted);
}

static void update(SalSidebar *self)
{
    const SalModel *model = sal_scene_controller_get_model(self->controller);
    const SalExploration *exploration = sal_scene_controller_get_exploration(self->controller);
    if (self->own == NULL || g_strcmp0(self->own->scenario, exploration->scenario) != 0) {
        g_clear_pointer(&self->own, sal_exploration_free);
        self->own = sal_scene_controller_new_defaults(self->controller);
    }
    g_autofree double *start = g_new(double, model->n_variables);
    sal_values_get_start(exploration->values, model, start);
    update_section(self, &self->parameters, exploration->values->slots);
    update_section(self, &self->starts, start);
}

static void rebuild(SalSidebar *self)
{
    const SalModel *model = sal_scene_controller_get_model(self->controller);
    g_clear_pointer(&self->own, sal_exploration_free);
    self->parameters.n_slots = self->starts.first = model->n_parameters;
    self->starts.n_slots = model->n_variables;
    fill(self, &self->parameters);
    fill(self, &self->starts);
    sal_formula_view_show(self->equations, model, SAL_FORMULA_SYSTEM, NULL);
}

static void on_more(SalSidebar *self, GtkWidget *button)
{
    Section *section = button == self->starts.more ? &self->starts : &self->parameters;
    section->n_wanted *= 2;
    fill(self, section);
    update(self);
}

static void on_replaced(SalSidebar *self)
{
    gtk_adjustment_set_value(gtk_scrolled_window_get_vadjustment(self->scroller), 0);
}

static void finalize(GObject *object)
{
    g_clear_pointer(&SAL_SIDEBAR(object)->own, sal_exploration_free);
    G_OBJECT_CLASS(sal_sidebar_parent_class)->finalize(object);
}

#define BIND(name, member)                                                                         \
    gtk_widget_class_bind_template_child_full(widget_class, name, false,                           \
                                              G_STRUCT_OFFSET(SalSidebar, member))

static void sal_sidebar_class_init(SalSidebarClass *class)
{
    GtkWidgetClass *widget_class = GTK_WIDGET_CLASS(class);
    G_OBJECT_CLASS(class)->finalize = finalize;
    g_type_ensure(SAL_TYPE_FORMULA_VIEW);
    g_type_ensure(SAL_TYPE_READOUTS);
    g_type_ensure(SAL_TYPE_CONDITIONS);
    gtk_widget_class_set_template_from_resource(widget_class, SAL_TEMPLATE("views/sidebar"));
    gtk_widget_class_bind_template_child(widget_class, SalSidebar, scroller);
    gtk_widget_class_bind_template_child(widget_class, SalSidebar, system);
    gtk_widget_class_bind_template_child(widget_class, SalSidebar, equations);
    gtk_widget_class_bind_template_child(widget_class, SalSidebar, footer);
    gtk_widget_class_bind_template_child(widget_class, SalSidebar, readouts);
    gtk_widget_class_bind_template_child(widget_class, SalSidebar, add_quantity);
    gtk_widget_class_bind_template_child(widget_class, SalSidebar, conditions);
    BIND("parameters_heading", parameters.heading);
    BIND("parameters", parameters.rows);
    BIND("more_parameters", parameters.more);
    BIND("starts_heading", starts.heading);
    BIND("starts", starts.rows);
    BIND("more_starts", starts.more);
    gtk_widget_class_bind_template_callback(widget_class, on_more);
}

static void sal_sidebar_init(SalSidebar *self)
{
    gtk_widget_init_template(GTK_WIDGET(self));
    self->parameters.n_wanted = self->starts.n_wanted = BATCH;
}

void sal_sidebar_attach(SalSidebar *self, SalSceneController *controller,
                        SalSliderAnalysis *slider_analysis)
{
    SalDocument *document = sal_scene_controller_get_document(controller);
    self->controller = sal_widget_keep(self, controller);
    self->slider_analysis = sal_widget_keep(self, slider_analysis);
    g_autoptr(SalQuantityMonitor) monitor = sal_quantity_monitor_new(document);
    sal_readouts_attach(self->readouts, controller, monitor);
    sal_quantity_menu_attach(self->add_quantity, document);
    sal_conditions_attach(self->conditions, controller, slider_analysis, monitor);
    sal_connect(document, "model-changed", rebuild, self);
    sal_connect(document, "changed", update, self);
    sal_connect(document, "replaced", on_replaced, self);
    rebuild(self);
    update(self);
}

void sal_sidebar_set_presenting(SalSidebar *self, bool is_presenting, bool has_equations)
{
    gtk_widget_set_visible(self->system, has_equations);
    if (is_presenting == self->is_presenting)
        return;
    self->is_presenting = is_presenting;

    gtk_widget_set_visible(GTK_WIDGET(self->add_quantity), !is_presenting);
    gtk_widget_set_visible(self->footer, !is_presenting);
    update(self);
}
