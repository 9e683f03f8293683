/* The continuation diagram: branches over one parameter, with their yield beneath. */
#include "figure/math/names.h"
#include "figure/views/views.h"

#define MAX_YIELDS 3

double sal_branch_height(const SalFrame *frame, const SalBranch *branch, size_t point)
{
    const size_t variable = frame->scene->exploration->measured;
    return branch->kind == SAL_BRANCH_CYCLE ? branch->points[point].extent[variable].hi
                                            : branch->points[point].state[variable];
}

SalScale sal_measured_scale(const SalScene *scene, SalRange seen)
{
    const size_t variable = scene->exploration->measured;
    const bool logarithmic = scene->exploration->logarithmic[variable];
    const SalRange own = scene->model->variables[variable].range;
    const SalRange chosen = scene->exploration->measured_range;
    if (chosen.lo < chosen.hi)
        return (SalScale){chosen, logarithmic};
    if (seen.lo > seen.hi)
        return (SalScale){own, logarithmic};

    /* A branch that runs off is cut, and one at 0 is kept clear of the axis. */
    const double width = own.hi - own.lo;
    if (seen.hi > own.hi + 3 * width && seen.lo < own.hi)
        seen.hi = own.hi + width;
    if (seen.lo < own.lo - 3 * width && seen.hi > own.lo)
        seen.lo = own.lo - width;
    SalRange range = sal_range_round(seen, logarithmic);
    if (!logarithmic)
        range.lo = fmin(range.lo, seen.lo - 0.035 * (range.hi - range.lo));
    return (SalScale){range, logarithmic};
}

void sal_draw_present_value(SalSheet *sheet, const SalFrame *frame)
{
    const SalScene *scene = frame->scene;
    const double value = sal_scene_varied_value(scene, 0);
    const SalPen pen = {sheet->ink.muted, sal_sheet_rule_pen(sheet).width, SAL_DASH_DOTTED};
    for (size_t i = 0; i < frame->n_plots; i++)
        sal_plot_rule(sheet, &frame->plots[i], SAL_DEPTH_AXES, pen, 0, value);
    sal_legend_line(sheet, pen, _("Present value"));
}

typedef enum {
    QUANTITY_HEIGHT,
    QUANTITY_LEAST,
    QUANTITY_YIELD,
} Quantity;

static double read_point(const SalFrame *frame, const SalBranch *branch, size_t i,
                         Quantity quantity, size_t variable)
{
    return quantity == QUANTITY_HEIGHT  ? sal_branch_height(frame, branch, i)
           : quantity == QUANTITY_LEAST ? branch->points[i].extent[variable].lo
                                        : branch->points[i].yields[variable];
}

/* Stable parts are solid and the others dashed. Returns the longer of the two paths. */
static const SalPath *stroke_branch(SalSheet *sheet, const SalFrame *frame, const SalBranch *branch,
                                    Quantity quantity, size_t variable, SalPen pen)
{
    const SalPlot *plot = &frame->plots[quantity == QUANTITY_YIELD];
    SalPath *paths[2] = {sal_sheet_new_path(sheet, plot->area),
                         sal_sheet_new_path(sheet, plot->area)};
    SalPixel from = {NAN, NAN};
    for (size_t i = 0; i < branch->n_points; i++) {
        const SalBranchPoint *point = &branch->points[i];
        const SalPixel to =
            sal_plot_to_pixel(plot, point->value, read_point(frame, branch, i, quantity, variable));
        const bool is_stable = point->stability == SAL_ORBIT_STABLE ||
                               (i > 0 && point[-1].stability == SAL_ORBIT_STABLE);
        sal_path_join(paths[is_stable], from, to);
        from = to;
    }
    sal_sheet_stroke(sheet, SAL_DEPTH_ORBITS, (SalPen){pen.colour, 0.7 * pen.width, SAL_DASH_SHORT},
                     paths[false]);
    sal_sheet_stroke(sheet, SAL_DEPTH_PERIODIC, pen, paths[true]);
    return paths[paths[true]->vertices->len > 0];
}

static void mark_bifurcations(SalSheet *sheet, const SalFrame *frame,
                              const SalBranchSet *branch_set, const SalBifurcation *items,
                              size_t n_items)
{
    const SalPlot *plot = &frame->plots[0];
    const SalMark mark = {sheet->ink.hues[SAL_HUE_VERMILION], 3.8, SAL_SHAPE_DIAMOND};
    for (size_t i = 0; i < n_items; i++) {
        const SalBifurcation *point = &items[i];
        const SalPixel at = sal_plot_to_pixel(
            plot, point->value,
            sal_branch_height(frame, &branch_set->branches[point->branch], point->point));
        if (!sal_plot_shows(plot, at))
            continue;
        char number[SAL_NUMBER_SIZE];
        g_autofree char *words =
            g_strdup_printf("<small>%s\n%s</small>", sal_bifurcation_kind_label(point->kind),
                            sal_number_markup(number, point->value, 4));
        sal_sheet_mark(sheet, mark, at);
        sal_label_point(sheet, plot->area, words, mark.colour, at, mark.radius);
    }
}

void sal_draw_branches(SalSheet *sheet, const SalFrame *frame, bool is_overlaid)
{
    static const char *const kinds[] = {
        [SAL_BRANCH_EQUILIBRIUM] = N_("Equilibrium"),
        [SAL_BRANCH_ORBIT] = N_("Order-1 solution"),
        [SAL_BRANCH_CYCLE] = N_("Limit cycle, extremes"),
    };
    const SalBranchSet *branch_set = sal_scene_get_branches(frame->scene);
    const SalInk *ink = &sheet->ink;
    const size_t variable = frame->scene->exploration->measured;
    SalPen pens[] = {
        [SAL_BRANCH_EQUILIBRIUM] = {ink->text, 1.8},
        [SAL_BRANCH_ORBIT] = {ink->hues[is_overlaid ? SAL_HUE_ORANGE : SAL_HUE_BLUE], 2},
        [SAL_BRANCH_CYCLE] = {ink->hues[SAL_HUE_GREEN], 2},
    };
    if (sal_ink_is_print(ink))
        pens[SAL_BRANCH_EQUILIBRIUM].colour = sal_ink_tint(ink, ink->text, 0.5);
    for (size_t i = 0; i < branch_set->n_branches; i++) {
        const SalBranch *branch = &branch_set->branches[i];
        const SalPen pen = pens[branch->kind];
        stroke_branch(sheet, frame, branch, QUANTITY_HEIGHT, variable, pen);
        if (branch->kind == SAL_BRANCH_CYCLE)
            stroke_branch(sheet, frame, branch, QUANTITY_LEAST, variable, pen);
        sal_legend_add(sheet, (SalKey){SAL_KEY_LINE, pen, .is_vital = true},
                       _(kinds[branch->kind]));
    }
    if (branch_set->n_branches > 0)
        sal_legend_add(sheet,
                       (SalKey){SAL_KEY_LINE, {ink->muted, 1.3, SAL_DASH_SHORT}, .is_vital = true},
                       _("Unstable"));
    mark_bifurcations(sheet, frame, branch_set, branch_set->bifurcations,
                      branch_set->n_bifurcations);
    mark_bifurcations(sheet, frame, branch_set, branch_set->cycle_bifurcations,
                      branch_set->n_cycle_bifurcations);

    g_autofree char *status = sal_branch_set_describe_status(branch_set, frame->scene->model);
    if (status != NULL || branch_set->n_branches == 0)
        sal_label_remark(sheet, frame->plots[0].area,
                         status != NULL ? status : _("No solution to follow was found"),
                         ink->muted);
}

/* The variables that impulses remove, the measured one first. */
typedef struct {
    size_t variables[MAX_YIELDS];
    size_t n_variables;
    SalRange range;
} Yields;

static Yields choose_yields(const SalScene *scene, const SalBranchSet *branch_set)
{
    Yields yields = {.range = {0, 0}};
    const size_t n = scene->model->n_variables;
    for (size_t k = 0; branch_set != NULL && k < n && yields.n_variables < MAX_YIELDS; k++) {
        const size_t variable = (scene->exploration->measured + k) % n;
        SalRange seen = SAL_EMPTY_RANGE;
        for (size_t b = 0; b < branch_set->n_branches; b++)
            for (size_t i = 0; i < branch_set->branches[b].n_points; i++)
                if (branch_set->branches[b].kind == SAL_BRANCH_ORBIT)
                    sal_range_add(&seen, branch_set->branches[b].points[i].yields[variable]);
        const SalRange own = scene->model->variables[variable].range;
        if (seen.hi > 1e-9 * (own.hi - own.lo) && seen.hi > -0.5 * seen.lo) {
            yields.variables[yields.n_variables++] = variable;
            sal_range_add(&yields.range, seen.lo);
            sal_range_add(&yields.range, seen.hi);
        }
    }
    return yields;
}

static void draw_yield(SalSheet *sheet, const SalFrame *frame, const SalBranchSet *branch_set,
                       size_t variable, bool is_named)
{
    const SalPlot *plot = &frame->plots[1];
    const SalPen pen = {sal_style_get_variable_colour(&sheet->ink.style, variable), 1.7};
    const SalBranchPoint *best = NULL;
    const SalPath *best_path = NULL;
    bool is_inner = false;
    for (size_t i = 0; i < branch_set->n_branches; i++) {
        const SalBranch *branch = &branch_set->branches[i];
        if (branch->kind != SAL_BRANCH_ORBIT)
            continue;
        const SalPath *path = stroke_branch(sheet, frame, branch, QUANTITY_YIELD, variable, pen);
        const size_t top = branch->best_yields[variable];
        if (best_path == NULL)
            best_path = path;
        if (top != SAL_NO_POINT &&
            (best == NULL || branch->points[top].yields[variable] > best->yields[variable])) {
            best = &branch->points[top];
            best_path = path;
            is_inner = top > 0 && top + 1 < branch->n_points;
        }
    }
    if (best != NULL) {
        const SalPixel at = sal_plot_to_pixel(plot, best->value, best->yields[variable]);
        char yield[SAL_NUMBER_SIZE], value[SAL_NUMBER_SIZE];
        /* Translators: a yield, and the parameter's value at which it is reached. */
        const char *format = is_inner ? _("Maximum %s at %s") : _("Greatest here: %s at %s");
        g_autofree char *words =
            g_strdup_printf(format, sal_number_markup(yield, best->yields[variable], 3),
                            sal_number_markup(value, best->value, 4));
        g_autofree char *small = g_strdup_printf("<small>%s</small>", words);
        sal_sheet_mark(sheet, (SalMark){pen.colour, 3.6, SAL_SHAPE_TRIANGLE_UP}, at);
        sal_label_point(sheet, plot->area, small, pen.colour, at, 4);
    }
    g_autofree char *name = sal_name_markup(frame->scene->model->variables[variable].name);
    if (is_named && best_path != NULL)
        sal_label_path(sheet, plot->area, name, pen.colour, best_path, 0.5);
}

static SalRange span_branches(const SalFrame *frame, const SalBranchSet *branch_set)
{
    const size_t variable = frame->scene->exploration->measured;
    const double floor = frame->scene->exploration->logarithmic[variable] ? 0 : -INFINITY;
    SalRange seen = SAL_EMPTY_RANGE;
    for (size_t b = 0; branch_set != NULL && b < branch_set->n_branches; b++) {
        const SalBranch *branch = &branch_set->branches[b];
        const Quantity last = branch->kind == SAL_BRANCH_CYCLE ? QUANTITY_LEAST : QUANTITY_HEIGHT;
        for (size_t i = 0; i < branch->n_points; i++)
            for (Quantity quantity = QUANTITY_HEIGHT; quantity <= last; quantity++)
                if (read_point(frame, branch, i, quantity, variable) > floor)
                    sal_range_add(&seen, read_point(frame, branch, i, quantity, variable));
    }
    return seen;
}

const char *sal_view_draw_branches(SalSheet *sheet, SalFrame *frame)
{
    const SalScene *scene = frame->scene;
    const SalVary vary = sal_scene_vary(scene, 0);
    if (vary.slot >= scene->model->n_parameters)
        return _("Branches follow a parameter, and not a start.");
    const SalBranchSet *branch_set = sal_scene_get_branches(scene);
    Yields yields = choose_yields(scene, branch_set);
    if (sheet->device.bounds.height < 14 * sheet->ink.em)
        yields.n_variables = 0;

    g_auto(SalTitles) x = sal_titles_of_slot(scene->model, vary.slot);
    g_auto(SalTitles) y = sal_titles_of_variable(scene->model, scene->exploration->measured);
    g_autofree char *name = sal_name_markup(scene->model->variables[yields.variables[0]].name);
    /* Translators: %s is a variable. */
    g_autofree char *yield = g_strdup_printf(_("Yield of %s"), name);
    yields.range.hi += 0.25 * (yields.range.hi - yields.range.lo);
    const SalScale ups[2] = {
        sal_scale_entitle(sal_measured_scale(scene, span_branches(frame, branch_set)), &y),
        {sal_range_round(yields.range, false), false, yields.n_variables == 1 ? yield : _("Yield"),
         _("Yield"), 0.55},
    };
    frame->n_plots = yields.n_variables > 0 ? 2 : 1;
    sal_plots_draw(sheet, frame->plots, &(SalScale){vary.range, false, x.title, x.brief}, ups,
                   frame->n_plots, 0);
    if (branch_set != NULL)
        sal_draw_branches(sheet, frame, false);
    for (size_t i = 0; i < yields.n_variables; i++)
        draw_yield(sheet, frame, branch_set, yields.variables[i], yields.n_variables > 1);
    sal_draw_present_value(sheet, frame);
    return NULL;
}
