#include "analysis/plane/flow.h"

SalSystem *sal_flow_system_new(const SalModel *model, bool backward)
{
    if (backward)
        return sal_system_new(model, &(SalSystemSpec){.backward = true});
    g_autofree SalWatch *watches = g_new(SalWatch, model->n_rules);
    SalSystemSpec spec = {.watches = watches, .without_impulses = true};
    for (size_t i = 0; i < model->n_rules; i++)
        if (model->rules[i].kind == SAL_RULE_WHEN)
            watches[spec.n_watches++] =
                (SalWatch){model->rules[i].guard, model->rules[i].direction};
    return sal_system_new(model, &spec);
}
