/* The fate of one orbit: which of the known equilibria and periodic solutions it tends to. */
#pragma once

#include "analysis/equilibria/equilibria.h"
#include "analysis/orbits/orbits.h"

typedef enum {
    SAL_FATE_UNDECIDED,   /* it had neared none of them when the work allowed ran out */
    SAL_FATE_EQUILIBRIUM, /* `index` is among the equilibria */
    SAL_FATE_PERIODIC,    /* `index` is among the orbits */
    SAL_FATE_FAILS,       /* see `outcome` */
} SalFateKind;

typedef struct {
    SalFateKind kind;
    size_t index;
    SalOutcome outcome; /* with the time and the number of impulses until the verdict */
} SalFate;

/* Prepared once for a model. It belongs to one thread at a time. */
typedef struct SalFateJudge SalFateJudge;

SalFateJudge *sal_fate_judge_new(const SalModel *model);
void sal_fate_judge_free(SalFateJudge *judge);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(SalFateJudge, sal_fate_judge_free)

/* Follows the orbit from the start in `values`, beyond the model's span if need be, for a few
 * thousand steps at most. Either list may be NULL. Limit cycles need their paths. */
SalFate sal_fate_judge_run(SalFateJudge *judge, const SalValues *values,
                           const SalEquilibria *equilibria, const SalOrbitSet *orbits,
                           GCancellable *cancellable);
