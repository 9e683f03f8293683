/* Piecewise Chebyshev interpolation in barycentric form (Berrut and Trefethen, SIAM Review 46,
 * 2004). Pieces end where timed impulses make the past jump, and where delays pass those jumps on
 * as kinks. Kinks from switches are not known beforehand, and only finer levels resolve them. */
#include "analysis/shooting/mesh.h"

#include <gsl/gsl_sort.h>

#include "numerics/chebyshev.h"
#include "numerics/matrix.h"

/* Bounds the work of laying out a mesh. One with so many pieces is too large to use anyway. */
#define MAX_EDGES 256

/* A jump that has passed through more delays than this is smooth enough to need no edge. With more
 * than a few delays, the combinations are too many, and only the first passage gets one. */
#define MAX_PASSAGES 3
#define FEW_DELAYS 3

/* Edges closer than this share of the delay are one. */
#define SAME_EDGE 1e-9

/* A piece may be this share too long before it is cut. A short one gets fewer nodes, by this power
 * of its length, since the error falls faster than the length. */
#define OVERLENGTH 0.01
#define NODES_BY_LENGTH 0.4
#define MIN_NODES 3

typedef struct {
    const SalShootingProblem *problem;
    double times[MAX_EDGES];
    size_t n_times;
} Edges;

static void add_edge(Edges *edges, double t)
{
    const double near = SAME_EDGE * edges->problem->delay;
    if (!(t > -edges->problem->delay && t < 0) || edges->n_times == MAX_EDGES)
        return;
    for (size_t i = 0; i < edges->n_times; i++)
        if (fabs(edges->times[i] - t) < near)
            return;
    edges->times[edges->n_times++] = t;
}

/* Adds a time that recurs at `interval`, and the kinks that each delay makes of it. */
static void add_recurring(Edges *edges, double t, double interval, unsigned n_passages)
{
    const double latest = t - interval * ceil(t / interval);
    for (size_t k = 0; k < MAX_EDGES && latest - k * interval > -edges->problem->delay; k++)
        add_edge(edges, latest - k * interval);

    const GArray *lags = edges->problem->lags;
    for (guint k = 0; k < lags->len && n_passages > 0; k++) {
        const double lag = sal_problem_evaluate(edges->problem, g_array_index(lags, SalExpr, k));
        add_recurring(edges, t + lag, interval, lags->len > FEW_DELAYS ? 0 : n_passages - 1);
    }
}

static void find_edges(Edges *edges, unsigned level, double last_jump)
{
    const SalModel *model = edges->problem->model;
    const unsigned n_passages = MIN(level, MAX_PASSAGES);
    edges->times[edges->n_times++] = -edges->problem->delay;
    edges->times[edges->n_times++] = 0;
    for (size_t r = 0; r < model->n_rules; r++) {
        const SalRule *rule = &model->rules[r];
        if (rule->kind == SAL_RULE_EVERY)
            add_recurring(edges, sal_problem_evaluate(edges->problem, rule->from),
                          sal_problem_evaluate(edges->problem, rule->period), n_passages);
    }
    if (last_jump > 0)
        add_recurring(edges, 0, last_jump, n_passages);
    gsl_sort(edges->times, 1, edges->n_times);
}

/* The piece that holds a node. */
static SalChebyshev piece_of(const SalMesh *mesh, size_t node)
{
    const size_t piece = mesh->pieces[node], first = mesh->firsts[piece];
    return (SalChebyshev){mesh->firsts[piece + 1] - first, mesh->nodes + first,
                          mesh->weights + first};
}

/* Lagrange's form needs no division, and the solver asks for it at every stage of every tangent. */
static double nodal_product(const SalMesh *mesh, size_t node, double t)
{
    return sal_chebyshev_nodal_product(piece_of(mesh, node),
                                       node - mesh->firsts[mesh->pieces[node]], t);
}

static void place_nodes(SalMesh *mesh)
{
    mesh->pieces = g_new(size_t, mesh->n_nodes);
    mesh->scales = g_new(double, mesh->n_nodes);
    mesh->nodes = g_new(double, mesh->n_nodes);
    mesh->weights = g_new(double, mesh->n_nodes);
    for (size_t piece = 0; piece < mesh->n_pieces; piece++) {
        const size_t first = mesh->firsts[piece], count = mesh->firsts[piece + 1] - first;
        sal_chebyshev_place(SAL_CHEBYSHEV_GAUSS, mesh->edges[piece], mesh->edges[piece + 1], count,
                            mesh->nodes + first, mesh->weights + first);
        for (size_t j = first; j < first + count; j++) {
            mesh->pieces[j] = piece;
            mesh->scales[j] = 1 / nodal_product(mesh, j, mesh->nodes[j]);
        }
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
        const size_t parts = (size_t)fmax(1, ceil(length / longest - OVERLENGTH));
        const double share = fmin(1, length / parts / longest);
        for (size_t k = 0; k < parts; k++) {
            mesh->edges[mesh->n_pieces] = edges.times[i] + length * k / parts;
            mesh->firsts[mesh->n_pieces++] = mesh->n_nodes;
            mesh->n_nodes +=
                (size_t)fmax(MIN_NODES, round(levels[level].nodes * pow(share, NODES_BY_LENGTH)));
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

double sal_mesh_value(const SalMesh *mesh, const double *values, double t)
{
    size_t piece = 0;
    while (piece + 1 < mesh->n_pieces && t >= mesh->edges[piece + 1])
        piece++;
    const size_t first = mesh->firsts[piece];
    return sal_chebyshev_value(piece_of(mesh, first), values + first, CLAMP(t, mesh->edges[0], 0));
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
    const size_t first = mesh->firsts[mesh->pieces[node]];
    return sal_chebyshev_slope(piece_of(mesh, node), values + first, node - first);
}

/* The last Chebyshev coefficient on each piece, weighted by the piece's share of the past. */
double sal_mesh_error(const SalMesh *mesh, const SalShootingProblem *problem, const double *state)
{
    double error = 0;
    for (size_t row = 0; mesh != NULL && row < problem->lagged->len; row++) {
        const double *values = state + problem->n + row * mesh->n_nodes;
        const double unit = sal_largest_size(values, mesh->n_nodes);
        for (size_t piece = 0; piece < mesh->n_pieces && unit > 0; piece++) {
            const size_t first = mesh->firsts[piece];
            const double last = sal_chebyshev_last_coefficient(
                SAL_CHEBYSHEV_GAUSS, piece_of(mesh, first), values + first);
            const double share = (mesh->edges[piece + 1] - mesh->edges[piece]) / -mesh->edges[0];
            error = fmax(error, last * share / unit);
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
