#include "figure/math/names.h"
#include "figure/views/views.h"

SalFrame *sal_frame_new(const SalScene *scene, SalView view, const SalInk *ink, SalRect bounds)
{
    SalFrame *frame = g_atomic_rc_box_new(SalFrame);
    const SalRange unit = {0, 1};
    *frame = (SalFrame){sal_scene_ref(scene), view, *ink, bounds};
    frame->plots[0] = (SalPlot){bounds, sal_axis(unit, false, bounds.x, bounds.x + bounds.width),
                                sal_axis(unit, false, bounds.y + bounds.height, bounds.y)};
    return frame;
}

SalFrame *sal_frame_ref(const SalFrame *frame)
{
    return g_atomic_rc_box_acquire((SalFrame *)frame);
}

static void frame_clear(void *data)
{
    sal_scene_unref(((SalFrame *)data)->scene);
}

void sal_frame_unref(SalFrame *frame)
{
    if (frame != NULL)
        g_atomic_rc_box_release_full(frame, frame_clear);
}

const SalScene *sal_frame_get_scene(const SalFrame *frame)
{
    return frame->scene;
}

SalView sal_frame_get_view(const SalFrame *frame)
{
    return frame->view;
}

SalRect sal_frame_get_area(const SalFrame *frame)
{
    return frame->plots[0].area;
}

SalRange sal_frame_get_range(const SalFrame *frame, size_t axis)
{
    return axis == 0 ? frame->plots[0].x.range : frame->plots[0].y.range;
}

SalPixel sal_frame_to_pixel(const SalFrame *frame, double x, double y)
{
    return sal_plot_to_pixel(&frame->plots[0], x, y);
}

size_t sal_frame_find_plot(const SalFrame *frame, SalPixel pixel)
{
    size_t i = 0;
    while (i + 1 < frame->n_plots && pixel.y >= frame->plots[i + 1].area.y)
        i++;
    return i;
}

bool sal_frame_to_data(const SalFrame *frame, SalPixel pixel, double data[2])
{
    const SalPlot *plot = &frame->plots[sal_frame_find_plot(frame, pixel)];
    data[0] = sal_axis_to_value(&plot->x, pixel.x);
    data[1] = sal_axis_to_value(&plot->y, pixel.y);
    return frame->n_plots > 0 && sal_rect_has(plot->area, pixel);
}

static SalRange move_axis(const SalAxis *axis, double centre, double factor, double shift)
{
    if (factor == 1 && shift == 0)
        return axis->range;
    const SalRange range = {
        sal_axis_to_value(axis, centre + (axis->from - shift - centre) / factor),
        sal_axis_to_value(axis, centre + (axis->to - shift - centre) / factor)};
    return range.lo <= range.hi ? sal_range_mend(range, axis->logarithmic) : axis->range;
}

void sal_frame_move(const SalFrame *frame, SalPixel centre, double factor, SalPixel shift,
                    SalRange ranges[2])
{
    ranges[0] = move_axis(&frame->plots[0].x, centre.x, factor, shift.x);
    ranges[1] = move_axis(&frame->plots[0].y, centre.y, factor, shift.y);
}

/* With as many digits as a pixel resolves. People read this, so it is in their locale. */
static void append_reading(GString *text, const char *name, const SalAxis *axis, double pixel)
{
    const double value = sal_axis_to_value(axis, pixel);
    const double step = fabs(sal_axis_to_value(axis, pixel + 1) - value);
    const int place = (int)CLAMP(floor(log10(step)), -320, 320);
    g_string_append_printf(text, "%s%s = ", text->len > 0 ? ", " : "", name);
    const size_t from = text->len;
    if (place >= -7 && fabs(value) < 1e7)
        g_string_append_printf(text, "%.*f", MAX(-place, 0), value);
    else
        g_string_append_printf(text, "%.*g", (int)CLAMP(log10(fabs(value)) - place + 1, 2, 15),
                               value);
    if (text->str[from] == '-')
        g_string_insert(g_string_erase(text, (gssize)from, 1), (gssize)from, "\u2212");
}

static char *name_slot(const SalModel *model, size_t slot)
{
    g_autofree char *name = sal_name_text(sal_model_slot_name(model, slot));
    return g_strconcat(name, slot < model->n_parameters ? "" : "(0)", NULL);
}

static char *name_variable(const SalScene *scene, size_t variable, const char *suffix)
{
    g_autofree char *name = sal_name_text(scene->model->variables[variable].name);
    return g_strconcat(name, suffix, NULL);
}

static char *name_axis(const SalFrame *frame, size_t plot, size_t axis)
{
    const SalScene *scene = frame->scene;
    switch (frame->view) {
    case SAL_VIEW_PHASE:
        return name_variable(scene, scene->exploration->axes[axis],
                             axis == 1 && scene->model->n_variables == 1 ? "\u2032" : "");
    case SAL_VIEW_TIME:
        return axis == 0                           ? g_strdup("t")
               : frame->n_plots == frame->n_series ? name_variable(scene, frame->series[plot], "")
                                                   : NULL;
    case SAL_VIEW_SUCCESSOR:
    case SAL_VIEW_COBWEB:
        return axis == 0
                   ? name_variable(scene, sal_scene_curve(scene, frame->view)->info.coordinate, "")
                   : NULL;
    default:
        if (axis == 0 || frame->view == SAL_VIEW_MAP)
            return name_slot(scene->model, sal_scene_vary(scene, axis).slot);
        return plot == 0 ? name_variable(scene, scene->exploration->measured, "") : NULL;
    }
}

static const SalSweepGridCell *find_cell(const SalScene *scene, SalPart part, const double data[2])
{
    const SalSweepGrid *sweep_grid = sal_scene_part(scene, part);
    if (sweep_grid == NULL)
        return NULL;
    const gssize column = sal_sweep_grid_locate(sweep_grid, 0, data[0]);
    const gssize row = sal_sweep_grid_locate(sweep_grid, 1, data[1]);
    return column >= 0 && row >= 0 ? sal_sweep_grid_look_up(sweep_grid, column, row) : NULL;
}

static char *describe_series(const SalFrame *frame, double time)
{
    const SalScene *scene = frame->scene;
    g_autofree double *state = g_new(double, scene->model->n_variables);
    if (frame->n_plots == frame->n_series ||
        !sal_trajectory_state_at(sal_scene_get_orbit(scene, 0), time, state))
        return NULL;
    GString *text = g_string_new(NULL);
    for (size_t i = 0; i < MIN(frame->n_series, SAL_MAX_PLOTS); i++) {
        g_autofree char *name = name_variable(scene, frame->series[i], "");
        g_string_append_printf(text, "%s%s = %.3g", i > 0 ? ", " : "", name,
                               state[frame->series[i]]);
    }
    return g_string_free(text, FALSE);
}

static char *describe_return(const SalFrame *frame, double s)
{
    const SalSuccessorPoint *point =
        sal_successor_nearest(sal_scene_curve(frame->scene, frame->view), s);
    if (point == NULL || point->reach != SAL_REACH_RETURNS)
        return point != NULL && sal_reach_is_never(point->reach) ? g_strdup(_("Never reaches M"))
                                                                 : NULL;
    const double next = point->next + (isfinite(point->slope) ? point->slope * (s - point->s) : 0);
    return frame->view == SAL_VIEW_COBWEB ? g_strdup_printf("↦ %.4g", next)
                                          : g_strdup_printf("f = %.3g", next - s);
}

/* What the picture shows at this place, beyond the coordinates; or NULL. */
static char *describe_content(const SalFrame *frame, const double data[2])
{
    const SalScene *scene = frame->scene;
    const SalSweepGridCell *cell = NULL;
    switch (frame->view) {
    case SAL_VIEW_PHASE:
        cell = find_cell(scene, SAL_PART_BASINS, data);
        return cell != NULL ? sal_describe_basin(scene, cell) : NULL;
    case SAL_VIEW_TIME:
        return describe_series(frame, data[0]);
    case SAL_VIEW_SUCCESSOR:
    case SAL_VIEW_COBWEB:
        return describe_return(frame, data[0]);
    case SAL_VIEW_BIFURCATION:
        cell = find_cell(scene, SAL_PART_BIFURCATION, data);
        return cell != NULL ? sal_describe_cell(scene, cell) : NULL;
    case SAL_VIEW_MAP:
        cell = find_cell(scene, SAL_PART_MAP, data);
        return cell != NULL ? sal_describe_map_cell(scene, cell) : NULL;
    default:
        return NULL;
    }
}

char *sal_frame_describe(const SalFrame *frame, SalPixel pixel)
{
    double data[2];
    if (!sal_frame_to_data(frame, pixel, data) || frame->view == SAL_VIEW_PHASE3D)
        return NULL;
    const size_t plot = sal_frame_find_plot(frame, pixel);
    g_autofree char *across = name_axis(frame, plot, 0), *up = name_axis(frame, plot, 1);
    g_autofree char *content = describe_content(frame, data);
    GString *text = g_string_new(NULL);
    append_reading(text, across, &frame->plots[plot].x, pixel.x);
    if (up != NULL)
        append_reading(text, up, &frame->plots[plot].y, pixel.y);
    if (content != NULL)
        g_string_append_printf(text, " · %s", content);
    return g_string_free(text, FALSE);
}
