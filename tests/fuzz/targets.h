/* What must hold for any bytes at all. The fuzzers search with these, and the tests replay
 * inputs/ through them. */
#pragma once

#include <string.h>

#include "../model/printing.h"
#include "model/decode.h"
#include "model/embedded.h"
#include "model/latex/latex.h"
#include "model/save.h"
#include "model/xpp/xpp.h"

static inline bool accept_any(const char *text)
{
    return true;
}

static inline char *decode_input(const void *data, size_t size)
{
    g_autoptr(GBytes) bytes = g_bytes_new(data, size);
    char *text = sal_embedded_is_figure(bytes) ? sal_embedded_extract(bytes, NULL)
                                               : sal_decode(bytes, accept_any, NULL);
    g_assert_true(text == NULL || g_utf8_validate(text, -1, NULL));
    return text;
}

static inline void check_diagnostic(const SalDiagnostic *diagnostic, const char *text)
{
    g_assert_true(g_utf8_validate(diagnostic->message, -1, NULL));
    g_assert_cmpuint(diagnostic->place.line, >=, 1);
    g_assert_cmpuint(diagnostic->place.column, >=, 1);
    g_assert_cmpuint(diagnostic->place.offset + diagnostic->place.length, <=, strlen(text));
}

static inline void check_saving(const SalModel *model)
{
    g_autoptr(SalExploration) wanted = sal_exploration_new(model);
    for (size_t i = 0; i < wanted->values->n_slots; i++)
        wanted->values->slots[i] = -0.25;
    wanted->view = (wanted->view + 1) % SAL_N_VIEWS;
    wanted->layers[SAL_LAYER_BASINS] ^= true;
    if (wanted->n_launches > 0)
        sal_exploration_remove_launch(wanted, 0);
    g_autofree char *text = sal_save_exploration(model, wanted);
    g_autoptr(SalModel) saved = sal_model_parse(text, "saved", NULL, NULL);
    g_assert_nonnull(saved);
    g_autoptr(SalExploration) got = sal_exploration_new(saved);
    got->span = wanted->span;
    if (!sal_exploration_equal(got, wanted))
        g_error("this does not open as it was saved:\n%s", text);
}

static inline void fuzz_model(const void *data, size_t size)
{
    g_autofree char *text = decode_input(data, size);
    if (text == NULL)
        return;
    g_auto(SalDiagnostic) diagnostic = {0};
    g_autoptr(SalModel) model = sal_model_parse(text, "fuzz", &diagnostic, NULL);
    if (model == NULL) {
        check_diagnostic(&diagnostic, text);
        g_free(sal_save_parameter(text, "k"));
        return;
    }
    g_autoptr(SalValues) values = sal_values_new(model);
    sal_values_check(values, model, NULL);
    sal_model_forcing_period(model, values->slots);
    assert_reads_back(model);
    check_saving(model);
}

static inline void fuzz_converter(const void *data, size_t size,
                                  SalModel *(*convert)(const char *, const char *, SalDiagnostic *,
                                                       GError **))
{
    g_autofree char *text = decode_input(data, size);
    if (text == NULL)
        return;
    g_auto(SalDiagnostic) diagnostic = {0};
    g_autoptr(SalModel) model = convert(text, "fuzz", &diagnostic, NULL);
    if (model == NULL)
        check_diagnostic(&diagnostic, text);
    else
        assert_reads_back(model);
}

static inline void fuzz_ode(const void *data, size_t size)
{
    fuzz_converter(data, size, sal_xpp_parse);
}

static inline void fuzz_tex(const void *data, size_t size)
{
    fuzz_converter(data, size, sal_latex_parse);
}
