/* The past of a delay model as finitely many numbers: polynomials on pieces of [-delay, 0].
 *
 * A discrete state holds the variables now, and then for each variable whose past is read its
 * values at the mesh's nodes. Without delays there is no mesh, and NULL stands for it. */
#pragma once

#include "analysis/shooting/problem.h"

/* Level 0 serves to search. Each level above it has shorter pieces and more nodes on each. */
#define SAL_MAX_MESH_LEVEL 7

/* Immutable, and counted by references. */
typedef struct {
    size_t n_pieces;
    double *edges;  /* n_pieces + 1 times, from -delay to 0 */
    size_t *firsts; /* the first node of each piece, and last the number of nodes */
    size_t n_nodes;
    double *nodes;   /* increasing; none is on an edge, where the past may jump */
    double *weights; /* barycentric */
    size_t *pieces;  /* of each node */
    double *scales;  /* of each node: see sal_mesh_cardinal() */
    double period;   /* of the forcing */
} SalMesh;

/* The mesh for the problem's values, or NULL if no delay is positive. `last_jump` is how long
 * before 0 the previous state impulse was, or NaN. */
SalMesh *sal_mesh_new(const SalShootingProblem *problem, unsigned level, double last_jump);

/* The same nodes, with the edge that is nearest to the time `edge` moved a little. */
SalMesh *sal_mesh_move_edge(const SalMesh *mesh, double edge, double shift);

SalMesh *sal_mesh_ref(SalMesh *mesh);
void sal_mesh_unref(SalMesh *mesh);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(SalMesh, sal_mesh_unref)

static inline size_t sal_mesh_state_size(const SalMesh *mesh, const SalShootingProblem *problem)
{
    return problem->n + (mesh != NULL ? mesh->n_nodes * problem->lagged->len : 0);
}

/* The variable that an entry of a discrete state belongs to. */
static inline size_t sal_mesh_variable(const SalMesh *mesh, const SalShootingProblem *problem,
                                       size_t entry)
{
    return entry < problem->n
               ? entry
               : g_array_index(problem->lagged, size_t, (entry - problem->n) / mesh->n_nodes);
}

/* Of the function with `values` at the nodes: its value at a time, and its slope at a node. */
double sal_mesh_value(const SalMesh *mesh, const double *values, double t);
double sal_mesh_slope(const SalMesh *mesh, const double *values, size_t node);

/* The times, without `hi`, that a node's piece covers. The outer pieces have no end. */
SalRange sal_mesh_support(const SalMesh *mesh, size_t node);

/* The value, at such a time, of the function that is 1 at the node and 0 at the others. */
double sal_mesh_cardinal(const SalMesh *mesh, size_t node, double t);

/* How far a discrete state is from being resolved, as a share of each variable's largest value. */
double sal_mesh_error(const SalMesh *mesh, const SalShootingProblem *problem, const double *state);

/* Carries a discrete state to another mesh. Under forcing, each phase keeps its value. */
void sal_mesh_resample(const SalShootingProblem *problem, const SalMesh *from, const double *state,
                       const SalMesh *to, double *result);
