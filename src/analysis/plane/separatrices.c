/* Each is an orbit begun a millionth of the region from its saddle, along an eigenvector. */
#include "analysis/plane/separatrices.h"

#include <gsl/gsl_errno.h>
#include <gsl/gsl_linalg.h>

#include "analysis/plane/flow.h"
#include "analysis/plane/point.h"

#define OFFSET 1e-6
#define MAX_STEPS 500
#define MAX_SEPARATRICES 64

struct SalSeparatrixTracer {
    SalModel *model;
    SalSystem *systems[2]; /* forward and backward, each made when first needed */
    SalSolver *solvers[2];
};

SalSeparatrixTracer *sal_separatrix_tracer_new(const SalModel *model)
{
    SalSeparatrixTracer *tracer = g_new0(SalSeparatrixTracer, 1);
    tracer->model = sal_model_ref(model);
    return tracer;
}

void sal_separatrix_tracer_free(SalSeparatrixTracer *tracer)
{
    if (tracer == NULL)
        return;
    for (size_t k = 0; k < 2; k++) {
        sal_solver_free(tracer->solvers[k]);
        sal_system_free(tracer->systems[k]);
    }
    sal_model_unref(tracer->model);
    g_free(tracer);
}

static SalSolver *solver_for(SalSeparatrixTracer *tracer, bool backward)
{
    if (tracer->solvers[backward] == NULL) {
        tracer->systems[backward] = sal_flow_system_new(tracer->model, backward);
        tracer->solvers[backward] = sal_solver_new(tracer->systems[backward], SAL_ISA_SCALAR, 0);
    }
    return tracer->solvers[backward];
}

/* The null vector of J - λ·I, of length 1 in units of the ranges. A separatrix along an axis must
 * start exactly on it, so what is only rounding is cleared. */
static bool find_eigenvector(const double *jacobian, size_t n, double eigenvalue,
                             const SalRange *ranges, double *vector)
{
    g_autofree double *room = g_new(double, 2 * n * (n + 1));
    gsl_matrix_view u = gsl_matrix_view_array(room, n, n);
    gsl_matrix_view v = gsl_matrix_view_array(room + n * n, n, n);
    gsl_vector_view sigma = gsl_vector_view_array(room + 2 * n * n, n);
    gsl_vector_view work = gsl_vector_view_array(room + 2 * n * n + n, n);
    for (size_t i = 0; i < n; i++)
        for (size_t j = 0; j < n; j++)
            room[i * n + j] = (jacobian[i * n + j] - (i == j) * eigenvalue) *
                              sal_range_width(ranges[j]) / sal_range_width(ranges[i]);
    if (gsl_linalg_SV_decomp(&u.matrix, &v.matrix, &sigma.vector, &work.vector) != GSL_SUCCESS)
        return false;
    for (size_t i = 0; i < n; i++) {
        const double part = gsl_matrix_get(&v.matrix, i, n - 1);
        vector[i] = fabs(part) > 1e-12 ? part * sal_range_width(ranges[i]) : 0;
    }
    return true;
}

static bool is_within(const SalModel *model, const SalRange *ranges, const double *state,
                      double margin)
{
    for (size_t i = 0; i < model->n_variables; i++)
        if (!sal_range_holds(sal_range_widen(ranges[i], margin), state[i]) &&
            !sal_range_holds(sal_range_widen(model->variables[i].range, margin), state[i]))
            return false;
    return true;
}

static void trace_pair(SalSeparatrixTracer *tracer, const SalEquilibrium *saddle,
                       SalSeparatrix like, SalTrajectorySpec spec, GArray *items,
                       GCancellable *cancellable)
{
    const SalModel *model = tracer->model;
    const size_t n = model->n_variables;
    const double rate = saddle->eigenvalues[like.stable ? n - 1 : 0].re;
    const double other = saddle->eigenvalues[like.stable ? n - 2 : 1].re;
    g_autofree double *vector = g_new(double, n);
    g_autofree double *start = g_new(double, n);
    if (rate * other > 0 || !find_eigenvector(saddle->jacobian, n, rate, spec.ranges, vector))
        return;
    spec.start = start;
    spec.to =
        40 / fabs(rate) + sal_graph_evaluate(model->graph, model->span, spec.parameters, NULL, 0);
    for (int side = -1; side <= 1; side += 2) {
        for (size_t i = 0; i < n; i++)
            start[i] = saddle->point[i] + side * OFFSET * vector[i];
        if (!is_within(model, spec.ranges, start, 0))
            continue;
        SalTrajectory *path =
            sal_trajectory_compute(solver_for(tracer, like.stable), &spec, cancellable);
        for (size_t i = 0; i < path->n_samples; i++)
            if (!is_within(model, spec.ranges, sal_trajectory_state(path, i), 3))
                path->n_samples = i + 1;
        like.trajectory = path;
        g_array_append_val(items, like);
    }
}

SalSeparatrices *sal_separatrices_trace(SalSeparatrixTracer *tracer, const double *parameters,
                                        const SalEquilibria *equilibria, const SalRange *ranges,
                                        const bool *logarithmic, GCancellable *cancellable)
{
    const bool applies =
        !(sal_model_traits(tracer->model) & ~(SAL_HAS_STATE_RULES | SAL_HAS_SWITCHES));
    const SalTrajectorySpec spec = {.parameters = parameters,
                                    .stop_at_watch = true,
                                    .ranges = ranges,
                                    .logarithmic = logarithmic,
                                    .max_steps = MAX_STEPS};
    GArray *items = g_array_new(false, false, sizeof(SalSeparatrix));
    for (size_t i = 0; i < equilibria->n_real && applies && items->len < MAX_SEPARATRICES; i++)
        for (int stable = 0; stable < 2 && equilibria->items[i].kind == SAL_KIND_SADDLE; stable++)
            trace_pair(tracer, &equilibria->items[i], (SalSeparatrix){i, stable}, spec, items,
                       cancellable);
    SalSeparatrices *separatrices = g_new(SalSeparatrices, 1);
    separatrices->n_items = items->len;
    separatrices->items = (SalSeparatrix *)g_array_free(items, false);
    return separatrices;
}

void sal_separatrices_free(SalSeparatrices *separatrices)
{
    if (separatrices == NULL)
        return;
    for (size_t i = 0; i < separatrices->n_items; i++)
        sal_trajectory_free(separatrices->items[i].trajectory);
    g_free(separatrices->items);
    g_free(separatrices);
}
