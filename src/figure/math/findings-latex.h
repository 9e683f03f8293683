/* Findings as LaTeX. */
#pragma once

#include "analysis/findings/findings.h"

/* An itemize environment that needs no package, or "" if there are none. The caller frees it. */
char *sal_findings_to_latex(const SalFindings *findings);
