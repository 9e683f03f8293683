#include "analysis/observables/observables-private.h"

static SalCompiledObservable describe(SalReduction reduction, size_t variable, size_t rule)
{
#define REDUCER_ADDRESS(NAME, word, definition, scope, arguments) &sal_reducer_##definition,
    static const SalReducer *const reducers[] = {SAL_REDUCTIONS(REDUCER_ADDRESS)};
    const SalReductionForm form = sal_reduction_form(reduction);
    return (SalCompiledObservable){
        .reducer = reducers[reduction],
        .is_per_time =
            form.scope == SAL_OVER_ATTRACTOR && reducers[reduction]->combination == SAL_COMBINE_SUM,
        .rule = form.arguments & SAL_TAKES_RULE ? rule : SAL_ANY_RULE,
        .variable = variable,
    };
}

static void add_extra(SalObservables *observables, const SalModel *model,
                      const SalObservable *extra, size_t n_extra)
{
    g_autoptr(SalGraph) graph = sal_graph_copy(model->graph);
    g_autofree SalExpr *exprs = g_new(SalExpr, n_extra);
    for (size_t k = 0; k < n_extra; k++) {
        const SalReductionArguments arguments = sal_reduction_form(extra[k].reduction).arguments;
        exprs[k] = arguments & SAL_TAKES_EXPRESSION ? extra[k].expr : sal_graph_constant(graph, 1);
        g_assert(!(arguments & SAL_TAKES_RULE) || extra[k].rule < model->n_rules);
        g_assert(!(sal_graph_uses(graph, exprs[k]) & SAL_USES_DELAYED));
    }
    observables->expressions = g_new(SalSampledExpression, n_extra);
    observables->program =
        sal_sampler_compile(model, graph, exprs, n_extra, observables->expressions);
    for (size_t k = 0; k < n_extra; k++) {
        const SalNode node = sal_graph_node(graph, exprs[k]);
        SalCompiledObservable *item = &observables->items[observables->n_items++];
        *item = describe(extra[k].reduction, node.index, extra[k].rule);
        item->expression = node.op == SAL_OP_VAR ? NULL : &observables->expressions[k];
    }
}

SalObservables *sal_observables_new(const SalModel *model, const SalObservable *extra,
                                    size_t n_extra)
{
    const size_t n = model->n_variables;
    SalObservables *observables = g_new0(SalObservables, 1);
    observables->n_variables = n;
    observables->n_items = sal_n_standard_observables(n);
    observables->items = g_new(SalCompiledObservable, observables->n_items + n_extra);
    for (size_t i = 0; i < n; i++) {
        observables->items[sal_mean_index(i)] = describe(SAL_REDUCE_MEAN, i, 0);
        observables->items[sal_yield_index(n, i)] = describe(SAL_REDUCE_YIELD, i, 0);
    }
    if (n_extra > 0)
        add_extra(observables, model, extra, n_extra);
    return observables;
}

void sal_observables_free(SalObservables *observables)
{
    if (observables == NULL)
        return;
    g_clear_pointer(&observables->program, sal_program_free);
    g_free(observables->expressions);
    g_free(observables->items);
    g_free(observables);
}

size_t sal_observables_count(const SalObservables *observables)
{
    return observables->n_items;
}
