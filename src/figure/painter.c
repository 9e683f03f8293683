#include "figure/painter.h"

#include "figure/picture.h"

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
    SalPictureSpec spec = {scene,
                           view,
                           choose_ink(style, bounds.width, bounds.height),
                           sal_device_of(cr, bounds),
                           painter->typesetter,
                           painter->label_memory};
    const unsigned setting = hash_setting(scene, view, &spec.ink, bounds);
    spec.least_header = setting == painter->setting ? painter->header : 0;
    sal_device_begin_text(&spec.device, painter->typesetter);
    g_auto(SalPicture) picture = sal_picture_compose(&spec);
    painter->setting = setting;
    painter->header = picture.sheet->header;

    sal_paint_paper(cr, &spec.ink, bounds);
    sal_sheet_render(picture.sheet, cr);
    return g_steal_pointer(&picture.frame);
}

cairo_surface_t *sal_thumbnail_new(const SalModel *model, const SalExploration *exploration,
                                   SalTheme theme, int width, int height, int scale,
                                   GCancellable *cancellable)
{
    g_autoptr(SalExploration) plain =
        exploration != NULL ? sal_exploration_copy(exploration) : sal_exploration_new(model);
    plain->layers[SAL_LAYER_SUCCESSOR] = plain->layers[SAL_LAYER_TANGENTS] = false;
    plain->layers[SAL_LAYER_BASINS] = false;
    SalView view = model->n_variables == 1 ? SAL_VIEW_TIME : plain->view;
    if (!sal_view_shows_orbits(view) || !sal_view_applies(view, model))
        view = SAL_DEFAULT_VIEW;
    const SalSceneRequest request = {.model = model,
                                     .exploration = plain,
                                     .needs = sal_views_get_needs(SAL_VIEW_BIT(view), model)};
    g_autoptr(SalSceneBuilder) builder = sal_scene_builder_new();
    g_autoptr(SalScene) scene = sal_scene_builder_begin(builder, &request, NULL, cancellable);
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
