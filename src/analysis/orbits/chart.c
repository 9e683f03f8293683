#include "analysis/orbits/chart.h"

#include "analysis/orbits/matrix.h"

/* Keeps the equations of a family of orbits solvable, and is far below any tolerance. */
#define REGULARISATION 1e-13

SalChart *sal_chart_new(const SalSetting *setting, const SalChain *chain)
{
    const size_t n = setting->n;
    SalChart *chart = g_malloc0(sizeof *chart + chain->n_legs * n * sizeof(SalAxis));
    chart->n_variables = n;
    for (size_t k = 0; k < chain->n_legs; k++) {
        for (size_t i = 0; i < n; i++) {
            const double x = chain->legs[k]->start[i];
            const bool is_log = setting->is_population[i] && x > 0 && setting->delay == 0 &&
                                chain->kind != SAL_CHAIN_REST;
            chart->axes[k * n + i] =
                (SalAxis){is_log ? 1 : sal_setting_unit(setting, i, x), is_log};
        }
    }
    return chart;
}

SalAxis sal_chart_axis(const SalChart *chart, const SalSetting *setting, const SalChain *chain,
                       size_t index)
{
    const SalLeg *leg = chain->legs[0];
    const size_t variable = sal_mesh_variable(leg->mesh, setting, index % leg->size);
    return chart->axes[index / leg->size * chart->n_variables + variable];
}

static double finish_before(const SalChain *chain, size_t index)
{
    const size_t size = chain->legs[0]->size;
    return sal_chain_previous(chain, index / size)->finish[index % size];
}

double sal_chart_miss(const SalChart *chart, const SalSetting *setting, const SalChain *chain,
                      double *miss)
{
    const size_t total = sal_chain_size(chain);
    for (size_t j = 0; j < total; j++) {
        const double aim = chain->kind == SAL_CHAIN_REST ? 0 : *sal_chain_entry(chain, j);
        miss[j] = sal_axis_difference(sal_chart_axis(chart, setting, chain, j), aim,
                                      finish_before(chain, j));
    }
    miss[total] = 0;
    return sqrt(sal_dot(miss, miss, total));
}

static void assemble(const SalChart *chart, const SalSetting *setting, const SalChain *chain,
                     double *matrix)
{
    const size_t total = sal_chain_size(chain), size = chain->legs[0]->size;
    g_autofree double *units = g_new(double, total);
    for (size_t j = 0; j < total; j++)
        units[j] =
            sal_axis_unit(sal_chart_axis(chart, setting, chain, j), *sal_chain_entry(chain, j));

    for (size_t j = 0; j < total; j++) {
        const SalLeg *leg = sal_chain_previous(chain, j / size);
        const size_t first = (j / size + chain->n_legs - 1) % chain->n_legs * size;
        const double unit =
            sal_axis_unit(sal_chart_axis(chart, setting, chain, j), finish_before(chain, j));
        double *row = matrix + j * (total + 1);
        for (size_t e = 0; e < size; e++)
            row[first + e] = leg->jacobian[j % size * size + e] * units[first + e] / unit;
        if (chain->kind != SAL_CHAIN_REST)
            row[j] -= 1 + REGULARISATION;
        if (chart->parameter_unit != 0)
            row[total] = leg->drift[j % size] * chart->parameter_unit / unit;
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
static void pin_zeros(const SalChain *chain, double *matrix, double *sides, size_t n_sides)
{
    const size_t total = sal_chain_size(chain), width = total + 1;
    g_autofree bool *is_pinned = g_new0(bool, width);
    for (size_t j = 0; j < total; j++)
        is_pinned[j] = *sal_chain_entry(chain, j) == 0 && finish_before(chain, j) == 0;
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

bool sal_chart_solve(const SalChart *chart, SalSetting *setting, const SalChain *chain,
                     SalBorder border, double *sides, size_t n_sides)
{
    const size_t total = sal_chain_size(chain), width = total + 1;
    g_autofree double *matrix = g_new0(double, width *width);
    assemble(chart, setting, chain, matrix);

    double *last = matrix + total * width;
    for (size_t i = 0; i < setting->n && border.row != NULL; i++)
        last[i] = border.row[i];
    last[total] = border.row != NULL ? border.row[setting->n] : 1;
    if (!border.may_leave_zero)
        pin_zeros(chain, matrix, sides, n_sides);
    setting->work += width * width * chain->legs[0]->size / 30;
    return sal_matrix_solve(matrix, width, sides, n_sides);
}

/* One step of inverse iteration, from a vector that has no symmetry. */
double *sal_chart_find_null_vector(const SalChart *chart, SalSetting *setting,
                                   const SalChain *chain, SalBorder border)
{
    const size_t total = sal_chain_size(chain);
    g_autofree double *vector = g_new0(double, total + 1);
    for (size_t j = 0; j < total; j++)
        vector[j] = 1 + 0.5 * cos((double)(j * j + 1));
    if (!sal_chart_solve(chart, setting, chain, border, vector, 1))
        return NULL;
    const double largest = sal_largest_size(vector, total + 1);
    for (size_t j = 0; j <= total; j++)
        vector[j] /= largest;
    return largest > 0 ? g_steal_pointer(&vector) : NULL;
}
