/* A population that dies out is followed by its logarithm, which never gets there. But the
 * parameter converges, and the rest of the way is extrapolated. The limit is believed only if the
 * solution without that population confirms it, by having its branch point just there. A branch
 * that comes very near extinction and turns back, as under a weak Allee effect, fails that test and
 * goes on.
 *
 * Blind spot: a branch that grows 10⁴-fold while the parameter stands still to nine digits is
 * called unbounded, though it might turn later. */
#include "analysis/continuation/limits.h"

#include "analysis/continuation/bifurcations.h"

/* Extinction is looked for once the parameter seems to have so little of its unit to go, and then
 * within so many times that distance. The estimate is linear, and is a third of the truth or more
 * at a pitchfork. */
#define NEAR_EXTINCTION 1e-4
#define OVERSHOOT 5

/* Populations die out together if they fall at least this share as fast as the fastest, in
 * logarithms. One that feeds on the product of two others falls twice as fast as they do. */
#define TOGETHER 0.3

/* A linear extrapolation to 0 leaves less than this share of a population. */
#define LEFT_OVER 0.05

/* A solution is unbounded if it is so many times its usual size, and an e-fold of it moves the
 * parameter by less than STANDSTILL times the precision. */
#define FAR 1e4
#define STANDSTILL 10

/* The points within this share of the parameter's unit from a pole would flatten any picture. */
#define POLE_TAIL 1e-3

/* The solution at `value` that is near the last one without the `dying` populations, or NULL. */
static SalContinuationPoint *correct_without(SalContinuation *context,
                                             const SalContinuationPoint *last, const bool *dying,
                                             double value)
{
    g_autoptr(SalContinuationPoint) point = sal_continuation_point_copy(context, last);
    const size_t size = point->curve.size;
    memset(point->curve.tangent, 0, (size - 1) * sizeof(double));
    point->curve.x[size - 1] = value;
    for (size_t i = 0; i < context->n; i++)
        if (dying[i])
            sal_point_remove_variable(context, point, i);
    return sal_continuation_correct(context, point, SAL_CORRECT_AT_PARAMETER)
               ? g_steal_pointer(&point)
               : NULL;
}

static bool is_below(const SalContinuation *context, const SalContinuationPoint *point,
                     const SalContinuationPoint *last, const bool *dying, double share)
{
    for (size_t i = 0; i < context->n && point != NULL; i++)
        if (dying[i] && sal_point_peak(point, i) > share * sal_point_peak(last, i))
            return false;
    return point != NULL;
}

/* Where the boundary solution `near` has a branch point, on the way to `value`. The range may also
 * end just where it has. */
static SalContinuationPoint *find_branch_point(SalContinuation *context,
                                               const SalContinuationPoint *last,
                                               const SalContinuationPoint *near, const bool *dying,
                                               double value)
{
    g_autoptr(SalContinuationPoint) far = correct_without(context, last, dying, value);
    g_autoptr(GPtrArray) found =
        g_ptr_array_new_with_free_func((GDestroyNotify)sal_continuation_point_free);
    if (!is_below(context, far, last, dying, 0) ||
        !sal_step_find_bifurcations(context, near, far, found))
        return NULL;
    for (guint k = 0; k < found->len; k++) {
        const SalContinuationPoint *point = found->pdata[k];
        if (sal_is_branch_point(point->bifurcation) && sal_point_neighbours(last, point))
            return g_ptr_array_steal_index(found, k);
    }
    for (size_t k = 0; k < far->spectrum->len; k++)
        if (fabs(sal_point_growth(far, k)) <= far->margin &&
            fabs(sal_point_growth(near, k)) > near->margin &&
            sal_continuation_is_stop(context, value))
            return g_steal_pointer(&far);
    return NULL;
}

/* `distance` is what the parameter seems to have to go. */
static SalContinuationPoint *find_extinction(SalContinuation *context,
                                             const SalContinuationPoint *last, const bool *dying,
                                             double distance)
{
    const SalRange range = context->spec->range;
    const double value = sal_point_value(last);
    const double far = CLAMP(value + OVERSHOOT * distance, range.lo, range.hi);
    g_autoptr(SalContinuationPoint) near = correct_without(context, last, dying, value);
    if (is_below(context, near, last, dying, 0))
        return find_branch_point(context, last, near, dying, far);

    /* There is no solution without them but at the limit, as when a rate of stocking reaches 0. */
    const bool is_range_end = fabs((far - value) / distance - 1) < LEFT_OVER;
    g_autoptr(SalContinuationPoint) limit =
        correct_without(context, last, dying, is_range_end ? far : value + distance);
    return is_below(context, limit, last, dying, LEFT_OVER) &&
                   sal_range_holds(range, sal_point_value(limit))
               ? g_steal_pointer(&limit)
               : NULL;
}

static bool reach_extinction(SalContinuation *context, SalOpenBranch *branch, SalBranchEnd *end)
{
    const SalContinuationPoint *last = sal_open_branch_recent(branch, 0);
    const SalContinuationPoint *before = sal_open_branch_recent(branch, 1);
    g_autofree double *falls = g_new0(double, context->n);
    g_autofree bool *dying = g_new0(bool, context->n);
    double fastest = 0, slowest = INFINITY;
    for (size_t i = 0; i < context->n; i++) {
        if (sal_continuation_is_nonnegative(context, i) && sal_point_mean(last, i) > 0)
            falls[i] = log(sal_point_mean(before, i) / sal_point_mean(last, i));
        fastest = fmax(fastest, falls[i]);
    }
    for (size_t i = 0; i < context->n; i++) {
        dying[i] = falls[i] > TOGETHER * fastest;
        slowest = dying[i] ? fmin(slowest, falls[i]) : slowest;
    }
    const double distance = (sal_point_value(last) - sal_point_value(before)) / expm1(slowest);
    if (!(fabs(distance) > 0 &&
          fabs(distance) <
              NEAR_EXTINCTION * sal_continuation_parameter_unit(context, sal_point_value(last))))
        return false;

    SalContinuationPoint *limit = find_extinction(context, last, dying, distance);
    if (limit == NULL)
        return false;
    for (size_t j = 0; j + 1 < limit->curve.size; j++)
        if (dying[sal_point_variable(context, limit, j)])
            limit->curve.tangent[j] = -sal_point_peak(last, sal_point_variable(context, limit, j));
    for (size_t i = 0; i < context->n; i++)
        if (dying[i])
            sal_point_remove_variable(context, limit, i);
    limit->form = SAL_NO_FORM;
    sal_open_branch_append(context, branch, limit);
    const double value = sal_point_value(limit);
    *end = value == context->spec->range.lo || value == context->spec->range.hi ? SAL_END_RANGE
                                                                                : SAL_END_NEGATIVE;
    return true;
}

static bool is_unbounded(const SalContinuation *context, const SalOpenBranch *branch)
{
    const SalContinuationPoint *last = sal_open_branch_recent(branch, 0);
    const SalContinuationPoint *before = sal_open_branch_recent(branch, 1);
    const double move = fabs(sal_point_value(last) - sal_point_value(before)) /
                        sal_continuation_parameter_unit(context, sal_point_value(last));
    for (size_t i = 0; i < context->n; i++) {
        const double peak = sal_point_peak(last, i), growth = log(peak / sal_point_peak(before, i));
        const double usual =
            fmax(context->typical_sizes[i], sal_point_peak(sal_open_branch_get(branch, 0), i));
        if (peak > sqrt(G_MAXDOUBLE) ||
            (peak > FAR * usual && move < STANDSTILL * context->driver.precision * growth))
            return true;
    }
    return false;
}

static void trim_tail(const SalContinuation *context, SalOpenBranch *branch)
{
    const double pole = sal_point_value(sal_open_branch_recent(branch, 0));
    const double tail = POLE_TAIL * sal_continuation_parameter_unit(context, pole);
    while (branch->points->len > 2) {
        const SalContinuationPoint *last = sal_open_branch_recent(branch, 0);
        const SalContinuationPoint *before = sal_open_branch_recent(branch, 1);
        if (fabs(sal_point_value(before) - pole) > tail ||
            before->bifurcation != SAL_NO_BIFURCATION ||
            sal_continuation_is_stop(context, sal_point_value(last)))
            break;
        g_ptr_array_remove_index(branch->points, branch->points->len - 1);
    }
}

bool sal_open_branch_reach_limit(SalContinuation *context, SalOpenBranch *branch, SalBranchEnd *end)
{
    g_assert(branch->points->len >= 2);
    if (is_unbounded(context, branch)) {
        trim_tail(context, branch);
        *end = SAL_END_UNBOUNDED;
        return true;
    }
    const SalContinuationPoint *last = sal_open_branch_recent(branch, 0);
    for (size_t j = 0; j + 1 < last->curve.size; j++) {
        const double x = last->curve.x[j];
        if (x > 0 && x < SAL_UNDERFLOW && last->curve.tangent[j] < 0 &&
            context->driver.coordinates[sal_point_variable(context, last, j)].is_log) {
            *end = SAL_END_UNDERFLOW;
            return true;
        }
    }
    return reach_extinction(context, branch, end);
}
