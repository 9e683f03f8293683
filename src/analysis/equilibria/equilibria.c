/* The field is split into smooth pieces, and the zeros of each are sought in the whole region: one
 * is real where its piece is in force, and else virtual. A pseudo-equilibrium is a zero of
 * (1 - λ)·F₋ + λ·F₊ on the surface between two pieces, with λ between 0 and 1. */
#include "analysis/equilibria/equilibria.h"

#include <string.h>

#include "analysis/equilibria/linearisation.h"
#include "analysis/equilibria/pieces.h"
#include "analysis/equilibria/zeros.h"

#define QUICK_WORK 3e5 /* operations on intervals */
#define THOROUGH_WORK 8e7
#define MAX_UNKNOWNS 256      /* the Jacobian is dense */
#define MAX_SPLIT_UNKNOWNS 16 /* there may be 48 parts, each with its own Jacobian */
#define MERGE_TOLERANCE 1e-11 /* of the scales: how well a zero's place is known */

/* A piece, or the blend of two across a surface. */
typedef struct {
    SalEquations *factors, *whole;
    unsigned sides;
    unsigned across; /* of a blend: the bit of its surface */
} Part;

struct SalEquilibriumFinder {
    SalModel *model;
    SalEquations *field; /* NULL if the model is too large */
    SalDelayJacobians *delay_jacobians;
    GArray *parts;
    SalMachine *surfaces;
    size_t n_surfaces;
    unsigned kinks; /* a bit for each surface */
    bool is_forced;
    SalRange *region; /* with a last entry for λ */
};

static void add_part(SalEquilibriumFinder *finder, SalGraph *graph, const SalExpr *exprs,
                     unsigned sides, unsigned across)
{
    const size_t n = finder->model->n_variables + (across != 0);
    const Part part = {sal_equations_new(graph, exprs, n, true),
                       sal_equations_new(graph, exprs, n, false), sides, across};
    g_array_append_val(finder->parts, part);
}

static void add_blend(SalEquilibriumFinder *finder, SalGraph *graph, const SalExpr *below,
                      const SalExpr *above, SalExpr surface, unsigned sides, unsigned across)
{
    const size_t n = finder->model->n_variables;
    g_autofree SalExpr *blend = g_new(SalExpr, n + 1);
    bool differs = false;
    for (size_t i = 0; i < n; i++) {
        const SalExpr step =
            sal_graph_binary(graph, SAL_OP_MUL, sal_graph_variable(graph, n),
                             sal_graph_binary(graph, SAL_OP_SUB, above[i], below[i]));
        blend[i] =
            above[i] == below[i] ? below[i] : sal_graph_binary(graph, SAL_OP_ADD, below[i], step);
        differs |= above[i] != below[i];
    }
    blend[n] = surface;
    if (differs)
        add_part(finder, graph, blend, sides, across);
}

static void add_parts(SalEquilibriumFinder *finder, SalGraph *graph, const SalExpr *field)
{
    const size_t n = finder->model->n_variables;
    g_autoptr(GArray) found = sal_surfaces_find(graph, field, n);
    const SalSurface *surfaces = (SalSurface *)found->data;
    const size_t m = n <= MAX_SPLIT_UNKNOWNS ? sal_surfaces_count_splits(found) : 0;
    SalExpr exprs[SAL_MAX_SPLIT_SURFACES] = {0};
    for (size_t k = 0; k < m; k++) {
        exprs[k] = surfaces[k].surface;
        finder->kinks |= (unsigned)surfaces[k].is_kink << k;
    }
    finder->n_surfaces = m;
    finder->surfaces = sal_machine_new(graph, n, exprs, m);

    g_autofree SalExpr *pieces = g_new(SalExpr, n << m);
    for (unsigned sides = 0; sides < 1U << m; sides++) {
        SalExpr *piece = memcpy(pieces + sides * n, field, n * sizeof *field);
        sal_surfaces_resolve(graph, surfaces, m, sides, piece, n);
        add_part(finder, graph, piece, sides, 0);
    }
    for (size_t k = 0; k < m; k++)
        for (unsigned sides = 0; sides < 1U << m; sides++)
            if (!((sides | finder->kinks) >> k & 1))
                add_blend(finder, graph, pieces + sides * n, pieces + (sides | 1U << k) * n,
                          exprs[k], sides, 1U << k);
}

SalEquilibriumFinder *sal_equilibrium_finder_new(const SalModel *model)
{
    const size_t n = model->n_variables;
    SalEquilibriumFinder *finder = g_new0(SalEquilibriumFinder, 1);
    finder->model = sal_model_ref(model);
    finder->parts = g_array_new(false, false, sizeof(Part));
    finder->region = g_new(SalRange, n + 1);
    if (n > MAX_UNKNOWNS)
        return finder;

    g_autoptr(SalGraph) graph = sal_graph_copy(model->graph);
    g_autofree SalExpr *field = g_new(SalExpr, n);
    for (size_t i = 0; i < n; i++) {
        field[i] = model->variables[i].rate;
        finder->is_forced |= (sal_graph_uses(graph, field[i]) & SAL_USES_TIME) != 0;
    }
    finder->delay_jacobians = sal_delay_jacobians_new(graph, field, n);
    sal_graph_drop_delays(graph, field, n);
    finder->field = sal_equations_new(graph, field, n, false);
    add_parts(finder, graph, field);
    return finder;
}

void sal_equilibrium_finder_free(SalEquilibriumFinder *finder)
{
    if (finder == NULL)
        return;
    for (size_t i = 0; i < finder->parts->len; i++) {
        sal_equations_free(g_array_index(finder->parts, Part, i).factors);
        sal_equations_free(g_array_index(finder->parts, Part, i).whole);
    }
    g_array_unref(finder->parts);
    sal_equations_free(finder->field);
    sal_delay_jacobians_free(finder->delay_jacobians);
    sal_machine_free(finder->surfaces);
    sal_model_unref(finder->model);
    g_free(finder->region);
    g_free(finder);
}

static void hold(SalEquilibriumFinder *finder, const double *parameters, const SalRange *region)
{
    const size_t n = finder->model->n_variables;
    for (size_t i = 0; i < n; i++)
        finder->region[i] = region != NULL ? region[i] : finder->model->variables[i].range;
    finder->region[n] = (SalRange){0, 1};
    sal_equations_hold(finder->field, parameters, finder->region);
    sal_delay_jacobians_hold(finder->delay_jacobians, parameters);
    sal_machine_set_parameters(finder->surfaces, parameters);
}

typedef struct {
    SalEquilibriumFinder *finder;
    double span;
    GArray *items, *continuum;
} Harvest;

static bool is_at_rest(const Harvest *harvest, SalEquations *whole, const double *x)
{
    bool rests = sal_equations_vanish(whole, whole->first, SAL_GENERIC_TIME, x, MERGE_TOLERANCE);
    for (int k = 0; k < 64 && rests && harvest->finder->is_forced; k++)
        rests = sal_equations_vanish(whole, whole->first,
                                     harvest->span * fmod((k + 1) * SAL_GENERIC_TIME, 1), x,
                                     MERGE_TOLERANCE);
    return rests;
}

/* A bit for each surface that has `x` clearly on the wrong side for this part. */
static unsigned wrong_sides(SalEquilibriumFinder *finder, const Part *part, const double *x)
{
    SalInterval values[SAL_MAX_SPLIT_SURFACES];
    sal_equations_bound_near(finder->field, 0, x, MERGE_TOLERANCE);
    sal_machine_run_intervals(finder->surfaces, sal_interval(SAL_GENERIC_TIME, SAL_GENERIC_TIME),
                              finder->field->box, values);
    unsigned wrong = 0;
    for (size_t k = 0; k < finder->n_surfaces; k++)
        wrong |= (unsigned)(part->sides >> k & 1 ? values[k].hi < 0 : values[k].lo > 0) << k;
    return wrong & ~part->across;
}

static void clear_item(SalEquilibrium *item)
{
    g_free(item->point);
    g_free(item->eigenvalues);
    g_free(item->jacobian);
}

/* Of two at one place, the one that is more real stays. */
static void keep(Harvest *harvest, SalEquilibrium item)
{
    for (size_t i = 0; i < harvest->items->len; i++) {
        SalEquilibrium *old = &g_array_index(harvest->items, SalEquilibrium, i);
        if (sal_equations_distance(harvest->finder->field, old->point, item.point) < 1e-9) {
            clear_item(item.nature < old->nature ? old : &item);
            *old = item.nature < old->nature ? item : *old;
            return;
        }
    }
    g_array_append_val(harvest->items, item);
}

/* Where both fields vanish, every λ gives a zero, and yet that is one point and no curve. */
static bool needs_its_blend(SalEquations *blend, const double *x)
{
    g_autofree double *other = g_memdup2(x, blend->n * sizeof *x);
    other[blend->n - 1] += 0.5;
    return !sal_equations_vanish(blend, blend->first, SAL_GENERIC_TIME, other, MERGE_TOLERANCE);
}

static void consider(Harvest *harvest, const Part *part, const SalZero *zero)
{
    SalEquilibriumFinder *finder = harvest->finder;
    const size_t n = finder->model->n_variables;
    const unsigned wrong = wrong_sides(finder, part, zero->x);
    const bool is_virtual =
        part->across == 0 && (wrong & (wrong - 1)) == 0 && wrong & ~finder->kinks;
    if ((wrong != 0 && !is_virtual) || !is_at_rest(harvest, part->whole, zero->x))
        return;
    if (zero->kind == SAL_ZERO_CONTINUUM ||
        sal_equations_on_continuum(part->whole, part->whole->first, zero->x)) {
        if (wrong == 0 && (part->across == 0 || needs_its_blend(part->whole, zero->x)))
            g_array_append_vals(harvest->continuum, zero->x, n);
        return;
    }

    SalEquilibrium item = {.point = g_memdup2(zero->x, n * sizeof(double))};
    if (part->across != 0) {
        item.nature = SAL_EQUILIBRIUM_PSEUDO;
        if (!sal_linearise_sliding(part->whole, zero->x, &item)) {
            clear_item(&item);
            return;
        }
    } else {
        item.nature = is_virtual ? SAL_EQUILIBRIUM_VIRTUAL : SAL_EQUILIBRIUM_REAL;
        sal_linearise(is_virtual ? part->whole : finder->field,
                      is_virtual ? NULL : finder->delay_jacobians, &item);
    }
    if (item.nature != SAL_EQUILIBRIUM_REAL && finder->delay_jacobians != NULL) {
        item.kind = SAL_KIND_UNDECIDED;
        item.n_eigenvalues = 0;
    }
    if (zero->kind == SAL_ZERO_DEGENERATE && item.kind != SAL_KIND_UNDECIDED)
        item.kind = SAL_KIND_NON_HYPERBOLIC;
    keep(harvest, item);
}

static bool search_part(Harvest *harvest, const Part *part, const double *parameters, double work,
                        GCancellable *cancellable)
{
    const SalModel *model = harvest->finder->model;
    sal_equations_hold(part->factors, parameters, harvest->finder->region);
    sal_equations_hold(part->whole, parameters, harvest->finder->region);
    g_autoptr(GPtrArray) zeros = g_ptr_array_new_with_free_func(g_free);
    const bool exhaustive = sal_zeros_find(part->factors, work, zeros, cancellable);
    if (!exhaustive && part->across == 0) {
        g_autoptr(SalValues) values = sal_values_new(model);
        for (size_t i = 0; i < model->n_parameters; i++)
            values->slots[i] = parameters[i];
        g_autofree double *start = g_new(double, model->n_variables);
        sal_values_get_start(values, model, start);
        sal_zeros_guess(part->whole, start, work, zeros, cancellable);
    }
    for (size_t i = 0; i < zeros->len; i++) {
        if (g_cancellable_is_cancelled(cancellable))
            return false;
        consider(harvest, part, zeros->pdata[i]);
    }
    return exhaustive;
}

static size_t count_present(const SalEquilibrium *item, size_t n)
{
    size_t count = 0;
    for (size_t i = 0; i < n; i++)
        count += item->point[i] != 0;
    return count;
}

static int by_nature_and_place(const void *a, const void *b, void *data)
{
    const SalEquilibrium *p = a, *q = b;
    const SalEquations *field = data;
    if (p->nature != q->nature)
        return p->nature < q->nature ? -1 : 1;
    if (count_present(p, field->n) != count_present(q, field->n))
        return count_present(p, field->n) < count_present(q, field->n) ? -1 : 1;
    for (size_t i = 0; i < field->n; i++)
        if (fabs(p->point[i] - q->point[i]) >
            MERGE_TOLERANCE * sal_equations_scale(field, i, p->point[i]))
            return p->point[i] < q->point[i] ? -1 : 1;
    return 0;
}

static bool is_interior(const SalEquilibrium *item, size_t n)
{
    return item->nature == SAL_EQUILIBRIUM_REAL && count_present(item, n) == n;
}

static void write_name(SalEquilibrium *item, const char *stem, bool is_numbered, size_t number)
{
    g_autoptr(GString) name = g_string_new(stem);
    g_autofree char *digits = g_strdup_printf("%zu", number);
    for (const char *digit = digits; is_numbered && *digit != '\0'; digit++)
        g_string_append_unichar(name, 0x2080 + *digit - '0');
    g_strlcpy(item->name, name->str, sizeof item->name);
}

/* As in the papers, E₀ is the origin. */
static void give_names(SalEquilibria *all)
{
    static const char *const stems[] = {"E", "Eᵖ", "Eᵛ"};
    size_t counts[3] = {0}, numbers[3] = {0}, n_interior = 0;
    for (size_t i = 0; i < all->n_items; i++) {
        counts[all->items[i].nature]++;
        n_interior += is_interior(&all->items[i], all->n_variables);
    }
    all->n_real = counts[SAL_EQUILIBRIUM_REAL];
    for (size_t i = 0; i < all->n_items; i++) {
        SalEquilibrium *item = &all->items[i];
        const bool is_origin = i < all->n_real && count_present(item, all->n_variables) == 0;
        if (n_interior == 1 && is_interior(item, all->n_variables))
            write_name(item, "E*", false, 0);
        else
            write_name(item, stems[item->nature], i < all->n_real || counts[item->nature] > 1,
                       is_origin ? 0 : ++numbers[item->nature]);
    }
}

SalEquilibria *sal_equilibria_find(SalEquilibriumFinder *finder, const double *parameters,
                                   const SalRange *region, SalEffort effort,
                                   GCancellable *cancellable)
{
    const SalModel *model = finder->model;
    SalEquilibria *all = g_new0(SalEquilibria, 1);
    all->n_variables = model->n_variables;
    if (finder->field == NULL)
        return all;

    hold(finder, parameters, region);
    Harvest harvest = {finder, sal_graph_evaluate(model->graph, model->span, parameters, NULL, 0),
                       g_array_new(false, false, sizeof(SalEquilibrium)),
                       g_array_new(false, false, sizeof(double))};
    const double work =
        (effort == SAL_EFFORT_QUICK ? QUICK_WORK : THOROUGH_WORK) / sqrt(finder->parts->len);
    all->exhaustive = true;
    for (size_t i = 0; i < finder->parts->len; i++)
        all->exhaustive &= search_part(&harvest, &g_array_index(finder->parts, Part, i), parameters,
                                       work, cancellable);

    g_array_sort_with_data(harvest.items, by_nature_and_place, finder->field);
    all->n_items = harvest.items->len;
    all->items = (SalEquilibrium *)g_array_free(harvest.items, false);
    all->n_continuum = harvest.continuum->len / model->n_variables;
    all->continuum = (double *)g_array_free(harvest.continuum, false);
    give_names(all);
    return all;
}

void sal_equilibria_free(SalEquilibria *equilibria)
{
    if (equilibria == NULL)
        return;
    for (size_t i = 0; i < equilibria->n_items; i++)
        clear_item(&equilibria->items[i]);
    g_free(equilibria->items);
    g_free(equilibria->continuum);
    g_free(equilibria);
}

SalEquilibriumKind sal_equilibrium_classify(SalEquilibriumFinder *finder, const double *parameters,
                                            const double *point, SalComplex *eigenvalues,
                                            size_t *n_eigenvalues)
{
    *n_eigenvalues = 0;
    if (finder->field == NULL)
        return SAL_KIND_UNDECIDED;
    hold(finder, parameters, NULL);
    SalEquilibrium item = {.point = g_memdup2(point, finder->field->n * sizeof *point)};
    sal_linearise(finder->field, finder->delay_jacobians, &item);
    *n_eigenvalues = item.n_eigenvalues;
    memcpy(eigenvalues, item.eigenvalues, item.n_eigenvalues * sizeof *eigenvalues);
    clear_item(&item);
    return item.kind;
}
