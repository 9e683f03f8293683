/* A view's descriptor: all that the painter, the window and the command line know of it.
 *
 * To add a view NAME, write src/figure/views/NAME.c, which defines `const SalViewClass
 * sal_NAME_view`, and give it a line in src/model/views.h. If it needs an analysis that no other
 * view does, that file also defines the SalPart. */
#pragma once

#include "figure/frame/hit.h"
#include "figure/frame/things.h"

typedef struct SalSheet SalSheet;
typedef struct SalOverlay SalOverlay;
typedef struct SalTable SalTable;

/* What a view's axes are, which decides what a click, a drag and a zoom mean in the window. */
typedef enum {
    SAL_AXES_FIXED,   /* nothing that the pointer can change */
    SAL_AXES_PLANE,   /* the variables axes[0] and axes[1]; with one variable, it and its rate */
    SAL_AXES_SPACE,   /* three variables in a box that turns; only hits have a meaning */
    SAL_AXES_TIME,    /* t, and the variables' values */
    SAL_AXES_SECTION, /* the place s along N, and a function of it */
    SAL_AXES_VARIED,  /* the varied values; with one of them, the other axis is `measured_range` */
} SalAxesKind;

/* The settings, besides what is varied, that the window offers with a view. */
typedef enum {
    SAL_CHOOSES_AXES = 1 << 0, /* the variables across and up */
    SAL_CHOOSES_DEPTH = 1 << 1,
    SAL_CHOOSES_COLOURING = 1 << 2,
    SAL_CHOOSES_MEASURED = 1 << 3,
    SAL_CHOOSES_ITERATE = 1 << 4,
    SAL_CHOOSES_QUANTITY = 1 << 5,
    SAL_CHOOSES_N_VARIED = 1 << 6, /* one value or two; with one, its other axis fits the data */
} SalViewChoices;

/* What the readout says of a place, in plain text. The caller frees each. */
typedef struct {
    char *names[2]; /* of the axes; the second is NULL if the height means nothing */
    char *content;  /* what the picture shows there, or NULL */
} SalReadout;

/* Texts are to be passed through gettext. Every function but `draw` and `table` may be NULL. */
typedef struct {
    const char *title; /* as in a menu: "Phase portrait" */
    const char *label; /* as on a tab: "Portrait" */
    SalAxesKind axes;
    size_t least_varied, most_varied; /* of the exploration's `vary` */
    bool varies_only_parameters;      /* and no start */
    unsigned layers;                  /* SAL_LAYER_BIT of each that it draws */

    /* A translated sentence on why the view does not apply to a model, or NULL if it does. */
    const char *(*obstacle)(const SalModel *model);

    /* A set of SalViewChoices. */
    unsigned (*choices)(const SalExploration *exploration);

    /* Each list ends with an entry of zeros, or is NULL. Hits are in order of precedence. */
    const SalPartNeed *needs;
    const SalHitFinder *hits;

    /* Fills in the frame's plots, and adds the picture to the sheet. It is also called before the
     * slower parts have been computed. Returns NULL, or a translated sentence on why there is
     * nothing to show. */
    const char *(*draw)(SalSheet *sheet, SalFrame *frame);
    void (*draw_overlay)(SalSheet *sheet, const SalFrame *frame, const SalOverlay *overlay);
    SalReadout (*read)(const SalFrame *frame, size_t plot, const double data[2]);

    /* The thing that covers a place, such as a cell of a map; one with no name if there is none.
     * Marks and curves are named as they are drawn, by sal_frame_add_thing(). */
    SalThing (*name_ground)(const SalFrame *frame, size_t plot, const double data[2]);
    void (*table)(SalTable *table, const SalScene *scene);
} SalViewClass;

/* How many values the view varies in this exploration. */
static inline size_t sal_view_class_count_varied(const SalViewClass *view_class,
                                                 const SalExploration *exploration)
{
    return CLAMP(exploration->n_vary, view_class->least_varied, view_class->most_varied);
}
