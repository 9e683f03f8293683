"""Quantities in the window: readouts, the menu that adds them, their plot, and the search."""

import math
import re

import harness
from harness import App, has_state, wait
from steps import NUMBER, await_main_window, await_value, is_there, label, set_value, undo

# The yield is tanh(1/2)/2 at best, where p = 1 - 1/e, and the stock dies out beyond p = 1 - 1/e².
FISHERY = """param p = 0.3 in [0, 0.99]
param T = 2 in [0.5, 4]
var x = 0.5 in [0, 1]
x' = x*(1 - x)
every T: x *= 1 - p
vary p in [0, 0.99]
quantity Y = yield(x)
quantity R = multiplier(x)
condition safe: R > 4
"""


def open_fishery(home, text=FISHERY):
    (home / "fishery.saltus").write_text(text)
    return App(home, "fishery.saltus")


def await_reading(app, name, value):
    def is_shown():
        node = label(app, f"^{name} = ")
        found = re.search("= " + NUMBER, node.name)
        return found and math.isclose(float(found[1]), value, rel_tol=1e-4) and not has_state(node, "busy")

    wait(is_shown, f"{name} to be {value}")


def search(app, *choices):
    app.click(app.find("push button", "Optimise Y"))
    for choice in choices:
        app.click(app.find("check box", choice))
    app.click(app.find("push button", "Search"))
    await_main_window(app)


def test_readouts_and_conditions_follow_the_sliders(home):
    with open_fishery(home) as app:
        await_reading(app, "R", 0.7 * math.e**2)
        app.find(name="safe holds")
        set_value(app, "p", 0.9)
        await_reading(app, "R", 0.1 * math.e**2)
        await_reading(app, "Y", 0)
        app.find(name="safe does not hold")


def test_a_quantity_is_added_from_the_menu_and_undone(home):
    with open_fishery(home, FISHERY.split("quantity")[0]) as app:
        app.click(app.find(name="Add Quantity"))
        app.press("Return")
        await_reading(app, "mean.{1,2}", 1 + math.log(0.7) / 2)
        undo(app)
        wait(lambda: not is_there(app, "push button", re.compile("^Optimise")), "the readout to go")


def test_a_click_on_the_plot_moves_the_slider(home):
    with open_fishery(home) as app:
        app.click(app.find("push button", "Plot Y"))
        picture = app.find("image", "Plot of a quantity")
        wait(lambda: not has_state(picture, "busy"), "the curve")
        app.click(picture, (0.75, 0.7))
        await_value(app, "p", 0.72, 0.05)


def test_the_search_moves_the_sliders_in_one_step(home):
    with open_fishery(home) as app:
        search(app)
        label(app, r"^The best found is Y = 0\.2311\.$")
        await_value(app, "p", 1 - 1 / math.e, 1e-4)
        search(app, "safe", "T")
        label(app, "The best found is Y.*condition only just holds")
        await_reading(app, "R", 4)
        undo(app)
        await_value(app, "T", 2)
        await_value(app, "p", 1 - 1 / math.e, 1e-4)


def test_a_slow_search_is_stopped(home):
    lorenz = ("param r = 28 in [27, 40]\nvar x = 1, y = 1, z = 1\nx' = 10*(y - x)\n"
              "y' = x*(r - z) - y\nz' = x*y - 8*z/3\nquantity Y = mean(z)\n")
    with open_fishery(home, lorenz) as app:
        search(app)
        app.find("progress bar", "Search for the best point")
        app.click(app.find("push button", "Stop the Search"))
        wait(lambda: not is_there(app, "push button", "Stop the Search"), "the search to end")
        assert app.value("r") == 28


harness.main(globals())
