/* Findings: what the analyses found, in plain translated sentences. */
#pragma once

#include "analysis/findings/fate.h"
#include "analysis/plane/geometry.h"

typedef enum {
    SAL_FINDING_FATE,        /* of the orbit from the start */
    SAL_FINDING_ORBIT,       /* `index` is among the orbits */
    SAL_FINDING_EQUILIBRIUM, /* `index` is among the equilibria */
    SAL_FINDING_CASE,        /* the classification: it is about S₁ and S₂ */
    SAL_FINDING_GAP,         /* `index` is among the successor curve's gaps */
    SAL_FINDING_REMARK,      /* nothing was found, or a search fell short */
} SalFindingKind;

/* For the mark beside the sentence. */
typedef enum {
    SAL_TONE_PLAIN,
    SAL_TONE_STABLE,
    SAL_TONE_UNSTABLE,
    SAL_TONE_WARNING,
} SalTone;

/* Texts are plain, not markup, and hold users' names unescaped. */
typedef struct {
    SalFindingKind kind;
    size_t index;
    SalTone tone;
    char *text;     /* one sentence, with no full stop */
    char **details; /* further lines: means, yields, the criterion. Never NULL; ends with NULL */
    double *start;  /* a state from which an orbit shows it, or NULL */
} SalFinding;

/* Immutable once made, and independent of the evidence. The most telling come first. */
typedef struct {
    SalFinding *items;
    size_t n_items;
} SalFindings;

/* All for the same values. What is NULL has not been computed, and nothing is said of it.
 * A fate comes with the lists that it was judged against. */
typedef struct {
    const SalModel *model;
    const SalFate *fate;
    const SalEquilibria *equilibria;
    const SalOrbitSet *orbits;
    unsigned max_order; /* that the orbits were sought up to; 0 for 1 */
    const SalSuccessorCurve *successor;
    const SalGeometry *geometry;
} SalEvidence;

SalFindings *sal_findings_new(const SalEvidence *evidence);
void sal_findings_free(SalFindings *findings);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(SalFindings, sal_findings_free)

/* A line for each finding, with its details indented below it. The caller frees it. */
char *sal_findings_to_text(const SalFindings *findings);
