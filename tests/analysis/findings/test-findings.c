#include "analysis/findings/wording.h"
#include "figure/math/findings-latex.h"
#include "support/study.h"

static SalFindings *findings_of(const Study *study)
{
    SalEvidence evidence = {study->model, &study->fate, study->equilibria, study->orbits};
    g_autoptr(SalSuccessor) successor = sal_successor_new(study->model, 0);
    if (successor == NULL || sal_successor_set_values(successor, study->values->slots, NULL) == 0)
        return sal_findings_new(&evidence);
    g_autoptr(SalSuccessorCurve) curve = sal_successor_sample(
        successor, 0, 1, sal_successor_get_section(successor, 0).range, 100, NULL);
    g_autoptr(SalGeometry) geometry = sal_geometry_compute(successor, 0, study->equilibria, NULL);
    evidence.successor = curve;
    evidence.geometry = geometry;
    return sal_findings_new(&evidence);
}

static void assert_holds(const char *text, const char *part)
{
    if (strstr(text, part) == NULL)
        g_error("no “%s” in:\n%s", part, text);
}

static void test_sentences(void)
{
    static const char *const cases[][5] = {
        {"holling3-threshold", "fig17",
         "Order-1 periodic solution, stable: period 3.311, multiplier 0.2207\n",
         "removed per unit time: x = 0.008532, y = 0.0604\n", "Case II-1 (c)"},
        {"holling3-threshold", "fig18", "4 impulses, then the orbit settles at E*\n",
         "No order-1 periodic solution was found", "< x < 0.4484 never reach M\n"},
        {"ipm-stages", "eradication",
         "solution with x = 0, stable: period 2, largest multiplier 0.5454",
         "Added per unit time: y₁", "The orbit tends to this periodic solution"},
        {"holling3-threshold", "two_orbits", "periodic solution, stable", "Case II-3 (c2)",
         "The orbit tends to this periodic solution\nOrder-1 periodic solution, unstable"},
        {"van-der-pol", NULL, "Limit cycle, stable: period 6.663", "Means: x = 0, y = 0\n",
         "Equilibrium E₀ = (0, 0): unstable focus\n    Eigenvalues: 0.5 ± 0.866i\n"},
        {"filippov-harvest", "pseudo", "The orbit settles at Eᵖ₂\n", "Pseudo-equilibrium Eᵖ₁",
         "Virtual equilibrium Eᵛ = (0.75, 0.75)"},
        {"var x = 1 in [-2, 2]\nx' = x^2", NULL, "t = 1", "No limit cycle", "non-hyperbolic"},
        {"var x = 1, y = 1\nx' = -x*y\ny' = x*y - y", NULL, "a curve or surface of equilibria",
         "settled on nothing listed", "No limit cycle"},
    };
    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
        g_auto(Study) study = study_of(cases[i][0], cases[i][1], 1);
        g_autoptr(SalFindings) findings = findings_of(&study);
        g_autofree char *text = sal_findings_to_text(findings);
        for (size_t k = 2; k < 5; k++)
            assert_holds(text, cases[i][k]);
    }
}

static void test_fates(void)
{
    /* A population that passes a saddle at 1e-60 has not settled there, but one that is 0 has. */
#define INVASION "var x = 1 in [0, 2]\nx' = x*(1 - x)\ny' = y*(1 - y)\ntime 5\n"
    g_auto(Study) rare = study_of(INVASION "var y = 1e-60 in [0, 2]", NULL, 1);
    g_assert_cmpstr(study_rest(&rare)->name, ==, "E*");
    g_auto(Study) none = study_of(INVASION "var y = 0 in [0, 2]", NULL, 1);
    g_assert_cmpfloat(study_rest(&none)->point[1], ==, 0);

    /* Nor has one that an impulse is yet to throw into another basin. */
    g_auto(Study) late = study_of("var x = 0.9 in [-2, 2]\nx' = x - x^3\nat 300: x = -x", NULL, 1);
    assert_near(study_rest(&late)->point[0], -1, 1e-12);
    g_assert_cmpuint(late.fate.outcome.n_impulses, ==, 1);
}

static void test_numbers(void)
{
    g_assert_cmpstr(sal_word_number(-0.220672).text, ==, "−0.2207");
    g_assert_cmpstr(sal_word_number(12345.6).text, ==, "12346");
    g_assert_cmpstr(sal_word_number(6.309e-17).text, ==, "6.309×10⁻¹⁷");
    g_assert_cmpstr(sal_word_number(-0.0).text, ==, "0");
    g_assert_cmpstr(sal_word_number(INFINITY).text, ==, "∞");
}

static void test_latex(void)
{
    g_auto(Study) study = study_of("var n_1 = 1 in [0, 3], τ = 0 in [0, 2]\nn_1' = -1e-6*n_1\n"
                                   "τ' = 1\nwhen τ rises to 1: τ = 0; n_1 = 1 + n_1/2",
                                   NULL, 1);
    g_autoptr(SalFindings) findings = findings_of(&study);
    g_autofree char *latex = sal_findings_to_latex(findings);
    g_assert_true(g_str_is_ascii(latex));
    assert_holds(latex, "\\begin{itemize}\n  \\item Order-1");
    assert_holds(latex, "Means: n\\_1 = 2, $\\tau $ = 0.5");
    assert_holds(latex, "$-$1${\\times}$10${}^{-}{}^{6}$");
}

int main(int argc, char **argv)
{
    test_init(&argc, &argv);
    g_test_add_func("/findings/sentences", test_sentences);
    g_test_add_func("/findings/fates", test_fates);
    g_test_add_func("/findings/numbers", test_numbers);
    g_test_add_func("/findings/latex", test_latex);
    return g_test_run();
}
