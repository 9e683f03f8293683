#include "app/document/document-private.h"

#include <glib/gi18n.h>

/* Each step of typing holds a whole text and its model, so the text kept is bounded as well. */
#define MAX_STEPS 500
#define MAX_KEPT_TEXT ((size_t)8 << 20)
#define MIN_STEPS 10

/* A pause in typing this long begins a new step. */
#define TYPING_PAUSE (1000 * G_TIME_SPAN_MILLISECOND)

enum {
    PROP_TITLE = 1,
    PROP_MODIFIED,
    PROP_CAN_UNDO,
    PROP_CAN_REDO,
};

G_DEFINE_FINAL_TYPE(SalDocument, sal_document, G_TYPE_OBJECT)

void sal_origin_clear(SalOrigin *origin)
{
    g_clear_pointer(&origin->name, g_free);
    g_clear_pointer(&origin->path, g_free);
    g_clear_pointer(&origin->digest, g_free);
}

static void forget(GQueue *steps)
{
    g_queue_clear_full(steps, (GDestroyNotify)sal_snapshot_free);
}

static void forget_history(SalDocument *self)
{
    forget(&self->undo);
    forget(&self->redo);
    self->gesture_has_step = false;
    self->typed_at = 0;
}

static void update_flag(SalDocument *self, bool *flag, bool value, const char *property)
{
    if (*flag == value)
        return;
    *flag = value;
    g_object_notify(G_OBJECT(self), property);
}

static void update_properties(SalDocument *self)
{
    const char *title = self->now->model->title;
    if (title == NULL || *title == '\0')
        title = self->origin.name != NULL ? self->origin.name : _("Untitled Model");

    g_object_freeze_notify(G_OBJECT(self));
    if (g_strcmp0(title, self->title) != 0) {
        g_free(self->title);
        self->title = g_strdup(title);
        g_object_notify(G_OBJECT(self), "title");
    }
    update_flag(self, &self->modified,
                self->saved == NULL || !sal_snapshot_equal(self->now, self->saved), "modified");
    update_flag(self, &self->can_undo, self->undo.length > 0, "can-undo");
    update_flag(self, &self->can_redo, self->redo.length > 0, "can-redo");
    g_object_thaw_notify(G_OBJECT(self));
}

/* Handlers may change the document again, so all is decided before the first of them runs. */
static void announce(SalDocument *self, const SalSnapshot *before)
{
    const bool text = !sal_snapshot_same_text(before, self->now);
    const bool model = before->model != self->now->model;
    const bool exploration =
        model || !sal_exploration_equal(before->exploration, self->now->exploration);

    /* Notifications wait, lest their handlers meet widgets made for the model before. */
    g_object_freeze_notify(G_OBJECT(self));
    update_properties(self);
    if (model)
        g_signal_emit_by_name(self, "model-changed");
    if (exploration)
        g_signal_emit_by_name(self, "changed");
    if (text)
        g_signal_emit_by_name(self, "text-changed");
    g_object_thaw_notify(G_OBJECT(self));
}

static void trim_history(SalDocument *self)
{
    size_t kept_text = 0;
    unsigned n = 0;
    const char *last = NULL;
    for (const GList *link = self->undo.head; link != NULL && n < MAX_STEPS; link = link->next) {
        const SalSnapshot *step = link->data;
        if (step->text != last)
            kept_text += g_ref_string_length(step->text);
        last = step->text;
        if (kept_text > MAX_KEPT_TEXT && n >= MIN_STEPS)
            break;
        n++;
    }
    while (self->undo.length > n)
        sal_snapshot_free(g_queue_pop_tail(&self->undo));
}

void sal_document_amend(SalDocument *self, SalSnapshot *next)
{
    g_autoptr(SalSnapshot) before = self->now;
    self->now = next;
    announce(self, before);
}

void sal_document_step(SalDocument *self, SalSnapshot *next)
{
    if (sal_snapshot_equal(next, self->now)) {
        sal_snapshot_free(next);
        return;
    }
    if (!self->gesture_has_step) {
        g_queue_push_head(&self->undo, sal_snapshot_copy(self->now));
        trim_history(self);
    }
    forget(&self->redo);
    self->gesture_has_step = self->n_gestures > 0;
    self->typed_at = 0;
    sal_document_amend(self, next);
}

void sal_document_replace(SalDocument *self, SalSnapshot *next, const SalSnapshot *saved,
                          SalOrigin *origin)
{
    forget_history(self);
    sal_origin_clear(&self->origin);
    self->origin = *origin;
    *origin = (SalOrigin){0};
    sal_snapshot_free(self->saved);
    self->saved = saved != NULL ? sal_snapshot_copy(saved) : NULL;
    sal_document_amend(self, next);
    g_signal_emit_by_name(self, "replaced");
}

void sal_document_set_saved(SalDocument *self, SalSnapshot *saved)
{
    sal_snapshot_free(self->saved);
    self->saved = saved;
    self->typed_at = 0;
    update_properties(self);
}

void sal_document_settle(SalDocument *self)
{
    forget_history(self);
    sal_document_set_saved(self, sal_snapshot_copy(self->now));
}

SalDocument *sal_document_new(const SalModel *model, const SalExploration *exploration)
{
    SalDocument *self = g_object_new(SAL_TYPE_DOCUMENT, NULL);
    self->now = sal_snapshot_new(model, exploration);
    sal_document_settle(self);
    return self;
}

SalDocument *sal_document_new_blank(void)
{
    g_autoptr(SalModel) model = sal_model_parse("var x = 0.5 in [0, 1]\nvar y = 0.5 in [0, 1]\n"
                                                "x' = 0\ny' = 0\n",
                                                "", NULL, NULL);
    return sal_document_new(model, NULL);
}

const SalModel *sal_document_get_model(SalDocument *self)
{
    return self->now->model;
}

const SalExploration *sal_document_get_exploration(SalDocument *self)
{
    return self->now->exploration;
}

void sal_document_take_exploration(SalDocument *self, SalExploration *exploration)
{
    SalSnapshot *next = sal_snapshot_copy(self->now);
    sal_exploration_free(next->exploration);
    next->exploration = exploration;
    sal_document_step(self, next);
}

void sal_document_set_slot(SalDocument *self, size_t slot, double value)
{
    g_return_if_fail(slot < sal_model_n_slots(self->now->model));
    SalSnapshot *next = sal_snapshot_copy(self->now);
    next->exploration->values->slots[slot] = value;
    sal_document_step(self, next);
}

void sal_document_begin_gesture(SalDocument *self)
{
    self->n_gestures++;
}

void sal_document_end_gesture(SalDocument *self)
{
    g_return_if_fail(self->n_gestures > 0);
    if (--self->n_gestures > 0)
        return;
    /* A drag that came back to where it began leaves nothing to undo. */
    if (self->gesture_has_step && sal_snapshot_equal(g_queue_peek_head(&self->undo), self->now))
        sal_snapshot_free(g_queue_pop_head(&self->undo));
    self->gesture_has_step = false;
    update_properties(self);
}

static void move_in_history(SalDocument *self, GQueue *from, GQueue *to)
{
    if (from->length == 0)
        return;
    g_queue_push_head(to, sal_snapshot_copy(self->now));
    self->gesture_has_step = false;
    self->typed_at = 0;
    sal_document_amend(self, g_queue_pop_head(from));
}

void sal_document_undo(SalDocument *self)
{
    move_in_history(self, &self->undo, &self->redo);
}

void sal_document_redo(SalDocument *self)
{
    move_in_history(self, &self->redo, &self->undo);
}

bool sal_document_get_modified(SalDocument *self)
{
    return self->modified;
}

const char *sal_document_get_title(SalDocument *self)
{
    return self->title;
}

const char *sal_document_get_text(SalDocument *self)
{
    return self->now->text;
}

void sal_document_set_text(SalDocument *self, const char *text)
{
    if (!g_str_equal(text, self->now->text))
        sal_document_step(self, sal_snapshot_edit(self->now, text));
}

void sal_document_type_text(SalDocument *self, const char *text)
{
    if (g_str_equal(text, self->now->text))
        return;
    const gint64 now = g_get_monotonic_time();
    SalSnapshot *next = sal_snapshot_edit(self->now, text);
    if (self->typed_at != 0 && now - self->typed_at < TYPING_PAUSE)
        sal_document_amend(self, next);
    else
        sal_document_step(self, next);
    self->typed_at = now;
}

const SalDiagnostic *sal_document_get_diagnostic(SalDocument *self)
{
    return self->now->diagnostic;
}

void sal_document_tell(SalDocument *self, const char *text)
{
    g_signal_emit_by_name(self, "message", text);
}

static void get_property(GObject *object, guint id, GValue *value, GParamSpec *spec)
{
    const SalDocument *self = SAL_DOCUMENT(object);
    switch (id) {
    case PROP_TITLE:
        g_value_set_string(value, self->title);
        break;
    case PROP_MODIFIED:
        g_value_set_boolean(value, self->modified);
        break;
    case PROP_CAN_UNDO:
        g_value_set_boolean(value, self->can_undo);
        break;
    case PROP_CAN_REDO:
        g_value_set_boolean(value, self->can_redo);
        break;
    default:
        G_OBJECT_WARN_INVALID_PROPERTY_ID(object, id, spec);
    }
}

static void finalize(GObject *object)
{
    SalDocument *self = SAL_DOCUMENT(object);
    forget_history(self);
    sal_snapshot_free(self->now);
    sal_snapshot_free(self->saved);
    sal_origin_clear(&self->origin);
    g_free(self->title);
    G_OBJECT_CLASS(sal_document_parent_class)->finalize(object);
}

static void sal_document_class_init(SalDocumentClass *class)
{
    GObjectClass *object_class = G_OBJECT_CLASS(class);
    object_class->get_property = get_property;
    object_class->finalize = finalize;

    const GParamFlags flags = G_PARAM_READABLE | G_PARAM_STATIC_STRINGS;
    g_object_class_install_property(object_class, PROP_TITLE,
                                    g_param_spec_string("title", NULL, NULL, NULL, flags));
    g_object_class_install_property(object_class, PROP_MODIFIED,
                                    g_param_spec_boolean("modified", NULL, NULL, FALSE, flags));
    g_object_class_install_property(object_class, PROP_CAN_UNDO,
                                    g_param_spec_boolean("can-undo", NULL, NULL, FALSE, flags));
    g_object_class_install_property(object_class, PROP_CAN_REDO,
                                    g_param_spec_boolean("can-redo", NULL, NULL, FALSE, flags));

    static const char *const plain[] = {"model-changed", "changed", "text-changed", "replaced"};
    for (size_t i = 0; i < G_N_ELEMENTS(plain); i++)
        g_signal_new(plain[i], SAL_TYPE_DOCUMENT, G_SIGNAL_RUN_LAST, 0, NULL, NULL, NULL,
                     G_TYPE_NONE, 0);
    g_signal_new("message", SAL_TYPE_DOCUMENT, G_SIGNAL_RUN_LAST, 0, NULL, NULL, NULL, G_TYPE_NONE,
                 1, G_TYPE_STRING);
}

static void sal_document_init(SalDocument *self)
{
}
