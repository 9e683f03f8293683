/* What the files that compute a scene's parts share. */
#pragma once

#include "scene/parts.h"

/* Each tool is made when it is first needed. */
struct SalSceneBuilder {
    SalModel *model;
    double tolerance;
    size_t axes[2];        /* of the portrait */
    SalSystem *systems[2]; /* forward and backward */
    SalSolver *solvers[2];
    SalPortrait *portrait;
    SalEquilibriumFinder *equilibria;
    SalSuccessor *successors[2]; /* for findings, and a rougher one for drawing */
    SalSeparatrixTracer *separatrices;
    SalOrbitFinder *orbits;
    SalFateJudge *judge;
    SalBranchFinder *branch_finder;
};

/* One stage at work on a scene that nobody else has seen yet. */
typedef struct {
    SalSceneBuilder *builder;
    SalScene *scene;
    SalStage stage;
    SalSceneProgress progress;
    void *data;
    GCancellable *cancellable;
    bool has_placed_n;
    size_t n_sections;
} SalWork;

static inline bool sal_work_is_cancelled(const SalWork *work)
{
    return g_cancellable_is_cancelled(work->cancellable);
}

static inline bool sal_work_lacks(const SalWork *work, SalPart part)
{
    return sal_scene_lacks(work->scene, part, work->stage) && !sal_work_is_cancelled(work);
}

/* Files a finished part. */
#define sal_work_keep(work, part, data, destroy)                                                   \
    sal_entry_set(&(work)->scene->parts[part], data, (GDestroyNotify)(destroy), SAL_GRADE_FINAL)

/* Shows the scene as it stands, unless the work was cancelled and so may be incomplete. */
void sal_work_report(const SalWork *work, double fraction);

/* Set to the scene's values. NULL if there is no N. */
SalSuccessor *sal_work_get_successor(SalWork *work);

void sal_work_find_equilibria(SalWork *work, SalEffort effort);

void sal_work_do_quick(SalWork *work);
void sal_work_do_findings(SalWork *work);
void sal_work_do_branches(SalWork *work);
void sal_work_do_sweeps(SalWork *work);
