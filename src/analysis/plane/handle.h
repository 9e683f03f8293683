/* Dragging a curve of the portrait: which parameter places it, and the value that moves it.
 * These take well under a millisecond and share nothing, so the main thread may call them. */
#pragma once

#include "analysis/plane/portrait.h"

typedef struct {
    SalFeatureKind kind; /* an impulse set, a phase set or a switching line */
    size_t index;        /* as in SalFeature */
    size_t axes[2];
    size_t parameter;
} SalHandle;

/* Sets `parameter` from the rest of `handle`. False if no parameter moves the curve across itself.
 * For N it prefers one that leaves M where it is. */
bool sal_handle_find(SalHandle *handle, const SalModel *model, const SalSlice *slice);

/* The value near the present one that puts the curve through `point`. False if none is found. */
bool sal_handle_solve(const SalHandle *handle, const SalModel *model, const SalSlice *slice,
                      SalPlanePoint point, double *value);
