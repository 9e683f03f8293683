/* Time series: a plot for each variable where there is room, and else all in one. */
#include "figure/math/names.h"
#include "figure/views/views.h"

#define LEAST_PLOT_HEIGHT 4.6 /* in ems */
#define MAX_MARKED_RULES 5

/* The run within one narrow strip of the plot. */
typedef struct {
    SalRange heights; /* in pixels */
    double travel;    /* up and down */
} Strip;

typedef struct {
    const SalPlot *plot;
    Strip *items;
    size_t n_items;
    double width;
} Strips;

static Strip *strip_at(const Strips *strips, double x)
{
    const double place = (x - strips->plot->area.x) / strips->width;
    return &strips->items[(size_t)CLAMP(place, 0, strips->n_items - 1)];
}

/* A line that goes up and down within a strip fills it, and is drawn as a band. */
static bool is_filled(const Strip *strip)
{
    return strip->travel > 2.2 * (strip->heights.hi - strip->heights.lo) &&
           strip->heights.hi >= strip->heights.lo;
}

static SalPixel place_sample(const SalPlot *plot, const SalTrajectory *run, size_t i,
                             size_t variable)
{
    return sal_plot_to_pixel(plot, run->samples[i].t, sal_trajectory_state(run, i)[variable]);
}

static Strips measure_strips(const SalSheet *sheet, const SalPlot *plot, const SalTrajectory *run,
                             size_t variable)
{
    Strips strips = {plot, .n_items = 1 + (size_t)(plot->area.width / (2.5 * sheet->ink.weight))};
    strips.width = plot->area.width / strips.n_items;
    strips.items = g_new0(Strip, strips.n_items);
    for (size_t i = 0; i < strips.n_items; i++)
        strips.items[i] = (Strip){SAL_EMPTY_RANGE};

    ptrdiff_t last = -1;
    double last_y = 0;
    for (size_t i = 0; i < run->n_samples; i++) {
        const SalPixel at = place_sample(plot, run, i, variable);
        if (!isfinite(at.y) || at.x < plot->area.x || at.x > plot->area.x + plot->area.width)
            continue;
        Strip *strip = strip_at(&strips, at.x);
        sal_range_add(&strip->heights, at.y);
        strip->travel += strip - strips.items == last ? fabs(at.y - last_y) : 0;
        last = strip - strips.items;
        last_y = at.y;
    }
    const double length =
        run->n_buckets > 0 ? (run->omitted.hi - run->omitted.lo) / run->n_buckets : 0;
    for (size_t i = 0; i < run->n_buckets; i++) {
        const SalRange bucket = run->envelope[i * run->n_variables + variable];
        const double from = run->omitted.lo + i * length;
        const Strip *end = strip_at(&strips, sal_axis_to_pixel(&plot->x, from + length));
        for (Strip *strip = strip_at(&strips, sal_axis_to_pixel(&plot->x, from));
             strip <= end && bucket.lo <= bucket.hi; strip++) {
            sal_range_add(&strip->heights, sal_axis_to_pixel(&plot->y, bucket.lo));
            sal_range_add(&strip->heights, sal_axis_to_pixel(&plot->y, bucket.hi));
            strip->travel = INFINITY;
        }
    }
    return strips;
}

static void draw_bands(SalSheet *sheet, const Strips *strips, SalPen pen)
{
    const SalRect area = strips->plot->area;
    const double half = pen.width * sheet->ink.weight / 2;
    SalPath *band = sal_sheet_new_path(sheet, area);
    for (size_t first = 0, end = 0; first < strips->n_items; first = end + 1) {
        for (end = first; end < strips->n_items && is_filled(&strips->items[end]);)
            end++;
        for (size_t k = 0; k < 2 * (end - first); k++) {
            const bool is_top = k < end - first;
            const size_t i = is_top ? first + k : 2 * end - first - k - 1;
            const SalRange heights = strips->items[i].heights;
            const double y =
                CLAMP(is_top ? heights.lo - half : heights.hi + half, area.y, area.y + area.height);
            sal_path_corner(band, (SalPixel){area.x + (i + !is_top) * strips->width, y}, k == 0);
            sal_path_corner(band, (SalPixel){area.x + (i + is_top) * strips->width, y}, false);
        }
    }
    sal_sheet_fill(sheet, SAL_DEPTH_ORBITS, pen.colour, band);
}

/* Dashes are of no use between jumps that are only a few pixels apart. */
static bool is_crowded(const SalSheet *sheet, const SalPlot *plot, const SalTrajectory *run)
{
    size_t n_jumps = 0;
    for (size_t i = 0; i < run->n_samples; i++)
        n_jumps += run->samples[i].link == SAL_LINK_JUMP;
    return n_jumps * 5 * sheet->ink.weight > plot->area.width;
}

/* `jumps` is NULL if they are to be drawn like the flow. */
static void trace_run(SalSheet *sheet, const SalPlot *plot, const SalTrajectory *run,
                      size_t variable, SalPen pen, SalPath *flow, SalPath *jumps)
{
    const Strips strips = measure_strips(sheet, plot, run, variable);
    draw_bands(sheet, &strips, pen);
    SalPixel from = {NAN, NAN};
    for (size_t i = 0; i < run->n_samples; i++) {
        const SalPixel to = place_sample(plot, run, i, variable);
        const SalLink link = run->samples[i].link;
        if (link != SAL_LINK_NONE && isfinite(from.x) &&
            !(is_filled(strip_at(&strips, from.x)) && is_filled(strip_at(&strips, to.x)) &&
              to.x - from.x < strips.width)) {
            const bool is_dashed = link == SAL_LINK_JUMP && jumps != NULL &&
                                   fabs(to.y - from.y) > 5 * sheet->ink.weight;
            sal_path_join(is_dashed ? jumps : flow, from, to);
        }
        from = to;
    }
    g_free(strips.items);
}

void sal_draw_series(SalSheet *sheet, const SalFrame *frame, SalRuns runs, size_t line, SalPen pen)
{
    const SalPlot *plot = sal_series_plot(frame, line);
    const bool crowded = runs.n_items > 0 && is_crowded(sheet, plot, runs.items[0]);
    SalPath *flow = sal_sheet_new_path(sheet, plot->area);
    SalPath *jumps = sal_sheet_new_path(sheet, plot->area);
    for (size_t i = 0; i < runs.n_items; i++)
        trace_run(sheet, plot, runs.items[i], frame->series[line], pen, flow,
                  crowded ? NULL : jumps);
    sal_sheet_stroke(sheet, SAL_DEPTH_ORBITS,
                     (SalPen){pen.colour, 0.65 * pen.width, SAL_DASH_SHORT}, jumps);
    pen.width *= crowded ? 0.75 : 1;
    sal_sheet_stroke(sheet, SAL_DEPTH_ORBITS, pen, flow);
}

static size_t count_marked_rules(const SalScene *scene)
{
    return sal_scene_get_orbit(scene, 0)->outcome.n_impulses > 0
               ? MIN(scene->model->n_rules, MAX_MARKED_RULES)
               : 0;
}

/* A row of marks for each rule, along the top of the upper plot. */
static void mark_impulses(SalSheet *sheet, const SalFrame *frame, size_t rule)
{
    static const SalHue hues[MAX_MARKED_RULES] = {SAL_HUE_PURPLE, SAL_HUE_ORANGE, SAL_HUE_SKY,
                                                  SAL_HUE_GREEN, SAL_HUE_BLUE};
    static const SalShape shapes[MAX_MARKED_RULES] = {SAL_SHAPE_TRIANGLE_DOWN, SAL_SHAPE_CIRCLE,
                                                      SAL_SHAPE_DIAMOND, SAL_SHAPE_TRIANGLE_UP,
                                                      SAL_SHAPE_SQUARE};
    const SalScene *scene = frame->scene;
    const SalPlot *plot = &frame->plots[0];
    const SalTrajectory *run = sal_scene_get_orbit(scene, 0);
    const double weight = sheet->ink.weight, y = plot->area.y + (5 + 7 * rule) * weight;
    const bool is_alone = scene->model->n_rules == 1;
    const SalMark mark = {is_alone ? sheet->ink.muted : sheet->ink.hues[hues[rule]],
                          shapes[rule] == SAL_SHAPE_CIRCLE ? 2.3 : 2.7, shapes[rule]};

    g_autoptr(SalPath) places = sal_sheet_new_path(sheet, plot->area);
    for (size_t i = 0; i < run->n_samples; i++)
        if (run->samples[i].link == SAL_LINK_JUMP && run->samples[i].rule == rule)
            sal_path_dot(places, (SalPixel){sal_axis_to_pixel(&plot->x, run->samples[i].t), y});
    const bool is_dense = places->vertices->len * 6.5 * weight > plot->area.width;
    sal_path_drop_repeated(places, 1.2 * weight);
    SalPath *ticks = sal_sheet_new_path(sheet, plot->area);
    for (size_t i = 0; i < places->vertices->len; i++) {
        const SalPixel at = sal_path_vertex(places, i)->at;
        if (is_dense)
            sal_path_segment(ticks, (SalPixel){at.x, y - 2.5 * weight},
                             (SalPixel){at.x, y + 2.5 * weight});
        else
            sal_sheet_mark(sheet, mark, at);
    }
    sal_sheet_stroke(sheet, SAL_DEPTH_MARKS, (SalPen){mark.colour, 0.9}, ticks);
    if (run->n_buckets > 0) {
        /* The impulses in the stretch that is left out are not known one by one. */
        const SalPen pen = {sal_ink_tint(&sheet->ink, mark.colour, 0.6), 1, SAL_DASH_DOTTED};
        sal_sheet_line(sheet, SAL_DEPTH_MARKS, pen, plot->area,
                       (SalPixel){sal_axis_to_pixel(&plot->x, run->omitted.lo), y},
                       (SalPixel){sal_axis_to_pixel(&plot->x, run->omitted.hi), y});
        sal_legend_note(sheet, _("The middle of this long run is shown by its extremes"));
    }
    g_autofree char *words = sal_markup_rule(scene->model, rule);
    sal_legend_add(sheet, (SalKey){SAL_KEY_MARK, .mark = mark, .is_vital = !is_alone}, words);
}

static void choose_series(const SalSheet *sheet, SalFrame *frame)
{
    const SalExploration *exploration = frame->scene->exploration;
    frame->n_series = 0;
    for (size_t i = 0; i < exploration->n_variables && frame->n_series < SAL_MAX_SERIES; i++)
        if (exploration->in_series[i])
            frame->series[frame->n_series++] = i;
    if (frame->n_series == 0)
        frame->series[frame->n_series++] = exploration->axes[0];
    const double room = sheet->device.bounds.height / sheet->ink.em - 5;
    const bool is_stacked = frame->n_series <= SAL_MAX_PLOTS && !sheet->ink.style.bare &&
                            room >= frame->n_series * LEAST_PLOT_HEIGHT;
    frame->n_plots = is_stacked ? frame->n_series : 1;
}

/* For the lines from `first` up to `end`. Room is kept at the top for `n_rows` of marks. */
static SalScale choose_scale(const SalSheet *sheet, const SalFrame *frame, size_t first, size_t end,
                             size_t n_rows)
{
    const SalScene *scene = frame->scene;
    SalScale scale = {SAL_EMPTY_RANGE};
    for (size_t line = first; line < end; line++)
        scale.logarithmic |= scene->exploration->logarithmic[frame->series[line]];
    for (size_t line = first; line < end; line++)
        for (size_t i = 0; i < scene->n_orbits; i++)
            if (!sal_scene_orbit_is_backward(scene, i))
                sal_range_add_run(&scale.range, sal_scene_get_orbit(scene, i), frame->series[line],
                                  scale.logarithmic);
    const double top = scale.range.hi;
    scale.range = sal_range_round(scale.range, scale.logarithmic);

    const double height = (sheet->device.bounds.height - 4.5 * sheet->ink.em) / frame->n_plots;
    const double share = CLAMP((4 + 7.0 * n_rows) * sheet->ink.weight / height, 0, 0.4);
    if (n_rows > 0 && top > scale.range.lo) {
        const SalAxis axis =
            sal_axis((SalRange){scale.range.lo, top}, scale.logarithmic, 0, 1 - share);
        scale.range.hi = fmax(scale.range.hi, sal_axis_to_value(&axis, 1));
    }
    return scale;
}

static void draw_axes(SalSheet *sheet, SalFrame *frame, size_t n_rows)
{
    SalScale ups[SAL_MAX_PLOTS];
    SalTitles titles[SAL_MAX_PLOTS] = {0};
    const bool is_shared = frame->n_plots < frame->n_series;
    for (size_t i = 0; i < frame->n_plots; i++) {
        titles[i] = sal_titles_of_variable(frame->scene->model, frame->series[i]);
        ups[i] = sal_scale_entitle(
            choose_scale(sheet, frame, i, is_shared ? frame->n_series : i + 1, i == 0 ? n_rows : 0),
            &titles[i]);
    }
    g_autoptr(GString) names = g_string_new(NULL);
    for (size_t i = 0; i < frame->n_series && is_shared; i++) {
        g_autofree char *name =
            sal_name_markup(frame->scene->model->variables[frame->series[i]].name);
        g_string_append_printf(names, "%s%s", i > 0 ? ", " : "", name);
        ups[0].title = names->str;
        ups[0].brief = "";
    }

    /* If one title has no room, none is written out. */
    const double room = (sheet->device.bounds.height - 5.5 * sheet->ink.em) / frame->n_plots;
    bool are_brief = false;
    for (size_t i = 0; i < frame->n_plots && sheet->typesetter != NULL; i++)
        are_brief |= sal_typesetter_set(sheet->typesetter, ups[i].title, sheet->ink.em)->width >
                     room - 0.6 * sheet->ink.em;
    for (size_t i = 0; i < frame->n_plots && are_brief; i++)
        ups[i].title = ups[i].brief;

    const SalScale across = {sal_scene_times(frame->scene), false, _("Time, <i>t</i>"), "<i>t</i>"};
    sal_plots_draw(sheet, frame->plots, &across, ups, frame->n_plots, 0);
    for (size_t i = 0; i < frame->n_plots; i++)
        sal_titles_clear(&titles[i]);
}

static void draw_line(SalSheet *sheet, const SalFrame *frame, size_t line)
{
    const SalScene *scene = frame->scene;
    const SalInk *ink = &sheet->ink;
    const bool is_shared = frame->n_plots < frame->n_series;
    SalPen pen = {sal_style_get_variable_colour(&ink->style, frame->series[line]), 1.4};
    if (is_shared && (sal_ink_is_print(ink) || ink->style.high_contrast))
        pen.dash = line % SAL_DASH_SHORT;
    const SalRuns launched = sal_scene_list_launched(scene, false);
    sal_draw_series(sheet, frame, launched, line,
                    (SalPen){sal_ink_tint(ink, pen.colour, 0.45), 1, pen.dash});
    g_free(launched.items);
    sal_draw_series(sheet, frame, SAL_ONE_RUN(sal_scene_get_orbit(scene, 0)), line, pen);
    if (is_shared) {
        g_auto(SalTitles) titles = sal_titles_of_variable(scene->model, frame->series[line]);
        const bool has_room = sheet->device.bounds.width > 11 * ink->em * frame->n_series;
        sal_legend_add(sheet, (SalKey){SAL_KEY_LINE, pen, .is_vital = true},
                       has_room ? titles.title : titles.brief);
    }
}

const char *sal_view_draw_time(SalSheet *sheet, SalFrame *frame)
{
    const size_t n_rows = sheet->ink.style.bare ? 0 : count_marked_rules(frame->scene);
    choose_series(sheet, frame);
    draw_axes(sheet, frame, n_rows);
    for (size_t line = 0; line < frame->n_series; line++)
        draw_line(sheet, frame, line);
    for (size_t rule = 0; rule < n_rows; rule++)
        mark_impulses(sheet, frame, rule);
    return NULL;
}
