/* An accumulator reduces an orbit to the values of a list of observables, as the solver runs.
 *
 * A client keeps one for each lane, and passes on its steps and impulses. The accumulator keeps a
 * tally for each of a few *windows*: a window is the stretch of the orbit from the moment at which
 * the client last restarted it, up to now. More windows cost nothing in a step. */
#pragma once

#include "analysis/observables/observables.h"
#include "solve/solver.h"

/* What a stretch of an orbit contributes to each observable. Free it with g_free(). */
typedef struct SalTally SalTally;

/* The tally of no time at all. */
SalTally *sal_tally_new(const SalObservables *observables);
SalTally *sal_tally_copy(const SalTally *tally);

/* Extends `tally` by the stretch that follows it, such as the next segment of multiple shooting. */
void sal_tally_join(SalTally *tally, const SalTally *later);

/* Fills `observed` with the value of each observable over the stretch. Means and rates of a stretch
 * of no time are NaN. */
void sal_tally_read(const SalTally *tally, double *observed);

typedef struct SalAccumulator SalAccumulator;

/* `observables` must outlive the accumulator and all tallies. It belongs to one thread. */
SalAccumulator *sal_accumulator_new(const SalObservables *observables, size_t n_windows);
void sal_accumulator_free(SalAccumulator *accumulator);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(SalAccumulator, sal_accumulator_free)

/* Begins a job: every window is empty. */
void sal_accumulator_start(SalAccumulator *accumulator, const double *parameters);

/* For the client's `step`, with the same arguments. */
void sal_accumulator_add_step(SalAccumulator *accumulator, SalLane *lane, double from, double to);

/* Adds only the part of a step between two fractions of its length, so that a window can be read
 * or restarted inside it. `curves` and `length` are the lane's, and the step begins at time `t`. */
void sal_accumulator_add_flow(SalAccumulator *accumulator, const SalDense *curves, double t,
                              double length, double from, double to);

/* Adds an instant, such as the start of a run that may have no length. */
void sal_accumulator_add_state(SalAccumulator *accumulator, double t, const double *state);

/* For the client's `impulse`. */
void sal_accumulator_add_impulse(SalAccumulator *accumulator, size_t rule, double t,
                                 const double *before, const double *after);

/* Empties a window, so that it begins now. */
void sal_accumulator_restart(SalAccumulator *accumulator, size_t window);

/* The window's tally up to now. It is valid until the accumulator is next used. */
const SalTally *sal_accumulator_tally(SalAccumulator *accumulator, size_t window);

/* Fills `observed` with the values for an orbit that stays at `state`. No window changes. */
void sal_accumulator_read_equilibrium(SalAccumulator *accumulator, const double *state,
                                      double *observed);
