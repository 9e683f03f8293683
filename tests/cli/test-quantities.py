"""Quantities of every kind of model, against closed forms. Values from SciPy are in cases/."""

from math import cos, e, exp, log, pi, sin, sqrt

import tap
from driver import assert_close, cli, data, model, parse_csv, refused, rows

DOSES = "param k = 0.5, T = 2, D = 1\nx' = -k*x\nevery T: x += D\ntime 5\n"
HARVEST = "param r = 1, h = 0.8, p = 0.5\nvar x = 0.1\nx' = r*x*(1 - x)\nwhen x rises to h: x *= p\n"


def quantities(text, *formulas, options="", message="^$"):
    text += "".join(f"quantity q{i} = {formula}\n" for i, formula in enumerate(formulas))
    [row] = rows(f"quantities {model(text)} {options}", 0, message)
    return [row[f"q{i}"] for i in range(len(formulas))]


def assert_digits(got, want):
    """To seven digits, however small."""
    assert_close([a / b if b else a + 1 for a, b in zip(got, want, strict=True)], [1] * len(want), 1e-7)


def test_the_run():
    assert_digits(
        quantities(DOSES, "final(x)", "integral(x)", "highest(x)", "lowest(x - t)", "count(1)",
                   "first(1)", "total(1, x + t)"),
        [(1 + 1 / e) / sqrt(e), 2 * (2 - (1 + 1 / e) / sqrt(e)), 1 + 1 / e,
         (1 + 1 / e) / sqrt(e) - 5, 2, 2, 6 + 1 / e])
    assert quantities(DOSES, "count(1)", "final(x + 7)", options="--to 0") == [0, 7]


def test_state_impulses_in_any_units():
    period = log(0.8 * 0.6 / (0.4 * 0.2))
    for size, time in (1, 1), (1e9, 1e-4), (1e-12, 1e5):
        text = (f"var x = 0.1*{size}\nx' = x*(1 - x/{size})/{time}\n"
                f"when x rises to 0.8*{size}: x *= 0.5\n")
        assert_digits(
            quantities(text, "period()", "rate(1)", "yield(x)", "mean(x)", "peak(x)", "trough(x)",
                       f"peak(x*({size} - x))"),
            [period * time, 1 / period / time, 0.4 * size / period / time,
             size * log(3) / period, 0.8 * size, 0.4 * size, size**2 / 4])


def test_seasons_and_a_limit_cycle():
    assert_digits(
        quantities("x' = 2 + cos(t) - x\nperiod 2*pi\n", "peak(x)", "mean(x^2)", "mean(x > 2.5)"),
        [2 + sqrt(0.5), 4.25, 0.25])
    cycle = "var x = 0.1\nvar y = 0\nx' = x*(4 - x^2 - y^2) - 3*y\ny' = y*(4 - x^2 - y^2) + 3*x\n"
    assert_digits(quantities(cycle, "period()", "peak(x + y)", "mean(x^2)"), [2 * pi / 3, sqrt(8), 2])


def test_a_state_at_rest_still_has_its_seasons_and_schedules():
    text = "var x = 1\nx' = -x*(2 + sin(t))\nevery 2*pi: x *= 0.5\nperiod 2*pi\n"
    assert_digits(quantities(text, "rate(1)", "mean(x + sin(t)^2)", "mean(x)"), [0.5 / pi, 0.5, 0])


def test_what_dies_out_counts_as_exactly_zero():
    for lagged in "y", "y(t - 1)":
        text = DOSES + f"var y = 1\ny' = 0.3*{lagged} - 0.4*y*x\n"
        harvest, both = quantities(text, "mean(k*y)", "peak(x + y)")
        assert harvest == 0
        assert_digits([both], [1 / (1 - 1 / e)])


def test_a_delay():
    # The amplitude of the response to cos(t) is 1/|i + 1 + exp(-i)/2|.
    text = "x' = cos(t) - x - 0.5*x(t - 1)\nperiod 2*pi\n"
    assert_digits(quantities(text, "peak(x)"), [1 / abs(1j + 1 + 0.5 * complex(cos(1), -sin(1)))])


def test_a_harvest_while_sliding_is_what_keeps_the_stock_there():
    text = "param h = 0.3\nvar x = 0.9\nx' = x*(1 - x) - if(x > h, 2*x, 0)\n"
    assert_digits(quantities(text, "mean(if(x > h, 2*x, 0))", "mean(heav(h - x))"), [0.21, 0.65])
    ramp = "var x = 1\nx' = 1 + 0.5*sin(t) - if(x > 0, 4, 0)\nperiod 2*pi\ntime 2*pi\n"
    assert_digits(quantities(ramp, "mean(x > 0)", "integral(x > 0)"), [0.25, (2 * pi + 1) / 4])


def test_invasion_through_a_trough_that_no_number_holds():
    text = "var x = 1\nx' = x*(0.01 - 900*sin(t) - x)\nperiod 2*pi\n"
    assert_digits(quantities(text, "growth(x)", "multiplier(x)"), [0.01, exp(0.02 * pi)])


def test_invasion_of_a_cycle_with_state_impulses():
    period = log(6)
    text = HARVEST.replace("x *= p", "x *= p; y *= 0.7") + "var y = 0.1\ny' = y*(3*x - 1 - y)\n"
    factor = 0.7 * 27 * exp(-period)
    assert_digits(quantities(text, "multiplier(y)", "growth(y)"), [factor, log(factor) / period])


def test_invasion_by_stages():
    stages = "var E = 0\nvar I = 1e-6\nvar S = 1 - I\nS' = 0.01*(1 - S) - 3*S*I\nE' = 3*S*I - E\nI' = E - 2*I\n"
    root = (-3 + sqrt(13)) / 2
    assert_digits(quantities(stages, "growth(E, I)"), [root])
    assert_digits(quantities(stages + "every 0.1: E *= 0.9; I *= 0.9\n", "multiplier(E, I)"),
                  [0.9 * exp(root / 10)])
    turning = "u' = 0.1*u - 2*v\nv' = u/2 + 0.1*v\nevery 1: u /= 2; v /= 2\n"
    assert_digits(quantities(turning, "multiplier(u, v)"), [exp(0.1) / 2])


def test_invasion_with_a_delay():
    # The roots of z = e·exp(-z) and of z = -(π/2)·exp(-z) are 1 and ±iπ/2.
    assert_digits(quantities("var y = 1\nhistory y = 2\ny' = exp(1)*y(t - 1) - y^2\n", "growth(y)"), [1])
    assert_digits(quantities("var y = 1\ny' = 0.1*y - pi/2*exp(0.1)*y(t - 1)\n", "growth(y)"), [0.1])
    resident = "var x = 0.5\nvar y = 1\nx' = x*(1 - x(t - 2) - y)\ny' = y*(2*x - 1.5)\n"
    assert_digits(quantities(resident, "growth(y)"), [0.5])


def test_what_does_not_exist_is_empty_and_says_why():
    for text, formula, reason in [
        ("x' = 1 - x\n", "2*period()", r"in period\(\), the orbit settles at an equilibrium"),
        ("x' = 1 - x\n", "if(period() > 1, 1, 0)", "equilibrium"),
        ("x' = x*(1 - x)\n", "multiplier(x)", "equilibrium"),
        ("x' = 1 + x\n", "mean(x)", "without bound"),
        ("x' = 1 + x^2\n", "final(x)", "without bound"),
        ("x' = -x\nwhen x rises to 1: x = 0\n", "first(1)", "does not fire"),
        (DOSES, "growth(x)", "do not stay at 0"),
        (DOSES, "mean(sqrt(-x))", "no value"),
        ("x' = sin(t) - x\nperiod 5\n", "mean(x)", "period that is stated"),
    ]:
        assert quantities(text, formula, message="q0 has no value: .*" + reason) == [""]
    assert quantities(HARVEST, "if(count(1) > 0, first(1), 99)", options="--set h=2") == [99]


def test_a_mean_over_chaos_is_called_an_estimate():
    logistic = "var x = 0.3\nx' = 0\nevery 1: x = 3.9*x*(1 - x)\n"
    mean, period = quantities(logistic, "mean(x)", "period()", message="q0 is an estimate")
    assert abs(mean - 0.5925) < 0.02 and period == ""


def test_a_grid_is_the_same_in_parts_and_on_any_threads():
    command = f"quantities {model(HARVEST + 'quantity P = period()')} --vary h=0.2:1.25:50 --vary p=0.1:0.9:3"
    whole = cli(command + " --threads 1", 0, "P has no value at 36 of 150 points").stdout
    assert cli(command + " --threads 3").stdout == whole
    parts = [cli(f"{command} --part {k}/4").stdout.split("\n", 1)[1] for k in range(1, 5)]
    assert "h,p,P\n" + "".join(parts) == whole
    for row in parse_csv(whole)[:114]:
        assert_close(row["P"], log((1 - row["h"] * row["p"]) / (1 - row["h"]) / row["p"]), 1e-7)


def test_conditions_use_quantities():
    model(DOSES + "quantity low = trough(x)\ncondition safe: low > 0.5 and peak(x) < 2\n")
    assert data("check model.saltus")["conditions"] == {"safe": True}
    assert data("check model.saltus --set D=2")["conditions"] == {"safe": False}


def test_users_own_names_keep_their_meaning():
    text = "param quantity = 2, rate = 3\nlet mean(u) = u + 1\nx' = -x\nevery 1: x += quantity\n"
    assert_digits(quantities(text, "mean(quantity)", "rate*rate(1)"), [3, 3])


def test_rank_correlations():
    command = (f"sensitivity {model(DOSES + 'quantity q = sqrt(D - 1)*mean(x)')} --of q --set D=2 "
               "--vary D=0:4 --vary k=0.2:1 --vary x=0:1 --samples 400")
    done = cli(command, 0, "q has no value at 100 of 400 points(.|\n)*other 300 samples")
    dose, decay, start = parse_csv(done.stdout)
    assert dose["prcc"] > 0.9 and decay["prcc"] < -0.8 and dose["p_value"] < 1e-100
    assert start["parameter"] == "start_x" and start["derivative"] == 0 and start["p_value"] > 0.01
    assert cli(command + " --threads 1").stdout == done.stdout != cli(command + " --seed 2").stdout


def test_an_optimum_within_on_a_side_and_on_a_cliff():
    # The yield is greatest where the stock is kept nearest to 1/2, which needs the least harvest.
    model(HARVEST + "quantity Y = yield(x)\nquantity size = peak(x) - trough(x)\n")
    side = data("optimize model.saltus --maximize Y --vary h=0.1:1.5 --vary p=0.2:0.9", 0, "end of a range")
    assert side["on_boundary"] and not side["on_cliff"] and side["best"]["p"] == 0.9
    best = max(0.1 * h / log((1 - 0.9 * h) / (1 - h) / 0.9) for h in (i / 1e5 for i in range(50000, 55000)))
    assert_close(side["value"], best)
    cliff = data("optimise model.saltus --maximise size --vary h=0.1:1.5", 0, "on a cliff")
    assert cliff["on_cliff"] and not cliff["on_boundary"]
    assert_close([cliff["best"]["h"], cliff["value"]], [1, 0.5], 1e-5)


def test_an_optimum_under_conditions():
    # The best feasible point is a corner of a sliver that no sample hits.
    model(DOSES + "quantity rest = T\ncondition window: trough(x) >= 1 and peak(x) <= 1.01\n")
    found = data("optimise model.saltus --maximise rest --vary T=0.001:5 --vary D=0:5 --subject-to window")
    assert found["on_condition"]
    assert_close([found["best"]["T"], found["best"]["D"]], [2 * log(1.01), 0.01], 1e-5)
    none = data("optimise model.saltus --maximise rest --vary D=1:5 --subject-to window", 1, "No point")
    assert (none["status"], none["best"]) == ("infeasible", None)


def test_the_higher_of_many_hills():
    model("param a = 0, b = 0\nx' = -x\nquantity q = cos(5*(a - 1)) + cos(5*(b + 2)) - ((a - 1)^2 + (b + 2)^2)/10")
    found = data("optimise model.saltus --maximise q --vary a=-4:4 --vary b=-4:4")
    assert_close([found["best"]["a"], found["best"]["b"], found["value"]], [1, -2, 2], 1e-6)


def test_the_views_hold_the_same_numbers():
    model(DOSES + "quantity n = count(1), m = mean(x)\n")
    curve = rows("plot model.saltus --view quantity --of m --vary k=0.5:2:4 --format csv")
    assert_close([row["m"] for row in curve], [1, 0.5, 1 / 3, 0.25])
    for view in "quantity --of m", "map --colour m":
        cells = rows(f"plot model.saltus --view {view} --vary k=1:2:3 --vary D=1:3:3 --format csv")
        assert len(cells) == 9
        assert_close([row["m"] for row in cells], [row["D"] / row["k"] / 2 for row in cells], 1e-4)
    ranges = "--of m --vary k=0.2:1 --vary T=1:3 --vary D=1:2"
    assert rows(f"plot model.saltus --view sensitivity {ranges} --format csv") == rows(
        f"sensitivity model.saltus {ranges}")


def test_a_figure_of_a_quantity_opens_as_it_was_drawn():
    model(DOSES + "quantity n = count(1), m = mean(x)\n")
    cli("plot model.saltus --view quantity,sensitivity --of m --vary k=0.5:2:20 -o figure.svg")
    text = cli("convert figure.svg").stdout
    assert text.startswith("format 2\n") and "\nof m\n" in text and "panels quantity, sensitivity" in text
    refused(f"plot {model(DOSES)} --view quantity -o figure.svg", "no quantity")


def test_bad_usage():
    refused(f"quantities {model(DOSES)}", r"no quantity.*mean\(x\)")
    model(DOSES + "quantity m = mean(x)\n")
    refused("quantities model.saltus --vary k=1:2", "LO:HI:N")
    refused("sensitivity model.saltus", "--of NAME")
    refused("sensitivity model.saltus --of n", "not one of: m")
    refused("sensitivity model.saltus --of m --seed 1", "needs --vary")
    refused("sensitivity model.saltus --of m --vary k=1:2 --samples 2", "at least 3")
    refused("sensitivity model.saltus --of m --vary k=1:2 --vary T=1:2 --vary T=2:3", "twice")
    refused("optimise model.saltus --vary k=1:2", "--minimise NAME")
    refused("optimise model.saltus --minimise m --maximize m --vary k=1:2", "together")
    refused("optimise model.saltus --minimise m", "--vary")
    refused("optimise model.saltus --minimise m --vary k=2:1", "LO < HI")
    refused("optimise model.saltus --minimise m --vary k=1:2 --subject-to c", "no conditions")


tap.main(globals())
