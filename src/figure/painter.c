#include "figure/panel.h"

/* Type on a page is set as for a device of this many pixels to the point. */
#define PAGE_TYPE_SCALE 16

/* On the screen, type follows the picture's size, between these shares of the style's. */
#define LEAST_TYPE 0.85
#define GREATEST_TYPE 1.2

struct SalPainter {
    SalTypesetter *typesetter;
    GHashTable *label_memory;

    /* The header keeps its height while only values change, so that the plot holds still. */
    unsigned setting;
    double header;
};

SalPainter *sal_painter_new(void)
{
    SalPainter *painter = g_new0(SalPainter, 1);
    painter->typesetter = sal_typesetter_new();
    painter->label_memory = sal_label_memory_new();
    return painter;
}

void sal_painter_free(SalPainter *painter)
{
    if (painter == NULL)
        return;
    sal_typesetter_free(painter->typesetter);
    g_hash_table_unref(painter->label_memory);
    g_free(painter);
}

SalTypesetter *sal_painter_begin(SalPainter *painter, const SalDevice *device)
{
    sal_typesetter_begin(painter->typesetter, device->is_page ? PAGE_TYPE_SCALE : device->scale,
                         device->is_page && !device->is_vector);
    return painter->typesetter;
}

const char *sal_view_obstacle(SalView view, const SalModel *model)
{
    if (sal_view_applies(view, model))
        return NULL;
    return view == SAL_VIEW_PHASE3D    ? _("The 3-D view needs three variables or more.")
           : view == SAL_VIEW_BRANCHES ? _("This model has no parameter to follow.")
           : view == SAL_VIEW_MAP      ? _("A map needs two different parameters.")
                                       : sal_successor_obstacle(model);
}

static void write_excuse(SalSheet *sheet, const char *excuse)
{
    if (sheet->typesetter == NULL)
        return;
    const SalRect bounds = sheet->device.bounds;
    const double em = sheet->ink.em;
    g_autofree char *markup = g_markup_escape_text(excuse, -1);
    const SalText *text =
        sal_typesetter_fit(sheet->typesetter, markup, em, CLAMP(bounds.width - 2 * em, em, 30 * em),
                           (int)fmax(1, bounds.height / (1.5 * em)));
    sal_sheet_text(sheet, text, sheet->ink.muted,
                   (SalPixel){bounds.x + bounds.width / 2, bounds.y + bounds.height / 2}, 0.5, 0.5);
}

/* Where the keys begin. */
static double left_of(const SalFrame *frame)
{
    return frame->plots[0].area.x;
}

static SalPanel lay_out(SalPainter *painter, const SalPanelSpec *spec, double header)
{
    static const char *(*const views[SAL_N_VIEWS])(SalSheet *, SalFrame *) = {
        [SAL_VIEW_PHASE] = sal_view_draw_phase,
        [SAL_VIEW_TIME] = sal_view_draw_time,
        [SAL_VIEW_SUCCESSOR] = sal_view_draw_successor,
        [SAL_VIEW_COBWEB] = sal_view_draw_cobweb,
        [SAL_VIEW_PHASE3D] = sal_view_draw_space,
        [SAL_VIEW_BRANCHES] = sal_view_draw_branches,
        [SAL_VIEW_BIFURCATION] = sal_view_draw_bifurcation,
        [SAL_VIEW_MAP] = sal_view_draw_map,
    };
    const SalScene *scene = spec->scene;
    SalPanel panel = {
        sal_sheet_new(&spec->ink, spec->device, spec->ink.style.bare ? NULL : painter->typesetter),
        sal_frame_new(scene, spec->view, &spec->ink, spec->device.bounds)};
    panel.sheet->header = header;
    panel.sheet->shared_legend = spec->shared_legend;
    const char *excuse =
        scene->is_refused ? scene->problem : sal_view_obstacle(spec->view, scene->model);
    if (excuse == NULL)
        excuse = views[spec->view](panel.sheet, panel.frame);

    const bool shows_runs = spec->view == SAL_VIEW_PHASE || spec->view == SAL_VIEW_PHASE3D ||
                            spec->view == SAL_VIEW_TIME;
    if (excuse != NULL)
        write_excuse(panel.sheet, excuse);
    else if (scene->problem != NULL && shows_runs)
        sal_label_remark(panel.sheet, panel.frame->plots[0].area, scene->problem,
                         spec->ink.warning);
    panel.header = sal_legend_measure(panel.sheet, spec->title, left_of(panel.frame));
    return panel;
}

void sal_panel_clear(SalPanel *panel)
{
    g_clear_pointer(&panel->sheet, sal_sheet_free);
    g_clear_pointer(&panel->frame, sal_frame_unref);
}

SalPanel sal_painter_compose(SalPainter *painter, const SalPanelSpec *spec)
{
    /* The keys are known only when the view has been drawn, and their height moves the view. */
    SalPanel panel = lay_out(painter, spec, spec->least_header);
    for (int pass = 0; pass < 2 && panel.header > panel.sheet->header; pass++) {
        const double header = panel.header;
        sal_panel_clear(&panel);
        panel = lay_out(painter, spec, header);
    }
    sal_legend_draw(panel.sheet, spec->title, left_of(panel.frame));
    sal_labels_place(panel.sheet, painter->label_memory);
    return panel;
}

void sal_paint_paper(cairo_t *cr, const SalInk *ink, SalRect bounds)
{
    if (ink->style.transparent)
        return;
    cairo_save(cr);
    sal_set_colour(cr, ink->paper);
    cairo_rectangle(cr, bounds.x, bounds.y, bounds.width, bounds.height);
    cairo_fill(cr);
    cairo_restore(cr);
}

static SalInk choose_ink(const SalStyle *style, double width, double height)
{
    const SalInk ink = sal_ink_of_style(style);
    const double room = fmin(width / (30 * ink.em), height / (17 * ink.em));
    if (style->bare)
        return ink;
    if (style->presentation)
        return sal_ink_scale(&ink, CLAMP(room, 0.55, 1));
    return sal_ink_scale(&ink, CLAMP(pow(room, room < 1 ? 1 : 0.25), LEAST_TYPE, GREATEST_TYPE));
}

static unsigned hash_setting(const SalScene *scene, SalView view, const SalInk *ink, SalRect bounds)
{
    const SalExploration *exploration = scene->exploration;
    const double numbers[] = {view,
                              ink->em,
                              ink->style.legend,
                              bounds.width,
                              bounds.height,
                              exploration->colouring,
                              exploration->axes[0],
                              exploration->axes[1]};
    unsigned hash = g_direct_hash(scene->model);
    for (size_t i = 0; i < G_N_ELEMENTS(numbers); i++)
        hash = 31 * hash + g_double_hash(&numbers[i]) + (unsigned)numbers[i];
    for (SalLayer layer = 0; layer < SAL_N_LAYERS; layer++)
        hash = 31 * hash + exploration->layers[layer];
    return hash;
}

SalFrame *sal_painter_draw(SalPainter *painter, cairo_t *cr, const SalScene *scene, SalView view,
                           const SalStyle *style, double width, double height)
{
    const SalRect bounds = {0, 0, fmax(width, 1), fmax(height, 1)};
    SalPanelSpec spec = {scene, view, choose_ink(style, bounds.width, bounds.height),
                         sal_device_of(cr, bounds)};
    const unsigned setting = hash_setting(scene, view, &spec.ink, bounds);
    spec.least_header = setting == painter->setting ? painter->header : 0;
    sal_painter_begin(painter, &spec.device);
    g_auto(SalPanel) panel = sal_painter_compose(painter, &spec);
    painter->setting = setting;
    painter->header = panel.sheet->header;

    sal_paint_paper(cr, &spec.ink, bounds);
    sal_sheet_render(panel.sheet, cr);
    return g_steal_pointer(&panel.frame);
}

cairo_surface_t *sal_thumbnail_new(const SalModel *model, const SalExploration *exploration,
                                   SalTheme theme, int width, int height, int scale,
                                   GCancellable *cancellable)
{
    g_autoptr(SalExploration) plain =
        exploration != NULL ? sal_exploration_copy(exploration) : sal_exploration_new(model);
    plain->layers[SAL_LAYER_SUCCESSOR] = plain->layers[SAL_LAYER_TANGENTS] = false;
    plain->layers[SAL_LAYER_BASINS] = false;
    const SalView view = model->n_variables == 1 || plain->view == SAL_VIEW_TIME ? SAL_VIEW_TIME
                         : plain->view == SAL_VIEW_PHASE3D && model->n_variables >= 3
                             ? SAL_VIEW_PHASE3D
                             : SAL_VIEW_PHASE;
    g_autoptr(SalSceneBuilder) builder = sal_scene_builder_new();
    g_autoptr(SalScene) scene = sal_scene_builder_begin(
        builder, &(SalSceneRequest){model, plain, SAL_VIEW_BIT(view)}, NULL, cancellable);
    if (scene == NULL)
        return NULL;

    cairo_surface_t *surface =
        cairo_image_surface_create(CAIRO_FORMAT_ARGB32, width * scale, height * scale);
    cairo_surface_set_device_scale(surface, scale, scale);
    cairo_t *cr = cairo_create(surface);
    g_autoptr(SalPainter) painter = sal_painter_new();
    const SalStyle style = {theme, .bare = true, .font_size = 12};
    sal_frame_unref(sal_painter_draw(painter, cr, scene, view, &style, width, height));
    cairo_destroy(cr);
    return surface;
}
