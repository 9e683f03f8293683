/* Pointer actions: what pointing at a picture does to the document. It knows nothing of GTK.
 * A frame of another model than the document's steers nothing. */
#pragma once

#include "analysis/plane/handle.h"
#include "app/scene-controller.h"

/* How near the pointer must be to a mark or a curve, in pixels. */
#define SAL_REACH 9

typedef enum {
    SAL_GRIP_NONE,
    SAL_GRIP_PAN,
    SAL_GRIP_TURN,
    SAL_GRIP_START, /* of orbit `orbit` */
    SAL_GRIP_PROBE,
    SAL_GRIP_CURVE, /* M or N, by `handle` */
} SalGripKind;

/* What a drag from a pixel takes hold of. */
typedef struct {
    SalGripKind kind;
    SalPixel origin; /* the point that is held, which may be a little off the pointer */
    size_t orbit;
    SalHandle handle;
} SalGrip;

SalGrip sal_pointer_find_grip(SalSceneController *controller, const SalFrame *frame,
                              SalPixel pixel);

/* `frame` is the one that gave the grip, and `shift` is from the beginning of the drag. */
void sal_pointer_drag(SalSceneController *controller, const SalFrame *frame, const SalGrip *grip,
                      SalPixel shift);

/* Launches an orbit in the portrait, places H in the successor plot, and in a diagram or a map sets
 * the sliders. */
void sal_pointer_click(SalSceneController *controller, const SalFrame *frame, SalPixel pixel,
                       bool backward);

/* Puts the model's own start at a pixel of the portrait. */
void sal_pointer_start(SalSceneController *controller, const SalFrame *frame, SalPixel pixel);

/* The launch whose start or orbit is at the pixel. */
bool sal_pointer_find_launch(SalSceneController *controller, const SalFrame *frame, SalPixel pixel,
                             size_t *launch);

/* Adds an orbit from a whole state, or tells the user why not. */
void sal_pointer_launch(SalSceneController *controller, const double *state, bool backward);

/* Shows the picture of `frame` with each pixel p moved to factor*p + shift. */
void sal_pointer_move(SalSceneController *controller, const SalFrame *frame, double factor,
                      SalPixel shift);

/* What a reset returns to: the model's own exploration, in the chosen scenario. */
SalExploration *sal_pointer_new_own(SalSceneController *controller);

/* Sets the view's ranges to show all that was computed, or back to the model's own. */
void sal_pointer_fit(SalSceneController *controller, SalView view);
void sal_pointer_reset(SalSceneController *controller, SalView view);

/* Makes explicit what diagrams and maps vary, up to `axis`, and returns that axis. */
SalVary *sal_pointer_vary(SalExploration *exploration, const SalModel *model, size_t axis);

/* Varies `slot` over its slider's range. If the other axis has that slot, the two change places. */
void sal_pointer_choose_vary(SalExploration *exploration, const SalModel *model, size_t axis,
                             size_t slot);

/* The view in the centre: the exploration's, or the portrait if that does not apply. */
static inline SalView sal_pointer_get_view(SalSceneController *controller)
{
    const SalView view = sal_scene_controller_get_exploration(controller)->view;
    return sal_view_applies(view, sal_scene_controller_get_model(controller)) ? view
                                                                              : SAL_VIEW_PHASE;
}

static inline bool sal_view_varies(SalView view)
{
    return view == SAL_VIEW_BRANCHES || view == SAL_VIEW_BIFURCATION || view == SAL_VIEW_MAP;
}
