#include "analysis/continuation/coordinates.h"

#include "numerics/matrix.h"

/* Keeps the equations of a family of orbits solvable, and is far below any tolerance. */
#define REGULARISATION 1e-13

SalScaledCoordinates *sal_coordinates_new(const SalShootingProblem *problem,
                                          const SalShooting *shooting)
{
    const size_t n = problem->n;
    SalScaledCoordinates *coordinates =
        g_malloc0(sizeof *coordinates + shooting->n_segments * n * sizeof(SalCoordinate));
    coordinates->n_variables = n;
    for (size_t k = 0; k < shooting->n_segments; k++) {
        for (size_t i = 0; i < n; i++) {
            const double x = shooting->segments[k]->start[i];
            const bool is_log = problem->is_population[i] &&
                                sal_shooting_extent(shooting, i).lo > 0 && x > 0 &&
                                problem->delay == 0 && shooting->kind != SAL_SHOOTING_EQUILIBRIUM;
            coordinates->axes[k * n + i] =
                (SalCoordinate){is_log ? 1 : sal_problem_unit(problem, i, x), is_log};
        }
    }
    return coordinates;
}

SalCoordinate sal_coordinates_get(const SalScaledCoordinates *coordinates,
                                  const SalShootingProblem *problem, const SalShooting *shooting,
                                  size_t index)
{
    const SalSegment *segment = shooting->segments[0];
    const size_t variable = sal_mesh_variable(segment->mesh, problem, index % segment->size);
    return coordinates->axes[index / segment->size * coordinates->n_variables + variable];
}

static double finish_before(const SalShooting *shooting, size_t index)
{
    const size_t size = shooting->segments[0]->size;
    return sal_shooting_previous(shooting, index / size)->finish[index % size];
}

double sal_coordinates_residual(const SalScaledCoordinates *coordinates,
                                const SalShootingProblem *problem, const SalShooting *shooting,
                                double *residual)
{
    const size_t total = sal_shooting_size(shooting);
    for (size_t j = 0; j < total; j++) {
        const double aim =
            shooting->kind == SAL_SHOOTING_EQUILIBRIUM ? 0 : *sal_shooting_entry(shooting, j);
        residual[j] =
            sal_coordinate_difference(sal_coordinates_get(coordinates, problem, shooting, j), aim,
                                      finish_before(shooting, j));
    }
    residual[total] = 0;
    return sqrt(sal_dot(residual, residual, total));
}

static void assemble(const SalScaledCoordinates *coordinates, const SalShootingProblem *problem,
                     const SalShooting *shooting, double *matrix)
{
    const size_t total = sal_shooting_size(shooting), size = shooting->segments[0]->size;
    g_autofree double *units = g_new(double, total);
    for (size_t j = 0; j < total; j++)
        units[j] = sal_coordinate_unit(sal_coordinates_get(coordinates, problem, shooting, j),
                                       *sal_shooting_entry(shooting, j));

    for (size_t j = 0; j < total; j++) {
        const SalSegment *segment = sal_shooting_previous(shooting, j / size);
        const size_t first = (j / size + shooting->n_segments - 1) % shooting->n_segments * size;
        const double unit = sal_coordinate_unit(
            sal_coordinates_get(coordinates, problem, shooting, j), finish_before(shooting, j));
        double *row = matrix + j * (total + 1);
        for (size_t e = 0; e < size; e++)
            row[first + e] = segment->jacobian[j % size * size + e] * units[first + e] / unit;
        if (shooting->kind != SAL_SHOOTING_EQUILIBRIUM)
            row[j] -= 1 + REGULARISATION;
        if (coordinates->parameter_unit != 0)
            row[total] = segment->by_parameter[j % size] * coordinates->parameter_unit / unit;
    }
}

static bool is_coupled(const double *row, const bool *is_pinned, size_t width)
{
    for (size_t k = 0; k < width; k++)
        if (!is_pinned[k] && row[k] != 0)
            return true;
    return false;
}

/* Takes out the unknowns that are 0 and depend only on one another, or rounding would move them. */
static void pin_zeros(const SalShooting *shooting, double *matrix, double *sides, size_t n_sides)
{
    const size_t total = sal_shooting_size(shooting), width = total + 1;
    g_autofree bool *is_pinned = g_new0(bool, width);
    for (size_t j = 0; j < total; j++)
        is_pinned[j] = *sal_shooting_entry(shooting, j) == 0 && finish_before(shooting, j) == 0;
    for (bool has_changed = true; has_changed;) {
        has_changed = false;
        for (size_t j = 0; j < total; j++) {
            if (is_pinned[j] && is_coupled(matrix + j * width, is_pinned, width)) {
                is_pinned[j] = false;
                has_changed = true;
            }
        }
    }
    for (size_t j = 0; j < total; j++) {
        for (size_t k = 0; k < width && is_pinned[j]; k++)
            matrix[j * width + k] = matrix[k * width + j] = k == j;
        for (size_t k = 0; k < n_sides && is_pinned[j]; k++)
            sides[k * width + j] = 0;
    }
}

bool sal_coordinates_solve(const SalScaledCoordinates *coordinates, SalShootingWorkspace *workspace,
                           const SalShooting *shooting, SalBorder border, double *sides,
                           size_t n_sides)
{
    const size_t total = sal_shooting_size(shooting), width = total + 1;
    g_autofree double *matrix = g_new0(double, width *width);
    assemble(coordinates, workspace->problem, shooting, matrix);

    double *last = matrix + total * width;
    for (size_t i = 0; i < workspace->problem->n && border.row != NULL; i++)
        last[i] = border.row[i];
    last[total] = border.row != NULL ? border.row[workspace->problem->n] : 1;
    if (!border.may_leave_zero)
        pin_zeros(shooting, matrix, sides, n_sides);
    workspace->budget.work += width * width * shooting->segments[0]->size / 30;
    return sal_matrix_solve(matrix, width, sides, n_sides);
}

/* One step of inverse iteration, from a vector that has no symmetry. */
double *sal_coordinates_find_null_vector(const SalScaledCoordinates *coordinates,
                                         SalShootingWorkspace *workspace,
                                         const SalShooting *shooting, SalBorder border)
{
    const size_t total = sal_shooting_size(shooting);
    g_autofree double *vector = g_new0(double, total + 1);
    for (size_t j = 0; j < total; j++)
        vector[j] = 1 + 0.5 * cos((double)(j * j + 1));
    if (!sal_coordinates_solve(coordinates, workspace, shooting, border, vector, 1))
        return NULL;
    const double largest = sal_largest_size(vector, total + 1);
    for (size_t j = 0; j <= total; j++)
        vector[j] /= largest;
    return largest > 0 ? g_steal_pointer(&vector) : NULL;
}

bool sal_problem_holds(const SalShootingProblem *problem, const double *state, double margin)
{
    for (size_t i = 0; i < problem->n; i++) {
        const SalRange range = problem->region[i];
        const double slack = margin * problem->scales[i];
        const bool is_open = problem->is_guessed[i];
        if (is_open ? range.lo >= 0 && problem->is_population[i] && state[i] < -slack
                    : !(state[i] >= range.lo - slack && state[i] <= range.hi + slack))
            return false;
    }
    return true;
}

double sal_problem_shape_distance(const SalShootingProblem *problem, const SalOrbit *a,
                                  const SalOrbit *b)
{
    double distance = sal_problem_distance(problem, a->observed, b->observed);
    if (a->period != b->period)
        distance = fmax(distance, 0.1 * fabs(a->period / b->period - 1));
    for (size_t i = 0; i < problem->n; i++) {
        const double gap =
            fmax(fabs(a->extent[i].lo - b->extent[i].lo), fabs(a->extent[i].hi - b->extent[i].hi));
        distance = fmax(distance, 0.02 * gap / sal_problem_unit(problem, i, b->extent[i].hi));
    }
    return distance;
}

SalOrbit *sal_orbit_copy_measures(const SalOrbit *orbit)
{
    const size_t n = orbit->n_variables;
    SalOrbit *copy = g_memdup2(orbit, sizeof *orbit);
    copy->point = copy->points =
        g_memdup2(orbit->points, MAX(orbit->order, 1) * n * sizeof(double));
    copy->observed = g_memdup2(orbit->observed, 2 * n * sizeof(double));
    copy->weights = NULL;
    copy->log_moduli = NULL;
    copy->extent = g_memdup2(orbit->extent, n * sizeof(SalRange));
    copy->absent = g_memdup2(orbit->absent, n * sizeof(bool));
    copy->multipliers = NULL;
    copy->n_multipliers = 0;
    copy->path = NULL;
    return copy;
}
