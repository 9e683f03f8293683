/* Filippov's convention: a sliding orbit spends the share α of its time just above the surface and
 * the rest just below, where α keeps it on the surface. A harvest that is on above a threshold then
 * takes α times its full rate, and so an expression's two values are mixed in the same shares.
 *
 * Blind spots: surfaces are matched as they are written, so `x > a` is `a <= x` and `heav(x - a)`,
 * but not `2*x > 2*a`. A field with delayed values has no such form. */
#include "analysis/observables/sliding.h"

/* A switch is true where `high` exceeds `low`. */
typedef struct {
    SalExpr high, low;
} Surface;

static bool find_surface(SalGraph *graph, SalExpr expr, Surface *surface)
{
    const SalNode node = sal_graph_node(graph, expr);
    const SalExpr zero = sal_graph_constant(graph, 0);
    if (node.op == SAL_OP_HEAV || node.op == SAL_OP_SIGN)
        *surface = (Surface){node.args[0], zero};
    else if (node.op == SAL_OP_GT || node.op == SAL_OP_GE)
        *surface = (Surface){node.args[0], node.args[1]};
    else if (node.op == SAL_OP_LT || node.op == SAL_OP_LE)
        *surface = (Surface){node.args[1], node.args[0]};
    else
        return false;

    const SalNode high = sal_graph_node(graph, surface->high),
                  low = sal_graph_node(graph, surface->low);
    if (surface->low == zero && high.op == SAL_OP_SUB)
        *surface = (Surface){high.args[0], high.args[1]};
    else if (surface->high == zero && low.op == SAL_OP_SUB)
        *surface = (Surface){low.args[1], low.args[0]};
    return (node.uses & SAL_USES_VAR) != 0;
}

typedef struct {
    Surface surface;
    bool is_above;
} Side;

static SalExpr fix_side(SalGraph *graph, SalExpr expr, void *data)
{
    const Side *side = data;
    Surface own;
    if (!find_surface(graph, expr, &own))
        return expr;
    const bool is_same = own.high == side->surface.high && own.low == side->surface.low;
    if (!is_same && !(own.high == side->surface.low && own.low == side->surface.high))
        return expr;
    const double when_false = sal_graph_node(graph, expr).op == SAL_OP_SIGN ? -1 : 0;
    return sal_graph_constant(graph, is_same == side->is_above ? 1 : when_false);
}

/* Returns the gap's rate on one side, and changes `*expr` to its form there. */
static SalExpr take_side(const SalModel *model, SalGraph *graph, Side side, SalExpr gap,
                         SalExpr *expr)
{
    const size_t n = model->n_variables;
    g_autofree SalExpr *leaves = g_new(SalExpr, n + 1), *rates = g_new(SalExpr, n + 1);
    for (size_t i = 0; i < n; i++) {
        leaves[i] = sal_graph_variable(graph, i);
        rates[i] = model->variables[i].rate;
    }
    leaves[n] = sal_graph_time(graph);
    rates[n] = sal_graph_constant(graph, 1);
    sal_graph_rewrite(graph, rates, n, fix_side, &side);
    sal_graph_rewrite(graph, expr, 1, fix_side, &side);
    SalExpr rate = SAL_NO_EXPR;
    sal_graph_derive_along(graph, &gap, 1, leaves, rates, n + 1, &rate);
    return rate;
}

GArray *sal_find_sliding_forms(const SalModel *model, SalGraph *graph, SalExpr expr)
{
    GArray *forms = g_array_new(FALSE, FALSE, sizeof(SalSlidingForm));
    g_autoptr(GArray) nodes = sal_graph_collect(graph, &expr, 1);
    for (size_t k = 0; k < nodes->len && (sal_model_traits(model) & SAL_HAS_SWITCHES); k++) {
        Surface surface;
        if (!find_surface(graph, g_array_index(nodes, SalExpr, k), &surface))
            continue;
        SalExpr high = expr, low = expr;
        const SalExpr gap = sal_graph_binary(graph, SAL_OP_SUB, surface.high, surface.low);
        const SalExpr above = take_side(model, graph, (Side){surface, true}, gap, &high);
        const SalExpr below = take_side(model, graph, (Side){surface, false}, gap, &low);
        if (above == below ||
            ((sal_graph_uses(graph, above) | sal_graph_uses(graph, below)) & SAL_USES_DELAYED))
            continue;

        const SalExpr size =
            sal_graph_binary(graph, SAL_OP_ADD, sal_graph_unary(graph, SAL_OP_ABS, surface.high),
                             sal_graph_unary(graph, SAL_OP_ABS, surface.low));
        const SalExpr share = sal_graph_binary(graph, SAL_OP_DIV, below,
                                               sal_graph_binary(graph, SAL_OP_SUB, below, above));
        const SalExpr extra = sal_graph_binary(graph, SAL_OP_MUL, share,
                                               sal_graph_binary(graph, SAL_OP_SUB, high, low));
        const SalSlidingForm form = {{gap, size, above, below},
                                     sal_graph_binary(graph, SAL_OP_ADD, low, extra)};
        g_array_append_val(forms, form);
    }
    return forms;
}
