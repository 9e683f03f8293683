#include "analysis/plane/probe.h"

#include <string.h>

struct SalProbe {
    SalMachine *machine;
    size_t n_variables, axes[2];
    double t;
    double *state;
    SalInterval *box;
};

SalProbe *sal_probe_new(const SalGraph *graph, size_t n_variables, const size_t axes[2],
                        const SalExpr *outputs, size_t n_outputs)
{
    SalProbe *probe = g_new(SalProbe, 1);
    *probe = (SalProbe){.machine = sal_machine_new(graph, n_variables, outputs, n_outputs),
                        .n_variables = n_variables,
                        .axes = {axes[0], axes[1]},
                        .state = g_new0(double, n_variables),
                        .box = g_new0(SalInterval, n_variables)};
    return probe;
}

void sal_probe_free(SalProbe *probe)
{
    if (probe == NULL)
        return;
    sal_machine_free(probe->machine);
    g_free(probe->state);
    g_free(probe->box);
    g_free(probe);
}

void sal_probe_hold(SalProbe *probe, const SalSlice *slice)
{
    sal_machine_set_parameters(probe->machine, slice->parameters);
    probe->t = slice->t;
    for (size_t i = 0; i < probe->n_variables; i++) {
        probe->state[i] = slice->state != NULL ? slice->state[i] : 0;
        probe->box[i] = sal_interval(probe->state[i], probe->state[i]);
    }
}

static void place(SalProbe *probe, SalPlanePoint point)
{
    probe->state[probe->axes[0]] = point.x;
    probe->state[probe->axes[1]] = point.y;
}

void sal_probe_at(SalProbe *probe, SalPlanePoint point, double *outputs)
{
    place(probe, point);
    sal_machine_run(probe->machine, probe->t, probe->state, outputs);
}

void sal_probe_at_many(SalProbe *probe, const SalPlanePoint *points, size_t n, double *outputs)
{
    g_autofree double *states = g_new(double, n * probe->n_variables);
    for (size_t i = 0; i < n; i++) {
        place(probe, points[i]);
        memcpy(states + i * probe->n_variables, probe->state, probe->n_variables * sizeof *states);
    }
    sal_machine_run_many(probe->machine, probe->t, states, n, outputs);
}

void sal_probe_over(SalProbe *probe, SalPlanePoint lo, SalPlanePoint hi, SalInterval *outputs)
{
    probe->box[probe->axes[0]] = sal_interval(lo.x, hi.x);
    probe->box[probe->axes[1]] = sal_interval(lo.y, hi.y);
    sal_machine_run_intervals(probe->machine, sal_interval(probe->t, probe->t), probe->box,
                              outputs);
}

double sal_probe_value(SalProbe *probe, SalPlanePoint point)
{
    double value;
    sal_probe_at(probe, point, &value);
    return value;
}

bool sal_probe_is_true(void *probe, SalPlanePoint point)
{
    return fabs(sal_probe_value(probe, point)) > 0;
}

void sal_jet_of(SalGraph *graph, SalExpr expr, const size_t axes[2], SalExpr jet[3])
{
    jet[0] = expr;
    for (size_t k = 0; k < 2; k++)
        jet[1 + k] = sal_graph_derive(graph, expr, sal_graph_variable(graph, axes[k]));
}
