/* Painting a view and reading it back, for the tests of figures. */
#pragma once

#include "figure/picture.h"
#include "support/scenes.h"

#define WIDTH 640
#define HEIGHT 440
#define WHITE 0xffffffff

typedef struct {
    TestImage *image;
    SalFrame *frame;
} Picture;

static inline void picture_clear(Picture *picture)
{
    cairo_surface_destroy(picture->image);
    sal_frame_unref(picture->frame);
}
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Picture, picture_clear)

static inline Picture paint(const SalScene *scene, SalView view, SalStyle style,
                            const SalOverlay *overlay)
{
    Picture picture = {cairo_image_surface_create(CAIRO_FORMAT_ARGB32, WIDTH, HEIGHT)};
    cairo_t *cr = cairo_create(picture.image);
    g_autoptr(SalPainter) painter = sal_painter_new();
    picture.frame = sal_painter_draw(painter, cr, scene, view, &style, WIDTH, HEIGHT);
    if (overlay != NULL)
        sal_frame_draw_overlay(picture.frame, cr, overlay);
    g_assert_cmpint(cairo_status(cr), ==, CAIRO_STATUS_SUCCESS);
    cairo_destroy(cr);
    return picture;
}

static inline uint32_t pixel_at(const Picture *picture, double x, double y)
{
    const SalPixel at = sal_frame_to_pixel(picture->frame, x, y);
    return test_pixel(picture->image, at.x, at.y);
}

static inline SalPicture compose(SalTypesetter *typesetter, const SalScene *scene, SalView view,
                                 double width, double height)
{
    const SalPictureSpec spec = {
        scene, view, sal_ink_of_style(&(SalStyle){0}), {{0, 0, width, height}, 1}, typesetter};
    sal_device_begin_text(&spec.device, typesetter);
    return sal_picture_compose(&spec);
}

/* All that the panel says, with a bar around each text. */
static inline char *read_panel(const SalScene *scene, SalView view)
{
    g_autoptr(SalTypesetter) typesetter = sal_typesetter_new();
    g_auto(SalPicture) panel = compose(typesetter, scene, view, WIDTH, HEIGHT);
    GString *words = g_string_new("|");
    for (size_t i = 0; i < panel.sheet->items->len; i++) {
        const SalText *text = g_array_index(panel.sheet->items, SalSheetItem, i).text;
        if (text != NULL)
            g_string_append_printf(words, "%s|", pango_layout_get_text(text->layout));
    }
    return g_string_free(words, FALSE);
}

static inline void assert_says(const SalScene *scene, SalView view, const char *const *phrases)
{
    g_autofree char *words = read_panel(scene, view);
    for (; *phrases != NULL; phrases++)
        if (strstr(words, *phrases) == NULL)
            g_error("“%s” is not among %s", *phrases, words);
}
#define ASSERT_SAYS(scene, VIEW, ...)                                                              \
    assert_says(scene, SAL_VIEW_##VIEW, (const char *[]){__VA_ARGS__, NULL})

static inline SalScene *new_scene(const char *text, unsigned views)
{
    g_autoptr(SalModel) model = test_model(text);
    g_autoptr(SalExploration) exploration = sal_exploration_new(model);
    return test_scene(model, exploration, views);
}
