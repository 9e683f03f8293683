#include "numerics/roots.h"

#include <float.h>
#include <gsl/gsl_errno.h>
#include <gsl/gsl_roots.h>
#include <math.h>

double sal_root_in_bracket(SalScalarFunc function, void *data, double a, double b, double tolerance)
{
    gsl_function f = {function, data};
    gsl_root_fsolver *solver = gsl_root_fsolver_alloc(gsl_root_fsolver_brent);
    int status = gsl_root_fsolver_set(solver, &f, fmin(a, b), fmax(a, b));
    for (int i = 0; i < 200 && status == GSL_SUCCESS; i++) {
        status = gsl_root_fsolver_iterate(solver);
        if (gsl_root_test_interval(solver->x_lower, solver->x_upper, tolerance, 4 * DBL_EPSILON) ==
            GSL_SUCCESS)
            break;
    }
    const double zero = status == GSL_SUCCESS ? gsl_root_fsolver_root(solver) : NAN;
    gsl_root_fsolver_free(solver);
    return zero;
}
