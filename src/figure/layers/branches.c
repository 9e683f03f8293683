#include "figure/layers/branches.h"

#include "figure/frame/words.h"

static double height_of(const SalFrame *frame, const SalBranch *branch, size_t point)
{
    const size_t variable = frame->scene->exploration->measured;
    return branch->kind == SAL_BRANCH_CYCLE ? branch->points[point].extent[variable].hi
                                            : branch->points[point].state[variable];
}

static double read_point(const SalFrame *frame, const SalBranch *branch, size_t i,
                         SalBranchCurve curve, size_t variable)
{
    return curve == SAL_CURVE_HEIGHT  ? height_of(frame, branch, i)
           : curve == SAL_CURVE_LEAST ? branch->points[i].extent[variable].lo
                                      : branch->points[i].yields[variable];
}

static void explain_branch(const SalFrame *frame, const SalBranch *branch, SalBranchCurve curve,
                           const SalPath *path, bool is_stable)
{
    static const char *const sentences[][2] = {
        [SAL_BRANCH_EQUILIBRIUM] =
            {N_("A branch of unstable equilibria: where one lies, for each value of %s."),
             N_("A branch of stable equilibria: where one lies, for each value of %s.")},
        [SAL_BRANCH_ORBIT] = {N_("A branch of unstable periodic solutions: the state just after "
                                 "the jump, for each value of %s."),
                              N_("A branch of stable periodic solutions: the state just after the "
                                 "jump, for each value of %s.")},
        [SAL_BRANCH_CYCLE] = {N_("A branch of unstable limit cycles: their highest and lowest "
                                 "points, for each value of %s."),
                              N_("A branch of stable limit cycles: their highest and lowest "
                                 "points, for each value of %s.")},
    };
    g_autofree char *varied =
        sal_text_of_slot(frame->scene->model, sal_scene_vary(frame->scene, 0).slot);
    if (curve == SAL_CURVE_YIELD)
        sal_frame_add_thing(
            frame, (SalThingSpec){"yield", _("Yield"), .path = path},
            _("The yield: how much the impulses remove in unit time, for each value of %s."),
            varied);
    else
        sal_frame_add_thing(frame,
                            (SalThingSpec){"branch",
                                           is_stable ? _("Stable branch") : _("Unstable branch"),
                                           .path = path},
                            _(sentences[branch->kind][is_stable]), varied);
}

const SalPath *sal_stroke_branch(SalSheet *sheet, const SalFrame *frame, const SalBranch *branch,
                                 SalBranchCurve curve, size_t variable, SalPen pen)
{
    const SalPlot *plot = &frame->plots[curve == SAL_CURVE_YIELD];
    SalPath *paths[2] = {sal_sheet_new_path(sheet, plot->area),
                         sal_sheet_new_path(sheet, plot->area)};
    SalPixel from = {NAN, NAN};
    for (size_t i = 0; i < branch->n_points; i++) {
        const SalBranchPoint *point = &branch->points[i];
        const SalPixel to =
            sal_plot_to_pixel(plot, point->value, read_point(frame, branch, i, curve, variable));
        const bool is_stable = point->stability == SAL_ORBIT_STABLE ||
                               (i > 0 && point[-1].stability == SAL_ORBIT_STABLE);
        sal_path_join(paths[is_stable], from, to);
        from = to;
    }
    sal_sheet_stroke(sheet, SAL_DEPTH_ORBITS, (SalPen){pen.colour, 0.7 * pen.width, SAL_DASH_SHORT},
                     paths[false]);
    sal_sheet_stroke(sheet, SAL_DEPTH_PERIODIC, pen, paths[true]);
    explain_branch(frame, branch, curve, paths[true], true);
    explain_branch(frame, branch, curve, paths[false], false);
    return paths[paths[true]->vertices->len > 0];
}

SalRange sal_span_branches(const SalFrame *frame, const SalBranchSet *set)
{
    const size_t variable = frame->scene->exploration->measured;
    const double floor = frame->scene->exploration->logarithmic[variable] ? 0 : -INFINITY;
    SalRange seen = SAL_EMPTY_RANGE;
    for (size_t b = 0; set != NULL && b < set->n_branches; b++) {
        const SalBranch *branch = &set->branches[b];
        const SalBranchCurve last =
            branch->kind == SAL_BRANCH_CYCLE ? SAL_CURVE_LEAST : SAL_CURVE_HEIGHT;
        for (size_t i = 0; i < branch->n_points; i++)
            for (SalBranchCurve curve = SAL_CURVE_HEIGHT; curve <= last; curve++)
                if (read_point(frame, branch, i, curve, variable) > floor)
                    sal_range_add(&seen, read_point(frame, branch, i, curve, variable));
    }
    return seen;
}

/* Each takes the parameter and its value. */
static const char *explain_bifurcation(SalBifurcationKind kind)
{
    switch (kind) {
    case SAL_BIFURCATION_FOLD:
        return _("A fold at %s = %.5g: two solutions meet there and vanish.");
    case SAL_BIFURCATION_TRANSCRITICAL:
        return _("A transcritical point at %s = %.5g: two solutions cross there and exchange their "
                 "stability.");
    case SAL_BIFURCATION_PITCHFORK:
        return _("A pitchfork at %s = %.5g: a pair of solutions branches off there.");
    case SAL_BIFURCATION_HOPF:
        return _("A Hopf point at %s = %.5g: a limit cycle is born there from an equilibrium.");
    case SAL_BIFURCATION_PERIOD_DOUBLING:
        return _("A period doubling at %s = %.5g: a solution of twice the period is born there.");
    case SAL_BIFURCATION_TORUS:
        return _("A torus point at %s = %.5g: an oscillation of a second frequency is born there.");
    case SAL_BIFURCATION_GRAZING:
        return _("Grazing at %s = %.5g: the orbit just touches the impulse set there, so a jump is "
                 "gained or lost.");
    default:
        return _("A threshold at %s = %.5g: the solution changes its nature there.");
    }
}

static void mark_bifurcations(SalSheet *sheet, const SalFrame *frame, const SalBranchSet *set,
                              const SalBifurcation *items, size_t n_items)
{
    const SalPlot *plot = &frame->plots[0];
    const SalMark mark = {sheet->ink.hues[SAL_HUE_VERMILION], 3.8, SAL_SHAPE_DIAMOND};
    for (size_t i = 0; i < n_items; i++) {
        const SalBifurcation *point = &items[i];
        const SalPixel at = sal_plot_to_pixel(
            plot, point->value, height_of(frame, &set->branches[point->branch], point->point));
        if (!sal_plot_shows(plot, at))
            continue;
        char number[SAL_NUMBER_SIZE];
        g_autofree char *words =
            g_strdup_printf("<small>%s\n%s</small>", sal_bifurcation_kind_label(point->kind),
                            sal_number_markup(number, point->value, 4));
        sal_sheet_mark(sheet, mark, at);
        sal_label_point(sheet, plot->area, words, mark.colour, at, mark.radius);
        g_autofree char *varied = sal_text_of_slot(frame->scene->model, set->parameter);
        sal_frame_add_thing(frame,
                            (SalThingSpec){sal_bifurcation_kind_name(point->kind),
                                           sal_bifurcation_kind_label(point->kind), words, at},
                            explain_bifurcation(point->kind), varied, point->value);
    }
}

void sal_draw_branches(SalSheet *sheet, const SalFrame *frame, bool is_overlaid)
{
    static const char *const kinds[] = {
        [SAL_BRANCH_EQUILIBRIUM] = N_("Equilibrium"),
        [SAL_BRANCH_ORBIT] = N_("Order-1 solution"),
        [SAL_BRANCH_CYCLE] = N_("Limit cycle, extremes"),
    };
    const SalBranchSet *set = sal_scene_get_branches(frame->scene);
    const SalInk *ink = &sheet->ink;
    const size_t variable = frame->scene->exploration->measured;
    SalPen pens[] = {
        [SAL_BRANCH_EQUILIBRIUM] = {ink->text, 1.8},
        [SAL_BRANCH_ORBIT] = {ink->hues[is_overlaid ? SAL_HUE_ORANGE : SAL_HUE_BLUE], 2},
        [SAL_BRANCH_CYCLE] = {ink->hues[SAL_HUE_GREEN], 2},
    };
    if (sal_ink_is_print(ink))
        pens[SAL_BRANCH_EQUILIBRIUM].colour = sal_ink_tint(ink, ink->text, 0.5);
    for (size_t i = 0; i < set->n_branches; i++) {
        const SalBranch *branch = &set->branches[i];
        const SalPen pen = pens[branch->kind];
        sal_stroke_branch(sheet, frame, branch, SAL_CURVE_HEIGHT, variable, pen);
        if (branch->kind == SAL_BRANCH_CYCLE)
            sal_stroke_branch(sheet, frame, branch, SAL_CURVE_LEAST, variable, pen);
        sal_legend_add(sheet, (SalKey){SAL_KEY_LINE, pen, .is_vital = true},
                       _(kinds[branch->kind]));
    }
    if (set->n_branches > 0)
        sal_legend_add(sheet,
                       (SalKey){SAL_KEY_LINE, {ink->muted, 1.3, SAL_DASH_SHORT}, .is_vital = true},
                       _("Unstable"));
    mark_bifurcations(sheet, frame, set, set->bifurcations, set->n_bifurcations);
    mark_bifurcations(sheet, frame, set, set->cycle_bifurcations, set->n_cycle_bifurcations);

    g_autofree char *status = sal_branch_set_describe_status(set, frame->scene->model);
    if (status != NULL || set->n_branches == 0)
        sal_label_remark(sheet, frame->plots[0].area,
                         status != NULL ? status : _("No solution to follow was found"),
                         ink->muted);
}

static const SalBranchSet *shown_branches(const SalFrame *frame)
{
    const bool are_a_layer = frame->view_class->layers & SAL_LAYER_BIT(BRANCHES);
    return !are_a_layer || sal_scene_shows(frame->scene, SAL_LAYER_BRANCHES)
               ? sal_scene_get_branches(frame->scene)
               : NULL;
}

static SalPixel place_branch_point(const SalFrame *frame, const SalBranch *branch, size_t point)
{
    return sal_frame_to_pixel(frame, branch->points[point].value, height_of(frame, branch, point));
}

void sal_hit_find_bifurcation(SalHitSearch *search)
{
    const SalBranchSet *set = shown_branches(search->frame);
    for (size_t i = 0; set != NULL && i < set->n_bifurcations; i++) {
        const SalBifurcation *point = &set->bifurcations[i];
        if (sal_hit_offer(
                search,
                sal_hit_new(SAL_HIT_BIFURCATION, i, sal_bifurcation_point(set, point)->state),
                place_branch_point(search->frame, &set->branches[point->branch], point->point)))
            search->hit.data[0] = point->value;
    }
}

void sal_hit_find_branch(SalHitSearch *search)
{
    const SalBranchSet *set = shown_branches(search->frame);
    for (size_t k = 0; set != NULL && k < set->n_branches; k++) {
        const SalBranch *branch = &set->branches[k];
        for (size_t i = 1; i < branch->n_points; i++)
            sal_hit_offer_segment(search, sal_hit_new(SAL_HIT_BRANCH, k, branch->points[i].state),
                                  place_branch_point(search->frame, branch, i - 1),
                                  place_branch_point(search->frame, branch, i));
    }
}
