/* saltus-cli sweep: a row for each cell of a grid of parameters or starts. */
#include <math.h>

#include "analysis/sweep/sweep.h"
#include "cli/options.h"

#define DEFAULT_POINTS 100
#define MAX_POINTS 10000

typedef struct {
    CliOutput *output;
    SalSweepSpec spec;
    size_t n_done, n_failed, n_underflowed;
} Sweep;

static void print_header(const Sweep *sweep)
{
    const SalModel *model = sweep->spec.model;
    SalCsvHeader *header = sal_csv_header_new();
    for (size_t i = 0; i < sweep->spec.n_axes; i++)
        sal_csv_header_add_slot(header, model, sweep->spec.axes[i].slot);
    if (sweep->spec.max_points > 0) {
        sal_csv_header_add_variables(header, model, "", "");
    } else if (sweep->spec.final) {
        sal_csv_header_add_variables(header, model, "", "");
        sal_csv_header_add_fixed(header, "impulses,status");
    } else {
        sal_csv_header_add_fixed(header, "regime,order,period,lyapunov");
        sal_csv_header_add_variables(header, model, "mean_", "");
        sal_csv_header_add_fixed(header, "extinct");
        sal_csv_header_add_variables(header, model, "yield_", "");
        sal_csv_header_add_fixed(header, "lyapunov_transverse,status");
    }
    cli_output_header(sweep->output, header);
}

static bool print_points(const Sweep *sweep, const SalCell *cell)
{
    const size_t n = sweep->spec.model->n_variables;
    for (size_t i = 0; i < cell->attractor->n_points; i++) {
        cli_output_numbers(sweep->output, cell->varied, sweep->spec.n_axes);
        cli_output_numbers(sweep->output, cell->attractor->points + i * n, n);
        if (!cli_output_end_row(sweep->output))
            return false;
    }
    return true;
}

static void print_regime(CliOutput *output, const SalModel *model, const SalAttractor *attractor)
{
    cli_output_word(output, "", sal_regime_name(attractor->regime));
    cli_output_number(output,
                      attractor->regime == SAL_REGIME_PERIODIC ? (double)attractor->order : NAN);
    cli_output_number(output, attractor->period);
    cli_output_number(output, attractor->lyapunov);
    cli_output_numbers(output, sal_observed_means(attractor->observed), model->n_variables);

    const char *separator = "";
    cli_output_word(output, "", "");
    for (size_t i = 0; i < model->n_variables; i++) {
        if (attractor->extinct[i]) {
            g_string_append_printf(cli_output_text(output), "%s%s", separator,
                                   model->variables[i].name);
            separator = " ";
        }
    }
    cli_output_numbers(output, sal_observed_yields(attractor->observed, model->n_variables),
                       model->n_variables);
    cli_output_number(output, attractor->transverse);
}

static bool on_cell(void *data, const SalCell *cell)
{
    Sweep *sweep = data;
    CliOutput *output = sweep->output;
    const SalOutcome *outcome = &cell->attractor->outcome;
    const bool has_failed = sal_status_is_failure(outcome->status);
    sweep->n_failed += has_failed;
    sweep->n_underflowed += outcome->underflowed;
    cli_output_show_progress(output, (double)++sweep->n_done / sweep->spec.n_cells);
    if (sweep->spec.max_points > 0)
        return print_points(sweep, cell);

    cli_output_numbers(output, cell->varied, sweep->spec.n_axes);
    if (sweep->spec.final) {
        cli_output_numbers(output, has_failed ? NULL : cell->attractor->state,
                           sweep->spec.model->n_variables);
        cli_output_number(output, outcome->n_impulses);
    } else {
        print_regime(output, sweep->spec.model, cell->attractor);
    }
    cli_output_word(output, "", sal_status_name(has_failed ? outcome->status : SAL_STATUS_DONE));
    return cli_output_end_row(output);
}

static bool read_spec(const CliSession *session, SalSweepSpec *spec, GError **error)
{
    size_t n_threads = 0;
    *spec = (SalSweepSpec){
        .model = session->model,
        .values = session->exploration->values,
        .final = cli_has(session, "final"),
        .span = cli_has(session, "final") ? session->exploration->span : NAN,
        .log = cli_get_log(session),
        .tolerance = session->exploration->tolerance,
        .max_points = cli_has(session, "points") ? DEFAULT_POINTS : 0,
    };
    if (!cli_check_apart(session, "final", "points", error) ||
        !cli_check_needs(session, "max-points", "points", error) ||
        !cli_get_grid(session, spec->axes, &spec->n_axes, error))
        return false;
    spec->n_cells = sal_sweep_count_cells(spec);
    if (!cli_get_part(session, &spec->first, &spec->n_cells, error) ||
        !cli_get_number(session, "to", spec->final ? CLI_NOT_NEGATIVE : CLI_POSITIVE, &spec->span,
                        error) ||
        !cli_get_count(session, "max-points", MAX_POINTS, &spec->max_points, error) ||
        !cli_get_count(session, "threads", CLI_MAX_THREADS, &n_threads, error))
        return false;
    spec->n_threads = n_threads;
    return true;
}

static bool sweep_grid(CliSession *session, GError **error)
{
    Sweep sweep = {.output = session->output};
    if (!read_spec(session, &sweep.spec, error) || !sal_sweep_check_period(&sweep.spec, error))
        return false;

    print_header(&sweep);
    if (sweep.spec.n_cells > 0) /* there may be more parts than cells */
        sal_sweep_run(&sweep.spec, on_cell, &sweep, NULL);
    cli_output_hide_progress(session->output);

    if (sweep.n_failed > 0)
        cli_note(ngettext("The run ended early in %zu cell.", "The run ended early in %zu cells.",
                          sweep.n_failed),
                 sweep.n_failed);
    if (sweep.n_underflowed > 0)
        cli_note(ngettext("In %zu cell a population fell below 1e-305, and was taken as 0.",
                          "In %zu cells a population fell below 1e-305, and was taken as 0.",
                          sweep.n_underflowed),
                 sweep.n_underflowed);
    return true;
}

const CliCommand cli_sweep_command = {
    .name = "sweep",
    .operand = "MODEL",
    .summary = N_("Find the outcome over a grid of parameters or starts (CSV)"),
    .example = "holling3-threshold --vary h=0.22:0.42:50 --vary c=0.02:0.2:50",
    .options =
        (const CliOption[]){
            {"vary", "P=LO:HI:N", N_("An axis of the grid, ends included (once or twice)")},
            {"points", NULL, N_("Print the attractor’s section points: a bifurcation diagram")},
            {"max-points", "N", N_("Print at most this many points for a cell (default: 100)")},
            {"final", NULL, N_("Print the state at the end of the span")},
            {"to", "T", N_("The span with --final; otherwise the longest that a cell may run")},
            CLI_OPTION_THREADS,
            {"part", "K/N", N_("Compute only the K-th of N parts, counting from 1")},
            CLI_OPTION_VERBOSE,
            {NULL},
        },
    .run = sweep_grid,
};
