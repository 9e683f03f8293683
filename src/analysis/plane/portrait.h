/* The fixed curves of a phase portrait: isoclines, M and N, switching lines and drawings. */
#pragma once

#include "analysis/plane/tracer.h"

/* How a curve depends on what the slice holds. 0 means that it is the whole truth. */
typedef enum {
    SAL_HELD_VARIABLES = 1 << 0, /* it moves with a variable that is on neither axis */
    SAL_HELD_TIME = 1 << 1,
    SAL_HELD_DELAYS = 1 << 2, /* delayed values were taken for present ones */
} SalHeld;

typedef enum {
    SAL_FEATURE_ISOCLINE,    /* `index` is the variable: the first axis, then the second */
    SAL_FEATURE_IMPULSE_SET, /* M of rule `index`, where the rule's condition holds */
    SAL_FEATURE_PHASE_SET,   /* N of rule `index`; a branch of one point if the reset collapses M */
    SAL_FEATURE_SWITCH,      /* switching line `index`, whole */
    SAL_FEATURE_SLIDING,     /* the part of that line that both sides push into */
    SAL_FEATURE_ESCAPING,    /* the part that both sides leave */
    SAL_FEATURE_CURVE,       /* the model's drawing `index` */
    SAL_FEATURE_REGION,      /* the model's drawing `index`: see SalArea */
} SalFeatureKind;

typedef struct {
    SalFeatureKind kind;
    size_t index;
    unsigned held;        /* SalHeld */
    SalCurves curves;     /* may be empty */
    SalPlanePoint anchor; /* of a region */
} SalFeature;

/* Immutable once made, and independent of the portrait. Features come in the order of their kinds.
 */
typedef struct {
    SalFeature *features;
    size_t n_features;
} SalFeatures;

void sal_features_free(SalFeatures *features);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(SalFeatures, sal_features_free)

/* NULL if there is none. */
const SalFeature *sal_features_find(const SalFeatures *features, SalFeatureKind kind, size_t index);

typedef enum {
    SAL_TRACE_ISOCLINES = 1 << 0,
    SAL_TRACE_SETS = 1 << 1,
    SAL_TRACE_SWITCHES = 1 << 2,
    SAL_TRACE_DRAWINGS = 1 << 3,
    SAL_TRACE_ALL = (1 << 4) - 1,
} SalTraceParts;

/* Prepared once for a model and two different variables. It belongs to one thread at a time. */
typedef struct SalPortrait SalPortrait;

SalPortrait *sal_portrait_new(const SalModel *model, const size_t axes[2]);
void sal_portrait_free(SalPortrait *portrait);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(SalPortrait, sal_portrait_free)

/* The SalHeld of the direction field in this plane. */
unsigned sal_portrait_field_held(const SalPortrait *portrait);

/* The rates of the two variables at each point, on the vector lanes. NaN where undefined. */
void sal_portrait_get_field(SalPortrait *portrait, const SalSlice *slice,
                            const SalPlanePoint *points, size_t n_points, SalPlanePoint *rates);

/* `parts` is SalTraceParts. When cancelled, it gives the features done so far. */
SalFeatures *sal_portrait_trace(SalPortrait *portrait, const SalSlice *slice, unsigned parts,
                                GCancellable *cancellable);
