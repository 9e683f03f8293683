#include "app/document/snapshot.h"

#include "app/document/merge.h"
#include "figure/framing.h"

static SalDiagnostic *copy_diagnostic(const SalDiagnostic *diagnostic)
{
    SalDiagnostic *copy = g_new0(SalDiagnostic, 1);
    copy->place = diagnostic->place;
    copy->message = g_strdup(diagnostic->message);
    copy->unknown_name = g_strdup(diagnostic->unknown_name);
    return copy;
}

SalSnapshot *sal_snapshot_new(const SalModel *model, const SalExploration *exploration)
{
    SalSnapshot *self = g_new0(SalSnapshot, 1);
    self->text = g_ref_string_new(model->source);
    self->model = sal_model_ref(model);
    self->exploration =
        exploration != NULL ? sal_exploration_copy(exploration) : sal_exploration_new_framed(model);
    return self;
}

SalSnapshot *sal_snapshot_edit(const SalSnapshot *self, const char *text)
{
    g_auto(SalDiagnostic) diagnostic = {0};
    g_autoptr(GError) error = NULL;
    SalSnapshot *next = g_new0(SalSnapshot, 1);
    next->text = g_ref_string_new(text);
    next->model = sal_model_parse(text, self->model->origin, &diagnostic, &error);
    if (next->model != NULL) {
        next->exploration = sal_exploration_merge(self->exploration, self->model, next->model);
        return next;
    }
    if (diagnostic.message == NULL)
        diagnostic = (SalDiagnostic){.place = {1, 1}, .message = g_strdup(error->message)};
    next->diagnostic = copy_diagnostic(&diagnostic);
    next->model = sal_model_ref(self->model);
    next->exploration = sal_exploration_copy(self->exploration);
    return next;
}

SalSnapshot *sal_snapshot_copy(const SalSnapshot *self)
{
    SalSnapshot *copy = g_new0(SalSnapshot, 1);
    copy->text = g_ref_string_acquire(self->text);
    copy->diagnostic = self->diagnostic != NULL ? copy_diagnostic(self->diagnostic) : NULL;
    copy->model = sal_model_ref(self->model);
    copy->exploration = sal_exploration_copy(self->exploration);
    return copy;
}

void sal_snapshot_free(SalSnapshot *self)
{
    if (self == NULL)
        return;
    if (self->diagnostic != NULL)
        sal_diagnostic_clear(self->diagnostic);
    g_free(self->diagnostic);
    g_ref_string_release(self->text);
    sal_exploration_free(self->exploration);
    sal_model_unref(self->model);
    g_free(self);
}

bool sal_snapshot_same_text(const SalSnapshot *a, const SalSnapshot *b)
{
    return a->text == b->text || g_str_equal(a->text, b->text);
}

bool sal_snapshot_equal(const SalSnapshot *a, const SalSnapshot *b)
{
    return sal_snapshot_same_text(a, b) &&
           (a->model == b->model || g_str_equal(a->model->source, b->model->source)) &&
           sal_exploration_equal(a->exploration, b->exploration);
}
