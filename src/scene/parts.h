/* The inside of a scene: its parts, each filed under a key made of the inputs that it depends on.
 */
#pragma once

#include "analysis/plane/portrait.h"
#include "analysis/plane/separatrices.h"
#include "scene/results.h"

/* In the order in which they are computed. */
typedef enum {
    SAL_PART_FIELD,      /* SalDirectionField */
    SAL_PART_FEATURES,   /* SalFeatures */
    SAL_PART_EQUILIBRIA, /* SalEquilibria */
    SAL_PART_SUCCESSOR,  /* SalSuccessorCurve over the whole region */
    SAL_PART_CLOSE_UP,   /* the same, over what a magnified portrait shows */
    SAL_PART_ITERATE,    /* the same again, of a later return */
    SAL_PART_PROBE,      /* SalSuccessorPath */
    SAL_PART_COBWEB,     /* SalCobweb */
    SAL_PART_BORDER,     /* SalCurves of the selected condition, in the plane of the map */

    SAL_PART_GEOMETRY,     /* SalGeometry */
    SAL_PART_SEPARATRICES, /* SalSeparatrices */
    SAL_PART_PERIODIC,     /* SalOrbitSet */
    SAL_PART_FINDINGS,     /* SalFindings */

    SAL_PART_BRANCHES, /* SalBranchSet */

    SAL_PART_BIFURCATION, /* SalSweepGrid for the bifurcation diagram */
    SAL_PART_MAP,         /* SalSweepGrid */
    SAL_PART_BASINS,      /* SalSweepGrid */
    SAL_N_PARTS,
} SalPart;

/* The field is known at the nodes of a grid with so many cells to a side, and a picture takes
 * every few. With one variable, the rate is known at as many points of a line. */
#define SAL_FIELD_CELLS 60
#define SAL_FIELD_POINTS ((size_t)(SAL_FIELD_CELLS + 1) * (SAL_FIELD_CELLS + 1))

typedef struct {
    unsigned held;                          /* SalHeld */
    SalPlanePoint points[SAL_FIELD_POINTS]; /* by rows, from the bottom left */
    SalPlanePoint rates[SAL_FIELD_POINTS];
} SalDirectionField;

/* The point H on N, and its way to H₁⁺. */
typedef struct {
    SalSuccessorPoint point;
    SalTrajectory *path;
} SalSuccessorPath;

#define SAL_COBWEB_STEPS 60

typedef struct {
    SalSuccessorPoint steps[SAL_COBWEB_STEPS];
    size_t n_steps;
} SalCobweb;

#define SAL_GRADE_FINAL SIZE_MAX

/* Immutable and reference-counted. Of two under one key, that of the higher grade is the better. */
typedef struct {
    void *data; /* NULL where there is nothing to show, as without an N */
    GDestroyNotify destroy;
    size_t grade;
} SalResult;

typedef struct {
    GBytes *key;       /* NULL if it is not wanted */
    SalResult *result; /* NULL until it is computed */
} SalEntry;

struct SalScene {
    SalModel *model;
    SalExploration *exploration;
    unsigned views, n_threads;
    bool wants_findings;

    double *start;    /* of orbit 0; a slice holds the other variables here */
    SalRange *region; /* that is searched */
    SalRange *detail; /* the ranges that orbits are sampled for */
    double span;
    bool is_refused; /* the values make no sense, and nothing is computed */
    char *problem;

    SalEntry parts[SAL_N_PARTS];
    SalEntry *orbits; /* SalTrajectory */
    size_t n_orbits;
};

/* A scene with its keys, and no results. */
SalScene *sal_scene_plan(const SalSceneRequest *request);

/* A scene may be changed only until it is first shared. */
SalScene *sal_scene_copy(const SalScene *scene);
bool sal_scene_adopt(SalScene *scene, const SalScene *other);
void sal_entry_set(SalEntry *entry, void *data, GDestroyNotify destroy, size_t grade);

/* Whether `stage` has work to do on this part. */
bool sal_scene_lacks(const SalScene *scene, SalPart part, SalStage stage);

static inline const void *sal_scene_part(const SalScene *scene, SalPart part)
{
    return scene->parts[part].result != NULL ? scene->parts[part].result->data : NULL;
}

static inline bool sal_scene_shows(const SalScene *scene, SalLayer layer)
{
    return scene->exploration->layers[layer];
}

static inline const double *sal_scene_orbit_start(const SalScene *scene, size_t orbit)
{
    return orbit == 0 ? scene->start : scene->exploration->launches[orbit - 1].state;
}

static inline bool sal_scene_orbit_is_backward(const SalScene *scene, size_t orbit)
{
    return orbit > 0 && scene->exploration->launches[orbit - 1].backward;
}

static inline SalVary sal_scene_vary(const SalScene *scene, size_t axis)
{
    return sal_exploration_get_vary(scene->exploration, scene->model, axis);
}

/* Where the slider of that axis stands. */
static inline double sal_scene_varied_value(const SalScene *scene, size_t axis)
{
    const size_t slot = sal_scene_vary(scene, axis).slot, n_parameters = scene->model->n_parameters;
    return slot < n_parameters ? scene->exploration->values->slots[slot]
                               : scene->start[slot - n_parameters];
}

/* The range of a variable as it is drawn. */
SalRange sal_scene_axis_range(const SalScene *scene, size_t variable);

/* The rectangle of the portrait. It points into the scene. */
SalSlice sal_scene_slice(const SalScene *scene);

/* The SalTraceParts that the layers show. */
unsigned sal_scene_traced(const SalScene *scene);

/* The curve that the successor plot or the cobweb shows, or NULL. */
const SalSuccessorCurve *sal_scene_curve(const SalScene *scene, SalView view);

/* Widens `range` to hold what is worth showing of one variable of a run. */
void sal_range_add_run(SalRange *range, const SalTrajectory *run, size_t variable,
                       bool logarithmic);

/* The times that are drawn. A transient as long as the span would leave nothing, and is ignored. */
static inline SalRange sal_scene_times(const SalScene *scene)
{
    const double transient = scene->exploration->transient;
    return (SalRange){transient > 0 && transient < scene->span ? transient : 0, scene->span};
}

/* In a planar model: whether the two differ by no more than the solver's errors might. */
bool sal_scene_is_same_point(const SalScene *scene, SalPlanePoint point, const double *state);
