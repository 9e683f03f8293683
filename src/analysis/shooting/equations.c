/* The matrix is block cyclic, and is stored whole. The linear solver skips its zeros. */
#include "analysis/shooting/equations.h"

#include "numerics/matrix.h"

/* Keeps the equations of a family of orbits solvable, and is far below any tolerance. Where a
 * family is suspected, the length of the residual is added to it. That bounds the correction along
 * the family and keeps the convergence quadratic, as in the method of Levenberg and Marquardt. */
#define REGULARISATION 1e-13

/* The rotations of the linear solver that take as long as one unit of work. */
#define ROTATIONS_IN_WORK 30

SalCoordinate *sal_shooting_coordinates(const SalShootingProblem *problem,
                                        const SalShooting *shooting)
{
    const SalSegment *first = shooting->segments[0];
    SalCoordinate *coordinates = g_new(SalCoordinate, sal_shooting_size(shooting));
    for (size_t j = 0; j < sal_shooting_size(shooting); j++) {
        const size_t i = sal_mesh_variable(first->mesh, problem, j % first->size);
        const double floor = first->weights[i].floor;
        coordinates[j] = (SalCoordinate){.unit = floor > 0 ? floor : 1,
                                         .is_log = floor == 0 && first->start[i] > 0};
    }
    return coordinates;
}

static double finish_before(const SalShooting *shooting, size_t index)
{
    const size_t size = shooting->segments[0]->size;
    /* NOLINTNEXTLINE(clang-analyzer-core.DivideZero): a segment has at least one unknown */
    return sal_shooting_previous(shooting, index / size)->finish[index % size];
}

double sal_shooting_residual(const SalShooting *shooting, const SalCoordinate *coordinates,
                             double *residual)
{
    const size_t total = sal_shooting_size(shooting);
    for (size_t j = 0; j < total; j++)
        residual[j] = sal_coordinate_difference(coordinates[j], *sal_shooting_entry(shooting, j),
                                                finish_before(shooting, j));
    return sqrt(sal_dot(residual, residual, total));
}

static void assemble(const SalShooting *shooting, const SalCoordinate *coordinates, double shift,
                     double *matrix)
{
    const size_t total = sal_shooting_size(shooting), size = shooting->segments[0]->size;
    for (size_t k = 0; k < shooting->n_segments; k++) {
        const SalSegment *segment = sal_shooting_previous(shooting, k);
        const size_t first = (k > 0 ? k * size : total) - size;
        for (size_t i = 0, j = k * size; i < size; i++, j++) {
            const double unit = sal_coordinate_unit(coordinates[j], segment->finish[i]);
            double *row = matrix + j * total;
            for (size_t e = 0; e < size; e++)
                row[first + e] = segment->jacobian[i * size + e] *
                                 sal_coordinate_unit(coordinates[e], segment->start[e]) / unit;
            row[j] -= 1 + shift;
        }
    }
}

/* Takes out the unknowns that are 0 and come back as 0, or rounding would move them. If the others
 * move one of them, it takes part in the next iteration. */
static void pin_zeros(const SalShooting *shooting, double *matrix, double *side)
{
    const size_t total = sal_shooting_size(shooting);
    for (size_t j = 0; j < total; j++) {
        if (*sal_shooting_entry(shooting, j) != 0 || finish_before(shooting, j) != 0)
            continue;
        for (size_t k = 0; k < total; k++)
            matrix[j * total + k] = matrix[k * total + j] = k == j;
        side[j] = 0;
    }
}

bool sal_shooting_solve(SalShootingWorkspace *workspace, const SalShooting *shooting,
                        const SalCoordinate *coordinates, double *side)
{
    g_assert(shooting->segments[0]->jacobian != NULL);
    const size_t total = sal_shooting_size(shooting);
    g_autofree double *matrix = g_malloc0_n(total * total, sizeof *matrix);
    const double residual = shooting->may_be_in_family ? sqrt(sal_dot(side, side, total)) : 0;
    assemble(shooting, coordinates, REGULARISATION + residual, matrix);
    pin_zeros(shooting, matrix, side);
    workspace->budget.work += total * total * shooting->segments[0]->size / ROTATIONS_IN_WORK;
    return sal_matrix_solve(matrix, total, side, 1);
}
