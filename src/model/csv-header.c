#include "model/csv-header.h"

/* In the order in which columns may claim their names. */
typedef enum {
    FIXED,
    DERIVED,
    USERS_OWN,
    COLLIDING,
    N_RANKS,
} Rank;

typedef struct {
    char *name;
    Rank rank;
    const char *escape; /* the prefix that it gets if its name is taken */
} Column;

struct SalCsvHeader {
    GArray *columns;
};

SalCsvHeader *sal_csv_header_new(void)
{
    SalCsvHeader *header = g_new(SalCsvHeader, 1);
    header->columns = g_array_new(false, false, sizeof(Column));
    return header;
}

/* Takes `name`. */
static void add(SalCsvHeader *header, char *name, Rank rank, const char *escape)
{
    Column column = {.rank = rank, .escape = escape};
    column.name = name;
    g_array_append_val(header->columns, column);
}

void sal_csv_header_add_fixed(SalCsvHeader *header, const char *names)
{
    g_auto(GStrv) each = g_strsplit(names, ",", 0);
    for (size_t i = 0; each[i] != NULL; i++)
        add(header, g_strdup(each[i]), FIXED, "var_");
}

void sal_csv_header_add_name(SalCsvHeader *header, const char *prefix, const char *name,
                             const char *suffix)
{
    const bool is_plain = prefix[0] == '\0' && suffix[0] == '\0';
    add(header, g_strconcat(prefix, name, suffix, NULL), is_plain ? USERS_OWN : DERIVED, "var_");
}

void sal_csv_header_add_variables(SalCsvHeader *header, const SalModel *model, const char *prefix,
                                  const char *suffix)
{
    for (size_t i = 0; i < model->n_variables; i++)
        sal_csv_header_add_name(header, prefix, model->variables[i].name, suffix);
}

void sal_csv_header_add_slot(SalCsvHeader *header, const SalModel *model, size_t slot)
{
    const char *name = sal_model_slot_name(model, slot);
    if (slot < model->n_parameters)
        add(header, g_strdup(name), USERS_OWN, "param_");
    else
        sal_csv_header_add_name(header, "start_", name, "");
}

void sal_csv_header_finish(SalCsvHeader *header, GString *text)
{
    Column *columns = &g_array_index(header->columns, Column, 0);
    const size_t n = header->columns->len;
    g_autoptr(GHashTable) taken = g_hash_table_new(g_str_hash, g_str_equal);
    for (Rank rank = FIXED; rank < N_RANKS; rank++) {
        for (Column *column = columns; column < columns + n; column++) {
            if (column->rank != rank)
                continue;
            while (rank == COLLIDING && g_hash_table_contains(taken, column->name)) {
                g_autofree char *old = column->name;
                column->name = g_strconcat(column->escape, old, NULL);
            }
            if (g_hash_table_contains(taken, column->name))
                column->rank = COLLIDING;
            else
                g_hash_table_add(taken, column->name);
        }
    }
    for (size_t i = 0; i < n; i++) {
        g_string_append_printf(text, i > 0 ? ",%s" : "%s", columns[i].name);
        g_free(columns[i].name);
    }
    g_array_unref(header->columns);
    g_free(header);
}
