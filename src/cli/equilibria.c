/* saltus-cli equilibria: those of the flow alone, with their eigenvalues and kinds. */
#include "cli/equilibria.h"

#include "analysis/attractor/classifier.h"
#include "analysis/findings/check.h"
#include "cli/options.h"

static void print_equilibrium(CliJson *json, const SalModel *model, const SalEquilibrium *item)
{
    cli_json_object(json, NULL, CLI_JSON_LINES);
    cli_json_string(json, "name", item->name);
    cli_json_state(json, "point", model, item->point);
    cli_json_array(json, "eigenvalues", CLI_JSON_LINES);
    for (size_t i = 0; i < item->n_eigenvalues; i++)
        cli_json_complex(json, NULL, item->eigenvalues[i].re, item->eigenvalues[i].im);
    cli_json_end(json);
    cli_json_string(json, "kind", sal_equilibrium_kind_name(item->kind));
    cli_json_end(json);
}

static void print_nature(CliJson *json, const char *key, const SalModel *model,
                         const SalEquilibria *found, SalEquilibriumNature nature)
{
    cli_json_array(json, key, CLI_JSON_LINES);
    for (size_t i = 0; i < found->n_items; i++)
        if (found->items[i].nature == nature)
            print_equilibrium(json, model, &found->items[i]);
    cli_json_end(json);
}

static void print_region(CliJson *json, const SalModel *model, const SalRange *region)
{
    cli_json_object(json, "region", CLI_JSON_INLINE);
    for (size_t i = 0; i < model->n_variables; i++) {
        cli_json_array(json, model->variables[i].name, CLI_JSON_INLINE);
        cli_json_number(json, NULL, region[i].lo);
        cli_json_number(json, NULL, region[i].hi);
        cli_json_end(json);
    }
    cli_json_end(json);
}

void cli_json_conserved(CliJson *json, const SalModel *model, const SalConserved *conserved)
{
    cli_json_array(json, "conserved", CLI_JSON_LINES);
    for (size_t k = 0; conserved != NULL && k < conserved->n_totals; k++) {
        g_autofree char *total = sal_conserved_describe(conserved, model, k);
        cli_json_object(json, NULL, CLI_JSON_INLINE);
        cli_json_string(json, "total", total);
        cli_json_state(json, "weights", model, conserved->weights + k * model->n_variables);
        cli_json_number(json, "level", conserved->levels[k]);
        cli_json_end(json);
    }
    cli_json_end(json);
}

SalRegion *cli_find_region(const CliSession *session, GError **error)
{
    g_autofree SalRange *stated = g_new(SalRange, session->model->n_variables);
    for (size_t i = 0; i < session->model->n_variables; i++)
        stated[i] = (SalRange){NAN, NAN};
    if (!cli_get_region(session, stated, error))
        return NULL;
    g_autoptr(SalRegionFinder) finder = sal_region_finder_new(session->model);
    return sal_region_find(finder, session->exploration->values, stated, SAL_EFFORT_THOROUGH, NULL);
}

/* Holds the search against the attractor that the start reaches, and repeats it from there if they
 * disagree. Returns the doubt that is left, or NULL. */
static char *search_and_check(const CliSession *session, const SalEquilibriumSpec *spec,
                              SalEquilibria **found)
{
    const SalModel *model = session->model;
    g_autoptr(SalEquilibriumFinder) finder = sal_equilibrium_finder_new(model);
    g_autoptr(SalClassifier) classifier =
        sal_classifier_new(model, &(SalClassifierSpec){.rough = true, .log = spec->log});
    g_autoptr(SalAttractor) attractor =
        sal_classifier_run_briefly(classifier, session->exploration->values, NULL);
    *found = sal_equilibria_search(finder, spec, NULL);
    g_autofree char *doubt = sal_check_equilibria(model, attractor, *found, spec->region);
    if (doubt == NULL)
        return NULL;

    sal_log(spec->log, "searching again from the attractor that the start reaches");
    SalEquilibriumSpec again = *spec;
    again.guess = attractor->state;
    sal_equilibria_free(*found);
    *found = sal_equilibria_search(finder, &again, NULL);
    return sal_check_equilibria(model, attractor, *found, spec->region);
}

static bool find_equilibria(CliSession *session, GError **error)
{
    const SalModel *model = session->model;
    g_autoptr(SalRegion) region = cli_find_region(session, error);
    if (region == NULL)
        return false;
    g_autofree double *start = g_new(double, model->n_variables);
    sal_values_get_start(session->exploration->values, model, start);
    const SalEquilibriumSpec spec = {.parameters = session->exploration->values->slots,
                                     .start = start,
                                     .region = region->ranges,
                                     .effort = SAL_EFFORT_THOROUGH,
                                     .log = cli_get_log(session)};
    g_autoptr(SalEquilibria) found = NULL;
    g_autofree char *doubt = search_and_check(session, &spec, &found);
    const bool has_levels = found->conserved->n_totals > 0 && found->n_items > 0;

    CliJson json = {.text = cli_output_text(session->output)};
    cli_json_object(&json, NULL, CLI_JSON_LINES);
    print_nature(&json, "equilibria", model, found, SAL_EQUILIBRIUM_REAL);
    print_nature(&json, "pseudo_equilibria", model, found, SAL_EQUILIBRIUM_PSEUDO);
    print_nature(&json, "virtual_equilibria", model, found, SAL_EQUILIBRIUM_VIRTUAL);
    print_region(&json, model, region->ranges);
    cli_json_boolean(&json, "continuum", found->n_continuum > 0 || has_levels);
    cli_json_conserved(&json, model, found->conserved);
    cli_json_boolean(&json, "exhaustive", found->exhaustive && doubt == NULL);
    cli_json_end(&json);

    if (found->n_continuum > 0)
        cli_note("%s", _("There is a continuum of equilibria. Only isolated ones are listed."));
    else if (has_levels)
        cli_note("%s", _("A conserved total gives a continuum of equilibria. Those on the "
                         "start’s level are listed."));
    if (doubt != NULL)
        cli_note("%s", doubt);
    else if (!found->exhaustive)
        cli_note("%s", _("The search could not rule out further equilibria in the region."));
    return true;
}

const CliCommand cli_equilibria_command = {
    .name = "equilibria",
    .operand = "MODEL",
    .summary = N_("Find the equilibria of the flow, and their kinds (JSON)"),
    .example = "refuge-harvest --scenario cycle",
    .options = (const CliOption[]){CLI_OPTION_REGION, CLI_OPTION_VERBOSE, {NULL}},
    .run = find_equilibria,
};
