/* What the test programs share. */
#pragma once

#include <gsl/gsl_errno.h>
#include <math.h>

#include "model/model.h"

/* Fails unless |got - want| <= tolerance * |want|. */
#define assert_relative(got, want, tolerance)                                                      \
    g_assert_cmpfloat_with_epsilon(got, want, (tolerance)*fabs(want) + G_MINDOUBLE)

/* Fails unless |got - want| < tolerance. */
#define assert_near(got, want, tolerance) g_assert_cmpfloat_with_epsilon(got, want, tolerance)

static inline void test_init(int *argc, char ***argv)
{
    g_test_init(argc, argv, NULL);
    gsl_set_error_handler_off();
}

/* The model in `text`, or the gallery model of that name. */
static inline SalModel *test_model(const char *text)
{
    g_autoptr(GError) error = NULL;
    const gboolean is_name = strpbrk(text, "=\n") == NULL;
    SalModel *model =
        is_name ? sal_model_load(text, &error) : sal_model_parse(text, "test", NULL, &error);
    g_assert_no_error(error);
    return model;
}

/* The values of a scenario, or the model's own for NULL. */
static inline SalValues *test_values(const SalModel *model, const char *scenario)
{
    g_autoptr(GError) error = NULL;
    SalValues *values = sal_values_new(model);
    if (scenario != NULL)
        sal_values_apply_scenario(values, model, scenario, &error);
    g_assert_no_error(error);
    return values;
}

static inline void test_set(SalValues *values, const SalModel *model, const char *name, double to)
{
    size_t slot = 0;
    g_assert_true(sal_model_find_slot(model, name, &slot));
    values->slots[slot] = to;
}
