/* What is particular to a planar model with a threshold: its case, and its successor function. */
#include <glib/gi18n.h>

#include "analysis/findings/tell.h"
#include "analysis/findings/wording.h"
#include "analysis/plane/point.h"
#include "model/letters.h"

/* "y(D) = 0.2": a landmark's place along N. */
static char *locate(const SalModel *model, const SalGeometry *geometry, SalLandmark landmark)
{
    g_autofree char *name = sal_letters_apply(model, sal_landmark_name(landmark));
    return g_strdup_printf(
        "%s(%s) = %s", sal_word_variable(model, geometry->coordinate).text, name,
        SAL_NUMBER(sal_point_get(geometry->landmarks[landmark], geometry->coordinate)));
}

static void tell_case(GArray *findings, const SalModel *model, const SalGeometry *geometry)
{
    const char *const reasons[] = {
        [SAL_CASE_I] = _("the equilibrium lies on M or beyond it"),
        [SAL_CASE_II_1] = _("the equilibrium lies between N and M, and S₁ crosses M"),
        [SAL_CASE_II_2] = _("the equilibrium lies between N and M, and S₁ touches M"),
        [SAL_CASE_II_3] = _("the equilibrium lies between N and M, and S₁ misses M"),
    };
    g_autofree char *reason = sal_letters_apply(model, reasons[geometry->kind]);
    /* Translators: as in “Case I (c): the equilibrium lies on M or beyond it”. */
    char *text = g_strdup_printf(_("Case %s: %s"), geometry->name, reason);
    SalFinding *finding = sal_finding_add(findings, SAL_FINDING_CASE, 0, SAL_TONE_PLAIN, text,
                                          "case equilibrium tangent-orbit");
    finding->start = g_memdup2(&geometry->landmarks[SAL_LANDMARK_A], sizeof(SalPlanePoint));
    finding->named = SAL_NAMES_EQUILIBRIA | SAL_NAMES_M | SAL_NAMES_N | SAL_NAMES_S1 |
                     SAL_NAMES_LANDMARK << SAL_LANDMARK_A;
    if (isnan(geometry->f))
        return;

    const bool misses = geometry->kind == SAL_CASE_II_3;
    g_autofree char *value = sal_letters_apply(
        model, misses ? _("The successor function at D, where S₂ meets N: f(D)")
                      : _("The successor function at A, where S₁ touches N: f(A)"));
    sal_finding_add_detail(finding, "successor-function", "%s = %s", value,
                           SAL_NUMBER(geometry->f));
    if (!misses)
        return;
    g_autofree char *first = locate(model, geometry, SAL_LANDMARK_D);
    g_autofree char *image = locate(model, geometry, SAL_LANDMARK_D1_PLUS);
    g_autofree char *last = locate(model, geometry, SAL_LANDMARK_H);
    sal_finding_add_detail(finding, "", "%s, %s, %s", first, image, last);
    finding->named |= SAL_NAMES_S2 | SAL_NAMES_LANDMARK << SAL_LANDMARK_D |
                      SAL_NAMES_LANDMARK << SAL_LANDMARK_D1_PLUS |
                      SAL_NAMES_LANDMARK << SAL_LANDMARK_H;
}

static void tell_gaps(GArray *findings, const SalModel *model, const SalSuccessorCurve *curve)
{
    /* Translators: a number, a variable and a number. */
    g_autofree char *format =
        sal_letters_apply(model, _("Orbits from N with %s < %s < %s never reach M"));
    const SalWord name = sal_word_variable(model, curve->info.coordinate);
    for (size_t i = 0; i < MIN(curve->n_gaps, SAL_MAX_OF_A_KIND) && curve->iterate == 1; i++) {
        const SalRange gap = curve->gaps[i];
        char *text = g_strdup_printf(format, SAL_NUMBER(gap.lo), name.text, SAL_NUMBER(gap.hi));
        SalFinding *finding =
            sal_finding_add(findings, SAL_FINDING_GAP, i, SAL_TONE_PLAIN, text, "");
        const SalSuccessorPoint *inside = curve->points;
        while (inside->s < (gap.lo + gap.hi) / 2)
            inside++;
        finding->start = g_memdup2(&inside->start, sizeof inside->start);
        finding->named = SAL_NAMES_M | SAL_NAMES_N;
    }
    if (!curve->complete)
        sal_finding_add_remark(findings, SAL_TONE_WARNING,
                               _("Part of the successor function is undecided"),
                               "successor-function");
}

void sal_tell_plane(GArray *findings, const SalEvidence *evidence)
{
    if (evidence->geometry != NULL && evidence->geometry->kind != SAL_CASE_NONE)
        tell_case(findings, evidence->model, evidence->geometry);
    if (evidence->successor != NULL)
        tell_gaps(findings, evidence->model, evidence->successor);
}
