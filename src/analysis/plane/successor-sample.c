/* Neighbours are compared with what their slopes predict, for the landing place and for the time of
 * flight, which jumps even where orbits with different numbers of turns happen to land alike. Each
 * round cuts all doubtful stretches at once, so that the lanes are full.
 *
 * Blind spots: a gap or an island narrower than the first spacing that leaves no trace in the
 * slopes beside it. */
#include "analysis/plane/grid.h"
#include "analysis/plane/successor.h"

#define MAX_STEPS 4000 /* of one orbit: a picture cannot wait for more */
#define MAX_EXTRA 3000 /* points */

/* Two breaks fill the widest lanes. With many, each gets as few cuts as a bend. */
#define CUTS_AT_BREAK 15
#define CUTS_AT_BEND 3
#define MANY_BREAKS 8

/* Shares of the local width: the narrowest stretch, which is three cuts at a break from 200 points;
 * a chord's sag of about a pixel; and a mismatch that is well above the solver's error. */
#define FINEST 1.25e-6
#define SAG 5e-4
#define JUMP_IN_PLACE 1e-5

/* The width grows by this share of f, since a picture of a large f shows less of its detail. */
#define SHARE_OF_F 0.1

#define JUMP_IN_TIME 1e-3 /* of the time of flight */
#define RESOLUTION 1e-13  /* of s: a narrower stretch holds too few doubles to be cut */

typedef enum {
    STRETCH_SMOOTH,
    STRETCH_EMPTY,
    STRETCH_BENT,
    STRETCH_BROKEN,
} StretchShape;

/* How far a change is outside what the slopes at its two ends allow. */
static double mismatch(double change, double step, double slope_a, double slope_b)
{
    return fabs(change - step * (slope_a + slope_b) / 2) - fabs(step * (slope_a - slope_b)) / 2;
}

static StretchShape shape_between(const SalSuccessorPoint *a, const SalSuccessorPoint *b,
                                  double width)
{
    const bool has_a = a->reach == SAL_REACH_RETURNS, has_b = b->reach == SAL_REACH_RETURNS;
    if (!has_a && !has_b)
        return STRETCH_EMPTY;
    if (has_a != has_b || a->itinerary != b->itinerary || a->on_section != b->on_section)
        return STRETCH_BROKEN;
    const double step = b->s - a->s, size = width + SHARE_OF_F * fabs(a->next - a->s);
    if (!(mismatch(b->next - a->next, step, a->slope, b->slope) < JUMP_IN_PLACE * size) ||
        !(mismatch(b->time - a->time, step, a->time_slope, b->time_slope) <=
          JUMP_IN_TIME * a->time))
        return STRETCH_BROKEN;
    return step * fabs(a->slope - b->slope) / 8 > SAG * size ? STRETCH_BENT : STRETCH_SMOOTH;
}

/* The width of the range that would give an even grid the spacing that it has at `s`. */
static double local_width(SalRange range, SalWeight weight, double s)
{
    return fmin(sal_range_width(range), SAL_EVEN_SIZES * sal_weight_unit(weight, s));
}

/* Sets `joined`, and appends the places to try next. False if some doubt must be left. */
static bool plan(GArray *points, SalRange range, SalWeight weight, GArray *wanted)
{
    SalSuccessorPoint *p = (SalSuccessorPoint *)points->data;
    size_t n_broken = 0;
    for (size_t i = 0; i + 1 < points->len; i++) {
        const double width = local_width(range, weight, p[i].s);
        n_broken += p[i + 1].s - p[i].s > FINEST * width &&
                    shape_between(p + i, p + i + 1, width) == STRETCH_BROKEN;
    }

    bool is_sure = true;
    for (size_t i = 0; i + 1 < points->len; i++) {
        const double width = local_width(range, weight, p[i].s), step = p[i + 1].s - p[i].s;
        const StretchShape shape = shape_between(p + i, p + i + 1, width);
        const bool is_open =
            p[i].reach == SAL_REACH_UNDECIDED || p[i + 1].reach == SAL_REACH_UNDECIDED;
        p[i].joined = shape == STRETCH_SMOOTH || shape == STRETCH_BENT;
        is_sure &= !is_open;
        if (shape < STRETCH_BENT || is_open ||
            step <= fmax(FINEST * width, RESOLUTION * fabs(p[i].s)))
            continue;
        const int cuts =
            shape == STRETCH_BROKEN && n_broken <= MANY_BREAKS ? CUTS_AT_BREAK : CUTS_AT_BEND;
        for (int k = 1; k <= cuts; k++)
            g_array_append_val(wanted, ((SalSuccessorPoint){p[i].s + step * k / (cuts + 1)}));
    }
    return is_sure;
}

static void find_gaps(SalSuccessorCurve *curve)
{
    GArray *gaps = g_array_new(false, false, sizeof(SalRange));
    const SalSuccessorPoint *p = curve->points;
    for (size_t i = 0; i < curve->n_points; i++) {
        if (!sal_reach_is_never(p[i].reach))
            continue;
        SalRange gap = {p[i].s, p[i].s};
        while (i + 1 < curve->n_points && sal_reach_is_never(p[i + 1].reach))
            gap.hi = p[++i].s;
        if (gap.lo < gap.hi)
            g_array_append_val(gaps, gap);
    }
    curve->n_gaps = gaps->len;
    curve->gaps = (SalRange *)g_array_free(gaps, false);
}

SalSuccessorCurve *sal_successor_sample(SalSuccessor *successor, size_t section, unsigned iterate,
                                        SalRange range, size_t n_points, GCancellable *cancellable)
{
    SalSuccessorCurve *curve = g_new0(SalSuccessorCurve, 1);
    curve->section = section;
    curve->info = sal_successor_get_section(successor, section);
    curve->iterate = MAX(iterate, 1);

    g_autoptr(GArray) grid = sal_graded_grid(range, curve->info.weight, n_points);
    GArray *points = g_array_sized_new(false, false, sizeof(SalSuccessorPoint), 2 * n_points);
    g_autoptr(GArray) wanted = g_array_new(false, false, sizeof(SalSuccessorPoint));
    for (size_t i = 0; i < grid->len; i++)
        g_array_append_val(wanted, ((SalSuccessorPoint){g_array_index(grid, double, i)}));
    do {
        sal_successor_evaluate_within(successor, section, iterate,
                                      (SalSuccessorPoint *)wanted->data, wanted->len, MAX_STEPS,
                                      cancellable);
        g_array_append_vals(points, wanted->data, wanted->len);
        g_array_sort(points, sal_compare_leading_doubles);
        g_array_set_size(wanted, 0);
        curve->complete = plan(points, range, curve->info.weight, wanted) && wanted->len == 0;
    } while (wanted->len > 0 && points->len + wanted->len <= grid->len + MAX_EXTRA &&
             !g_cancellable_is_cancelled(cancellable));

    curve->n_points = points->len;
    curve->points = (SalSuccessorPoint *)g_array_free(points, false);
    find_gaps(curve);
    return curve;
}

void sal_successor_curve_free(SalSuccessorCurve *curve)
{
    if (curve == NULL)
        return;
    g_free(curve->points);
    g_free(curve->gaps);
    g_free(curve);
}
