/* The leading Floquet multipliers of a periodic orbit, from one tangent at successive returns. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

/* So many multipliers of about the same size can be told apart. */
#define SAL_MAX_FITTED_MULTIPLIERS 8
#define SAL_MAX_ITERATES (2 * SAL_MAX_FITTED_MULTIPLIERS + 2)

/* The last few of v, Mv, M²v, …, where M is the monodromy operator. */
typedef struct {
    size_t n, count;
    double *directions; /* a ring */
    double growths[SAL_MAX_ITERATES];
} SalIterates;

void sal_iterates_init(SalIterates *iterates, size_t n);
void sal_iterates_clear(SalIterates *iterates);

/* Appends the vector exp(growth)·direction. Set `count` to 0 to begin again. */
void sal_iterates_add(SalIterates *iterates, const double *direction, double growth);

/* The mean growth in one period, over those kept. There must be two. */
double sal_iterates_mean_growth(const SalIterates *iterates);

typedef struct {
    double log_modulus; /* of the largest multiplier */
    double separation;  /* the least distance of a fitted multiplier from 1 */
} SalMultiplierFit;

/* Components count in `units`, so an infinite unit leaves one out. `has_past` says that a vector is
 * not the whole state, as in a delay model. False if more iterates are needed to fit them within
 * the relative `tolerance`. */
bool sal_iterates_fit(const SalIterates *iterates, const double *units, bool has_past,
                      double tolerance, SalMultiplierFit *fit);
