/* The two plots along N: the successor function, and the return map with its cobweb. */
#include "figure/math/names.h"
#include "figure/views/views.h"

/* Below this share of its point, the digits of f are the solver's error. */
#define NEGLIGIBLE 1e-7

double sal_successor_height(const SalFrame *frame, const SalSuccessorPoint *point)
{
    return frame->view == SAL_VIEW_COBWEB ? point->next : point->next - point->s;
}

const SalSuccessorPoint *sal_successor_nearest(const SalSuccessorCurve *curve, double s)
{
    if (curve == NULL || curve->n_points == 0 ||
        !sal_range_has((SalRange){curve->points[0].s, curve->points[curve->n_points - 1].s}, s))
        return NULL;
    const SalSuccessorPoint *nearest = curve->points;
    for (size_t i = 1; i < curve->n_points; i++)
        if (fabs(curve->points[i].s - s) < fabs(nearest->s - s))
            nearest = &curve->points[i];
    return nearest;
}

static void draw_axes(SalSheet *sheet, SalFrame *frame, const SalSuccessorCurve *curve)
{
    const SalScene *scene = frame->scene;
    const size_t variable = curve->info.coordinate;
    const bool is_cobweb = frame->view == SAL_VIEW_COBWEB;
    g_autofree char *name = sal_name_markup(scene->model->variables[variable].name);
    /* Translators: %s is a variable, as in "x on N". */
    g_autofree char *title = g_strdup_printf(_("%s on <i>N</i>"), name);
    g_autofree char *before = g_strdup_printf("%s<sub><i>n</i></sub>", name);
    g_autofree char *after = is_cobweb
                                 ? g_strdup_printf("%s<sub><i>n</i>+%u</sub>", name, curve->iterate)
                                 : g_strdup_printf("<i>f</i>\u2009(%s)", name);
    /* Translators: %s is a formula such as "f(x)". */
    g_autofree char *long_after =
        g_strdup_printf(is_cobweb ? _("Return map, %s") : _("Successor function, %s"), after);

    const SalRange range = {curve->points[0].s, curve->points[curve->n_points - 1].s};
    const SalScale across = {range, false, is_cobweb ? before : title, is_cobweb ? before : name};
    SalScale up = {is_cobweb ? range : (SalRange){0, 0}, false, long_after, after};
    for (size_t i = 0; i < curve->n_points && !is_cobweb; i++)
        sal_range_add(&up.range, sal_successor_height(frame, &curve->points[i]));
    if (!is_cobweb) {
        const double margin = 0.08 * (up.range.hi - up.range.lo);
        up.range = sal_range_round(
            (SalRange){fmin(up.range.lo, -margin), fmax(up.range.hi, margin)}, false);
    }
    frame->n_plots = 1;
    sal_plots_draw(sheet, frame->plots, &across, &up, 1, 0);
}

static void shade(SalSheet *sheet, const SalPlot *plot, SalRange range, SalColour colour,
                  const char *words)
{
    const SalRect area = plot->area;
    const double left = fmax(sal_axis_to_pixel(&plot->x, range.lo), area.x);
    const double right = fmin(sal_axis_to_pixel(&plot->x, range.hi), area.x + area.width);
    const SalRect box = {left, area.y, right - left, area.height};
    if (box.width <= 0)
        return;
    sal_sheet_rectangle(sheet, SAL_DEPTH_GROUND, colour, box);
    if (box.width > 3.4 * sheet->ink.em)
        sal_label_area(sheet, box, box, words, sheet->ink.muted,
                       (SalPixel){left + box.width / 2, area.y + 0.7 * area.height});
    else
        sal_legend_add(sheet, (SalKey){SAL_KEY_SWATCH, {colour}}, words);
}

static void draw_curve(SalSheet *sheet, const SalFrame *frame, const SalSuccessorCurve *curve)
{
    const SalInk *ink = &sheet->ink;
    const SalPlot *plot = &frame->plots[0];
    for (size_t i = 0; i < curve->n_gaps; i++)
        shade(sheet, plot, curve->gaps[i], sal_ink_tint(ink, ink->text, 0.08),
              _("Never reaches <i>M</i>"));

    SalPath *path = sal_sheet_new_path(sheet, plot->area);
    for (size_t i = 0, undecided_from = 0; i < curve->n_points; i++) {
        const SalSuccessorPoint *point = &curve->points[i];
        sal_path_line(path, sal_plot_to_pixel(plot, point->s, sal_successor_height(frame, point)));
        if (!point->joined)
            sal_path_lift(path);
        if (point->reach != SAL_REACH_UNDECIDED)
            undecided_from = i + 1;
        else if (i + 1 == curve->n_points || point[1].reach != SAL_REACH_UNDECIDED)
            shade(sheet, plot, (SalRange){curve->points[undecided_from].s, point->s},
                  sal_ink_tint(ink, ink->washes[SAL_HUE_ORANGE], 0.12), _("Undecided"));
    }
    sal_sheet_stroke(sheet, SAL_DEPTH_ORBITS, (SalPen){ink->hues[SAL_HUE_VERMILION], 1.8}, path);
}

/* Each periodic solution whose order divides the iterate is a zero of f, and on the diagonal. */
static void mark_fixed_points(SalSheet *sheet, const SalFrame *frame,
                              const SalSuccessorCurve *curve)
{
    const SalOrbitSet *set = sal_scene_get_periodic(frame->scene);
    const SalPlot *plot = &frame->plots[0];
    for (size_t k = 0; set != NULL && k < set->n_orbits; k++) {
        const SalOrbit *orbit = set->orbits[k];
        for (size_t i = 0; i < orbit->order; i++) {
            const double s = orbit->points[2 * i + curve->info.coordinate];
            const SalSuccessorPoint *near = sal_successor_nearest(curve, s);
            const SalPixel at = sal_plot_to_pixel(plot, s, frame->view == SAL_VIEW_COBWEB ? s : 0);
            if (near == NULL || !sal_plot_shows(plot, at))
                continue;

            /* With several rules, a solution may land on another rule's N. */
            const double across = 1 - curve->info.coordinate == 0 ? near->start.x : near->start.y;
            const SalRange range = frame->scene->region[1 - curve->info.coordinate];
            const unsigned n_impulses = MAX(near->n_impulses, curve->iterate);
            if (n_impulses % orbit->order != 0 ||
                fabs(across - orbit->points[2 * i + 1 - curve->info.coordinate]) >
                    0.02 * (range.hi - range.lo))
                continue;
            const SalMark mark = sal_stability_mark(sheet->ink.text, orbit->stability);
            sal_sheet_mark(sheet, mark, at);
            sal_legend_mark(sheet, mark,
                            orbit->stability == SAL_ORBIT_STABLE ? _("Stable periodic solution")
                            : orbit->stability == SAL_ORBIT_NEUTRAL
                                ? _("Neutral periodic solution")
                                : _("Unstable periodic solution"));
        }
    }
}

static void draw_probe(SalSheet *sheet, const SalFrame *frame, const SalSuccessorPoint *point)
{
    const SalPlot *plot = &frame->plots[0];
    const SalColour colour = sheet->ink.hues[SAL_HUE_BLUE];
    const double f = point->next - point->s;
    const SalPixel foot = sal_plot_to_pixel(plot, point->s, 0);
    const SalPixel head = sal_plot_to_pixel(plot, point->s, isnan(f) ? 0 : f);
    if (!sal_plot_shows(plot, head))
        return;
    sal_sheet_line(sheet, SAL_DEPTH_CURVES, (SalPen){colour, 1.3}, plot->area, foot, head);
    sal_sheet_mark(sheet, (SalMark){colour, 3.6, .fill = isnan(f) ? SAL_FILL_OPEN : SAL_FILL_FULL},
                   head);
    g_autofree char *letter = sal_markup_symbol(sal_probe_letter(frame->scene));
    g_autofree char *name = g_strdup_printf("<i>f</i>\u2009(%s)", letter);
    g_autoptr(GString) words = g_string_new(isnan(f) ? letter : NULL);
    if (fabs(f) < NEGLIGIBLE * fabs(point->s))
        g_string_append_printf(words, "%s ≈ 0", name);
    else if (!isnan(f))
        sal_markup_append_value(words, name, f, 3);
    sal_label_point(sheet, plot->area, words->str, colour, head, 3.6);
}

static void draw_cobweb(SalSheet *sheet, const SalFrame *frame, const SalCobweb *cobweb)
{
    const SalPlot *plot = &frame->plots[0];
    const SalPen pen = {sheet->ink.hues[SAL_HUE_BLUE], 1.1};
    if (cobweb->n_steps == 0)
        return;
    const SalPixel foot = {sal_axis_to_pixel(&plot->x, cobweb->steps[0].s),
                           plot->area.y + plot->area.height};
    SalPath *path = sal_sheet_new_path(sheet, plot->area);
    SalPixel from = foot;
    for (size_t i = 0; i < 2 * cobweb->n_steps && !isnan(cobweb->steps[i / 2].next); i++) {
        const SalSuccessorPoint *step = &cobweb->steps[i / 2];
        const SalPixel to = sal_plot_to_pixel(plot, i % 2 == 0 ? step->s : step->next, step->next);
        sal_path_segment(path, from, to);
        from = to;
    }
    sal_path_drop_retraced(path, 0.4 * sheet->ink.weight);
    sal_sheet_stroke(sheet, SAL_DEPTH_CURVES, pen, path);
    sal_sheet_arrows(sheet, SAL_DEPTH_CURVES, pen, path, INFINITY, false);
    if (sal_plot_shows(plot, foot)) {
        g_autofree char *letter = sal_markup_symbol(sal_probe_letter(frame->scene));
        sal_sheet_mark(sheet, (SalMark){pen.colour, 3.6}, foot);
        sal_label_point(sheet, plot->area, letter, pen.colour, foot, 3.6);
    }
}

static const char *draw_along_n(SalSheet *sheet, SalFrame *frame)
{
    const SalSuccessorCurve *curve = sal_scene_curve(frame->scene, frame->view);
    if (curve == NULL || curve->n_points < 2)
        return _("There is no phase set N at these values.");
    draw_axes(sheet, frame, curve);
    draw_curve(sheet, frame, curve);
    if (sal_scene_shows(frame->scene, SAL_LAYER_PERIODIC))
        mark_fixed_points(sheet, frame, curve);
    if (!curve->complete)
        sal_label_remark(sheet, frame->plots[0].area, _("Some ends or jumps are not resolved"),
                         sheet->ink.muted);
    return NULL;
}

const char *sal_view_draw_successor(SalSheet *sheet, SalFrame *frame)
{
    const char *excuse = draw_along_n(sheet, frame);
    if (excuse != NULL)
        return excuse;
    const SalPen pen = {sheet->ink.muted, sal_sheet_rule_pen(sheet).width};
    sal_plot_rule(sheet, &frame->plots[0], SAL_DEPTH_AXES, pen, 1, 0);
    const SalSuccessorPath *probe = sal_scene_part(frame->scene, SAL_PART_PROBE);
    if (probe != NULL)
        draw_probe(sheet, frame, &probe->point);
    return NULL;
}

const char *sal_view_draw_cobweb(SalSheet *sheet, SalFrame *frame)
{
    const char *excuse = draw_along_n(sheet, frame);
    if (excuse != NULL)
        return excuse;
    const SalPlot *plot = &frame->plots[0];
    const SalRange range = plot->x.range;
    sal_sheet_line(sheet, SAL_DEPTH_AXES, (SalPen){sheet->ink.muted, 0.9}, plot->area,
                   sal_plot_to_pixel(plot, range.lo, range.lo),
                   sal_plot_to_pixel(plot, range.hi, range.hi));
    const SalCobweb *cobweb = sal_scene_part(frame->scene, SAL_PART_COBWEB);
    if (cobweb != NULL)
        draw_cobweb(sheet, frame, cobweb);
    return NULL;
}
