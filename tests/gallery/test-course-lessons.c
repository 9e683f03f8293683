/* The lessons of the gallery's other models. Most say where the orbit from the start ends up. */
#include "analysis/attractor/classifier.h"
#include "gallery/captions.h"
#include "model/gallery.h"

/* The attractor from `values`, which must be of this regime. A rough look tells chaos sooner. */
static SalAttractor *end_from(const Step *step, const SalValues *values, SalRegime regime)
{
    g_autoptr(SalClassifier) classifier = sal_classifier_new(
        step->model, &(SalClassifierSpec){.rough = regime == SAL_REGIME_CHAOTIC});
    SalAttractor *attractor = sal_classifier_run(classifier, values, NULL);
    g_assert_cmpstr(sal_regime_name(attractor->regime), ==, sal_regime_name(regime));
    return attractor;
}

static SalAttractor *end_of(const Step *step, SalRegime regime)
{
    return end_from(step, step->exploration->values, regime);
}

static SalAttractor *end_of_launch(const Step *step, size_t launch, SalRegime regime)
{
    g_assert_cmpuint(launch, <, step->exploration->n_launches);
    g_autoptr(SalValues) values = sal_values_copy(step->exploration->values);
    for (size_t k = 0; k < step->model->n_variables; k++)
        values->slots[step->model->n_parameters + k] = step->exploration->launches[launch].state[k];
    return end_from(step, values, regime);
}

static Study study_step(const Step *step)
{
    return study_values(step->model, step->exploration->values, 1);
}

static double mean_of(const SalAttractor *attractor, size_t variable)
{
    return sal_observed_means(attractor->observed)[variable];
}

static const SalOrbit *first_unstable(const Study *study)
{
    for (size_t i = 0; i < study->orbits->n_orbits; i++)
        if (study->orbits->orbits[i]->stability == SAL_ORBIT_UNSTABLE)
            return study->orbits->orbits[i];
    g_assert_not_reached();
}

static SalTrajectory *run_of(const Step *step)
{
    g_autoptr(SalSystem) system = sal_system_new(step->model, NULL);
    g_autoptr(SalSolver) solver = sal_solver_new(system, SAL_ISA_SCALAR, 0);
    g_autofree double *start = g_new(double, step->model->n_variables);
    sal_values_get_start(step->exploration->values, step->model, start);
    const SalTrajectorySpec spec = {.parameters = step->exploration->values->slots,
                                    .start = start,
                                    .to = sal_exploration_get_span(step->exploration, step->model)};
    return sal_trajectory_compute(solver, &spec, NULL);
}

static void check_lotka_volterra(const Step *step, size_t index)
{
    if (index == 0) {
        g_autoptr(SalTrajectory) run = run_of(step);
        g_assert_cmpuint(run->outcome.n_impulses, ==, 0);
        says(step, value_of(step, "d") / value_of(step, "c"));
        says(step, value_of(step, "a") / value_of(step, "b"));
        return;
    }
    g_autoptr(SalAttractor) end = end_of(step, SAL_REGIME_PERIODIC);
    g_assert_true(end->order == 1 && (end->state[1] > 1) == (index == 2));
    if (index == 1)
        says(step, value_of(step, "ET"));
    says(step, end->period);
}

static void check_cascade(const Step *step, size_t index)
{
    g_autoptr(SalAttractor) end =
        end_of(step, index < 3 ? SAL_REGIME_PERIODIC : SAL_REGIME_CHAOTIC);
    g_assert_cmpint(end->extinct[0], ==, index == 0);
    if (index == 1)
        says(step, (value_of(step, "q") / value_of(step, "d") + G_LN2) / value_of(step, "r"));
    says(step, index == 2 ? threshold(step, SAL_BIFURCATION_PERIOD_DOUBLING) : value_of(step, "T"));
    if (index == 0)
        says(step, exp(end->lyapunov * end->period));
    if (index == 1)
        g_assert_cmpuint(end->order, ==, 1);
    if (index == 2) {
        says(step, -1);
        says(step, end->order);
    }
}

static void check_neuron(const Step *step, size_t index)
{
    g_autoptr(SalAttractor) end =
        end_of(step, index < 2 ? SAL_REGIME_PERIODIC : SAL_REGIME_CHAOTIC);
    if (index == 0) {
        says(step, -sal_graph_evaluate(step->model->graph, step->model->rules[0].guard, NULL,
                                       (double[2]){0}, 0));
        says(step, end->period / end->order);
    } else if (index == 1) {
        says(step, end->order);
    } else {
        g_auto(Study) study = study_step(step);
        const SalOrbit *orbit = study.orbits->orbits[study.orbits->n_orbits - 1];
        says(step, orbit->point[1]);
        says(step, orbit->multipliers[0].re);
    }
}

static void check_vaccination(const Step *step, size_t index)
{
    g_autoptr(SalAttractor) end = end_of(step, SAL_REGIME_PERIODIC);
    g_assert_cmpint(end->extinct[1], ==, index < 2);
    if (index == 0) {
        says(step, (value_of(step, "m") + value_of(step, "g")) / value_of(step, "beta"));
    } else if (index < 3) {
        g_autoptr(SalValues) healthy = sal_values_copy(step->exploration->values);
        test_set(healthy, step->model, "I", 0);
        g_autoptr(SalAttractor) free_of_it = end_from(step, healthy, SAL_REGIME_PERIODIC);
        says(step, end->period);
        says(step, mean_of(free_of_it, 0));
    } else {
        says(step, threshold(step, SAL_BIFURCATION_TRANSCRITICAL));
    }
}

static void check_sterile_insects(const Step *step, size_t index)
{
    g_autoptr(SalAttractor) end = end_of(step, SAL_REGIME_PERIODIC);
    g_assert_cmpint(end->extinct[1], ==, index % 2);
    if (index == 0 || index == 3)
        says(step, value_of(step, "Lambda"));
    if (index == 0)
        says(step, mean_of(end, 1));
    if (index == 1) {
        g_auto(Study) study = study_step(step);
        says(step, sal_observed_means(first_unstable(&study)->observed)[1]);
    }
    if (index == 2)
        says(step, threshold(step, SAL_BIFURCATION_FOLD));
}

static void check_tumour(const Step *step, size_t index)
{
    g_autoptr(SalAttractor) end = end_of(step, SAL_REGIME_PERIODIC);
    g_assert_cmpint(end->extinct[1], ==, index == 2);
    g_assert_cmpint(mean_of(end, 1) > value_of(step, "T"), ==, index == 1);
    says(step, 1e-6 * (index == 0   ? mean_of(end, 1)
                       : index == 1 ? value_of(step, "T")
                                    : threshold(step, SAL_BIFURCATION_TRANSCRITICAL)));
}

static void check_fishery(const Step *step, size_t index)
{
    g_autoptr(SalAttractor) end =
        end_of(step, index < 2 ? SAL_REGIME_PERIODIC : SAL_REGIME_EQUILIBRIUM);
    g_assert_cmpint(end->extinct[0], ==, index == 2);
    if (index == 2)
        says(step, 100 * threshold(step, SAL_BIFURCATION_TRANSCRITICAL));
    says(step, 100 * value_of(step, "E"));
    if (index < 2)
        says(step, 1e-3 * sal_observed_yields(end->observed, 1)[0]);
    if (index == 1) {
        /* The yield is proportional to E·(1 - exp(-r)/(1 - E)). */
        assert_near(value_of(step, "E"), -expm1(-value_of(step, "r") / 2), 5e-5);
        assert_relative(mean_of(end, 0), value_of(step, "K") / 2, 1e-3);
    }
}

static void check_sliding(const Step *step, size_t index)
{
    g_auto(Study) study = study_step(step);
    says(step, index == 1 ? study_cycle(&study)->period : value_of(step, "alpha"));
    if (index < 2) {
        g_assert_true(study_cycle(&study)->slides);
    } else {
        g_assert_cmpint(study_rest(&study)->nature, ==, SAL_EQUILIBRIUM_PSEUDO);
        says(step, study_rest(&study)->point[0]);
    }
}

static void check_enrichment(const Step *step, size_t index)
{
    g_autoptr(SalAttractor) end =
        end_of(step, index == 0 ? SAL_REGIME_EQUILIBRIUM : SAL_REGIME_PERIODIC);
    says(step, index == 0   ? end->state[0]
               : index == 1 ? value_of(step, "K")
                            : threshold(step, SAL_BIFURCATION_TRANSCRITICAL));
    says(step, index == 0   ? end->state[1]
               : index == 1 ? end->period
                            : threshold(step, SAL_BIFURCATION_HOPF));
}

static void check_competition(const Step *step, size_t index)
{
    g_autoptr(SalAttractor) end = end_of(step, SAL_REGIME_EQUILIBRIUM);
    size_t n_alike = 0;
    for (size_t i = 0; i < step->exploration->n_launches; i++) {
        g_autoptr(SalAttractor) other = end_of_launch(step, i, SAL_REGIME_EQUILIBRIUM);
        n_alike += fabs(other->state[0] - end->state[0]) < 1e-6;
    }
    g_assert_cmpint(n_alike == step->exploration->n_launches, ==, index < 2);
    if (index == 1) {
        g_assert_true(end->extinct[1] && !end->extinct[0]);
        return;
    }
    g_auto(Study) study = study_step(step);
    const SalEquilibrium *crossing = study_equilibrium(&study, "E*");
    g_assert_cmpint(crossing->kind, ==, index == 0 ? SAL_KIND_STABLE_NODE : SAL_KIND_SADDLE);
    says(step, crossing->point[0]);
    says(step, crossing->point[1]);
}

static void check_hutchinson(const Step *step, size_t index)
{
    g_autoptr(SalAttractor) end =
        end_of(step, index < 2 ? SAL_REGIME_EQUILIBRIUM : SAL_REGIME_PERIODIC);
    g_autoptr(SalTrajectory) run = run_of(step);
    double highest = 0;
    for (size_t i = 0; i < run->n_samples; i++)
        highest = fmax(highest, sal_trajectory_state(run, i)[0]);
    g_assert_cmpint(highest > 1 + 1e-6, ==, index > 0);
    if (index == 2)
        says(step, threshold(step, SAL_BIFURCATION_HOPF));
    says(step, value_of(step, "tau"));
    if (index == 2)
        says(step, end->period);
}

static void check_food_chain(const Step *step, size_t index)
{
    static const SalRegime regimes[] = {SAL_REGIME_EQUILIBRIUM, SAL_REGIME_PERIODIC,
                                        SAL_REGIME_CHAOTIC};
    g_autoptr(SalAttractor) end = end_of(step, regimes[index]);
    if (index == 1)
        says(step, threshold(step, SAL_BIFURCATION_HOPF));
    says(step, index == 0 ? end->state[2] : value_of(step, "b1"));
    if (index == 1)
        says(step, end->period);
}

static void check_van_der_pol(const Step *step, size_t index)
{
    g_autoptr(SalAttractor) end =
        end_of(step, index == 0 ? SAL_REGIME_EQUILIBRIUM : SAL_REGIME_PERIODIC);
    says(step, value_of(step, "mu"));
    if (index > 0)
        says(step, end->period);
    if (index == 1) {
        g_autoptr(SalAttractor) from_outside = end_of_launch(step, 0, SAL_REGIME_PERIODIC);
        assert_relative(from_outside->period, end->period, 1e-5);
    }
}

static void check_ball(const Step *step, size_t index)
{
    if (index == 0) {
        says(step, value_of(step, "e"));
    } else if (index == 1) {
        g_autoptr(SalTrajectory) run = run_of(step);
        g_assert_cmpint(run->outcome.status, ==, SAL_STATUS_ZENO);
        says(step, run->outcome.time);
    } else {
        g_autoptr(SalAttractor) end = end_of(step, SAL_REGIME_PERIODIC);
        says(step, value_of(step, "kick"));
        says(step, end->state[1]);
    }
}

static void test_every_model_has_one(void)
{
    for (size_t i = 0; i < sal_gallery_size(); i++) {
        g_autoptr(SalModel) model = test_model(sal_gallery_name(i));
        g_assert_cmpuint(model->n_steps, >=, 3);
    }
}

int main(int argc, char **argv)
{
    static const Lesson lessons[] = {
        {.model = "lotka-volterra-threshold", .n_steps = 3, .check = check_lotka_volterra},
        {.model = "pest-cascade", .n_steps = 4, .check = check_cascade},
        {.model = "izhikevich", .n_steps = 3, .check = check_neuron},
        {.model = "sir-pulse-vaccination", .n_steps = 4, .check = check_vaccination},
        {.model = "sterile-insects", .n_steps = 4, .check = check_sterile_insects},
        {.model = "tumour-immune", .n_steps = 3, .check = check_tumour},
        {.model = "pulse-fishery", .n_steps = 3, .check = check_fishery},
        {.model = "filippov-harvest", .n_steps = 3, .check = check_sliding},
        {.model = "rosenzweig-macarthur", .n_steps = 3, .check = check_enrichment},
        {.model = "competition", .n_steps = 3, .check = check_competition},
        {.model = "hutchinson", .n_steps = 3, .check = check_hutchinson},
        {.model = "food-chain", .n_steps = 3, .check = check_food_chain},
        {.model = "van-der-pol", .n_steps = 3, .check = check_van_der_pol},
        {.model = "bouncing-ball", .n_steps = 3, .check = check_ball}};
    test_init(&argc, &argv);
    g_test_add_func("/lessons/every-model-has-one", test_every_model_has_one);
    return run_lessons(lessons, G_N_ELEMENTS(lessons));
}
