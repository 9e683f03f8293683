#include "app/views/slider.h"

#include <glib/gi18n.h>
#include <math.h>

#include "app/document/number.h"
#include "app/document/vary.h"
#include "app/views/slider-marks.h"
#include "app/widgets/number-entry.h"
#include "app/widgets/widgets.h"
#include "figure/math/inline.h"

/* A drag gives values to about this share of the range: a pixel or less. */
#define RESOLUTION 0.004

struct _SalSlider {
    GtkBox parent;
    GtkLabel *name, *label;
    GtkWidget *reset;
    SalNumberEntry *entry;
    GtkMenuButton *more;
    GtkRange *scale;
    SalSliderMarks *marks;
    SalNumberEntry *ends[2]; /* in the menu, which is made when it is first opened */
    GMenu *views;            /* the menu's section of the views that can vary this slot */

    SalSceneController *controller;
    SalSliderAnalysis *slider_analysis;
    SalDocument *document;
    size_t slot;
    double value, own_value;
    SalRange own_range;
    bool is_updating, is_held, is_presented;
};

G_DEFINE_FINAL_TYPE(SalSlider, sal_slider, GTK_TYPE_BOX)

static SalRange get_range(SalSlider *self)
{
    return sal_document_get_exploration(self->document)->slider_ranges[self->slot];
}

static void set_range(SalSlider *self, SalRange range)
{
    if (!sal_range_is_proper(range)) {
        sal_document_tell(self->document, _("The end of a range must be above its beginning"));
        return;
    }
    SalExploration *exploration = sal_scene_controller_edit(self->controller);
    exploration->slider_ranges[self->slot] = range;
    sal_scene_controller_commit(self->controller, exploration);
}

static void on_moved(SalSlider *self)
{
    if (self->is_updating)
        return;
    const SalRange range = get_range(self);
    double value = gtk_range_get_value(self->scale);
    if (value > range.lo && value < range.hi)
        value =
            CLAMP(sal_number_round(value, RESOLUTION * (range.hi - range.lo)), range.lo, range.hi);
    if (!self->is_held)
        sal_scene_controller_group_changes(self->controller);
    sal_document_set_slot(self->document, self->slot, value);
}

static void hold(SalSlider *self, bool is_held)
{
    if (is_held == self->is_held)
        return;
    self->is_held = is_held;
    if (is_held) {
        sal_slider_analysis_use(self->slider_analysis, self->slot);
        sal_document_begin_gesture(self->document);
    } else {
        sal_document_end_gesture(self->document);
    }
}

/* GtkScale does not say when a drag begins or ends. */
static gboolean on_scale_event(SalSlider *self, GdkEvent *event)
{
    const GdkEventType type = gdk_event_get_event_type(event);
    if (type == GDK_BUTTON_PRESS || type == GDK_TOUCH_BEGIN)
        hold(self, true);
    else if (type == GDK_BUTTON_RELEASE || type == GDK_TOUCH_END || type == GDK_TOUCH_CANCEL ||
             type == GDK_GRAB_BROKEN)
        hold(self, false);
    return GDK_EVENT_PROPAGATE;
}

static void on_unmap(SalSlider *self)
{
    hold(self, false);
}

/* From the exact value, so that a step there and back loses no typed digit. */
static void step(SalSlider *self, double n_steps, bool stays_inside)
{
    const SalRange range = get_range(self);
    const double size = sal_number_step(range);
    const double magnitude = fmax(fabs(self->value), fabs(n_steps * size));
    double value = sal_number_round(self->value + n_steps * size, magnitude * 1e-13);
    if (stays_inside)
        value = CLAMP(value, fmin(range.lo, self->value), fmax(range.hi, self->value));
    if (!isfinite(value))
        return;
    sal_scene_controller_group_changes(self->controller);
    sal_document_set_slot(self->document, self->slot, value);
}

static void on_reset(SalSlider *self)
{
    if (gtk_widget_has_focus(self->reset))
        gtk_widget_grab_focus(GTK_WIDGET(self->scale));
    sal_document_set_slot(self->document, self->slot, self->own_value);
}

static gboolean on_key(SalSlider *self, guint key, guint code, GdkModifierType keys,
                       GtkEventController *controller)
{
    const bool on_scale = gtk_event_controller_get_widget(controller) == GTK_WIDGET(self->scale);
    double n_steps = (key == GDK_KEY_Up) - (key == GDK_KEY_Down) +
                     10 * ((key == GDK_KEY_Page_Up) - (key == GDK_KEY_Page_Down));
    if (on_scale)
        n_steps += (key == GDK_KEY_Right) - (key == GDK_KEY_Left);
    if (keys & GDK_ALT_MASK)
        return GDK_EVENT_PROPAGATE;
    if (n_steps != 0)
        step(self, keys & GDK_SHIFT_MASK ? n_steps / 10 : n_steps, on_scale);
    else if (on_scale && (key == GDK_KEY_BackSpace || key == GDK_KEY_Delete))
        on_reset(self);
    else
        return GDK_EVENT_PROPAGATE;
    return GDK_EVENT_STOP;
}

static void on_entered(SalSlider *self, double value)
{
    /* A row that is being removed loses the focus, after its slot has gone. */
    if (self->slot < sal_model_n_slots(sal_scene_controller_get_model(self->controller)))
        sal_document_set_slot(self->document, self->slot, value);
}

static void on_refused(SalSlider *self, const char *message)
{
    sal_document_tell(self->document, message);
}

static void on_end_entered(SalSlider *self, double value, SalNumberEntry *entry)
{
    set_range(self, sal_range_with_end(get_range(self), entry == self->ends[1], value));
}

static void get_property(GObject *object, guint id, GValue *value, GParamSpec *spec)
{
    g_value_set_boolean(value, SAL_SLIDER(object)->is_presented);
}

static void set_property(GObject *object, guint id, const GValue *value, GParamSpec *spec)
{
    SalSlider *self = SAL_SLIDER(object);
    SalExploration *exploration = sal_scene_controller_edit(self->controller);
    exploration->presented[self->slot] = g_value_get_boolean(value);
    sal_scene_controller_commit(self->controller, exploration);
}

static void on_menu_action(GtkWidget *widget, const char *name, GVariant *parameter)
{
    SalSlider *self = SAL_SLIDER(widget);
    const SalModel *model = sal_scene_controller_get_model(self->controller);
    if (g_str_equal(name, "slider.reset")) {
        on_reset(self);
    } else if (g_str_equal(name, "slider.reset-range")) {
        set_range(self, self->own_range);
    } else if (g_str_equal(name, "slider.animate")) {
        gtk_widget_activate_action(widget, "teach.animate", "s",
                                   sal_model_slot_name(model, self->slot));
    } else {
        /* A view that varies something has the say, so it must be told too. */
        SalExploration *exploration = sal_scene_controller_edit(self->controller);
        if (sal_scene_controller_count_varied(self->controller) > 0)
            sal_vary_choose(exploration, model, 0, self->slot);
        sal_scene_controller_commit(self->controller, exploration);
        sal_slider_analysis_use(self->slider_analysis, self->slot);
    }
}

static bool can_vary_in(SalSlider *self, SalView view)
{
    const SalModel *model = sal_scene_controller_get_model(self->controller);
    const SalViewClass *view_class = sal_view_class(view);
    return view_class->axes == SAL_AXES_VARIED && sal_view_applies(view, model) &&
           (self->slot < model->n_parameters || !view_class->varies_only_parameters);
}

static void on_vary(GtkWidget *widget, const char *name, GVariant *view)
{
    SalSlider *self = SAL_SLIDER(widget);
    SalExploration *exploration = sal_scene_controller_edit(self->controller);
    sal_vary_choose(exploration, sal_scene_controller_get_model(self->controller), 0, self->slot);
    exploration->view = g_variant_get_uint32(view);
    sal_scene_controller_commit(self->controller, exploration);
}

static void list_views(SalSlider *self)
{
    g_menu_remove_all(self->views);
    for (SalView view = 0; view < SAL_N_VIEWS; view++) {
        g_autofree char *action = g_strdup_printf("slider.vary(uint32 %u)", view);
        if (can_vary_in(self, view))
            g_menu_append(self->views, sal_view_get_title(view), action);
    }
}

static void update_menu(SalSlider *self)
{
    const bool is_presented =
        sal_scene_controller_get_exploration(self->controller)->presented[self->slot];
    if (is_presented != self->is_presented) {
        self->is_presented = is_presented;
        g_object_notify(G_OBJECT(self), "presented");
    }
    if (self->ends[0] != NULL) {
        sal_number_entry_set_value(self->ends[0], get_range(self).lo);
        sal_number_entry_set_value(self->ends[1], get_range(self).hi);
    }
}

static void make_menu(SalSlider *self)
{
    g_autoptr(GtkBuilder) builder =
        gtk_builder_new_from_resource(SAL_TEMPLATE("views/slider-menu"));
    for (size_t i = 0; i < 2; i++) {
        self->ends[i] = SAL_NUMBER_ENTRY(gtk_builder_get_object(builder, i == 0 ? "lo" : "hi"));
        sal_connect(self->ends[i], "entered", on_end_entered, self);
        sal_connect(self->ends[i], "refused", on_refused, self);
    }
    self->views = G_MENU(gtk_builder_get_object(builder, "views"));
    gtk_menu_button_set_menu_model(self->more,
                                   G_MENU_MODEL(gtk_builder_get_object(builder, "items")));
    gtk_popover_menu_add_child(GTK_POPOVER_MENU(gtk_menu_button_get_popover(self->more)),
                               GTK_WIDGET(gtk_builder_get_object(builder, "range")), "range");
    update_menu(self);
}

static void prepare_menu(GtkMenuButton *button, void *data)
{
    SalSlider *self = data;
    if (self->views == NULL)
        make_menu(self);
    list_views(self);
}

/* The knob reaches into the marks, and must lie over their strip. */
static void snapshot(GtkWidget *widget, GtkSnapshot *snapshot)
{
    for (GtkWidget *child = gtk_widget_get_last_child(widget); child != NULL;
         child = gtk_widget_get_prev_sibling(child))
        gtk_widget_snapshot_child(widget, child, snapshot);
}

static void sal_slider_class_init(SalSliderClass *class)
{
    GtkWidgetClass *widget_class = GTK_WIDGET_CLASS(class);
    widget_class->snapshot = snapshot;
    G_OBJECT_CLASS(class)->get_property = get_property;
    G_OBJECT_CLASS(class)->set_property = set_property;
    g_object_class_install_property(
        G_OBJECT_CLASS(class), 1,
        g_param_spec_boolean("presented", NULL, NULL, FALSE,
                             G_PARAM_READWRITE | G_PARAM_STATIC_STRINGS));
    gtk_widget_class_install_property_action(widget_class, "slider.presented", "presented");
    g_type_ensure(SAL_TYPE_NUMBER_ENTRY);
    g_type_ensure(SAL_TYPE_SLIDER_MARKS);
    gtk_widget_class_set_template_from_resource(widget_class, SAL_TEMPLATE("views/slider"));
    gtk_widget_class_bind_template_child(widget_class, SalSlider, name);
    gtk_widget_class_bind_template_child(widget_class, SalSlider, label);
    gtk_widget_class_bind_template_child(widget_class, SalSlider, reset);
    gtk_widget_class_bind_template_child(widget_class, SalSlider, entry);
    gtk_widget_class_bind_template_child(widget_class, SalSlider, more);
    gtk_widget_class_bind_template_child(widget_class, SalSlider, scale);
    gtk_widget_class_bind_template_child(widget_class, SalSlider, marks);
    gtk_widget_class_bind_template_callback(widget_class, on_moved);
    gtk_widget_class_bind_template_callback(widget_class, on_scale_event);
    gtk_widget_class_bind_template_callback(widget_class, on_unmap);
    gtk_widget_class_bind_template_callback(widget_class, on_key);
    gtk_widget_class_bind_template_callback(widget_class, on_reset);
    gtk_widget_class_bind_template_callback(widget_class, on_entered);
    gtk_widget_class_bind_template_callback(widget_class, on_refused);
    static const char *const actions[] = {"slider.reset", "slider.reset-range", "slider.animate",
                                          "slider.follow"};
    gtk_widget_class_install_action(widget_class, "slider.vary", "u", on_vary);
    for (size_t i = 0; i < G_N_ELEMENTS(actions); i++)
        gtk_widget_class_install_action(widget_class, actions[i], NULL, on_menu_action);
}

static void sal_slider_init(SalSlider *self)
{
    gtk_widget_init_template(GTK_WIDGET(self));
    gtk_menu_button_set_create_popup_func(self->more, prepare_menu, self, NULL);

    /* The wheel scrolls the list: it must not move each slider that passes under the pointer. */
    sal_widget_set_phase(self->scale, GTK_TYPE_EVENT_CONTROLLER_SCROLL, GTK_PHASE_NONE);
}

SalSlider *sal_slider_new(SalSceneController *controller, SalSliderAnalysis *slider_analysis)
{
    SalSlider *self = g_object_new(SAL_TYPE_SLIDER, NULL);
    self->controller = sal_widget_keep(self, controller);
    self->slider_analysis = sal_widget_keep(self, slider_analysis);
    self->document = sal_scene_controller_get_document(controller);
    sal_slider_marks_attach(self->marks, self->scale, slider_analysis, self->document);
    return self;
}

void sal_slider_set_slot(SalSlider *self, size_t slot)
{
    const SalModel *model = sal_scene_controller_get_model(self->controller);
    const bool is_start = slot >= model->n_parameters;
    const char *label = is_start ? model->variables[slot - model->n_parameters].label
                                 : model->parameters[slot].label;
    self->slot = slot;
    sal_slider_marks_set_slot(self->marks, slot);
    sal_label_set_name(self->name, sal_model_slot_name(model, slot), is_start ? "(0)" : "");
    /* Pango 1.50 warns if it has to shorten a subscript, so only the tooltip has them. */
    g_autofree char *markup = sal_markup_text(label != NULL ? label : "", model, NULL);
    g_autofree char *plain = NULL;
    pango_parse_markup(markup, -1, 0, NULL, &plain, NULL, NULL);
    gtk_label_set_label(self->label, plain != NULL ? plain : "");
    gtk_widget_set_tooltip_markup(GTK_WIDGET(self->label), label != NULL ? markup : NULL);
    gtk_widget_action_set_enabled(GTK_WIDGET(self), "slider.follow", !is_start);

    g_autofree char *name = sal_slot_text(model, slot);
    g_autofree char *reset = g_strdup_printf(_("Reset %s"), name);
    g_autofree char *more = g_strdup_printf(_("Range and options of %s"), name);
    sal_widget_set_spoken_name(self->entry, name);
    sal_widget_set_spoken_name(self->scale, name);
    sal_widget_set_spoken_description(self->entry, label);

    sal_widget_set_spoken_name(self->reset, reset);
    sal_widget_set_spoken_name(self->more, more);
}

void sal_slider_update(SalSlider *self, double value, const SalExploration *own)
{
    const SalRange range = get_range(self);
    self->value = value;
    self->own_value = own->values->slots[self->slot];
    self->own_range = own->slider_ranges[self->slot];
    sal_number_entry_set_value(self->entry, value);
    update_menu(self);

    const double size = sal_number_step(range);
    self->is_updating = true;
    gtk_adjustment_configure(gtk_range_get_adjustment(self->scale), isnan(value) ? range.lo : value,
                             range.lo, range.hi, size, 10 * size, 0);
    self->is_updating = false;
    sal_widget_set_class(self->scale, "outside", !(value >= range.lo && value <= range.hi));

    const double chosen =
        sal_scene_controller_get_exploration(self->controller)->values->slots[self->slot];
    const bool is_own = chosen == self->own_value || (isnan(chosen) && isnan(self->own_value));
    gtk_widget_set_visible(self->reset, !is_own);
}
