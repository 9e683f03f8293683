#include "figure/picture.h"
#include "model/letters.h"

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

static void write_reason(SalSheet *sheet, const char *reason)
{
    if (sheet->typesetter == NULL)
        return;
    const SalRect bounds = sheet->device.bounds;
    const double em = sheet->ink.em;
    g_autofree char *markup = g_markup_escape_text(reason, -1);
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

static SalPicture lay_out(SalPainter *painter, const SalPictureSpec *spec, double header)
{
    const SalViewClass *view_class = sal_view_class(spec->view);
    const SalScene *scene = spec->scene;
    SalPicture picture = {
        sal_sheet_new(&spec->ink, spec->device, spec->ink.style.bare ? NULL : painter->typesetter),
        sal_frame_new(scene, spec->view, view_class, &spec->ink, spec->device.bounds)};
    if (!spec->device.is_page && !spec->ink.style.bare)
        sal_frame_collect_things(picture.frame);
    picture.sheet->header = header;
    picture.sheet->shared_legend = spec->shared_legend;
    const char *reason =
        scene->is_refused ? scene->problem : sal_view_obstacle(spec->view, scene->model);
    if (reason == NULL)
        reason = view_class->draw(picture.sheet, picture.frame);
    g_autofree char *lettered =
        reason != NULL && !scene->is_refused ? sal_letters_apply(scene->model, reason) : NULL;

    if (reason != NULL)
        write_reason(picture.sheet, lettered != NULL ? lettered : reason);
    else if (scene->problem != NULL && sal_view_shows_orbits(spec->view))
        sal_label_remark(picture.sheet, picture.frame->plots[0].area, scene->problem,
                         spec->ink.warning);
    picture.header = sal_legend_measure(picture.sheet, spec->title, left_of(picture.frame));
    return picture;
}

void sal_picture_clear(SalPicture *picture)
{
    g_clear_pointer(&picture->sheet, sal_sheet_free);
    g_clear_pointer(&picture->frame, sal_frame_unref);
}

SalPicture sal_painter_compose(SalPainter *painter, const SalPictureSpec *spec)
{
    /* The keys are known only when the view has been drawn, and their height moves the view. */
    SalPicture picture = lay_out(painter, spec, spec->least_header);
    for (int pass = 0; pass < 2 && picture.header > picture.sheet->header; pass++) {
        const double header = picture.header;
        sal_picture_clear(&picture);
        picture = lay_out(painter, spec, header);
    }
    sal_legend_draw(picture.sheet, spec->title, left_of(picture.frame));
    sal_labels_place(picture.sheet, painter->label_memory);
    sal_frame_find_labels(picture.frame, picture.sheet);
    return picture;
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
    SalPictureSpec spec = {scene, view, choose_ink(style, bounds.width, bounds.height),
                           sal_device_of(cr, bounds)};
    const unsigned setting = hash_setting(scene, view, &spec.ink, bounds);
    spec.least_header = setting == painter->setting ? painter->header : 0;
    sal_painter_begin(painter, &spec.device);
    g_auto(SalPicture) picture = sal_painter_compose(painter, &spec);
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
