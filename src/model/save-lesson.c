/* A step says only how it differs from the one before, so a change to one may need a word in the
 * next. A step that is to show what it did keeps its text, and is only added to. */
#include <string.h>

#include "model/builder.h"
#include "model/edits.h"
#include "model/save.h"
#include "model/settings.h"

GPtrArray *sal_lesson_explorations(const SalModel *model)
{
    GPtrArray *all = g_ptr_array_new_with_free_func((GDestroyNotify)sal_exploration_free);
    for (size_t i = 0; i < model->n_steps; i++) {
        SalExploration *step =
            i == 0 ? sal_exploration_new(model) : sal_exploration_copy(all->pdata[i - 1]);
        sal_setting_apply_changes(step, model, sal_model_whole(model)->steps[i], NULL);
        g_ptr_array_add(all, step);
    }
    return all;
}

static bool *find_changed(const SalValues *from, const SalValues *to)
{
    bool *changed = g_new(bool, to->n_slots);
    for (size_t i = 0; i < to->n_slots; i++)
        changed[i] = !sal_numbers_equal(&from->slots[i], &to->slots[i], 1);
    return changed;
}

char *sal_step_extend(const SalModel *model, const SalStatement *step, const SalExploration *before,
                      const SalExploration *wanted)
{
    g_autoptr(SalExploration) got = sal_exploration_copy(before);
    sal_setting_apply_changes(got, model, step, NULL);
    g_autofree bool *changed = find_changed(got->values, wanted->values);
    g_autoptr(GPtrArray) settings = sal_settings_between(model, got, wanted);
    return sal_statement_extend(model, step, wanted->values, changed, settings);
}

static char *write_step(const SalModel *model, const char *caption, const SalExploration *before,
                        const SalExploration *wanted)
{
    GString *out = g_string_new("step ");
    sal_syntax_print_text(out, caption);
    g_autoptr(SalExploration) got = sal_exploration_copy(before);
    if (wanted->scenario != NULL && g_strcmp0(before->scenario, wanted->scenario) != 0 &&
        sal_exploration_choose_scenario(got, model, wanted->scenario, NULL))
        g_string_append_printf(out, " from %s", wanted->scenario);
    g_autofree bool *changed = find_changed(got->values, wanted->values);
    if (memchr(changed, true, wanted->values->n_slots) != NULL)
        sal_append_values(g_string_append_c(out, ':'), model, wanted->values, changed);
    g_autoptr(GPtrArray) settings = sal_settings_between(model, got, wanted);
    sal_append_settings(out, settings);
    return g_string_free(out, FALSE);
}

char *sal_save_lesson(const SalModel *model, const char *const *captions,
                      const SalExploration *const *explorations, size_t n_steps)
{
    const SalStatement **steps = sal_model_whole(model)->steps;
    g_autoptr(GPtrArray) shown = sal_lesson_explorations(model);
    g_autoptr(GPtrArray) old = g_ptr_array_new();
    g_autoptr(GArray) revisions = sal_revisions_new();
    g_autofree bool *is_taken = g_new0(bool, model->n_steps + 1);
    for (size_t i = 0; i < model->n_steps; i++)
        g_ptr_array_add(old, (void *)steps[i]);

    const SalExploration *before = sal_model_whole(model)->exploration;
    for (size_t k = 0; k < n_steps; before = explorations[k++]) {
        size_t i = 0;
        while (i < model->n_steps &&
               (is_taken[i] || !g_str_equal(model->steps[i].caption, captions[k])))
            i++;
        is_taken[i] = true;
        const SalStatement *was = i < model->n_steps ? steps[i] : NULL;

        /* The caption in the file is the untranslated one. */
        const SalRevision revision = {
            was != NULL && sal_exploration_equal(shown->pdata[i], explorations[k])
                ? sal_step_extend(model, was, before, explorations[k])
                : write_step(model, was != NULL ? was->label : captions[k], before,
                             explorations[k]),
            was};
        g_array_append_val(revisions, revision);
    }
    SalEdits *edits = sal_edits_new(model);
    sal_edits_revise(edits, SAL_STATEMENT_STEP, old, revisions);
    return sal_edits_finish(edits);
}
