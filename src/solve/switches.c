/* Piecewise fields, made smooth within a step.
 *
 * Each operation that switches is rewritten to read a mode, which the solver changes only where it
 * has located the surface. Sliding follows Filippov, "Differential Equations with Discontinuous
 * Righthand Sides": the one mixture of the two sides' fields that keeps to the surface.
 *
 * A root that vanishes on a surface, as in sign(d)*sqrt(abs(d)), would have no value just beyond it
 * while the mode is held. It therefore reads the distance from the surface, and never less than the
 * rounding in that. The field then has a tiny jump there, and two levels that meet slide together.
 */
#include <float.h>

#include "solve/system-private.h"

/* Comparing each surface with each is quadratic, so it is left to models of the usual size. */
#define MAX_COMPARED 16
#define MAX_COMPARED_NODES 5000
#define N_SAMPLES 4

/* Two surfaces are one if their ratio is the same at all samples, but for this much rounding. */
#define RATIO_TOLERANCE 1e-13

/* How deep in a radicand a surface is looked for. */
#define MAX_RADICAND_DEPTH 8

typedef struct {
    GArray *surfaces;
    GHashTable *known[2]; /* an argument's place in `surfaces`, plus one: for signs, for levels */
    size_t first_mode;
    size_t *n_inputs;
} Freezer;

static bool moves(const SalGraph *graph, const Freezer *freezer, SalExpr expr)
{
    const uint32_t uses = sal_graph_uses(graph, expr);
    if (!(uses & SAL_USES_VAR) || (uses & SAL_USES_TIME))
        return uses & SAL_USES_TIME;

    /* Depth first, since the first variable met is nearly always the answer. */
    g_autoptr(GArray) stack = g_array_new(FALSE, FALSE, sizeof(SalExpr));
    g_autoptr(GHashTable) seen = g_hash_table_new(NULL, NULL);
    g_array_append_val(stack, expr);
    while (stack->len > 0) {
        const SalNode node = sal_graph_node(graph, g_array_index(stack, SalExpr, stack->len - 1));
        g_array_set_size(stack, stack->len - 1);
        if (node.op == SAL_OP_VAR && node.index < freezer->first_mode)
            return true;
        for (size_t k = 0; k < 3; k++)
            if ((sal_graph_uses(graph, node.args[k]) & SAL_USES_VAR) &&
                g_hash_table_add(seen, GUINT_TO_POINTER(node.args[k] + 1)))
                g_array_append_val(stack, node.args[k]);
    }
    return false;
}

static SalFrozenSwitch *find_surface(SalGraph *graph, Freezer *freezer, SalExpr argument,
                                     bool levelled)
{
    void *key = GUINT_TO_POINTER(argument);
    size_t place = GPOINTER_TO_SIZE(g_hash_table_lookup(freezer->known[levelled], key));
    if (place == 0) {
        SalFrozenSwitch surface = {argument, SAL_NO_EXPR, (*freezer->n_inputs)++, SAL_NONE, false};
        if (levelled) {
            surface.level = (*freezer->n_inputs)++;
            surface.surface = sal_graph_binary(graph, SAL_OP_SUB, argument,
                                               sal_graph_variable(graph, surface.level));
            surface.next_level = sal_graph_binary(graph, SAL_OP_SUB, surface.surface,
                                                  sal_graph_variable(graph, surface.mode));
        }
        g_array_append_val(freezer->surfaces, surface);
        place = freezer->surfaces->len;
        g_hash_table_insert(freezer->known[levelled], key, GSIZE_TO_POINTER(place));
    }
    return &g_array_index(freezer->surfaces, SalFrozenSwitch, place - 1);
}

/* The value at one of a few points that no model is likely to single out. */
static double sample(const SalGraph *graph, SalExpr expr, size_t point)
{
    g_autoptr(GArray) nodes = sal_graph_collect(graph, &expr, 1);
    size_t n = 0;
    for (size_t i = 0; i < nodes->len; i++)
        n = MAX(n, sal_graph_node(graph, g_array_index(nodes, SalExpr, i)).index + 1);
    g_autofree double *numbers = g_new(double, n + N_SAMPLES + 1);
    for (size_t i = 0; i <= n + N_SAMPLES; i++)
        numbers[i] = 0.1 + fmod(0.618034 * i * i, 1);
    return sal_graph_evaluate(graph, expr, numbers, numbers + 1 + point, 0.377 * (1 + point));
}

static bool is_rational(const SalGraph *graph, const Freezer *freezer, SalExpr expr)
{
    g_autoptr(GArray) nodes = sal_graph_collect(graph, &expr, 1);
    for (size_t i = 0; i < nodes->len; i++) {
        const SalNode node = sal_graph_node(graph, g_array_index(nodes, SalExpr, i));
        const bool is_mode = node.op == SAL_OP_VAR && node.index >= freezer->first_mode;
        const bool is_arithmetic =
            node.op == SAL_OP_NEG || (node.op >= SAL_OP_ADD && node.op <= SAL_OP_DIV);
        if (is_mode || (sal_op_arity(node.op) > 0 && !is_arithmetic))
            return false;
    }
    return true;
}

/* A known surface that is a constant multiple of `expr`, as x - h is of x/h - 1, or else `expr`.
 * Sliding needs them to be one. Rational functions that agree at such points agree everywhere. */
static SalExpr find_multiple(const SalGraph *graph, const Freezer *freezer, SalExpr expr)
{
    if (freezer->surfaces->len > MAX_COMPARED || sal_graph_size(graph) > MAX_COMPARED_NODES ||
        g_hash_table_contains(freezer->known[0], GUINT_TO_POINTER(expr)) ||
        !is_rational(graph, freezer, expr))
        return expr;
    for (size_t k = 0; k < freezer->surfaces->len; k++) {
        const SalFrozenSwitch *known = &g_array_index(freezer->surfaces, SalFrozenSwitch, k);
        bool agrees = known->level == SAL_NONE && is_rational(graph, freezer, known->surface);
        double first = 0;
        for (size_t point = 0; point < N_SAMPLES && agrees; point++) {
            const double ratio = sample(graph, expr, point) / sample(graph, known->surface, point);
            first = point == 0 ? ratio : first;
            agrees = fabs(ratio - first) < RATIO_TOLERANCE * fabs(first);
        }
        if (agrees)
            return known->surface;
    }
    return expr;
}

static SalExpr hold_still(SalGraph *graph, SalExpr expr, void *data)
{
    const SalNode node = sal_graph_node(graph, expr);
    return node.op == SAL_OP_VAR || node.op == SAL_OP_TIME
               ? sal_graph_constant(graph, G_SQRT2 / (G_PI + node.index))
               : expr;
}

/* The sign of a - b. However the two are written round, x > R and abs(R - x) share one mode. */
static SalExpr frozen_sign(SalGraph *graph, Freezer *freezer, SalExpr a, SalExpr b, bool jumps)
{
    bool flipped = false;
    SalExpr difference = sal_graph_binary(graph, SAL_OP_SUB, a, b);
    if (sal_graph_node(graph, difference).op == SAL_OP_NEG) {
        difference = sal_graph_node(graph, difference).args[0];
        flipped = true;
    }
    const SalNode node = sal_graph_node(graph, difference);
    if (node.op == SAL_OP_SUB && node.args[0] > node.args[1]) {
        difference = sal_graph_binary(graph, SAL_OP_SUB, node.args[1], node.args[0]);
        flipped = !flipped;
    }
    const SalExpr known = find_multiple(graph, freezer, difference);
    SalFrozenSwitch *surface = find_surface(graph, freezer, known, false);
    surface->jumps |= jumps;
    SalExpr mode = sal_graph_variable(graph, surface->mode);
    if (known != difference) {
        SalExpr ratio = sal_graph_binary(graph, SAL_OP_DIV, difference, known);
        sal_graph_rewrite(graph, &ratio, 1, hold_still, NULL);
        mode =
            sal_graph_binary(graph, SAL_OP_MUL, sal_graph_unary(graph, SAL_OP_SIGN, ratio), mode);
    }
    return flipped ? sal_graph_unary(graph, SAL_OP_NEG, mode) : mode;
}

static SalExpr frozen_rounding(SalGraph *graph, Freezer *freezer, SalExpr argument, bool up)
{
    SalFrozenSwitch *surface = find_surface(graph, freezer, argument, true);
    surface->jumps = true;
    const SalExpr beyond =
        sal_graph_binary(graph, up ? SAL_OP_GT : SAL_OP_LT,
                         sal_graph_variable(graph, surface->mode), sal_graph_constant(graph, 0));
    return sal_graph_binary(graph, up ? SAL_OP_ADD : SAL_OP_SUB,
                            sal_graph_variable(graph, surface->level), beyond);
}

static bool switches(SalOp op)
{
    return (op >= SAL_OP_ABS && op <= SAL_OP_CEIL) || (op >= SAL_OP_MIN && op <= SAL_OP_NE);
}

static SalExpr freeze(SalGraph *graph, SalExpr expr, void *data)
{
    Freezer *freezer = data;
    const SalNode node = sal_graph_node(graph, expr);
    if (!switches(node.op) || !moves(graph, freezer, expr))
        return expr;

    const SalExpr zero = sal_graph_constant(graph, 0);
    const SalExpr a = node.args[0], b = sal_op_arity(node.op) == 2 ? node.args[1] : zero;
    if (node.op == SAL_OP_FLOOR || node.op == SAL_OP_CEIL)
        return frozen_rounding(graph, freezer, a, node.op == SAL_OP_CEIL);
    if (node.op == SAL_OP_MOD) {
        const SalExpr turns =
            frozen_rounding(graph, freezer, sal_graph_binary(graph, SAL_OP_DIV, a, b), false);
        return sal_graph_binary(graph, SAL_OP_SUB, a,
                                sal_graph_binary(graph, SAL_OP_MUL, b, turns));
    }

    const bool is_kink = node.op == SAL_OP_ABS || node.op == SAL_OP_MIN || node.op == SAL_OP_MAX;
    const SalExpr sign = frozen_sign(graph, freezer, a, b, !is_kink);
    const SalExpr is_below = sal_graph_binary(graph, SAL_OP_LT, sign, zero);
    switch (node.op) {
    case SAL_OP_ABS:
        return sal_graph_if(graph, is_below, sal_graph_unary(graph, SAL_OP_NEG, a), a);
    case SAL_OP_MIN:
        return sal_graph_if(graph, is_below, a, b);
    case SAL_OP_MAX:
        return sal_graph_if(graph, is_below, b, a);
    case SAL_OP_SIGN:
        return sign;
    default:
        return sal_graph_binary(graph, node.op == SAL_OP_HEAV ? SAL_OP_GE : node.op, sign, zero);
    }
}

static SalExpr magnitude(SalGraph *graph, SalExpr expr)
{
    return sal_graph_unary(graph, SAL_OP_ABS, expr);
}

/* What a radicand reads for `expr` if that is the function of a surface, or else SAL_NO_EXPR. */
static SalExpr signed_distance(SalGraph *graph, const Freezer *freezer, SalExpr expr)
{
    const SalNode node = sal_graph_node(graph, expr);
    const bool is_difference = node.op == SAL_OP_SUB || node.op == SAL_OP_ADD;
    const bool is_flipped = node.op == SAL_OP_SUB && node.args[0] > node.args[1];
    const SalExpr function =
        is_flipped ? sal_graph_binary(graph, SAL_OP_SUB, node.args[1], node.args[0]) : expr;
    const size_t place =
        GPOINTER_TO_SIZE(g_hash_table_lookup(freezer->known[0], GUINT_TO_POINTER(function)));
    if (place == 0)
        return SAL_NO_EXPR;

    SalExpr distance = magnitude(graph, expr);
    if (is_difference) {
        const SalExpr rounding =
            sal_graph_binary(graph, SAL_OP_MUL, sal_graph_constant(graph, DBL_EPSILON),
                             magnitude(graph, node.args[0]));
        distance = sal_graph_if(graph, sal_graph_binary(graph, SAL_OP_LT, distance, rounding),
                                rounding, distance);
    }
    const SalExpr mode = sal_graph_variable(
        graph, g_array_index(freezer->surfaces, SalFrozenSwitch, place - 1).mode);
    return sal_graph_binary(graph, SAL_OP_MUL,
                            is_flipped ? sal_graph_unary(graph, SAL_OP_NEG, mode) : mode, distance);
}

/* The radicand, with each surface on which it vanishes read as a signed distance. */
static SalExpr keep_on_side(SalGraph *graph, const Freezer *freezer, SalExpr expr, size_t depth)
{
    const SalExpr distance = signed_distance(graph, freezer, expr);
    if (distance != SAL_NO_EXPR)
        return distance;
    SalNode node = sal_graph_node(graph, expr);
    const bool is_factor[] = {node.op == SAL_OP_NEG || node.op == SAL_OP_MUL ||
                                  node.op == SAL_OP_DIV,
                              node.op == SAL_OP_MUL || node.op == SAL_OP_IF, node.op == SAL_OP_IF};
    for (size_t k = 0; k < 3 && depth < MAX_RADICAND_DEPTH; k++)
        if (is_factor[k])
            node.args[k] = keep_on_side(graph, freezer, node.args[k], depth + 1);
    return sal_graph_add(graph, node);
}

static SalExpr protect_root(SalGraph *graph, SalExpr expr, void *data)
{
    SalNode node = sal_graph_node(graph, expr);
    if (!sal_is_root(graph, &node))
        return expr;
    node.args[0] = keep_on_side(graph, data, node.args[0], 0);
    return sal_graph_add(graph, node);
}

GArray *sal_freeze_switches(SalGraph *graph, SalExpr *exprs, size_t n, size_t *n_inputs)
{
    g_autoptr(GHashTable) signs = g_hash_table_new(NULL, NULL);
    g_autoptr(GHashTable) levels = g_hash_table_new(NULL, NULL);
    Freezer freezer = {
        g_array_new(FALSE, FALSE, sizeof(SalFrozenSwitch)), {signs, levels}, *n_inputs, n_inputs};
    sal_graph_rewrite(graph, exprs, n, freeze, &freezer);
    if (freezer.surfaces->len > 0)
        sal_graph_rewrite(graph, exprs, n, protect_root, &freezer);
    return freezer.surfaces;
}

static SalExpr slides_along(SalGraph *graph, const SalSystem *system, size_t k)
{
    return sal_graph_binary(graph, SAL_OP_EQ, sal_graph_variable(graph, system->sliding),
                            sal_graph_constant(graph, k));
}

/* Gives `rates` the mode `side` on the surface slid along, and returns their push on it. */
static SalExpr take_side(SalGraph *graph, const SalSystem *system, const SalFrozenSwitch *surfaces,
                         double side, SalExpr *rates)
{
    const size_t n = system->n_variables, n_switches = system->n_switches;
    g_autofree SalExpr *modes = g_new0(SalExpr, n_switches);
    g_autofree SalExpr *chosen = g_new0(SalExpr, n_switches);
    SalExpr surface = sal_graph_constant(graph, 0);
    for (size_t k = 0; k < n_switches; k++) {
        modes[k] = chosen[k] = sal_graph_variable(graph, surfaces[k].mode);
        if (system->switches[k].can_slide) {
            const SalExpr here = slides_along(graph, system, k);
            chosen[k] = sal_graph_if(graph, here, sal_graph_constant(graph, side), modes[k]);
            surface = sal_graph_if(graph, here, surfaces[k].surface, surface);
        }
    }
    for (size_t i = 0; i < n + system->n_integrals; i++)
        rates[i] = sal_graph_substitute(graph, rates[i], modes, chosen, n_switches);

    g_autofree SalExpr *leaves = g_new0(SalExpr, n + 1);
    g_autofree SalExpr *speeds = g_new0(SalExpr, n + 1);
    for (size_t i = 0; i <= n; i++) {
        leaves[i] = i < n ? sal_graph_variable(graph, i) : sal_graph_time(graph);
        speeds[i] = i < n ? rates[i] : sal_graph_constant(graph, 1);
    }
    SalExpr push;
    sal_graph_derive_along(graph, &surface, 1, leaves, speeds, n + 1, &push);
    return push;
}

void sal_build_sliding(SalGraph *graph, const SalSystem *system, const SalFrozenSwitch *surfaces,
                       const SalExpr *rates, SalExpr *sliding_rates, SalExpr pushes[2])
{
    const size_t n = system->n_variables + system->n_integrals;
    g_autofree SalExpr *below = g_memdup2(rates, n * sizeof *rates);
    g_autofree SalExpr *above = g_memdup2(rates, n * sizeof *rates);
    pushes[0] = take_side(graph, system, surfaces, -1, below);
    pushes[1] = take_side(graph, system, surfaces, 1, above);

    /* In this form the two products cancel exactly for a variable that the surface fixes. */
    const SalExpr gap = sal_graph_binary(graph, SAL_OP_SUB, pushes[0], pushes[1]);
    for (size_t i = 0; i < n; i++) {
        const SalExpr mixed = sal_graph_binary(
            graph, SAL_OP_SUB, sal_graph_binary(graph, SAL_OP_MUL, pushes[0], above[i]),
            sal_graph_binary(graph, SAL_OP_MUL, pushes[1], below[i]));
        sliding_rates[i] =
            above[i] == below[i] ? rates[i] : sal_graph_binary(graph, SAL_OP_DIV, mixed, gap);
    }
}
