/* A study: the analyses of one model at one set of values, as the window would run them. */
#pragma once

#include "analysis/attractor/classifier.h"
#include "analysis/findings/findings.h"
#include "support/support.h"

typedef struct {
    SalModel *model;
    SalValues *values;
    SalEquilibria *equilibria;
    SalOrbitSet *orbits;
    SalAttractor *attractor; /* of the start */
} Study;

static inline void study_clear(Study *study)
{
    sal_model_unref(study->model);
    sal_values_free(study->values);
    sal_equilibria_free(study->equilibria);
    sal_orbit_set_free(study->orbits);
    sal_attractor_free(study->attractor);
}

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Study, study_clear)

static inline SalEquilibria *equilibria_in_ranges(const SalModel *model, const double *parameters)
{
    g_autofree SalRange *region = g_new(SalRange, model->n_variables);
    for (size_t i = 0; i < model->n_variables; i++)
        region[i] = model->variables[i].range;
    g_autoptr(SalEquilibriumFinder) finder = sal_equilibrium_finder_new(model);
    const SalEquilibriumSpec spec = {
        .parameters = parameters, .region = region, .effort = SAL_EFFORT_QUICK};
    return sal_equilibria_search(finder, &spec, NULL);
}

static inline Study study_values(const SalModel *model, const SalValues *values, unsigned max_order)
{
    Study study = {sal_model_ref(model), sal_values_copy(values)};
    study.equilibria = equilibria_in_ranges(model, values->slots);
    g_autoptr(SalOrbitFinder) finder = sal_orbit_finder_new(model);
    study.orbits = sal_orbit_finder_run(
        finder, &(SalOrbitSpec){values, .max_order = max_order, .with_paths = true}, NULL);
    g_autoptr(SalClassifier) classifier =
        sal_classifier_new(model, &(SalClassifierSpec){.rough = true});
    study.attractor = sal_classifier_run(classifier, values, NULL);
    return study;
}

/* `text` and `scenario` are as for test_model() and test_values(). */
static inline Study study_of(const char *text, const char *scenario, unsigned max_order)
{
    g_autoptr(SalModel) model = test_model(text);
    g_autoptr(SalValues) values = test_values(model, scenario);
    return study_values(model, values, max_order);
}

/* What the orbit from the start tends to. Each fails the test if it is anything else. */
static inline const SalOrbit *study_cycle(const Study *study)
{
    const gssize index = sal_attractor_find_orbit(study->attractor, study->orbits);
    g_assert_cmpint(index, >=, 0);
    return study->orbits->orbits[index];
}

static inline const SalEquilibrium *study_rest(const Study *study)
{
    const gssize index = sal_attractor_find_equilibrium(study->attractor, study->equilibria);
    g_assert_cmpint(index, >=, 0);
    return &study->equilibria->items[index];
}

static inline const SalEquilibrium *study_equilibrium(const Study *study, const char *name)
{
    for (size_t i = 0; i < study->equilibria->n_items; i++)
        if (g_str_equal(study->equilibria->items[i].name, name))
            return &study->equilibria->items[i];
    g_assert_not_reached();
}

/* The first periodic solution that lacks this variable. */
static inline const SalOrbit *study_without(const Study *study, size_t variable)
{
    for (size_t i = 0; i < study->orbits->n_orbits; i++)
        if (study->orbits->orbits[i]->absent[variable] && !study->orbits->orbits[i]->is_constant)
            return study->orbits->orbits[i];
    g_assert_not_reached();
}
