/* The totals are the null space of a matrix whose rows are the changes that the field and the
 * resets make at sampled states (as in Sauro and Ingalls, "Conservation Analysis in Biochemical
 * Networks", 2004, with samples in place of a stoichiometry, so that spelling does not matter).
 * Every number carries the size of the terms that it came from, and is 0 if it is no more than
 * their rounding error. So the rank does not depend on units, and a slow leak is still a leak.
 *
 * Blind spots: a leak below 1e-12 of the other terms at all samples is taken for rounding. A total
 * is missed if it is conserved only on a guard other than a threshold, or only because two switches
 * or steep exponentials that are written differently agree. Totals with an integral over the past,
 * which delay models may have, are not linear totals. */
#include "analysis/equilibria/conserved.h"

#include <string.h>

#include "analysis/equilibria/sizes.h"
#include "model/decimal.h"
#include "model/graph-walk.h"
#include "model/ranges.h"

#define ROUNDING 1e-12    /* of the terms: leaves room for constants that were rounded as read */
#define MAX_VARIABLES 128 /* elimination is cubic; larger models are taken to have no totals */
#define SPARE_SAMPLES 24  /* beyond two for each variable */
#define RESET_SAMPLES 8   /* beyond one for each variable that the rule changes */
#define WIDEST_SPREAD 24  /* e-folds either side of the typical sizes: ten decades */
#define STEEP 8           /* the argument beyond which exp is flattened */

/* Long, so that a Hill term such as x^40 has a value. */
typedef struct {
    long double value, terms;
} Number;

typedef struct {
    const SalModel *model;
    const double *parameters;
    double *sizes; /* typical */
    double *state; /* the variables, then t */
    double phase;  /* of this sample's switches and delayed values */
    guint64 seed;
    GArray *rows;
} Sampler;

/* Knuth's linear congruential generator, in [-1, 1). A GRand takes longer to seed than all this. */
static double draw(Sampler *sampler)
{
    sampler->seed = sampler->seed * 6364136223846793005U + 1442695040888963407U;
    return ldexp((double)(sampler->seed >> 11), -52) - 1;
}

/* As good as random, but the same for equal arguments in one sample. */
static double scramble(const Sampler *sampler, long double x)
{
    return sin(1000 * (log(fabs((double)x)) + sampler->phase));
}

/* A switch takes either side at any state, so that no piece of the field goes unseen, however
 * small its region. It is the true switch of a gap whose sign has been scrambled. */
static Number apply_switch(const Sampler *sampler, const SalNode *node, Number a, Number b)
{
    const long double gap = a.value - b.value;
    const bool is_reversed = node->uses & SAL_USES_MOTION && scramble(sampler, gap) < 0;
    const double side = ((gap > 0) - (gap < 0)) * (is_reversed ? -1 : 1);
    if (node->op == SAL_OP_MIN || node->op == SAL_OP_MAX)
        return (side < 0) == (node->op == SAL_OP_MIN) ? a : b;
    if (node->op == SAL_OP_ABS)
        return (Number){side * a.value, a.terms};
    const double value = sal_op_apply(node->op, side, 0, 0);
    return (Number){value, fabs(value)};
}

static Number apply(const Sampler *sampler, const SalNode *node, Number a, Number b, Number c)
{
    const SalOp op = node->op;
    if (op == SAL_OP_NEG)
        return (Number){-a.value, a.terms};
    if (op == SAL_OP_ADD || op == SAL_OP_SUB)
        return (Number){op == SAL_OP_ADD ? a.value + b.value : a.value - b.value,
                        a.terms + b.terms};
    if (op == SAL_OP_MUL)
        return (Number){a.value * b.value, MAX(a.terms * fabsl(b.value), b.terms * fabsl(a.value))};
    if (op == SAL_OP_DIV)
        return (Number){a.value / b.value,
                        MAX(a.terms, b.terms * fabsl(a.value / b.value)) / fabsl(b.value)};
    if (op == SAL_OP_IF)
        return a.value != 0 ? b : c;
    if (sal_op_is_comparison(op) || op == SAL_OP_MIN || op == SAL_OP_MAX || op == SAL_OP_ABS ||
        op == SAL_OP_SIGN || op == SAL_OP_HEAV)
        return apply_switch(sampler, node, a, b);

    /* A narrow pulse would be 0 at every sample. */
    if (op == SAL_OP_EXP && node->uses & SAL_USES_MOTION && fabsl(a.value) > STEEP)
        a.value = copysignl(STEEP + logl(fabsl(a.value) / STEEP), a.value);
    long double value = sal_op_apply(op, (double)a.value, (double)b.value, 0);
    if (op == SAL_OP_POW && (!isnormal((double)value) || !isnormal((double)a.value)))
        value = powl(a.value, b.value);
    return (Number){value, fabsl(value)};
}

static double read_leaf(const Sampler *sampler, SalExpr expr, const SalNode *node, Number lag)
{
    const SalModel *model = sampler->model;
    if (node->op == SAL_OP_DELAYED)
        return sampler->state[node->index] *
               (lag.value > 0 ? exp(scramble(sampler, lag.value)) : 1);
    return sal_graph_evaluate(model->graph, expr, sampler->parameters, sampler->state,
                              sampler->state[model->n_variables]);
}

/* What depends on parameters alone is computed for the first sample only. */
static void evaluate(const Sampler *sampler, const GArray *nodes, Number *numbers, bool is_first)
{
    for (size_t i = 0; i < nodes->len; i++) {
        const SalExpr expr = g_array_index(nodes, SalExpr, i);
        const SalNode node = sal_graph_node(sampler->model->graph, expr);
        if (node.uses >= SAL_USES_BOUND || !(is_first || node.uses & SAL_USES_MOTION))
            continue;
        Number args[3] = {{0}};
        for (size_t k = 0; k < sal_op_arity(node.op); k++)
            args[k] = numbers[sal_graph_position(nodes, node.args[k])];
        if (node.op >= SAL_OP_NEG) {
            numbers[i] = apply(sampler, &node, args[0], args[1], args[2]);
        } else {
            const double value = read_leaf(sampler, expr, &node, args[0]);
            numbers[i] = (Number){value, fabs(value)};
        }
    }
}

static Number flush(Number x)
{
    return fabsl(x.value) > ROUNDING * x.terms ? x : (Number){0, x.terms};
}

/* Keeps the changes in units of the typical sizes, with the largest terms near 1. */
static void add_row(Sampler *sampler, Number *changes)
{
    const size_t n = sampler->model->n_variables;
    long double largest = 0;
    for (size_t i = 0; i < n; i++) {
        if (!isfinite(changes[i].value) || !isfinite(changes[i].terms))
            return;
        largest = MAX(largest, changes[i].terms / sampler->sizes[i]);
    }
    for (size_t i = 0; i < n && largest > 0; i++) {
        const long double unit = largest * sampler->sizes[i];
        changes[i] = flush((Number){changes[i].value / unit, changes[i].terms / unit});
    }
    g_array_append_vals(sampler->rows, changes, 1);
}

/* Adds `wanted` rows for the field, or for a rule if one is given, and then one more for each
 * variable that it changes. False if too few had a value. */
static bool sample(Sampler *sampler, const SalRule *rule, size_t wanted)
{
    const SalModel *model = sampler->model;
    const size_t n = model->n_variables, n_before = sampler->rows->len;
    g_autofree SalExpr *exprs = g_new(SalExpr, n);
    for (size_t i = 0; i < n; i++) {
        exprs[i] = rule != NULL ? rule->after[i] : model->variables[i].rate;
        const SalNode node = sal_graph_node(model->graph, exprs[i]);
        if (rule != NULL && node.op == SAL_OP_VAR && node.index == i)
            exprs[i] = SAL_NO_EXPR;
        wanted += rule != NULL && exprs[i] != SAL_NO_EXPR;
    }
    size_t guarded = 0;
    double level = 0;
    const bool has_threshold =
        rule != NULL && sal_rule_get_threshold(model, rule, sampler->parameters, &guarded, &level);

    g_autoptr(GArray) nodes = sal_graph_collect(model->graph, exprs, n);
    g_autofree Number *numbers = g_new0(Number, nodes->len + 1), *changes = g_new(Number, n);
    for (size_t k = 0; k < 8 * wanted && sampler->rows->len - n_before < wanted; k++) {
        const double spread = k % 2 ? WIDEST_SPREAD * draw(sampler) : 2;
        for (size_t i = 0; i <= n; i++)
            sampler->state[i] = sampler->sizes[i] * exp(spread * draw(sampler));
        if (has_threshold)
            sampler->state[guarded] = level;
        sampler->phase = draw(sampler);
        evaluate(sampler, nodes, numbers, k == 0);
        for (size_t i = 0; i < n; i++) {
            changes[i] = (Number){0, 0};
            if (exprs[i] == SAL_NO_EXPR)
                continue;
            const Number own = numbers[sal_graph_position(nodes, exprs[i])];
            const double before = rule != NULL ? sampler->state[i] : 0;
            changes[i] = (Number){own.value - before, own.terms + fabs(before)};
        }
        add_row(sampler, changes);
    }
    return sampler->rows->len - n_before == wanted;
}

/* A step of Gauss-Jordan elimination: leaves `column` 1 in row `pivot` and 0 in the others. */
static void eliminate(Number *rows, size_t n_rows, size_t n, size_t pivot, size_t column)
{
    Number *own = rows + pivot * n;
    const long double divisor = own[column].value;
    for (size_t j = 0; j < n; j++)
        own[j] = (Number){own[j].value / divisor, own[j].terms / fabsl(divisor)};
    for (Number *row = rows; row < rows + n_rows * n; row += n) {
        const Number factor = row[column];
        for (size_t j = 0; j < n && row != own && factor.terms != 0; j++) {
            const long double terms =
                MAX(fabsl(factor.value) * own[j].terms, factor.terms * fabsl(own[j].value));
            row[j] = flush(
                (Number){row[j].value - factor.value * own[j].value, MAX(row[j].terms, terms)});
        }
    }
}

/* Eliminates with complete pivoting, by size times `preference` for the column. Fills `row_of` with
 * the row that each column is the pivot of, or `n_rows`. With no `preference`, the earliest column
 * is taken, which gives the reduced echelon form. */
static void reduce(Number *rows, size_t n_rows, size_t n, size_t n_columns,
                   const double *preference, size_t *row_of)
{
    g_autofree bool *is_used = g_new0(bool, n_rows + 1);
    for (size_t j = 0; j < n_columns; j++)
        row_of[j] = n_rows;
    for (;;) {
        size_t pivot = 0, column = 0;
        long double best = 0;
        for (size_t j = 0; j < n_columns && (preference != NULL || best == 0); j++) {
            for (size_t r = 0; r < n_rows && row_of[j] == n_rows; r++) {
                const long double size =
                    fabsl(rows[r * n + j].value) * (preference != NULL ? preference[j] : 1);
                if (!is_used[r] && size > best) {
                    best = size;
                    pivot = r;
                    column = j;
                }
            }
        }
        if (best == 0)
            return;
        eliminate(rows, n_rows, n, pivot, column);
        is_used[pivot] = true;
        row_of[column] = pivot;
    }
}

/* Takes the totals from rows of weights and then a level, which it reduces. */
static void adopt(SalConserved *conserved, Number *totals, const double *preference)
{
    const size_t n = conserved->n_variables;
    g_autofree size_t *row_of = g_new(size_t, n);
    reduce(totals, conserved->n_totals, n + 1, n, preference, row_of);
    size_t k = 0;
    for (size_t j = 0; j < n; j++) {
        if (row_of[j] == conserved->n_totals)
            continue;
        const Number *total = totals + row_of[j] * (n + 1);
        for (size_t i = 0; i < n; i++)
            conserved->weights[k * n + i] = sal_round_within((double)total[i].value, ROUNDING);
        conserved->levels[k] = (double)total[n].value;
        conserved->pivots[k++] = j;
    }
    conserved->n_totals = k;
}

static SalConserved *conserved_new(size_t n_variables, size_t n_totals)
{
    SalConserved *conserved = g_new(SalConserved, 1);
    *conserved = (SalConserved){.n_variables = n_variables,
                                .n_totals = n_totals,
                                .weights = g_malloc0_n(n_totals * n_variables, sizeof(double)),
                                .pivots = g_new0(size_t, n_totals),
                                .levels = g_new0(double, n_totals)};
    return conserved;
}

/* Elimination spreads rounding errors, under which a slow leak may hide, so the samples have the
 * last word. */
static bool is_conserved(const GArray *samples, const Number *total, const double *sizes, size_t n)
{
    for (size_t r = 0; r < samples->len; r++) {
        const Number *row = (const Number *)(void *)samples->data + r * n;
        Number change = {0, 0};
        for (size_t i = 0; i < n; i++) {
            change.value += total[i].value * sizes[i] * row[i].value;
            change.terms += total[i].terms * sizes[i] * row[i].terms;
        }
        if (flush(change).value != 0)
            return false;
    }
    return true;
}

/* A reduced copy of the samples, which the caller frees, with `row_of` as reduce() gives it. */
static Number *reduce_samples(const GArray *samples, size_t n, size_t *row_of)
{
    Number *rows = g_memdup2(samples->data, samples->len * n * sizeof(Number));
    g_autofree double *alike = g_new(double, n);
    for (size_t j = 0; j < n; j++)
        alike[j] = 1;
    reduce(rows, samples->len, n, n, alike, row_of);
    return rows;
}

static bool has_full_rank(const GArray *samples, size_t n)
{
    g_autofree size_t *row_of = g_new(size_t, n);
    g_free(reduce_samples(samples, n, row_of));
    for (size_t j = 0; j < n; j++)
        if (row_of[j] == samples->len)
            return false;
    return true;
}

/* Each column that is no pivot gives a total. */
static SalConserved *find_null_space(const GArray *samples, const double *sizes, size_t n)
{
    g_autofree size_t *row_of = g_new(size_t, n);
    g_autofree Number *rows = reduce_samples(samples, n, row_of);
    g_autofree Number *totals = g_new0(Number, n * (n + 1));
    size_t n_totals = 0;
    for (size_t j = 0; j < n; j++) {
        if (row_of[j] < samples->len)
            continue;
        Number *total = totals + n_totals * (n + 1);
        for (size_t i = 0; i < n; i++) {
            const long double weight =
                row_of[i] < samples->len ? -rows[row_of[i] * n + j].value : i == j;
            total[i] = (Number){weight / sizes[i], fabsl(weight) / sizes[i]};
        }
        n_totals += is_conserved(samples, total, sizes, n);
    }
    SalConserved *conserved = conserved_new(n, n_totals);
    adopt(conserved, totals, NULL);
    return conserved;
}

/* The total, less its level. */
static double excess(const SalConserved *conserved, size_t total, const double *state)
{
    const double *weights = conserved->weights + total * conserved->n_variables;
    long double sum = -conserved->levels[total];
    for (size_t i = 0; i < conserved->n_variables; i++)
        sum += weights[i] != 0 ? (long double)weights[i] * state[i] : 0;
    return (double)sum;
}

SalConserved *sal_conserved_find(const SalModel *model, const double *parameters,
                                 const double *start)
{
    g_assert(model != NULL);
    const size_t n = model->n_variables;
    if (n > MAX_VARIABLES || start == NULL)
        return conserved_new(n, 0);
    g_autofree double *sizes = g_new(double, n + 1), *state = g_new(double, n + 1);
    g_autoptr(GArray) rows = g_array_new(false, false, n * sizeof(Number));
    Sampler sampler = {
        .model = model, .parameters = parameters, .sizes = sizes, .state = state, .rows = rows};
    sal_typical_sizes(model, parameters, start, sizes);

    /* Most models have no total, which the first few samples show. */
    bool may_conserve = sample(&sampler, NULL, n + 1) && !has_full_rank(rows, n) &&
                        sample(&sampler, NULL, SPARE_SAMPLES + n);
    for (size_t r = 0; r < model->n_rules && may_conserve; r++)
        may_conserve = sample(&sampler, &model->rules[r], RESET_SAMPLES);
    SalConserved *conserved = may_conserve ? find_null_space(rows, sizes, n) : conserved_new(n, 0);
    for (size_t k = 0; k < conserved->n_totals; k++)
        conserved->levels[k] = excess(conserved, k, start);
    return conserved;
}

SalConserved *sal_conserved_copy(const SalConserved *conserved)
{
    const size_t n = conserved->n_variables, m = conserved->n_totals;
    SalConserved *copy = g_memdup2(conserved, sizeof *conserved);
    copy->weights = g_memdup2(conserved->weights, m * n * sizeof(double));
    copy->pivots = g_memdup2(conserved->pivots, m * sizeof(size_t));
    copy->levels = g_memdup2(conserved->levels, m * sizeof(double));
    return copy;
}

SalConserved *sal_conserved_extend(const SalConserved *conserved, const double *weights, size_t n)
{
    g_assert(conserved == NULL || conserved->n_variables == n);
    const size_t m = conserved != NULL ? conserved->n_totals : 0;
    SalConserved *extended = conserved_new(n, m + 1);
    for (size_t at = 0; at < (m + 1) * n; at++)
        extended->weights[at] = at < m * n ? conserved->weights[at] : weights[at - m * n];
    for (size_t k = 0; k < m; k++)
        extended->levels[k] = conserved->levels[k];
    return extended;
}

void sal_conserved_free(SalConserved *conserved)
{
    if (conserved == NULL)
        return;
    g_free(conserved->weights);
    g_free(conserved->pivots);
    g_free(conserved->levels);
    g_free(conserved);
}

bool sal_conserved_is_pivot(const SalConserved *conserved, size_t variable)
{
    for (size_t k = 0; k < conserved->n_totals; k++)
        if (conserved->pivots[k] == variable)
            return true;
    return false;
}

void sal_conserved_choose_pivots(SalConserved *conserved, const double *state)
{
    const size_t n = conserved->n_variables;
    if (conserved->n_totals == 0)
        return;
    g_autofree Number *totals = g_new(Number, conserved->n_totals * (n + 1));
    g_autofree double *preference = g_new(double, n);
    for (size_t j = 0; j < n; j++)
        preference[j] = isnormal(state[j]) ? fabs(state[j]) : sqrt(G_MINDOUBLE);
    for (size_t k = 0; k < conserved->n_totals; k++) {
        for (size_t j = 0; j <= n; j++) {
            const double value = j < n ? conserved->weights[k * n + j] : conserved->levels[k];
            totals[k * (n + 1) + j] = (Number){value, j < n ? fabs(value) : 0};
        }
    }
    adopt(conserved, totals, preference);
}

void sal_conserved_project(const SalConserved *conserved, double *state)
{
    for (size_t k = 0; k < conserved->n_totals; k++) {
        state[conserved->pivots[k]] = 0;
        state[conserved->pivots[k]] -= excess(conserved, k, state);
    }
}

void sal_conserved_impose(const SalConserved *conserved, const double *state, double *residual,
                          double *jacobian, size_t n_columns)
{
    const size_t n = conserved->n_variables;
    g_return_if_fail(jacobian == NULL || n_columns >= n);
    for (size_t k = 0; k < conserved->n_totals; k++) {
        const size_t pivot = conserved->pivots[k];
        if (residual != NULL)
            residual[pivot] = excess(conserved, k, state);
        for (size_t j = 0; j < n_columns && jacobian != NULL; j++)
            jacobian[pivot * n_columns + j] = j < n ? conserved->weights[k * n + j] : 0;
    }
}

size_t sal_conserved_restrict(const SalConserved *conserved, const double *matrix,
                              double *restricted)
{
    g_assert(matrix != restricted);
    const size_t n = conserved->n_variables;
    for (size_t i = 0; i < n; i++) {
        if (sal_conserved_is_pivot(conserved, i))
            continue;
        for (size_t j = 0; j < n; j++) {
            if (sal_conserved_is_pivot(conserved, j))
                continue;
            double entry = matrix[i * n + j];
            for (size_t k = 0; k < conserved->n_totals; k++)
                entry -= matrix[i * n + conserved->pivots[k]] * conserved->weights[k * n + j];
            *restricted++ = entry;
        }
    }
    return n - conserved->n_totals;
}

char *sal_conserved_describe(const SalConserved *conserved, const SalModel *model, size_t total)
{
    g_return_val_if_fail(total < conserved->n_totals, NULL);
    GString *text = g_string_new(NULL);
    for (size_t i = 0; i < conserved->n_variables; i++) {
        const double weight = conserved->weights[total * conserved->n_variables + i];
        if (weight == 0)
            continue;
        if (text->len > 0 || weight < 0)
            g_string_append(text, text->len == 0 ? "-" : weight < 0 ? " - " : " + ");
        if (fabs(weight) != 1) {
            sal_decimal_append(text, fabs(weight));
            g_string_append_c(text, '*');
        }
        g_string_append(text, model->variables[i].name);
    }
    return g_string_free(text, false);
}
