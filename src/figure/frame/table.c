#include "figure/frame/table.h"

#include "model/decimal.h"
#include "scene/contents.h"

/* Each cell is written with a comma after it, which the end of its row takes back. */
struct SalTable {
    const SalModel *model;
    GString *text;
};

char *sal_table_write(const SalViewClass *view_class, const SalScene *scene)
{
    SalTable table = {.model = scene->model, .text = g_string_new(NULL)};
    view_class->table(&table, scene);
    return g_string_free(table.text, FALSE);
}

void sal_table_add_columns(SalTable *table, const char *names)
{
    sal_table_put_word(table, names);
}

void sal_table_add_variable(SalTable *table, const char *prefix, size_t variable)
{
    g_string_append_printf(table->text, "%s%s,", prefix, table->model->variables[variable].name);
}

void sal_table_add_variables(SalTable *table, const char *prefix)
{
    for (size_t i = 0; i < table->model->n_variables; i++)
        sal_table_add_variable(table, prefix, i);
}

void sal_table_add_varied(SalTable *table, const SalScene *scene, size_t axis)
{
    const size_t slot = sal_scene_vary(scene, axis).slot, n_parameters = table->model->n_parameters;
    if (slot < n_parameters)
        sal_table_put_word(table, table->model->parameters[slot].name);
    else
        sal_table_add_variable(table, "start_", slot - n_parameters);
}

void sal_table_put_word(SalTable *table, const char *word)
{
    g_string_append_c(g_string_append(table->text, word), ',');
}

void sal_table_put_label(SalTable *table, const char *label)
{
    g_autoptr(GString) text = g_string_new(label);
    g_string_replace(text, "\"", "\"\"", 0);
    const bool is_formula = label[0] != '\0' && strchr("=+-@\t\r", label[0]) != NULL;
    g_string_append_printf(table->text, "\"%s%s\",", is_formula ? "'" : "", text->str);
}

void sal_table_put_numbers(SalTable *table, const double *values, size_t n)
{
    for (size_t i = 0; i < n; i++) {
        if (!isnan(values[i]))
            sal_decimal_append(table->text, values[i]);
        g_string_append_c(table->text, ',');
    }
}

void sal_table_end_row(SalTable *table)
{
    table->text->str[table->text->len - 1] = '\n';
}
