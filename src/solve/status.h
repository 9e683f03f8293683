/* Every way in which a run can end. */
#pragma once

#include "model/model.h"

typedef enum {
    SAL_STATUS_DONE,    /* it reached the end of its span */
    SAL_STATUS_STOPPED, /* the client had seen enough */
    SAL_STATUS_CANCELLED,
    SAL_STATUS_ZENO,           /* impulses pile up at a finite time */
    SAL_STATUS_CHATTER,        /* switches pile up at a finite time, and sliding does not begin */
    SAL_STATUS_DOUBLE_SLIDING, /* two switching surfaces attract at once */
    SAL_STATUS_BLOW_UP,
    SAL_STATUS_UNDEFINED, /* an equation, a reset or a start has no value */
    SAL_STATUS_SINGULAR,  /* the state is finite, but no step is short enough */
    SAL_STATUS_TOO_LONG,  /* the job's limit on steps, or the memory for its past, ran out */
    SAL_STATUS_BAD_TIMES, /* a period is not positive, a delay is negative, or the like */
} SalStatus;

typedef struct {
    SalStatus status;
    double time;
    size_t variable; /* the one that blew up or is undefined */
    uint64_t n_steps, n_impulses;
    bool was_stiff;   /* the implicit stepper took part */
    bool underflowed; /* a population fell below 1e-305, and was 0 from then on */
} SalOutcome;

static inline bool sal_status_is_failure(SalStatus status)
{
    return status > SAL_STATUS_STOPPED;
}

/* A translated sentence with the cause and the time. The caller frees it. */
char *sal_outcome_describe(const SalOutcome *outcome, const SalModel *model);

/* A word for scripts, such as "blow-up". It is not translated, and does not change. */
const char *sal_status_name(SalStatus status);
