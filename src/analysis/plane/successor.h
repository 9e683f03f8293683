/* The successor function of a planar model with state impulses: from H on N, flow to H₁ on M and
 * jump to H₁⁺.
 *
 * A section is a piece of some rule's N along which s, the first variable (the second where N is
 * vertical), is a coordinate. A straight N is one section, and is the whole line, also beyond the
 * image of M. A curved N has a section for each stretch between its turns. Where the reset
 * collapses M to a point, the section is the parallel to M through it. Section 0 belongs to the
 * first rule that has one. With several rules the orbit is followed through other impulses until
 * it lands on the section again, or the section's own rule fires. */
#pragma once

#include "analysis/plane/reach.h"
#include "analysis/plane/slice.h"
#include "numerics/weights.h"
#include "solve/solver.h"

/* NULL if the model has a successor function: two variables, a state rule, and no dependence on
 * time or the past. Otherwise a translated sentence that says why not. */
const char *sal_successor_obstacle(const SalModel *model);

/* Unless the orbit returns, the numbers from `next` on are NaN. */
typedef struct {
    double s;
    SalReach reach;
    SalStatus status;
    bool joined;          /* in a curve: the function is continuous from here to the next point */
    bool on_section;      /* H₁⁺ is on this section, so that next = s closes an orbit */
    unsigned n_impulses;  /* on the way, the last included */
    uint32_t itinerary;   /* a hash of the rules that fired */
    SalPlanePoint start;  /* H */
    double next, time;    /* f = next - s */
    double slope;         /* of `next` by s, from the variational equations: 1 + f′ */
    double time_slope;    /* of `time` by s */
    SalPlanePoint before; /* H₁ */
    SalPlanePoint after;  /* H₁⁺ */
} SalSuccessorPoint;

/* Prepared once for a model. It belongs to one thread at a time. */
typedef struct SalSuccessor SalSuccessor;

/* NULL if there is an obstacle. `tolerance` is the solver's; 0 gives its default. */
SalSuccessor *sal_successor_new(const SalModel *model, double tolerance);
void sal_successor_free(SalSuccessor *successor);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(SalSuccessor, sal_successor_free)

/* Finds N at these values, and returns the number of sections: 0 if M is nowhere near. Call it
 * before all that follows. `region` is two ranges, or NULL for the model's own. It says where to
 * look for M and which part of N to offer, and is the scale of no tolerance. */
size_t sal_successor_set_values(SalSuccessor *successor, const double *parameters,
                                const SalRange *region);

typedef struct {
    size_t rule;
    size_t coordinate; /* the variable that s is */
    SalRange range;    /* of s within the region; that variable's whole range if N lies outside */
    SalWeight weight;  /* of s */
    bool is_straight;
} SalSectionInfo;

SalSectionInfo sal_successor_get_section(const SalSuccessor *successor, size_t section);

/* The point of the section at s, and its derivative by s (`tangent` may be NULL). */
bool sal_successor_locate(SalSuccessor *successor, size_t section, double s, SalPlanePoint *point,
                          SalPlanePoint *tangent);

/* Fills in each of `points` from its `s`, on the vector lanes when there are enough. With
 * `iterate` k > 1, it is the k-th return. Points cut off by cancelling are undecided. */
void sal_successor_evaluate(SalSuccessor *successor, size_t section, unsigned iterate,
                            SalSuccessorPoint *points, size_t n_points, GCancellable *cancellable);

/* The same, with a limit on the steps of each return. */
void sal_successor_evaluate_within(SalSuccessor *successor, size_t section, unsigned iterate,
                                   SalSuccessorPoint *points, size_t n_points, uint64_t max_steps,
                                   GCancellable *cancellable);

/* Immutable once made, and independent of the successor.
 *
 * Two neighbours that are not joined enclose an end of the domain or a jump, or both lie in a gap.
 * Ends and jumps are enclosed to about a millionth of the range or of the unit of s, whichever is
 * less, and samples crowd towards them. */
typedef struct {
    size_t section;
    SalSectionInfo info;
    unsigned iterate;
    SalSuccessorPoint *points; /* by increasing s */
    size_t n_points;
    SalRange *gaps; /* the stretches that never reach M; undecided ones are not among them */
    size_t n_gaps;
    bool complete; /* not cancelled, and every end and jump that showed was enclosed */
} SalSuccessorCurve;

/* Starts from the sal_graded_grid() of `range` with `n_points`, and adds more where the function
 * bends, ends or jumps. */
SalSuccessorCurve *sal_successor_sample(SalSuccessor *successor, size_t section, unsigned iterate,
                                        SalRange range, size_t n_points, GCancellable *cancellable);
void sal_successor_curve_free(SalSuccessorCurve *curve);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(SalSuccessorCurve, sal_successor_curve_free)

/* The cobweb: fills steps[0] from `s`, and each later one from the `next` before it. Returns how
 * many were filled. It stops after one that does not return, or that moves by rounding alone. */
size_t sal_successor_iterate(SalSuccessor *successor, size_t section, unsigned iterate, double s,
                             SalSuccessorPoint *steps, size_t max_steps, GCancellable *cancellable);

/* The orbit from H to H₁⁺ is drawn by sal_trajectory_compute() from `start`, with max_impulses
 * set to `n_impulses`. */
