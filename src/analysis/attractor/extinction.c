/* Being small proves nothing: a Gompertz tumour may settle at 1e-12 of its capacity, and an
 * epidemic may return from 1e-100. A set of variables dies out if the face on which they are 0 is
 * invariant, and its transverse exponent is negative (Hofbauer and Sigmund, "Evolutionary Games and
 * Population Dynamics", 1998). The callers see the orbit fall. This file checks that the fall is
 * that of the face: the flow and the rules that fire must leave the face invariant, their
 * derivatives there must be those at the orbit, and no rule's guard may lie in between.
 *
 * Blind spots: the model is examined at two states and times, and at the orbit and the face only.
 * So it misses a refuge or an input that acts in a short season, or in a band of densities. */
#include "analysis/attractor/extinction.h"

/* Nonlinear terms may change the growth in a window by this many times the accuracy. */
#define NONLINEARITY 10

/* On an invariant face a rate shrinks with the variables, up to this factor. */
#define INVARIANCE_SLACK 1e3

/* A rate also counts as 0 if moving the other variables by this many times the accuracy would
 * change it by more than its size. So it is with a velocity, at an equilibrium of the position. */
#define CANCELLATION 10

/* At a threshold the exponent is 0 and the fall algebraic, so the nonlinear terms never fade. After
 * a fall to this share of the accuracy, it is enough that the face does not repel. This
 * serves the test for equilibria, which takes its exponent on the face itself. */
#define ALGEBRAIC_FALL 1e-2

/* The second state is examined this far back in the window, where no symmetry puts a zero. */
#define SECOND_PHASE 0.382

typedef struct {
    double *changes, *slopes;
    double guard;
} Formulas;

typedef struct {
    SalStatistics *statistics;
    const SalRange *extents;
    double start, duration; /* of the window */
    bool may_be_algebraic;
    bool *vanishing;
    double *state, *direction, *on_face, *moved;
    Formulas here, face, beside;
} Examination;

static void evaluate(Examination *self, size_t rule, double t, const double *state, Formulas *out)
{
    out->guard = sal_derivatives_evaluate(&self->statistics->derivatives, rule, t, state,
                                          self->direction, out->changes, out->slopes);
}

/* `duration` turns a rate into a change over the window, and is 1 for a rule. */
static bool follows_face(const Examination *self, size_t i, double duration)
{
    const double accuracy = self->statistics->classifier->spec.accuracy;
    const double peak = sal_extent_peak(self->extents[i]);
    const double size = fabs(self->here.slopes[i]) + peak / duration;
    const double source = fabs(self->face.changes[i]);
    if (!(source <= INVARIANCE_SLACK * SAL_FACE_SHARE * size ||
          source <= fabs(self->beside.changes[i] - self->face.changes[i])))
        return false;
    if (fabs(self->face.slopes[i] - self->here.slopes[i]) <= NONLINEARITY * accuracy * size)
        return true;
    return self->may_be_algebraic &&
           peak < ALGEBRAIC_FALL * accuracy * self->statistics->largest[i] &&
           sal_extent_has_one_sign(self->extents[i]) &&
           copysign(1, self->state[i]) * self->face.slopes[i] <= 0;
}

/* Examines the flow and the rules at `state`. Returns whether any variable was taken out. */
static bool examine(Examination *self, double t)
{
    const SalStatistics *statistics = self->statistics;
    const size_t n = statistics->n, n_rules = statistics->classifier->model->n_rules;
    const double nudge = CANCELLATION * statistics->classifier->spec.accuracy;
    for (size_t i = 0; i < n; i++) {
        self->direction[i] = self->vanishing[i] ? self->state[i] : 0;
        self->on_face[i] = self->state[i] * (self->vanishing[i] ? SAL_FACE_SHARE : 1);
        self->moved[i] = self->on_face[i] * (1 + nudge * sqrt(1.0 + i));
    }

    bool has_changed = false;
    for (size_t r = 0; r <= n_rules; r++) {
        const size_t rule = r < n_rules ? r : SAL_THE_FLOW;
        const bool acts = rule == SAL_THE_FLOW || statistics->fired[r] > self->start;
        evaluate(self, rule, t, self->state, &self->here);
        evaluate(self, rule, t, self->on_face, &self->face);
        if (acts)
            evaluate(self, rule, t, self->moved, &self->beside);
        for (size_t i = 0; i < n; i++) {
            if (self->vanishing[i] &&
                (acts ? !follows_face(self, i, rule == SAL_THE_FLOW ? self->duration : 1)
                      : self->here.guard * self->face.guard < 0)) {
                self->vanishing[i] = false;
                has_changed = true;
            }
        }
    }
    return has_changed;
}

static size_t count(const bool *flags, size_t n)
{
    size_t total = 0;
    for (size_t i = 0; i < n; i++)
        total += flags[i];
    return total;
}

size_t sal_extinction_confirm(SalStatistics *statistics, SalTestWindow window, bool *vanishing)
{
    const size_t n = statistics->n;
    if (count(vanishing, n) == 0)
        return 0;
    g_autofree double *numbers = g_new0(double, 10 * n);
    const double t = statistics->now.t;
    Examination self = {
        .statistics = statistics,
        .extents = sal_statistics_extents(statistics, window),
        .start = statistics->starts[window],
        .duration = t - statistics->starts[window],
        .may_be_algebraic = window == SAL_WINDOW_EQUILIBRIUM,
        .vanishing = vanishing,
        .state = numbers,
        .direction = numbers + n,
        .on_face = numbers + 2 * n,
        .moved = numbers + 3 * n,
        .here = {numbers + 4 * n, numbers + 5 * n},
        .face = {numbers + 6 * n, numbers + 7 * n},
        .beside = {numbers + 8 * n, numbers + 9 * n},
    };

    /* A variable that stays may feed others, so the rest are examined again. */
    for (bool has_changed = true; has_changed && count(vanishing, n) > 0;) {
        for (size_t i = 0; i < n; i++)
            self.state[i] =
                -self.extents[i].lo > self.extents[i].hi ? self.extents[i].lo : self.extents[i].hi;
        has_changed = examine(&self, t - SECOND_PHASE * self.duration);
        if (has_changed)
            continue;
        memcpy(self.state, statistics->now.state, n * sizeof *self.state);
        has_changed = examine(&self, t);
    }
    return count(vanishing, n);
}
