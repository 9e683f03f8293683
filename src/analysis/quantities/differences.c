/* Derivatives by differences of fourth order, for what the variational equations do not cover.
 *
 * Five values of the quantity give the derivative, and their third and fourth differences tell
 * whether it is smooth there. If not, a shorter step is tried, since a jump may only lie nearby.
 * Where one side has no value, as with a delay of 0, all five are taken on the other.
 *
 * Blind spot: a kink in which the slope changes by less than a thousandth passes for smooth. */
#include "analysis/quantities/derivatives.h"
#include "analysis/quantities/samples.h"

/* As shares of the slot's scale. The first balances the formula's error against the values' own. */
static const double steps[] = {2e-3, 1e-4, 5e-6};

/* Values are taken from -REACH to REACH steps, and five neighbours are used. */
#define REACH 4
#define N_OFFSETS (2 * REACH + 1)

/* Higher differences may be this share of the first, plus the values' relative error. */
#define SMOOTHNESS 1e-3
#define VALUE_NOISE 3e-8

typedef struct {
    const SalModel *model;
    SalDerivative **items;
    double step;
} Stencils;

static double step_of(const Stencils *stencils, const SalDerivative *item)
{
    return stencils->step * sal_slot_scale(stencils->model, item->slot, item->value);
}

static void place(const void *design, size_t index, double *slots)
{
    const SalDerivative *item = ((const Stencils *)design)->items[index / N_OFFSETS];
    slots[item->slot] = item->value + ((double)(index % N_OFFSETS) - REACH) * step_of(design, item);
}

/* The slope in one step at the point `origin` of five, from Newton's forward differences. NaN if
 * they are not those of a smooth function. */
static double find_slope(const SalReading *readings, double origin)
{
    double d[5], size = 0;
    for (size_t i = 0; i < 5; i++) {
        d[i] = readings[i].status == SAL_READING_KNOWN ? readings[i].value : NAN;
        size = fmax(size, fabs(d[i]));
    }
    for (size_t order = 1; order < 5; order++)
        for (size_t i = 4; i >= order; i--)
            d[i] -= d[i - 1];
    const double s = origin;
    const double slope = d[1] + d[2] * (2 * s - 1) / 2 + d[3] * ((3 * s - 6) * s + 2) / 6 +
                         d[4] * (((4 * s - 18) * s + 22) * s - 6) / 24;
    const double allowed = SMOOTHNESS * fabs(slope) + VALUE_NOISE * size;
    return fabs(d[3]) <= allowed && fabs(d[4]) <= allowed ? slope : NAN;
}

static bool is_out_of_bounds(const SalReading *reading)
{
    return reading->status == SAL_READING_RUN_FAILED || reading->status == SAL_READING_UNDEFINED;
}

static double choose_slope(const SalReading *row)
{
    if (is_out_of_bounds(&row[REACH - 1]))
        return find_slope(row + REACH, 0);
    return is_out_of_bounds(&row[REACH + 1]) ? find_slope(row, REACH)
                                             : find_slope(row + REACH - 2, 2);
}

void sal_differences_derive(const SalQuantitySpec *spec, SalDerivative *derivatives,
                            size_t n_derivatives, GCancellable *cancellable)
{
    g_autofree SalDerivative **items = g_new(SalDerivative *, n_derivatives + 1);
    for (size_t attempt = 0; attempt < G_N_ELEMENTS(steps); attempt++) {
        size_t n = 0;
        for (size_t i = 0; i < n_derivatives; i++)
            if (isnan(derivatives[i].derivative))
                items[n++] = &derivatives[i];
        const Stencils stencils = {spec->model, items, steps[attempt]};
        const SalSamples samples = {.count = n * N_OFFSETS, .place = place, .design = &stencils};
        g_autofree SalReading *rows =
            n > 0 ? sal_samples_collect(spec, &samples, cancellable) : NULL;
        for (size_t i = 0; i < n && rows != NULL; i++)
            items[i]->derivative =
                choose_slope(rows + i * N_OFFSETS) / step_of(&stencils, items[i]);
    }
}
