/* The limits on the work of a search or a continuation. They are counted in operations and not in
 * seconds, so that a result does not depend on the machine. */
#pragma once

#include <gio/gio.h>
#include <stdbool.h>
#include <stdint.h>

/* A unit of work is one explicit step of one entry of the solver's state. This is a few seconds. */
#define SAL_WORK_LIMIT 60000000

/* The steps that one segment may take, unless more is known of it. */
#define SAL_SEGMENT_STEP_LIMIT 8000

/* The iterations of Newton's method. At a double root, each gains one bit. */
#define SAL_ITERATION_LIMIT 36

typedef struct {
    uint64_t work, limit;
    uint64_t step_limit;       /* of one segment */
    unsigned iteration_limit;  /* of one guess */
    GCancellable *cancellable; /* or NULL */
} SalWorkBudget;

static inline SalWorkBudget sal_budget_full(GCancellable *cancellable)
{
    return (SalWorkBudget){.limit = SAL_WORK_LIMIT,
                           .step_limit = SAL_SEGMENT_STEP_LIMIT,
                           .iteration_limit = SAL_ITERATION_LIMIT,
                           .cancellable = cancellable};
}

/* Out of work, or cancelled. */
static inline bool sal_budget_is_spent(const SalWorkBudget *budget)
{
    return budget->work > budget->limit || g_cancellable_is_cancelled(budget->cancellable);
}
