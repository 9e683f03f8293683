/* Findings: what the analyses found, in plain translated sentences. */
#pragma once

#include "analysis/findings/evidence.h"
#include "analysis/findings/finding.h"

/* Immutable once made, and independent of the evidence. What the orbit does comes first, then the
 * solution that it tends to, then any doubts, and then the rest. */
typedef struct {
    SalFinding *items;
    size_t n_items;
} SalFindings;

SalFindings *sal_findings_new(const SalEvidence *evidence);
void sal_findings_free(SalFindings *findings);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(SalFindings, sal_findings_free)

/* A line for each finding, with its details indented below it. The caller frees it. */
char *sal_findings_to_text(const SalFindings *findings);
