/* Round numbers for the ends of guessed ranges. */
#pragma once

/* The least of 1, 1.5, 2, 3, 4, 5, 6, 8 times a power of ten that is at least `x`. */
double sal_round_up(double x);
