/* stocking-delay in its scenario `delayed`, over tau1 and mu, by the method of steps.
 *
 * Only the product x1*x3 is delayed. GSL has no dense output, so each step leaves a quintic for
 * it, through the value and two derivatives at both ends. Steps end on each stocking and on its
 * first echoes, where the solution is least smooth. The delay must be positive. */
#include "peer.h"

#define BETA 2.0
#define BIRTHS (0.95 * BETA)
#define W 0.1
#define LOSS 0.5
#define TAU 0.5
#define START 1.1

#define N_PIECES 4096 /* a ring, longer than any delay in steps */
#define MAX_ECHOES 8
#define SAME_INSTANT 1e-11

typedef struct {
    double from, to;
    double c[6]; /* in powers of t - from */
} Piece;

typedef struct {
    double tau1, survival;
    double lo, hi; /* the past that this stretch reads; a jump at either end is outside it */
    size_t cursor, n_pieces;
    Piece pieces[N_PIECES];
} Past;

typedef struct {
    double value, slope, bend;
} Jet;

static const Piece *find_piece(Past *past, double t)
{
    t = t < past->lo ? past->lo : t > past->hi ? past->hi : t;
    while (t > past->pieces[past->cursor % N_PIECES].to && past->cursor + 1 < past->n_pieces)
        past->cursor++;
    while (t < past->pieces[past->cursor % N_PIECES].from)
        past->cursor--;
    return &past->pieces[past->cursor % N_PIECES];
}

static int field(double t, const double *x, double *rate, void *data)
{
    Past *past = data;
    const Piece *piece = find_piece(past, t - past->tau1);
    const double s = t - past->tau1 - piece->from, *c = piece->c;
    const double product = c[0] + s * (c[1] + s * (c[2] + s * (c[3] + s * (c[4] + s * c[5]))));
    const double matured = past->survival * product;
    rate[0] = x[0] * (1 - x[0] - BETA * x[2]);
    rate[1] = BIRTHS * x[0] * x[2] - matured - W * x[1];
    rate[2] = matured - LOSS * x[2];
    return GSL_SUCCESS;
}

static Jet product_jet(Past *past, double t, const double *x, const double *rate)
{
    const Piece *piece = find_piece(past, t - past->tau1);
    const double s = t - past->tau1 - piece->from, *c = piece->c;
    const double slope = c[1] + s * (2 * c[2] + s * (3 * c[3] + s * (4 * c[4] + s * 5 * c[5])));
    const double bend1 = rate[0] * (1 - 2 * x[0] - BETA * x[2]) - BETA * x[0] * rate[2];
    const double bend3 = past->survival * slope - LOSS * rate[2];
    return (Jet){x[0] * x[2], rate[0] * x[2] + x[0] * rate[2],
                 bend1 * x[2] + 2 * rate[0] * rate[2] + x[0] * bend3};
}

static void remember(Past *past, double from, double to, Jet a, Jet b)
{
    const double h = to - from, r = 1 / h;
    const double p = (b.value - a.value - h * (a.slope + h * a.bend / 2)) * r * r * r;
    const double q = (b.slope - a.slope - h * a.bend) * r * r;
    const double w = (b.bend - a.bend) * r;
    past->pieces[past->n_pieces++ % N_PIECES] =
        (Piece){from,
                to,
                {a.value, a.slope, a.bend / 2, 10 * p - 4 * q + w / 2, (7 * q - 15 * p - w) * r,
                 (6 * p - 3 * q + w / 2) * r * r}};
}

static bool flow(const Stepper *stepper, Past *past, double *t, double to, double longest,
                 double *h, double *x)
{
    const gsl_odeiv2_system system = {field, NULL, 3, past};
    gsl_odeiv2_evolve *evolve = stepper->evolve;
    past->lo = *t - past->tau1 + SAME_INSTANT / 2;
    past->hi = to - past->tau1 - SAME_INSTANT / 2;
    longest = (to - *t) / ceil((to - *t) / longest) * (1 + 1e-9);
    gsl_odeiv2_evolve_reset(evolve);
    while (*t < to) {
        const double from = *t, before[3] = {x[0], x[1], x[2]};
        double step = fmin(*h, longest);
        const bool is_cut = step < *h;
        if (gsl_odeiv2_evolve_apply(evolve, stepper->control, stepper->step, &system, t, to, &step,
                                    x) != GSL_SUCCESS)
            return false;
        *h = is_cut && step >= longest ? fmax(*h, step) : step;
        remember(past, from, *t, product_jet(past, from, before, evolve->dydt_in),
                 product_jet(past, *t, x, evolve->dydt_out));
    }
    return true;
}

static bool run(const Stepper *stepper, double tau1, double mu, double span, double *x)
{
    Past past; /* not zeroed, which would cost more than a short run */
    past.tau1 = tau1;
    past.survival = BIRTHS * exp(-W * tau1);
    past.cursor = 0;
    past.n_pieces = 1;
    past.pieces[0] = (Piece){-2 * tau1, 0, {START * START}};
    x[0] = x[2] = START;
    x[1] = BIRTHS * START * START * (1 - exp(-W * tau1)) / W;

    /* The error control sees neither the quintics' error nor, reliably, a faint echo. */
    const double longest = fmin(tau1, 2 * pow(stepper->tolerance, 1.0 / 6));
    const int n_echoes = fmin(MAX_ECHOES, ceil(-log10(stepper->tolerance) / 3));

    unsigned count[MAX_ECHOES + 1] = {1}; /* for each echo, the stocking that it next repeats */
    double t = 0, h = 0.1;
    while (t < span) {
        double to = span;
        for (int e = 0; e <= n_echoes; e++)
            to = fmin(to, count[e] * TAU + e * tau1);
        if (!flow(stepper, &past, &t, to, longest, &h, x))
            return false;
        if (count[0] * TAU < t + SAME_INSTANT)
            x[0] += mu;
        for (int e = 0; e <= n_echoes; e++)
            count[e] += count[e] * TAU + e * tau1 < t + SAME_INSTANT;
    }
    return true;
}

const Peer peer_delay = {"delay", 3, 1, run};
