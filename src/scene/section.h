/* The parts that lie along the phase set N: the successor function, and the point H. */
#pragma once

#include "analysis/plane/successor.h"
#include "scene/contents.h"

/* The point H on N, and its way to H₁⁺. */
typedef struct {
    SalSuccessorPoint point;
    SalTrajectory *path;
} SalSuccessorPath;

extern const SalPart sal_successor_part; /* SalSuccessorCurve over the whole region */
extern const SalPart sal_close_up_part;  /* the same, over what a magnified portrait shows */
extern const SalPart sal_iterate_part;   /* the same again, of the chosen later return */
extern const SalPart sal_probe_part;     /* SalSuccessorPath */

/* Where N is, for any part that needs it. */
typedef struct {
    const double *parameters;
    SalRange region[2];
    double tolerance;
} SalSectionSpec;

/* False if the model has no successor function. Unless the user has chosen a tolerance, one that
 * `is_for_drawing` is looser than the solver's own. */
bool sal_specify_section(SalSpec *spec, SalSectionSpec *section, const SalScene *scene,
                         bool is_for_drawing);

/* Set to those values. NULL if there is no N. */
SalSuccessor *sal_work_get_successor(SalWork *work, const SalSectionSpec *section);

/* The successor function over what the portrait shows, or NULL. */
const SalSuccessorCurve *sal_scene_get_shown_successor(const SalScene *scene);

/* The sample nearest to `s`, or NULL if that is outside the curve, or `curve` is NULL. */
const SalSuccessorPoint *sal_successor_nearest(const SalSuccessorCurve *curve, double s);

/* Moves `sample` back to where the run last landed on the N of the successor function. */
bool sal_scene_find_landing(const SalScene *scene, const SalTrajectory *run, size_t *sample);
