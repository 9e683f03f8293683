/* What lies under the pointer. */
#pragma once

#include "figure/frame/frame.h"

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

/* ---- For the views ---- */

/* The nearest of the things offered so far. */
typedef struct {
    const SalFrame *frame;
    SalPixel pixel;
    double distance;
    SalHit hit;
} SalHitSearch;

/* How a view finds one kind of hit. */
typedef struct {
    SalHitKind kind;
    void (*find)(SalHitSearch *search);
} SalHitFinder;

/* With no time, and no place along N. */
SalHit sal_hit_new(SalHitKind kind, size_t index, const double *state);

/* Keeps `hit`, and says so, if `at` is in a plot and is the nearest so far. */
bool sal_hit_offer(SalHitSearch *search, SalHit hit, SalPixel at);
bool sal_hit_offer_segment(SalHitSearch *search, SalHit hit, SalPixel from, SalPixel to);

/* A point of an orbit stands for the place on N from which the orbit last set out. This sets that
 * place in the search's hit, which is at `sample` of an orbit. */
void sal_hit_link_to_section(SalHitSearch *search, size_t sample);
