#include "cli/search.h"

void cli_json_stability(CliJson *json, SalOrbitStability stability)
{
    static const char *const names[] = {
        [SAL_ORBIT_STABLE] = "stable",
        [SAL_ORBIT_UNSTABLE] = "unstable",
        [SAL_ORBIT_NEUTRAL] = "neutral",
    };
    cli_json_boolean(json, "stable", stability == SAL_ORBIT_STABLE);
    cli_json_string(json, "stability", names[stability]);
}

bool cli_report_search(SalSearchStatus status, const char *description, GError **error)
{
    switch (status) {
    case SAL_SEARCH_DONE:
        return true;
    case SAL_SEARCH_UNRESOLVED:
        cli_note("%s", description);
        return true;
    case SAL_SEARCH_NOT_PERIODIC:
        return cli_refuse(error, "%s", description);
    default:
        return cli_end_early(error, "%s", description);
    }
}
