/* The solver's client for one batch of segments. Private to the integrator. */
#pragma once

#include "analysis/shooting/segment.h"
#include "analysis/shooting/workspace.h"

typedef struct {
    SalSystemKind kind;
    SalSegment *const *segments;
    size_t n_segments;
    bool loosely, measures;
    bool samples_past; /* each segment knows its duration, and gets the past at its finish */
} SalBatchSpec;

void sal_batch_run(SalShootingWorkspace *workspace, SalBatchSpec spec);
