/* A scaled coordinate: an unknown as Newton's method sees it, linear or logarithmic. A logarithm
 * keeps the sign of the unknown, and its relative accuracy however small it gets. */
#pragma once

#include <math.h>
#include <stdbool.h>

typedef struct {
    double unit; /* in e-folds if it is logarithmic */
    bool is_log;
} SalCoordinate;

/* The change in a value near `x` that counts as 1. */
static inline double sal_coordinate_unit(SalCoordinate coordinate, double x)
{
    return coordinate.is_log ? coordinate.unit * x : coordinate.unit;
}

static inline double sal_coordinate_difference(SalCoordinate coordinate, double to, double from)
{
    return (coordinate.is_log ? log(to / from) : to - from) / coordinate.unit;
}

static inline double sal_coordinate_advance(SalCoordinate coordinate, double x, double step)
{
    return coordinate.is_log ? x * exp(step * coordinate.unit) : x + step * coordinate.unit;
}
