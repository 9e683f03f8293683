#include "app/views/finding-row.h"

#include "app/widgets/widgets.h"

struct _SalFindingRow {
    GtkListBoxRow parent;
    GtkWidget *mark, *launch;
    GtkLabel *text, *details;
};

G_DEFINE_FINAL_TYPE(SalFindingRow, sal_finding_row, GTK_TYPE_LIST_BOX_ROW)

static void sal_finding_row_class_init(SalFindingRowClass *class)
{
    GtkWidgetClass *widget_class = GTK_WIDGET_CLASS(class);
    gtk_widget_class_set_template_from_resource(widget_class, SAL_TEMPLATE("views/finding-row"));
    gtk_widget_class_bind_template_child(widget_class, SalFindingRow, mark);
    gtk_widget_class_bind_template_child(widget_class, SalFindingRow, text);
    gtk_widget_class_bind_template_child(widget_class, SalFindingRow, details);
    gtk_widget_class_bind_template_child(widget_class, SalFindingRow, launch);
}

static void sal_finding_row_init(SalFindingRow *self)
{
    gtk_widget_init_template(GTK_WIDGET(self));
}

/* Paragraphs a little apart, in which no line breaks within an equation. */
static char *mark_up_details(const SalFinding *finding)
{
    GString *markup = g_string_new(NULL);
    for (char **line = finding->details; *line != NULL; line++) {
        g_autofree char *escaped = g_markup_escape_text(*line, -1);
        g_string_append(markup, markup->len > 0 ? "\n<span size='30%'>\n</span>" : "");
        g_string_append(markup, escaped);
    }
    g_string_replace(markup, " = ", "\u00a0=\u00a0", 0);
    g_string_replace(markup, " + ", "\u00a0+\u00a0", 0);
    return g_string_free(markup, false);
}

void sal_finding_row_show(SalFindingRow *self, const SalFinding *finding, bool is_open)
{
    if (!g_str_equal(gtk_label_get_label(self->text), finding->text)) {
        gtk_label_set_label(self->text, finding->text);
        sal_widget_set_spoken_name(self, finding->text);
    }
    sal_widget_set_class(self->mark, "stable", finding->tone == SAL_TONE_STABLE);
    sal_widget_set_class(self->mark, "unstable", finding->tone == SAL_TONE_UNSTABLE);
    sal_widget_set_class(self->mark, "warning", finding->tone == SAL_TONE_WARNING);
    sal_widget_set_class(self, "open", is_open);
    g_autofree char *details = is_open ? mark_up_details(finding) : NULL;
    sal_label_show(self->details, details);
    gtk_widget_set_visible(self->launch, is_open && finding->start != NULL);
}
