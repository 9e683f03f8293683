#include "app/dialogs/scenario-dialog.h"
#include "app/document/vocabulary.h"
#include "app/fixtures.h"

static void collect(void *data, const char *word, const char *suffix, const char *detail)
{
    g_string_append_printf(data, "%s%s|", word, suffix);
}

static void test_completion(void)
{
    static const char *const cases[][2] = {
        {"pa", "param |panel |panels |"},
        {"y' = -alp", "alpha|"},
        {"y' = 2*hol", "holling(|"},
        {"y' = sq", "sqrt(|"},
        {"y' = τ", "τ1|"},
        {"when y ri", "rises |"},
        {"show iso", "isoclines|"},
        {"y' = alpha", ""},
        {"y' = 1 # alp", ""},
        {"title \"alp", ""},
        {"when y rises to 1 \"a # b\": y = alp", "alpha|"},
    };
    g_autoptr(SalModel) model =
        test_model("param alpha = 1, τ1 = 2\nlet holling(u) = u/(1 + u)\ny' = -y\n");
    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
        g_autoptr(GString) offered = g_string_new(NULL);
        sal_vocabulary_suggest(model, cases[i][0], collect, offered);
        g_assert_cmpstr(offered->str, ==, cases[i][1]);
    }
}

static void test_scenario_names(void)
{
    static const char *const cases[][2] = {
        {"High h!", "High_h"}, {"17", "s17"},       {"?", "s"},       {"高阈值", "高阈值"},
        {"fast", "fast"},      {"fast!", "fast_2"}, {"Slow", "slow"}, {"", NULL},
    };
    g_autoptr(SalModel) model = test_model(SAWTOOTH "scenario slow \"Slow\": r = 0.5\n");
    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
        g_autofree char *name = sal_scenario_name_for(model, cases[i][0]);
        g_assert_cmpstr(name, ==, cases[i][1]);
    }
}

void add_word_tests(void)
{
    g_test_add_func("/words/completion", test_completion);
    g_test_add_func("/words/scenario-names", test_scenario_names);
}
