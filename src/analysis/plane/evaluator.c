/* A machine of all the model's variables, of which two are moved and the rest are held. */
#include "analysis/plane/evaluator.h"

#include <string.h>

#include "analysis/equilibria/pieces.h"

struct SalPlaneEvaluator {
    SalMachine *machine;
    size_t n_variables, axes[2];
    double t;
    double *state;
    SalInterval *box;
};

SalPlaneEvaluator *sal_plane_evaluator_new(const SalGraph *graph, size_t n_variables,
                                           const size_t axes[2], const SalExpr *outputs,
                                           size_t n_outputs)
{
    g_assert(axes[0] < n_variables && axes[1] < n_variables && axes[0] != axes[1]);
    SalPlaneEvaluator *evaluator = g_new(SalPlaneEvaluator, 1);
    *evaluator =
        (SalPlaneEvaluator){.machine = sal_machine_new(graph, n_variables, outputs, n_outputs),
                            .n_variables = n_variables,
                            .axes = {axes[0], axes[1]},
                            .state = g_new0(double, n_variables),
                            .box = g_new0(SalInterval, n_variables)};
    return evaluator;
}

void sal_plane_evaluator_free(SalPlaneEvaluator *evaluator)
{
    if (evaluator == NULL)
        return;
    sal_machine_free(evaluator->machine);
    g_free(evaluator->state);
    g_free(evaluator->box);
    g_free(evaluator);
}

void sal_plane_evaluator_hold(SalPlaneEvaluator *evaluator, const SalSlice *slice)
{
    sal_machine_set_parameters(evaluator->machine, slice->parameters);
    evaluator->t = slice->t;
    for (size_t i = 0; i < evaluator->n_variables; i++) {
        evaluator->state[i] = slice->state != NULL ? slice->state[i] : 0;
        evaluator->box[i] = sal_interval(evaluator->state[i], evaluator->state[i]);
    }
}

static void place(SalPlaneEvaluator *evaluator, SalPlanePoint point)
{
    evaluator->state[evaluator->axes[0]] = point.x;
    evaluator->state[evaluator->axes[1]] = point.y;
}

void sal_plane_evaluator_at(SalPlaneEvaluator *evaluator, SalPlanePoint point, double *outputs)
{
    place(evaluator, point);
    sal_machine_run(evaluator->machine, evaluator->t, evaluator->state, outputs);
}

void sal_plane_evaluator_at_many(SalPlaneEvaluator *evaluator, const SalPlanePoint *points,
                                 size_t n, double *outputs)
{
    g_autofree double *states = g_new(double, n * evaluator->n_variables);
    for (size_t i = 0; i < n; i++) {
        place(evaluator, points[i]);
        memcpy(states + i * evaluator->n_variables, evaluator->state,
               evaluator->n_variables * sizeof *states);
    }
    sal_machine_run_many(evaluator->machine, evaluator->t, states, n, outputs);
}

void sal_plane_evaluator_over(SalPlaneEvaluator *evaluator, SalPlanePoint lo, SalPlanePoint hi,
                              SalInterval *outputs)
{
    evaluator->box[evaluator->axes[0]] = sal_interval(lo.x, hi.x);
    evaluator->box[evaluator->axes[1]] = sal_interval(lo.y, hi.y);
    sal_machine_run_intervals(evaluator->machine, sal_interval(evaluator->t, evaluator->t),
                              evaluator->box, outputs);
}

double sal_plane_evaluator_value(SalPlaneEvaluator *evaluator, SalPlanePoint point)
{
    double value;
    sal_plane_evaluator_at(evaluator, point, &value);
    return value;
}

bool sal_plane_evaluator_is_true(void *evaluator, SalPlanePoint point)
{
    return fabs(sal_plane_evaluator_value(evaluator, point)) > 0;
}

void sal_jet_of(SalGraph *graph, SalExpr expr, const size_t axes[2], SalExpr jet[3])
{
    jet[0] = expr;
    for (size_t k = 0; k < 2; k++)
        jet[1 + k] = sal_graph_derive(graph, expr, sal_graph_variable(graph, axes[k]));
}

bool sal_jet_is_linear(SalGraph *graph, const SalExpr jet[3], const size_t axes[2])
{
    g_autoptr(GArray) nodes = sal_graph_collect(graph, jet + 1, 2);
    for (size_t i = 0; i < nodes->len; i++) {
        const SalNode node = sal_graph_node(graph, g_array_index(nodes, SalExpr, i));
        if (node.op == SAL_OP_VAR && (node.index == axes[0] || node.index == axes[1]))
            return false;
    }

    /* Steps have no slope to give them away. */
    g_autoptr(GArray) surfaces = sal_surfaces_find(graph, jet, 1);
    return surfaces->len == 0;
}

SalExpr *sal_undelayed_field(SalGraph *graph, const SalModel *model)
{
    SalExpr *field = g_new(SalExpr, model->n_variables);
    for (size_t i = 0; i < model->n_variables; i++)
        field[i] = model->variables[i].rate;
    sal_graph_drop_delays(graph, field, model->n_variables);
    return field;
}
