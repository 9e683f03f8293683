/* Neighbours are compared with what their slopes predict, for the landing place and for the time of
 * flight, which jumps even where two laps happen to land alike. Each round cuts all doubtful
 * stretches at once, so that the lanes are full.
 *
 * Blind spots: a gap or an island narrower than the first spacing that leaves no trace in the
 * slopes beside it. */
#include "analysis/plane/point.h"
#include "analysis/plane/successor-private.h"

#define MAX_STEPS 4000   /* of one orbit: a picture cannot wait for more */
#define MAX_EXTRA 3000   /* points */
#define FINEST 1.25e-6   /* of the range: three cuts into 16 from 200 points */
#define CUTS_AT_BREAK 15 /* two breaks fill the widest lanes */
#define SAGGING 5e-4     /* of the range: about a pixel */

typedef enum {
    SPAN_SMOOTH,
    SPAN_EMPTY,
    SPAN_BENT,
    SPAN_BROKEN,
} Span;

/* How far a change is outside what the slopes at its two ends allow. */
static double surprise(double change, double step, double slope_a, double slope_b)
{
    return fabs(change - step * (slope_a + slope_b) / 2) - fabs(step * (slope_a - slope_b)) / 2;
}

static Span judge(const SalSuccessorPoint *a, const SalSuccessorPoint *b, double width)
{
    const bool has_a = a->reach == SAL_REACH_RETURNS, has_b = b->reach == SAL_REACH_RETURNS;
    if (!has_a && !has_b)
        return SPAN_EMPTY;
    if (has_a != has_b || a->itinerary != b->itinerary || a->on_section != b->on_section)
        return SPAN_BROKEN;
    const double step = b->s - a->s, size = width + 0.1 * fabs(a->next - a->s);
    if (!(surprise(b->next - a->next, step, a->slope, b->slope) < 1e-5 * size) ||
        !(surprise(b->time - a->time, step, a->time_slope, b->time_slope) <= 1e-3 * a->time))
        return SPAN_BROKEN;
    return step * fabs(a->slope - b->slope) / 8 > SAGGING * size ? SPAN_BENT : SPAN_SMOOTH;
}

/* Sets `joined`, and appends the places to try next. False if some doubt must be left. */
static bool plan(GArray *points, double width, GArray *wanted)
{
    SalSuccessorPoint *p = (SalSuccessorPoint *)points->data;
    size_t n_broken = 0;
    for (size_t i = 0; i + 1 < points->len; i++)
        n_broken +=
            p[i + 1].s - p[i].s > FINEST * width && judge(p + i, p + i + 1, width) == SPAN_BROKEN;

    bool is_sure = true;
    for (size_t i = 0; i + 1 < points->len; i++) {
        const Span span = judge(p + i, p + i + 1, width);
        const double step = p[i + 1].s - p[i].s;
        const bool is_open =
            p[i].reach == SAL_REACH_UNDECIDED || p[i + 1].reach == SAL_REACH_UNDECIDED;
        p[i].joined = span == SPAN_SMOOTH || span == SPAN_BENT;
        is_sure &= !is_open;
        if (span < SPAN_BENT || is_open || step <= fmax(FINEST * width, 1e-13 * fabs(p[i].s)))
            continue;
        const int cuts = span == SPAN_BROKEN && n_broken <= 8 ? CUTS_AT_BREAK : 3;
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
    g_assert(n_points >= 2);
    SalSuccessorCurve *curve = g_new0(SalSuccessorCurve, 1);
    curve->section = section;
    curve->info = sal_successor_get_section(successor, section);
    curve->iterate = MAX(iterate, 1);

    const double width = sal_range_width(range);
    GArray *points = g_array_sized_new(false, false, sizeof(SalSuccessorPoint), 2 * n_points);
    g_autoptr(GArray) wanted = g_array_new(false, false, sizeof(SalSuccessorPoint));
    for (size_t i = 0; i < n_points; i++) {
        const double s = i + 1 < n_points ? range.lo + width * i / (n_points - 1) : range.hi;
        g_array_append_val(wanted, ((SalSuccessorPoint){s}));
    }
    do {
        sal_successor_evaluate_within(successor, section, iterate,
                                      (SalSuccessorPoint *)wanted->data, wanted->len, MAX_STEPS,
                                      cancellable);
        g_array_append_vals(points, wanted->data, wanted->len);
        g_array_sort(points, sal_compare_leading_doubles);
        g_array_set_size(wanted, 0);
        curve->complete = plan(points, width, wanted) && wanted->len == 0;
    } while (wanted->len > 0 && points->len + wanted->len <= n_points + MAX_EXTRA &&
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
