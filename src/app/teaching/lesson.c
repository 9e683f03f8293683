#include "app/teaching/lesson.h"

#include "app/document/document-file.h"
#include "app/document/merge.h"
#include "figure/framing.h"
#include "figure/math/inline.h"

struct _SalLesson {
    GObject parent;
    SalDocument *document;
    bool is_active;
    size_t index;

    /* The picture from before the lesson, and the model that it is of. NULL while there is no
     * lesson, and in one that began by recording a step. */
    SalExploration *before;
    SalModel *before_model;
};

G_DEFINE_FINAL_TYPE(SalLesson, sal_lesson, G_TYPE_OBJECT)

/* The steps, taken out of the model to be changed. */
typedef struct {
    GPtrArray *captions; /* borrowed */
    GPtrArray *pictures;
} StepList;

static void step_list_clear(StepList *steps)
{
    g_ptr_array_unref(steps->captions);
    g_ptr_array_unref(steps->pictures);
}
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(StepList, step_list_clear)

static const SalModel *get_model(SalLesson *self)
{
    return sal_document_get_model(self->document);
}

static SalExploration *copy_picture(SalLesson *self)
{
    return sal_exploration_copy(sal_document_get_exploration(self->document));
}

static void step_list_insert(StepList *steps, size_t index, const char *caption,
                             SalExploration *picture)
{
    g_ptr_array_insert(steps->captions, (int)index, (gpointer)caption);
    g_ptr_array_insert(steps->pictures, (int)index, picture);
}

static SalExploration *step_list_steal(StepList *steps, size_t index)
{
    g_ptr_array_remove_index(steps->captions, index);
    return g_ptr_array_steal_index(steps->pictures, index);
}

static StepList read_steps(SalLesson *self)
{
    const SalModel *model = get_model(self);
    StepList steps = {g_ptr_array_new(),
                      g_ptr_array_new_with_free_func((GDestroyNotify)sal_exploration_free)};
    for (size_t i = 0; i < model->n_steps; i++)
        step_list_insert(&steps, i, model->steps[i].caption,
                         sal_exploration_new_for_step(model, i));
    return steps;
}

static void set_before(SalLesson *self, SalExploration *picture)
{
    g_clear_pointer(&self->before, sal_exploration_free);
    g_clear_pointer(&self->before_model, sal_model_unref);
    self->before = picture;
    self->before_model = picture != NULL ? sal_model_ref(get_model(self)) : NULL;
}

/* An edit or an undo may have taken steps away. */
static void update(SalLesson *self)
{
    const size_t n = sal_lesson_n_steps(self);
    self->is_active = self->is_active && n > 0;
    self->index = self->is_active ? MIN(self->index, n - 1) : 0;
    if (!self->is_active)
        set_before(self, NULL);
    g_signal_emit_by_name(self, "changed");
}

static bool write_steps(SalLesson *self, const StepList *steps, size_t index)
{
    g_autoptr(GError) error = NULL;
    if (!sal_document_set_lesson(self->document, (const char *const *)steps->captions->pdata,
                                 (const SalExploration *const *)steps->pictures->pdata,
                                 steps->captions->len, &error)) {
        sal_document_tell(self->document, error->message);
        return false;
    }
    self->is_active = true;
    self->index = index;
    update(self);
    return true;
}

/* Takes `picture`. How figures are exported is for the user to say, whatever the step. */
static void show_picture(SalLesson *self, SalExploration *picture)
{
    picture->figure = sal_document_get_exploration(self->document)->figure;
    sal_document_take_exploration(self->document, picture);
    update(self);
    g_signal_emit_by_name(self, "turned");
}

static void show_step(SalLesson *self, size_t index)
{
    self->index = index;
    show_picture(self, sal_exploration_new_for_step(get_model(self), index));
}

size_t sal_lesson_n_steps(SalLesson *self)
{
    return get_model(self)->n_steps;
}

const char *sal_lesson_get_longest_caption(SalLesson *self)
{
    const SalModel *model = get_model(self);
    const char *longest = "";
    for (size_t i = 0; i < model->n_steps; i++)
        if (g_utf8_strlen(model->steps[i].caption, -1) > g_utf8_strlen(longest, -1))
            longest = model->steps[i].caption;
    return longest;
}

bool sal_lesson_get_active(SalLesson *self)
{
    return self->is_active && self->index < sal_lesson_n_steps(self);
}

void sal_lesson_set_active(SalLesson *self, bool active)
{
    self->is_active = active && sal_lesson_n_steps(self) > 0;
    if (self->is_active) {
        if (self->before == NULL)
            set_before(self, copy_picture(self));
        show_step(self, 0);
    } else if (self->before != NULL) {
        show_picture(self, g_steal_pointer(&self->before));
    } else {
        update(self);
    }
}

size_t sal_lesson_get_index(SalLesson *self)
{
    return self->index;
}

const char *sal_lesson_get_caption(SalLesson *self)
{
    return get_model(self)->steps[self->index].caption;
}

char *sal_lesson_mark_up(SalLesson *self, const char *caption)
{
    return sal_markup_text(caption, get_model(self),
                           sal_document_get_exploration(self->document)->values->slots);
}

bool sal_lesson_has_next(SalLesson *self)
{
    return self->is_active && self->index + 1 < sal_lesson_n_steps(self);
}

bool sal_lesson_has_previous(SalLesson *self)
{
    return self->is_active && self->index > 0;
}

void sal_lesson_next(SalLesson *self)
{
    if (sal_lesson_has_next(self))
        show_step(self, self->index + 1);
}

void sal_lesson_previous(SalLesson *self)
{
    if (sal_lesson_has_previous(self))
        show_step(self, self->index - 1);
}

void sal_lesson_record(SalLesson *self, const char *caption)
{
    g_auto(StepList) steps = read_steps(self);
    const size_t index = self->is_active ? self->index + 1 : sal_lesson_n_steps(self);
    step_list_insert(&steps, index, caption, copy_picture(self));
    write_steps(self, &steps, index);
}

void sal_lesson_set_caption(SalLesson *self, const char *caption)
{
    if (!self->is_active)
        return;
    g_auto(StepList) steps = read_steps(self);
    steps.captions->pdata[self->index] = (gpointer)caption;
    write_steps(self, &steps, self->index);
}

void sal_lesson_retake(SalLesson *self)
{
    g_auto(StepList) steps = read_steps(self);
    sal_exploration_free(steps.pictures->pdata[self->index]);
    steps.pictures->pdata[self->index] = copy_picture(self);
    write_steps(self, &steps, self->index);
}

static void move_to(SalLesson *self, size_t index)
{
    g_auto(StepList) steps = read_steps(self);
    SalExploration *picture = step_list_steal(&steps, self->index);
    step_list_insert(&steps, index, sal_lesson_get_caption(self), picture);
    write_steps(self, &steps, index);
}

void sal_lesson_move_earlier(SalLesson *self)
{
    if (sal_lesson_has_previous(self))
        move_to(self, self->index - 1);
}

void sal_lesson_move_later(SalLesson *self)
{
    if (sal_lesson_has_next(self))
        move_to(self, self->index + 1);
}

void sal_lesson_delete(SalLesson *self)
{
    g_auto(StepList) steps = read_steps(self);
    sal_exploration_free(step_list_steal(&steps, self->index));
    sal_document_begin_gesture(self->document);
    if (write_steps(self, &steps, self->index) && self->is_active)
        show_step(self, self->index);
    sal_document_end_gesture(self->document);
}

/* Saving writes the step's picture into the text. That is no edit of the picture from before. */
static bool was_only_saved(SalLesson *self)
{
    const SalModel *model = get_model(self);
    if (model->n_parameters != self->before_model->n_parameters ||
        model->n_variables != self->before_model->n_variables ||
        model->n_conditions != self->before_model->n_conditions)
        return false;
    g_autoptr(SalExploration) written = sal_exploration_new_framed(model);
    return sal_exploration_equal(written, sal_document_get_exploration(self->document));
}

static void on_model_changed(SalLesson *self)
{
    if (self->before != NULL)
        set_before(self,
                   was_only_saved(self)
                       ? g_steal_pointer(&self->before)
                       : sal_exploration_merge(self->before, self->before_model, get_model(self)));
    update(self);
}

static void on_replaced(SalLesson *self)
{
    self->is_active = false;
    update(self);
}

SalLesson *sal_lesson_new(SalDocument *document)
{
    SalLesson *self = g_object_new(SAL_TYPE_LESSON, NULL);
    self->document = g_object_ref(document);
    g_signal_connect_object(document, "model-changed", G_CALLBACK(on_model_changed), self,
                            G_CONNECT_SWAPPED);
    g_signal_connect_object(document, "replaced", G_CALLBACK(on_replaced), self, G_CONNECT_SWAPPED);
    return self;
}

static void finalize(GObject *object)
{
    set_before(SAL_LESSON(object), NULL);
    g_object_unref(SAL_LESSON(object)->document);
    G_OBJECT_CLASS(sal_lesson_parent_class)->finalize(object);
}

static void sal_lesson_class_init(SalLessonClass *class)
{
    G_OBJECT_CLASS(class)->finalize = finalize;
    g_signal_new("changed", SAL_TYPE_LESSON, G_SIGNAL_RUN_LAST, 0, NULL, NULL, NULL, G_TYPE_NONE,
                 0);
    g_signal_new("turned", SAL_TYPE_LESSON, G_SIGNAL_RUN_LAST, 0, NULL, NULL, NULL, G_TYPE_NONE, 0);
}

static void sal_lesson_init(SalLesson *self)
{
}
