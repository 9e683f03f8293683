/* Numbers and lists as findings print them: four digits, a point, and a true minus sign. */
#pragma once

#include "model/model.h"
#include "numerics/complex.h"

/* A short text by value, so that a sentence needs no clean-up: sal_word_number(x).text */
typedef struct {
    char text[80];
} SalWord;

SalWord sal_word_number(double value);
#define SAL_NUMBER(x) sal_word_number(x).text

/* To two digits, for an estimate from an irregular orbit. */
double sal_round_roughly(double value);

/* A variable's name, with x1 as x₁. A very long one is cut off. */
SalWord sal_word_variable(const SalModel *model, size_t variable);

/* "re ± im i" for a conjugate pair. */
SalWord sal_word_complex(double re, double im);

/* Likewise, but "exp(1234)" for one whose modulus is beyond the range of a double. */
SalWord sal_word_multiplier(SalComplex value, double log_modulus);

/* A list of eigenvalues, or with `log_moduli` of multipliers, in which a conjugate pair is written
 * once. The caller frees it. */
char *sal_word_spectrum(const SalComplex *values, const double *log_moduli, size_t n);

/* "pest and natural enemy", for the variables that are `chosen`, as it would stand inside a
 * sentence. Unless all of them have labels it is "x and y". NULL if none is chosen. The caller
 * frees it. */
char *sal_word_labels(const SalModel *model, const bool *chosen, bool *are_labels);

/* "x = 1, y = 2", for those variables whose `values` times `sign` are positive, or all for 0. A
 * long list is cut off. NULL if there are none. The caller frees it. */
char *sal_word_values(const SalModel *model, const double *values, int sign);

/* "(1, 2)". The caller frees it. */
char *sal_word_point(const double *point, size_t n);

/* How many entries a list shows. */
#define SAL_MAX_LISTED 8
