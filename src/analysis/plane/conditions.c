#include "analysis/plane/conditions.h"

#include "analysis/plane/point.h"
#include "eval/machine.h"

#define MAX_WATCHED 63 /* comparisons whose changes a scan follows: one bit each */
#define SCAN_STEPS 128
#define GRID 48

/* A condition compiled for many values. Its outputs are the truth, then each comparison's sides. */
typedef struct {
    const SalCondition *condition;
    SalValues *values;
    SalMachine *machine;
    double *results;
} Tester;

static Tester tester_new(const SalModel *model, const SalValues *values, size_t index)
{
    const SalCondition *condition = &model->conditions[index];
    const size_t n = 1 + 2 * condition->n_comparisons;
    g_autofree SalExpr *outputs = g_new(SalExpr, n);
    outputs[0] = condition->truth;
    for (size_t i = 0; i < condition->n_comparisons; i++) {
        outputs[1 + 2 * i] = condition->comparisons[i].left;
        outputs[2 + 2 * i] = condition->comparisons[i].right;
    }
    return (Tester){condition, sal_values_copy(values),
                    sal_machine_new(model->graph, 0, outputs, n), g_new0(double, n)};
}

static void tester_clear(Tester *tester)
{
    sal_values_free(tester->values);
    sal_machine_free(tester->machine);
    g_free(tester->results);
}

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Tester, tester_clear)

static bool test(Tester *tester)
{
    sal_machine_set_parameters(tester->machine, tester->values->slots);
    sal_machine_run(tester->machine, 0, NULL, tester->results);
    return fabs(tester->results[0]) > 0;
}

static SalSides sides_of(const Tester *tester, size_t i)
{
    const SalOp op = tester->condition->comparisons[i].op;
    const double left = tester->results[1 + 2 * i], right = tester->results[2 + 2 * i];
    return (SalSides){op, left, right, sal_op_apply(op, left, right, 0) != 0};
}

SalTruth sal_condition_evaluate(const SalModel *model, const SalValues *values, size_t condition)
{
    g_auto(Tester) tester = tester_new(model, values, condition);
    const size_t n = tester.condition->n_comparisons;
    SalTruth truth = {test(&tester), false, g_new(SalSides, n), n};
    truth.undefined = isnan(tester.results[0]);
    for (size_t i = 0; i < n; i++) {
        truth.comparisons[i] = sides_of(&tester, i);
        truth.undefined |= isnan(truth.comparisons[i].left) || isnan(truth.comparisons[i].right);
    }
    return truth;
}

void sal_truth_clear(SalTruth *truth)
{
    g_free(truth->comparisons);
    *truth = (SalTruth){0};
}

/* The lowest bit is the condition's truth, and the others are its comparisons'. */
static uint64_t test_with(Tester *tester, size_t slot, double value)
{
    tester->values->slots[slot] = value;
    uint64_t bits = test(tester);
    for (size_t i = 0; i < MIN(tester->condition->n_comparisons, MAX_WATCHED); i++)
        bits |= (uint64_t)sides_of(tester, i).holds << (i + 1);
    return bits;
}

/* Narrows `step` to the first change from `bits` among those in `mask`. */
static SalRange find_change(Tester *tester, size_t slot, SalRange step, uint64_t bits,
                            uint64_t mask, int halvings)
{
    for (int i = 0; i < halvings; i++) {
        const double middle = (step.lo + step.hi) / 2;
        *((test_with(tester, slot, middle) ^ bits) & mask ? &step.hi : &step.lo) = middle;
    }
    return step;
}

GArray *sal_condition_scan(const SalModel *model, const SalValues *values, size_t condition,
                           size_t slot, SalRange range, GCancellable *cancellable)
{
    GArray *stretches = g_array_new(false, false, sizeof(SalRange));
    g_auto(Tester) tester = tester_new(model, values, condition);
    double at = range.lo, since = range.lo;
    uint64_t bits = test_with(&tester, slot, at);
    for (int i = 1; i <= SCAN_STEPS && !g_cancellable_is_cancelled(cancellable); i++) {
        const double to =
            i < SCAN_STEPS ? range.lo + sal_range_width(range) * i / SCAN_STEPS : range.hi;
        const uint64_t last = test_with(&tester, slot, to);
        for (int changes = 0; bits != last; changes++) {
            at = changes < 4
                     ? find_change(&tester, slot, (SalRange){at, to}, bits, UINT64_MAX, 26).hi
                     : to;
            const uint64_t now = test_with(&tester, slot, at);
            if (bits & ~now & 1)
                g_array_append_val(stretches, ((SalRange){since, at}));
            if (now & ~bits & 1)
                since = at;
            bits = now;
        }
        at = to;
    }
    if (bits & 1)
        g_array_append_val(stretches, ((SalRange){since, at}));
    return stretches;
}

/* Marching squares. An edge is named by its first vertex and its axis. */
typedef struct {
    Tester *tester;
    const SalVary *axes;
    bool truth[GRID + 1][GRID + 1];
    int next[2 * (GRID + 1) * (GRID + 1)]; /* the edge that the border goes on to, plus one */
    bool is_entered[2 * (GRID + 1) * (GRID + 1)];
} Border;

static double grid_value(const Border *border, size_t axis, int i)
{
    return border->axes[axis].range.lo + sal_range_width(border->axes[axis].range) * i / GRID;
}

static SalPlanePoint cross_edge(Border *border, int edge)
{
    const size_t axis = edge % 2;
    const int at[2] = {edge / 2 / (GRID + 1), edge / 2 % (GRID + 1)};
    const double across = grid_value(border, 1 - axis, at[1 - axis]);
    border->tester->values->slots[border->axes[1 - axis].slot] = across;
    const SalRange step = {grid_value(border, axis, at[axis]),
                           grid_value(border, axis, at[axis] + 1)};
    const SalRange found = find_change(border->tester, border->axes[axis].slot, step,
                                       border->truth[at[0]][at[1]], 1, 10);
    return sal_point_on_axis(axis, (found.lo + found.hi) / 2, across);
}

/* Going anticlockwise round the cell, the border leads from each edge that leaves the true side to
 * the next edge that enters it. */
static void link_cell(Border *border, int i, int j)
{
    const int corner = 2 * (i * (GRID + 1) + j);
    const int edges[] = {corner, corner + 2 * (GRID + 1) + 1, corner + 2, corner + 1};
    const bool truth[] = {border->truth[i][j], border->truth[i + 1][j], border->truth[i + 1][j + 1],
                          border->truth[i][j + 1]};
    for (int k = 0; k < 4; k++) {
        if (!truth[k] || truth[(k + 1) % 4])
            continue;
        int to = k + 1;
        while (!truth[(to + 1) % 4])
            to++;
        border->next[edges[k]] = edges[to % 4] + 1;
        border->is_entered[edges[to % 4]] = true;
    }
}

static void follow_border(Border *border, int edge, SalCurves *curves)
{
    g_autoptr(GArray) points = g_array_new(false, false, sizeof(SalPlanePoint));
    while (edge >= 0) {
        const SalPlanePoint point = cross_edge(border, edge);
        g_array_append_val(points, point);
        const int next = border->next[edge] - 1;
        border->next[edge] = 0;
        edge = next;
    }
    sal_curves_add(curves, (SalPlanePoint *)points->data, points->len);
}

void sal_condition_trace(const SalModel *model, const SalValues *values, size_t condition,
                         const SalVary axes[2], SalCurves *curves, GCancellable *cancellable)
{
    g_auto(Tester) tester = tester_new(model, values, condition);
    g_autofree Border *border = g_new0(Border, 1);
    border->tester = &tester;
    border->axes = axes;
    for (int i = 0; i <= GRID; i++) {
        if (g_cancellable_is_cancelled(cancellable)) {
            curves->incomplete = true;
            return;
        }
        tester.values->slots[axes[0].slot] = grid_value(border, 0, i);
        for (int j = 0; j <= GRID; j++)
            border->truth[i][j] = test_with(&tester, axes[1].slot, grid_value(border, 1, j)) & 1;
    }
    for (int cell = 0; cell < GRID * GRID; cell++)
        link_cell(border, cell / GRID, cell % GRID);
    for (int closed = 0; closed < 2; closed++)
        for (int edge = 0; edge < (int)G_N_ELEMENTS(border->next); edge++)
            if (border->next[edge] != 0 && (closed || !border->is_entered[edge]))
                follow_border(border, edge, curves);
}
