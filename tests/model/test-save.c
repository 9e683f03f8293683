#include "model/gallery.h"
#include "model/save.h"
#include "model/syntax.h"
#include "support/support.h"

static const char *const layouts[] = {
    "x' = -x",
    "param a = 1, b = 2 # two\nvar x = a/2, y\nx' = a*y; y' = -b*x;\ntime 10*a\n",
    "param K = 1 in [0, 2]\nvar x = 1 in [0, K]\nx' = K - x\nz' = x\ny' = z\n"
    "view time; orbit x = 1 # one\norbit y=2,x=3,z=1 backward\nshow only field; color mean",
    "param a=(1)in[0,2]\r\nx'=a\r\ny'=x\r\ntime(5)\r\ncondition A: a > 0\r\ncondition B: a < 0\r\n"
    "scenario s: a = 2 { view time; orbit x = 1 }\r\nscenario bare\r\nscenario u: x = 3\r\n"
    "step \"one\" from s # one\r\nstep \"two\": {\r\n  show basins # two\r\n}; step \"three\" {}",
    "param α＝1，b＝2\nx′＝α\nstep “一”：α＝2｛span 3｝\nstep \"b\" { start x = 2 }\nevery "
    "1：Δx＝1；",
};

static bool chance(void)
{
    return g_random_int_range(0, 4) == 0;
}

static size_t below(size_t n)
{
    return g_random_int_range(0, (int)n);
}

static double any_number(void)
{
    return chance() ? (double)below(3) : g_random_double_range(-3, 3);
}

static SalRange any_range(void)
{
    const double lo = any_number();
    return (SalRange){lo, lo + g_random_double_range(0.1, 2)};
}

#define MAYBE(part, value) ((part) = chance() ? (value) : (part))

static void disturb_slots(SalExploration *e, const SalModel *model)
{
    if (chance() && model->n_scenarios > 0)
        sal_exploration_choose_scenario(e, model, model->scenarios[below(model->n_scenarios)].name,
                                        NULL);
    for (size_t i = 0; i < e->values->n_slots; i++) {
        MAYBE(e->values->slots[i], any_number());
        MAYBE(e->slider_ranges[i], any_range());
        e->presented[i] ^= chance();
    }
    g_autofree double *state = g_new(double, e->n_variables);
    for (size_t i = 0; i < e->n_variables; i++) {
        MAYBE(e->axis_ranges[i], any_range());
        e->logarithmic[i] ^= chance();
        e->in_series[i] ^= chance();
        state[i] = any_number();
    }
    if (chance() && e->n_launches > 0)
        sal_exploration_remove_launch(e, below(e->n_launches));
    if (g_random_boolean())
        sal_exploration_add_launch(e, state, chance());
}

/* Changes about a quarter of everything. */
static void disturb(SalExploration *e, const SalModel *model)
{
    disturb_slots(e, model);
    for (size_t i = 0; i < SAL_N_LAYERS; i++)
        e->layers[i] ^= chance();
    for (size_t i = 0; i < 3; i++)
        MAYBE(e->axes[i], below(e->n_variables));
    MAYBE(e->span, chance() ? NAN : fabs(any_number()));
    MAYBE(e->transient, fabs(any_number()));
    MAYBE(e->tolerance, chance() ? 0 : 1e-5);
    MAYBE(e->view, below(SAL_N_VIEWS));
    MAYBE(e->azimuth, any_number());
    MAYBE(e->elevation, any_number());
    MAYBE(e->probe, chance() ? NAN : any_number());
    MAYBE(e->max_order, 1 + below(4));
    MAYBE(e->iterate, 1 + below(4));
    MAYBE(e->condition, below(MAX(model->n_conditions, 1)));
    MAYBE(e->colouring, below(SAL_COLOUR_LYAPUNOV + 1));
    MAYBE(e->measured, below(e->n_variables));
    MAYBE(e->measured_range, chance() ? ((SalRange){0, 0}) : any_range());
    MAYBE(e->figure.width, fabs(any_number()));
    MAYBE(e->figure.dpi, 72 + below(100));
    e->figure.legend ^= chance();
    e->figure.embed_model ^= chance();
    if (chance()) {
        e->n_vary = below(3);
        e->figure.n_views = below(3);
        for (size_t i = 0; i < 2; i++) {
            e->vary[i] = (SalVary){below(e->values->n_slots), any_range(), 100 * below(2)};
            e->figure.views[i] = below(SAL_N_VIEWS);
        }
    }
}

static size_t count_comments(const char *text)
{
    size_t count = 0;
    for (; *text != '\0'; text++)
        count += *text == '#';
    return count;
}

/* A span may be the model's own in one and a choice in the other. */
static void assert_same_picture(const SalExploration *a, const SalModel *of_a,
                                const SalExploration *b, const SalModel *of_b)
{
    g_autoptr(SalExploration) copy = sal_exploration_copy(b);
    g_assert_cmpfloat(sal_exploration_get_span(a, of_a), ==, sal_exploration_get_span(b, of_b));
    copy->span = a->span;
    if (!sal_exploration_equal(a, copy))
        g_error("the explorations differ, from\n%s\nto\n%s", of_a->source, of_b->source);
}

static const char *any_source(void)
{
    return chance() ? sal_gallery_text(sal_gallery_name(below(sal_gallery_size())))
                    : layouts[below(G_N_ELEMENTS(layouts))];
}

static void test_random_explorations(void)
{
    g_random_set_seed(1);
    for (int trial = 0; trial < (g_test_thorough() ? 10000 : 150); trial++) {
        g_autoptr(SalModel) model = test_model(any_source());
        for (int generation = 0; generation < 3; generation++) {
            g_autoptr(SalExploration) wanted = sal_exploration_new(model);
            disturb(wanted, model);
            g_autofree char *text = sal_save_exploration(model, wanted);
            SalModel *saved = test_model(text);
            g_autoptr(SalExploration) got = sal_exploration_new(saved);
            assert_same_picture(wanted, model, got, saved);
            g_assert_cmpuint(count_comments(text), ==, count_comments(model->source));
            for (size_t i = 0; i < model->n_steps; i++) {
                g_autoptr(SalExploration) before = sal_exploration_new_for_step(model, i);
                g_autoptr(SalExploration) after = sal_exploration_new_for_step(saved, i);
                if (sal_exploration_get_span(before, model) >= 0)
                    assert_same_picture(before, model, after, saved);
            }
            g_autofree char *again = sal_save_exploration(saved, got);
            g_assert_cmpstr(again, ==, text);
            sal_model_unref(model);
            model = saved;
        }
    }
}

static void test_random_lessons(void)
{
    static const char *const fresh[] = {"", "say \"so\" \\ # not", "two\nlines", "“脉冲” 集"};
    g_random_set_seed(1);
    for (int trial = 0; trial < (g_test_thorough() ? 10000 : 150); trial++) {
        g_autoptr(SalModel) model = test_model(any_source());
        g_autoptr(GPtrArray) steps =
            g_ptr_array_new_with_free_func((GDestroyNotify)sal_exploration_free);
        const char *captions[5];
        for (size_t n = below(G_N_ELEMENTS(captions) + 1); steps->len < n;) {
            const size_t old = below(model->n_steps + 1);
            captions[steps->len] = old < model->n_steps ? model->steps[old].caption
                                                        : fresh[below(G_N_ELEMENTS(fresh))];
            g_ptr_array_add(steps, sal_exploration_new_for_step(model, old));
            if (old == model->n_steps || chance())
                disturb(steps->pdata[steps->len - 1], model);
        }
        g_autofree char *text =
            sal_save_lesson(model, captions, (const SalExploration **)steps->pdata, steps->len);
        g_autoptr(SalModel) saved = test_model(text);
        g_assert_cmpuint(saved->n_steps, ==, steps->len);
        for (size_t i = 0; i < steps->len; i++) {
            g_autoptr(SalExploration) got = sal_exploration_new_for_step(saved, i);
            g_assert_cmpstr(saved->steps[i].caption, ==, captions[i]);
            assert_same_picture(steps->pdata[i], model, got, saved);
        }
    }
}

static void test_layout(void)
{
    g_autoptr(SalModel) model = test_model("# Notes\n"
                                           "param a  =  1/3   in [0, 1] \"Rate\"  # a third\n"
                                           "param b = 2 in [0, 9]\n"
                                           "var x = 1 in [0, 5], y = 2*x in [0, 5]\n"
                                           "x' = a*y\ny' = b\n"
                                           "time 10 # days\n"
                                           "orbit x=1, y=1   # first\n"
                                           "orbit x=2, y=2   # second\n"
                                           "hide field\n");
    g_autoptr(SalExploration) e = sal_exploration_new(model);
    test_set(e->values, model, "b", 2.5);
    test_set(e->values, model, "y", -1);
    e->slider_ranges[0].hi = 2;
    e->span = 20;
    e->layers[SAL_LAYER_FIELD] = true;
    e->view = SAL_VIEW_TIME;
    sal_exploration_remove_launch(e, 0);
    g_autofree char *text = sal_save_exploration(model, e);
    g_assert_cmpstr(text, ==,
                    "format 1\n# Notes\n"
                    "param a  =  1/3   in [0, 2] \"Rate\"  # a third\n"
                    "param b = 2.5 in [0, 9]\n"
                    "var x = 1 in [0, 5], y = 2*x in [0, 5]\n"
                    "x' = a*y\ny' = b\n"
                    "time 20 # days\n"
                    "# first\n"
                    "orbit x=2, y=2   # second\n"
                    "start y = -1\nview time\n");
}

static void test_other_scenarios_stay(void)
{
    g_autoptr(SalModel) model = test_model("param a = 1 in [0, 9], b = 1 in [0, 9]\n"
                                           "var x = 0 in [0, 1]\nx' = a*b\n"
                                           "scenario A: a = 5\nscenario B: b = 7 # seven\n");
    g_autoptr(SalExploration) e = sal_exploration_new(model);
    g_assert_true(sal_exploration_choose_scenario(e, model, "A", NULL));
    g_autofree char *text = sal_save_exploration(model, e);
    g_assert_true(g_str_has_suffix(text, "scenario B: b = 7, a = 1 # seven\n\nchosen A\n"));
}

static void test_what_a_file_cannot_hold(void)
{
    g_autoptr(SalModel) model = test_model("x' = -x");
    g_autoptr(SalExploration) e = sal_exploration_new(model);
    e->axis_ranges[0] = (SalRange){1, 1};
    e->tolerance = 1e-300;
    e->max_order = 0;
    e->view = SAL_VIEW_TIME;
    sal_exploration_add_launch(e, &(double){NAN}, false);
    g_autofree char *text = sal_save_exploration(model, e);
    g_assert_cmpstr(text, ==, "format 1\nx' = -x\n\nview time\ntolerance 1e-14\norder 1\n");
}

static void test_lowest_format(void)
{
    static const struct {
        const char *text, *first_line;
    } cases[] = {
        {.text = "format 1\nx' = -x\nquantity q = 1\n", .first_line = "format 2\n"},
        {.text = "x' = -x\ncondition c: mean(x) < 1\n", .first_line = "format 2\n"},
        {.text = "format 2\nlet mean(u) = u\nquantity' = mean(1)\n", .first_line = "format 1\n"},
    };
    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
        g_autoptr(SalModel) model = test_model(cases[i].text);
        g_autoptr(SalExploration) e = sal_exploration_new(model);
        g_autofree char *text = sal_save_exploration(model, e);
        g_assert_true(g_str_has_prefix(text, cases[i].first_line));
    }
}

static void test_scenario(void)
{
    g_autoptr(SalModel) model = test_model(
        "param a = 1\nvar x = a\nx' = a\nscenario s \"Old\": a = 2 { view time } # kept\n");
    g_autoptr(SalExploration) e = sal_exploration_new(model);
    test_set(e->values, model, "a", 0.1);
    g_autofree char *replaced = sal_save_scenario(model, e, "s", NULL);
    g_assert_true(g_str_has_suffix(
        replaced, "x' = a\nscenario s \"Old\": a = 0.1, x = auto { view time } # kept\n"));
    g_autofree char *added = sal_save_scenario(model, e, "新", "A \"b\"");
    g_assert_true(
        g_str_has_suffix(added, "# kept\nscenario 新 \"A \\\"b\\\"\": a = 0.1, x = auto\n"));
    sal_model_unref(test_model(added));
}

static void test_step_comments(void)
{
    g_autoptr(SalModel) model = test_model("param a = 1\nx' = a\n"
                                           "# One\nstep \"1\": a = 2\n"
                                           "# Two\nstep \"2\" {\n    view time # why\n}\n");
    g_autoptr(SalExploration) second = sal_exploration_new_for_step(model, 1);
    g_autofree char *text =
        sal_save_lesson(model, (const char *[]){"2"}, (const SalExploration *[]){second}, 1);
    g_assert_cmpstr(
        text, ==,
        "param a = 1\nx' = a\n# One\n# Two\nstep \"2\": a = 2 {\n    view time # why\n}\n");
}

static void test_parameter(void)
{
    static const char *const cases[][2] = {
        {"x' = k", "param k = 1\nx' = k"},
        {"title \"T\"\n\nx' = k\n", "title \"T\"\nparam k = 1\n\nx' = k\n"},
        {"param a = 1, # a\n  b = 2 # b\nx' = k",
         "param a = 1, # a\n  b = 2 # b\nparam k = 1\nx' = k"},
        {"x' = k\nparam a = 1", "x' = k\nparam a = 1\nparam k = 1"},
        {"param a = 1\nparam b = (\n", "param a = 1\nparam k = 1\nparam b = (\n"},
    };
    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
        g_autofree char *text = sal_save_parameter(cases[i][0], "k");
        g_assert_cmpstr(text, ==, cases[i][1]);
    }
}

int main(int argc, char **argv)
{
    test_init(&argc, &argv);
    g_test_add_func("/save/layout", test_layout);
    g_test_add_func("/save/other-scenarios-stay", test_other_scenarios_stay);
    g_test_add_func("/save/what-a-file-cannot-hold", test_what_a_file_cannot_hold);
    g_test_add_func("/save/scenario", test_scenario);
    g_test_add_func("/save/step-comments", test_step_comments);
    g_test_add_func("/save/parameter", test_parameter);
    g_test_add_func("/save/random-explorations", test_random_explorations);
    g_test_add_func("/save/random-lessons", test_random_lessons);
    g_test_add_func("/save/lowest-format", test_lowest_format);
    return g_test_run();
}
