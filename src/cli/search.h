/* What `orbits` and `follow` share: how a search and a stability are reported. */
#pragma once

#include "analysis/orbits/orbits.h"
#include "cli/error.h"
#include "cli/json.h"

/* `stable`, and `stability`, which also tells neutral from unstable. */
void cli_json_stability(CliJson *json, SalOrbitStability stability);

/* Passes `description` on as a note, an early end or a refusal. It is NULL if all went well. */
bool cli_report_search(SalSearchStatus status, const char *description, GError **error);
