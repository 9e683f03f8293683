/* Numbers and lists as findings print them: four digits, a point, and a true minus sign. */
#pragma once

#include "model/model.h"

/* A short text by value, so that a sentence needs no clean-up: sal_word_number(x).text */
typedef struct {
    char text[80];
} SalWord;

SalWord sal_word_number(double value);

/* A variable's name, with x1 as x₁. A very long one is cut off. */
SalWord sal_word_variable(const SalModel *model, size_t variable);

/* "re ± im i" for a conjugate pair. */
SalWord sal_word_complex(double re, double im);

/* "x = 1, y = 2", for those variables whose `values` times `sign` are positive, or all for 0. A
 * long list is cut off. NULL if there are none. The caller frees it. */
char *sal_word_values(const SalModel *model, const double *values, int sign);

/* "(1, 2)". The caller frees it. */
char *sal_word_point(const double *point, size_t n);

/* How many entries a list shows. */
#define SAL_MAX_LISTED 8
