/* saltus-cli run: the solution at chosen times, or at its impulses. */
#include <float.h>
#include <math.h>

#include "cli/options.h"
#include "eval/machine.h"
#include "solve/solver.h"

#define DEFAULT_INTERVALS 1000

/* Times this close, relative to their size, differ by rounding alone. */
#define ROUNDING (64 * DBL_EPSILON)

/* A time of --at. The rows are found in order of time, and printed in the order asked. */
typedef struct {
    double t;
    size_t position;
} Request;

typedef struct {
    CliOutput *output;
    size_t n_variables;
    SalJob job;
    bool has_begun;
    bool is_refused; /* by the output */
    SalOutcome outcome;

    /* The times of the rows: the requests, or else k*numerator/denominator. */
    GArray *requests;
    double numerator, denominator;
    size_t next; /* the row that is due */

    double *settled; /* the state at the end of the last step, after any impulses there */
    double *scratch;
    double *answers; /* for each request, by position: t and the state */

    SalMachine *machine; /* of the model's `output` quantities */
    double *quantities;
    size_t n_quantities;
} Run;

static double due_time(const Run *run)
{
    if (run->requests == NULL)
        return run->next * run->numerator / run->denominator;
    return run->next < run->requests->len ? g_array_index(run->requests, Request, run->next).t
                                          : INFINITY;
}

static bool is_before(double a, double b)
{
    return a < b * (1 - ROUNDING);
}

static void finish_row(Run *run, double t, const double *state)
{
    if (run->n_quantities > 0)
        sal_machine_run(run->machine, t, state, run->quantities);
    cli_output_numbers(run->output, state, run->n_variables);
    cli_output_numbers(run->output, run->quantities, run->n_quantities);
    run->is_refused = !cli_output_end_row(run->output);
}

static void print_row(Run *run, double t, const double *state)
{
    cli_output_number(run->output, t);
    finish_row(run, t, state);
}

static void give_due_row(Run *run, const double *state)
{
    if (run->requests == NULL) {
        print_row(run, due_time(run), state);
    } else {
        const Request *request = &g_array_index(run->requests, Request, run->next);
        double *answer = run->answers + request->position * (1 + run->n_variables);
        answer[0] = request->t;
        memcpy(answer + 1, state, run->n_variables * sizeof *state);
    }
    run->next++;
}

static bool on_next(void *data, size_t lane, SalJob *job)
{
    Run *run = data;
    const bool is_first = !run->has_begun;
    run->has_begun = true;
    *job = run->job;
    return is_first;
}

static SalVerdict on_jumped(void *data, SalLane *lane)
{
    Run *run = data;
    memcpy(run->settled, sal_lane_state(lane), run->n_variables * sizeof *run->settled);
    return run->is_refused ? SAL_STOP : SAL_CONTINUE;
}

/* A row at the end of a step waits for the next one, since an impulse may come between. */
static SalVerdict on_step(void *data, SalLane *lane, double from, double to)
{
    Run *run = data;
    while (!run->is_refused && is_before(due_time(run), to)) {
        const bool is_inside = is_before(from, due_time(run));
        if (is_inside)
            sal_lane_interpolate(lane, due_time(run), run->scratch);
        give_due_row(run, is_inside ? run->scratch : run->settled);
    }
    return on_jumped(run, lane);
}

static void on_impulse(void *data, SalLane *lane, size_t rule, const double *before,
                       const double *after)
{
    Run *run = data;
    if (run->is_refused)
        return;
    cli_output_number(run->output, sal_lane_time(lane));
    cli_output_number(run->output, rule + 1);
    cli_output_numbers(run->output, before, run->n_variables);
    finish_row(run, sal_lane_time(lane), after);
}

static void on_done(void *data, SalLane *lane, const SalOutcome *outcome)
{
    Run *run = data;
    run->outcome = *outcome;
    on_jumped(run, lane);
}

static void print_last_rows(Run *run)
{
    if (run->requests == NULL) {
        print_row(run, run->outcome.time, run->settled);
        return;
    }
    while (!is_before(run->outcome.time, due_time(run)))
        give_due_row(run, run->settled);
    for (size_t i = 0; i < run->requests->len; i++) {
        const double *answer = run->answers + i * (1 + run->n_variables);
        if (!isnan(answer[0]))
            print_row(run, answer[0], answer + 1);
    }
}

/* Writes the spacing as a decimal fraction where it is one, so that 3 steps of 0.1 make 0.3. */
static void set_spacing(Run *run, double length, double n_intervals)
{
    double power = 1;
    for (int digits = 0; digits < DBL_DIG && round(length * power) / power != length; digits++)
        power *= 10;
    const bool is_decimal = round(length * power) / power == length;
    run->numerator = is_decimal ? round(length * power) : length;
    run->denominator = (is_decimal ? power : 1) * n_intervals;
}

static int compare_requests(const void *a, const void *b)
{
    const double left = ((const Request *)a)->t, right = ((const Request *)b)->t;
    return (left > right) - (left < right);
}

static bool read_requests(Run *run, const CliSession *session, GError **error)
{
    g_autoptr(GArray) times = cli_get_numbers(session, "at", error);
    if (times == NULL)
        return false;
    run->requests = g_array_new(FALSE, FALSE, sizeof(Request));
    run->answers = g_new(double, times->len *(1 + run->n_variables));
    for (size_t i = 0; i < times->len; i++) {
        const Request request = {g_array_index(times, double, i), i};
        if (request.t < 0)
            return cli_refuse(error, _("--%s must not be negative."), "at");
        g_array_append_val(run->requests, request);
        run->answers[i * (1 + run->n_variables)] = NAN;
    }
    g_array_sort(run->requests, compare_requests);

    const double last = g_array_index(run->requests, Request, times->len - 1).t;
    if (!cli_has(session, "to"))
        run->job.to = last;
    return !is_before(run->job.to, last) || cli_refuse(error, _("--at has a time after --to."));
}

static bool read_times(Run *run, const CliSession *session, GError **error)
{
    double step = 0;
    size_t max_steps = 0;
    run->job.to = sal_exploration_get_span(session->exploration, session->model);
    if (!cli_check_apart(session, "step", "at", error) ||
        !cli_check_apart(session, "step", "impulses", error) ||
        !cli_check_apart(session, "at", "impulses", error) ||
        !cli_get_number(session, "to", CLI_NOT_NEGATIVE, &run->job.to, error) ||
        !cli_get_number(session, "step", CLI_POSITIVE, &step, error) ||
        !cli_get_count(session, "max-steps", G_MAXUINT32, &max_steps, error))
        return false;
    run->job.max_steps = max_steps;

    if (cli_has(session, "at"))
        return read_requests(run, session, error);
    if (step > 0 && run->job.to / step >= CLI_MAX_ROWS)
        return cli_refuse(error, _("That would be more than the limit of %d rows."), CLI_MAX_ROWS);
    set_spacing(run, step > 0 ? step : run->job.to, step > 0 ? 1 : DEFAULT_INTERVALS);
    return true;
}

static void print_header(CliOutput *output, const SalModel *model, bool of_impulses)
{
    SalCsvHeader *header = sal_csv_header_new();
    sal_csv_header_add_fixed(header, of_impulses ? "t,rule" : "t");
    if (of_impulses)
        sal_csv_header_add_variables(header, model, "", "_before");
    sal_csv_header_add_variables(header, model, "", "");
    for (size_t i = 0; i < model->n_outputs; i++)
        sal_csv_header_add_name(header, "", model->outputs[i].name, "");
    cli_output_header(output, header);
}

static void prepare_quantities(Run *run, const SalModel *model)
{
    if (model->n_outputs == 0)
        return;
    g_autofree SalExpr *exprs = g_new(SalExpr, model->n_outputs);
    for (size_t i = 0; i < model->n_outputs; i++)
        exprs[i] = model->outputs[i].expr;
    run->n_quantities = model->n_outputs;
    run->quantities = g_new(double, model->n_outputs);
    run->machine = sal_machine_new(model->graph, model->n_variables, exprs, model->n_outputs);
    sal_machine_set_parameters(run->machine, run->job.parameters);
}

static void clear_run(Run *run)
{
    g_clear_pointer(&run->machine, sal_machine_free);
    g_free(run->quantities);
    g_clear_pointer(&run->requests, g_array_unref);
    g_free(run->settled);
    g_free(run->scratch);
    g_free(run->answers);
}
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Run, clear_run)

static bool run_model(CliSession *session, GError **error)
{
    const SalModel *model = session->model;
    g_auto(Run) run = {.output = session->output, .n_variables = model->n_variables};
    if (!read_times(&run, session, error))
        return false;

    g_autoptr(SalSystem) system = sal_system_new(model, NULL);
    g_autoptr(SalSolver) solver =
        sal_solver_new(system, SAL_ISA_SCALAR, session->exploration->tolerance);
    run.settled = g_new(double, model->n_variables);
    run.scratch = g_new(double, model->n_variables);
    sal_values_get_start(session->exploration->values, model, run.settled);
    run.job.parameters = session->exploration->values->slots;
    run.job.start = run.settled;
    prepare_quantities(&run, model);

    const bool of_impulses = cli_has(session, "impulses");
    const SalClient client = {
        .next = on_next,
        .step = of_impulses ? NULL : on_step,
        .impulse = of_impulses ? on_impulse : NULL,
        .jumped = on_jumped,
        .done = on_done,
    };
    print_header(session->output, model, of_impulses);
    sal_solver_run(solver, &client, &run, NULL);
    if (!of_impulses && !run.is_refused)
        print_last_rows(&run);

    if (run.outcome.underflowed)
        cli_note("%s", _("A population fell below 1e-305, and was taken as 0 from then on."));
    if (!sal_status_is_failure(run.outcome.status))
        return true;
    g_autofree char *cause = sal_outcome_describe(&run.outcome, model);
    return cli_end_early(error, "%s", cause);
}

const CliCommand cli_run_command = {
    .name = "run",
    .operand = "MODEL",
    .summary = N_("Integrate, and print the solution or its impulses (CSV)"),
    .example = "holling3-threshold --scenario fig17 --to 20 --impulses",
    .options =
        (const CliOption[]){
            CLI_OPTION_TO,
            {"step", "DT", N_("Print a row this often (default: a thousandth of the span)")},
            {"at", "T1,T2,…", N_("Print rows at just these times")},
            {"impulses", NULL, N_("Print a row for each impulse, with the state before and after")},
            {"max-steps", "N", N_("Give up after this many steps (default: 2e7)")},
            {NULL},
        },
    .run = run_model,
};
