#include "app/widgets/input-guard.h"

#include "app/widgets/widgets.h"

#define GUARD_KEY "saltus-focus-guard"

typedef struct {
    GtkWindow *window;
    GSignalGroup *focus;   /* the signals of the widget that has the focus */
    GWeakRef last_outside; /* the last focus that was in no popover */
    guint check;
} FocusGuard;

static bool takes_keys(GtkWidget *widget)
{
    return gtk_widget_is_visible(widget) && gtk_widget_is_sensitive(widget);
}

static gboolean check_focus(void *data)
{
    FocusGuard *guard = data;
    GtkWidget *focus = gtk_window_get_focus(guard->window);
    guard->check = 0;
    if (focus == NULL || !gtk_widget_get_mapped(GTK_WIDGET(guard->window)))
        return G_SOURCE_REMOVE;
    if (takes_keys(focus)) {
        if (gtk_widget_get_native(focus) == GTK_NATIVE(guard->window))
            g_weak_ref_set(&guard->last_outside, focus);
        return G_SOURCE_REMOVE;
    }

    g_autoptr(GtkWidget) last = g_weak_ref_get(&guard->last_outside);
    if (last != NULL && gtk_widget_get_mapped(last) && takes_keys(last)) {
        gtk_window_set_focus(guard->window, last);
    } else {
        gtk_window_set_focus(guard->window, NULL);
        gtk_widget_activate_action(GTK_WIDGET(guard->window), "win.focus-picture", NULL);
    }
    return G_SOURCE_REMOVE;
}

/* After GTK has finished what it is doing, and before it reads the next key. */
static void check_soon(FocusGuard *guard)
{
    if (guard->check == 0)
        guard->check = g_idle_add_full(G_PRIORITY_HIGH, check_focus, guard, NULL);
}

static void on_focus_moved(FocusGuard *guard)
{
    g_signal_group_set_target(guard->focus, gtk_window_get_focus(guard->window));
    check_soon(guard);
}

static void guard_free(void *data)
{
    FocusGuard *guard = data;
    g_clear_handle_id(&guard->check, g_source_remove);
    g_object_unref(guard->focus);
    g_weak_ref_clear(&guard->last_outside);
    g_free(guard);
}

static gboolean on_realize(GSignalInvocationHint *hint, guint n_values, const GValue *values,
                           void *data)
{
    GObject *window = g_value_get_object(&values[0]);
    if (!GTK_IS_WINDOW(window) || g_object_get_data(window, GUARD_KEY) != NULL)
        return true;
    FocusGuard *guard = g_new0(FocusGuard, 1);
    guard->window = GTK_WINDOW(window);
    guard->focus = g_signal_group_new(GTK_TYPE_WIDGET);
    g_signal_group_connect_swapped(guard->focus, "unmap", G_CALLBACK(check_soon), guard);
    g_signal_group_connect_swapped(guard->focus, "state-flags-changed", G_CALLBACK(check_soon),
                                   guard);
    g_object_set_data_full(window, GUARD_KEY, guard, guard_free);
    g_signal_connect_swapped(window, "notify::focus-widget", G_CALLBACK(on_focus_moved), guard);
    on_focus_moved(guard);
    return true;
}

void sal_guard_focus(void)
{
    g_autoptr(GTypeClass) class = g_type_class_ref(GTK_TYPE_WIDGET);
    g_signal_add_emission_hook(g_signal_lookup("realize", GTK_TYPE_WIDGET), 0, on_realize, NULL,
                               NULL);
}

static void update_divider(GtkPaned *paned)
{
    GtkWidget *start = gtk_paned_get_start_child(paned), *end = gtk_paned_get_end_child(paned);
    const bool is_divided = start != NULL && end != NULL && gtk_widget_get_visible(start) &&
                            gtk_widget_get_visible(end);
    sal_widget_set_phase(paned, GTK_TYPE_GESTURE_DRAG,
                         is_divided ? GTK_PHASE_CAPTURE : GTK_PHASE_NONE);
}

void sal_guard_divider(GtkPaned *paned)
{
    sal_connect(gtk_paned_get_start_child(paned), "notify::visible", update_divider, paned);
    sal_connect(gtk_paned_get_end_child(paned), "notify::visible", update_divider, paned);
    update_divider(paned);
}
