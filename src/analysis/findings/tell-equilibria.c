/* The equilibria that the search found. */
#include <glib/gi18n.h>

#include "analysis/findings/tell.h"
#include "analysis/findings/wording.h"
#include "model/letters.h"

/* Imaginary eigenvalues alone do not make a centre, as a Hopf point shows. There must also be a
 * family of closed orbits, which in the plane surround such an equilibrium. */
static bool is_centre(const SalEvidence *evidence, const SalEquilibrium *item)
{
    const SalAttractor *attractor = evidence->attractor;
    const bool has_closed_orbits =
        (evidence->orbits != NULL && evidence->orbits->has_family) ||
        (attractor != NULL && attractor->regime == SAL_REGIME_PERIODIC && attractor->order == 0 &&
         sal_is_neutral_cycle(attractor->period, attractor->transverse));
    return has_closed_orbits && item->kind == SAL_KIND_NON_HYPERBOLIC &&
           item->nature == SAL_EQUILIBRIUM_REAL && item->n_eigenvalues == 2 &&
           item->eigenvalues->im != 0 &&
           !(sal_model_traits(evidence->model) & (SAL_HAS_DELAYS | SAL_HAS_FORCING));
}

void sal_tell_equilibrium(GArray *findings, const SalEvidence *evidence, size_t index)
{
    static const char *const terms[] = {
        [SAL_KIND_STABLE_NODE] = "equilibrium stable node",
        [SAL_KIND_STABLE_FOCUS] = "equilibrium stable focus",
        [SAL_KIND_UNSTABLE_NODE] = "equilibrium stable node",
        [SAL_KIND_UNSTABLE_FOCUS] = "equilibrium stable focus",
        [SAL_KIND_SADDLE] = "equilibrium saddle",
        [SAL_KIND_NON_HYPERBOLIC] = "equilibrium",
        [SAL_KIND_UNDECIDED] = "equilibrium",
    };
    const SalModel *model = evidence->model;
    const SalEquilibrium *item = &evidence->equilibria->items[index];
    g_autofree char *name = sal_letters_apply(model, item->name);
    g_autofree char *point = sal_word_point(item->point, model->n_variables);
    const bool centre = is_centre(evidence, item);
    /* Translators: as in “Equilibrium E* = (1, 2): stable focus”, here and in the next two. */
    char *text = g_strdup_printf(
        item->nature == SAL_EQUILIBRIUM_REAL     ? _("Equilibrium %s = %s: %s")
        : item->nature == SAL_EQUILIBRIUM_PSEUDO ? _("Pseudo-equilibrium %s = %s: %s")
                                                 : _("Virtual equilibrium %s = %s: %s"),
        name, point,
        centre ? C_("kind of equilibrium", "centre") : sal_equilibrium_kind_label(item->kind));
    const bool is_plain =
        item->kind >= SAL_KIND_NON_HYPERBOLIC || item->nature == SAL_EQUILIBRIUM_VIRTUAL;
    const SalTone tone =
        sal_equilibrium_kind_is_stable(item->kind) ? SAL_TONE_STABLE : SAL_TONE_UNSTABLE;
    SalFinding *finding =
        sal_finding_add(findings, SAL_FINDING_EQUILIBRIUM, index, is_plain ? SAL_TONE_PLAIN : tone,
                        text, terms[item->kind]);
    finding->named = SAL_NAMES_EQUILIBRIA;
    finding->start = g_memdup2(item->point, model->n_variables * sizeof(double));

    if (centre)
        sal_finding_add_detail(
            finding, "centre", "%s",
            _("Closed orbits of the flow surround it, and none of them attracts"));
    if (item->nature == SAL_EQUILIBRIUM_PSEUDO)
        sal_finding_add_detail(finding, "pseudo-equilibrium sliding", "%s",
                               _("The sliding flow is at rest here"));
    if (item->nature == SAL_EQUILIBRIUM_VIRTUAL)
        sal_finding_add_detail(
            finding, "virtual-equilibrium", "%s",
            _("It belongs to the field of the other side, so no orbit rests here"));
    if (item->n_eigenvalues > 0) {
        g_autofree char *all = sal_word_spectrum(item->eigenvalues, NULL, item->n_eigenvalues);
        sal_finding_add_detail(finding, "eigenvalue", _("Eigenvalues: %s"), all);
    }
}

void sal_tell_equilibria(GArray *findings, const SalEvidence *evidence, bool stable, gssize told)
{
    const SalEquilibria *all = evidence->equilibria;
    if (all == NULL)
        return;
    size_t count = 0;
    for (size_t k = 0; k < all->n_items; k++) {
        const SalEquilibrium *item = &all->items[k];
        const bool is_stable = (sal_equilibrium_kind_is_stable(item->kind) &&
                                item->nature != SAL_EQUILIBRIUM_VIRTUAL) ||
                               is_centre(evidence, item);
        if ((gssize)k != told && is_stable == stable && count++ < SAL_MAX_OF_A_KIND)
            sal_tell_equilibrium(findings, evidence, k);
    }
    if (count > SAL_MAX_OF_A_KIND) {
        g_autofree char *text =
            g_strdup_printf(_("Equilibria not listed here: %zu"), count - SAL_MAX_OF_A_KIND);
        sal_finding_add_remark(findings, SAL_TONE_PLAIN, text, "equilibrium");
    }
    for (size_t k = 0; !stable && all->conserved != NULL && k < all->conserved->n_totals; k++) {
        g_autofree char *total = sal_conserved_describe(all->conserved, evidence->model, k);
        /* Translators: a total such as S + I + R, and a number. */
        g_autofree char *text =
            g_strdup_printf(_("%s stays at %s, and solutions are listed for that total"), total,
                            SAL_NUMBER(all->conserved->levels[k]));
        sal_finding_add_remark(findings, SAL_TONE_PLAIN, text, "");
    }
    if (!stable && all->n_continuum > 0)
        sal_finding_add_remark(findings, SAL_TONE_PLAIN,
                               _("There is a curve or surface of equilibria"), "equilibrium");
}
