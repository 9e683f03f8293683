/* Maps over two parameters: coloured by class with a legend, or by a quantity with a colour bar. */
#include <gsl/gsl_sort.h>

#include "figure/math/names.h"
#include "figure/views/views.h"

#define MAX_ORDER_SHOWN 8

static bool has_attractor(const SalSweepGridCell *cell)
{
    return cell->regime != SAL_REGIME_UNDECIDED && cell->regime != SAL_REGIME_UNBOUNDED;
}

static uint64_t classify_by_regime(const SalScene *scene, const SalSweepGridCell *cell)
{
    if (cell->regime == SAL_REGIME_UNDECIDED)
        return UINT64_MAX - sal_cell_ended_early(cell);
    const bool is_periodic = cell->regime == SAL_REGIME_PERIODIC;
    const uint64_t order = is_periodic ? MIN(cell->order, MAX_ORDER_SHOWN + 1) : 0;
    return (uint64_t)cell->regime << 40 | order << 32 |
           (order > MAX_ORDER_SHOWN ? 0 : cell->extinct);
}

static char *describe_by_regime(const SalScene *scene, const SalSweepGridCell *cell)
{
    if (cell->regime == SAL_REGIME_PERIODIC && cell->order > MAX_ORDER_SHOWN)
        return g_strdup_printf(_("Order above %d"), MAX_ORDER_SHOWN);
    SalSweepGridCell plain = *cell;
    plain.extinct = cell->regime != SAL_REGIME_UNDECIDED ? cell->extinct : 0;
    return sal_describe_cell(scene, &plain);
}

static SalColour colour_by_regime(const SalFrame *frame, const SalSweepGridCell *cell)
{
    /* Okabe and Ito's colours for the commonest classes, and Paul Tol's muted ones for the rest. */
    static const unsigned orders[MAX_ORDER_SHOWN + 2] = {0x44aa99, 0x56b4e9, 0x0072b2, 0x009e73,
                                                         0xe69f00, 0x999933, 0xcc79a7, 0x117733,
                                                         0x882255, 0x332288};
    static const unsigned regimes[] = {[SAL_REGIME_UNDECIDED] = 0xc4c4c4,
                                       [SAL_REGIME_EQUILIBRIUM] = 0xecd777,
                                       [SAL_REGIME_QUASI_PERIODIC] = 0xaa4499,
                                       [SAL_REGIME_CHAOTIC] = 0xd55e00,
                                       [SAL_REGIME_UNBOUNDED] = 0x3a3a3a};
    if (sal_cell_ended_early(cell))
        return sal_colour_of_hex(0x808080);
    const bool is_periodic = cell->regime == SAL_REGIME_PERIODIC;
    const SalColour colour = sal_colour_of_hex(
        is_periodic ? orders[MIN(cell->order, MAX_ORDER_SHOWN + 1)] : regimes[cell->regime]);
    if (cell->extinct == 0 || !has_attractor(cell) || cell->order > MAX_ORDER_SHOWN)
        return colour;

    /* Paler where something dies out, and the more so the more does. */
    const int n_extinct = __builtin_popcount(cell->extinct);
    const double paleness = 0.62 + 0.22 * MIN(n_extinct - 1, 1) - 0.2 * !(cell->extinct & 3);
    return sal_colour_mix(colour, sal_colour_of_hex(0xffffff),
                          paleness - 0.1 * !(cell->extinct & 1));
}

static uint64_t classify_by_extinction(const SalScene *scene, const SalSweepGridCell *cell)
{
    return has_attractor(cell) ? cell->extinct
                               : classify_by_regime(scene, cell) | (uint64_t)1 << 62;
}

static char *describe_by_extinction(const SalScene *scene, const SalSweepGridCell *cell)
{
    return has_attractor(cell) ? sal_describe_extinction(scene, cell->extinct)
                               : describe_by_regime(scene, cell);
}

static SalColour colour_by_extinction(const SalFrame *frame, const SalSweepGridCell *cell)
{
    static const SalHue hues[] = {SAL_HUE_ORANGE, SAL_HUE_PURPLE, SAL_HUE_VERMILION,
                                  SAL_HUE_YELLOW, SAL_HUE_BLUE,   SAL_HUE_GREEN};
    if (!has_attractor(cell))
        return colour_by_regime(frame, cell);
    if (cell->extinct == 0)
        return frame->ink.washes[SAL_HUE_SKY];
    const size_t i = cell->extinct - 1;
    return sal_colour_mix(frame->ink.washes[hues[i % G_N_ELEMENTS(hues)]], sal_colour_of_hex(0),
                          0.2 * (double)(i / G_N_ELEMENTS(hues) % 4));
}

/* NaN where it has none. */
static double quantity_of(SalColouring colouring, const SalSweepGridCell *cell)
{
    if (colouring == SAL_COLOUR_IMPULSES)
        return sal_status_is_failure(cell->status) ? NAN : cell->n_impulses;
    if (!has_attractor(cell))
        return NAN;
    return colouring == SAL_COLOUR_MEAN    ? cell->mean
           : colouring == SAL_COLOUR_YIELD ? cell->yield
           : colouring == SAL_COLOUR_LYAPUNOV
               ? (cell->regime == SAL_REGIME_PERIODIC && isfinite(cell->transverse)
                      ? cell->transverse
                      : cell->lyapunov)
           : cell->regime == SAL_REGIME_PERIODIC ? cell->period
                                                 : NAN;
}

/* With `name` for the measured variable, and `time` for t. */
static char *name_quantity(const SalScene *scene, const char *name, const char *time)
{
    char span[G_ASCII_DTOSTR_BUF_SIZE];
    switch (scene->exploration->colouring) {
    case SAL_COLOUR_PERIOD:
        return g_strdup(_("Period"));
    case SAL_COLOUR_MEAN:
        /* Translators: %s is a variable. */
        return g_strdup_printf(_("Mean of %s"), name);
    case SAL_COLOUR_YIELD:
        return g_strdup_printf(_("Yield of %s"), name);
    case SAL_COLOUR_IMPULSES:
        /* Translators: as in "Impulses up to t = 60". */
        return g_strdup_printf(_("Impulses up to %s = %s"), time,
                               g_ascii_formatd(span, sizeof span, "%g", scene->span));
    default:
        return g_strdup(_("Lyapunov exponent"));
    }
}

char *sal_describe_map_cell(const SalScene *scene, const SalSweepGridCell *cell)
{
    const SalColouring colouring = scene->exploration->colouring;
    const double value = quantity_of(colouring, cell);
    if (colouring <= SAL_COLOUR_EXTINCTION || isnan(value))
        return sal_describe_cell(scene, cell);
    g_autofree char *name =
        sal_name_text(scene->model->variables[scene->exploration->measured].name);
    g_autofree char *quantity = name_quantity(scene, name, "t");
    /* Translators: a quantity and its value, as in "Period: 3.311". */
    return g_strdup_printf(_("%s: %.4g"), quantity, value);
}

typedef struct {
    const SalInk *ink;
    SalColouring colouring;
    SalAxis axis; /* from 0 to 1 */
    bool diverges;
} Ramp;

static SalColour colour_of_value(const void *data, double value)
{
    const Ramp *ramp = data;
    if (isnan(value))
        return sal_ink_is_print(ramp->ink) ? ramp->ink->paper : sal_colour_of_hex(0xc4c4c4);
    if (!ramp->diverges)
        return sal_ink_sequential(ramp->ink, sal_axis_to_pixel(&ramp->axis, value));
    const SalRange range = ramp->axis.range;
    return sal_ink_diverging(ramp->ink, 0.5 + 0.5 * value / (value > 0 ? range.hi : -range.lo));
}

static SalColour colour_of_cell(const void *data, const SalSweepGridCell *cell)
{
    return colour_of_value(data, quantity_of(((const Ramp *)data)->colouring, cell));
}

/* A few cells near a singularity must not take the whole scale, so a hundredth may fall outside. */
static Ramp choose_ramp(const SalFrame *frame, const SalSweepGrid *sweep_grid, bool *has_blanks)
{
    Ramp ramp = {&frame->ink, frame->scene->exploration->colouring};
    const size_t n_cells = sweep_grid != NULL ? sweep_grid->n_cells : 0,
                 stride = 1 + n_cells / 3000;
    g_autoptr(GArray) values = g_array_new(FALSE, FALSE, sizeof(double));
    for (size_t i = 0, n_seen = 0; i < n_cells; i++) {
        const double value = quantity_of(ramp.colouring, &sweep_grid->cells[i]);
        *has_blanks |= sweep_grid->cells[i].is_done && isnan(value);
        if (sweep_grid->cells[i].is_done && isfinite(value) &&
            (n_seen++ % stride == 0 || n_seen < 100))
            g_array_append_val(values, value);
    }
    SalRange range = {0, 1};
    if (values->len > 0) {
        double *sorted = (double *)values->data;
        gsl_sort(sorted, 1, values->len);
        const size_t cut = values->len / 200;
        range = (SalRange){sorted[cut], sorted[values->len - 1 - cut]};
    }
    if (range.hi - range.lo <= 1e-6 * fabs(range.hi))
        range = sal_range_round(range, false);
    ramp.diverges = ramp.colouring != SAL_COLOUR_MEAN && range.lo < -1e-3 * range.hi &&
                    range.hi > -1e-3 * range.lo;
    ramp.axis =
        sal_axis(range, ramp.colouring == SAL_COLOUR_PERIOD && range.hi > 30 * range.lo, 0, 1);
    return ramp;
}

/* The border of the selected condition, with a fringe on the side where it holds. */
static void draw_border(SalSheet *sheet, const SalFrame *frame, const SalCurves *border)
{
    const SalPlot *plot = &frame->plots[0];
    const SalScene *scene = frame->scene;
    const double unit = sheet->ink.weight, spacing = 9 * unit;
    SalPath *path = sal_trace_curves(sheet, plot, border);
    SalPath *fringe = sal_sheet_new_path(sheet, plot->area);
    const double length = sal_path_length(path, 0, path->vertices->len);
    for (int i = 0; (i + 0.5) * spacing < length && i < 1000; i++) {
        SalPixel way;
        const SalPixel at = sal_path_walk(path, 0, (i + 0.5) * spacing, &way);
        sal_path_segment(fringe, at, sal_pixel_turn(at, way, 5 * unit, (SalPixel){0.5, -1}));
    }
    const SalColour dark = sal_colour_of_hex(0x101010), light = {1, 1, 1, 0.75};
    sal_sheet_stroke(sheet, SAL_DEPTH_CURVES, (SalPen){light, 3.4},
                     sal_trace_curves(sheet, plot, border));
    sal_sheet_stroke(sheet, SAL_DEPTH_CURVES, (SalPen){dark, 0.9}, fringe);
    sal_sheet_stroke(sheet, SAL_DEPTH_CURVES, (SalPen){dark, 1.6}, path);

    const SalCondition *condition = &scene->model->conditions[scene->exploration->condition];
    g_autofree char *name = g_markup_escape_text(condition->name, -1);
    sal_label_path(sheet, plot->area, name, sheet->ink.text, path, 0.5);
    /* Translators: %s is the name of a condition. */
    const char *format =
        length > 0 ? _("%s holds on the hatched side") : _("%s has no border here");
    g_autofree char *note = g_strdup_printf(format, name);
    sal_legend_note(sheet, note);
}

static void mark_present_values(SalSheet *sheet, const SalFrame *frame)
{
    const SalPixel at = sal_plot_to_pixel(&frame->plots[0], sal_scene_varied_value(frame->scene, 0),
                                          sal_scene_varied_value(frame->scene, 1));
    const SalMark mark = {sheet->ink.text, 3.8, SAL_SHAPE_SQUARE, SAL_FILL_OPEN};
    if (sal_plot_shows(&frame->plots[0], at)) {
        sal_sheet_mark(sheet, mark, at);
        sal_legend_mark(sheet, mark, _("Present values"));
    }
}

static void draw_axes(SalSheet *sheet, SalFrame *frame, double margin)
{
    const SalVary across = sal_scene_vary(frame->scene, 0), up = sal_scene_vary(frame->scene, 1);
    g_auto(SalTitles) x = sal_titles_of_slot(frame->scene->model, across.slot);
    g_auto(SalTitles) y = sal_titles_of_slot(frame->scene->model, up.slot);
    frame->n_plots = 1;
    sal_plots_draw(sheet, frame->plots, &(SalScale){across.range, false, x.title, x.brief},
                   &(SalScale){up.range, false, y.title, y.brief}, 1, margin);
}

static void draw_quantity(SalSheet *sheet, SalFrame *frame, const SalSweepGrid *sweep_grid)
{
    const SalScene *scene = frame->scene;
    bool has_blanks = false;
    const Ramp ramp = choose_ramp(frame, sweep_grid, &has_blanks);
    g_autofree char *name =
        sal_name_markup(scene->model->variables[scene->exploration->measured].name);
    g_autofree char *title = name_quantity(scene, name, "<i>t</i>");
    const SalScale scale = {ramp.axis.range, ramp.axis.logarithmic, title};
    draw_axes(sheet, frame, sal_colour_bar_measure(sheet, &scale));
    if (sweep_grid == NULL)
        return;
    sal_draw_cells(sheet, &frame->plots[0], sweep_grid, colour_of_cell, &ramp, true);
    sal_colour_bar_draw(sheet, &frame->plots[0], &scale, colour_of_value, &ramp);
    if (has_blanks)
        sal_legend_swatch(sheet, colour_of_value(&ramp, NAN),
                          ramp.colouring == SAL_COLOUR_PERIOD     ? _("Not periodic, or undecided")
                          : ramp.colouring == SAL_COLOUR_IMPULSES ? _("The run ends early")
                                                                  : _("Unbounded or undecided"));
}

const char *sal_view_draw_map(SalSheet *sheet, SalFrame *frame)
{
    static const SalClassing classings[] = {
        [SAL_COLOUR_REGIME] = {classify_by_regime, describe_by_regime, colour_by_regime, true},
        [SAL_COLOUR_EXTINCTION] = {classify_by_extinction, describe_by_extinction,
                                   colour_by_extinction, true},
    };
    const SalScene *scene = frame->scene;
    if (sal_scene_vary(scene, 0).slot == sal_scene_vary(scene, 1).slot)
        return _("A map needs two different parameters.");
    const SalSweepGrid *sweep_grid = sal_scene_part(scene, SAL_PART_MAP);
    const SalColouring colouring = scene->exploration->colouring;
    if (colouring > SAL_COLOUR_EXTINCTION) {
        draw_quantity(sheet, frame, sweep_grid);
    } else {
        draw_axes(sheet, frame, 0);
        if (sweep_grid != NULL)
            sal_draw_classes(sheet, frame, sweep_grid, &classings[colouring]);
    }
    if (sal_scene_part(scene, SAL_PART_BORDER) != NULL)
        draw_border(sheet, frame, sal_scene_part(scene, SAL_PART_BORDER));
    mark_present_values(sheet, frame);
    return NULL;
}
