/* The expression graph: hash-consed, append-only, with symbolic derivatives.
 *
 * An expression is the index of its node. Arguments always precede the node that uses them, so a
 * loop over indices is a topological walk, and nothing here recurses on an expression's depth.
 * A model's graph is immutable: to build on it, take a copy, in which every index stays valid. */
#pragma once

#include <glib.h>
#include <stdint.h>

#include "model/ops.h"

typedef uint32_t SalExpr;
#define SAL_NO_EXPR UINT32_MAX

/* A node's dependence on unknowns is a bit mask, which bounds the nesting of root(). */
#define SAL_MAX_ROOT_NESTING 4

typedef enum {
    SAL_USES_PARAM = 1 << 0,
    SAL_USES_VAR = 1 << 1,
    SAL_USES_TIME = 1 << 2,
    SAL_USES_DELAYED = 1 << 3,
    SAL_USES_BOUND = 1 << 4, /* shifted left by the unknown's index */
    SAL_USES_MOTION = SAL_USES_VAR | SAL_USES_TIME | SAL_USES_DELAYED,
} SalUses;

typedef struct {
    SalOp op;
    uint32_t index;
    SalExpr args[3]; /* SAL_NO_EXPR beyond the arity */
    uint32_t uses;   /* SalUses */
    double value;
} SalNode;

typedef struct SalGraph SalGraph;

SalGraph *sal_graph_new(void);
SalGraph *sal_graph_copy(const SalGraph *graph);
void sal_graph_free(SalGraph *graph);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(SalGraph, sal_graph_free)

size_t sal_graph_size(const SalGraph *graph);
SalNode sal_graph_node(const SalGraph *graph, SalExpr expr);
uint32_t sal_graph_uses(const SalGraph *graph, SalExpr expr);
bool sal_graph_is_constant(const SalGraph *graph, SalExpr expr, double value);

/* Builders fold constants and drop identities (x + 0, 1*x, 0*x), and never reorder a sum. A power
 * of constants that is close to overflow or underflow stays a power. */
SalExpr sal_graph_constant(SalGraph *graph, double value);
SalExpr sal_graph_parameter(SalGraph *graph, size_t index);
SalExpr sal_graph_variable(SalGraph *graph, size_t index);
SalExpr sal_graph_time(SalGraph *graph);
SalExpr sal_graph_bound(SalGraph *graph, size_t index); /* index < SAL_MAX_ROOT_NESTING */
SalExpr sal_graph_delayed(SalGraph *graph, size_t variable, SalExpr lag);
SalExpr sal_graph_root(SalGraph *graph, SalExpr body, size_t bound, SalExpr lo, SalExpr hi);
SalExpr sal_graph_unary(SalGraph *graph, SalOp op, SalExpr a);
SalExpr sal_graph_binary(SalGraph *graph, SalOp op, SalExpr a, SalExpr b);
SalExpr sal_graph_if(SalGraph *graph, SalExpr condition, SalExpr yes, SalExpr no);

/* The node like `node`, whose arguments the caller may have changed. */
SalExpr sal_graph_add(SalGraph *graph, SalNode node);

/* Whether it is a power whose exponent is not a small number, so that it may overflow. */
bool sal_graph_is_steep_power(const SalGraph *graph, SalExpr expr);

/* An equal expression that has a value wherever mathematics gives it one, for a product, quotient,
 * power or logarithm of expressions that have been through this already. Most are left alone. */
SalExpr sal_graph_make_robust(SalGraph *graph, SalExpr expr);

/* The nodes that `roots` are made of, in increasing order, as SalExpr. Skips SAL_NO_EXPR. */
GArray *sal_graph_collect(const SalGraph *graph, const SalExpr *roots, size_t n);

/* Rebuilds `exprs` in place from the leaves up. `rewrite` sees each node once, with its arguments
 * already rewritten, and returns what stands for it: `expr` itself to leave it alone. */
typedef SalExpr (*SalRewriteFunc)(SalGraph *graph, SalExpr expr, void *data);
void sal_graph_rewrite(SalGraph *graph, SalExpr *exprs, size_t n, SalRewriteFunc rewrite,
                       void *data);

/* `expr` with each from[i] replaced by to[i], all at once. */
SalExpr sal_graph_substitute(SalGraph *graph, SalExpr expr, const SalExpr *from, const SalExpr *to,
                             size_t n);

/* Replaces each delayed value by the present one, as at an equilibrium. */
void sal_graph_drop_delays(SalGraph *graph, SalExpr *exprs, size_t n);

/* The partial derivative by a leaf: a variable, parameter, time, unknown or delayed value. A
 * delayed value counts as independent of its variable. Switches are differentiated piecewise. */
SalExpr sal_graph_derive(SalGraph *graph, SalExpr expr, SalExpr by);

/* The derivatives of `exprs` along the direction in which leaves[i] changes at rates[i]. */
void sal_graph_derive_along(SalGraph *graph, const SalExpr *exprs, size_t n, const SalExpr *leaves,
                            const SalExpr *rates, size_t n_leaves, SalExpr *derivatives);

/* The value of one expression, for occasional use; eval/machine.h is the fast way. `state` may be
 * NULL if no variable occurs. Delayed values read `state`. A root that is not found is NaN. */
double sal_graph_evaluate(const SalGraph *graph, SalExpr expr, const double *parameters,
                          const double *state, double t);
