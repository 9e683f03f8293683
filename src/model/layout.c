#include "model/layout.h"

#include <glib/gi18n.h>
#include <math.h>

#include "model/builder.h"
#include "model/edits.h"
#include "model/parser.h"
#include "model/settings.h"

static const struct {
    SalStatementKind statement;
    const char *keyword;
    size_t most;
} kinds[] = {
    [SAL_VARIANT_PANEL] = {SAL_STATEMENT_PANEL, "panel", SAL_MAX_PANELS},
    [SAL_VARIANT_COMPARISON] = {SAL_STATEMENT_COMPARE, "compare", SAL_MAX_COMPARISONS},
};

/* NULL past the last. */
static const SalStatement *find_variant(const SalModel *model, SalVariantKind kind, size_t index)
{
    for (size_t i = 0; i < model->n_statements; i++)
        if (model->statements[i].kind == kinds[kind].statement && index-- == 0)
            return &model->statements[i];
    return NULL;
}

size_t sal_model_n_variants(const SalModel *model, SalVariantKind kind)
{
    size_t n = 0;
    for (size_t i = 0; i < model->n_statements; i++)
        n += model->statements[i].kind == kinds[kind].statement;
    return n;
}

const char *sal_variant_get_label(const SalModel *model, SalVariantKind kind, size_t index)
{
    return sal_translate(find_variant(model, kind, index)->label);
}

SalExploration *sal_variant_apply(const SalModel *model, SalVariantKind kind, size_t index,
                                  const SalExploration *base)
{
    SalExploration *exploration = sal_exploration_copy(base);
    sal_setting_apply_changes(exploration, model, find_variant(model, kind, index), NULL);
    return exploration;
}

void sal_layout_check(const SalModel *model, SalReader *reader)
{
    for (SalVariantKind kind = 0; kind < G_N_ELEMENTS(kinds); kind++) {
        const SalStatement *statement = NULL;
        for (size_t i = 0;
             !sal_reader_failed(reader) && (statement = find_variant(model, kind, i)) != NULL;
             i++) {
            sal_reader_require_format(reader, SAL_FORMAT_OF_FIGURES);
            if (i == kinds[kind].most)
                sal_reader_fail(reader, statement->place,
                                _("a model has at most %zu statements of this kind"), i);
            if (kind == SAL_VARIANT_COMPARISON && statement->braces.length > 0)
                sal_reader_fail(reader, statement->braces,
                                _("a comparison has values, but no settings of its own"));
            g_autoptr(SalExploration) trial = sal_exploration_new(model);
            sal_setting_apply_changes(trial, model, statement, reader);
        }
    }
}

static GString *begin_statement(SalVariantKind kind, const char *label)
{
    GString *text = g_string_new(kinds[kind].keyword);
    if (kind == SAL_VARIANT_COMPARISON || (label != NULL && *label != '\0'))
        sal_syntax_print_text(g_string_append_c(text, ' '), label != NULL ? label : "");
    return text;
}

/* A panel takes from the document whatever it does not say. So it says all that its picture depends
 * on: each such setting is compared with a value that it cannot have. */
static GPtrArray *describe_picture(const SalModel *model, const SalExploration *shown)
{
    g_autoptr(SalExploration) other = sal_exploration_copy(shown);
    other->view = SAL_N_VIEWS;
    other->axes[0] = other->measured = other->n_vary = SIZE_MAX;
    other->span = other->transient = other->probe = other->azimuth = -INFINITY;
    other->max_order = other->iterate = 0;
    other->colouring = shown->colouring == SAL_COLOUR_REGIME ? SAL_COLOUR_MEAN : SAL_COLOUR_REGIME;
    other->in_series[0] = !shown->in_series[0];
    for (size_t i = 0; i < model->n_variables; i++) {
        other->axis_ranges[i] = (SalRange){0, 0};
        other->logarithmic[i] = !shown->logarithmic[i];
    }
    for (SalLayer layer = 0; layer < SAL_N_LAYERS; layer++)
        other->layers[layer] = !shown->layers[layer];
    sal_exploration_add_launch(other, shown->values->slots + model->n_parameters, false);
    sal_exploration_add_note(other, &(SalNote){.text = ""});
    return sal_settings_between(model, other, shown);
}

char *sal_save_variant(const SalModel *model, SalVariantKind kind,
                       const SalExploration *exploration, const char *label)
{
    if (sal_model_n_variants(model, kind) >= kinds[kind].most)
        return NULL;
    const size_t n_slots = sal_model_n_slots(model);
    g_autofree bool *all = memset(g_new(bool, n_slots), true, n_slots);
    g_autoptr(GString) text = begin_statement(kind, label);
    sal_append_values(g_string_append_c(text, ':'), model, exploration->values, all);
    if (kind == SAL_VARIANT_PANEL) {
        g_autoptr(GPtrArray) settings = describe_picture(model, exploration);
        sal_append_settings(text, settings);
    }
    SalEdits *edits = sal_edits_new(model);
    sal_edits_add(edits, kinds[kind].statement, text->str);
    return sal_edits_finish(edits);
}

static char *quote(const SalModel *model, SalPlace place)
{
    return g_strndup(model->source + place.offset, place.length);
}

/* Takes `revisions`. */
static char *revise(const SalModel *model, SalVariantKind kind, GArray *revisions)
{
    g_autoptr(GPtrArray) old = g_ptr_array_new();
    for (size_t i = 0; find_variant(model, kind, i) != NULL; i++)
        g_ptr_array_add(old, (void *)find_variant(model, kind, i));
    SalEdits *edits = sal_edits_new(model);
    sal_edits_revise(edits, kinds[kind].statement, old, revisions);
    g_array_unref(revisions);
    return sal_edits_finish(edits);
}

/* Of SalRevision: the statements as they are. */
static GArray *list_unchanged(const SalModel *model, SalVariantKind kind)
{
    GArray *revisions = sal_revisions_new();
    const SalStatement *statement = NULL;
    for (size_t i = 0; (statement = find_variant(model, kind, i)) != NULL; i++)
        g_array_append_vals(revisions, &(SalRevision){quote(model, statement->place), statement},
                            1);
    return revisions;
}

char *sal_save_variant_removed(const SalModel *model, SalVariantKind kind, size_t index)
{
    g_return_val_if_fail(index < sal_model_n_variants(model, kind), NULL);
    return revise(model, kind, g_array_remove_index(list_unchanged(model, kind), index));
}

char *sal_save_variant_moved(const SalModel *model, SalVariantKind kind, size_t index)
{
    g_return_val_if_fail(index + 1 < sal_model_n_variants(model, kind), NULL);
    GArray *revisions = list_unchanged(model, kind);
    SalRevision *pair = &g_array_index(revisions, SalRevision, index);
    char *first = pair[0].text;
    pair[0].text = pair[1].text;
    pair[1].text = first;
    return revise(model, kind, revisions);
}

char *sal_save_variant_relabelled(const SalModel *model, SalVariantKind kind, size_t index,
                                  const char *label)
{
    g_return_val_if_fail(index < sal_model_n_variants(model, kind), NULL);
    const SalStatement *statement = find_variant(model, kind, index);
    g_autoptr(GString) text = begin_statement(kind, label);
    if (statement->name != NULL)
        g_string_append_printf(text, " from %s", statement->name->name);

    /* The values and the settings stay as they were written. */
    const size_t end = statement->place.offset + statement->place.length;
    const size_t rest = statement->n_items > 0         ? statement->items[0].head->place.offset
                        : statement->braces.length > 0 ? statement->braces.offset
                                                       : end;
    g_string_append(text, statement->n_items > 0 ? ": " : rest < end ? " " : "");
    SalEdits *edits = sal_edits_new(model);
    sal_edits_replace(edits, statement->place.offset, rest - statement->place.offset, text->str);
    return sal_edits_finish(edits);
}

char *sal_save_variants(const SalModel *model, SalVariantKind kind, const GPtrArray *statements)
{
    GArray *revisions = sal_revisions_new();
    for (size_t i = 0; i < statements->len; i++)
        g_array_append_vals(revisions, &(SalRevision){.text = g_strdup(statements->pdata[i])}, 1);
    return revise(model, kind, revisions);
}

/* An expression in a copy of the model's graph, or NaN there if it has no value. */
static SalExpr lower_text(const SalModel *model, SalGraph *graph, const SalSyntax *syntax)
{
    if (syntax->kind == SAL_SYNTAX_NUMBER)
        return sal_graph_constant(graph, syntax->number);
    if (syntax->kind == SAL_SYNTAX_NAME) {
        const SalSymbol *symbol =
            g_hash_table_lookup(sal_model_whole(model)->symbols, syntax->name);
        if (symbol == NULL || (symbol->item != NULL && symbol->item->head->n_args > 0) ||
            symbol->expr == SAL_NO_EXPR)
            return sal_graph_constant(graph, g_str_equal(syntax->name, "pi") ? G_PI : NAN);
        return symbol->expr;
    }
    const SalFunction *function =
        syntax->kind == SAL_SYNTAX_CALL ? sal_function_find(syntax->name) : NULL;
    const bool is_call = function != NULL && function->op != SAL_OP_ROOT && syntax->n_args <= 2 &&
                         sal_op_arity(function->op) == syntax->n_args;
    if (syntax->n_args == 0 || (syntax->kind == SAL_SYNTAX_CALL && !is_call) ||
        syntax->kind < SAL_SYNTAX_SUM)
        return sal_graph_constant(graph, NAN);
    SalExpr value = lower_text(model, graph, syntax->args[0]);
    if (syntax->n_args == 1)
        return sal_graph_unary(graph, is_call ? function->op : SAL_OP_NEG, value);
    for (size_t i = 1; i < syntax->n_args; i++) {
        const SalOp op = is_call                            ? function->op
                         : syntax->kind == SAL_SYNTAX_POWER ? SAL_OP_POW
                                                            : syntax->args[i]->join;
        value = sal_graph_binary(graph, op, value, lower_text(model, graph, syntax->args[i]));
    }
    return value;
}

double sal_model_evaluate_text(const SalModel *model, const double *parameters, const char *text)
{
    g_autoptr(GPtrArray) blocks = g_ptr_array_new_with_free_func(g_free);
    SalReader reader = {.source = text, .blocks = blocks};
    SalParser parser = {.lexer = sal_lexer_start(&reader)};
    const SalSyntax *syntax = sal_parse_expression(&parser, SAL_SYNTAX_OR);
    const bool is_whole = !sal_reader_failed(&reader) && parser.lexer.token.kind == SAL_TOKEN_END;
    sal_diagnostic_clear(&reader.fault);
    if (!is_whole)
        return NAN;
    g_autoptr(SalGraph) graph = sal_graph_copy(model->graph);
    const SalExpr expr = lower_text(model, graph, syntax);
    return sal_graph_uses(graph, expr) & SAL_USES_MOTION
               ? NAN
               : sal_graph_evaluate(graph, expr, parameters, NULL, 0);
}
