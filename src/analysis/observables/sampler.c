/* Piecewise Chebyshev interpolation of an expression along one step of the solver.
 *
 * The step was chosen to suit the variables, and an expression of them may vary much faster, or
 * jump. So the step is halved until an interpolant agrees with the expression between its nodes.
 * Samples can miss a short excursion beyond a threshold, as in `x > 5` or `max(x - 5, 0)`, so those
 * are looked for with interval arithmetic on bounds of the variables.
 *
 * Blind spots: a smooth spike far narrower than the step can fall between the samples. An
 * expression that jumps on a surface along which the orbit slides has no value there, unless
 * sliding.c knows it. */
#include "analysis/observables/sampler.h"

#include <float.h>

#include "analysis/observables/sliding.h"
#include "eval/boxes.h"
#include "eval/lanes.h"

/* Of the interpolants. A higher degree would need fewer halvings, and cost more where none is due.
 */
#define DEGREE 7

/* The error allowed in an interpolant, relative to its size: well below the six digits promised. */
#define FIT_TOLERANCE 1e-9

/* The relative error of the variables, and of t. What it does to the expression is noise, which
 * no halving removes: so it is with x - y where x and y are nearly equal. */
#define STATE_NOISE 1e-11
#define TIME_NOISE (16 * DBL_EPSILON)

/* A piece this short, as a share of the step, is taken as constant. It locates a jump. */
#define SHORTEST_PIECE 1e-12

/* How near a sliding state is to its surface, relative to the terms that define that. */
#define ON_SURFACE 1e-6

/* Enough for some fifty jumps of the expression within one step. */
#define MAX_PIECES 4000

/* Places between the nodes, where the error of an interpolant is near its greatest. */
static const double test_places[] = {0.28, 0.5, 0.89};

/* A comparison that changes where the node has a kink or a jump, or the node itself if intervals
 * already report that. SAL_NO_EXPR for a smooth node. */
static SalExpr find_break(SalGraph *graph, SalExpr expr)
{
    const SalNode node = sal_graph_node(graph, expr);
    if (!(node.uses & SAL_USES_MOTION))
        return SAL_NO_EXPR;
    switch (node.op) {
    case SAL_OP_MIN:
    case SAL_OP_MAX:
        return sal_graph_binary(graph, SAL_OP_LT, node.args[0], node.args[1]);
    case SAL_OP_ABS:
        return sal_graph_binary(graph, SAL_OP_LT, node.args[0], sal_graph_constant(graph, 0));
    case SAL_OP_SIGN:
    case SAL_OP_HEAV:
    case SAL_OP_FLOOR:
    case SAL_OP_CEIL:
    case SAL_OP_MOD:
        return expr;
    default:
        return sal_op_is_comparison(node.op) ? expr : SAL_NO_EXPR;
    }
}

/* A routine's first output is its expression, and the others tell of breaks in it. */
static void add_source(GArray *sources, SalGraph *graph, SalExpr expr)
{
    g_autoptr(GArray) nodes = sal_graph_collect(graph, &expr, 1);
    SalExpr *outputs = g_new(SalExpr, nodes->len + 1);
    size_t count = 0;
    outputs[count++] = expr;
    for (size_t i = 0; i < nodes->len; i++) {
        outputs[count] = find_break(graph, g_array_index(nodes, SalExpr, i));
        count += outputs[count] != SAL_NO_EXPR;
    }
    g_array_append_val(sources, ((SalRoutineSource){outputs, count}));
}

SalProgram *sal_sampler_compile(const SalModel *model, SalGraph *graph, const SalExpr *exprs,
                                size_t n, SalSampledExpression *compiled)
{
    g_autoptr(GArray) sources = g_array_new(FALSE, FALSE, sizeof(SalRoutineSource));
    for (size_t k = 0; k < n; k++) {
        g_autoptr(GArray) forms = sal_find_sliding_forms(model, graph, exprs[k]);
        compiled[k].n_surfaces = forms->len;
        add_source(sources, graph, exprs[k]);
        for (size_t i = 0; i < forms->len; i++) {
            const SalSlidingForm *form = &g_array_index(forms, SalSlidingForm, i);
            const SalRoutineSource tests = {g_memdup2(form->tests, sizeof form->tests),
                                            SAL_N_SURFACE_TESTS};
            g_array_append_val(sources, tests);
            add_source(sources, graph, form->mixed);
        }
    }
    SalProgram *program = sal_program_new(
        graph, model->n_variables, &g_array_index(sources, SalRoutineSource, 0), sources->len);
    for (size_t k = 0, next = 0; k < n; next += 1 + 2 * compiled[k++].n_surfaces)
        compiled[k].routines = &program->routines[next];
    for (size_t i = 0; i < sources->len; i++)
        g_free((SalExpr *)g_array_index(sources, SalRoutineSource, i).outputs);
    return program;
}

void sal_sampler_init(SalSampler *sampler, const SalProgram *program)
{
    sampler->program = program;
    sampler->registers = g_new0(double, program->n_setup_registers);
    sampler->boxes = g_new0(SalInterval, program->n_registers);
}

void sal_sampler_clear(SalSampler *sampler)
{
    g_free(sampler->registers);
    g_free(sampler->boxes);
}

void sal_sampler_set_parameters(SalSampler *sampler, const double *parameters)
{
    sal_program_set_up(sampler->program, parameters, sampler->registers);
    sal_boxes_from_points(sampler->boxes, sampler->registers, sampler->program->n_registers);
}

static double run(SalSampler *sampler, const SalRoutine *routine, double t)
{
    sampler->registers[sampler->program->time] = t;
    sal_run_lanes_scalar(routine, sampler->registers);
    return sampler->registers[routine->outputs[0]];
}

/* The routine for the state in the registers: that of a surface along which it slides, if any. Had
 * it only been drawn to the surface, it would be a good part of `duration` away. */
static const SalRoutine *choose_routine(SalSampler *sampler, const SalSampledExpression *expression,
                                        double t, double duration)
{
    for (size_t i = 0; i < expression->n_surfaces; i++) {
        const SalRoutine *tests = &expression->routines[1 + 2 * i];
        const double gap = fabs(run(sampler, tests, t));
        const double size = sampler->registers[tests->outputs[SAL_SURFACE_SIZE]];
        const double speed = fmin(-sampler->registers[tests->outputs[SAL_SURFACE_ABOVE]],
                                  sampler->registers[tests->outputs[SAL_SURFACE_BELOW]]);

        /* A surface such as x = 0 has no size to measure the gap by. */
        if (speed > 0 && gap <= ON_SURFACE * (gap < size ? size : speed * duration))
            return tests + 1;
    }
    return expression->routines;
}

double sal_sampler_evaluate(SalSampler *sampler, const SalSampledExpression *expression, double t,
                            const double *state, bool is_at_rest)
{
    memcpy(sampler->registers, state, sampler->program->time * sizeof *state);
    return run(sampler,
               is_at_rest ? choose_routine(sampler, expression, t, INFINITY) : expression->routines,
               t);
}

typedef struct {
    SalSampler *sampler;
    const SalRoutine *routine;
    const SalDense *curves;
    double t, length;
    SalCurvePieceFunc receive;
    void *data;
    unsigned n_pieces;
} Approximation;

static double value_at(const Approximation *self, double s)
{
    for (size_t i = 0; i < self->sampler->program->time; i++)
        self->sampler->registers[i] = sal_dense_at(&self->curves[i], s);
    return run(self->sampler, self->routine, self->t + s * self->length);
}

/* Encloses the routine's outputs over part of the step, and returns the expression's. */
static SalInterval enclose(const Approximation *self, double from, double to, bool with_noise)
{
    SalInterval *boxes = self->sampler->boxes;
    const size_t n = self->sampler->program->time;
    for (size_t i = 0; i < n; i++) {
        const SalInterval x = sal_dense_bounds(&self->curves[i], from, to);
        const double size = fabs(self->curves[i].start) + fabs(sal_dense_at(&self->curves[i], 1));
        const double margin = with_noise ? STATE_NOISE * size : 0;
        boxes[i] = sal_interval(x.lo - margin, x.hi + margin);
    }
    const double slack = with_noise ? TIME_NOISE * (fabs(self->t) + self->length) : 0;
    boxes[n] =
        sal_interval(self->t + from * self->length - slack, self->t + to * self->length + slack);
    sal_run_boxes(self->routine, boxes);
    return boxes[self->routine->outputs[0]];
}

static double find_noise(const Approximation *self, double s)
{
    const SalInterval spread = enclose(self, s, s, true);
    return spread.broken ? 0 : spread.hi - spread.lo;
}

static bool may_break(const Approximation *self, double from, double to)
{
    if (self->routine->n_outputs == 1)
        return false;
    const SalInterval all = enclose(self, from, to, false);
    bool is_broken = false;
    for (size_t k = 1; k < self->routine->n_outputs; k++)
        is_broken |= self->sampler->boxes[self->routine->outputs[k]].broken;
    return is_broken && all.hi - all.lo > find_noise(self, to);
}

/* False if the interpolant is not good enough. One through a point with no value is all NaN. */
static bool interpolate(const Approximation *self, double from, double to, SalDense *curve)
{
    double values[DEGREE + 1], size = 0, error = 0;
    for (size_t i = 0; i <= DEGREE; i++) {
        values[i] = value_at(self, from + (to - from) * sal_dense_node(DEGREE, i));
        size = fmax(size, fabs(values[i]));
        if (!isfinite(values[i])) {
            *curve = (SalDense){.start = NAN};
            return true;
        }
    }
    *curve = sal_dense_fit(DEGREE, values);
    for (size_t i = 0; i < G_N_ELEMENTS(test_places); i++) {
        const double value = value_at(self, from + (to - from) * test_places[i]);
        error = fmax(error, fabs(sal_dense_at(curve, test_places[i]) - value));
    }
    return error <= FIT_TOLERANCE * size || error <= find_noise(self, to);
}

static void approximate(Approximation *self, double from, double to)
{
    const double middle = (from + to) / 2;
    SalDense curve = {.start = NAN};
    if (to - from < SHORTEST_PIECE) {
        curve.start = value_at(self, middle);
    } else if (self->n_pieces < MAX_PIECES &&
               (may_break(self, from, to) || !interpolate(self, from, to, &curve))) {
        approximate(self, from, middle);
        approximate(self, middle, to);
        return;
    }
    self->n_pieces++;
    self->receive(self->data, &(SalCurvePiece){&curve, self->length * (to - from), 0, 1});
}

void sal_sampler_approximate(SalSampler *sampler, const SalSampledExpression *expression,
                             const SalCurvePiece *step, double t, SalCurvePieceFunc receive,
                             void *data)
{
    Approximation self = {.sampler = sampler,
                          .routine = expression->routines,
                          .curves = step->curve,
                          .t = t,
                          .length = step->length,
                          .receive = receive,
                          .data = data};
    if (expression->n_surfaces > 0) {
        const double middle = (step->from + step->to) / 2;
        value_at(&self, middle);
        self.routine = choose_routine(sampler, expression, t + middle * step->length, step->length);
    }
    approximate(&self, step->from, step->to);
}
