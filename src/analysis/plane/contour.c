/* A quadtree after Snyder (1992) and Lin and Yap (2011). Interval arithmetic drops the cells that
 * hold no zero, and splits the others until the function is monotone along one axis, where the set
 * is a graph over the other, and no edge is crossed twice. Signs at the corners then give the
 * crossings of the edges, and the arcs between them are refined until they look smooth. So small
 * ovals and close branches are found.
 *
 * Blind spots: a zero without a change of sign, and detail below 1/4096 of the rectangle. Branches
 * that cross may be joined as two corners. */
#include "analysis/plane/contour.h"

#include "analysis/plane/point.h"
#include "numerics/roots.h"

#define GRID 4096 /* the finest cells on a side */
#define LARGEST_LEAF (GRID / 16)
#define LARGEST_AT_EDGE (GRID / 256) /* where a branch runs along the rectangle's edge */
#define MAX_CELLS 24000              /* about ten milliseconds */
#define MAX_ARC_DEPTH 7
#define LONGEST_CHORD 0.04 /* of the rectangle: an S bend may hide in a longer one */
#define MAX_CROSSINGS 16   /* of one cell */

/* The grid overhangs, so that a branch along an edge changes sign within it. The two margins differ
 * to keep its lines off the round numbers at which zeros tend to lie. */
#define MARGIN_LO 3.1e-9
#define MARGIN_HI 4.7e-9

/* In the unit square: zeros are found to rounding error, and the edge of a domain far below a
 * pixel. */
#define ZERO_TOLERANCE ((SalTolerance){.absolute = 1e-16})
#define DOMAIN_TOLERANCE ((SalTolerance){.absolute = 1e-9})

/* Half a cell, and a little for the rounding of the mean value form. */
#define HALF 0.5001

/* At a true zero the function falls below this share of its size at the edge's ends. */
#define VANISHING 1e-3

typedef struct {
    unsigned i, j, size;
    bool monotone[2]; /* along each axis */
    bool broken;
} QuadCell;

typedef struct {
    SalPlanePoint at; /* in the unit square, like all points here */
    int arcs[2];
} EdgeCrossing;

typedef struct {
    unsigned ends[2];
    size_t first, n; /* its inner points, from ends[0] on */
    bool used;
} CellArc;

typedef struct {
    SalPlaneEvaluator *value, *jet;
    const SalSlice *slice;
    GArray *cells, *leaves, *crossings, *arcs, *inner;
    GHashTable *splits; /* the vertices that halve an edge */
    GHashTable *edges;  /* to the index of their crossing, plus one */
} Contour;

/* A line along `axis`, on which a zero is sought. */
typedef struct {
    const Contour *contour;
    size_t axis;
    double across;
} GridLine;

static SalPlanePoint vertex(unsigned i, unsigned j)
{
    const double spacing = (1 + MARGIN_LO + MARGIN_HI) / GRID;
    return (SalPlanePoint){i * spacing - MARGIN_LO, j * spacing - MARGIN_LO};
}

static void *key_of(unsigned i, unsigned j, size_t axis)
{
    return GSIZE_TO_POINTER(((size_t)i * (GRID + 1) + j) * 2 + axis + 1);
}

static double value_at(const Contour *contour, SalPlanePoint unit)
{
    const double value =
        sal_plane_evaluator_value(contour->value, sal_slice_from_unit(contour->slice, unit));
    if (!isnan(value))
        return value;

    /* The rectangle's edge may be that of the function's domain. */
    unit = (SalPlanePoint){CLAMP(unit.x, 0, 1), CLAMP(unit.y, 0, 1)};
    return sal_plane_evaluator_value(contour->value, sal_slice_from_unit(contour->slice, unit));
}

static double value_on(double along, void *data)
{
    const GridLine *line = data;
    return value_at(line->contour, sal_point_on_axis(line->axis, along, line->across));
}

static double magnitude(SalInterval x)
{
    return fmax(fabs(x.lo), fabs(x.hi));
}

/* False if the cell holds no curve. */
static bool examine(const Contour *contour, QuadCell *cell)
{
    const SalPlanePoint lo = sal_slice_from_unit(contour->slice, vertex(cell->i, cell->j));
    const SalPlanePoint hi =
        sal_slice_from_unit(contour->slice, vertex(cell->i + cell->size, cell->j + cell->size));
    SalInterval jet[3];
    sal_plane_evaluator_over(contour->jet, lo, hi, jet);
    if (!sal_interval_has_zero(jet[0]) || jet[0].lo == jet[0].hi)
        return false;
    cell->broken = jet[0].broken;
    if (cell->broken)
        return true;
    for (size_t k = 0; k < 2; k++)
        cell->monotone[k] = jet[1 + k].lo > 0 || jet[1 + k].hi < 0;

    /* The mean value form is the sharper bound in a small cell. */
    const double centre = sal_plane_evaluator_value(contour->value, sal_point_between(lo, hi, 0.5));
    const double reach = magnitude(jet[1]) * (hi.x - lo.x) + magnitude(jet[2]) * (hi.y - lo.y);
    return !(fabs(centre) > HALF * reach);
}

/* Whether the edge from (i, j) holds at most one zero, which the signs at its ends then show. */
static bool is_simple_edge(const Contour *contour, unsigned i, unsigned j, size_t axis,
                           unsigned length)
{
    const unsigned across = axis == 0 ? j : i;
    if ((across == 0 || across == GRID) && length <= LARGEST_AT_EDGE)
        return true;
    const SalPlanePoint lo = sal_slice_from_unit(contour->slice, vertex(i, j));
    const SalPlanePoint hi = sal_slice_from_unit(contour->slice, axis == 0 ? vertex(i + length, j)
                                                                           : vertex(i, j + length));
    SalInterval jet[3];
    sal_plane_evaluator_over(contour->jet, lo, hi, jet);
    if (!sal_interval_has_zero(jet[0]) || jet[1 + axis].lo >= 0 || jet[1 + axis].hi <= 0)
        return true;
    const double reach = magnitude(jet[1 + axis]) * sal_point_get(sal_point_minus(hi, lo), axis);
    return fabs(sal_plane_evaluator_value(contour->value, sal_point_between(lo, hi, 0.5))) >
           HALF * reach;
}

/* A graph may leave its cell and come back through the same edge, as at a peak. */
static bool is_resolved(const Contour *contour, const QuadCell *cell)
{
    if (cell->size > LARGEST_LEAF || !(cell->monotone[0] || cell->monotone[1]))
        return false;
    if (cell->monotone[0] && cell->monotone[1])
        return true;
    const size_t axis = cell->monotone[0];
    return is_simple_edge(contour, cell->i, cell->j, axis, cell->size) &&
           is_simple_edge(contour, cell->i + axis * cell->size, cell->j + (1 - axis) * cell->size,
                          axis, cell->size);
}

static void split(Contour *contour, const QuadCell *cell)
{
    const unsigned half = cell->size / 2;
    for (unsigned k = 0; k < 4; k++) {
        const QuadCell part = {cell->i + half * (k & 1), cell->j + half * (k >> 1), half};
        g_array_append_val(contour->cells, part);
    }
    for (unsigned far = 0; far <= cell->size; far += cell->size) {
        g_hash_table_add(contour->splits, key_of(cell->i + half, cell->j + far, 0));
        g_hash_table_add(contour->splits, key_of(cell->i + far, cell->j + half, 0));
    }
}

/* Breadth first, so that running out of cells costs the same detail everywhere. False if that loss
 * could be seen. */
static bool subdivide(Contour *contour)
{
    bool complete = true;
    g_array_append_val(contour->cells, ((QuadCell){0, 0, GRID}));
    for (size_t next = 0; next < contour->cells->len; next++) {
        QuadCell cell = g_array_index(contour->cells, QuadCell, next);
        if (!examine(contour, &cell))
            continue;
        const bool wants_split = cell.size > 1 && !is_resolved(contour, &cell);
        if (wants_split && contour->cells->len < MAX_CELLS) {
            split(contour, &cell);
        } else {
            complete &= !wants_split || cell.size <= LARGEST_AT_EDGE;
            g_array_append_val(contour->leaves, cell);
        }
    }
    return complete;
}

typedef struct {
    const QuadCell *cell;
    struct {
        double order;
        unsigned index;
    } found[MAX_CROSSINGS];
    size_t n;
} CellBoundary;

static bool has_value(double along, void *line)
{
    return !isnan(value_on(along, line));
}

/* The index of the crossing on an edge that is not split, plus one; 0 if it has none. */
static unsigned cross_edge(Contour *contour, unsigned i, unsigned j, size_t axis, unsigned length,
                           bool broken)
{
    const SalPlanePoint from = vertex(i, j);
    GridLine line = {contour, axis, sal_point_get(from, 1 - axis)};
    const double lo = sal_point_get(from, axis), hi = vertex((axis == 0 ? i : j) + length, 0).x;
    SalFunctionValue a = {lo, value_on(lo, &line)}, b = {hi, value_on(hi, &line)};
    if (isnan(a.f) != isnan(b.f)) {
        SalFunctionValue *outside = isnan(a.f) ? &a : &b;
        const SalBoundary domain = {isnan(a.f) ? hi : lo, outside->x};
        outside->x = sal_bisect(has_value, &line, domain, DOMAIN_TOLERANCE).inside;
        outside->f = value_on(outside->x, &line);
    }
    if (isnan(a.f) || isnan(b.f) || (a.f > 0) == (b.f > 0))
        return 0;
    const unsigned known =
        GPOINTER_TO_UINT(g_hash_table_lookup(contour->edges, key_of(i, j, axis)));
    if (known != 0)
        return known;

    const double zero = sal_root_between_values(value_on, &line, a, b, ZERO_TOLERANCE);
    if (isnan(zero) ||
        (broken && fabs(value_on(zero, &line)) > VANISHING * fmin(fabs(a.f), fabs(b.f))))
        return 0;
    const EdgeCrossing crossing = {sal_point_on_axis(axis, zero, line.across), {-1, -1}};
    g_array_append_val(contour->crossings, crossing);
    g_hash_table_insert(contour->edges, key_of(i, j, axis),
                        GUINT_TO_POINTER(contour->crossings->len));
    return contour->crossings->len;
}

/* An edge is cut wherever a smaller neighbour has a corner, so both see the same crossings. */
static void scan_edge(Contour *contour, CellBoundary *boundary, unsigned i, unsigned j, size_t axis,
                      unsigned length)
{
    const unsigned half = length / 2;
    const unsigned mid_i = axis == 0 ? i + half : i, mid_j = axis == 0 ? j : j + half;
    if (half > 0 && g_hash_table_contains(contour->splits, key_of(mid_i, mid_j, 0))) {
        scan_edge(contour, boundary, i, j, axis, half);
        scan_edge(contour, boundary, mid_i, mid_j, axis, half);
        return;
    }
    const unsigned crossing = cross_edge(contour, i, j, axis, length, boundary->cell->broken);
    if (crossing != 0 && boundary->n < MAX_CROSSINGS)
        boundary->found[boundary->n++].index = crossing - 1;
}

/* The point of the set in line with `guess` along `axis`: in the cell, or else just beyond it. */
static SalPlanePoint project(const Contour *contour, const QuadCell *cell, size_t axis,
                             SalPlanePoint guess)
{
    GridLine line = {contour, axis, sal_point_get(guess, 1 - axis)};
    const double lo = sal_point_get(vertex(cell->i, cell->j), axis);
    const double size = (double)cell->size / GRID;
    double zero = sal_root_between(value_on, &line, lo, lo + size, ZERO_TOLERANCE);
    if (isnan(zero))
        zero = sal_root_between(value_on, &line, lo - size / 2, lo + 1.5 * size, ZERO_TOLERANCE);
    return sal_point_on_axis(axis, zero, line.across);
}

static void refine(Contour *contour, const QuadCell *cell, SalPlanePoint a, SalPlanePoint b,
                   int depth)
{
    const bool is_steep = fabs(b.y - a.y) > fabs(b.x - a.x);
    const size_t axis = cell->monotone[0] && (is_steep || !cell->monotone[1]) ? 0 : 1;
    const SalPlanePoint middle = project(contour, cell, axis, sal_point_between(a, b, 0.5));
    if (!sal_point_is_finite(middle))
        return;

    /* An S bend passes through the middle of its chord, so a long chord is always halved twice. */
    const bool again =
        depth < MAX_ARC_DEPTH && (sal_point_distance_to_segment(middle, a, b) > SAL_FLATNESS ||
                                  sal_point_length(sal_point_minus(a, b)) > LONGEST_CHORD);
    if (again)
        refine(contour, cell, a, middle, depth + 1);
    g_array_append_val(contour->inner, middle);
    if (again)
        refine(contour, cell, middle, b, depth + 1);
}

static EdgeCrossing *crossing_at(const Contour *contour, unsigned index)
{
    return &g_array_index(contour->crossings, EdgeCrossing, index);
}

static void add_arc(Contour *contour, const QuadCell *cell, unsigned from, unsigned to)
{
    CellArc arc = {{from, to}, contour->inner->len};
    if ((cell->monotone[0] || cell->monotone[1]) && cell->size > 4)
        refine(contour, cell, crossing_at(contour, from)->at, crossing_at(contour, to)->at, 0);
    arc.n = contour->inner->len - arc.first;
    for (size_t k = 0; k < 2; k++) {
        EdgeCrossing *end = crossing_at(contour, arc.ends[k]);
        end->arcs[end->arcs[0] >= 0] = (int)contour->arcs->len;
    }
    g_array_append_val(contour->arcs, arc);
}

static void link_leaf(Contour *contour, const QuadCell *cell)
{
    CellBoundary boundary = {cell};
    for (unsigned far = 0; far <= cell->size; far += cell->size) {
        scan_edge(contour, &boundary, cell->i, cell->j + far, 0, cell->size);
        scan_edge(contour, &boundary, cell->i + far, cell->j, 1, cell->size);
    }

    /* The arcs of a graph follow one another. Otherwise opposite crossings join, as in an X. */
    const bool is_graph = cell->monotone[0] || cell->monotone[1];
    const SalPlanePoint centre = sal_point_between(
        vertex(cell->i, cell->j), vertex(cell->i + cell->size, cell->j + cell->size), 0.5);
    for (size_t k = 0; k < boundary.n; k++) {
        const SalPlanePoint p =
            sal_point_minus(crossing_at(contour, boundary.found[k].index)->at, centre);
        boundary.found[k].order = is_graph ? sal_point_get(p, !cell->monotone[1]) : atan2(p.y, p.x);
    }
    qsort(boundary.found, boundary.n, sizeof *boundary.found, sal_compare_leading_doubles);
    for (size_t k = 0; k < boundary.n / 2; k++)
        add_arc(contour, cell, boundary.found[is_graph ? 2 * k : k].index,
                boundary.found[is_graph ? 2 * k + 1 : k + boundary.n / 2].index);
}

static CellArc *unused_arc(const Contour *contour, unsigned crossing)
{
    for (size_t k = 0; k < 2; k++) {
        const int arc = crossing_at(contour, crossing)->arcs[k];
        if (arc >= 0 && !g_array_index(contour->arcs, CellArc, arc).used)
            return &g_array_index(contour->arcs, CellArc, arc);
    }
    return NULL;
}

static void follow_branch(const Contour *contour, unsigned at, SalCurves *curves)
{
    g_autoptr(GArray) points = g_array_new(false, false, sizeof(SalPlanePoint));
    g_array_append_val(points, crossing_at(contour, at)->at);
    for (CellArc *arc; (arc = unused_arc(contour, at)) != NULL;) {
        const bool forward = arc->ends[0] == at;
        for (size_t k = 0; k < arc->n; k++)
            g_array_append_val(points, g_array_index(contour->inner, SalPlanePoint,
                                                     arc->first + (forward ? k : arc->n - 1 - k)));
        arc->used = true;
        at = arc->ends[forward];
        g_array_append_val(points, crossing_at(contour, at)->at);
    }
    SalPlanePoint *p = (SalPlanePoint *)points->data;
    for (size_t k = 0; k < points->len; k++)
        p[k] = sal_slice_from_unit(contour->slice, p[k]);
    sal_curves_add(curves, p, points->len);
}

void sal_contour_trace(SalPlaneEvaluator *value, SalPlaneEvaluator *jet, const SalSlice *slice,
                       SalCurves *curves)
{
    g_autoptr(GArray) cells = g_array_sized_new(false, false, sizeof(QuadCell), 256);
    g_autoptr(GArray) leaves = g_array_new(false, false, sizeof(QuadCell));
    g_autoptr(GArray) crossings = g_array_new(false, false, sizeof(EdgeCrossing));
    g_autoptr(GArray) arcs = g_array_new(false, false, sizeof(CellArc));
    g_autoptr(GArray) inner = g_array_new(false, false, sizeof(SalPlanePoint));
    g_autoptr(GHashTable) splits = g_hash_table_new(NULL, NULL);
    g_autoptr(GHashTable) edges = g_hash_table_new(NULL, NULL);
    Contour contour = {value, jet, slice, cells, leaves, crossings, arcs, inner, splits, edges};

    curves->incomplete |= !subdivide(&contour);
    for (size_t i = 0; i < leaves->len; i++)
        link_leaf(&contour, &g_array_index(leaves, QuadCell, i));

    /* Open branches are followed from an end. What is left is closed. */
    for (int closed = 0; closed < 2; closed++)
        for (unsigned i = 0; i < crossings->len; i++)
            if ((closed || crossing_at(&contour, i)->arcs[1] < 0) && unused_arc(&contour, i))
                follow_branch(&contour, i, curves);
}
