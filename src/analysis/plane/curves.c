/* Polylines are cut by a predicate, by bisection of the chords whose ends disagree, and clipped by
 * Liang and Barsky's method (ACM Transactions on Graphics 3, 1984). A filter does not see a change
 * that begins and ends within one chord. */
#include "analysis/plane/curves.h"

#include "analysis/plane/point.h"
#include "numerics/roots.h"

/* A cut is placed to this share of its chord, which is beyond any zoom. */
#define CUT_TOLERANCE 1e-13

/* A point that is outside the unit square by no more than this is there by rounding. */
#define EDGE_ROUNDING 1e-12

void sal_curves_clear(SalCurves *curves)
{
    for (size_t i = 0; i < curves->n_branches; i++)
        g_free(curves->branches[i].points);
    g_free(curves->branches);
    *curves = (SalCurves){0};
}

static void append(SalCurves *curves, SalPolyline branch)
{
    /* The room doubles whenever the count reaches a power of two. */
    const size_t n = curves->n_branches++;
    if ((n & (n - 1)) == 0)
        curves->branches = g_renew(SalPolyline, curves->branches, MAX(2 * n, 1));
    curves->branches[n] = branch;
}

void sal_curves_add(SalCurves *curves, const SalPlanePoint *points, size_t n_points)
{
    if (n_points > 0)
        append(curves, (SalPolyline){g_memdup2(points, n_points * sizeof *points), n_points});
}

void sal_curves_take(SalCurves *curves, SalCurves *from)
{
    for (size_t i = 0; i < from->n_branches; i++)
        append(curves, from->branches[i]);
    curves->incomplete |= from->incomplete;
    from->n_branches = 0;
    sal_curves_clear(from);
}

static void extend(GArray *run, SalPlanePoint point)
{
    const SalPlanePoint last =
        run->len > 0 ? g_array_index(run, SalPlanePoint, run->len - 1) : SAL_NOWHERE;
    if (last.x != point.x || last.y != point.y)
        g_array_append_val(run, point);
}

/* A single point that is left of a longer branch only touches what is kept. */
static void end_run(SalCurves *curves, GArray *run, const SalPolyline *of)
{
    if (run->len > 1 || of->n_points == 1)
        sal_curves_add(curves, (SalPlanePoint *)run->data, run->len);
    g_array_set_size(run, 0);
}

typedef struct {
    SalPlanePoint in, out;
    SalKeepFunc keep;
    void *data;
} CutChord;

static bool is_kept(double share, void *data)
{
    const CutChord *chord = data;
    return chord->keep(chord->data, sal_point_between(chord->in, chord->out, share));
}

static SalPlanePoint last_kept(SalPlanePoint in, SalPlanePoint out, SalKeepFunc keep, void *data)
{
    const SalBoundary cut =
        sal_bisect(is_kept, &(CutChord){in, out, keep, data}, (SalBoundary){0, 1},
                   (SalTolerance){.absolute = CUT_TOLERANCE});
    return sal_point_between(in, out, cut.inside);
}

void sal_curves_filter(SalCurves *curves, SalKeepFunc keep, void *data)
{
    SalCurves kept = {.incomplete = curves->incomplete};
    g_autoptr(GArray) run = g_array_new(false, false, sizeof(SalPlanePoint));
    for (size_t b = 0; b < curves->n_branches; b++) {
        const SalPolyline *branch = &curves->branches[b];
        const SalPlanePoint *p = branch->points;
        for (size_t i = 0; i < branch->n_points; i++) {
            if (keep(data, p[i])) {
                if (run->len == 0 && i > 0)
                    extend(run, last_kept(p[i], p[i - 1], keep, data));
                extend(run, p[i]);
            } else if (run->len > 0) {
                extend(run, last_kept(p[i - 1], p[i], keep, data));
                end_run(&kept, run, branch);
            }
        }
        end_run(&kept, run, branch);
    }
    sal_curves_clear(curves);
    *curves = kept;
}

/* Liang and Barsky's clipping: narrows `share` to the part of a to b that lies in [0, 1]. */
static void clip_axis(double a, double b, SalRange *share)
{
    if (fmin(a, b) >= -EDGE_ROUNDING && fmax(a, b) <= 1 + EDGE_ROUNDING)
        return;
    if (a == b) {
        share->hi = -1;
        return;
    }
    const double at_0 = -a / (b - a), at_1 = (1 - a) / (b - a);
    share->lo = fmax(share->lo, fmin(at_0, at_1));
    share->hi = fmin(share->hi, fmax(at_0, at_1));
}

static SalPlanePoint clamp_to(const SalSlice *slice, SalPlanePoint p)
{
    return (SalPlanePoint){CLAMP(p.x, slice->ranges[0].lo, slice->ranges[0].hi),
                           CLAMP(p.y, slice->ranges[1].lo, slice->ranges[1].hi)};
}

static void clip_branch(const SalPolyline *branch, const SalSlice *slice, GArray *run,
                        SalCurves *kept)
{
    for (size_t i = branch->n_points > 1; i < branch->n_points; i++) {
        const SalPlanePoint from = branch->points[i - (i > 0)], to = branch->points[i];
        const SalPlanePoint a = sal_slice_to_unit(slice, from), b = sal_slice_to_unit(slice, to);
        SalRange share = {0, sal_point_is_finite(a) && sal_point_is_finite(b) ? 1 : -1};
        clip_axis(a.x, b.x, &share);
        clip_axis(a.y, b.y, &share);
        if (share.lo <= share.hi) {
            const SalPlanePoint in = sal_slice_from_unit(slice, sal_point_between(a, b, share.lo));
            const SalPlanePoint out = sal_slice_from_unit(slice, sal_point_between(a, b, share.hi));
            extend(run, clamp_to(slice, share.lo > 0 ? in : from));
            extend(run, clamp_to(slice, share.hi < 1 ? out : to));
        }
        if (share.hi < 1 || share.lo > 1)
            end_run(kept, run, branch);
    }
    end_run(kept, run, branch);
}

void sal_curves_clip(SalCurves *curves, const SalSlice *slice)
{
    SalCurves kept = {.incomplete = curves->incomplete};
    g_autoptr(GArray) run = g_array_new(false, false, sizeof(SalPlanePoint));
    for (size_t b = 0; b < curves->n_branches; b++)
        clip_branch(&curves->branches[b], slice, run, &kept);
    sal_curves_clear(curves);
    *curves = kept;
}
