/* What `equilibria` shares with the subcommands that search from its results. */
#pragma once

#include "analysis/equilibria/conserved.h"
#include "analysis/equilibria/region.h"
#include "cli/command.h"
#include "cli/json.h"

/* The model's ranges, replaced by any --region and guessed where there is neither. */
SalRegion *cli_find_region(const CliSession *session, GError **error);

/* The key `conserved`: a list, empty for NULL, of objects with `total`, `weights` and `level`. */
void cli_json_conserved(CliJson *json, const SalModel *model, const SalConserved *conserved);
