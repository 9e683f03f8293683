"""Playback, lessons and presentations, in the real window."""

import re

import harness
from harness import App, has_state, wait
from steps import SAWTOOTH, await_main_window, await_value, label, sawtooth, set_value, type_lines


def test_playback(home):
    with App(home, sawtooth(home)) as app:
        app.find(None, re.compile("Order-1"))
        app.press("alt+Right")
        label(app, r"^t = 2\.000, 0 impulses$")
        app.press("alt+Right")
        label(app, r"^t = 2\.000, 1 impulse$")
        app.click(app.find("slider", "Position"), at=(0.79, 0.5))
        label(app, r"^t = 5\.\d+, 2 impulses$")
        app.press("ctrl+p")
        label(app, r"^t = 7\.000, 3 impulses$")
        app.find("push button", "Play")


def test_scrubbing_comes_to_rest(home):
    """In this span, this position drifts a little each time that it is made a time and back."""
    path = sawtooth(home)
    path.write_text(path.read_text() + "transient 3.3\n")
    with App(home, path) as app:
        app.find(None, re.compile("Order-1"))
        app.press("alt+Right")
        app.find("slider", "Position").queryValue().currentValue = 0.109
        label(app, r"^t = 3.703")


def test_lesson(home):
    path = sawtooth(home)
    with App(home, path) as app:
        for h, caption in (1.5, "Low & <early>"), (2.5, "High"):
            set_value(app, "h", h)
            app.press("ctrl+shift+r")
            wait(lambda: has_state(app.find("text", "Caption"), "focused"), "the caption's field")
            type_lines(app, caption)
            app.find("label", caption)
            await_main_window(app)
        app.press("ctrl+s")
        wait(lambda: "High" in path.read_text(), "the lesson in the file")

    with App(home, path) as app:
        app.find("text", "h")
        app.press("F5")
        app.find("push button", "Leave the Presentation")
        app.press("Next")
        app.find("label", "Low & <early>")
        app.press("Right")
        app.find("label", "2 of 2")
        app.press("Prior", "Escape")
        await_value(app, "h", 1.5)


def test_a_lesson_leaves_things_as_it_found_them(home):
    path = sawtooth(home)
    path.write_text(SAWTOOTH + 'step "One": h = 1 { show only field }\nstep "Two: $r_1$": r = 2\n')
    with App(home, path) as app:
        set_value(app, "h", 2.5)
        portrait = app.find("image", "Phase portrait")
        wait(lambda: "period 2.5" in portrait.description, "the findings")

        app.press("ctrl+shift+l", "F6")
        await_value(app, "h", 1)
        wait(lambda: "period 1" in portrait.description, "the step's picture")
        app.press("alt+Right")
        label(app, r"^t = 1\.000, 0 impulses$")
        app.press("Next")
        label(app, "^Two: [r𝑟]1$")
        label(app, r"^t = 0\.000, 0 impulses$")

        app.press("F5", "e", "f")
        app.find("push button", "Leave the Presentation")
        app.find("math", "Equations")
        app.find("list item", re.compile("period 0.5"))
        app.press("f")
        wait(lambda: not app.find_all("list", "Findings"), "the findings to go")

        app.press("Escape", "ctrl+s", "ctrl+shift+l")
        await_value(app, "h", 2.5)
        assert app.value("r") == 1
        wait(lambda: "hide" in path.read_text(), "the step's layers in the file")
        app.press("ctrl+s")
        wait(lambda: not re.search("^(hide|show)", path.read_text(), re.M), "all layers to return")


harness.main(globals())
