/* One finding: its sentence, and while it is open, its details and a button to start an orbit. */
#pragma once

#include <gtk/gtk.h>

#include "analysis/findings/findings.h"

#define SAL_TYPE_FINDING_ROW (sal_finding_row_get_type())
G_DECLARE_FINAL_TYPE(SalFindingRow, sal_finding_row, SAL, FINDING_ROW, GtkListBoxRow)

/* The button activates "findings.launch". */
void sal_finding_row_show(SalFindingRow *self, const SalFinding *finding, bool is_open);
