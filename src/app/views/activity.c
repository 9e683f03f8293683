#include "app/views/activity.h"

#include <glib/gi18n.h>

#include "app/widgets/widgets.h"

#define DELAY_MS 250

struct _SalActivity {
    GtkBox parent;
    GtkLabel *label;
    GtkProgressBar *progress;
    GtkButton *button;
    SalSceneController *controller;
    guint delay;
};

G_DEFINE_FINAL_TYPE(SalActivity, sal_activity, GTK_TYPE_BOX)

/* Branches are always being followed for the slider's marks. That is news only over a diagram. */
static bool shows_branches(SalActivity *self)
{
    return sal_scene_controller_count_varied(self->controller) == 1;
}

static bool is_working(SalActivity *self)
{
    return (shows_branches(self) &&
            sal_scene_controller_is_working(self->controller, SAL_STAGE_BRANCHES)) ||
           sal_scene_controller_is_working(self->controller, SAL_STAGE_SWEEPS);
}

static gboolean on_delay_over(void *data)
{
    SalActivity *self = data;
    self->delay = 0;
    gtk_widget_show(GTK_WIDGET(self));
    return G_SOURCE_REMOVE;
}

static void update(SalActivity *self)
{
    const bool sweeps = sal_scene_controller_is_working(self->controller, SAL_STAGE_SWEEPS) ||
                        sal_scene_controller_is_stopped(self->controller, SAL_STAGE_SWEEPS);
    const bool works = is_working(self);
    if (!works && !sweeps &&
        !(shows_branches(self) &&
          sal_scene_controller_is_stopped(self->controller, SAL_STAGE_BRANCHES))) {
        g_clear_handle_id(&self->delay, g_source_remove);
        gtk_widget_hide(GTK_WIDGET(self));
        return;
    }
    gtk_label_set_label(self->label, !works   ? _("Stopped")
                                     : sweeps ? _("Computing…")
                                              : _("Following the solutions…"));
    gtk_widget_set_visible(GTK_WIDGET(self->progress), sweeps);
    gtk_progress_bar_set_fraction(self->progress,
                                  sal_scene_controller_get_progress(self->controller));
    gtk_button_set_label(self->button, works ? _("Stop") : _("Resume"));
    if (!gtk_widget_get_visible(GTK_WIDGET(self)) && self->delay == 0)
        self->delay = g_timeout_add(DELAY_MS, on_delay_over, self);
}

static void on_clicked(SalActivity *self)
{
    void (*act)(SalSceneController *, SalStage) =
        is_working(self) ? sal_scene_controller_stop : sal_scene_controller_resume;
    if (shows_branches(self))
        act(self->controller, SAL_STAGE_BRANCHES);
    act(self->controller, SAL_STAGE_SWEEPS);
}

static void dispose(GObject *object)
{
    g_clear_handle_id(&SAL_ACTIVITY(object)->delay, g_source_remove);
    G_OBJECT_CLASS(sal_activity_parent_class)->dispose(object);
}

static void sal_activity_class_init(SalActivityClass *class)
{
    GtkWidgetClass *widget_class = GTK_WIDGET_CLASS(class);
    G_OBJECT_CLASS(class)->dispose = dispose;
    gtk_widget_class_set_template_from_resource(widget_class, SAL_TEMPLATE("views/activity"));
    gtk_widget_class_bind_template_child(widget_class, SalActivity, label);
    gtk_widget_class_bind_template_child(widget_class, SalActivity, progress);
    gtk_widget_class_bind_template_child(widget_class, SalActivity, button);
    gtk_widget_class_bind_template_callback(widget_class, on_clicked);
}

static void sal_activity_init(SalActivity *self)
{
    gtk_widget_init_template(GTK_WIDGET(self));
}

void sal_activity_attach(SalActivity *self, SalSceneController *controller)
{
    self->controller = sal_widget_keep(self, controller);
    sal_connect(controller, "work-changed", update, self);
}
