/* Piecewise Chebyshev interpolation in barycentric form (Berrut and Trefethen, SIAM Review 46,
 * 2004). Pieces end where timed impulses make the past jump, and where delays echo those jumps as
 * kinks. Kinks from switches are not known beforehand, and only finer levels resolve them. */
#include "analysis/shooting/mesh.h"

#include <gsl/gsl_sort.h>

#include "numerics/matrix.h"

/* Bounds the work of laying out a mesh. One with so many pieces is too large to use anyway. */
#define MAX_EDGES 256
#define MAX_DELAYED_JUMPS 3

typedef struct {
    const SalShootingProblem *problem;
    double times[MAX_EDGES];
    size_t n_times;
} Edges;

static double value_of(const SalShootingProblem *problem, SalExpr expr)
{
    return sal_graph_evaluate(problem->model->graph, expr, problem->parameters, NULL, 0);
}

static void add_edge(Edges *edges, double t)
{
    const double near = 1e-9 * edges->problem->delay;
    if (!(t > -edges->problem->delay && t < 0) || edges->n_times == MAX_EDGES)
        return;
    for (size_t i = 0; i < edges->n_times; i++)
        if (fabs(edges->times[i] - t) < near)
            return;
    edges->times[edges->n_times++] = t;
}

/* Adds a time that recurs at `interval`, and its echoes through each delay. */
static void add_recurring(Edges *edges, double t, double interval, unsigned delayed_jumps)
{
    const double latest = t - interval * ceil(t / interval);
    for (size_t k = 0; k < MAX_EDGES && latest - k * interval > -edges->problem->delay; k++)
        add_edge(edges, latest - k * interval);

    const GArray *lags = edges->problem->lags;
    for (guint k = 0; k < lags->len && delayed_jumps > 0; k++) {
        const double lag = value_of(edges->problem, g_array_index(lags, SalExpr, k));
        add_recurring(edges, t + lag, interval, lags->len > 3 ? 0 : delayed_jumps - 1);
    }
}

static void find_edges(Edges *edges, unsigned level, double last_jump)
{
    const SalModel *model = edges->problem->model;
    const unsigned delayed_jumps = MIN(level, MAX_DELAYED_JUMPS);
    edges->times[edges->n_times++] = -edges->problem->delay;
    edges->times[edges->n_times++] = 0;
    for (size_t r = 0; r < model->n_rules; r++) {
        const SalRule *rule = &model->rules[r];
        if (rule->kind == SAL_RULE_EVERY)
            add_recurring(edges, value_of(edges->problem, rule->from),
                          value_of(edges->problem, rule->period), delayed_jumps);
    }
    if (last_jump > 0)
        add_recurring(edges, 0, last_jump, delayed_jumps);
    gsl_sort(edges->times, 1, edges->n_times);
}

/* Lagrange's form needs no division, and the solver asks for it at every stage of every tangent. */
static double nodal_product(const SalMesh *mesh, size_t node, double t)
{
    const size_t piece = mesh->pieces[node];
    double before = 1, after = 1;
    for (size_t j = mesh->firsts[piece]; j < node; j++)
        before *= t - mesh->nodes[j];
    for (size_t j = node + 1; j < mesh->firsts[piece + 1]; j++)
        after *= t - mesh->nodes[j];
    return before * after;
}

static void place_nodes(SalMesh *mesh)
{
    mesh->pieces = g_new(size_t, mesh->n_nodes);
    mesh->scales = g_new(double, mesh->n_nodes);
    mesh->nodes = g_new(double, mesh->n_nodes);
    mesh->weights = g_new(double, mesh->n_nodes);
    for (size_t piece = 0; piece < mesh->n_pieces; piece++) {
        const size_t first = mesh->firsts[piece], count = mesh->firsts[piece + 1] - first;
        const double from = mesh->edges[piece], length = mesh->edges[piece + 1] - from;
        for (size_t j = 0; j < count; j++) {
            const double angle = G_PI * (j + 0.5) / count;
            mesh->nodes[first + j] = from + length * (1 - cos(angle)) / 2;
            mesh->weights[first + j] = j % 2 == 0 ? sin(angle) : -sin(angle);
            mesh->pieces[first + j] = piece;
        }
        for (size_t j = first; j < first + count; j++)
            mesh->scales[j] = 1 / nodal_product(mesh, j, mesh->nodes[j]);
    }
}

SalMesh *sal_mesh_new(const SalShootingProblem *problem, unsigned level, double last_jump)
{
    static const struct {
        double parts, nodes;
    } levels[SAL_MAX_MESH_LEVEL + 1] = {{1, 7},  {1, 10}, {1, 14}, {2, 14},
                                        {3, 16}, {5, 16}, {9, 16}, {18, 16}};
    if (!(problem->delay > 0))
        return NULL;

    Edges edges = {.problem = problem};
    find_edges(&edges, level, last_jump);
    const double span = problem->is_timed ? MIN(problem->delay, problem->period) : problem->delay;
    const double longest = MAX(span / levels[level].parts, problem->delay / MAX_EDGES);

    SalMesh *mesh = g_rc_box_new0(SalMesh);
    const size_t room = edges.n_times + (size_t)ceil(problem->delay / longest) + 1;
    mesh->edges = g_new0(double, room);
    mesh->firsts = g_new(size_t, room);
    mesh->period = problem->period;
    for (size_t i = 0; i + 1 < edges.n_times; i++) {
        const double length = edges.times[i + 1] - edges.times[i];
        const size_t parts = (size_t)fmax(1, ceil(length / longest - 0.01));
        const double share = fmin(1, length / parts / longest);
        for (size_t k = 0; k < parts; k++) {
            mesh->edges[mesh->n_pieces] = edges.times[i] + length * k / parts;
            mesh->firsts[mesh->n_pieces++] = mesh->n_nodes;
            mesh->n_nodes += (size_t)fmax(3, round(levels[level].nodes * pow(share, 0.4)));
        }
    }
    mesh->firsts[mesh->n_pieces] = mesh->n_nodes;
    place_nodes(mesh);
    return mesh;
}

SalMesh *sal_mesh_move_edge(const SalMesh *mesh, double edge, double shift)
{
    SalMesh *moved = g_rc_box_new(SalMesh);
    *moved = *mesh;
    moved->edges = g_memdup2(mesh->edges, (mesh->n_pieces + 1) * sizeof(double));
    moved->firsts = g_memdup2(mesh->firsts, (mesh->n_pieces + 1) * sizeof(size_t));
    place_nodes(moved);
    size_t nearest = 0;
    for (size_t k = 1; k < mesh->n_pieces; k++)
        nearest = fabs(mesh->edges[k] - edge) < fabs(mesh->edges[nearest] - edge) ? k : nearest;
    moved->edges[nearest] += shift;
    return moved;
}

SalMesh *sal_mesh_ref(SalMesh *mesh)
{
    return mesh != NULL ? g_rc_box_acquire(mesh) : NULL;
}

static void clear_mesh(void *data)
{
    SalMesh *mesh = data;
    g_free(mesh->edges);
    g_free(mesh->firsts);
    g_free(mesh->nodes);
    g_free(mesh->weights);
    g_free(mesh->pieces);
    g_free(mesh->scales);
}

void sal_mesh_unref(SalMesh *mesh)
{
    if (mesh != NULL)
        g_rc_box_release_full(mesh, clear_mesh);
}

static size_t piece_at(const SalMesh *mesh, double t)
{
    size_t piece = 0;
    while (piece + 1 < mesh->n_pieces && t >= mesh->edges[piece + 1])
        piece++;
    return piece;
}

double sal_mesh_value(const SalMesh *mesh, const double *values, double t)
{
    const size_t piece = piece_at(mesh, t);
    double above = 0, below = 0;
    t = CLAMP(t, mesh->edges[0], 0);
    for (size_t j = mesh->firsts[piece]; j < mesh->firsts[piece + 1]; j++) {
        if (t == mesh->nodes[j])
            return values[j];
        const double term = mesh->weights[j] / (t - mesh->nodes[j]);
        above += term * values[j];
        below += term;
    }
    return above / below;
}

SalRange sal_mesh_support(const SalMesh *mesh, size_t node)
{
    const size_t piece = mesh->pieces[node];
    return (SalRange){piece > 0 ? mesh->edges[piece] : -INFINITY,
                      piece + 1 < mesh->n_pieces ? mesh->edges[piece + 1] : INFINITY};
}

double sal_mesh_cardinal(const SalMesh *mesh, size_t node, double t)
{
    return mesh->scales[node] * nodal_product(mesh, node, t);
}

double sal_mesh_slope(const SalMesh *mesh, const double *values, size_t node)
{
    const size_t piece = mesh->pieces[node];
    double sum = 0;
    for (size_t j = mesh->firsts[piece]; j < mesh->firsts[piece + 1]; j++)
        if (j != node)
            sum += mesh->weights[j] * (values[j] - values[node]) /
                   (mesh->nodes[node] - mesh->nodes[j]);
    return sum / mesh->weights[node];
}

/* The last Chebyshev coefficient on each piece, weighted by the piece's share of the past. */
double sal_mesh_error(const SalMesh *mesh, const SalShootingProblem *problem, const double *state)
{
    double error = 0;
    for (size_t row = 0; mesh != NULL && row < problem->lagged->len; row++) {
        const size_t variable = g_array_index(problem->lagged, size_t, row);
        const double *values = state + problem->n + row * mesh->n_nodes;
        const double unit =
            fmax(sal_largest_size(values, mesh->n_nodes), 1e-3 * problem->scales[variable]);
        for (size_t piece = 0; piece < mesh->n_pieces; piece++) {
            const size_t first = mesh->firsts[piece], count = mesh->firsts[piece + 1] - first;
            const double last = 2 * sal_dot(mesh->weights + first, values + first, count) / count;
            const double share = (mesh->edges[piece + 1] - mesh->edges[piece]) / -mesh->edges[0];
            error = fmax(error, fabs(last) * share / unit);
        }
    }
    return error;
}

void sal_mesh_resample(const SalShootingProblem *problem, const SalMesh *from, const double *state,
                       const SalMesh *to, double *result)
{
    if (from == to) {
        memcpy(result, state, sal_mesh_state_size(to, problem) * sizeof *state);
        return;
    }
    memcpy(result, state, problem->n * sizeof *state);
    for (size_t row = 0; to != NULL && row < problem->lagged->len; row++) {
        for (size_t j = 0; j < to->n_nodes; j++) {
            double *value = result + problem->n + row * to->n_nodes + j;
            if (from == NULL) {
                *value = state[g_array_index(problem->lagged, size_t, row)];
                continue;
            }
            double t = to->nodes[j] * (from->period / to->period);
            if (problem->is_timed && t < from->edges[0] && from->edges[0] <= -from->period)
                t += from->period * ceil((from->edges[0] - t) / from->period);
            *value = sal_mesh_value(from, state + problem->n + row * from->n_nodes, t);
        }
    }
}
