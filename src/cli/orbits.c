/* saltus-cli orbits: the periodic solutions, stable and unstable. */
#include "analysis/findings/check.h"
#include "cli/equilibria.h"
#include "cli/options.h"
#include "cli/search.h"

static void print_criterion(CliJson *json, const SalCriterion *criterion)
{
    cli_json_object(json, "criterion", CLI_JSON_LINES);
    cli_json_number(json, "kappa", criterion->kappa);
    cli_json_number(json, "divergence", criterion->divergence);
    cli_json_number(json, "mu", criterion->mu);
    cli_json_number(json, "slope", criterion->slope);
    cli_json_boolean(json, "agrees", criterion->agrees);
    cli_json_end(json);
}

static void print_orbit(CliJson *json, const SalModel *model, const SalOrbit *orbit)
{
    cli_json_object(json, NULL, CLI_JSON_LINES);
    cli_json_number(json, "order", orbit->order);
    cli_json_number(json, "period", orbit->period);
    cli_json_state(json, "point", model, orbit->point);
    cli_json_array(json, "multipliers", CLI_JSON_LINES);
    for (size_t i = 0; i < orbit->n_multipliers; i++)
        cli_json_complex(json, NULL, orbit->multipliers[i].re, orbit->multipliers[i].im);
    cli_json_end(json);
    cli_json_array(json, "log_moduli", CLI_JSON_LINES);
    for (size_t i = 0; i < orbit->n_multipliers; i++)
        cli_json_number(json, NULL, orbit->log_moduli[i]);
    cli_json_end(json);
    cli_json_stability(json, orbit->stability);
    cli_json_boolean(json, "constant", orbit->is_constant);

    cli_json_number(json, "time", orbit->time);
    cli_json_array(json, "points", CLI_JSON_LINES);
    for (size_t i = 0; i < MAX(orbit->order, 1); i++)
        cli_json_state(json, NULL, model, orbit->points + i * model->n_variables);
    cli_json_end(json);
    cli_json_state(json, "means", model, sal_observed_means(orbit->observed));
    cli_json_state(json, "yields", model, sal_observed_yields(orbit->observed, model->n_variables));
    if (orbit->has_criterion)
        print_criterion(json, &orbit->criterion);
    cli_json_end(json);
}

static bool find_orbits(CliSession *session, GError **error)
{
    size_t max_order = 1;
    if (!cli_get_count(session, "max-order", SAL_MAX_ORBIT_ORDER, &max_order, error))
        return false;
    g_autoptr(SalRegion) region = cli_find_region(session, error);
    if (region == NULL)
        return false;

    const SalOrbitSpec spec = {
        .values = session->exploration->values,
        .region = region->bounds,
        .found_region = region,
        .log = cli_get_log(session),
        .max_order = max_order,
        .tolerance = session->exploration->tolerance,
    };
    g_autoptr(SalOrbitFinder) finder = sal_orbit_finder_new(session->model);
    g_autofree char *doubt = NULL;
    g_autoptr(SalOrbitSet) found =
        sal_check_search_orbits(session->model, finder, &spec, NULL, &doubt, NULL);

    CliJson json = {.text = cli_output_text(session->output)};
    cli_json_object(&json, NULL, CLI_JSON_LINES);
    cli_json_array(&json, "orbits", CLI_JSON_LINES);
    for (size_t i = 0; i < found->n_orbits; i++)
        print_orbit(&json, session->model, found->orbits[i]);
    cli_json_end(&json);
    cli_json_boolean(&json, "continuum", found->has_continuum);
    cli_json_conserved(&json, session->model, found->conserved);
    cli_json_string(&json, "status", sal_search_status_name(found->status));
    cli_json_end(&json);

    if (found->conserved != NULL)
        cli_note("%s",
                 _("A total is conserved. Only the solutions on the start’s level are listed."));
    if (found->has_family)
        cli_note("%s",
                 _("There is a family of periodic solutions. Only isolated ones are listed."));
    g_autofree char *description = doubt != NULL
                                       ? g_steal_pointer(&doubt)
                                       : sal_orbit_set_describe_status(found, session->model);
    return cli_report_search(found->status, description, error);
}

const CliCommand cli_orbits_command = {
    .name = "orbits",
    .operand = "MODEL",
    .summary = N_("Find the periodic solutions, and their stability (JSON)"),
    .example = "holling3-threshold --scenario two_orbits",
    .options =
        (const CliOption[]){
            {"max-order", "K", N_("Seek periodic solutions up to this order (default: 1)")},
            CLI_OPTION_REGION,
            CLI_OPTION_VERBOSE,
            {NULL},
        },
    .run = find_orbits,
};
