#include "scene/sweep-grid.h"

#define COARSEST_STRIDE 16
#define BIFURCATION_COLUMNS 513

#define MAP_COLUMNS 161
#define MAP_ROWS 129
#define REPORT_MS 150

/* Two cells have one attractor if their means agree to this share of each variable's range.
 * Means over an irregular orbit converge slowly, and get more room. */
#define SAME_REGULAR 0.004
#define SAME_IRREGULAR 0.08

gssize sal_sweep_grid_locate(const SalSweepGrid *grid, size_t axis, double value)
{
    const SalVary *vary = &grid->axes[axis];
    if (vary->count == 1)
        return 0;
    const double place =
        round((value - vary->range.lo) / (vary->range.hi - vary->range.lo) * (vary->count - 1));
    return place >= -1 && place <= vary->count ? (gssize)CLAMP(place, 0, vary->count - 1) : -1;
}

static size_t nearest_multiple(size_t place, size_t stride, size_t count)
{
    const size_t nearest = (place + stride / 2) / stride * stride;
    return nearest < count ? nearest : nearest - stride;
}

const SalSweepGridCell *sal_sweep_grid_look_up(const SalSweepGrid *grid, size_t column, size_t row)
{
    const size_t n_columns = grid->axes[0].count, n_rows = grid->axes[1].count;
    for (size_t stride = 1; stride <= COARSEST_STRIDE; stride *= 2) {
        const SalSweepGridCell *cell =
            &grid->cells[nearest_multiple(column, stride, n_columns) * n_rows +
                         nearest_multiple(row, stride, n_rows)];
        if (cell->is_done)
            return cell;
    }
    return NULL;
}

const SalSweepGridCell *sal_sweep_grid_find(const SalSweepGrid *grid, const double point[2])
{
    if (grid == NULL)
        return NULL;
    const gssize column = sal_sweep_grid_locate(grid, 0, point[0]);
    const gssize row = sal_sweep_grid_locate(grid, 1, point[1]);
    return column >= 0 && row >= 0 ? sal_sweep_grid_look_up(grid, column, row) : NULL;
}

void sal_sweep_grid_free(void *data)
{
    SalSweepGrid *grid = data;
    for (size_t i = 0; i < grid->n_attractors; i++)
        g_free(grid->attractors[i].means);
    g_array_unref(grid->points);
    g_free(grid->cells);
    g_free(grid);
}

static SalSweepGrid *grid_copy(const SalSweepGrid *grid, size_t n_variables)
{
    SalSweepGrid *copy = g_memdup2(grid, sizeof *grid);
    copy->cells = g_memdup2(grid->cells, grid->n_cells * sizeof(SalSweepGridCell));
    copy->points = g_array_new(FALSE, FALSE, sizeof(double));
    g_array_append_vals(copy->points, grid->points->data, grid->points->len);
    for (size_t i = 0; i < grid->n_attractors; i++)
        copy->attractors[i].means =
            g_memdup2(grid->attractors[i].means, n_variables * sizeof(double));
    return copy;
}

SalSweepGridSpec *sal_specify_sweep_grid(SalSpec *spec, const SalScene *scene, const SalVary *axes,
                                         size_t n_axes)
{
    g_assert(n_axes == 1 || n_axes == 2);
    SalSweepGridSpec *grid = SAL_SPEC_NEW(spec, SalSweepGridSpec);
    SalSweepSpec *sweep = &grid->sweep;
    const SalValues *values = sal_spec_copy_values(spec, &sweep->values);
    for (size_t i = 0; i < n_axes; i++) {
        sweep->axes[i] = axes[i];
        if (axes[i].count == 0)
            sweep->axes[i].count = n_axes == 1 ? BIFURCATION_COLUMNS
                                   : i == 0    ? MAP_COLUMNS
                                               : MAP_ROWS;
        sal_spec_ignore(spec, &values->slots[axes[i].slot]);
    }
    if (n_axes == 1) {
        sweep->axes[0].count = MIN(sweep->axes[0].count, SAL_MAX_GRID_COLUMNS);
        sweep->axes[1].count = 1;
    }
    while ((double)sweep->axes[0].count * sweep->axes[1].count > SAL_MAX_GRID_CELLS)
        sweep->axes[sweep->axes[1].count > sweep->axes[0].count].count /= 2;
    sweep->model = scene->model;
    sweep->n_axes = n_axes;
    sweep->rough = true;
    sweep->span = NAN;
    sweep->tolerance = scene->exploration->tolerance;
    return grid;
}

static SalSweepGrid *grid_new(const SalVary axes[2])
{
    SalSweepGrid *grid = g_new0(SalSweepGrid, 1);
    memcpy(grid->axes, axes, sizeof grid->axes);
    grid->n_cells = grid->axes[0].count * grid->axes[1].count;
    grid->cells = g_new0(SalSweepGridCell, grid->n_cells);
    grid->points = g_array_new(FALSE, FALSE, sizeof(double));
    return grid;
}

/* The cells not yet done: every sixteenth each way, then every eighth, and so on. */
static GArray *list_cells(const SalSweepGrid *grid)
{
    GArray *list = g_array_new(FALSE, FALSE, sizeof(size_t));
    const size_t n_rows = grid->axes[1].count;
    for (size_t stride = COARSEST_STRIDE; stride > 0; stride /= 2)
        for (size_t column = 0; column < grid->axes[0].count; column += stride)
            for (size_t row = 0; row < n_rows; row += stride) {
                const size_t index = column * n_rows + row;
                const bool is_new = stride == COARSEST_STRIDE || ((column | row) & stride) != 0;
                if (is_new && !grid->cells[index].is_done)
                    g_array_append_val(list, index);
            }
    return list;
}

static bool is_attracted_to(const SalModel *model, const SalCell *cell, const SalBasin *known)
{
    if (known->regime != cell->regime || known->order != cell->order)
        return false;
    const bool is_regular = cell->regime <= SAL_REGIME_PERIODIC;
    for (size_t i = 0; i < model->n_variables; i++) {
        const SalRange range = model->variables[i].range;
        if (fabs(cell->means[i] - known->means[i]) >
            (is_regular ? SAME_REGULAR : SAME_IRREGULAR) * (range.hi - range.lo))
            return false;
    }
    return true;
}

static size_t find_attractor(SalSweepGrid *grid, const SalModel *model, const SalCell *cell)
{
    if (cell->regime == SAL_REGIME_UNDECIDED || cell->regime == SAL_REGIME_UNBOUNDED)
        return SAL_MAX_ATTRACTORS;
    size_t i = 0;
    while (i < grid->n_attractors && !is_attracted_to(model, cell, &grid->attractors[i]))
        i++;
    if (i == grid->n_attractors && i < SAL_MAX_ATTRACTORS)
        grid->attractors[grid->n_attractors++] =
            (SalBasin){cell->regime, cell->order, cell->period,
                       g_memdup2(cell->means, model->n_variables * sizeof(double))};
    return i;
}

/* A grid while its cells arrive. */
typedef struct {
    SalWork *work;
    const SalSweepGridSpec *spec;
    SalSweepGrid *grid;
    gint64 next_report;
} Receiver;

static void record_attractor(Receiver *receiver, const SalCell *cell, SalSweepGridCell *kept)
{
    const SalModel *model = receiver->work->model;
    SalSweepGrid *grid = receiver->grid;
    const size_t n = model->n_variables, measured = receiver->spec->measured;
    kept->regime = cell->regime;
    kept->order = cell->order;
    kept->period = cell->period;
    kept->lyapunov = cell->lyapunov;
    kept->transverse = cell->transverse;
    kept->mean = cell->means[measured];
    kept->yield = cell->yields[measured];
    for (size_t i = 0; i < MIN(n, SAL_MAX_EXTINCT); i++)
        kept->extinct |= (uint32_t)cell->extinct[i] << i;
    kept->first_point = grid->points->len;
    kept->n_points = cell->n_points;
    for (size_t i = 0; i < cell->n_points; i++)
        g_array_append_val(grid->points, cell->points[i * n + measured]);
    if (receiver->spec->tells_attractors_apart)
        kept->attractor = find_attractor(grid, model, cell);
}

static bool receive(void *data, const SalCell *cell)
{
    Receiver *receiver = data;
    SalWork *work = receiver->work;
    SalSweepGrid *grid = receiver->grid;
    if (g_cancellable_is_cancelled(work->cancellable))
        return false;
    SalSweepGridCell *kept = &grid->cells[cell->index];
    *kept = (SalSweepGridCell){
        .is_done = true, .status = cell->outcome.status, .n_impulses = cell->outcome.n_impulses};
    if (!receiver->spec->sweep.final)
        record_attractor(receiver, cell, kept);
    grid->n_done++;

    /* The first picture comes as soon as the coarsest grid is whole. */
    const size_t n_coarsest = ((grid->axes[0].count - 1) / COARSEST_STRIDE + 1) *
                              ((grid->axes[1].count - 1) / COARSEST_STRIDE + 1);
    if (sal_work_is_watched(work) && grid->n_done >= n_coarsest &&
        g_get_monotonic_time() >= receiver->next_report) {
        sal_work_show_draft(work, grid_copy(grid, work->model->n_variables), grid->n_done,
                            (double)grid->n_done / grid->n_cells);
        receiver->next_report = g_get_monotonic_time() + REPORT_MS * G_TIME_SPAN_MILLISECOND;
    }
    return true;
}

void *sal_sweep_grid_compute(SalWork *work, const void *inputs)
{
    Receiver receiver = {.work = work, .spec = inputs};
    SalSweepSpec sweep = receiver.spec->sweep;
    receiver.grid = work->draft != NULL ? grid_copy(work->draft, work->model->n_variables)
                                        : grid_new(sweep.axes);
    g_autoptr(GArray) list = list_cells(receiver.grid);
    sweep.cells = (const size_t *)list->data;
    sweep.n_cells = list->len;
    sweep.n_threads = work->n_threads;
    if (list->len > 0)
        sal_sweep_run(&sweep, receive, &receiver, work->cancellable);
    return receiver.grid;
}

static bool specify_basins(SalSpec *spec, const SalScene *scene)
{
    SalVary axes[2];
    for (size_t i = 0; i < 2; i++) {
        /* Starts lie in the middles of cells, since an axis is often an invariant line. */
        const size_t variable = scene->exploration->axes[i],
                     count = i == 0 ? MAP_COLUMNS : MAP_ROWS;
        axes[i] =
            (SalVary){scene->model->n_parameters + variable,
                      sal_range_widen(sal_scene_axis_range(scene, variable), -0.5 / count), count};
    }
    sal_specify_sweep_grid(spec, scene, axes, 2)->tells_attractors_apart = true;
    return axes[0].slot != axes[1].slot;
}

const SalPart sal_basins_part = {SAL_STAGE_SWEEPS, specify_basins, sal_sweep_grid_compute,
                                 sal_sweep_grid_free};
