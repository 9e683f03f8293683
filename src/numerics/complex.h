/* Eigenvalues and multipliers. */
#pragma once

#include <math.h>

typedef struct {
    double re, im;
} SalComplex;

static inline double sal_complex_abs(SalComplex z)
{
    return hypot(z.re, z.im);
}
