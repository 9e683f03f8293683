#include "app/teaching/playback-bar.h"

#include <glib/gi18n.h>

#include "app/widgets/widgets.h"
#include "figure/math/names.h"

/* After a stall the point goes on from where it was, and skips nothing. */
#define MAX_FRAME_SECONDS 0.25

struct _SalPlaybackBar {
    GtkWidget parent;
    SalPlayer *player;
    guint tick;
    gint64 last_frame; /* 0 before the first */
    bool is_scrubbing; /* the player is being set from the scale */
    bool is_showing;   /* the controls are being set, and not by the user */

    GtkWidget *transport, *choices;
    GtkButton *play;
    GtkWidget *back, *forward;
    GtkRange *position;
    GtkLabel *readout;
    GtkMenuButton *subject, *speed;
};

G_DEFINE_FINAL_TYPE(SalPlaybackBar, sal_playback_bar, GTK_TYPE_WIDGET)

static gboolean on_tick(GtkWidget *widget, GdkFrameClock *clock, gpointer unused)
{
    SalPlaybackBar *self = SAL_PLAYBACK_BAR(widget);
    const gint64 now = gdk_frame_clock_get_frame_time(clock);
    const double seconds = self->last_frame != 0 ? (now - self->last_frame) / 1e6 : 0;
    self->last_frame = now;
    sal_player_advance(self->player, MIN(seconds, MAX_FRAME_SECONDS));
    return G_SOURCE_CONTINUE;
}

static void show_playing(SalPlaybackBar *self, bool is_playing)
{
    if (is_playing == (self->tick != 0))
        return;
    if (is_playing) {
        self->last_frame = 0;
        self->tick = gtk_widget_add_tick_callback(GTK_WIDGET(self), on_tick, NULL, NULL);
    } else {
        gtk_widget_remove_tick_callback(GTK_WIDGET(self), self->tick);
        self->tick = 0;
    }
    const char *name = is_playing ? _("Pause") : _("Play");
    gtk_button_set_icon_name(self->play, is_playing ? "media-playback-pause-symbolic"
                                                    : "media-playback-start-symbolic");
    gtk_widget_set_tooltip_text(GTK_WIDGET(self->play), name);
    sal_widget_set_spoken_name(self->play, name);
}

/* A menu button builds its child anew for each label, even the same one. */
static void set_label(GtkMenuButton *button, const char *label)
{
    if (g_strcmp0(gtk_menu_button_get_label(button), label) != 0)
        gtk_menu_button_set_label(button, label);
}

static void update(SalPlaybackBar *self)
{
    if (self->player == NULL)
        return;
    gtk_widget_set_visible(GTK_WIDGET(self), sal_player_is_open(self->player));
    show_playing(self, sal_player_get_playing(self->player));

    const char *subject = sal_player_get_subject(self->player);
    g_autofree char *name = *subject != '\0' ? sal_name_text(subject) : g_strdup(_("Time"));
    g_autofree char *speed = g_strdup_printf("%g×", sal_player_get_speed(self->player));
    g_autofree char *readout = sal_player_describe(self->player);
    set_label(self->subject, name);
    set_label(self->speed, speed);
    if (!g_str_equal(gtk_label_get_text(self->readout), readout))
        gtk_label_set_text(self->readout, readout);
    gtk_widget_set_visible(self->back, sal_player_has_impulses(self->player));
    gtk_widget_set_visible(self->forward, sal_player_has_impulses(self->player));

    /* To set the value from within its own signal starts that signal anew, perhaps for ever. */
    if (self->is_scrubbing)
        return;
    self->is_showing = true;
    gtk_range_set_value(self->position, sal_player_get_position(self->player));
    self->is_showing = false;
}

static void on_scrubbed(SalPlaybackBar *self)
{
    if (self->is_showing)
        return;
    const double position = gtk_range_get_value(self->position);
    self->is_scrubbing = true;
    sal_player_set_playing(self->player, false);
    sal_player_set_position(self->player, position);
    self->is_scrubbing = false;
}

static void on_close(SalPlaybackBar *self)
{
    sal_player_close(self->player);
}

static GMenuModel *new_speed_menu(void)
{
    static const double speeds[] = {0.1, 0.25, 0.5, 1, 2, 4, 10};
    GMenu *menu = g_menu_new();
    for (size_t i = 0; i < G_N_ELEMENTS(speeds); i++) {
        g_autofree char *label = g_strdup_printf("%g×", speeds[i]);
        g_autoptr(GMenuItem) item = g_menu_item_new(label, NULL);
        g_menu_item_set_action_and_target(item, "teach.speed", "d", speeds[i]);
        g_menu_append_item(menu, item);
    }
    return G_MENU_MODEL(menu);
}

GtkWidget *sal_playback_bar_new(SalPlayer *player, GMenuModel *subjects)
{
    SalPlaybackBar *self = g_object_new(SAL_TYPE_PLAYBACK_BAR, NULL);
    self->player = g_object_ref(player);
    g_autoptr(GMenuModel) speeds = new_speed_menu();
    gtk_menu_button_set_menu_model(self->speed, speeds);
    gtk_menu_button_set_menu_model(self->subject, subjects);
    sal_connect(player, "changed", update, self);
    update(self);
    return GTK_WIDGET(self);
}

typedef struct {
    int transport, choices;
} Extent;

/* The two halves stand side by side, or one over the other where the bar is narrow. */
static Extent get_extent(SalPlaybackBar *self, GtkOrientation orientation)
{
    Extent extent;
    gtk_widget_measure(self->transport, orientation, -1, &extent.transport, NULL, NULL, NULL);
    gtk_widget_measure(self->choices, orientation, -1, &extent.choices, NULL, NULL, NULL);
    return extent;
}

static GtkSizeRequestMode get_request_mode(GtkWidget *widget)
{
    return GTK_SIZE_REQUEST_HEIGHT_FOR_WIDTH;
}

static void measure(GtkWidget *widget, GtkOrientation orientation, int for_size, int *minimum,
                    int *natural, int *minimum_baseline, int *natural_baseline)
{
    const Extent widths = get_extent(SAL_PLAYBACK_BAR(widget), GTK_ORIENTATION_HORIZONTAL);
    const Extent sizes = get_extent(SAL_PLAYBACK_BAR(widget), orientation);
    *minimum = MAX(sizes.transport, sizes.choices);
    *natural = sizes.transport + sizes.choices;
    if (orientation == GTK_ORIENTATION_VERTICAL)
        *minimum = *natural =
            for_size >= 0 && for_size < widths.transport + widths.choices ? *natural : *minimum;
}

static void allocate(GtkWidget *widget, int width, int height, int baseline)
{
    SalPlaybackBar *self = SAL_PLAYBACK_BAR(widget);
    const Extent widths = get_extent(self, GTK_ORIENTATION_HORIZONTAL);
    const Extent heights = get_extent(self, GTK_ORIENTATION_VERTICAL);
    GtkAllocation transport = {0, 0, width - widths.choices, height};
    GtkAllocation choices = {width - widths.choices, 0, widths.choices, height};
    if (transport.width < widths.transport) {
        transport.width = width;
        transport.height = choices.y = heights.transport;
        choices.height = heights.choices;
    }
    gtk_widget_size_allocate(self->transport, &transport, -1);
    gtk_widget_size_allocate(self->choices, &choices, -1);
}

static void dispose(GObject *object)
{
    g_clear_object(&SAL_PLAYBACK_BAR(object)->player);
    gtk_widget_dispose_template(GTK_WIDGET(object), SAL_TYPE_PLAYBACK_BAR);
    G_OBJECT_CLASS(sal_playback_bar_parent_class)->dispose(object);
}

static void sal_playback_bar_class_init(SalPlaybackBarClass *class)
{
    G_OBJECT_CLASS(class)->dispose = dispose;
    GtkWidgetClass *widget_class = GTK_WIDGET_CLASS(class);
    widget_class->get_request_mode = get_request_mode;
    widget_class->measure = measure;
    widget_class->size_allocate = allocate;
    gtk_widget_class_set_template_from_resource(widget_class,
                                                SAL_TEMPLATE("teaching/playback-bar"));
    gtk_widget_class_bind_template_child(widget_class, SalPlaybackBar, transport);
    gtk_widget_class_bind_template_child(widget_class, SalPlaybackBar, choices);
    gtk_widget_class_bind_template_child(widget_class, SalPlaybackBar, play);
    gtk_widget_class_bind_template_child(widget_class, SalPlaybackBar, back);
    gtk_widget_class_bind_template_child(widget_class, SalPlaybackBar, forward);
    gtk_widget_class_bind_template_child(widget_class, SalPlaybackBar, position);
    gtk_widget_class_bind_template_child(widget_class, SalPlaybackBar, readout);
    gtk_widget_class_bind_template_child(widget_class, SalPlaybackBar, subject);
    gtk_widget_class_bind_template_child(widget_class, SalPlaybackBar, speed);
    gtk_widget_class_bind_template_callback(widget_class, on_scrubbed);
    gtk_widget_class_bind_template_callback(widget_class, on_close);
}

static void sal_playback_bar_init(SalPlaybackBar *self)
{
    gtk_widget_init_template(GTK_WIDGET(self));
}
