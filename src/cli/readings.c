#include "cli/readings.h"

bool cli_check_has_quantities(const CliSession *session, GError **error)
{
    return session->model->n_quantities > 0 ||
           cli_refuse(error,
                      _("The model has no quantity. Add a line such as: quantity m = mean(%s)"),
                      session->model->variables[0].name);
}

bool cli_read_quantity(const CliSession *session, const char *option, const SalQuantity **quantity,
                       GError **error)
{
    const SalModel *model = session->model;
    g_autofree const char **names = g_new0(const char *, model->n_quantities + 1);
    for (size_t i = 0; i < model->n_quantities; i++)
        names[i] = model->quantities[i].name;
    size_t index = 0;
    if (!cli_check_has_quantities(session, error) ||
        (!sal_model_find_quantity(model, cli_get(session, option), &index) &&
         !cli_get_choice(session, option, names, &index, error)))
        return false;
    *quantity = &model->quantities[index];
    return true;
}

bool cli_get_quantity_spec(CliSession *session, const SalExpr *formulas, size_t n_formulas,
                           SalQuantitySpec *spec, GError **error)
{
    size_t n_threads = 0;
    if (!cli_get_number(session, "to", CLI_NOT_NEGATIVE, &session->exploration->span, error) ||
        !cli_get_count(session, "threads", CLI_MAX_THREADS, &n_threads, error))
        return false;
    *spec = sal_quantity_spec(session->model, session->exploration, formulas, n_formulas);
    spec->n_threads = n_threads;
    return true;
}

bool cli_get_box(const CliSession *session, size_t most, SalVary *axes, size_t *n_axes,
                 GError **error)
{
    if (!cli_get_vary(session, most, axes, n_axes, error))
        return false;
    for (size_t k = 0; k < *n_axes; k++)
        if (axes[k].count > 0 || axes[k].range.lo >= axes[k].range.hi)
            return cli_refuse_form("vary", cli_get_all(session, "vary")[k], "NAME=LO:HI, LO < HI",
                                   error);
    return true;
}

void cli_note_reading(const SalModel *model, const char *name, const SalReading *reading)
{
    g_autofree char *reason = sal_reading_explain(reading, model);
    if (reason != NULL)
        cli_note(isnan(reading->value) ? _("%s has no value: %s.") : _("%s is an estimate: %s."),
                 name, reason);
}

void cli_note_census(const SalModel *model, const char *name, const SalReadingCensus *census,
                     size_t total)
{
    for (size_t status = SAL_READING_ESTIMATED; status < SAL_N_READING_STATUSES; status++) {
        if (census->counts[status] == 0)
            continue;
        g_autofree char *reason = sal_reading_explain(&census->examples[status], model);
        cli_note(status == SAL_READING_ESTIMATED ? _("%s is an estimate at %zu of %zu points: %s.")
                                                 : _("%s has no value at %zu of %zu points: %s."),
                 name, census->counts[status], total, reason);
    }
}

void cli_show_progress(void *output, double fraction)
{
    cli_output_show_progress(output, fraction);
}
