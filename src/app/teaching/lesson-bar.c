#include "app/teaching/lesson-bar.h"

#include <glib/gi18n.h>

#include "app/dialogs/prompts.h"
#include "app/widgets/widgets.h"

struct _SalLessonBar {
    GtkBox parent;
    SalLesson *lesson;
    GtkLabel *caption, *count;
    GtkLabel *longest; /* never shown: it keeps the pictures at one size from step to step */
    GtkWidget *tools, *leave;
};

G_DEFINE_FINAL_TYPE(SalLessonBar, sal_lesson_bar, GTK_TYPE_BOX)

static void update(SalLessonBar *self)
{
    const bool is_active = self->lesson != NULL && sal_lesson_get_active(self->lesson);
    gtk_widget_set_visible(GTK_WIDGET(self), is_active);
    if (!is_active)
        return;
    /* Translators: which step of a lesson is shown, and how many there are. */
    g_autofree char *count =
        g_strdup_printf(_("%u of %u"), (unsigned)sal_lesson_get_index(self->lesson) + 1,
                        (unsigned)sal_lesson_n_steps(self->lesson));
    gtk_label_set_text(self->count, count);
    g_autofree char *caption =
        sal_lesson_mark_up(self->lesson, sal_lesson_get_caption(self->lesson));
    g_autofree char *longest =
        sal_lesson_mark_up(self->lesson, sal_lesson_get_longest_caption(self->lesson));
    gtk_label_set_markup(self->caption, caption);
    gtk_label_set_markup(self->longest, longest);
}

static void ask_for_caption(SalLessonBar *self, const char *heading, const char *body,
                            const char *accept_label, const char *caption, SalTextFunc accept)
{
    AdwMessageDialog *dialog = sal_prompt_new(GTK_WINDOW(gtk_widget_get_root(GTK_WIDGET(self))),
                                              heading, body, _("_Cancel"));
    sal_prompt_text(dialog, _("Caption"), caption, accept_label, accept, self->lesson);
}

void sal_lesson_bar_record(SalLessonBar *self)
{
    ask_for_caption(self, _("Record a Lesson Step"),
                    _("The step keeps the present values, orbits, layers and view. Its caption is "
                      "shown under the pictures."),
                    _("_Record"), "", (SalTextFunc)sal_lesson_record);
}

void sal_lesson_bar_edit_caption(SalLessonBar *self)
{
    ask_for_caption(self, _("Edit the Caption"), NULL, _("_Apply"),
                    sal_lesson_get_caption(self->lesson), (SalTextFunc)sal_lesson_set_caption);
}

void sal_lesson_bar_set_presenting(SalLessonBar *self, bool presenting)
{
    gtk_widget_set_visible(self->tools, !presenting);
    gtk_widget_set_visible(self->leave, presenting);
}

GtkWidget *sal_lesson_bar_new(SalLesson *lesson)
{
    SalLessonBar *self = g_object_new(SAL_TYPE_LESSON_BAR, NULL);
    self->lesson = g_object_ref(lesson);
    sal_connect(lesson, "changed", update, self);
    update(self);
    return GTK_WIDGET(self);
}

static void dispose(GObject *object)
{
    g_clear_object(&SAL_LESSON_BAR(object)->lesson);
    G_OBJECT_CLASS(sal_lesson_bar_parent_class)->dispose(object);
}

static void sal_lesson_bar_class_init(SalLessonBarClass *class)
{
    G_OBJECT_CLASS(class)->dispose = dispose;
    GtkWidgetClass *widget_class = GTK_WIDGET_CLASS(class);
    gtk_widget_class_set_template_from_resource(widget_class, SAL_TEMPLATE("teaching/lesson-bar"));
    gtk_widget_class_bind_template_child(widget_class, SalLessonBar, caption);
    gtk_widget_class_bind_template_child(widget_class, SalLessonBar, count);
    gtk_widget_class_bind_template_child(widget_class, SalLessonBar, longest);
    gtk_widget_class_bind_template_child(widget_class, SalLessonBar, tools);
    gtk_widget_class_bind_template_child(widget_class, SalLessonBar, leave);
}

static void sal_lesson_bar_init(SalLessonBar *self)
{
    gtk_widget_init_template(GTK_WIDGET(self));
}
