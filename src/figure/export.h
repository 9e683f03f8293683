/* Figures for papers and slides: panels side by side, as PNG, SVG or PDF.
 *
 * All of this may be called on any thread. `settings` may differ from those in the scene's
 * exploration, so one scene serves every change of looks; it must have the settings' views. */
#pragma once

#include "figure/page.h"
#include "figure/painter.h"

#define SAL_EXPORT_ERROR (sal_export_error_quark())
GQuark sal_export_error_quark(void);

typedef enum {
    SAL_EXPORT_ERROR_FORMAT,  /* the file's ending is not known */
    SAL_EXPORT_ERROR_SIZE,    /* too small to draw in, or too large */
    SAL_EXPORT_ERROR_VIEW,    /* the view does not apply to the model */
    SAL_EXPORT_ERROR_DRAWING, /* cairo failed */
} SalExportError;

typedef enum {
    SAL_FORMAT_PNG,
    SAL_FORMAT_SVG,
    SAL_FORMAT_PDF,
} SalFormat;

/* By the ending, in either case. */
bool sal_format_from_path(const char *path, SalFormat *format, GError **error);
const char *sal_format_get_mime_type(SalFormat format);

typedef struct {
    const char *name;     /* on the command line */
    const char *label;    /* to be passed through gettext */
    double width, height; /* in mm; a height of 0 suits the panels */
    double font_size;     /* in points */
} SalSizePreset;

const SalSizePreset *sal_size_presets(size_t *n_presets);

/* The scene of the exploration's figure, with that of each of the model's own panels. The other
 * arguments are as in SalSceneRequest and sal_scene_compute(). */
SalScene *sal_figure_compute(const SalModel *model, const SalExploration *exploration,
                             unsigned n_threads, const SalScene *previous,
                             SalSceneProgress progress, void *data, GCancellable *cancellable);

typedef struct {
    double width, height;          /* in mm */
    int pixel_width, pixel_height; /* of a PNG */
} SalFigureSize;

/* With whatever the settings leave open filled in. */
SalFigureSize sal_figure_get_size(const SalFigureSettings *settings);

/* Refuses views that do not apply and sizes out of bounds. Ask before computing the scene. */
bool sal_figure_check(const SalModel *model, const SalFigureSettings *settings, SalFormat format,
                      GError **error);

/* The file's contents. With embed_model, a PNG or SVG carries the model and the exploration. */
GBytes *sal_figure_encode(const SalScene *scene, const SalFigureSettings *settings,
                          const SalOverlay *overlay, SalFormat format, GError **error);

/* In the format of the path's ending. On failure, a file that was there is left as it was. */
bool sal_figure_save(const SalScene *scene, const SalFigureSettings *settings,
                     const SalOverlay *overlay, const char *path, GError **error);

/* The numbers behind a view, as CSV with one header row. The caller frees it. */
char *sal_scene_to_csv(const SalScene *scene, SalView view, GError **error);

/* The equations, values and findings as LaTeX. The caller frees it. */
char *sal_scene_to_latex(const SalScene *scene);

typedef struct {
    size_t n_frames;
    bool varies; /* the slot of `vary` crosses its range; else a point travels along the orbit */
    SalVary vary;
} SalAnimation;

#define SAL_MAX_ANIMATION_FRAMES 9999

/* Called on the calling thread after each frame. */
typedef void (*SalAnimationProgress)(void *data, size_t n_done, size_t n_frames);

/* Computes and writes the frames of the exploration's figure: for "a/b.png" they are
 * a/b-0001.png, a/b-0002.png and so on. `progress` may be NULL. */
bool sal_animation_save(const SalModel *model, const SalExploration *exploration,
                        const SalAnimation *animation, const char *path,
                        SalAnimationProgress progress, void *data, GCancellable *cancellable,
                        GError **error);
