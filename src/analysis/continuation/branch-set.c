#include "analysis/continuation/branch-set.h"

#include <glib/gi18n.h>

/* Points crowd towards the end of a branch. Of those closer than this, one is enough. */
#define CROWDED 2e-4

/* A bifurcation's value that cannot be told from 0 would show nothing but its error. */
static double clean_value(const SalContinuation *context, const SalContinuationPoint *point)
{
    const SalRange range = context->range;
    const double error =
        (point->shooting->kind == SAL_SHOOTING_EQUILIBRIUM ? 1e-14 : 1e-7) * (range.hi - range.lo);
    const bool may_be_zero =
        point->bifurcation != SAL_NO_BIFURCATION && range.lo < 0 && range.hi > 0;
    return may_be_zero && fabs(point->value) < error ? 0 : point->value;
}

static SalBranchPoint point_of(const SalContinuation *context, const SalContinuationPoint *source)
{
    const SalOrbit *orbit = source->orbit;
    const size_t n = orbit->n_variables;
    SalBranchPoint point = {
        .value = clean_value(context, source),
        .state = g_memdup2(orbit->point, n * sizeof(double)),
        .means = g_memdup2(orbit->observed, n * sizeof(double)),
        .yields = g_memdup2(orbit->observed + n, n * sizeof(double)),
        .extent = g_memdup2(orbit->extent, n * sizeof(SalRange)),
        .period = orbit->period,
        .leading = source->spectrum->len > 0 ? g_array_index(source->spectrum, SalComplex, 0)
                                             : (SalComplex){NAN, NAN},
    };
    const double growth = sal_continuation_point_growth(source, 0);
    if (source->is_neutral || fabs(growth) <= sal_continuation_point_margin(context, source))
        point.stability = SAL_ORBIT_NEUTRAL;
    else
        point.stability = growth < 0 ? SAL_ORBIT_STABLE : SAL_ORBIT_UNSTABLE;
    return point;
}

typedef struct {
    SalBifurcation bifurcation;
    const SalContinuationPoint *point;
} Mark;

static bool is_branch_point(SalBifurcationKind kind)
{
    return kind == SAL_BIFURCATION_TRANSCRITICAL || kind == SAL_BIFURCATION_PITCHFORK;
}

/* A branch point is on two branches. It is best known on one that goes through it. */
static void add_mark(const SalContinuation *context, GArray *marks, Mark mark, bool is_end)
{
    for (guint k = 0; k < marks->len; k++) {
        Mark *known = &g_array_index(marks, Mark, k);
        const SalBifurcationKind was = known->bifurcation.kind, is = mark.bifurcation.kind;
        if ((was != is && !(is_branch_point(was) && is_branch_point(is))) ||
            !sal_continuation_points_coincide(
                context, known->point, mark.point,
                fmax(2e-4, 1e3 * context->workspace->problem->tolerance)))
            continue;
        const SalOpenBranch *open_branch = context->open_branches->pdata[known->bifurcation.branch];
        if (!is_end && (known->point == sal_open_branch_get(open_branch, 0) ||
                        known->point == sal_open_branch_recent(open_branch, 0)))
            *known = mark;
        known->bifurcation.kind = was == is ? is : SAL_BIFURCATION_PITCHFORK;
        return;
    }
    g_array_append_val(marks, mark);
}

static bool is_needed(const SalContinuation *context, const SalOpenBranch *open_branch, size_t k,
                      const SalContinuationPoint *kept)
{
    const SalContinuationPoint *point = sal_open_branch_get(open_branch, k);
    if (kept == NULL || k + 1 == open_branch->points->len ||
        point->bifurcation != SAL_NO_BIFURCATION || kept->is_neutral)
        return true;
    for (guint j = 0; j < context->stops->len; j++)
        if (g_array_index(context->stops, double, j) == point->value && kept->value != point->value)
            return true;
    return !sal_continuation_points_coincide(context, kept, point, CROWDED);
}

/* Nothing is known to cross at the very end of the range, where a rate is often 0 and all is
 * neutral. */
static bool is_at_end(SalRange range, double value)
{
    return fmin(value - range.lo, range.hi - value) < 1e-7 * (range.hi - range.lo);
}

static void fill_branch(SalBranch *branch, size_t index, const SalContinuation *context,
                        GArray *marks)
{
    const SalOpenBranch *open_branch = context->open_branches->pdata[index];
    const size_t n = context->workspace->problem->n;
    *branch = (SalBranch){.kind = open_branch->kind,
                          .points = g_new(SalBranchPoint, open_branch->points->len),
                          .ends = {open_branch->ends[0], open_branch->ends[1]},
                          .best_yields = g_new(size_t, n)};
    g_autofree size_t *best = g_new(size_t, n);
    for (size_t i = 0; i < n; i++)
        best[i] = branch->best_yields[i] = sal_open_branch_best_yield(open_branch, i);

    const SalContinuationPoint *kept = NULL;
    for (size_t k = 0; k < open_branch->points->len; k++) {
        bool is_best = false;
        for (size_t i = 0; i < n; i++) {
            is_best = is_best || best[i] == k;
            branch->best_yields[i] = best[i] == k ? branch->n_points : branch->best_yields[i];
        }
        if (!is_best && !is_needed(context, open_branch, k, kept))
            continue;
        kept = sal_open_branch_get(open_branch, k);
        const SalBranchPoint point = point_of(context, kept);
        if (kept->bifurcation != SAL_NO_BIFURCATION && !is_at_end(context->range, kept->value))
            add_mark(context, marks,
                     (Mark){{kept->bifurcation, point.value, index, branch->n_points}, kept},
                     k == 0 || k + 1 == open_branch->points->len);
        branch->points[branch->n_points++] = point;
    }
}

static int compare_marks(const void *first, const void *second)
{
    const double a = ((const Mark *)first)->bifurcation.value,
                 b = ((const Mark *)second)->bifurcation.value;
    return (a > b) - (a < b);
}

static SalBifurcation *list_marks(GArray *marks, size_t *count)
{
    g_array_sort(marks, compare_marks);
    SalBifurcation *list = g_new(SalBifurcation, marks->len);
    for (*count = 0; *count < marks->len; ++*count)
        list[*count] = g_array_index(marks, Mark, *count).bifurcation;
    return list;
}

void sal_branch_set_fill(SalBranchSet *branch_set, const SalContinuation *context)
{
    g_autoptr(GArray) marks = g_array_new(FALSE, FALSE, sizeof(Mark));
    g_autoptr(GArray) cycle_marks = g_array_new(FALSE, FALSE, sizeof(Mark));
    branch_set->n_branches = context->open_branches->len;
    branch_set->branches = g_new(SalBranch, branch_set->n_branches);
    for (size_t k = 0; k < branch_set->n_branches; k++) {
        const SalOpenBranch *open_branch = context->open_branches->pdata[k];
        fill_branch(&branch_set->branches[k], k, context,
                    open_branch->kind == SAL_BRANCH_CYCLE ? cycle_marks : marks);
    }
    branch_set->bifurcations = list_marks(marks, &branch_set->n_bifurcations);
    branch_set->cycle_bifurcations = list_marks(cycle_marks, &branch_set->n_cycle_bifurcations);
}

void sal_branch_set_free(SalBranchSet *branch_set)
{
    if (branch_set == NULL)
        return;
    for (size_t k = 0; k < branch_set->n_branches; k++) {
        const SalBranch *branch = &branch_set->branches[k];
        for (size_t j = 0; j < branch->n_points; j++) {
            g_free(branch->points[j].state);
            g_free(branch->points[j].means);
            g_free(branch->points[j].yields);
            g_free(branch->points[j].extent);
        }
        g_free(branch->points);
        g_free(branch->best_yields);
    }
    g_free(branch_set->branches);
    g_free(branch_set->bifurcations);
    g_free(branch_set->cycle_bifurcations);
    g_free(branch_set);
}

char *sal_branch_set_describe_status(const SalBranchSet *branch_set, const SalModel *model)
{
    const SalOrbitSet set = {.status = branch_set->status, .failure = branch_set->failure};
    return sal_orbit_set_describe_status(&set, model);
}

const char *sal_bifurcation_kind_name(SalBifurcationKind kind)
{
#define NAME_OF(NAME, name) name,
    static const char *const names[] = {SAL_BIFURCATIONS(NAME_OF)};
    return names[kind];
}

const char *sal_bifurcation_kind_label(SalBifurcationKind kind)
{
    static const char *const labels[SAL_N_BIFURCATION_KINDS] = {
        [SAL_BIFURCATION_FOLD] = N_("Fold"),
        [SAL_BIFURCATION_TRANSCRITICAL] = N_("Transcritical point"),
        [SAL_BIFURCATION_PITCHFORK] = N_("Pitchfork"),
        [SAL_BIFURCATION_HOPF] = N_("Hopf point"),
        [SAL_BIFURCATION_PERIOD_DOUBLING] = N_("Period doubling"),
        [SAL_BIFURCATION_TORUS] = N_("Torus point"),
        [SAL_BIFURCATION_GRAZING] = N_("Grazing point"),
        [SAL_BIFURCATION_BORDER_COLLISION] = N_("Border collision"),
    };
    return _(labels[kind]);
}

const char *sal_branch_kind_name(SalBranchKind kind)
{
    static const char *const names[] = {
        [SAL_BRANCH_EQUILIBRIUM] = "equilibrium",
        [SAL_BRANCH_ORBIT] = "orbit",
        [SAL_BRANCH_CYCLE] = "cycle",
    };
    return names[kind];
}

static const struct {
    const char *name, *label;
} ends[] = {
    [SAL_END_RANGE] = {"range", N_("The branch reaches the end of the range")},
    [SAL_END_CLOSED] = {"closed", N_("The branch is a closed loop")},
    [SAL_END_NEGATIVE] = {"negative", N_("A population would be negative beyond this point")},
    [SAL_END_UNBOUNDED] = {"unbounded", N_("The solution grows far beyond the region")},
    [SAL_END_GRAZING] = {"grazing", N_("The orbit touches an impulse set")},
    [SAL_END_HOPF] = {"hopf", N_("The cycle shrinks to an equilibrium")},
    [SAL_END_LONG_PERIOD] = {"long-period", N_("The period grows without bound")},
    [SAL_END_ZERO_PERIOD] = {"zero-period", N_("The period shrinks to nothing")},
    [SAL_END_BORDER] = {"border", N_("Other impulses or another piece of the field take over")},
    [SAL_END_UNDEFINED] = {"undefined", N_("The model has no value beyond this point")},
    [SAL_END_STALLED] = {"stalled", N_("The branch could not be followed further")},
    [SAL_END_TOO_LONG] = {"too-long", N_("The limit on work was reached")},
    [SAL_END_CANCELLED] = {"cancelled", N_("The computation was cancelled")},
};

const char *sal_branch_end_name(SalBranchEnd end)
{
    return ends[end].name;
}

const char *sal_branch_end_label(SalBranchEnd end)
{
    return _(ends[end].label);
}
