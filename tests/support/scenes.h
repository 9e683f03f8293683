/* What the tests of figures share. */
#pragma once

#include "figure/export.h"
#include "scene/results.h"
#include "support/support.h"

/* y rises at unit speed, so an orbit from N takes the time h - 0.25 to reach M. With h = 0.75 the
 * return map is s -> (s + 0.5)/2, whose fixed point is 0.5. */
#define CONVEYOR                                                                                   \
    "param h = 0.75 in [0.5, 0.9], k = 0.5 in [0.1, 0.6]\n"                                        \
    "var x = 0.1 in [0, 2]\nvar y = 0.25 in [0, 1]\nx' = 1\ny' = 1\n"                              \
    "when y rises to h \"Harvest\": x *= k; y = 0.25\ntime 5.2\n"

#define VIEW(NAME) SAL_VIEW_BIT(SAL_VIEW_##NAME)

static inline SalScene *test_scene(const SalModel *model, const SalExploration *exploration,
                                   unsigned views)
{
    return sal_scene_compute(
        &(SalSceneRequest){model, exploration, sal_views_get_needs(views, model), .n_threads = 1},
        NULL, NULL, NULL, NULL);
}

static inline void test_vary(SalExploration *exploration, size_t slot, SalRange range, size_t count)
{
    exploration->vary[exploration->n_vary++] = (SalVary){slot, range, count};
}

typedef cairo_surface_t TestImage;
G_DEFINE_AUTOPTR_CLEANUP_FUNC(TestImage, cairo_surface_destroy)

static inline uint32_t test_pixel(TestImage *image, double x, double y)
{
    cairo_surface_flush(image);
    const uint32_t *pixels = (const uint32_t *)cairo_image_surface_get_data(image);
    return pixels[(size_t)y * cairo_image_surface_get_stride(image) / 4 + (size_t)x];
}
