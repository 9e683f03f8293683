/* The linear totals w·x that the field and every reset leave unchanged, such as S + I + R.
 *
 * Each total makes one equation redundant, and adds an eigenvalue 0 or a multiplier 1. Solutions
 * are isolated only within a level, on which one variable of each total, its pivot, follows from
 * the others. With no totals, the functions here change nothing. */
#pragma once

#include "model/model.h"

typedef struct {
    size_t n_variables, n_totals;

    /* A row of n_variables for each total. It has 1 at its own pivot and 0 at the others'. */
    double *weights;
    size_t *pivots;
    double *levels; /* the value of each total */
} SalConserved;

/* The totals at these parameters, with their levels at `start`, in reduced echelon form: each pivot
 * is its total's first variable. A variable that never changes is a total by itself. Never NULL:
 * with no start, it has no totals. */
SalConserved *sal_conserved_find(const SalModel *model, const double *parameters,
                                 const double *start);
SalConserved *sal_conserved_copy(const SalConserved *conserved);
void sal_conserved_free(SalConserved *conserved);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(SalConserved, sal_conserved_free)

/* A copy of `conserved`, which may be NULL, with one more total that is independent of the others.
 * Its pivots are yet to be chosen. */
SalConserved *sal_conserved_extend(const SalConserved *conserved, const double *weights, size_t n);

bool sal_conserved_is_pivot(const SalConserved *conserved, size_t variable);

/* Makes the pivots the variables with the largest shares of the totals at `state`. Then a small or
 * absent population keeps its own equation, its digits and its exact zeros in a matrix. */
void sal_conserved_choose_pivots(SalConserved *conserved, const double *state);

/* Puts `state` on the level, by changing its pivots alone. */
void sal_conserved_project(const SalConserved *conserved, double *state);

/* Replaces the equation of each pivot by w·state - level = 0: its entry of `residual`, and its row
 * of `jacobian`. A row has `n_columns`, of which the variables come first and the rest become 0.
 * Either may be NULL. */
void sal_conserved_impose(const SalConserved *conserved, const double *state, double *residual,
                          double *jacobian, size_t n_columns);

/* A Jacobian or monodromy matrix, by rows, as it acts within a level, in the variables that are not
 * pivots. Returns the order of `restricted`, which may not be `matrix` itself. */
size_t sal_conserved_restrict(const SalConserved *conserved, const double *matrix,
                              double *restricted);

/* A total as it is written in a model, such as "S + I + 2*R". The caller frees it. */
char *sal_conserved_describe(const SalConserved *conserved, const SalModel *model, size_t total);
