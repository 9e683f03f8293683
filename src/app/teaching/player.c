#include "app/teaching/player.h"

#include <glib/gi18n.h>
#include <math.h>

#include "app/teaching/swarm.h"
#include "app/teaching/swing.h"
#include "app/teaching/timeline.h"
#include "figure/math/names.h"

struct _SalPlayer {
    GObject parent;
    SalStudio *studio;
    SalDocument *document;
    bool is_open, is_playing;
    double speed;

    SalScene *scene;       /* whose orbit is played; NULL while closed, and before the first */
    SalTimeline *timeline; /* NULL when the scene is */
    SalMoment moment;
    SalSwing *swing; /* NULL while time is played */
    SalSwarm *swarm; /* or NULL */
    SalScene *ghost; /* or NULL */
};

G_DEFINE_FINAL_TYPE(SalPlayer, sal_player, G_TYPE_OBJECT)

static void publish(SalPlayer *self)
{
    SalOverlay overlay = {.ghost =
                              self->ghost != NULL ? sal_scene_get_orbit(self->ghost, 0) : NULL};
    if (self->timeline != NULL) {
        overlay.has_time = self->swing == NULL;
        overlay.time = self->moment.t;
        overlay.is_jumping = self->moment.jump < 1;
        overlay.jump = self->moment.jump;
        if (self->swarm != NULL)
            overlay.cloud = sal_swarm_get_states(self->swarm, self->moment.t, &overlay.n_cloud);
    }
    sal_studio_set_playback(self->studio, &overlay);
    g_signal_emit_by_name(self, "changed");
}

static void drop_scene(SalPlayer *self)
{
    g_clear_pointer(&self->timeline, sal_timeline_free);
    g_clear_pointer(&self->scene, sal_scene_unref);
}

/* The clock keeps its time while a slider moves the orbit under it. */
static void follow_scene(SalPlayer *self)
{
    const SalScene *scene = sal_studio_get_scene(self->studio);
    if (!self->is_open || scene == NULL || scene == self->scene)
        return;
    const bool is_first = self->timeline == NULL;
    drop_scene(self);
    self->scene = sal_scene_ref(scene);
    self->timeline =
        sal_timeline_new(sal_scene_get_orbit(scene, 0), sal_scene_get_exploration(scene));
    self->moment = is_first ? sal_timeline_beginning(self->timeline)
                            : sal_timeline_admit(self->timeline, self->moment);
    if (self->swarm != NULL)
        sal_swarm_follow(self->swarm, scene, self->timeline->span);
}

static bool same_variables(const SalModel *a, const SalModel *b)
{
    for (size_t i = 0; i < MIN(a->n_variables, b->n_variables); i++)
        if (!g_str_equal(a->variables[i].name, b->variables[i].name))
            return false;
    return a->n_variables == b->n_variables;
}

static void on_scene_changed(SalPlayer *self)
{
    if (!self->is_open && self->ghost == NULL)
        return;
    if (self->ghost != NULL &&
        !same_variables(sal_scene_get_model(self->ghost),
                        sal_scene_get_model(sal_studio_get_scene(self->studio))))
        g_clear_pointer(&self->ghost, sal_scene_unref);
    follow_scene(self);
    publish(self);
}

static void open_player(SalPlayer *self)
{
    self->is_open = true;
    follow_scene(self);
}

static void halt(SalPlayer *self)
{
    self->is_playing = false;
    if (self->swing != NULL)
        sal_swing_release(self->swing);
}

static void return_to_time(SalPlayer *self)
{
    halt(self);
    g_clear_pointer(&self->swing, sal_swing_free);
    open_player(self);
}

/* Whoever else changes the parameter, by its slider or by undoing, takes it over. */
static void on_changed(SalPlayer *self)
{
    if (self->swing == NULL)
        return;
    if (!sal_swing_has_parameter(self->swing))
        return_to_time(self);
    else if (sal_swing_is_overridden(self->swing))
        halt(self);
    publish(self);
}

void sal_player_close(SalPlayer *self)
{
    g_autoptr(SalScene) ghost = g_steal_pointer(&self->ghost);
    g_autoptr(SalSwarm) swarm = g_steal_pointer(&self->swarm);
    self->is_open = self->is_playing = false;
    g_clear_pointer(&self->swing, sal_swing_free);
    drop_scene(self);
    publish(self);
}

bool sal_player_is_open(SalPlayer *self)
{
    return self->is_open;
}

bool sal_player_get_playing(SalPlayer *self)
{
    return self->is_playing;
}

void sal_player_set_playing(SalPlayer *self, bool playing)
{
    halt(self);
    self->is_playing = playing;
    if (playing)
        open_player(self);
    if (playing && self->swing == NULL && self->timeline != NULL &&
        sal_timeline_is_end(self->timeline, self->moment))
        self->moment = sal_timeline_beginning(self->timeline);
    publish(self);
}

void sal_player_advance(SalPlayer *self, double seconds)
{
    if (!self->is_playing)
        return;
    if (self->swing != NULL) {
        sal_swing_advance(self->swing, seconds * self->speed);
        return;
    }
    /* The point waits for a cloud that is still on its way, so that the start of it is seen. */
    if (self->timeline == NULL || (self->swarm != NULL && !sal_swarm_is_ready(self->swarm)))
        return;
    self->moment = sal_timeline_advance(self->timeline, self->moment, seconds * self->speed);
    self->is_playing = !sal_timeline_is_end(self->timeline, self->moment);
    publish(self);
}

double sal_player_get_speed(SalPlayer *self)
{
    return self->speed;
}

void sal_player_set_speed(SalPlayer *self, double speed)
{
    self->speed = speed;
    publish(self);
}

const char *sal_player_get_subject(SalPlayer *self)
{
    return self->swing != NULL ? sal_swing_get_name(self->swing) : "";
}

void sal_player_set_subject(SalPlayer *self, const char *name)
{
    return_to_time(self);
    self->swing = sal_swing_new(self->document, name);
    sal_player_set_playing(self, true);
}

double sal_player_get_position(SalPlayer *self)
{
    if (self->swing != NULL)
        return sal_swing_get_position(self->swing);
    const SalRange span = self->timeline != NULL ? self->timeline->span : (SalRange){0};
    return span.hi > span.lo ? (self->moment.t - span.lo) / (span.hi - span.lo) : 0;
}

void sal_player_set_position(SalPlayer *self, double position)
{
    open_player(self);
    position = CLAMP(position, 0, 1);
    if (self->swing != NULL) {
        sal_studio_extend_burst(self->studio);
        sal_swing_set_position(self->swing, position);
    } else if (self->timeline != NULL) {
        const SalRange span = self->timeline->span;
        self->moment = position > 0 ? (SalMoment){span.lo * (1 - position) + span.hi * position, 1}
                                    : sal_timeline_beginning(self->timeline);
    }
    publish(self);
}

static void step(SalPlayer *self, SalMoment (*find_stop)(const SalTimeline *, SalMoment))
{
    return_to_time(self);
    if (self->timeline != NULL)
        self->moment = find_stop(self->timeline, self->moment);
    publish(self);
}

void sal_player_step_forward(SalPlayer *self)
{
    step(self, sal_timeline_next_stop);
}

void sal_player_step_back(SalPlayer *self)
{
    step(self, sal_timeline_previous_stop);
}

void sal_player_rewind(SalPlayer *self)
{
    sal_player_set_position(self, 0);
}

bool sal_player_has_impulses(SalPlayer *self)
{
    return sal_document_get_model(self->document)->n_rules > 0;
}

bool sal_player_get_cloud(SalPlayer *self)
{
    return self->swarm != NULL;
}

void sal_player_set_cloud(SalPlayer *self, bool released)
{
    g_autoptr(SalSwarm) old = g_steal_pointer(&self->swarm);
    if (released) {
        self->swarm = sal_swarm_new((SalSwarmFunc)publish, self);
        drop_scene(self);
        return_to_time(self);
        self->is_playing = true;
    }
    publish(self);
}

bool sal_player_get_ghost(SalPlayer *self)
{
    return self->ghost != NULL;
}

void sal_player_set_ghost(SalPlayer *self, bool pinned)
{
    g_autoptr(SalScene) old = g_steal_pointer(&self->ghost);
    const SalScene *scene = sal_studio_get_scene(self->studio);
    if (pinned && scene != NULL)
        self->ghost = sal_scene_ref(scene);
    publish(self);
}

/* With as many decimals as tell a thousandth of the range, so that the text holds still. */
static char *equate(const char *name, double value, SalRange range)
{
    const double width = range.hi - range.lo;
    if (!(width >= 1e-4 && fmax(fabs(range.lo), fabs(range.hi)) < 1e7))
        return g_strdup_printf("%s = %.4g", name, value);
    return g_strdup_printf("%s = %.*f", name, (int)fmax(3 - floor(log10(width)), 0), value);
}

char *sal_player_describe(SalPlayer *self)
{
    if (self->swing != NULL) {
        g_autofree char *name = sal_name_text(sal_swing_get_name(self->swing));
        return equate(name, sal_swing_get_value(self->swing), sal_swing_get_range(self->swing));
    }
    if (self->timeline == NULL)
        return g_strdup("");
    g_autofree char *time = equate("t", self->moment.t, self->timeline->span);
    if (!sal_player_has_impulses(self))
        return g_steal_pointer(&time);
    const unsigned n = (unsigned)sal_timeline_count_impulses(self->timeline, self->moment);
    /* Translators: a time such as "t = 12.3", and how many impulses there have been by then. */
    return g_strdup_printf(ngettext("%s, %u impulse", "%s, %u impulses", n), time, n);
}

SalPlayer *sal_player_new(SalStudio *studio)
{
    SalPlayer *self = g_object_new(SAL_TYPE_PLAYER, NULL);
    self->studio = g_object_ref(studio);
    self->document = sal_studio_get_document(studio);
    g_signal_connect_object(studio, "scene-changed", G_CALLBACK(on_scene_changed), self,
                            G_CONNECT_SWAPPED);
    g_signal_connect_object(self->document, "changed", G_CALLBACK(on_changed), self,
                            G_CONNECT_SWAPPED);
    g_signal_connect_object(self->document, "replaced", G_CALLBACK(sal_player_close), self,
                            G_CONNECT_SWAPPED);
    return self;
}

static void dispose(GObject *object)
{
    SalPlayer *self = SAL_PLAYER(object);
    if (self->studio != NULL)
        sal_player_close(self);
    g_clear_object(&self->studio);
    G_OBJECT_CLASS(sal_player_parent_class)->dispose(object);
}

static void sal_player_class_init(SalPlayerClass *class)
{
    G_OBJECT_CLASS(class)->dispose = dispose;
    g_signal_new("changed", SAL_TYPE_PLAYER, G_SIGNAL_RUN_LAST, 0, NULL, NULL, NULL, G_TYPE_NONE,
                 0);
}

static void sal_player_init(SalPlayer *self)
{
    self->speed = 1;
}
