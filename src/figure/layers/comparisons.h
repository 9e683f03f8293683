/* Comparisons: further runs at other values, each with a colour and a key. */
#pragma once

#include "figure/frame/contents.h"

size_t sal_scene_n_comparisons(const SalScene *scene);

typedef struct {
    const SalTrajectory *run;
    SalPen pen;
} SalComparedRun;

/* Also gives it its key, after one for the scene's own orbit in `own_pen`. */
SalComparedRun sal_begin_comparison(SalSheet *sheet, const SalFrame *frame, size_t index,
                                    SalPen own_pen);
