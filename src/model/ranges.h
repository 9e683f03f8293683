/* Round numbers, for the ends of guessed ranges and for results. */
#pragma once

/* The least of 1, 1.5, 2, 3, 4, 5, 6, 8 times a power of ten that is at least `x`. */
double sal_round_up(double x);

/* The decimal of at most nine digits that is within `tolerance` times `x` of it, or else `x`. */
double sal_round_within(double x, double tolerance);
