#include "app/views/finding-row.h"

#include "app/help/term-popover.h"
#include "app/widgets/widgets.h"

struct _SalFindingRow {
    GtkListBoxRow parent;
    GtkWidget *mark, *launch;
    GtkLabel *text, *other_terms;
    GtkWidget *details;
    GtkBox *lines;
};

G_DEFINE_FINAL_TYPE(SalFindingRow, sal_finding_row, GTK_TYPE_LIST_BOX_ROW)

static void sal_finding_row_class_init(SalFindingRowClass *class)
{
    GtkWidgetClass *widget_class = GTK_WIDGET_CLASS(class);
    gtk_widget_class_set_template_from_resource(widget_class, SAL_TEMPLATE("views/finding-row"));
    gtk_widget_class_bind_template_child(widget_class, SalFindingRow, mark);
    gtk_widget_class_bind_template_child(widget_class, SalFindingRow, text);
    gtk_widget_class_bind_template_child(widget_class, SalFindingRow, details);
    gtk_widget_class_bind_template_child(widget_class, SalFindingRow, lines);
    gtk_widget_class_bind_template_child(widget_class, SalFindingRow, other_terms);
    gtk_widget_class_bind_template_child(widget_class, SalFindingRow, launch);
}

/* Terms fill much of a sentence, and a click on one should still open the finding. */
static gboolean on_term_clicked(SalFindingRow *self)
{
    if (!gtk_widget_get_visible(self->details))
        gtk_widget_activate(GTK_WIDGET(self));
    return GDK_EVENT_PROPAGATE;
}

static void sal_finding_row_init(SalFindingRow *self)
{
    gtk_widget_init_template(GTK_WIDGET(self));
    sal_connect(self->text, "activate-link", on_term_clicked, self);
}

/* No line breaks within an equation. */
static void show_line(GtkWidget *label, const char *line, const char *const *terms)
{
    g_autoptr(GString) text = g_string_new(line);
    g_string_replace(text, " = ", "\u00a0=\u00a0", 0);
    g_string_replace(text, " + ", "\u00a0+\u00a0", 0);
    sal_label_set_text_with_terms(GTK_LABEL(label), text->str, terms);
}

static void show_details(SalFindingRow *self, const SalFinding *finding)
{
    GtkWidget *label = gtk_widget_get_first_child(GTK_WIDGET(self->lines));
    g_autoptr(GString) whole = g_string_new(finding->text);
    for (char **line = finding->details; *line != NULL; line++) {
        if (label == NULL) {
            label = g_object_new(GTK_TYPE_LABEL, "xalign", 0.0, "wrap", TRUE, "wrap-mode",
                                 PANGO_WRAP_WORD_CHAR, "width-chars", 18, NULL);
            gtk_box_append(self->lines, label);
        }
        show_line(label, *line, finding->terms);
        g_string_append_printf(whole, "\n%s", *line);
        gtk_widget_show(label);
        label = gtk_widget_get_next_sibling(label);
    }
    for (; label != NULL; label = gtk_widget_get_next_sibling(label))
        gtk_widget_hide(label);
    sal_label_show_other_terms(self->other_terms, whole->str, finding->terms);
}

void sal_finding_row_show(SalFindingRow *self, const SalFinding *finding, bool is_open)
{
    if (!g_str_equal(gtk_label_get_text(self->text), finding->text)) {
        sal_label_set_text_with_terms(self->text, finding->text, finding->terms);
        sal_widget_set_spoken_name(self, finding->text);
    }
    sal_widget_set_class(self->mark, "stable", finding->tone == SAL_TONE_STABLE);
    sal_widget_set_class(self->mark, "unstable", finding->tone == SAL_TONE_UNSTABLE);
    sal_widget_set_class(self->mark, "warning", finding->tone == SAL_TONE_WARNING);
    sal_widget_set_class(self, "open", is_open);
    gtk_widget_set_visible(self->details, is_open);
    if (is_open)
        show_details(self, finding);
    gtk_widget_set_visible(self->launch, is_open && finding->start != NULL);
}
