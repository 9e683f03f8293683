/* saltus-cli successor: the successor function along the phase set. */
#include "analysis/plane/successor.h"
#include "analysis/sweep/sweep.h"
#include "cli/equilibria.h"
#include "cli/options.h"

/* Enough points to keep the lanes full, and few enough for rows to appear at once. */
#define BATCH 512

#define MAX_ITERATE 1000

typedef struct {
    GArray *listed; /* --at, or NULL */
    SalVary grid;   /* its count is the number of points in either case */
    size_t section, iterate;
} SuccessorRequest;

static void clear_request(SuccessorRequest *request)
{
    g_clear_pointer(&request->listed, g_array_unref);
}
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(SuccessorRequest, clear_request)

static bool read_places(const CliSession *session, SuccessorRequest *request, GError **error)
{
    if (!cli_check_apart(session, "at", "range", error))
        return false;
    if (cli_has(session, "at")) {
        request->listed = cli_get_numbers(session, "at", error);
        request->grid.count = request->listed != NULL ? request->listed->len : 0;
        return request->listed != NULL;
    }
    if (cli_has(session, "range") &&
        !cli_read_grid("range", cli_get(session, "range"), &request->grid, error))
        return false;
    return request->grid.count > 0 ||
           cli_refuse(error, _("Choose the points with --at S1,S2,… or --range LO:HI:N."));
}

/* Returns the number of points at which an empty row does not mean "never". */
static size_t print_rows(CliOutput *output, SalSuccessor *successor,
                         const SuccessorRequest *request)
{
    g_autofree SalSuccessorPoint *points = g_new0(SalSuccessorPoint, BATCH);
    size_t n_unknown = 0;
    for (size_t first = 0; first < request->grid.count; first += BATCH) {
        const size_t n = MIN(BATCH, request->grid.count - first);
        for (size_t i = 0; i < n; i++)
            points[i].s = request->listed != NULL
                              ? g_array_index(request->listed, double, first + i)
                              : sal_vary_value(&request->grid, first + i);
        sal_successor_evaluate(successor, request->section - 1, request->iterate, points, n, NULL);

        for (const SalSuccessorPoint *point = points; point < points + n; point++) {
            const double row[] = {point->s, point->next, point->next - point->s, point->time};
            n_unknown += point->reach != SAL_REACH_RETURNS && !sal_reach_is_never(point->reach);
            cli_output_numbers(output, row, G_N_ELEMENTS(row));
            if (!cli_output_end_row(output))
                return n_unknown;
        }
        cli_output_show_progress(output, (double)(first + n) / request->grid.count);
    }
    return n_unknown;
}

static bool evaluate_successor(CliSession *session, GError **error)
{
    g_auto(SuccessorRequest) request = {.section = 1, .iterate = 1};
    const char *obstacle = sal_successor_obstacle(session->model);
    if (obstacle != NULL)
        return cli_refuse(error, "%s", obstacle);
    if (!read_places(session, &request, error) ||
        !cli_get_count(session, "iterate", MAX_ITERATE, &request.iterate, error))
        return false;
    g_autoptr(SalRegion) region = cli_find_region(session, error);
    if (region == NULL)
        return false;

    g_autoptr(SalSuccessor) successor =
        sal_successor_new(session->model, session->exploration->tolerance);
    const size_t n_sections =
        sal_successor_set_values(successor, session->exploration->values->slots, region->ranges);
    if (n_sections == 0)
        return cli_refuse(error, _("No impulse set was found near the region at these values."));
    if (!cli_get_count(session, "section", n_sections, &request.section, error))
        return false;

    cli_output_word(session->output, "", "s,next,f,time");
    cli_output_end_row(session->output);
    const size_t n_unknown = print_rows(session->output, successor, &request);
    cli_output_hide_progress(session->output);
    if (n_unknown > 0)
        cli_note(ngettext("%zu row is empty because its orbit is undefined or undecided.",
                          "%zu rows are empty because their orbits are undefined or undecided.",
                          n_unknown),
                 n_unknown);
    return true;
}

const CliCommand cli_successor_command = {
    .name = "successor",
    .operand = "MODEL",
    .summary = N_("Evaluate the successor function along the phase set (CSV)"),
    .example = "holling3-threshold --scenario two_orbits --range 0.01:1:100",
    .options =
        (const CliOption[]){
            {"at", "S1,S2,…", N_("Evaluate at these points")},
            {"range", "LO:HI:N", N_("Evaluate at N even points, ends included")},
            {"iterate", "K", N_("Follow each orbit to its K-th return (default: 1)")},
            {"section", "K", N_("The piece of the phase set, if it has several (default: 1)")},
            CLI_OPTION_REGION,
            {NULL},
        },
    .run = evaluate_successor,
};
