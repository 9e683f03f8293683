/* The phase set N of one state rule in a plane, and its sections: see successor.h. */
#pragma once

#include "analysis/plane/impulse-set.h"

/* It lasts until its sets are updated. */
typedef struct {
    const SalImpulseSet *impulse_set;
    size_t coordinate;
    SalRange range;
    double rank; /* higher for one that orbits are more likely to land on */

    bool is_straight;
    SalPlanePoint origin; /* if straight: a point of it, and the rise of the other variable by s */
    double slope;
    const SalJump *jumps; /* if curved: in the order of their images' s, up or down */
    size_t n_jumps;
} SalSection;

/* M and N. */
typedef struct {
    SalImpulseSet impulse_set;
    GArray *sections; /* SalSection, highest rank first */
    bool collapses;   /* N is one point */
} SalRuleSets;

SalRuleSets *sal_rule_sets_new(const SalModel *model, size_t rule, const size_t axes[2]);
void sal_rule_sets_free(SalRuleSets *sets);

/* `weights` is NULL for a picture, whose own size is then the scale. */
void sal_rule_sets_update(SalRuleSets *sets, const SalSlice *slice, const SalWeight *weights);

/* Appends what lies in the slice of the last update. */
void sal_rule_sets_draw_phase_set(const SalRuleSets *sets, SalCurves *curves);

/* The point at s, and its derivative by s (`tangent` may be NULL). */
bool sal_section_locate(const SalSection *section, double s, SalPlanePoint *point,
                        SalPlanePoint *tangent);

/* How far `point` is from the section, in the variable that s is not. NaN beyond its ends. */
double sal_section_offset(const SalSection *section, SalPlanePoint point);
