#include "model/edits.h"

#include <string.h>

#include "model/decimal.h"
#include "model/settings.h"

#define LINE_LENGTH 100
#define INDENT "    "

typedef struct {
    size_t offset, length;
    char *text;
} Edit;

struct SalEdits {
    const SalModel *model;
    GArray *edits;
    unsigned last_paragraph; /* 1 + the kind of statement last added at the end, or 0 */
};

SalEdits *sal_edits_new(const SalModel *model)
{
    SalEdits *edits = g_new(SalEdits, 1);
    *edits = (SalEdits){model, g_array_new(FALSE, FALSE, sizeof(Edit))};
    return edits;
}

static int compare_edits(const void *a, const void *b)
{
    const Edit *left = a, *right = b;
    if (left->offset == right->offset)
        return (left->length > 0) - (right->length > 0);
    return left->offset > right->offset ? 1 : -1;
}

char *sal_edits_finish(SalEdits *edits)
{
    const char *source = edits->model->source;
    GString *out = g_string_new(NULL);
    size_t done = 0;
    g_array_sort(edits->edits, compare_edits);
    for (size_t i = 0; i < edits->edits->len; i++) {
        const Edit edit = g_array_index(edits->edits, Edit, i);
        if (edit.offset > done)
            g_string_append_len(out, source + done, (gssize)(edit.offset - done));
        g_string_append(out, edit.text);
        done = MAX(done, edit.offset + edit.length);
        g_free(edit.text);
    }
    g_string_append(out, source + done);
    g_array_unref(edits->edits);
    g_free(edits);
    return g_string_free(out, FALSE);
}

void sal_edits_replace(SalEdits *edits, size_t offset, size_t length, const char *text)
{
    const Edit edit = {offset, length, g_strdup(text)};
    g_array_append_val(edits->edits, edit);
}

static size_t end_of(SalPlace place)
{
    return place.offset + place.length;
}

/* A space keeps the number from joining a word beside it, as in time(5) or (1)in [0, 2]. */
void sal_edits_set_number(SalEdits *edits, SalPlace place, double value)
{
    const char *source = edits->model->source;
    const guchar before = source[place.offset - 1], after = source[end_of(place)];
    g_autoptr(GString) text = g_string_new(g_ascii_isalpha(before) ? " " : "");
    sal_decimal_append(text, value);
    g_string_append(text, g_ascii_isalpha(after) ? " " : "");
    sal_edits_replace(edits, place.offset, place.length, text->str);
}

/* Other statements may share the line, and go on past its end. */
void sal_edits_add_after(SalEdits *edits, const SalStatement *statement, const char *text)
{
    const SalModel *model = edits->model;
    size_t end = 0;
    do {
        if (end_of(statement->place) > end)
            end =
                end_of(statement->place) + strcspn(model->source + end_of(statement->place), "\n");
    } while (++statement < model->statements + model->n_statements &&
             statement->place.offset < end);
    const bool has_end = model->source[end] == '\n';
    g_autofree char *lines = g_strconcat(has_end ? "" : "\n", text, has_end ? "\n" : "", NULL);
    sal_edits_replace(edits, end + has_end, 0, lines);
}

void sal_edits_add(SalEdits *edits, SalStatementKind kind, const char *text)
{
    const SalModel *model = edits->model;
    for (size_t i = model->n_statements; i-- > 0;) {
        if (model->statements[i].kind == kind) {
            sal_edits_add_after(edits, &model->statements[i], text);
            return;
        }
    }
    const bool is_first = edits->last_paragraph == 0;
    const char *gap = edits->last_paragraph == kind + 1                     ? ""
                      : is_first && !g_str_has_suffix(model->source, "\n")  ? "\n\n"
                      : is_first && g_str_has_suffix(model->source, "\n\n") ? ""
                                                                            : "\n";
    g_autofree char *lines = g_strconcat(gap, text, "\n", NULL);
    sal_edits_replace(edits, strlen(model->source), 0, lines);
    edits->last_paragraph = kind + 1;
}

static size_t skip_indent(const char *source, size_t offset)
{
    while (offset > 0 && (source[offset - 1] == ' ' || source[offset - 1] == '\t'))
        offset--;
    return offset;
}

static bool starts_line(const char *source, size_t offset)
{
    offset = skip_indent(source, offset);
    return offset == 0 || source[offset - 1] == '\n';
}

/* Takes the line along if nothing else is on it. */
static void remove_statement(SalEdits *edits, const SalStatement *statement)
{
    const char *source = edits->model->source;
    size_t start = statement->place.offset, end = end_of(statement->place);
    end += strspn(source + end, " \t;\r");
    if (starts_line(source, start) && source[end] == '\n') {
        start = skip_indent(source, start);
        end++;
    }
    sal_edits_replace(edits, start, end - start, "");
}

static void clear_revision(void *revision)
{
    g_free(((SalRevision *)revision)->text);
}

GArray *sal_revisions_new(void)
{
    GArray *revisions = g_array_new(FALSE, FALSE, sizeof(SalRevision));
    g_array_set_clear_func(revisions, clear_revision);
    return revisions;
}

void sal_edits_revise(SalEdits *edits, SalStatementKind kind, const GPtrArray *old,
                      const GArray *revisions)
{
    const SalRevision *fresh = (const SalRevision *)revisions->data;
    size_t k = 0;
    for (size_t i = 0; i < old->len; i++) {
        const SalStatement *statement = old->pdata[i];
        const SalPlace place = statement->place;

        /* New statements go in before the old one that follows them. */
        size_t own = k;
        while (own < revisions->len && fresh[own].was == NULL)
            own++;
        for (; k < own && own < revisions->len && fresh[own].was == statement; k++) {
            g_autofree char *line = g_strconcat(fresh[k].text, "\n", NULL);
            if (i > 0 && starts_line(edits->model->source, place.offset))
                sal_edits_add_after(edits, old->pdata[i - 1], fresh[k].text);
            else
                sal_edits_replace(edits, place.offset, 0, line);
        }
        const bool is_surplus = old->len - i > revisions->len - k;
        if (k == revisions->len || (is_surplus && fresh[k].was != NULL && fresh[k].was > statement))
            remove_statement(edits, statement);
        else
            sal_edits_replace(edits, place.offset, place.length, fresh[k++].text);
    }
    for (; k < revisions->len; k++) {
        if (old->len > 0)
            sal_edits_add_after(edits, old->pdata[old->len - 1], fresh[k].text);
        else
            sal_edits_add(edits, kind, fresh[k].text);
    }
}

static size_t last_line_length(const GString *text)
{
    size_t start = text->len;
    while (start > 0 && text->str[start - 1] != '\n')
        start--;
    return g_utf8_strlen(text->str + start, -1);
}

void sal_append_values(GString *out, const SalModel *model, const SalValues *values,
                       const bool *wanted)
{
    g_autoptr(GString) one = g_string_new(NULL);
    for (size_t i = 0; i < values->n_slots; i++) {
        if (!wanted[i])
            continue;
        g_string_append(out, one->len > 0 ? "," : "");
        sal_assignment_print(g_string_truncate(one, 0), model, i, values->slots[i]);
        g_string_append(out,
                        last_line_length(out) + one->len + 2 > LINE_LENGTH ? "\n" INDENT : " ");
        g_string_append(out, one->str);
    }
}

void sal_append_settings(GString *out, const GPtrArray *settings)
{
    size_t length = last_line_length(out) + strlen(" { }");
    for (size_t i = 0; i < settings->len; i++)
        length += strlen(settings->pdata[i]) + strlen("; ");
    const bool is_short = length <= LINE_LENGTH;
    for (size_t i = 0; i < settings->len; i++)
        g_string_append_printf(out, "%s%s%s",
                               i == 0     ? " {"
                               : is_short ? ";"
                                          : "",
                               is_short ? " " : "\n" INDENT, (const char *)settings->pdata[i]);
    g_string_append(out, settings->len == 0 ? "" : is_short ? " }" : "\n}");
}

static void copy_source(GString *out, const SalModel *model, size_t *done, size_t end)
{
    g_string_append_len(out, model->source + *done, (gssize)(end - *done));
    *done = end;
}

char *sal_statement_extend(const SalModel *model, const SalStatement *statement,
                           const SalValues *values, const bool *wanted, const GPtrArray *settings)
{
    GString *out = g_string_new(NULL);
    size_t done = statement->place.offset;
    if (memchr(wanted, true, values->n_slots) != NULL) {
        copy_source(out, model, &done, end_of(statement->heading));
        g_string_append(out, statement->n_items > 0 ? "," : statement->has_colon ? "" : ":");
        sal_append_values(out, model, values, wanted);

        /* A bare colon lets the braces start on a later line, and a value does not. */
        if (statement->has_colon && statement->n_items == 0)
            done = statement->braces.offset;
        g_string_append(out, done == statement->braces.offset ? " " : "");
    }
    const bool has_settings = settings != NULL && settings->len > 0;
    if (has_settings && statement->braces.length > 0) {
        const SalPlace last = statement->n_settings > 0
                                  ? statement->settings[statement->n_settings - 1].place
                                  : (SalPlace){statement->braces.line, 0, statement->braces.offset};
        const size_t open = g_utf8_next_char(model->source + last.offset) - model->source;
        size_t end = MAX(end_of(last), open);
        const size_t line_end = end + strcspn(model->source + end, "\n");
        const bool is_block = line_end < end_of(statement->braces);
        copy_source(out, model, &done, is_block ? line_end : end);
        for (size_t i = 0; i < settings->len; i++)
            g_string_append_printf(out, "%s%s",
                                   is_block                             ? "\n" INDENT
                                   : i > 0 || statement->n_settings > 0 ? "; "
                                                                        : " ",
                                   (const char *)settings->pdata[i]);
    }
    copy_source(out, model, &done, end_of(statement->place));
    if (has_settings && statement->braces.length == 0)
        sal_append_settings(out, settings);
    return g_string_free(out, FALSE);
}
