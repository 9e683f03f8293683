/* The names of kinds and ends, for scripts and for people. */
#include "analysis/continuation/continuation.h"

#include <glib/gi18n.h>

const char *sal_bifurcation_kind_name(SalBifurcationKind kind)
{
#define NAME_OF(NAME, name) name,
    static const char *const names[] = {SAL_BIFURCATIONS(NAME_OF)};
    return names[kind];
}

const char *sal_bifurcation_kind_label(SalBifurcationKind kind)
{
    static const char *const labels[SAL_N_BIFURCATION_KINDS] = {
        [SAL_BIFURCATION_FOLD] = N_("Fold"),
        [SAL_BIFURCATION_TRANSCRITICAL] = N_("Transcritical point"),
        [SAL_BIFURCATION_PITCHFORK] = N_("Pitchfork"),
        [SAL_BIFURCATION_HOPF] = N_("Hopf point"),
        [SAL_BIFURCATION_PERIOD_DOUBLING] = N_("Period doubling"),
        [SAL_BIFURCATION_TORUS] = N_("Torus point"),
        [SAL_BIFURCATION_GRAZING] = N_("Grazing point"),
        [SAL_BIFURCATION_BORDER_COLLISION] = N_("Border collision"),
    };
    return _(labels[kind]);
}

const char *sal_branch_kind_name(SalBranchKind kind)
{
#define KIND_NAME(NAME, name) #name,
    static const char *const names[] = {SAL_BRANCH_KINDS(KIND_NAME)};
    return names[kind];
}

static const struct {
    const char *name, *label;
} ends[] = {
    [SAL_END_RANGE] = {"range", N_("The branch reaches the end of the range")},
    [SAL_END_CLOSED] = {"closed", N_("The branch is a closed loop")},
    [SAL_END_NEGATIVE] = {"negative", N_("A population would be negative beyond this point")},
    [SAL_END_UNBOUNDED] = {"unbounded", N_("The solution grows without bound")},
    [SAL_END_UNDERFLOW] = {"underflow", N_("A population falls below 10⁻²⁸⁰")},
    [SAL_END_GRAZING] = {"grazing", N_("The orbit touches an impulse set")},
    [SAL_END_HOPF] = {"hopf", N_("The cycle shrinks to an equilibrium")},
    [SAL_END_LONG_PERIOD] = {"long-period", N_("The period grows without bound")},
    [SAL_END_ZERO_PERIOD] = {"zero-period", N_("The period shrinks to nothing")},
    [SAL_END_BORDER] = {"border", N_("Other impulses or another piece of the field take over")},
    [SAL_END_UNDEFINED] = {"undefined", N_("The model has no value beyond this point")},
    [SAL_END_STALLED] = {"stalled", N_("The branch could not be followed further")},
    [SAL_END_TOO_LONG] = {"too-long", N_("The limit on work was reached")},
    [SAL_END_CANCELLED] = {"cancelled", N_("The computation was cancelled")},
};

const char *sal_branch_end_name(SalBranchEnd end)
{
    return ends[end].name;
}

const char *sal_branch_end_label(SalBranchEnd end)
{
    return _(ends[end].label);
}
