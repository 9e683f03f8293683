/* The ways of reducing an orbit to one number, listed once. The parser takes their words from this
 * table, and analysis/observables/ their definitions. */
#pragma once

#include "model/graph.h"

/* X(NAME, word, definition, what it is taken over, arguments)
 *
 * The definition is in analysis/observables/reduce-DEFINITION.c, which the build finds by reading
 * this table. Over an attractor a sum is divided by the time, so `mean` is an integral. */
#define SAL_REDUCTIONS(X)                                                                          \
    X(MEAN, "mean", integral, ATTRACTOR, EXPRESSION)                                               \
    X(YIELD, "yield", removed, ATTRACTOR, EXPRESSION)                                              \
    X(PEAK, "peak", highest, ATTRACTOR, EXPRESSION)                                                \
    X(TROUGH, "trough", lowest, ATTRACTOR, EXPRESSION)                                             \
    X(RATE, "rate", total, ATTRACTOR, RULE)                                                        \
    X(FINAL, "final", final, RUN, EXPRESSION)                                                      \
    X(INTEGRAL, "integral", integral, RUN, EXPRESSION)                                             \
    X(HIGHEST, "highest", highest, RUN, EXPRESSION)                                                \
    X(LOWEST, "lowest", lowest, RUN, EXPRESSION)                                                   \
    X(COUNT, "count", total, RUN, RULE)                                                            \
    X(FIRST, "first", first, RUN, RULE)                                                            \
    X(TOTAL, "total", total, RUN, RULE_AND_EXPRESSION)

#define SAL_REDUCTION_ENUMERATOR(NAME, word, definition, scope, arguments) SAL_REDUCE_##NAME,
typedef enum {
    SAL_REDUCTIONS(SAL_REDUCTION_ENUMERATOR) SAL_N_REDUCTIONS
} SalReduction;

typedef enum {
    SAL_OVER_RUN,       /* from the start to the end of the span */
    SAL_OVER_ATTRACTOR, /* in the long run */
} SalScope;

typedef enum {
    SAL_TAKES_EXPRESSION = 1 << 0,
    SAL_TAKES_RULE = 1 << 1,
    SAL_TAKES_RULE_AND_EXPRESSION = SAL_TAKES_RULE | SAL_TAKES_EXPRESSION,
} SalReductionArguments;

typedef struct {
    const char *word;
    SalScope scope;
    SalReductionArguments arguments;
} SalReductionForm;

static inline SalReductionForm sal_reduction_form(SalReduction reduction)
{
#define SAL_REDUCTION_FORM(NAME, word, definition, scope, arguments)                               \
    {word, SAL_OVER_##scope, SAL_TAKES_##arguments},
    static const SalReductionForm forms[] = {SAL_REDUCTIONS(SAL_REDUCTION_FORM)};
    return forms[reduction];
}

/* An expression and a reduction. */
typedef struct {
    SalReduction reduction;
    SalExpr expr; /* of the state, t and the parameters; taken as 1 if the reduction takes none */
    size_t rule;  /* from 0, if the reduction takes one */
} SalObservable;
