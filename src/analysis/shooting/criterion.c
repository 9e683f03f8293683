/* The analogue of Poincaré's criterion for a planar orbit with state impulses. With f the field, t
 * a tangent to M and R the reset, an impulse contributes the factor
 *
 *     κ = (f(after) × R′t) / (f(before) × t),
 *
 * and the flow the exponential of its divergence. No variational equation enters, and none enters
 * the slope, which is a difference quotient. So the two check the Floquet multiplier. */
#include "analysis/shooting/measures.h"
#include "numerics/matrix.h"

/* The three agree to five digits, or to so many tolerances; absolutely below SMALL. */
#define AGREEMENT 1e-5
#define AGREEMENT_IN_TOLERANCES 1e3
#define SMALL 0.01

static double across_flow(SalShootingWorkspace *workspace, const double *state,
                          const double *vector)
{
    const double *rate = sal_shooting_field_at(workspace, 0, state).rate;
    return rate[0] * vector[1] - rate[1] * vector[0];
}

static void transform(const double *matrix, double *vector)
{
    const double first = sal_dot(matrix, vector, 2);
    vector[1] = sal_dot(matrix + 2, vector, 2);
    vector[0] = first;
}

/* All firings of a segment are at its end. Leaves a tangent to N in `tangent`. */
static double kappa_of(SalShootingWorkspace *workspace, const SalSegment *segment, double *tangent)
{
    const size_t count = sal_segment_n_firings(workspace->problem, segment);
    tangent[0] = tangent[1] = 0;
    if (count == 0)
        return 1;
    SalFiring firing = sal_segment_firing(workspace->problem, segment, 0);
    const double *gradient =
        sal_shooting_rule_at(workspace, firing.rule, 0, firing.before).gradient;
    tangent[0] = -gradient[1];
    tangent[1] = gradient[0];
    const double before = across_flow(workspace, firing.before, tangent);
    for (size_t k = 0; k < count; k++) {
        firing = sal_segment_firing(workspace->problem, segment, k);
        transform(sal_shooting_rule_at(workspace, firing.rule, 0, firing.before).jacobian, tangent);
    }
    return across_flow(workspace, firing.after, tangent) / before;
}

/* How much segment `k` stretches a displacement of its start along N, across the flow. */
static double difference_quotient(SalShootingWorkspace *workspace, const SalShooting *shooting,
                                  size_t k, double width)
{
    const SalSegment *segment = shooting->segments[k];
    g_autoptr(SalSegment) left = sal_segment_copy(workspace->problem, segment);
    g_autoptr(SalSegment) right = sal_segment_copy(workspace->problem, segment);
    const SalSegment *previous = sal_shooting_previous(shooting, k);
    double units[2], direction[2];
    for (size_t i = 0; i < 2; i++)
        units[i] = sal_segment_unit(workspace->problem, segment, i, segment->start[i]);
    kappa_of(workspace, previous, direction);
    if (across_flow(workspace, segment->start, direction) == 0) {
        direction[0] = -previous->rate[1] * units[0] / units[1];
        direction[1] = previous->rate[0] * units[1] / units[0];
    }
    const double size = fmax(fabs(direction[0]) / units[0], fabs(direction[1]) / units[1]);
    for (size_t i = 0; i < 2; i++) {
        left->start[i] -= width / size * direction[i];
        right->start[i] += width / size * direction[i];
    }
    sal_segments_integrate(workspace, (SalSegment *[]){left, right}, 2, SAL_INTEGRATE_PLAIN, false);
    if (left->status != SAL_SEGMENT_ARRIVED || right->status != SAL_SEGMENT_ARRIVED)
        return NAN;
    const double from[2] = {right->start[0] - left->start[0], right->start[1] - left->start[1]};
    const double to[2] = {right->finish[0] - left->finish[0], right->finish[1] - left->finish[1]};
    return across_flow(workspace, sal_shooting_next(shooting, k)->start, to) /
           across_flow(workspace, segment->start, from);
}

static bool agree(const SalShootingProblem *problem, double a, double b)
{
    return fabs(a - b) <=
           fmax(AGREEMENT, AGREEMENT_IN_TOLERANCES * problem->tolerance) * fmax(fabs(b), SMALL);
}

void sal_orbit_add_criterion(SalOrbit *orbit, SalShootingWorkspace *workspace,
                             const SalShooting *shooting)
{
    if (workspace->problem->n != 2 || workspace->problem->is_timed ||
        workspace->problem->delay > 0 || orbit->slides || orbit->n_multipliers == 0)
        return;
    SalCriterion criterion = {.kappa = 1, .slope = NAN};
    for (size_t k = 0; k < shooting->n_segments; k++) {
        double tangent[2];
        criterion.kappa *= kappa_of(workspace, shooting->segments[k], tangent);
        criterion.divergence += shooting->segments[k]->divergence;
    }
    criterion.mu = criterion.kappa == 0 ? 0 : criterion.kappa * exp(criterion.divergence);
    criterion.agrees = agree(workspace->problem, criterion.mu, orbit->multipliers[0].re);

    /* It does not hold where the field jumps. */
    if (!isfinite(criterion.mu) ||
        (!criterion.agrees && (workspace->problem->traits & SAL_HAS_SWITCHES)))
        return;

    /* Beside a gap the function bends sharply, and where it is flat the solver's error shows. */
    static const double widths[] = {1e-5, 1e-6, 2e-4, 1e-7, 1e-8};
    for (size_t k = 0; k < G_N_ELEMENTS(widths) && orbit->order > 0; k++) {
        double slope = 1;
        for (size_t j = 0; j < shooting->n_segments; j++)
            slope *= difference_quotient(workspace, shooting, j, widths[k]);
        if (isnan(criterion.slope) ||
            fabs(slope - criterion.mu) < fabs(criterion.slope - criterion.mu))
            criterion.slope = slope;
        if (agree(workspace->problem, slope, criterion.mu))
            break;
    }
    if (!isnan(criterion.slope))
        criterion.agrees =
            criterion.agrees && agree(workspace->problem, criterion.slope, criterion.mu);
    orbit->has_criterion = true;
    orbit->criterion = criterion;
}
