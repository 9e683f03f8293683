/* A branch: a branch while it is being followed. */
#pragma once

#include "analysis/continuation/point.h"

typedef struct {
    SalBranchKind kind;
    GPtrArray *points; /* owned and examined; their tangents point towards the last */
    SalBranchEnd ends[2];
    bool is_duplicate; /* it ran into another branch */
} SalOpenBranch;

static inline SalContinuationPoint *sal_open_branch_get(const SalOpenBranch *open_branch, size_t k)
{
    return open_branch->points->pdata[k];
}

/* The point so many before the last, or NULL. */
static inline SalContinuationPoint *sal_open_branch_recent(const SalOpenBranch *open_branch,
                                                           size_t back)
{
    return back < open_branch->points->len
               ? sal_open_branch_get(open_branch, open_branch->points->len - 1 - back)
               : NULL;
}

SalOpenBranch *sal_open_branch_new(SalShootingKind kind);
void sal_open_branch_free(SalOpenBranch *open_branch);
void sal_open_branch_reverse(SalOpenBranch *open_branch);

/* How many of its points, but for `point` itself, coincide with that one. With
 * `among_bifurcations`, only those count, and more loosely. */
size_t sal_open_branch_count_visits(const SalContinuation *context,
                                    const SalOpenBranch *open_branch,
                                    const SalContinuationPoint *point, bool among_bifurcations);

/* Goes on from the last point for as long as it can, and says why it stopped. */
SalBranchEnd sal_open_branch_extend(SalContinuation *context, SalOpenBranch *open_branch);

/* Keeps the last point's shooting fit for the next steps, as the orbit changes. It may append the
 * same solution in another form. */
void sal_open_branch_refit(SalContinuation *context, SalOpenBranch *open_branch);

/* The period map jumps where a state impulse passes the time at which it is taken, though the orbit
 * does not. If that is what holds the branch up, appends a point beyond and returns true. */
bool sal_open_branch_pass_strobe(SalContinuation *context, SalOpenBranch *open_branch);

/* The distance ahead at which an impulse becomes tangential, by the last two points; or infinity.
 */
double sal_open_branch_distance_to_tangency(SalContinuation *context,
                                            const SalOpenBranch *open_branch, double step);

/* Appends the grazing point if the last points fix it by extrapolation, to within `tolerance` of
 * the range. */
bool sal_open_branch_reach_tangency(SalContinuation *context, SalOpenBranch *open_branch,
                                    double tolerance);

/* Whether some stretch of the orbit, away from its impulses, touches an impulse set. */
bool sal_continuation_point_touches(SalContinuation *context, const SalContinuationPoint *point);

/* Inserts a point at each maximum of a yield that lies between the ends. */
void sal_open_branch_refine_yields(SalContinuation *context, SalOpenBranch *open_branch);

/* The point at which most of a variable is removed, or SAL_NO_POINT. */
size_t sal_open_branch_best_yield(const SalOpenBranch *open_branch, size_t variable);

/* The beginning of the branch that branches off at `origin`, or NULL. The ends at which it is to be
 * walked are SAL_END_TOO_LONG. It may find that a transcritical point is a pitchfork. */
SalOpenBranch *sal_open_branch_new_from_branch_point(SalContinuation *context,
                                                     SalContinuationPoint *origin);
SalOpenBranch *sal_open_branch_new_from_hopf(SalContinuation *context,
                                             const SalContinuationPoint *origin);

/* A Hopf point, as the end of a branch of cycles. */
SalContinuationPoint *sal_continuation_point_copy_as_cycle(const SalContinuation *context,
                                                           const SalContinuationPoint *hopf);

/* Whether a variable whose range has no negative values is negative at `point`, and 0 at
 * `origin`. */
bool sal_continuation_point_turns_negative(const SalContinuation *context,
                                           const SalContinuationPoint *origin,
                                           const SalContinuationPoint *point);
