/* An expression that jumps at a switching surface of the model, while the orbit slides along it. */
#pragma once

#include "model/model.h"

typedef enum {
    SAL_SURFACE_GAP,   /* A - B, where the surface is A = B */
    SAL_SURFACE_SIZE,  /* |A| + |B| */
    SAL_SURFACE_ABOVE, /* the gap's rate under the field on its positive side */
    SAL_SURFACE_BELOW,
    SAL_N_SURFACE_TESTS,
} SalSurfaceTest;

typedef struct {
    SalExpr tests[SAL_N_SURFACE_TESTS];
    SalExpr mixed; /* the expression's two sides, in the shares in which the field's are mixed */
} SalSlidingForm;

/* A SalSlidingForm for each surface at which both `expr` and the field switch. They are built in
 * `graph`, a copy of the model's. */
GArray *sal_find_sliding_forms(const SalModel *model, SalGraph *graph, SalExpr expr);
