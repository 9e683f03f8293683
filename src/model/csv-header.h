/* The header of a CSV table, in which no name occurs twice.
 *
 * A fixed column keeps its name, and so does one that is made from a user's name, such as mean_x.
 * A user's own name that collides with any of those gets the prefix param_ or var_. */
#pragma once

#include "model/model.h"

typedef struct SalCsvHeader SalCsvHeader;

SalCsvHeader *sal_csv_header_new(void);

/* Fixed columns, with commas between their names. */
void sal_csv_header_add_fixed(SalCsvHeader *header, const char *names);

/* A column for a variable, an output or a quantity. With no prefix or suffix it is the user's own
 * name. */
void sal_csv_header_add_name(SalCsvHeader *header, const char *prefix, const char *name,
                             const char *suffix);

/* The same for each of the model's variables. */
void sal_csv_header_add_variables(SalCsvHeader *header, const SalModel *model, const char *prefix,
                                  const char *suffix);

/* The column of a varied value: a parameter's name, or start_x for a start. */
void sal_csv_header_add_slot(SalCsvHeader *header, const SalModel *model, size_t slot);

/* Appends the names with commas between them, and frees the header. Names hold no punctuation, so
 * they need no quotes. */
void sal_csv_header_finish(SalCsvHeader *header, GString *text);
