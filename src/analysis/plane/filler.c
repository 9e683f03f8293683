/* A region by trapezoids. All curves on which its truth can change are traced, and the square is
 * cut into upright slabs at their vertices and crossings. Between two neighbouring chords in a slab
 * the truth is constant, so one point decides it. Trapezoids that continue one another are joined
 * (de Berg et al., Computational Geometry, chapter 6).
 *
 * Blind spots: those of the tracer, and the borders beyond the first MAX_BORDERS. */
#include "analysis/equilibria/factors.h"
#include "analysis/equilibria/pieces.h"
#include "analysis/plane/evaluator.h"
#include "analysis/plane/point.h"
#include "analysis/plane/tracer.h"

#define MAX_BORDERS 64
#define MAX_SLAB_SPLITS 6 /* at crossings of chords, one within another */

/* In the unit square: a gap that only rounding leaves between two chords, and a step that cannot be
 * seen in a polygon's outline. */
#define NEGLIGIBLE 1e-9
#define INVISIBLE 1e-6

struct SalFiller {
    GPtrArray *borders; /* SalTracer */
    SalPlaneEvaluator *truth;
};

typedef struct {
    SalPlanePoint left, right;
} BorderChord;

/* A chord's heights within a slab. */
typedef struct {
    double middle, left, right;
} ChordHeights;

/* A polygon that may still grow to the right. */
typedef struct {
    GArray *floor, *ceiling; /* SalPlanePoint */
} OpenPolygon;

typedef struct {
    SalFiller *filler;
    const SalSlice *slice;
    GArray *chords, *active, *open;
    GArray *centres; /* of the trapezoids */
    SalCurves polygons;
} SlabSweep;

/* Truth changes where a comparison does, at a pole, and at the edge of a function's domain. */
static GArray *find_borders(SalGraph *graph, SalExpr truth)
{
    GArray *borders = g_array_new(false, false, sizeof(SalExpr));
    g_autoptr(GArray) surfaces = sal_surfaces_find(graph, &truth, 1);
    for (size_t i = 0; i < surfaces->len; i++)
        if (!g_array_index(surfaces, SalSurface, i).is_kink)
            sal_exprs_intern(borders, g_array_index(surfaces, SalSurface, i).surface);
    g_autoptr(GArray) nodes = sal_graph_collect(graph, &truth, 1);
    for (size_t i = 0; i < nodes->len && borders->len < MAX_BORDERS; i++) {
        const SalNode node = sal_graph_node(graph, g_array_index(nodes, SalExpr, i));
        SalExpr border = SAL_NO_EXPR;
        if (node.op == SAL_OP_SQRT || node.op == SAL_OP_LN || node.op == SAL_OP_LOG10 ||
            (node.op == SAL_OP_POW && !sal_graph_is_constant(graph, node.args[1], 2)))
            border = node.args[0];
        else if (node.op == SAL_OP_DIV)
            border = node.args[1];
        else if (node.op == SAL_OP_TAN || node.op == SAL_OP_ASIN || node.op == SAL_OP_ACOS)
            border = node.op == SAL_OP_TAN
                         ? sal_graph_unary(graph, SAL_OP_COS, node.args[0])
                         : sal_graph_binary(graph, SAL_OP_SUB, sal_graph_constant(graph, 1),
                                            sal_graph_unary(graph, SAL_OP_ABS, node.args[0]));
        if (sal_graph_uses(graph, border) & SAL_USES_VAR)
            sal_exprs_intern(borders, border);
    }
    return borders;
}

SalFiller *sal_filler_new(const SalGraph *graph, size_t n_variables, const size_t axes[2],
                          SalExpr truth)
{
    g_autoptr(SalGraph) own = sal_graph_copy(graph);
    sal_graph_drop_delays(own, &truth, 1);
    g_autoptr(GArray) borders = find_borders(own, truth);
    SalFiller *filler = g_new(SalFiller, 1);
    filler->borders = g_ptr_array_new_with_free_func((GDestroyNotify)sal_tracer_free);
    for (size_t i = 0; i < borders->len; i++)
        g_ptr_array_add(filler->borders,
                        sal_tracer_new(own, n_variables, axes, g_array_index(borders, SalExpr, i)));
    filler->truth = sal_plane_evaluator_new(own, n_variables, axes, &truth, 1);
    return filler;
}

void sal_filler_free(SalFiller *filler)
{
    if (filler == NULL)
        return;
    g_ptr_array_unref(filler->borders);
    sal_plane_evaluator_free(filler->truth);
    g_free(filler);
}

static double height_at(const BorderChord *chord, double x)
{
    const double share = (x - chord->left.x) / (chord->right.x - chord->left.x);
    return sal_point_between(chord->left, chord->right, CLAMP(share, 0, 1)).y;
}

static SalPlanePoint *last_of(const GArray *points)
{
    return &g_array_index(points, SalPlanePoint, points->len - 1);
}

static void close_polygon(SlabSweep *sweep, OpenPolygon polygon)
{
    for (size_t i = polygon.ceiling->len; i-- > 0;)
        g_array_append_val(polygon.floor, g_array_index(polygon.ceiling, SalPlanePoint, i));
    const SalPlanePoint first = g_array_index(polygon.floor, SalPlanePoint, 0);
    g_array_append_val(polygon.floor, first);
    SalPlanePoint *points = (SalPlanePoint *)polygon.floor->data;
    for (size_t i = 0; i < polygon.floor->len; i++)
        points[i] = sal_slice_from_unit(sweep->slice, points[i]);
    sal_curves_add(&sweep->polygons, points, polygon.floor->len);
    g_array_unref(polygon.floor);
    g_array_unref(polygon.ceiling);
}

/* Closes the polygons that do not reach `x`. */
static void close_polygons(SlabSweep *sweep, double x)
{
    for (size_t i = sweep->open->len; i-- > 0;) {
        const OpenPolygon polygon = g_array_index(sweep->open, OpenPolygon, i);
        if (last_of(polygon.floor)->x < x) {
            close_polygon(sweep, polygon);
            g_array_remove_index_fast(sweep->open, i);
        }
    }
}

static OpenPolygon *polygon_ending_at(SlabSweep *sweep, double x, double floor, double ceiling)
{
    for (size_t i = 0; i < sweep->open->len; i++) {
        OpenPolygon *polygon = &g_array_index(sweep->open, OpenPolygon, i);
        if (last_of(polygon->floor)->x == x &&
            fabs(last_of(polygon->floor)->y - floor) < INVISIBLE &&
            fabs(last_of(polygon->ceiling)->y - ceiling) < INVISIBLE)
            return polygon;
    }
    const OpenPolygon polygon = {g_array_new(false, false, sizeof(SalPlanePoint)),
                                 g_array_new(false, false, sizeof(SalPlanePoint))};
    g_array_append_val(polygon.floor, ((SalPlanePoint){x, floor}));
    g_array_append_val(polygon.ceiling, ((SalPlanePoint){x, ceiling}));
    g_array_append_val(sweep->open, polygon);
    return &g_array_index(sweep->open, OpenPolygon, sweep->open->len - 1);
}

static void fill_between(SlabSweep *sweep, SalRange slab, const ChordHeights *heights, size_t n)
{
    const double x = (slab.lo + slab.hi) / 2;
    const ChordHeights *floor = NULL;
    for (size_t i = 0; i < n; i++) {
        const bool is_last = i + 1 == n;
        if (!is_last && heights[i + 1].middle - heights[i].middle < NEGLIGIBLE)
            continue;
        const SalPlanePoint above = {x, (heights[i].middle + heights[i + !is_last].middle) / 2};
        const bool inside =
            !is_last && sal_plane_evaluator_is_true(sweep->filler->truth,
                                                    sal_slice_from_unit(sweep->slice, above));
        if (inside && floor == NULL) {
            floor = &heights[i];
        } else if (!inside && floor != NULL) {
            const OpenPolygon *polygon =
                polygon_ending_at(sweep, slab.lo, floor->left, heights[i].left);
            g_array_append_val(polygon->floor, ((SalPlanePoint){slab.hi, floor->right}));
            g_array_append_val(polygon->ceiling, ((SalPlanePoint){slab.hi, heights[i].right}));
            g_array_append_val(sweep->centres,
                               ((SalPlanePoint){x, (floor->middle + heights[i].middle) / 2}));
            floor = NULL;
        }
    }
    close_polygons(sweep, slab.hi);
}

static void fill_slab(SlabSweep *sweep, SalRange slab, int splits_left)
{
    const size_t n = sweep->active->len;
    g_autofree ChordHeights *heights = g_new(ChordHeights, n);
    for (size_t i = 0; i < n; i++) {
        const BorderChord *chord = &g_array_index(sweep->active, BorderChord, i);
        const double left = height_at(chord, slab.lo), right = height_at(chord, slab.hi);
        heights[i] = (ChordHeights){(left + right) / 2, left, right};
    }
    qsort(heights, n, sizeof *heights, sal_compare_leading_doubles);
    for (size_t i = 1; i < n && splits_left > 0; i++) {
        const double left = heights[i].left - heights[i - 1].left;
        const double right = heights[i].right - heights[i - 1].right;
        if (fmin(left, right) < -NEGLIGIBLE && fmax(left, right) > NEGLIGIBLE) {
            const double x = slab.lo + sal_range_width(slab) * left / (left - right);
            fill_slab(sweep, (SalRange){slab.lo, x}, splits_left - 1);
            fill_slab(sweep, (SalRange){x, slab.hi}, splits_left - 1);
            return;
        }
    }
    fill_between(sweep, slab, heights, n);
}

static void add_chord(GArray *chords, GArray *cuts, SalPlanePoint a, SalPlanePoint b)
{
    const BorderChord chord = {a.x < b.x ? a : b, a.x < b.x ? b : a};
    g_array_append_val(chords, chord);
    g_array_append_val(cuts, a.x);
    g_array_append_val(cuts, b.x);
}

static void sweep_slabs(SlabSweep *sweep, GArray *cuts)
{
    g_array_sort(sweep->chords, sal_compare_leading_doubles);
    g_array_sort(cuts, sal_compare_leading_doubles);
    size_t next = 0;
    SalRange slab = {0, 0};
    for (size_t c = 0; c < cuts->len; c++) {
        if (g_array_index(cuts, double, c) - slab.hi < 4 * NEGLIGIBLE)
            continue;
        slab = (SalRange){slab.hi, g_array_index(cuts, double, c)};
        const double x = (slab.lo + slab.hi) / 2;
        for (; next < sweep->chords->len &&
               g_array_index(sweep->chords, BorderChord, next).left.x < x;
             next++)
            g_array_append_val(sweep->active, g_array_index(sweep->chords, BorderChord, next));
        for (size_t i = sweep->active->len; i-- > 0;)
            if (g_array_index(sweep->active, BorderChord, i).right.x < x)
                g_array_remove_index_fast(sweep->active, i);
        fill_slab(sweep, slab, MAX_SLAB_SPLITS);
    }
    close_polygons(sweep, INFINITY);
}

/* Of up to 64 trapezoids' centres, the one farthest from all borders. */
static SalPlanePoint find_anchor(const SlabSweep *sweep)
{
    SalPlanePoint anchor = SAL_NOWHERE;
    double best = -1;
    for (size_t i = 0; i < sweep->centres->len; i += sweep->centres->len / 64 + 1) {
        const SalPlanePoint centre = g_array_index(sweep->centres, SalPlanePoint, i);
        double room = fmin(centre.x, 1 - centre.x);
        for (size_t k = 0; k < sweep->chords->len && room > best; k++) {
            const BorderChord *chord = &g_array_index(sweep->chords, BorderChord, k);
            room = fmin(room, sal_point_distance_to_segment(centre, chord->left, chord->right));
        }
        if (room > best) {
            best = room;
            anchor = sal_slice_from_unit(sweep->slice, centre);
        }
    }
    return anchor;
}

SalArea sal_filler_run(SalFiller *filler, const SalSlice *slice)
{
    g_auto(SalCurves) borders = {0};
    for (size_t i = 0; i < filler->borders->len; i++)
        sal_tracer_run(filler->borders->pdata[i], slice, &borders);
    sal_plane_evaluator_hold(filler->truth, slice);

    g_autoptr(GArray) chords = g_array_new(false, false, sizeof(BorderChord));
    g_autoptr(GArray) cuts = g_array_new(false, false, sizeof(double));
    for (int y = 0; y < 2; y++)
        add_chord(chords, cuts, (SalPlanePoint){0, y}, (SalPlanePoint){1, y});
    for (size_t b = 0; b < borders.n_branches; b++) {
        const SalPlanePoint *points = borders.branches[b].points;
        for (size_t i = 1; i < borders.branches[b].n_points; i++)
            add_chord(chords, cuts, sal_slice_to_unit(slice, points[i - 1]),
                      sal_slice_to_unit(slice, points[i]));
    }

    g_autoptr(GArray) active = g_array_new(false, false, sizeof(BorderChord));
    g_autoptr(GArray) open = g_array_new(false, false, sizeof(OpenPolygon));
    g_autoptr(GArray) centres = g_array_new(false, false, sizeof(SalPlanePoint));
    SlabSweep sweep = {
        filler, slice, chords, active, open, centres, {.incomplete = borders.incomplete}};
    sweep_slabs(&sweep, cuts);
    return (SalArea){sweep.polygons, find_anchor(&sweep)};
}
