"""The window explains itself: the manual, the glossary, the editor's hints and the first start."""

import re

import harness
from harness import App, has_state, text_of, wait
from steps import (HARVEST, STABLE, Picture, await_main_window, await_value, check_keys, enter,
                   is_there, open_editor, open_harvest)


def is_in_sight(app, node):
    _, y, _, height = app.box(node)
    return 0 <= y and y + height <= app.box(app.root[app.root.childCount - 1][0])[3]


def test_the_manual_is_searched_and_its_links_followed(home):
    with open_harvest(home) as app:
        app.press("F1")
        wait(lambda: app.title() == "Saltus Manual", "the manual")
        manual = app.root[1]
        app.find("image", re.compile("successor function"), manual)

        app.type("learn every control")
        app.press("Return")
        link = app.find("label", "The language", manual)
        wait(lambda: is_in_sight(app, link), "the page to scroll to its last table")
        app.click(link, at=(0.1, 0.4))
        app.find("label", "Statement", manual)  # the head of a table on that page
        app.press("alt+Left")
        link = app.find("label", "The language", manual)
        wait(lambda: is_in_sight(app, link), "the place that was left")

        app.press("Escape")
        app.click(app.find("list item", "Teaching", manual))
        app.find("list item", "Presentation mode", manual)

        app.press("Escape")
        await_main_window(app)
        open_editor(app)
        app.click(app.find(None, "Language"))
        app.find("label", "Impulses at regular times.")
        app.press("F1")
        app.find("label", re.compile("^A model is a plain text file"))
        app.press("Escape")
        await_main_window(app)


def test_a_term_is_one_click_from_its_entry_in_both_languages(home):
    for language, finding, entry in (("en", "^Fold at h", "^Two solutions, often one stable"),
                                     ("zh_CN", "^平衡点 E", "^所有变化率都为零")):
        with App(home, "holling3-threshold", env={"LANGUAGE": language, "LC_ALL": "C.UTF-8"}) as app:
            label = app.find("label", within=app.find("list item", re.compile(finding)))
            x, y, _, height = app.box(label)
            app.click((x + app.frame_width() + 12, y + app.frame_width() + height // 2))
            app.find("label", re.compile(entry))
            assert app.value("h") == 0.25  # the click was on the term, and not on its row
            app.press("Escape")
            wait(lambda: not is_there(app, "label", re.compile(entry)), "the entry to close")
            check_keys(app, "a term")


def test_things_are_named_for_the_pointer_and_the_keys(home):
    with open_harvest(home) as app:
        app.find("list item", STABLE)
        portrait = Picture(app)
        app.move(portrait.place(0.8, 0.15))
        app.find("label", re.compile("^M .*impulse"), portrait.node)
        app.click(portrait.place(0.4, 0.15), button=3)
        app.activate(app.find("menu item", "What Is This?"))
        app.find("label", re.compile("^Where the jumps land"))
        app.press("Escape")
        wait(lambda: not is_there(app, "label", "Phase set N"), "the entry to close")

        app.move((0, 0))
        app.press("F6")
        names = []
        while not {"M", "N", "H"} <= set(names):
            assert len(names) < 40, names
            before = portrait.node.description
            app.press("n")
            wait(lambda: portrait.node.description != before, f"the thing after {names}")
            names.append(portrait.node.description.split()[0])
        app.press("F1")
        app.find("push button", "Open the Glossary")
        app.press("Escape")


def test_only_the_first_start_offers_something_to_try(home):
    offer = re.compile("Drag M upward")
    with App(home) as app:
        app.find("label", offer)
        app.click(app.find("push button", re.compile("Take the Lesson")))
        app.find("label", re.compile("^1 of"))
        wait(lambda: not is_there(app, "label", offer), "the offer to go")
    with App(home) as app:
        app.find("list item", STABLE)
        assert not is_there(app, "label", offer)


def test_the_editor_explains_the_sliders_and_keeps_the_findings(home):
    hint = re.compile("^The sliders override the text")
    with open_harvest(home) as app:
        editor = open_editor(app)
        app.find("list item", STABLE)
        assert not is_there(app, "label", hint)
        enter(app, "h", "0.9")
        assert app.find("label", hint).name.endswith(": h\u00a0=\u00a00.9")
        app.find("list item", re.compile(r"period 0\.8109"))  # ln(0.9/0.4)
        app.click(app.find("push button", re.compile("Write Them In")))
        wait(lambda: "param h = 0.9 in [0.5, 1]" in text_of(editor), "the value in the text")
        wait(lambda: not is_there(app, "label", hint), "the hint to go")


def test_a_blank_model_takes_pasted_equations(home):
    with open_harvest(home) as app:
        app.press("ctrl+n")
        wait(lambda: app.title() == "New Model", "the templates")
        app.press("End", "Return")
        await_main_window(app)
        wait(lambda: has_state(app.find("text", "Model text"), "focused"), "the editor")
        app.press("ctrl+a")
        app.type("x' = r*x*(1 - x/K) - m")
        app.click(app.find("push button", re.compile("Add All as Parameters")))
        assert [app.value(name) for name in "rKm"] == [1, 1, 1]
        app.press("ctrl+z")
        app.find("push button", re.compile("Add All as Parameters"))


def test_a_condition_says_what_it_would_mean(home):
    (home / "model.saltus").write_text(HARVEST.replace("2*h", "least") + "let least = 2*h\n")
    with App(home, "model.saltus") as app:
        app.find("label", "fast does not hold. If it did: It grows fast")
        app.find(None, "The quantities in the condition")
        enter(app, "r", "2")
        app.find("label", "fast holds: It grows fast")

        strip = "The green strip is where the condition fast holds: from 1.6 to 2.5."
        slider = app.find("slider", "r")
        app.press("Tab", "Tab")
        wait(lambda: strip in slider.description, "the strip to be described")


def test_one_parameter_has_its_thresholds_followed(home):
    with App(home, "holling3-threshold") as app:
        app.find("label", "Thresholds of h")
        app.press("ctrl+g")
        app.activate(app.find("push button", re.compile("^Period doubling under timed")))
        app.find("label", "Thresholds of T")
        app.press("Tab", "Tab", "Tab")  # the focus alone chooses nothing
        check_keys(app, "the gallery")
        app.find("label", "Thresholds of T")

    with open_harvest(home) as app:
        portrait = Picture(app)
        app.drag(portrait.place(0.4, 0.15), portrait.place(0.3, 0.15))
        app.find("label", "Thresholds of k")
        app.press("alt+6")
        diagram = Picture(app, "Solutions and their thresholds")
        app.move(diagram.known[0][0])
        wait(lambda: "k = " in diagram.readout(), "the diagram to vary k")
        enter(app, "r", "2")
        await_value(app, "r", 2)
        app.find("label", "Thresholds of k")


harness.main(globals())
