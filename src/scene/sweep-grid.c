#include "scene/sweep-grid.h"

#include <math.h>

#include "scene/builder.h"

#define COARSEST_STRIDE 16
#define BIFURCATION_COLUMNS 513
#define BIFURCATION_POINTS 128
#define MAP_COLUMNS 161
#define MAP_ROWS 129
#define REPORT_MS 150

/* Two cells have one attractor if their means agree to this share of each variable's range.
 * Means over an irregular orbit converge slowly, and get more room. */
#define SAME_REGULAR 0.004
#define SAME_IRREGULAR 0.08

gssize sal_sweep_grid_locate(const SalSweepGrid *sweep_grid, size_t axis, double value)
{
    const SalVary *vary = &sweep_grid->axes[axis];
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

const SalSweepGridCell *sal_sweep_grid_look_up(const SalSweepGrid *sweep_grid, size_t column,
                                               size_t row)
{
    const size_t n_columns = sweep_grid->axes[0].count, n_rows = sweep_grid->axes[1].count;
    for (size_t stride = 1; stride <= COARSEST_STRIDE; stride *= 2) {
        const SalSweepGridCell *cell =
            &sweep_grid->cells[nearest_multiple(column, stride, n_columns) * n_rows +
                               nearest_multiple(row, stride, n_rows)];
        if (cell->is_done)
            return cell;
    }
    return NULL;
}

static void sweep_grid_free(SalSweepGrid *sweep_grid)
{
    for (size_t i = 0; i < sweep_grid->n_attractors; i++)
        g_free(sweep_grid->attractors[i].means);
    g_array_unref(sweep_grid->points);
    g_free(sweep_grid->cells);
    g_free(sweep_grid);
}

static SalSweepGrid *sweep_grid_copy(const SalSweepGrid *sweep_grid, size_t n_variables)
{
    SalSweepGrid *copy = g_memdup2(sweep_grid, sizeof *sweep_grid);
    copy->cells = g_memdup2(sweep_grid->cells, sweep_grid->n_cells * sizeof(SalSweepGridCell));
    copy->points = g_array_new(FALSE, FALSE, sizeof(double));
    g_array_append_vals(copy->points, sweep_grid->points->data, sweep_grid->points->len);
    for (size_t i = 0; i < sweep_grid->n_attractors; i++)
        copy->attractors[i].means =
            g_memdup2(sweep_grid->attractors[i].means, n_variables * sizeof(double));
    return copy;
}

static void choose_axes(const SalScene *scene, SalPart part, SalVary axes[2])
{
    for (size_t i = 0; i < 2; i++) {
        const size_t count = i == 0 ? MAP_COLUMNS : MAP_ROWS;
        if (part == SAL_PART_BASINS) {
            /* Starts lie in the middles of cells, since an axis is often an invariant line. */
            const size_t variable = scene->exploration->axes[i];
            const SalRange range = sal_scene_axis_range(scene, variable);
            const double half = (range.hi - range.lo) / count / 2;
            axes[i] = (SalVary){
                scene->model->n_parameters + variable, {range.lo + half, range.hi - half}, count};
        } else {
            axes[i] = sal_scene_vary(scene, i);
            if (axes[i].count == 0)
                axes[i].count = part == SAL_PART_BIFURCATION ? BIFURCATION_COLUMNS : count;
        }
    }
    if (part == SAL_PART_BIFURCATION) {
        axes[0].count = MIN(axes[0].count, SAL_MAX_GRID_COLUMNS);
        axes[1].count = 1;
    }
    while ((double)axes[0].count * axes[1].count > SAL_MAX_GRID_CELLS)
        axes[axes[1].count > axes[0].count].count /= 2;
}

static SalSweepGrid *sweep_grid_new(const SalScene *scene, SalPart part)
{
    SalSweepGrid *sweep_grid = g_new0(SalSweepGrid, 1);
    choose_axes(scene, part, sweep_grid->axes);
    sweep_grid->n_cells = sweep_grid->axes[0].count * sweep_grid->axes[1].count;
    sweep_grid->cells = g_new0(SalSweepGridCell, sweep_grid->n_cells);
    sweep_grid->points = g_array_new(FALSE, FALSE, sizeof(double));
    return sweep_grid;
}

/* The cells not yet done: every sixteenth each way, then every eighth, and so on. */
static GArray *list_cells(const SalSweepGrid *sweep_grid)
{
    GArray *list = g_array_new(FALSE, FALSE, sizeof(size_t));
    const size_t n_rows = sweep_grid->axes[1].count;
    for (size_t stride = COARSEST_STRIDE; stride > 0; stride /= 2)
        for (size_t column = 0; column < sweep_grid->axes[0].count; column += stride)
            for (size_t row = 0; row < n_rows; row += stride) {
                const size_t index = column * n_rows + row;
                const bool is_new = stride == COARSEST_STRIDE || ((column | row) & stride) != 0;
                if (is_new && !sweep_grid->cells[index].is_done)
                    g_array_append_val(list, index);
            }
    return list;
}

static bool is_attracted_to(const SalScene *scene, const SalCell *cell, const SalAttractor *known)
{
    if (known->regime != cell->regime || known->order != cell->order)
        return false;
    const bool is_regular = cell->regime <= SAL_REGIME_PERIODIC;
    for (size_t i = 0; i < scene->model->n_variables; i++) {
        const SalRange range = scene->model->variables[i].range;
        if (fabs(cell->means[i] - known->means[i]) >
            (is_regular ? SAME_REGULAR : SAME_IRREGULAR) * (range.hi - range.lo))
            return false;
    }
    return true;
}

static size_t find_attractor(SalSweepGrid *sweep_grid, const SalScene *scene, const SalCell *cell)
{
    if (cell->regime == SAL_REGIME_UNDECIDED || cell->regime == SAL_REGIME_UNBOUNDED)
        return SAL_MAX_ATTRACTORS;
    size_t i = 0;
    while (i < sweep_grid->n_attractors &&
           !is_attracted_to(scene, cell, &sweep_grid->attractors[i]))
        i++;
    if (i == sweep_grid->n_attractors && i < SAL_MAX_ATTRACTORS)
        sweep_grid->attractors[sweep_grid->n_attractors++] =
            (SalAttractor){cell->regime, cell->order, cell->period,
                           g_memdup2(cell->means, scene->model->n_variables * sizeof(double))};
    return i;
}

typedef struct {
    SalWork *work;
    SalPart part;
    SalSweepGrid *sweep_grid;
    bool final;
    size_t n_before, n_parts; /* of the stage's sweeps */
    gint64 next_report;
} Surveyor;

static void record_fate(Surveyor *surveyor, const SalCell *cell, SalSweepGridCell *kept)
{
    const SalScene *scene = surveyor->work->scene;
    SalSweepGrid *sweep_grid = surveyor->sweep_grid;
    const size_t n = scene->model->n_variables, measured = scene->exploration->measured;
    kept->regime = cell->regime;
    kept->order = cell->order;
    kept->period = cell->period;
    kept->lyapunov = cell->lyapunov;
    kept->transverse = cell->transverse;
    kept->mean = cell->means[measured];
    kept->yield = cell->yields[measured];
    for (size_t i = 0; i < MIN(n, SAL_MAX_EXTINCT); i++)
        kept->extinct |= (uint32_t)cell->extinct[i] << i;
    kept->first_point = sweep_grid->points->len;
    kept->n_points = cell->n_points;
    for (size_t i = 0; i < cell->n_points; i++)
        g_array_append_val(sweep_grid->points, cell->points[i * n + measured]);
    if (surveyor->part == SAL_PART_BASINS)
        kept->attractor = find_attractor(sweep_grid, scene, cell);
}

static bool receive(void *data, const SalCell *cell)
{
    Surveyor *surveyor = data;
    SalWork *work = surveyor->work;
    SalSweepGrid *sweep_grid = surveyor->sweep_grid;
    if (sal_work_is_cancelled(work))
        return false;
    SalSweepGridCell *kept = &sweep_grid->cells[cell->index];
    *kept = (SalSweepGridCell){
        .is_done = true, .status = cell->outcome.status, .n_impulses = cell->outcome.n_impulses};
    if (!surveyor->final)
        record_fate(surveyor, cell, kept);
    sweep_grid->n_done++;

    /* The first picture comes as soon as the coarsest grid is whole. */
    const size_t n_coarsest = ((sweep_grid->axes[0].count - 1) / COARSEST_STRIDE + 1) *
                              ((sweep_grid->axes[1].count - 1) / COARSEST_STRIDE + 1);
    if (work->progress != NULL && sweep_grid->n_done >= n_coarsest &&
        g_get_monotonic_time() >= surveyor->next_report) {
        sal_entry_set(&work->scene->parts[surveyor->part],
                      sweep_grid_copy(sweep_grid, work->scene->model->n_variables),
                      (GDestroyNotify)sweep_grid_free, sweep_grid->n_done);
        const double share = (double)sweep_grid->n_done / sweep_grid->n_cells;
        sal_work_report(work, (surveyor->n_before + share) / surveyor->n_parts);
        surveyor->next_report = g_get_monotonic_time() + REPORT_MS * G_TIME_SPAN_MILLISECOND;
    }
    return true;
}

static void run_sweep_grid(Surveyor *surveyor)
{
    SalWork *work = surveyor->work;
    const SalScene *scene = work->scene;
    const SalExploration *exploration = scene->exploration;
    const SalPart part = surveyor->part;
    const SalSweepGrid *begun = sal_scene_part(scene, part);
    SalSweepGrid *sweep_grid = begun != NULL ? sweep_grid_copy(begun, scene->model->n_variables)
                                             : sweep_grid_new(scene, part);
    surveyor->sweep_grid = sweep_grid;
    surveyor->final = part == SAL_PART_MAP && exploration->colouring == SAL_COLOUR_IMPULSES;
    surveyor->next_report = 0;

    g_autoptr(GArray) list = list_cells(sweep_grid);
    const SalSweepSpec spec = {
        .model = scene->model,
        .values = exploration->values,
        .axes = {sweep_grid->axes[0], sweep_grid->axes[1]},
        .n_axes = part == SAL_PART_BIFURCATION ? 1 : 2,
        .final = surveyor->final,
        .rough = true,
        .span = surveyor->final ? exploration->span : NAN,
        .tolerance = exploration->tolerance,
        .max_points = part == SAL_PART_BIFURCATION ? BIFURCATION_POINTS : 0,
        .n_threads = scene->n_threads,
        .cells = (const size_t *)list->data,
        .n_cells = list->len,
    };
    if (list->len > 0)
        sal_sweep_run(&spec, receive, surveyor, work->cancellable);
    sal_work_keep(work, part, sweep_grid, sweep_grid_free);
}

void sal_work_do_sweeps(SalWork *work)
{
    Surveyor surveyor = {.work = work};
    for (SalPart part = SAL_PART_BIFURCATION; part < SAL_N_PARTS; part++)
        surveyor.n_parts += sal_work_lacks(work, part);
    for (surveyor.part = SAL_PART_BIFURCATION; surveyor.part < SAL_N_PARTS; surveyor.part++) {
        if (sal_work_lacks(work, surveyor.part)) {
            run_sweep_grid(&surveyor);
            surveyor.n_before++;
        }
    }
}
