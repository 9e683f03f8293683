#include "solve/dense.h"

#define DEGREE (SAL_BERNSTEIN_TERMS - 1)

double sal_dense_slope(const SalDense *dense, double s)
{
    const double u = 1 - s;
    double value = dense->terms[DEGREE - 1], slope = 0;
#pragma GCC unroll 8
    for (size_t m = DEGREE; m > 0; m--) {
        slope = m % 2 == 1 ? value + s * slope : u * slope - value;
        value = (m > 1 ? dense->terms[m - 2] : 0) + (m % 2 == 1 ? s : u) * value;
    }
    return slope;
}

double sal_dense_integral(const SalDense *dense, double s)
{
    const double *term = dense->terms;
    if (s == 1)
        return dense->start + term[0] * (1.0 / 2) + term[1] * (1.0 / 6) + term[2] * (1.0 / 12) +
               term[3] * (1.0 / 30) + term[4] * (1.0 / 60) + term[5] * (1.0 / 140) +
               term[6] * (1.0 / 280);

    /* Gauss's rule of four points is exact at this degree. */
    static const double nodes[] = {0.06943184420297371, 0.33000947820757187};
    static const double weights[] = {0.17392742256872693, 0.32607257743127307};
    double sum = 0;
    for (size_t i = 0; i < 2; i++)
        sum += weights[i] *
               (sal_dense_at(dense, s * nodes[i]) + sal_dense_at(dense, s * (1 - nodes[i])));
    return s * sum;
}

SalBernstein sal_bernstein_from_dense(const SalDense *dense)
{
    SalBernstein result;
    for (size_t j = 0; j <= DEGREE; j++) {
        double change = 0;
        for (size_t m = 0; m < SAL_DENSE_TERMS; m++)
            change += sal_dense_to_bernstein[j][m] * dense->terms[m];
        result.b[j] = dense->start + change;
    }
    return result;
}

SalBernstein sal_bernstein_derive(const SalBernstein *polynomial)
{
    const double *b = polynomial->b;
    SalBernstein result;
    for (size_t j = 0; j <= DEGREE; j++)
        result.b[j] = (j > 0 ? j * (b[j] - b[j - 1]) : 0) +
                      (j < DEGREE ? (DEGREE - j) * (b[j + 1] - b[j]) : 0);
    return result;
}

/* De Casteljau's algorithm, once from each end. */
SalBernstein sal_bernstein_cut(const SalBernstein *polynomial, double from, double to)
{
    SalBernstein result = *polynomial;
    double *b = result.b;
    for (size_t round = 1; round <= DEGREE && to < 1; round++)
        for (size_t j = DEGREE; j >= round; j--)
            b[j] = b[j - 1] + to * (b[j] - b[j - 1]);
    const double share = from / to;
    for (size_t round = 1; round <= DEGREE && from > 0; round++)
        for (size_t j = 0; j + round <= DEGREE; j++)
            b[j] += share * (b[j + 1] - b[j]);
    return result;
}

SalInterval sal_bernstein_bounds(const SalBernstein *polynomial)
{
    SalInterval bounds = sal_interval(polynomial->b[0], polynomial->b[0]);
    for (size_t j = 1; j <= DEGREE; j++) {
        const double b = polynomial->b[j];
        bounds.lo = b < bounds.lo ? b : bounds.lo;
        bounds.hi = b > bounds.hi ? b : bounds.hi;
    }
    return bounds;
}

double sal_dense_node(size_t i)
{
    return (1 - cos(M_PI * i / DEGREE)) / 2;
}

SalDense sal_dense_fit(const double values[SAL_DENSE_TERMS + 1])
{
    double nodes[DEGREE + 1], newton[DEGREE + 1];
    for (size_t i = 0; i <= DEGREE; i++) {
        nodes[i] = sal_dense_node(i);
        newton[i] = values[i] - values[0];
    }
    for (size_t round = 1; round <= DEGREE; round++)
        for (size_t i = DEGREE; i >= round; i--)
            newton[i] = (newton[i] - newton[i - 1]) / (nodes[i] - nodes[i - round]);

    /* The dense form is Newton's for the centres 0, 1, 0, 1, ..., up to signs. Each pass of nested
     * multiplication puts a new centre in front, so they go in from the last. */
    for (size_t pass = 0; pass < DEGREE; pass++) {
        const double centre = pass % 2;
        for (size_t i = DEGREE; i-- > 0;)
            newton[i] += (centre - nodes[i]) * newton[i + 1];
        for (size_t i = DEGREE; i > 0; i--)
            nodes[i] = nodes[i - 1];
        nodes[0] = centre;
    }
    SalDense dense = {.start = values[0]};
    for (size_t m = 0; m < SAL_DENSE_TERMS; m++)
        dense.terms[m] = (m + 1) / 2 % 2 == 0 ? newton[m + 1] : -newton[m + 1];
    dense.terms[0] = values[DEGREE] - values[0];
    return dense;
}
