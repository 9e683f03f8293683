/* saltus-cli sensitivity: how much each parameter matters to a quantity. */
#include "analysis/quantities/sensitivity.h"

#include "analysis/quantities/prcc.h"
#include "cli/readings.h"

static bool read_design(const CliSession *session, SalVary *axes, SalPrccSpec *design,
                        GError **error)
{
    *design = (SalPrccSpec){.axes = axes,
                            .n_samples = SAL_DEFAULT_PRCC_SAMPLES,
                            .progress = cli_show_progress,
                            .data = session->output};
    double seed = SAL_DEFAULT_PRCC_SEED;
    if (!cli_check_needs(session, "samples", "vary", error) ||
        !cli_check_needs(session, "seed", "vary", error) ||
        !cli_get_box(session, SAL_MAX_PRCC_AXES, axes, &design->n_axes, error) ||
        !cli_get_count(session, "samples", SAL_MAX_PRCC_SAMPLES, &design->n_samples, error) ||
        !cli_get_number(session, "seed", (SalRange){0, UINT32_MAX}, &seed, error))
        return false;
    design->seed = (uint32_t)seed;
    if (design->seed != seed)
        return cli_refuse(error, _("--%s must be a whole number."), "seed");
    return design->n_samples >= design->n_axes + 2 ||
           cli_refuse(error, _("--samples must be at least %zu: two more than what is varied."),
                      design->n_axes + 2);
}

static void print_table(const CliSession *session, const SalSensitivity *local, const SalPrcc *prcc)
{
    CliOutput *output = session->output;
    cli_output_word(output, "parameter,value,derivative,elasticity",
                    prcc != NULL ? ",prcc,p_value" : "");
    cli_output_end_row(output);
    for (size_t i = 0; i < local->n_items; i++) {
        const SalDerivative *item = &local->items[i];
        cli_output_word(output, item->slot < session->model->n_parameters ? "" : "start_",
                        sal_model_slot_name(session->model, item->slot));
        cli_output_numbers(output, (double[]){item->value, item->derivative, item->elasticity}, 3);
        if (prcc != NULL)
            cli_output_numbers(output, (double[]){prcc->axes[i].prcc, prcc->axes[i].p_value}, 2);
        cli_output_end_row(output);
    }
}

static void print_reasons(const SalModel *model, const char *name, const SalSensitivity *local,
                          const SalPrcc *prcc)
{
    cli_note_reading(model, name, &local->reading);
    for (size_t i = 0; i < local->n_items && local->reading.status == SAL_READING_KNOWN; i++)
        if (isnan(local->items[i].derivative))
            cli_note(
                _("%s has no derivative by %s here: it jumps, bends sharply or loses its value."),
                name, sal_model_slot_name(model, local->items[i].slot));
    if (local->reading.value == 0)
        cli_note(_("%s is 0 here, so it has no elasticities."), name);
    if (prcc == NULL)
        return;
    cli_note_census(model, name, &prcc->census, prcc->n_samples);
    if (isnan(prcc->axes[0].prcc))
        cli_note(
            _("There are no correlations: too few samples have a value, or all have the same."));
    else if (prcc->census.n_missing > 0)
        cli_note(_("The correlations are of the other %zu samples."),
                 prcc->n_samples - prcc->census.n_missing);
}

static bool rank_parameters(CliSession *session, GError **error)
{
    const SalQuantity *quantity = NULL;
    SalVary axes[SAL_MAX_PRCC_AXES];
    SalPrccSpec design;
    SalQuantitySpec spec;
    if (!cli_check_has_quantities(session, error))
        return false;
    if (!cli_has(session, "of"))
        return cli_refuse(error, _("Name a quantity with --of NAME."));
    if (!cli_read_quantity(session, "of", &quantity, error) ||
        !cli_get_quantity_spec(session, &quantity->expr, 1, &spec, error) ||
        !read_design(session, axes, &design, error))
        return false;

    size_t slots[SAL_MAX_PRCC_AXES];
    for (size_t k = 0; k < design.n_axes; k++)
        slots[k] = axes[k].slot;
    g_autofree SalSensitivity *local =
        sal_sensitivity_compute(&spec, design.n_axes > 0 ? slots : NULL, design.n_axes, NULL);
    g_autofree SalPrcc *prcc = design.n_axes > 0 ? sal_prcc_compute(&spec, &design, NULL) : NULL;
    cli_output_hide_progress(session->output);
    print_table(session, local, prcc);
    print_reasons(session->model, quantity->name, local, prcc);
    return true;
}

const CliCommand cli_sensitivity_command = {
    .name = "sensitivity",
    .operand = "MODEL",
    .summary = N_("Find how much each parameter matters to a quantity (CSV)"),
    .example = "ipm-stages --of R0 --vary tau=1:4 --vary delta=0.2:0.8",
    .options =
        (const CliOption[]){
            {"of", "NAME", N_("The quantity")},
            {"vary", "P=LO:HI", N_("Also sample this range, for rank correlations (repeatable)")},
            {"samples", "N", N_("The size of the Latin hypercube (default: 1000)")},
            {"seed", "S", N_("Which hypercube: a whole number (default: 1)")},
            CLI_OPTION_TO,
            CLI_OPTION_THREADS,
            {NULL},
        },
    .run = rank_parameters,
};
