/* The program's inputs are the state and the direction. It has a routine for each rule and a last
 * one for the flow, whose outputs are the n changes, their n derivatives, and the guard. */
#include "analysis/attractor/derivatives.h"

#include <math.h>

#include "eval/lanes.h"

/* A variable at 0 is moved this far inside, where sqrt(x) and x*ln(x) have derivatives. What that
 * adds to a Jacobian is taken out again, since its exact zeros keep eigenvalues apart. */
#define JUST_ABOVE_ZERO 1e-280
#define NEGLIGIBLE_ENTRY 1e-100

SalProgram *sal_derivatives_compile(const SalModel *model)
{
    const size_t n = model->n_variables, n_outputs = 2 * n + 1, n_routines = model->n_rules + 1;
    g_autoptr(SalGraph) graph = sal_graph_copy(model->graph);
    g_autofree SalExpr *inputs = g_new0(SalExpr, 2 * n);
    for (size_t i = 0; i < 2 * n; i++)
        inputs[i] = sal_graph_variable(graph, i);

    g_autofree SalExpr *exprs = g_new(SalExpr, n_routines * n_outputs);
    g_autofree SalRoutineSource *sources = g_new(SalRoutineSource, n_routines);
    for (size_t r = 0; r < n_routines; r++) {
        const SalRule *rule = r < model->n_rules ? &model->rules[r] : NULL;
        SalExpr *outputs = exprs + r * n_outputs, *guard = &outputs[2 * n];
        for (size_t i = 0; i < n; i++)
            outputs[i] = rule != NULL
                             ? sal_graph_binary(graph, SAL_OP_SUB, rule->after[i], inputs[i])
                             : model->variables[i].rate;
        *guard = rule != NULL && rule->kind == SAL_RULE_WHEN ? rule->guard
                                                             : sal_graph_constant(graph, 0);
        sal_graph_drop_delays(graph, outputs, n);
        sal_graph_drop_delays(graph, guard, 1);
        sal_graph_derive_along(graph, outputs, n, inputs, inputs + n, n, outputs + n);
        sources[r] = (SalRoutineSource){outputs, n_outputs};
    }
    return sal_program_new(graph, 2 * n, sources, n_routines);
}

void sal_derivatives_init(SalDerivatives *derivatives, const SalProgram *program, size_t n)
{
    *derivatives = (SalDerivatives){program, n, g_new0(double, program->n_setup_registers)};
}

void sal_derivatives_clear(SalDerivatives *derivatives)
{
    g_free(derivatives->registers);
}

void sal_derivatives_set_parameters(SalDerivatives *derivatives, const double *parameters)
{
    sal_program_set_up(derivatives->program, parameters, derivatives->registers);
}

/* Returns the registers of the outputs. The direction must be in place. */
static const uint32_t *run(SalDerivatives *derivatives, size_t rule, double t, const double *state)
{
    const SalProgram *program = derivatives->program;
    const SalRoutine *routine = &program->routines[MIN(rule, program->n_routines - 1)];
    for (size_t i = 0; i < derivatives->n; i++)
        derivatives->registers[i] = state[i] != 0 ? state[i] : JUST_ABOVE_ZERO;
    derivatives->registers[program->time] = t;
    sal_run_lanes_scalar(routine, derivatives->registers);
    return routine->outputs;
}

double sal_derivatives_evaluate(SalDerivatives *derivatives, size_t rule, double t,
                                const double *state, const double *direction, double *changes,
                                double *slopes)
{
    const size_t n = derivatives->n;
    memcpy(derivatives->registers + n, direction, n * sizeof *direction);
    const uint32_t *outputs = run(derivatives, rule, t, state);
    for (size_t i = 0; i < n; i++) {
        changes[i] = derivatives->registers[outputs[i]];
        slopes[i] = derivatives->registers[outputs[n + i]];
    }
    return derivatives->registers[outputs[2 * n]];
}

void sal_derivatives_get_jacobian(SalDerivatives *derivatives, double t, const double *state,
                                  double *matrix)
{
    const size_t n = derivatives->n;
    for (size_t j = 0; j < n; j++) {
        for (size_t i = 0; i < n; i++)
            derivatives->registers[n + i] = i == j;
        const uint32_t *outputs = run(derivatives, SAL_THE_FLOW, t, state);
        for (size_t i = 0; i < n; i++) {
            const double entry = derivatives->registers[outputs[n + i]];
            matrix[i * n + j] = fabs(entry) < NEGLIGIBLE_ENTRY ? 0 : entry;
        }
    }
}
