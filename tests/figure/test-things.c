#include "support/pictures.h"

#include "model/letters.h"

static void assert_names(const Picture *picture, SalPixel pixel, const char *name,
                         const char *words)
{
    g_auto(SalThing) thing = {0};
    g_assert_true(sal_frame_find_thing(picture->frame, pixel, 9, &thing));
    g_assert_cmpstr(thing.name, ==, name);
    if (strstr(thing.sentence, words) == NULL)
        g_error("“%s” is not in “%s”", words, thing.sentence);
}

static void test_things(void)
{
    g_autoptr(SalScene) scene = new_scene(
        CONVEYOR "probe 1.2\nvary h in [0.5, 0.9] cells 3, k in [0.1, 0.6] cells 3\n", ~0U);
    g_auto(Picture) phase = paint(scene, SAL_VIEW_PHASE, (SalStyle){0}, NULL);
    assert_names(&phase, sal_frame_to_pixel(phase.frame, 0.2, 0.75), "M", "impulse set");
    assert_names(&phase, sal_frame_to_pixel(phase.frame, 1.8, 0.25), "N", "jump from M");
    assert_names(&phase, sal_frame_to_pixel(phase.frame, 1.2, 0.25), "H", "trial start");
    assert_names(&phase, sal_frame_to_pixel(phase.frame, 1.7, 0.75), "H₁", "from H reaches M");
    assert_names(&phase, sal_frame_to_pixel(phase.frame, 0.85, 0.25), "H₁⁺", "successor of H");
    assert_names(&phase, sal_frame_to_pixel(phase.frame, 0.75, 0.5), "Stable periodic solution",
                 "time of 0.5");
    assert_names(&phase, sal_frame_to_pixel(phase.frame, 0.225, 0.375), "Orbit", "from the start");
    g_auto(SalThing) nothing = {0};
    g_assert_false(
        sal_frame_find_thing(phase.frame, sal_frame_to_pixel(phase.frame, 1, 0.1), 9, &nothing));

    g_auto(Picture) map = paint(scene, SAL_VIEW_MAP, (SalStyle){0}, NULL);
    assert_names(&map, sal_frame_to_pixel(map.frame, 0.88, 0.15), "Order 1", "time of 0.65");

    /* Each view lists things, and pointing at any of their places names something. */
    for (SalView view = 0; view <= SAL_VIEW_MAP; view++) {
        g_auto(Picture) picture = paint(scene, view, (SalStyle){0}, NULL);
        g_assert_true((sal_frame_n_things(picture.frame) > 0) ==
                      sal_view_applies(view, sal_scene_get_model(scene)));
        for (size_t i = 0; i < sal_frame_n_things(picture.frame); i++) {
            g_auto(SalThing) listed = sal_frame_get_thing(picture.frame, i), found = {0};
            g_assert_true(g_str_has_suffix(listed.sentence, "."));
            g_assert_true(sal_frame_find_thing(picture.frame, listed.at, 9, &found));
        }
    }
}

static void test_letters_give_way(void)
{
    g_autoptr(SalScene) scene = new_scene("param H = 0.6, E1 = 1\nvar N = 0.1 in [0, 1]\nvar L = "
                                          "0.2 in [0, 1]\nN' = 0.8 - N\nL' = E1/2 - L\n"
                                          "when N rises to H: N = 0.3\n",
                                          VIEW(PHASE) | VIEW(SUCCESSOR));
    ASSERT_SAYS(scene, PHASE, "|Σ|", "|Σ+|", "|Q|", "|X*|", "|C1|", "|N|", "|L|");
    ASSERT_SAYS(scene, SUCCESSOR, "L on Σ⁺");
    g_auto(Picture) phase = paint(scene, SAL_VIEW_PHASE, (SalStyle){0}, NULL);
    assert_names(&phase, sal_frame_to_pixel(phase.frame, 0.3, 0.8), "Σ⁺", "jump from Σ.");

    g_autofree char *text =
        sal_letters_apply(sal_scene_get_model(scene), "A 3-D Map: %.3E, 从N到M, H₁⁺, S₁");
    g_assert_cmpstr(text, ==, "A 3-D Map: %.3E, 从Σ⁺到Σ, Q₁⁺, S₁");
}

/* The tangent orbits are hidden, and the finding on the case brings out its point A. */
static void test_finding_shows_its_points(void)
{
    g_autoptr(SalModel) model = test_model("holling3-threshold");
    g_autoptr(SalExploration) exploration = sal_exploration_new(model);
    const SalSceneRequest request = {.model = model,
                                     .exploration = exploration,
                                     .needs = sal_views_get_needs(VIEW(PHASE), model),
                                     .findings = true};
    g_autoptr(SalScene) scene = sal_scene_compute(&request, NULL, NULL, NULL, NULL);
    SalOverlay overlay = {.has_finding = true};
    while (sal_scene_get_findings(scene)->items[overlay.finding].kind != SAL_FINDING_CASE)
        g_assert_cmpuint(++overlay.finding, <, sal_scene_get_findings(scene)->n_items);
    const SalPlanePoint a = sal_scene_get_geometry(scene)->landmarks[SAL_LANDMARK_A];
    g_auto(Picture) plain = paint(scene, SAL_VIEW_PHASE, (SalStyle){0}, NULL);
    g_auto(Picture) marked = paint(scene, SAL_VIEW_PHASE, (SalStyle){0}, &overlay);
    g_assert_cmphex(pixel_at(&plain, a.x, a.y), !=, 0xff1c1c1c);
    g_assert_cmphex(pixel_at(&marked, a.x, a.y), ==, 0xff1c1c1c);
}

/* The flow draws x to 0, and each impulse multiplies it by k: the multiplier is k/e. */
static void test_rest_is_judged_by_multipliers(void)
{
    for (int k = 2; k <= 3; k++) {
        g_autofree char *text = g_strdup_printf("var x = 0.5 in [0, 2]\nvar y = 1 in [0, 2]\nx' = "
                                                "-x\ny' = 1 - y\nevery 1: x *= %d/(1 + x)\n",
                                                k);
        g_autoptr(SalScene) scene = new_scene(text, VIEW(PHASE));
        g_auto(Picture) picture = paint(scene, SAL_VIEW_PHASE, (SalStyle){0}, NULL);
        assert_names(&picture, sal_frame_to_pixel(picture.frame, 0, 1),
                     sal_scene_get_equilibria(scene)->items[0].name,
                     k == 2 ? "(stable by" : "(unstable by");
    }
}

int main(int argc, char **argv)
{
    test_init(&argc, &argv);
    g_test_add_func("/things/things", test_things);
    g_test_add_func("/things/letters-give-way", test_letters_give_way);
    g_test_add_func("/things/finding-shows-its-points", test_finding_shows_its_points);
    g_test_add_func("/things/rest-is-judged-by-multipliers", test_rest_is_judged_by_multipliers);
    return g_test_run();
}
