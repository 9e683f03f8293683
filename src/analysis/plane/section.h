/* M and N of one state rule in a plane, and the sections of N: see successor.h. */
#pragma once

#include "analysis/plane/curves.h"
#include "eval/interval.h"

typedef struct SalRuleSets SalRuleSets;

/* A point of M and its image. */
typedef struct {
    SalPlanePoint source, image;
    double approach; /* the rate of the guard along the flow at `source` */
} SalJump;

/* It lasts until its sets are updated. */
typedef struct {
    SalRuleSets *sets;
    size_t coordinate;
    SalRange range;
    double rank; /* higher for one that orbits are more likely to land on */

    bool is_straight;
    SalPlanePoint origin; /* if straight: a point of it, and the rise of the other variable by s */
    double slope;
    const SalJump *jumps; /* if curved: in the order of their images' s, up or down */
    size_t n_jumps;
} SalSection;

SalRuleSets *sal_rule_sets_new(const SalModel *model, size_t index, const size_t axes[2]);
void sal_rule_sets_free(SalRuleSets *sets);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(SalRuleSets, sal_rule_sets_free)

/* Finds M in and around both the slice and the model's ranges, and maps it. */
void sal_rule_sets_update(SalRuleSets *sets, const SalSlice *slice);

/* The sections, as SalSection, highest rank first. */
const GArray *sal_rule_sets_get_sections(const SalRuleSets *sets);

/* Append what lies in the slice of the last update. */
void sal_rule_sets_draw_impulse_set(SalRuleSets *sets, SalCurves *curves);
void sal_rule_sets_draw_phase_set(const SalRuleSets *sets, SalCurves *curves);

/* The points of M that the flow touches without crossing, from the side that fires, as SalJump. */
GArray *sal_rule_sets_find_tangencies(SalRuleSets *sets);

/* The rule has no condition, and each branch of M runs far out, so that no loop can enclose one. */
bool sal_rule_sets_is_endless(const SalRuleSets *sets);

/* The guard, its gradient, and its bounds over a rectangle. */
double sal_rule_sets_guard(SalRuleSets *sets, SalPlanePoint point);
SalPlanePoint sal_rule_sets_normal(SalRuleSets *sets, SalPlanePoint point);
SalInterval sal_rule_sets_bound_guard(SalRuleSets *sets, SalPlanePoint lo, SalPlanePoint hi);

/* The point at s, and its derivative by s (`tangent` may be NULL). */
bool sal_section_locate(const SalSection *section, double s, SalPlanePoint *point,
                        SalPlanePoint *tangent);

/* How far `point` is from the section, in the variable that s is not. NaN beyond its ends. */
double sal_section_offset(const SalSection *section, SalPlanePoint point);
