/* The expression is split into smooth pieces and those into factors, whose zero sets are simple:
 * they do not cross themselves, and have no pole or jump to mistake for a branch. Each is kept
 * where its piece is in force and the expression itself tends to zero.
 *
 * Blind spots: those of contour.c; and beyond SAL_MAX_SPLIT_SURFACES switching surfaces, the rest
 * stay within the pieces, where they are traced with less certainty. */
#include "analysis/plane/tracer.h"

#include "analysis/equilibria/factors.h"
#include "analysis/equilibria/pieces.h"
#include "analysis/plane/contour.h"
#include "analysis/plane/point.h"

/* A straight branch has this many chords, so that a filter sees where to cut it. */
#define LINE_CHORDS 64

/* Shares of the slice: the radius at which a limit is read, and the one at which a true zero's
 * surroundings are clearly larger. The second takes in the points of a chord, which the filter asks
 * about when it cuts one. */
#define LIMIT_RADIUS 1e-9
#define SURROUNDING_RADIUS 1e-3

typedef struct {
    SalPlaneEvaluator *value, *jet;
    uint32_t pieces; /* a bit for each piece that has this factor */
    bool is_linear;  /* in the two axes */
} TracedFactor;

struct SalTracer {
    GArray *factors;
    SalPlaneEvaluator *whole; /* the expression, then its surfaces */
    size_t n_surfaces;
};

typedef struct {
    const SalTracer *tracer;
    const TracedFactor *factor;
    const SalSlice *slice;
} ZeroTest;

static void add_piece(SalTracer *tracer, SalGraph *graph, size_t n_variables, const size_t axes[2],
                      SalExpr expr, unsigned piece, GArray *known)
{
    g_autoptr(GArray) factors = sal_factors_find(graph, expr);
    for (size_t i = 0; i < factors->len; i++) {
        SalExpr jet[3];
        sal_jet_of(graph, g_array_index(factors, SalExpr, i), axes, jet);
        if (sal_graph_is_constant(graph, jet[1], 0) && sal_graph_is_constant(graph, jet[2], 0))
            continue;
        const size_t k = sal_exprs_intern(known, jet[0]);
        if (k == tracer->factors->len) {
            const TracedFactor factor = {sal_plane_evaluator_new(graph, n_variables, axes, jet, 1),
                                         sal_plane_evaluator_new(graph, n_variables, axes, jet, 3),
                                         0, sal_jet_is_linear(graph, jet, axes)};
            g_array_append_val(tracer->factors, factor);
        }
        g_array_index(tracer->factors, TracedFactor, k).pieces |= 1u << piece;
    }
}

SalTracer *sal_tracer_new(const SalGraph *graph, size_t n_variables, const size_t axes[2],
                          SalExpr expr)
{
    g_autoptr(SalGraph) own = sal_graph_copy(graph);
    sal_graph_drop_delays(own, &expr, 1);
    g_autoptr(GArray) found = sal_surfaces_find(own, &expr, 1);
    const SalSurface *surfaces = (SalSurface *)found->data;

    SalTracer *tracer = g_new0(SalTracer, 1);
    tracer->factors = g_array_new(false, false, sizeof(TracedFactor));
    tracer->n_surfaces = sal_surfaces_count_splits(found);
    SalExpr outputs[1 + SAL_MAX_SPLIT_SURFACES] = {expr};
    for (size_t k = 0; k < tracer->n_surfaces; k++)
        outputs[1 + k] = surfaces[k].surface;
    tracer->whole =
        sal_plane_evaluator_new(own, n_variables, axes, outputs, 1 + tracer->n_surfaces);

    g_autoptr(GArray) known = g_array_new(false, false, sizeof(SalExpr));
    for (unsigned sides = 0; sides < 1u << tracer->n_surfaces; sides++) {
        SalExpr piece = expr;
        sal_surfaces_resolve(own, surfaces, tracer->n_surfaces, sides, &piece, 1);
        add_piece(tracer, own, n_variables, axes, piece, sides, known);
    }
    return tracer;
}

void sal_tracer_free(SalTracer *tracer)
{
    if (tracer == NULL)
        return;
    for (size_t i = 0; i < tracer->factors->len; i++) {
        sal_plane_evaluator_free(g_array_index(tracer->factors, TracedFactor, i).value);
        sal_plane_evaluator_free(g_array_index(tracer->factors, TracedFactor, i).jet);
    }
    g_array_unref(tracer->factors);
    sal_plane_evaluator_free(tracer->whole);
    g_free(tracer);
}

/* The expression's largest size at four points around `unit`, leaving out those without one. It
 * looks no further once that exceeds `enough`. */
static double size_around(const ZeroTest *test, SalPlanePoint unit, double radius, double enough)
{
    static const SalPlanePoint directions[] = {{0.8, 0.6}, {-0.6, 0.8}, {-0.8, -0.6}, {0.6, -0.8}};
    double size = NAN;
    for (size_t k = 0; k < G_N_ELEMENTS(directions) && !(size > enough); k++) {
        const SalPlanePoint near = {unit.x + radius * directions[k].x,
                                    unit.y + radius * directions[k].y};
        double values[1 + SAL_MAX_SPLIT_SURFACES];
        sal_plane_evaluator_at(test->tracer->whole, sal_slice_from_unit(test->slice, near), values);
        size = fmax(size, fabs(values[0]));
    }
    return size;
}

static bool is_true_zero(void *data, SalPlanePoint point)
{
    const ZeroTest *test = data;
    double values[1 + SAL_MAX_SPLIT_SURFACES];
    sal_plane_evaluator_at(test->tracer->whole, point, values);
    unsigned piece = 0;
    for (size_t k = 0; k < test->tracer->n_surfaces; k++)
        piece |= (unsigned)(values[1 + k] > 0) << k;
    if (!(test->factor->pieces >> piece & 1))
        return false;

    /* Where there is no value, as for x*ln(x) on the axis, the limit decides. */
    const SalPlanePoint unit = sal_slice_to_unit(test->slice, point);
    const double size =
        isfinite(values[0]) ? fabs(values[0]) : size_around(test, unit, LIMIT_RADIUS, INFINITY);
    return 2 * size < size_around(test, unit, SURROUNDING_RADIUS, 2 * size);
}

/* A line parallel to an axis is given exactly. False if the factor is anything else. */
static bool trace_parallel(const TracedFactor *factor, const SalSlice *slice, SalCurves *curves)
{
    double jet[3];
    sal_plane_evaluator_at(factor->jet, (SalPlanePoint){0, 0}, jet);
    if (!factor->is_linear || (jet[1] != 0 && jet[2] != 0))
        return false;
    const size_t axis = jet[1] == 0;
    const double place = -jet[0] / jet[1 + axis] + 0.0;
    if (!isfinite(place))
        return true;
    SalPlanePoint points[LINE_CHORDS + 1];
    for (size_t i = 0; i <= LINE_CHORDS; i++) {
        const double share = (double)i / LINE_CHORDS;
        const SalPlanePoint along = sal_slice_from_unit(slice, (SalPlanePoint){share, share});
        points[i] = sal_point_on_axis(axis, place, sal_point_get(along, 1 - axis));
    }
    sal_curves_add(curves, points, G_N_ELEMENTS(points));
    return true;
}

void sal_tracer_run(SalTracer *tracer, const SalSlice *slice, SalCurves *curves)
{
    sal_plane_evaluator_hold(tracer->whole, slice);
    for (size_t i = 0; i < tracer->factors->len; i++) {
        const TracedFactor *factor = &g_array_index(tracer->factors, TracedFactor, i);
        sal_plane_evaluator_hold(factor->value, slice);
        sal_plane_evaluator_hold(factor->jet, slice);
        SalCurves found = {0};
        if (!trace_parallel(factor, slice, &found))
            sal_contour_trace(factor->value, factor->jet, slice, &found);
        sal_curves_clip(&found, slice);
        sal_curves_filter(&found, is_true_zero, &(ZeroTest){tracer, factor, slice});
        sal_curves_take(curves, &found);
    }
}
