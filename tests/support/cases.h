/* Test cases that are the groups of a key file. */
#pragma once

#include "support/support.h"

typedef struct {
    GKeyFile *file;
    char *name;
} Case;

static inline void case_free(void *data)
{
    Case *self = data;
    g_key_file_unref(self->file);
    g_free(self->name);
    g_free(self);
}

/* Adds a test for each group of the file at this path below tests/. */
static inline void add_cases(const char *path, GTestDataFunc test)
{
    g_autoptr(GError) error = NULL;
    g_autoptr(GKeyFile) file = g_key_file_new();
    g_autofree char *filename = g_test_build_filename(G_TEST_DIST, path, NULL);
    g_key_file_load_from_file(file, filename, 0, &error);
    g_assert_no_error(error);
    g_auto(GStrv) names = g_key_file_get_groups(file, NULL);
    for (size_t i = 0; names[i] != NULL; i++) {
        Case *self = g_new(Case, 1);
        *self = (Case){g_key_file_ref(file), g_strdup(names[i])};
        g_autofree char *title = g_strconcat("/case/", names[i], NULL);
        g_test_add_data_func_full(title, self, test, case_free);
    }
}

static inline bool case_has(const Case *self, const char *key)
{
    return g_key_file_has_key(self->file, self->name, key, NULL);
}

static inline char *case_text(const Case *self, const char *key, const char *otherwise)
{
    return case_has(self, key) ? g_key_file_get_value(self->file, self->name, key, NULL)
                               : g_strdup(otherwise);
}

/* The model under that key, in which | stands for the end of a line. */
static inline SalModel *case_model(const Case *self)
{
    g_autofree char *text = case_text(self, "model", NULL);
    return test_model(g_strdelimit(text, "|", '\n'));
}

/* The value of formula `i` among those between the key's semicolons. */
static inline double case_number(const Case *self, const char *key, size_t i, double otherwise)
{
    if (!case_has(self, key))
        return otherwise;
    g_auto(GStrv) formulas = g_key_file_get_string_list(self->file, self->name, key, NULL, NULL);
    g_assert_cmpuint(i, <, g_strv_length(formulas));
    g_autofree char *text = g_strconcat("x' = ", formulas[i], NULL);
    g_autoptr(SalModel) model = test_model(text);
    return sal_graph_evaluate(model->graph, model->variables[0].rate, NULL, NULL, 0);
}

/* Relative to the expected value, unless that is 0. */
#define assert_close(got, want, tolerance)                                                         \
    g_assert_cmpfloat_with_epsilon(got, want, (tolerance) * ((want) != 0 ? fabs(want) : 1e-2))
