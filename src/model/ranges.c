/* Ranges for sliders and axes that the file does not give.
 *
 * An axis is made to hold the start, the thresholds of the rules, and the nearest places along it
 * where some rate changes sign, which is where isoclines and equilibria lie. It starts at 0 if the
 * flow never crosses 0 downwards. Nothing is integrated, so this is only the first guess, for a
 * start's slider and an axis not yet framed. Searches use analysis/equilibria/region.h. */
#include "model/ranges.h"

#include "model/builder.h"

/* An axis is probed from 1/REACH to REACH times the start, or times 1 for a start at 0. */
#define REACH 1024
#define PROBES_PER_DOUBLING 2
#define MARGIN 1.5

/* Probing costs about the square of a model's size, so larger ones get ranges from their starts. */
#define MAX_PROBED_VARIABLES 8
#define MAX_PROBED_NODES 1000

double sal_round_up(double x)
{
    static const int steps[] = {10, 15, 20, 30, 40, 50, 60, 80, 100};
    x = CLAMP(x, 1e-300, 1e300);
    const int exponent = (int)floor(log10(x)) - 1;
    double round = x;
    for (size_t i = 0; i < G_N_ELEMENTS(steps); i++) {
        /* Through text, so that the result is the double that prints shortest. */
        char text[16];
        g_snprintf(text, sizeof text, "%de%d", steps[i], exponent);
        round = g_ascii_strtod(text, NULL);
        if (round >= x * (1 - 1e-9))
            break;
    }
    return round;
}

double sal_round_within(double x, double tolerance)
{
    char text[G_ASCII_DTOSTR_BUF_SIZE];
    const double round = g_ascii_strtod(g_ascii_formatd(text, sizeof text, "%.9g", x), NULL);
    return (fabs(round - x) <= tolerance * fabs(x) ? round : x) + 0.0;
}

/* `largest` is over the model's own value and its scenarios'. Shares are kept within [0, 1]. */
static SalRange guess_slider(double least, double largest)
{
    if (least == 0 && largest == 0)
        return (SalRange){0, 1};
    const double hi = largest >= 0.2 && largest < 0.75 ? 1 : sal_round_up(2 * largest);
    return (SalRange){least < 0 ? -sal_round_up(-2 * least) : 0, largest > 0 ? hi : 0};
}

static void guess_sliders(const SalModel *model, SalParameter *parameters)
{
    g_autofree SalRange *seen = g_new0(SalRange, model->n_parameters + 1);
    for (size_t i = 0; i < model->n_parameters; i++)
        seen[i] = (SalRange){parameters[i].value, parameters[i].value};
    for (size_t i = 0; i < model->n_scenarios; i++) {
        for (size_t k = 0; k < model->scenarios[i].n_assignments; k++) {
            const SalAssignment set = model->scenarios[i].assignments[k];
            if (set.slot < model->n_parameters)
                seen[set.slot] = (SalRange){fmin(seen[set.slot].lo, set.value),
                                            fmax(seen[set.slot].hi, set.value)};
        }
    }
    for (size_t i = 0; i < model->n_parameters; i++)
        if (!parameters[i].has_range)
            parameters[i].range = guess_slider(seen[i].lo, seen[i].hi);

    /* A slider must not lead to a period of 0. */
    const GArray *needs = sal_model_whole(model)->needs;
    for (size_t i = 0; i < needs->len; i++) {
        const SalNeed *need = &g_array_index(needs, SalNeed, i);
        const SalNode node = sal_graph_node(model->graph, need->expr);
        if (need->kind == SAL_NEED_PERIOD && node.op == SAL_OP_PARAM &&
            !parameters[node.index].has_range && seen[node.index].lo > 1e-290)
            parameters[node.index].range.lo = sal_round_up(seen[node.index].lo / 10);
    }
}

/* The rates and then the guards, with the parameters' values put in. */
typedef struct {
    SalGraph *graph;
    const double *parameters;
    GArray *exprs;
    size_t n;
    const double *start;
    double *state;
} Probe;

static SalExpr put_in_value(SalGraph *graph, SalExpr expr, void *data)
{
    const Probe *probe = data;
    const SalNode node = sal_graph_node(graph, expr);
    if (node.op == SAL_OP_PARAM)
        return sal_graph_constant(graph, probe->parameters[node.index]);

    /* A root can take seconds, which a guess is not worth. */
    return node.op == SAL_OP_ROOT ? sal_graph_constant(graph, NAN) : expr;
}

/* Expression `k` with variable `i` at x, and the others at `scale` times their starts. */
static double probe_at(const Probe *probe, size_t k, size_t i, double x, double scale)
{
    for (size_t j = 0; j < probe->n; j++)
        probe->state[j] = j == i ? x : scale * probe->start[j];
    return sal_graph_evaluate(probe->graph, g_array_index(probe->exprs, SalExpr, k), NULL,
                              probe->state, 0);
}

/* The farthest change of sign along the axis on this `side` of 0, or 0. With many, as in sin(x),
 * the third is taken. */
static double find_change(const Probe *probe, size_t k, size_t i, double side, double scale)
{
    const double unit = probe->start[i] != 0 ? fabs(probe->start[i]) : 1;
    const int n_probes = 2 * PROBES_PER_DOUBLING * (int)log2(REACH);
    double found = 0, last = NAN;
    for (int j = 0, n_found = 0; j <= n_probes && n_found < 3; j++) {
        const double x = unit / REACH * exp2((double)j / PROBES_PER_DOUBLING);
        const double value = probe_at(probe, k, i, side * x, scale);
        if (last * value < 0 || (value == 0 && fabs(last) > 0)) {
            found = x;
            n_found++;
        }
        last = value;
    }
    return found;
}

static double find_extent(const Probe *probe, size_t i, double side)
{
    double extent = 0;
    for (size_t k = 0; k < probe->exprs->len; k++)
        extent = fmax(extent, find_change(probe, k, i, side, 1));

    /* Alone, a population grows to its capacity. */
    return fmax(extent, find_change(probe, i, i, side, 0));
}

static bool stays_positive(const Probe *probe, size_t i, const bool *positive)
{
    static const double scales[] = {0.1, 1, 10};
    for (size_t s = 0; s < G_N_ELEMENTS(scales); s++) {
        if (probe_at(probe, i, i, 0, scales[s]) < 0)
            return false;
        for (size_t j = 0; j < probe->n; j++) {
            const double kept = probe->state[j], size = kept != 0 ? fabs(kept) : scales[s];
            for (int sign = positive[j] ? 1 : -1; sign <= 1 && j != i; sign += 2) {
                probe->state[j] = sign * size;
                if (sal_graph_evaluate(probe->graph, g_array_index(probe->exprs, SalExpr, i), NULL,
                                       probe->state, 0) < 0)
                    return false;
            }
            probe->state[j] = kept;
        }
    }
    return true;
}

static void probe_axes(const SalModel *model, const SalValues *values, const double *start,
                       bool *positive, double *extents)
{
    const size_t n = model->n_variables;
    g_autoptr(SalGraph) graph = sal_graph_copy(model->graph);
    g_autoptr(GArray) exprs = g_array_new(FALSE, FALSE, sizeof(SalExpr));
    g_autofree double *state = g_new(double, n);
    for (size_t i = 0; i < n; i++)
        g_array_append_val(exprs, model->variables[i].rate);
    for (size_t i = 0; i < model->n_rules && i < MAX_PROBED_VARIABLES; i++)
        if (model->rules[i].kind == SAL_RULE_WHEN)
            g_array_append_val(exprs, model->rules[i].guard);
    Probe probe = {graph, values->slots, exprs, n, start, state};
    sal_graph_rewrite(graph, (SalExpr *)exprs->data, exprs->len, put_in_value, &probe);

    /* One variable that can turn negative may take another with it. */
    for (size_t round = 0; round < n; round++)
        for (size_t i = 0; i < n; i++)
            positive[i] = positive[i] && stays_positive(&probe, i, positive);
    for (size_t i = 0; i < n; i++)
        if (!model->variables[i].has_range)
            extents[i] =
                fmax(find_extent(&probe, i, 1), positive[i] ? 0 : find_extent(&probe, i, -1));
}

void sal_guess_ranges(const SalModel *model, const SalValues *values, SalParameter *parameters,
                      SalVariable *variables)
{
    const size_t n = model->n_variables;
    guess_sliders(model, parameters);
    bool is_needed = false;
    for (size_t i = 0; i < n; i++)
        is_needed |= !variables[i].has_range;
    if (!is_needed)
        return;

    g_autofree double *start = g_new(double, n), *extents = g_new0(double, n);
    g_autofree bool *positive = g_new(bool, n);
    sal_values_get_start(values, model, start);
    const bool is_small =
        n <= MAX_PROBED_VARIABLES && sal_graph_size(model->graph) <= MAX_PROBED_NODES;
    for (size_t i = 0; i < n; i++) {
        start[i] = isfinite(start[i]) ? start[i] : 0;
        positive[i] = is_small && start[i] >= 0;
    }
    if (is_small)
        probe_axes(model, values, start, positive, extents);

    /* A variable with no scale of its own borrows that of the others. */
    double common = 0;
    for (size_t i = 0; i < n; i++) {
        extents[i] = fmax(MARGIN * extents[i], 2 * fabs(start[i]));
        common = fmax(common, extents[i]);
    }
    for (size_t i = 0; i < n; i++) {
        const double hi = sal_round_up(extents[i] > 0 ? extents[i] : common > 0 ? common : 2);
        if (!variables[i].has_range)
            variables[i].range = (SalRange){positive[i] ? 0 : -hi, hi};
    }
}
