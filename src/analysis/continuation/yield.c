/* The greatest yield along a branch, from parabolas through ever closer points. */
#include "analysis/continuation/branch.h"
#include "analysis/continuation/locate.h"

/* Closer points than these would differ by the solver's error alone. */
static const double widths[] = {1.0 / 8, 1.0 / 100};

static double vertex_of(SalContinuationPoint *const *three, size_t variable)
{
    const double left = three[0]->value - three[1]->value,
                 right = three[2]->value - three[1]->value;
    const double middle = three[1]->orbit->observed[three[1]->orbit->n_variables + variable];
    const double fall_left =
        (middle - three[0]->orbit->observed[three[0]->orbit->n_variables + variable]) / left;
    const double fall_right =
        (middle - three[2]->orbit->observed[three[2]->orbit->n_variables + variable]) / right;
    return three[1]->value +
           (fall_left * right - fall_right * left) / (2 * (fall_left - fall_right));
}

static bool is_between(double value, const SalContinuationPoint *a, const SalContinuationPoint *b)
{
    return (value - a->value) * (value - b->value) < 0;
}

static SalContinuationPoint *land(SalContinuation *context, const SalScaledCoordinates *coordinates,
                                  SalContinuationPoint *const *three, double value)
{
    if (value == three[1]->value)
        return sal_continuation_point_copy(context, three[1]);
    for (size_t k = 0; k < 2; k++)
        if (is_between(value, three[k], three[k + 1]))
            return sal_continuation_step_land(
                context, (SalContinuationStep){coordinates, three[k], three[k + 1]}, value);
    return NULL;
}

static SalContinuationPoint *find_maximum(SalContinuation *context,
                                          SalContinuationPoint *const *three, size_t variable)
{
    g_autofree SalScaledCoordinates *coordinates = sal_continuation_point_chart(context, three[1]);
    double value = vertex_of(three, variable);
    for (size_t round = 0; round < G_N_ELEMENTS(widths); round++) {
        const double width = widths[round] * fabs(three[2]->value - three[0]->value);
        g_autoptr(SalContinuationPoint) left = land(context, coordinates, three, value - width);
        g_autoptr(SalContinuationPoint) middle = land(context, coordinates, three, value);
        g_autoptr(SalContinuationPoint) right = land(context, coordinates, three, value + width);
        if (left != NULL && middle != NULL && right != NULL)
            value = vertex_of((SalContinuationPoint *[]){left, middle, right}, variable);
    }
    return land(context, coordinates, three, value);
}

void sal_open_branch_refine_yields(SalContinuation *context, SalOpenBranch *open_branch)
{
    for (size_t i = 0; i < context->workspace->problem->n; i++) {
        const size_t best = sal_open_branch_best_yield(open_branch, i);
        if (best == SAL_NO_POINT || best == 0 || best + 1 == open_branch->points->len)
            continue;
        SalContinuationPoint *const *three =
            (SalContinuationPoint **)open_branch->points->pdata + best - 1;
        if (!sal_continuation_points_are_alike(three[0], three[1]) ||
            !sal_continuation_points_are_alike(three[1], three[2]) ||
            !is_between(three[1]->value, three[0], three[2]))
            continue;
        g_autoptr(SalContinuationPoint) top = find_maximum(context, three, i);
        if (top == NULL || !(top->orbit->observed[top->orbit->n_variables + i] >
                             three[1]->orbit->observed[three[1]->orbit->n_variables + i]))
            continue;
        const size_t place = best + is_between(top->value, three[1], three[2]);
        g_ptr_array_insert(open_branch->points, (gint)place, g_steal_pointer(&top));
    }
}
