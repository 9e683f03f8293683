/* The scene controller and the slider analysis on their real threads, with the real analyses. */
#include <math.h>

#include "app/controllers/scene-controller.h"
#include "app/controllers/slider-analysis.h"
#include "model/startup.h"
#include "scene/results.h"

#define N_MOVES 60

/* The period is ln(h/k)/r. y = 0 is stable for a < 0, and gives way to y = a there. */
static const char source[] = "param a = 0.5 in [-1, 1]\n"
                             "param r = 1 in [0.5, 2.5], h = 0.8 in [0.5, 1], k = 0.4\n"
                             "var x = 0.2 in [0, 1]\n"
                             "var y = 0.7 in [0, 1]\n"
                             "x' = r*x\n"
                             "y' = y*(a - y)\n"
                             "when x rises to h: x = k\n"
                             "condition fast: r > 2*h\n"
                             "time 6\n"
                             "vary r in [1, 2] cells 12, h in [0.6, 0.9] cells 12\n";
enum {
    A,
    R,
    H,
    K
};

#define AWAIT(condition)                                                                           \
    while (!(condition))                                                                           \
    g_main_context_iteration(NULL, true)

static SalDocument *new_document(void)
{
    g_autoptr(GError) error = NULL;
    g_autoptr(SalModel) model = sal_model_parse(source, "test", NULL, &error);
    g_assert_no_error(error);
    return sal_document_new(model, NULL);
}

static double shown_value(SalSceneController *controller, size_t slot)
{
    return sal_scene_get_exploration(sal_scene_controller_get_scene(controller))
        ->values->slots[slot];
}

/* Whatever a scene holds is for its own values, however far the document has gone on. */
static void check_scene(SalSceneController *controller, unsigned *n_scenes)
{
    const SalOrbitSet *set = sal_scene_get_periodic(sal_scene_controller_get_scene(controller));
    for (size_t i = 0; set != NULL && i < set->n_orbits; i++)
        g_assert_cmpfloat_with_epsilon(set->orbits[i]->period, log(2) / shown_value(controller, R),
                                       1e-6);
    ++*n_scenes;
}

static void test_drag(void)
{
    g_autoptr(SalDocument) document = new_document();
    g_autoptr(SalSceneController) controller = sal_scene_controller_new(document);
    unsigned n_scenes = 0;
    g_signal_connect(controller, "scene-changed", G_CALLBACK(check_scene), &n_scenes);
    sal_scene_controller_set_views(controller,
                                   SAL_VIEW_BIT(SAL_VIEW_PHASE) | SAL_VIEW_BIT(SAL_VIEW_MAP));

    /* The slider never rests, so these pictures can only arrive in the middle of the drag. */
    double r = 1;
    for (unsigned i = 1; i <= N_MOVES || n_scenes < 3; i++) {
        r = 1 + (i % 100) / 100.0;
        sal_document_set_slot(document, R, r);
        g_assert_false(sal_scene_controller_is_complete(controller, SAL_STAGE_QUICK));
        g_usleep(1000);
        g_main_context_iteration(NULL, false);
    }
    AWAIT(sal_scene_controller_is_complete(controller, SAL_STAGE_FINDINGS));
    g_assert_cmpfloat(shown_value(controller, R), ==, r);
    g_assert_cmpuint(sal_scene_get_periodic(sal_scene_controller_get_scene(controller))->n_orbits,
                     ==, 2);
    AWAIT(sal_scene_controller_is_complete(controller, SAL_STAGE_SWEEPS));

    /* The map does not depend on the sliders along its axes. It does on the others. */
    sal_document_set_slot(document, R, 2.25);
    AWAIT(sal_scene_controller_is_complete(controller, SAL_STAGE_QUICK));
    g_assert_true(sal_scene_controller_is_complete(controller, SAL_STAGE_SWEEPS));
    sal_document_set_slot(document, A, 0.25);
    AWAIT(sal_scene_controller_is_working(controller, SAL_STAGE_SWEEPS));
    sal_scene_controller_stop(controller, SAL_STAGE_SWEEPS);
    AWAIT(sal_scene_controller_is_complete(controller, SAL_STAGE_FINDINGS));
    g_assert_false(sal_scene_controller_is_complete(controller, SAL_STAGE_SWEEPS));
    sal_scene_controller_resume(controller, SAL_STAGE_SWEEPS);
    AWAIT(sal_scene_controller_is_complete(controller, SAL_STAGE_SWEEPS));

    /* It is freed in the middle of its work. */
    sal_document_set_slot(document, A, 0.75);
    AWAIT(sal_scene_controller_is_working(controller, SAL_STAGE_SWEEPS));
}

static void test_slider_analysis(void)
{
    g_autoptr(SalDocument) document = new_document();
    g_autoptr(SalSceneController) controller = sal_scene_controller_new(document);
    g_autoptr(SalSliderAnalysis) slider_analysis = sal_slider_analysis_new(controller);
    sal_scene_controller_set_views(controller, SAL_VIEW_BIT(SAL_VIEW_PHASE));
    AWAIT(sal_slider_analysis_get_strip(slider_analysis, R) != NULL &&
          sal_slider_analysis_get_truth(slider_analysis, 0) != NULL);
    g_assert_false(sal_slider_analysis_get_truth(slider_analysis, 0)->holds);
    g_assert_cmpfloat_with_epsilon(
        g_array_index(sal_slider_analysis_get_strip(slider_analysis, R), SalRange, 0).lo, 1.6,
        1e-4);
    g_assert_null(sal_slider_analysis_get_strip(slider_analysis, K));

    size_t n_marks = 0, slot = 0;
    sal_document_set_slot(document, A, 0.4);
    AWAIT(!sal_slider_analysis_is_searching(slider_analysis));
    const SalThresholdMark *marks = sal_slider_analysis_get_marks(slider_analysis, &n_marks);
    g_assert_cmpuint(n_marks, ==, 1);
    g_assert_cmpint(marks[0].kind, ==, SAL_BIFURCATION_TRANSCRITICAL);
    g_assert_cmpfloat_with_epsilon(marks[0].value, 0, 1e-6);

    /* The marks of one slider go as soon as another moves. */
    sal_document_set_slot(document, R, 2);
    sal_slider_analysis_get_marks(slider_analysis, &n_marks);
    g_assert_true(n_marks == 0 && sal_slider_analysis_get_used(slider_analysis, &slot) &&
                  slot == R);
    AWAIT(sal_slider_analysis_get_truth(slider_analysis, 0)->holds);
}

static size_t get_used(SalSliderAnalysis *slider_analysis)
{
    size_t slot = 0;
    g_assert_true(sal_slider_analysis_get_used(slider_analysis, &slot));
    return slot;
}

static void test_one_continuation(void)
{
    g_autoptr(SalDocument) document = new_document();
    g_autoptr(SalSceneController) controller = sal_scene_controller_new(document);
    g_autoptr(SalSliderAnalysis) slider_analysis = sal_slider_analysis_new(controller);
    sal_scene_controller_set_views(controller, SAL_VIEW_BIT(SAL_VIEW_PHASE));
    g_assert_cmpuint(get_used(slider_analysis), ==, R);

    /* Using a slider leaves the map's axes alone. */
    sal_document_set_slot(document, A, 0.4);
    AWAIT(!sal_slider_analysis_is_searching(slider_analysis));
    g_autoptr(SalScene) marked = sal_scene_ref(sal_scene_controller_get_scene(controller));
    g_assert_cmpuint(sal_scene_get_branches(marked)->parameter, ==, A);
    g_assert_cmpuint(sal_document_get_exploration(document)->vary[0].slot, ==, R);

    /* The view of the branches draws the very ones that gave the marks. */
    sal_scene_controller_show_view(controller, SAL_VIEW_BRANCHES);
    sal_scene_controller_set_views(controller, SAL_VIEW_BIT(SAL_VIEW_BRANCHES));
    AWAIT(sal_scene_controller_is_complete(controller, SAL_STAGE_QUICK));
    g_assert_true(sal_scene_get_branches(sal_scene_controller_get_scene(controller)) ==
                  sal_scene_get_branches(marked));

    /* There, another slider changes the diagram, and not its subject. */
    sal_document_set_slot(document, K, 0.3);
    g_assert_cmpuint(get_used(slider_analysis), ==, A);
    sal_scene_controller_show_view(controller, SAL_VIEW_PHASE);
    g_assert_cmpuint(get_used(slider_analysis), ==, A);
}

int main(int argc, char **argv)
{
    g_test_init(&argc, &argv, NULL);
    sal_startup();
    g_test_add_func("/scene-controller/drag", test_drag);
    g_test_add_func("/scene-controller/slider-analysis", test_slider_analysis);
    g_test_add_func("/scene-controller/one-continuation", test_one_continuation);
    return g_test_run();
}
