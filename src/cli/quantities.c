/* saltus-cli quantities: the model's quantities, at its values or over a grid. */
#include "analysis/quantities/samples.h"
#include "cli/readings.h"

typedef struct {
    const SalModel *model;
    CliOutput *output;
    SalVary axes[2];
    size_t n_axes;
    SalSamples samples;
    SalReadingCensus *censuses; /* for each quantity */
} Table;

static void print_header(const Table *table)
{
    const SalModel *model = table->model;
    SalCsvHeader *header = sal_csv_header_new();
    for (size_t k = 0; k < table->n_axes; k++)
        sal_csv_header_add_slot(header, model, table->axes[k].slot);
    for (size_t q = 0; q < model->n_quantities; q++)
        sal_csv_header_add_name(header, "", model->quantities[q].name, "");
    cli_output_header(table->output, header);
}

static bool print_row(void *data, size_t index, const double *slots, const SalReading *readings)
{
    const Table *table = data;
    cli_output_show_progress(table->output,
                             (double)(index + 1 - table->samples.first) / table->samples.count);
    for (size_t k = 0; k < table->n_axes; k++)
        cli_output_number(table->output, slots[table->axes[k].slot]);
    for (size_t q = 0; q < table->model->n_quantities; q++) {
        cli_output_number(table->output, readings[q].value);
        sal_reading_census_add(&table->censuses[q], &readings[q]);
    }

    /* CSV readers pass over a blank line, so a lone empty cell is quoted. */
    if (table->n_axes == 0 && table->model->n_quantities == 1 && isnan(readings[0].value))
        g_string_append(cli_output_text(table->output), "\"\"");
    return cli_output_end_row(table->output);
}

static void print_reasons(const Table *table)
{
    for (size_t q = 0; q < table->model->n_quantities; q++) {
        const SalReadingCensus *census = &table->censuses[q];
        const char *name = table->model->quantities[q].name;
        if (table->n_axes > 0)
            cli_note_census(table->model, name, census, table->samples.count);
        for (size_t status = 0; status < SAL_N_READING_STATUSES && table->n_axes == 0; status++)
            cli_note_reading(table->model, name, &census->examples[status]);
    }
}

static bool tabulate(CliSession *session, GError **error)
{
    const SalModel *model = session->model;
    g_autofree SalExpr *formulas = sal_quantity_formulas(model);
    g_autofree SalReadingCensus *censuses = g_new0(SalReadingCensus, model->n_quantities);
    Table table = {.model = model, .output = session->output, .censuses = censuses};
    SalQuantitySpec spec;
    if (!cli_check_has_quantities(session, error) ||
        !cli_get_quantity_spec(session, formulas, model->n_quantities, &spec, error) ||
        !cli_check_needs(session, "part", "vary", error) ||
        (cli_has(session, "vary") && !cli_get_grid(session, table.axes, &table.n_axes, error)))
        return false;
    const SalGridDesign grid = {table.axes, table.n_axes};
    table.samples = sal_samples_of_grid(&grid);
    if (!cli_get_part(session, &table.samples.first, &table.samples.count, error))
        return false;

    print_header(&table);
    const bool is_whole = sal_samples_measure(&spec, &table.samples, print_row, &table, NULL);
    cli_output_hide_progress(session->output);
    if (is_whole)
        print_reasons(&table);
    return true;
}

const CliCommand cli_quantities_command = {
    .name = "quantities",
    .operand = "MODEL",
    .summary = N_("Compute the model’s quantities, at its values or over a grid (CSV)"),
    .example = "ipm-stages --vary tau=1:5:41",
    .options =
        (const CliOption[]){
            {"vary", "P=LO:HI:N", N_("An axis of the grid, ends included (once or twice)")},
            CLI_OPTION_TO,
            CLI_OPTION_THREADS,
            {"part", "K/N", N_("Compute only the K-th of N parts, counting from 1")},
            {NULL},
        },
    .run = tabulate,
};
