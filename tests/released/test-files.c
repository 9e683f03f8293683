/* Documents and figures that version 0.1.0 wrote, by its own save code and `plot`, must open whole.
 * Between them they use every statement and setting of format 1. Never edit or save them again. */
#include "model/exploration.h"
#include "solve/solver.h"
#include "support/support.h"

#define assert_range(range, low, high) g_assert_true((range).lo == (low) && (range).hi == (high))

#define assert_array(got, type, ...)                                                               \
    g_assert_cmpmem(got, sizeof((type[]){__VA_ARGS__}), ((type[]){__VA_ARGS__}),                   \
                    sizeof((type[]){__VA_ARGS__}))

static SalModel *open_file(const char *name)
{
    g_autofree char *path = g_test_build_filename(G_TEST_DIST, "released", "files", name, NULL);
    return test_model(path);
}

static double value_at(const SalModel *model, SalExpr expr, const double *state)
{
    g_autoptr(SalValues) values = sal_values_new(model);
    return sal_graph_evaluate(model->graph, expr, values->slots, state, -0.5);
}

static void assert_layers(const SalExploration *exploration, const char *shown)
{
    g_autoptr(GString) names = g_string_new(NULL);
    for (size_t i = 0; i <= SAL_LAYER_CONDITIONS; i++)
        if (exploration->layers[i])
            g_string_append_printf(names, names->len > 0 ? " %s" : "%s", sal_layer_names[i]);
    g_assert_cmpstr(names->str, ==, shown);
}

static void check_harvest_words(const SalModel *model)
{
    g_assert_cmpstr(model->title, ==, "Harvest at $5 or $10");
    g_assert_cmpstr(model->description, ==, "Two lines,\nwith a \"quotation\" and a \\.");
    g_assert_cmpstr(model->citation, ==, "Test data <&> of the first release");
    g_assert_nonnull(strstr(model->source, "\"Growth rate\"   # a comment beside a value\n"));
    static const char *const slots[] = {"r", "h", "mean", "until", "quantity", "x", "y"};
    g_assert_cmpuint(sal_model_n_slots(model), ==, G_N_ELEMENTS(slots));
    for (size_t i = 0; i < G_N_ELEMENTS(slots); i++)
        g_assert_cmpstr(sal_model_slot_name(model, i), ==, slots[i]);
    g_assert_cmpstr(model->parameters[2].label, ==, "Share kept");
    g_assert_cmpstr(model->variables[1].label, ==, "Predator");
    g_assert_cmpstr(model->rules[0].label, ==, "Harvest");
    g_assert_cmpstr(model->outputs[0].name, ==, "note");
    g_assert_cmpstr(model->outputs[0].label, ==, "Total");
    g_assert_cmpstr(model->conditions[0].label, ==, "The stock reaches h");
    g_assert_cmpstr(model->conditions[1].name, ==, "panel");
    g_assert_cmpstr(model->drawings[0].label, ==, "Capacity");
    g_assert_cmpstr(model->drawings[1].label, ==, "Scarce");
    g_assert_cmpstr(model->scenarios[2].label, ==, "Saved from the window");
    g_assert_cmpstr(model->steps[1].caption, ==, "Less is kept: \"a quarter\".");
}

static void check_harvest_system(const SalModel *model, double mean)
{
    const double state[] = {0.6, 1.4};
    assert_range(model->variables[0].range, 0, 1.5);
    assert_range(model->variables[1].range, 0, 1.4);
    assert_near(value_at(model, model->variables[0].start, state), 0.175, 1e-15);
    assert_near(value_at(model, model->variables[0].rate, state), 0.3 - 0.525, 1e-15);
    assert_near(value_at(model, model->variables[1].rate, state), 1.4 * (0.2 - 0.42), 1e-15);
    const struct {
        SalDirection direction;
        double guard, x, y;
    } rules[] = {{.direction = SAL_RISES, .guard = -0.1, .x = 0.6 * mean, .y = 1.7},
                 {.direction = SAL_FALLS, .guard = 1.39, .x = 0.6, .y = 0.2},
                 {.direction = SAL_CROSSES, .guard = -7, .x = -0.4, .y = 0.7}};
    g_assert_cmpuint(model->n_rules, ==, G_N_ELEMENTS(rules));
    for (size_t i = 0; i < G_N_ELEMENTS(rules); i++) {
        g_assert_cmpint(model->rules[i].direction, ==, rules[i].direction);
        assert_near(value_at(model, model->rules[i].guard, state), rules[i].guard, 1e-15);
        assert_near(value_at(model, model->rules[i].after[0], state), rules[i].x, 1e-15);
        assert_near(value_at(model, model->rules[i].after[1], state), rules[i].y, 1e-15);
    }
    g_assert_cmpfloat(value_at(model, model->rules[0].condition, (double[]){0, 1.414}), ==, 1);
    g_assert_cmpfloat(value_at(model, model->rules[0].condition, (double[]){0, 1.415}), ==, 0);
    assert_near(value_at(model, model->outputs[0].expr, state), 2, 1e-15);
    g_assert_cmpuint(model->conditions[0].n_comparisons, ==, 3);
    g_assert_cmpfloat(value_at(model, model->conditions[1].truth, state), ==, 1);
    assert_near(value_at(model, model->drawings[0].expr, state), -0.4, 1e-15);
    g_assert_true(model->drawings[1].is_region &&
                  value_at(model, model->drawings[1].expr, state) == 0);
}

/* Those that the document and the figure made from it share. */
static void check_harvest_settings(const SalModel *model, const SalExploration *e, double mean)
{
    assert_array(e->values->slots, double, 1.25, 0.7, mean, 0.1 + 0.2, 2, 0.15, 0.35);
    g_assert_cmpstr(e->scenario, ==, "mine");
    assert_range(e->slider_ranges[0], 0.5, 2);
    assert_range(e->slider_ranges[3], 0, 0.2);
    assert_range(e->slider_ranges[4], 1, 4);
    assert_range(e->slider_ranges[6], 0.1, 0.9);
    assert_array(e->presented, bool, false, true, false, false, false, false, true);
    g_assert_cmpfloat(sal_exploration_get_span(e, model), ==, 45);
    g_assert_true(e->transient == 2.5 && e->tolerance == 1e-8);
    g_assert_cmpuint(e->n_launches, ==, 2);
    assert_array(e->launches[0].state, double, 0.3, 0.1);
    assert_array(e->launches[1].state, double, 0.5, 1.2);
    g_assert_true(!e->launches[0].backward && e->launches[1].backward);
    g_assert_cmpint(e->view, ==, SAL_VIEW_SUCCESSOR);
    assert_array(e->axes, size_t, 1, 0);
    assert_range(e->axis_ranges[0], 0.01, 1);
    assert_range(e->axis_ranges[1], 0.05, 1.3);
    assert_array(e->logarithmic, bool, true, false);
    assert_array(e->in_series, bool, false, true);
    g_assert_true(e->azimuth == -20 && e->elevation == 40 && e->probe == 0.4);
    g_assert_true(e->max_order == 3 && e->iterate == 2 && e->condition == 1);
    g_assert_true(e->n_vary == 2 && e->vary[0].slot == 1 && e->vary[1].slot == 5);
    g_assert_true(e->vary[0].count == 40 && e->vary[1].count == 0);
    assert_range(e->vary[0].range, 0.2, 0.9);
    assert_range(e->vary[1].range, 0.1, 0.5);
    g_assert_true(e->colouring == SAL_COLOUR_YIELD && e->measured == 1);
    assert_range(e->measured_range, 0, 1.5);
    g_assert_true(e->figure.font_size == 8 && e->figure.monochrome && e->figure.legend);
    g_assert_true(e->figure.transparent && e->figure.show_values);
}

static void check_harvest_lesson(const SalModel *model)
{
    g_assert_cmpuint(model->n_steps, ==, 2);
    g_autoptr(SalExploration) first = sal_exploration_new_for_step(model, 0);
    assert_array(first->values->slots, double, 3, 0.8, 0.5, 0.1, 2);
    g_assert_true(isnan(first->values->slots[5]) && first->values->slots[6] == 0.1);
    g_assert_true(first->view == SAL_VIEW_TIME && first->span == 10 && first->n_launches == 0);
    g_assert_true(first->tolerance == 0 && isnan(first->probe) && first->n_vary == 0);
    g_assert_true(!first->logarithmic[0] && !first->figure.monochrome);
    assert_layers(first,
                  "field isoclines equilibria sets orbits successor periodic strobe regions");

    g_autoptr(SalExploration) second = sal_exploration_new_for_step(model, 1);
    assert_array(second->values->slots, double, 3, 0.8, 0.25, 0.1, 2);
    g_assert_true(second->view == SAL_VIEW_COBWEB && second->probe == 0.9 &&
                  second->n_launches == 1);
    assert_array(second->launches[0].state, double, 0.6, 0.4);
}

static void test_harvest(void)
{
    g_autoptr(SalModel) model = open_file("harvest.saltus");
    g_autoptr(SalExploration) e = sal_exploration_new(model);
    check_harvest_words(model);
    check_harvest_system(model, 0.5);
    check_harvest_settings(model, e, 0.5);
    check_harvest_lesson(model);
    assert_layers(e, "orbits tangents separatrices basins branches conditions");
    g_assert_cmpuint(e->figure.n_views, ==, 5);
    assert_array(e->figure.views, SalView, SAL_VIEW_PHASE, SAL_VIEW_TIME, SAL_VIEW_MAP,
                 SAL_VIEW_BRANCHES, SAL_VIEW_BIFURCATION);
    g_assert_true(e->figure.width == 170 && e->figure.height == 80 && e->figure.dpi == 600);
    g_assert_false(e->figure.embed_model);

    g_autoptr(SalValues) compare = test_values(model, "compare"), mine = test_values(model, "mine");
    assert_array(compare->slots, double, 1, 0.6, 0.5, 0.1, 2);
    g_assert_true(isnan(compare->slots[5]) && compare->slots[6] == 0.3);
    assert_array(mine->slots, double, 1.25, 0.7, 0.5, 0.1, 2, 0.15, 0.35);
}

static void test_harvest_png(void)
{
    g_autoptr(SalModel) model = open_file("harvest.png");
    g_autoptr(SalExploration) e = sal_exploration_new(model);
    check_harvest_words(model);
    check_harvest_system(model, 0.4);
    check_harvest_settings(model, e, 0.4);
    check_harvest_lesson(model);
    assert_layers(e, "orbits tangents separatrices");
    g_assert_true(e->figure.n_views == 1 && e->figure.views[0] == SAL_VIEW_PHASE);
    g_assert_true(e->figure.width == 60 && e->figure.height == 45 && e->figure.dpi == 72);
    g_assert_true(e->figure.embed_model);
}

static void check_seasons(const SalModel *model, const SalExploration *e, double u)
{
    const double state[] = {0.5, 2, 3};
    g_assert_cmpstr(model->title, ==, "季节放养");
    g_assert_cmpstr(model->parameters[0].label, ==, "时滞");
    assert_array(e->values->slots, double, 0.75, 2, u);
    double start[3];
    sal_values_get_start(e->values, model, start);
    assert_array(start, double, 0.5, 0.2, u);
    const unsigned traits =
        SAL_HAS_EVERY_RULES | SAL_HAS_AT_RULES | SAL_HAS_DELAYS | SAL_HAS_FORCING;
    g_assert_cmpuint(sal_model_traits(model), ==, traits);
    assert_near(value_at(model, model->variables[0].history, state), 0.45, 1e-15);
    g_assert_cmpfloat(value_at(model, model->rules[0].period, state), ==, 2);
    g_assert_cmpfloat(value_at(model, model->rules[0].from, state), ==, 1);
    g_assert_cmpfloat(value_at(model, model->rules[0].after[2], state), ==, 3 + u);
    g_assert_cmpuint(model->rules[1].n_times, ==, 2);
    g_assert_cmpfloat(value_at(model, model->rules[1].times[1], state), ==, 4);
    g_assert_cmpfloat(value_at(model, model->rules[1].after[1], state), ==, 1.8);
    g_assert_cmpfloat(sal_model_forcing_period(model, e->values->slots), ==, 2);
    g_assert_true(value_at(model, model->span, state) == 12 && e->span == 20);
    g_assert_cmpint(e->view, ==, SAL_VIEW_PHASE3D);
    assert_array(e->axes, size_t, 2, 0, 1);

    g_assert_cmpuint(model->n_steps, ==, 3);
    g_assert_cmpstr(model->steps[0].caption, ==, "第一步");
    g_autoptr(SalExploration) second = sal_exploration_new_for_step(model, 1);
    assert_array(second->values->slots, double, 0.5, 2, 0.5);
    assert_array(second->in_series, bool, true, false, true);
    assert_array(second->launches[0].state, double, 1);
    assert_layers(second, "orbits");
    g_assert_true(second->view == SAL_VIEW_TIME && isnan(second->span));
    g_autoptr(SalExploration) third = sal_exploration_new_for_step(model, 2);
    assert_array(third->in_series, bool, false, false, false);
    g_assert_true(third->n_launches == 0 && third->span == 7);
}

static void test_seasons(void)
{
    g_autoptr(SalModel) model = open_file("seasons.saltus");
    g_autoptr(SalExploration) e = sal_exploration_new(model);
    check_seasons(model, e, 0.25);
    assert_array(e->in_series, bool, true, true, true);

    /* What that version's `run` printed at the end of the span. */
    const double expected[] = {0.831692824052183, 0.13966069510438078, 0.10636476632597004};
    g_autoptr(SalSystem) system = sal_system_new(model, NULL);
    g_autoptr(SalSolver) solver = sal_solver_new(system, SAL_ISA_SCALAR, 0);
    const SalJob job = {
        .parameters = e->values->slots, .start = (double[]){0.5, 0.2, 0.25}, .to = 20};
    double end[3];
    sal_solver_run_one(solver, &job, end, NULL);
    for (size_t i = 0; i < G_N_ELEMENTS(end); i++)
        assert_relative(end[i], expected[i], 1e-7);
}

static void test_seasons_svg(void)
{
    g_autoptr(SalModel) model = open_file("seasons.svg");
    g_autoptr(SalExploration) e = sal_exploration_new(model);
    check_seasons(model, e, 0.3);
    assert_array(e->in_series, bool, false, true, false);
    g_assert_true(e->figure.views[0] == SAL_VIEW_TIME && e->figure.width == 50);
}

/* A figure of a gallery model carries that version's text, whatever the gallery holds today. */
static void test_gallery_png(void)
{
    g_autoptr(SalModel) model = open_file("holling.png");
    g_autoptr(SalExploration) e = sal_exploration_new(model);
    assert_array(e->values->slots, double, 0.397, 0.2, 0.1, 0.2, 0.1, 0.01, 0.4, 0.4, 0.5, 0.197);
    g_assert_cmpstr(e->scenario, ==, "two_orbits");
    g_assert_true(e->layers[SAL_LAYER_TANGENTS]);
    assert_range(e->axis_ranges[1], 0.08, 0.45);
    g_assert_true(model->n_steps == 8 && model->n_scenarios == 4 && model->n_conditions == 4);
    g_autoptr(SalExploration) step = sal_exploration_new_for_step(model, 0);
    assert_array(step->values->slots, double, 0.35, 0.2, 0.1);
    assert_layers(step, "field isoclines equilibria");
}

int main(int argc, char **argv)
{
    test_init(&argc, &argv);
    g_test_add_func("/released/harvest", test_harvest);
    g_test_add_func("/released/harvest-png", test_harvest_png);
    g_test_add_func("/released/seasons", test_seasons);
    g_test_add_func("/released/seasons-svg", test_seasons_svg);
    g_test_add_func("/released/gallery-png", test_gallery_png);
    return g_test_run();
}
