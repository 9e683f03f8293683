#include "figure/layers/regimes.h"

#define MAX_ORDER_SHOWN 8

static uint64_t classify_by_regime(const SalScene *scene, const SalSweepGridCell *cell)
{
    if (cell->regime == SAL_REGIME_UNDECIDED)
        return UINT64_MAX - sal_cell_ended_early(cell);
    const bool is_periodic = cell->regime == SAL_REGIME_PERIODIC;
    const uint64_t order = is_periodic ? MIN(cell->order, MAX_ORDER_SHOWN + 1) : 0;
    return (uint64_t)cell->regime << 40 | (uint64_t)sal_cell_is_closed_orbit(cell) << 39 |
           order << 32 | (order > MAX_ORDER_SHOWN ? 0 : cell->extinct);
}

static char *describe_by_regime(const SalScene *scene, const SalSweepGridCell *cell)
{
    if (cell->regime == SAL_REGIME_PERIODIC && cell->order > MAX_ORDER_SHOWN)
        return g_strdup_printf(_("Order above %d"), MAX_ORDER_SHOWN);
    SalSweepGridCell plain = *cell;
    plain.extinct = cell->regime != SAL_REGIME_UNDECIDED ? cell->extinct : 0;
    return sal_describe_cell(scene, &plain);
}

static SalColour colour_by_regime(const SalFrame *frame, const SalSweepGridCell *cell)
{
    /* Okabe and Ito's colours for the commonest classes, and Paul Tol's muted ones for the rest. */
    static const unsigned orders[MAX_ORDER_SHOWN + 2] = {0x44aa99, 0x56b4e9, 0x0072b2, 0x009e73,
                                                         0xe69f00, 0x999933, 0xcc79a7, 0x117733,
                                                         0x882255, 0x332288};
    static const unsigned regimes[] = {[SAL_REGIME_UNDECIDED] = 0xc4c4c4,
                                       [SAL_REGIME_EQUILIBRIUM] = 0xecd777,
                                       [SAL_REGIME_QUASI_PERIODIC] = 0xaa4499,
                                       [SAL_REGIME_CHAOTIC] = 0xd55e00,
                                       [SAL_REGIME_UNBOUNDED] = 0x3a3a3a};
    if (sal_cell_ended_early(cell))
        return sal_colour_of_hex(0x808080);
    if (sal_cell_is_closed_orbit(cell))
        return sal_colour_of_hex(0xb5ddd3);
    const bool is_periodic = cell->regime == SAL_REGIME_PERIODIC;
    const SalColour colour = sal_colour_of_hex(
        is_periodic ? orders[MIN(cell->order, MAX_ORDER_SHOWN + 1)] : regimes[cell->regime]);
    if (cell->extinct == 0 || !sal_regime_is_attractor(cell->regime) ||
        cell->order > MAX_ORDER_SHOWN)
        return colour;

    /* Paler where something dies out, and the more so the more does. */
    const int n_extinct = __builtin_popcount(cell->extinct);
    const double paleness = 0.62 + 0.22 * MIN(n_extinct - 1, 1) - 0.2 * !(cell->extinct & 3);
    return sal_colour_mix(colour, sal_colour_of_hex(0xffffff),
                          paleness - 0.1 * !(cell->extinct & 1));
}

static uint64_t classify_by_extinction(const SalScene *scene, const SalSweepGridCell *cell)
{
    return sal_regime_is_attractor(cell->regime)
               ? cell->extinct
               : classify_by_regime(scene, cell) | (uint64_t)1 << 62;
}

static char *describe_by_extinction(const SalScene *scene, const SalSweepGridCell *cell)
{
    return sal_regime_is_attractor(cell->regime) ? sal_describe_extinction(scene, cell->extinct)
                                                 : describe_by_regime(scene, cell);
}

static SalColour colour_by_extinction(const SalFrame *frame, const SalSweepGridCell *cell)
{
    static const SalHue hues[] = {SAL_HUE_ORANGE, SAL_HUE_PURPLE, SAL_HUE_VERMILION,
                                  SAL_HUE_YELLOW, SAL_HUE_BLUE,   SAL_HUE_GREEN};
    if (!sal_regime_is_attractor(cell->regime))
        return colour_by_regime(frame, cell);
    if (cell->extinct == 0)
        return frame->ink.washes[SAL_HUE_SKY];
    const size_t i = cell->extinct - 1;
    return sal_colour_mix(frame->ink.washes[hues[i % G_N_ELEMENTS(hues)]], sal_colour_of_hex(0),
                          0.2 * (double)(i / G_N_ELEMENTS(hues) % 4));
}

const SalClassing sal_regime_classing = {classify_by_regime, describe_by_regime, colour_by_regime,
                                         true};
const SalClassing sal_extinction_classing = {classify_by_extinction, describe_by_extinction,
                                             colour_by_extinction, true};
