#include "analysis/shooting/split.h"

#include "analysis/shooting/floquet.h"

/* A segment multiplies the solver's error by its gain. */
#define MAX_GAIN 300
#define MAX_SQUEEZE 1e-4

/* An impulse or a slide may stretch or squeeze at one instant, which no cut can help. */
#define MAX_ROUNDS 10
#define MAX_SQUEEZING_ROUNDS 5

static bool needs_cut(const SalShootingProblem *problem, const SalShooting *shooting, size_t k,
                      SalSplit aim, int round)
{
    const SalRange gains = sal_shooting_gains(problem, shooting, k);
    if (aim == SAL_SPLIT_TO_REVERSE)
        return gains.lo * MAX_GAIN < 1;
    if (aim == SAL_SPLIT_SQUEEZING && round < MAX_SQUEEZING_ROUNDS && gains.lo > 0 &&
        gains.lo < MAX_SQUEEZE * fmax(1, gains.hi))
        return true;
    return gains.hi > MAX_GAIN;
}

/* The place of a cut is no simple fraction, at which timed impulses tend to be. */
static bool append_halves(SalShootingWorkspace *workspace, SalShooting *shooting,
                          const SalSegment *segment)
{
    const double share = 0.5 - 1 / (24 * G_PI);
    g_autoptr(SalSegment) head = sal_segment_copy(workspace->problem, segment);
    head->end = SAL_SEGMENT_TIME;
    head->to =
        segment->from + share * (segment->end == SAL_SEGMENT_TIME ? segment->to - segment->from
                                                                  : segment->duration);
    sal_segments_integrate(workspace, &head, 1, SAL_INTEGRATE_PLAIN, false);
    if (head->status != SAL_SEGMENT_ARRIVED)
        return false;

    SalSegment *tail = sal_segment_copy(workspace->problem, segment);
    memcpy(tail->start, head->finish, tail->size * sizeof(double));
    tail->duration -= head->duration;
    if (segment->end == SAL_SEGMENT_TIME)
        tail->from = head->to;
    else
        head->end = SAL_SEGMENT_PLANE;
    head->is_seeking = tail->is_seeking = false;
    sal_shooting_append(shooting, g_steal_pointer(&head));
    sal_shooting_append(shooting, tail);
    return true;
}

static SalShooting *split_once(SalShootingWorkspace *workspace, const SalShooting *shooting,
                               SalSplit aim, int round)
{
    const size_t limit = MIN(SAL_MAX_SEGMENTS, (SAL_MAX_UNKNOWNS - 1) / workspace->problem->n);
    g_autoptr(SalShooting) finer = sal_shooting_new(shooting->kind, NULL);
    finer->level = shooting->level;
    for (size_t k = 0; k < shooting->n_segments; k++) {
        const bool has_room = finer->n_segments + shooting->n_segments - k < limit;
        if (!has_room || !needs_cut(workspace->problem, shooting, k, aim, round) ||
            !append_halves(workspace, finer, shooting->segments[k]))
            sal_shooting_append(finer, sal_segment_copy(workspace->problem, shooting->segments[k]));
    }
    if (finer->n_segments == shooting->n_segments || !sal_shooting_close(workspace, finer))
        return NULL;
    const double period = sal_shooting_period(workspace->problem, shooting);
    return fabs(sal_shooting_period(workspace->problem, finer) - period) < 0.1 * period
               ? g_steal_pointer(&finer)
               : NULL;
}

SalShooting *sal_shooting_split(SalShootingWorkspace *workspace, const SalShooting *shooting,
                                SalSplit aim)
{
    SalShooting *finest = NULL;
    if (shooting->segments[0]->mesh != NULL || shooting->kind == SAL_SHOOTING_EQUILIBRIUM)
        return NULL;
    for (int round = 0; round < MAX_ROUNDS; round++) {
        SalShooting *finer = split_once(workspace, finest != NULL ? finest : shooting, aim, round);
        if (finer == NULL)
            break;
        sal_shooting_free(finest);
        finest = finer;
    }
    return finest;
}

SalShooting *sal_shooting_reverse(const SalShootingProblem *problem, const SalShooting *shooting)
{
    SalShooting *reverse = sal_shooting_new(shooting->kind, NULL);
    for (size_t k = shooting->n_segments; k-- > 0;) {
        SalSegment *segment = sal_segment_copy(problem, shooting->segments[k]);
        segment->backward = false;
        for (size_t i = 0; i < problem->n; i++) {
            segment->start[i] = sal_shooting_next(shooting, k)->start[i];
            segment->rate[i] = -sal_shooting_previous(shooting, k)->rate[i];
        }
        sal_shooting_append(reverse, segment);
    }
    return reverse;
}
