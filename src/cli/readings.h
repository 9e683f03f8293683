/* What the subcommands about quantities share. */
#pragma once

#include "analysis/quantities/measurer.h"
#include "cli/options.h"

/* Refuses a model that has no quantity. */
bool cli_check_has_quantities(const CliSession *session, GError **error);

/* Finds the quantity that `option` names. */
bool cli_read_quantity(const CliSession *session, const char *option, const SalQuantity **quantity,
                       GError **error);

/* The spec for these formulas, after --to and --threads. */
bool cli_get_quantity_spec(CliSession *session, const SalExpr *formulas, size_t n_formulas,
                           SalQuantitySpec *spec, GError **error);

/* Reads each --vary as a side of a box: with LO < HI, and no count. */
bool cli_get_box(const CliSession *session, size_t most, SalVary *axes, size_t *n_axes,
                 GError **error);

/* Says on stderr why a reading is missing or only an estimate, if it is. */
void cli_note_reading(const SalModel *model, const char *name, const SalReading *reading);

/* The same for each status among `total` readings. */
void cli_note_census(const SalModel *model, const char *name, const SalReadingCensus *census,
                     size_t total);

/* For a `progress` callback whose data is the CliOutput. */
void cli_show_progress(void *output, double fraction);
