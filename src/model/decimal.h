/* Numbers as they stand in files: with a point in every locale, and read back to the same bits. */
#pragma once

#include <glib.h>
#include <stdbool.h>

#define SAL_DECIMAL_SIZE 32

/* Writes the fewest digits that read back as `value`, and returns the length. The forms are 0.25,
 * 1500, 1e-7, 2.5e21, inf, -inf and nan. Zero has no sign. */
size_t sal_decimal_format(char text[SAL_DECIMAL_SIZE], double value);
void sal_decimal_append(GString *text, double value);

/* True if `text` is one finite decimal number and nothing else, apart from spaces around it. */
bool sal_decimal_parse(const char *text, double *value);
