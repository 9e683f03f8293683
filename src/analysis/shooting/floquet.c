/* A product keeps the digits of its small eigenvalues as long as each factor is well conditioned,
 * so a copy of the shooting is cut until that holds.
 *
 * Blind spot: an invader that falls by more than about 40,000 e-folds is given the multiplier 0,
 * even if it recovers within the period. */
#include "analysis/shooting/floquet.h"

#include "analysis/shooting/split.h"

/* A gain below so many tolerances of the largest is noise. Multipliers below that share are then
 * unresolved, but at a loose tolerance not those above the second number. */
#define NOISE 10
#define ALWAYS_RESOLVED 1e-6

GArray *sal_shooting_multipliers(SalShootingWorkspace *workspace, const SalShooting *shooting)
{
    g_autoptr(SalShooting) finer = sal_shooting_split(workspace, shooting, SAL_SPLIT_EXTREMES);
    return sal_monodromy_eigenvalues(workspace->problem, finer != NULL ? finer : shooting);
}

GArray *sal_shooting_resolved_multipliers(SalShootingWorkspace *workspace,
                                          const SalShooting *shooting)
{
    const SalShootingProblem *problem = workspace->problem;
    g_autoptr(SalShooting) finer = sal_shooting_split(workspace, shooting, SAL_SPLIT_SQUEEZING);
    shooting = finer != NULL ? finer : shooting;
    GArray *multipliers = sal_monodromy_eigenvalues(problem, shooting);
    if (multipliers == NULL)
        return NULL;

    const double noise = NOISE * problem->tolerance, least = log(fmin(noise, ALWAYS_RESOLVED));
    bool is_noisy_within = false, is_noisy_across = false;
    for (size_t k = 0; k < shooting->n_segments; k++) {
        const SalRange gains = sal_shooting_gains(problem, shooting, k);
        is_noisy_within |= gains.lo < noise * fmax(1, gains.hi);
        is_noisy_across |= sal_shooting_transverse_ratio(problem, shooting, k) < noise;
    }
    SalProductEigenvalue *values = (SalProductEigenvalue *)multipliers->data;
    for (size_t k = multipliers->len; k-- > 0;) {
        const SalProductEigenvalue *largest = values;
        while (largest->block != values[k].block)
            largest++;
        if (values[k].block == 0
                ? is_noisy_within && values[k].log_modulus < least
                : is_noisy_across && values[k].log_modulus < largest->log_modulus + least) {
            sal_multiplier_clear(&values[k]);
            const SalProductEigenvalue cleared = values[k];
            memmove(&values[k], &values[k + 1], (multipliers->len - k - 1) * sizeof *values);
            values[multipliers->len - 1] = cleared;
        }
    }
    return multipliers;
}
