#include "app/widgets/formula-view.h"

#include <math.h>
#include <string.h>

#include "app/widgets/widgets.h"
#include "figure/math/formula.h"

#define MAX_SOURCE_SIZE 50000
#define MIN_WIDTH 200
#define OVERHANG 4 /* of italic letters, out of their boxes */

/* GTK asks for the height at the least width as well as the real one, each time it lays out. */
#define N_KEPT 3

typedef struct {
    SalFormula *formula; /* or NULL */
    double size;
    int width;
} Layout;

struct _SalFormulaView {
    GtkWidget parent;
    SalModel *model;
    const SalSyntax *syntax;
    SalFormulaKind kind;
    Layout layouts[N_KEPT];
    size_t oldest;
};

G_DEFINE_FINAL_TYPE(SalFormulaView, sal_formula_view, GTK_TYPE_WIDGET)

/* NULL for the definitions of an expression that uses none. */
static SalFormula *new_formula(SalFormulaView *self, double size, int width)
{
    if (self->kind == SAL_FORMULA_SYSTEM)
        return sal_formula_new_system(self->model, size, width);
    return self->kind == SAL_FORMULA_EXPRESSION
               ? sal_formula_new_expression(self->model, self->syntax, size, width)
               : sal_formula_new_definitions(self->model, self->syntax, size, width);
}

static const SalFormula *typeset(SalFormulaView *self, int width)
{
    const double size = sal_widget_get_font_size(self);
    for (const Layout *kept = self->layouts; kept < self->layouts + N_KEPT; kept++)
        if (kept->formula != NULL && kept->width == width && kept->size == size)
            return kept->formula;
    Layout *layout = &self->layouts[self->oldest++ % N_KEPT];
    g_clear_pointer(&layout->formula, sal_formula_free);
    *layout = (Layout){new_formula(self, size, width), size, width};
    return layout->formula;
}

static GtkSizeRequestMode get_request_mode(GtkWidget *widget)
{
    return GTK_SIZE_REQUEST_HEIGHT_FOR_WIDTH;
}

static void measure(GtkWidget *widget, GtkOrientation orientation, int for_size, int *minimum,
                    int *natural, int *minimum_baseline, int *natural_baseline)
{
    SalFormulaView *self = SAL_FORMULA_VIEW(widget);
    if (orientation == GTK_ORIENTATION_HORIZONTAL)
        *minimum = *natural = MIN_WIDTH;
    else if (self->model != NULL && for_size > 0)
        *minimum = *natural = (int)ceil(sal_formula_height(typeset(self, for_size)));
}

static void snapshot(GtkWidget *widget, GtkSnapshot *snapshot)
{
    SalFormulaView *self = SAL_FORMULA_VIEW(widget);
    const int width = gtk_widget_get_width(widget), height = gtk_widget_get_height(widget);
    if (self->model == NULL || width <= 0)
        return;
    cairo_t *cr = gtk_snapshot_append_cairo(
        snapshot,
        &GRAPHENE_RECT_INIT(-OVERHANG, -OVERHANG, width + 2 * OVERHANG, height + 2 * OVERHANG));
    const GdkRGBA colour = sal_widget_get_colour(self);
    gdk_cairo_set_source_rgba(cr, &colour);
    sal_formula_draw(typeset(self, width), cr, 0, 0);
    cairo_destroy(cr);
}

static void forget(SalFormulaView *self)
{
    for (size_t i = 0; i < N_KEPT; i++)
        g_clear_pointer(&self->layouts[i].formula, sal_formula_free);
    g_clear_pointer(&self->model, sal_model_unref);
}

static void finalize(GObject *object)
{
    forget(SAL_FORMULA_VIEW(object));
    G_OBJECT_CLASS(sal_formula_view_parent_class)->finalize(object);
}

static void sal_formula_view_class_init(SalFormulaViewClass *class)
{
    GtkWidgetClass *widget_class = GTK_WIDGET_CLASS(class);
    G_OBJECT_CLASS(class)->finalize = finalize;
    widget_class->get_request_mode = get_request_mode;
    widget_class->measure = measure;
    widget_class->snapshot = snapshot;
    gtk_widget_class_set_css_name(widget_class, "formula");
    gtk_widget_class_set_accessible_role(widget_class, GTK_ACCESSIBLE_ROLE_MATH);
}

static void sal_formula_view_init(SalFormulaView *self)
{
}

void sal_formula_view_show(SalFormulaView *self, const SalModel *model, SalFormulaKind kind,
                           const SalSyntax *syntax)
{
    if (model == self->model && kind == self->kind && syntax == self->syntax)
        return;
    forget(self);
    if (strlen(model->source) <= MAX_SOURCE_SIZE)
        self->model = sal_model_ref(model);
    self->kind = kind;
    self->syntax = syntax;
    if (self->model != NULL && typeset(self, MIN_WIDTH) == NULL)
        forget(self);
    gtk_widget_set_visible(GTK_WIDGET(self), self->model != NULL);
    gtk_widget_queue_resize(GTK_WIDGET(self));
}
