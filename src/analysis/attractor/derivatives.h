/* The model's formulas and their directional derivatives, at states that the orbit is not at: its
 * limit, a face of the state space, or far out. Delayed values read the present state. */
#pragma once

#include "eval/program.h"
#include "model/model.h"

/* A program for any number of SalDerivatives. */
SalProgram *sal_derivatives_compile(const SalModel *model);

typedef struct {
    const SalProgram *program;
    size_t n;
    double *registers;
} SalDerivatives;

void sal_derivatives_init(SalDerivatives *derivatives, const SalProgram *program, size_t n);
void sal_derivatives_clear(SalDerivatives *derivatives);
void sal_derivatives_set_parameters(SalDerivatives *derivatives, const double *parameters);

/* Stands for the flow, where a rule's index may be given. */
#define SAL_THE_FLOW SIZE_MAX

/* Gives the rate of each variable under the flow, or its change by a rule, and the derivatives of
 * these along `direction`. Returns the rule's guard, or 0 if there is none. */
double sal_derivatives_evaluate(SalDerivatives *derivatives, size_t rule, double t,
                                const double *state, const double *direction, double *changes,
                                double *slopes);

/* The Jacobian of the flow, by rows. */
void sal_derivatives_get_jacobian(SalDerivatives *derivatives, double t, const double *state,
                                  double *matrix);
