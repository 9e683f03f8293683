/* The numbers behind a view, as CSV. Scripts read it, so nothing in it is translated. */
#pragma once

#include "figure/frame/view.h"

/* The view's table for a scene. The caller frees it. */
char *sal_table_write(const SalViewClass *view_class, const SalScene *scene);

/* ---- The header, which comes first. No name is in it twice: see model/csv-header.h. ---- */

/* Columns of our own, with commas between their names. */
void sal_table_add_columns(SalTable *table, const char *names);

/* A column named after a variable, such as "mean_x", or one for each. `prefix` may be empty. */
void sal_table_add_variable(SalTable *table, const char *prefix, size_t variable);
void sal_table_add_variables(SalTable *table, const char *prefix);

/* The column of what an axis varies. */
void sal_table_add_varied(SalTable *table, const SalScene *scene, size_t axis);

/* ---- The rows ---- */

void sal_table_put_word(SalTable *table, const char *word);

/* A user's text. It is quoted, and kept from being read as a spreadsheet's formula. */
void sal_table_put_label(SalTable *table, const char *label);

/* NaN leaves its cell empty. */
void sal_table_put_numbers(SalTable *table, const double *values, size_t n);
#define SAL_TABLE_PUT(table, ...)                                                                  \
    sal_table_put_numbers(table, (double[]){__VA_ARGS__}, G_N_ELEMENTS(((double[]){__VA_ARGS__})))

/* Also ends the header. */
void sal_table_end_row(SalTable *table);
