/* Observables on an attractor where some variables die out. Private to this folder. */
#pragma once

#include "analysis/attractor/attractor.h"

typedef struct SalFaceMeasurer SalFaceMeasurer;

/* `model` and `observables` must outlive it. It compiles nothing until it is first needed. */
SalFaceMeasurer *sal_face_measurer_new(const SalModel *model, const SalObservables *observables,
                                       double tolerance);
void sal_face_measurer_free(SalFaceMeasurer *self);

/* The attractor's `observed`, with its extinct variables at exactly 0. It lasts until the next
 * call. `slots` are the values at which the attractor was found. */
const double *sal_face_measurer_run(SalFaceMeasurer *self, const SalAttractor *attractor,
                                    const double *slots, GCancellable *cancellable);
