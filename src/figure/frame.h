/* A frame: where one view of a scene was drawn. It maps data to pixels and back, and says what
 * lies under the pointer. It is immutable, and keeps its scene alive.
 *
 * Pixels are the user units of the cairo context that was drawn on. The data of each view are:
 *
 *   phase         the variables axes[0], axes[1]; with one variable, it and its rate
 *   time          t, the variables' values
 *   successor     s, f(s)
 *   cobweb        s, its image under the return map
 *   phase3d       none: only hits have a meaning
 *   branches      the varied value, the measured variable
 *   bifurcation   the same
 *   map           the two varied values */
#pragma once

#include "scene/scene.h"

typedef struct {
    double x, y;
} SalPixel;

typedef struct {
    double x, y, width, height;
} SalRect;

typedef struct SalFrame SalFrame;

SalFrame *sal_frame_ref(const SalFrame *frame);
void sal_frame_unref(SalFrame *frame);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(SalFrame, sal_frame_unref)

const SalScene *sal_frame_get_scene(const SalFrame *frame);
SalView sal_frame_get_view(const SalFrame *frame);

/* The box within the axes; of the upper plot where there are two. */
SalRect sal_frame_get_area(const SalFrame *frame);

/* `axis` is 0 across and 1 up. */
SalRange sal_frame_get_range(const SalFrame *frame, size_t axis);

SalPixel sal_frame_to_pixel(const SalFrame *frame, double x, double y);

/* Fills in `data` wherever the pixel is, and says whether it is within the axes. */
bool sal_frame_to_data(const SalFrame *frame, SalPixel pixel, double data[2]);

/* The two ranges after the picture is magnified `factor` times about `centre` and then moved by
 * `shift`. They stay finite, and wide enough to have distinct ticks. */
void sal_frame_move(const SalFrame *frame, SalPixel centre, double factor, SalPixel shift,
                    SalRange ranges[2]);

/* In order of precedence. */
typedef enum {
    SAL_HIT_NONE = 0,
    SAL_HIT_START = 1 << 0,       /* of orbit `index` */
    SAL_HIT_PROBE = 1 << 1,       /* the point H, in the portrait or the successor plot */
    SAL_HIT_EQUILIBRIUM = 1 << 2, /* `index` among the scene's */
    SAL_HIT_BIFURCATION = 1 << 3, /* `index` among the scene's */
    SAL_HIT_IMPULSE_SET = 1 << 4, /* M, of rule `index` */
    SAL_HIT_PHASE_SET = 1 << 5,   /* N, of rule `index` */
    SAL_HIT_ORBIT = 1 << 6,       /* orbit `index` at `time`; in the time series, at any height */
    SAL_HIT_SUCCESSOR = 1 << 7,   /* the place `s`, anywhere in the successor plot or cobweb */
    SAL_HIT_BRANCH = 1 << 8,      /* branch `index` */
    SAL_HIT_CELL = 1 << 9,        /* anywhere in a map or a diagram */
    SAL_HIT_ANY = (1 << 10) - 1,
} SalHitKind;

typedef struct {
    SalHitKind kind;
    size_t index;
    SalPixel pixel;      /* the nearest point of what was hit */
    double data[2];      /* the same in the view's data: of a cell, its centre */
    double time;         /* or NaN */
    double s;            /* the place along N, or NaN */
    const double *state; /* a whole state there, or NULL; it belongs to the frame's scene */
} SalHit;

/* The first of `kinds`, a set of SalHitKind, that is within `reach` pixels. */
SalHit sal_frame_hit(const SalFrame *frame, SalPixel pixel, double reach, unsigned kinds);

/* The place along N nearest to a pixel of the portrait, successor plot or cobweb, however far
 * away: where to put the probe during a drag. NaN if there is no N. */
double sal_frame_find_place(const SalFrame *frame, SalPixel pixel);

/* A translated readout in plain text, as "x = 0.312, y = 0.208", with a cell's fate in a map.
 * NULL outside the axes. The caller frees it. */
char *sal_frame_describe(const SalFrame *frame, SalPixel pixel);
