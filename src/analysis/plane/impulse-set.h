/* The impulse set M of one state rule in a plane, sampled together with its image by the reset. */
#pragma once

#include "analysis/plane/curves.h"
#include "analysis/plane/evaluator.h"
#include "analysis/plane/tracer.h"
#include "numerics/weights.h"

/* A point of M and its image. */
typedef struct {
    SalPlanePoint source, image;
    double approach; /* the rate of the guard along the flow at `source` */
} SalJump;

/* A function of the plane at a point, and its gradient there. */
typedef struct {
    double value;
    SalPlanePoint gradient;
} SalPlaneJet;

/* A rule at any point of the plane. */
typedef struct {
    SalPlaneJet guard, after[2];
    double approach, approach_rate; /* the guard's first and second derivatives along the flow */
} SalRuleJet;

typedef struct {
    size_t rule;
    SalDirection direction;
    SalRange ranges[2]; /* the model's */
    bool is_linear;
    SalTracer *tracer;
    SalPlaneEvaluator *guard, *jet;
    SalPlaneEvaluator *condition; /* or NULL */

    /* Of the last update. */
    SalSlice slice;
    SalWeight weights[2];
    SalRange region[2]; /* holds both the slice and the model's ranges */
    GArray *jumps;      /* SalJump, along M; one with no image ends a connected stretch */
    bool is_unbounded;  /* no condition cuts M, and each branch leaves the region searched */
} SalImpulseSet;

void sal_impulse_set_init(SalImpulseSet *set, const SalModel *model, size_t rule,
                          const size_t axes[2]);
void sal_impulse_set_clear(SalImpulseSet *set);

/* Finds M in and around the region, and maps it. The floors of `weights` must be positive. */
void sal_impulse_set_update(SalImpulseSet *set, const SalSlice *slice, const SalWeight weights[2]);

SalRuleJet sal_impulse_set_jet(const SalImpulseSet *set, SalPlanePoint point);

/* Appends what lies in the slice. */
void sal_impulse_set_draw(const SalImpulseSet *set, SalCurves *curves);

/* The points of M that the flow touches without crossing, from the side that fires, as SalJump. */
GArray *sal_impulse_set_find_tangencies(const SalImpulseSet *set);
