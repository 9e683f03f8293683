"""`run`: which rows it prints. Expected values are closed forms."""

import math

import tap
from driver import assert_close, cli, column, model, refused, rows

DECAY = "param k = 1\nvar x = 1\nx' = -k*x\ntime 4\nscenario fast: k = 3, x = 2\n"


def test_default_rows_cover_the_span():
    table = rows(f"run {model(DECAY)}")
    assert column(table, "t") == [k / 250 for k in range(1001)]
    assert table[0] == {"t": 0, "x": 1}
    assert_close(column(table, "x"), [math.exp(-row["t"]) for row in table])


def test_steps_are_round_and_the_last_row_is_the_end():
    lines = cli(f"run {model(DECAY)} --step 0.1 --to 0.75").stdout.splitlines()
    assert [line.split(",")[0] for line in lines] == "t 0 0.1 0.2 0.3 0.4 0.5 0.6 0.7 0.75".split()
    assert column(rows("run model.saltus --step 0.1 --to 0.3"), "t") == [0, 0.1, 0.2, 0.3]
    assert column(rows("run model.saltus --step 1e300"), "t") == [0, 4]


def test_set_follows_the_scenario_wherever_it_stands():
    (row,) = rows(f"run {model(DECAY)} --set k=9 --set k=2 --scenario fast --at 1")
    assert_close(row["x"], 2 * math.exp(-2))


def test_listed_times_keep_their_order_and_set_the_span():
    table = rows(f"run {model(DECAY)} --at 6,0,2 --at 2")
    assert column(table, "t") == [6, 0, 2, 2]
    assert_close(column(table, "x"), [math.exp(-t) for t in (6, 0, 2, 2)])


def test_the_state_at_an_impulse_is_the_state_after_it():
    model("x' = 0\nevery 0.1 from 0: x += 1\n")
    assert column(rows("run model.saltus --step 0.1 --to 30"), "x") == list(range(1, 302))
    assert column(rows("run model.saltus --at 0,0.3,0.7,0.69999"), "x") == [1, 4, 8, 7]
    assert rows("run model.saltus --to 0") == [{"t": 0, "x": 1}]
    model("x' = 1\nwhen x rises to 1: x = 0\n")
    assert_close(column(rows("run model.saltus --step 1 --to 3.5"), "x"), [0, 0, 0, 0, 0.5])


def test_impulses_name_their_rules():
    model("x' = 1\nevery 2: x *= 3\nat 1, 2: x += 10\n")
    table = rows("run model.saltus --to 2 --impulses")
    assert list(table[0]) == ["t", "rule", "x_before", "x"]
    assert_close([value for row in table for value in row.values()],
                 [1, 2, 1, 11, 2, 1, 12, 36, 2, 2, 36, 46])


def test_outputs_are_further_columns():
    model("param k = 2\nx' = 1\noutput u = k*x + t\n")
    assert_close(rows("run model.saltus --at 3")[0]["u"], 9)


def test_an_early_end_keeps_the_rows_and_says_where():
    model("var x = 1\nx' = x^2\n")
    table = rows("run model.saltus --to 2 --step 0.3", 1, "t = ")
    assert column(table, "t")[:-1] == [0, 0.3, 0.6, 0.9]
    assert_close(table[-1]["t"], 1, 1e-6)
    assert column(rows("run model.saltus --at 1.5,0.5", 1), "t") == [0.5]


def test_the_limit_on_steps():
    model("var x = 1\nx' = y\ny' = -x\n")
    assert 0 < rows("run model.saltus --to 1000 --max-steps 50", 1, ".")[-1]["t"] < 1000


def test_underflow_is_reported():
    assert rows(f"run {model(DECAY)} --at 800", 0, "fell below")[0]["x"] == 0
    assert cli("run model.saltus --at 600").stderr == ""


def test_refusals():
    model(DECAY)
    refused("run model.saltus --to -1", "--to must not be negative")
    refused("run model.saltus --to inf", "--to: “inf” is not a number")
    refused("run model.saltus --step 0", "--step must be positive")
    refused("run model.saltus --step 1e-9", "limit of 100000000 rows")
    refused("run model.saltus --at 1,,2", "--at: “” is not a number")
    refused("run model.saltus --at=", "--at needs")
    refused("run model.saltus --at -1", "--at must not be negative")
    refused("run model.saltus --at 3 --to 2", "after --to")
    refused("run model.saltus --at 1 --step 1", "together")
    refused("run model.saltus --at 1 --impulses", "together")


tap.main(globals())
