"""`sweep`: its grid, its parts and its columns. Expected values are closed forms."""

import math
import os
import pty
import subprocess

import tap
from driver import arguments, assert_close, cli, column, model, refused, rows

GROWTH = "param r = 1\nvar x = 1\nx' = r*x\nevery 1: x *= 0.5\ntime 2\n"
LOGISTIC_MAP = """param r = 3.2
var x = 0.3 in [0.05, 1]
var y = 0 in [0, 1]
x' = 0
y' = 0.5
when y rises to 1: x = r*x*(1 - x); y = 0
"""


def test_the_first_axis_is_slowest_and_ends_are_included():
    table = rows(f"sweep {model(GROWTH)} --final --vary r=1:0:3 --vary x=2:3:2")
    assert list(table[0]) == ["r", "start_x", "x", "impulses", "status"]
    cells = [(r, x) for r in (1, 0.5, 0) for x in (2, 3)]
    assert [(row["r"], row["start_x"]) for row in table] == cells
    assert_close(column(table, "x"), [x * math.exp(2 * r) / 4 for r, x in cells])
    assert column(table, "impulses") == [2] * 6


def test_a_name_that_collides_with_a_column_gives_way():
    text = "param status = 1, param_status = 2\nvar impulses = 1\nimpulses' = 0\ntime 1\n"
    command = f"sweep {model(text)} --final --vary status=3:3:1 --vary param_status=4:4:1"
    assert cli(command).stdout.splitlines() == [
        "param_param_status,param_status,var_impulses,impulses,status", "3,4,1,0,done"]


def test_a_period_that_is_false_in_some_cells_is_refused():
    path = model("param w = 1\nx' = sin(w*t) - x\nperiod 2*pi\n")
    assert column(rows(f"sweep {path} --vary w=1:2:2"), "order") == [1, 1]
    refused(f"sweep {path} --vary w=1:2:3", "period")
    refused(f"sweep {path} --vary w=1:2:3", "in the cell with w = 1.5")
    assert len(rows(f"sweep {path} --vary w=1:2:3 --final")) == 3


def test_verbose_tells_of_each_cell_and_leaves_the_rows_alone():
    command = f"sweep {model(LOGISTIC_MAP)} --vary r=3.2:4:2"
    told = cli(f"{command} --verbose")
    assert told.stdout == cli(command).stdout
    assert all(part in told.stderr for part in ("orbit 1 is of the cell at (4)", "periodic after",
                                                "chaotic after"))


def test_parts_and_threads_give_the_same_rows():
    command = f"sweep {model(GROWTH)} --final --vary r=0:1:11 --vary x=1:2:7"
    header, *whole = cli(f"{command} --threads 1").stdout.splitlines()
    assert cli(f"{command} --threads 3").stdout.splitlines()[1:] == whole
    parts = [cli(f"{command} --part {k}/3").stdout.splitlines() for k in (1, 2, 3)]
    assert all(part[0] == header for part in parts)
    assert [line for part in parts for line in part[1:]] == whole


def test_there_may_be_more_parts_than_cells():
    command = f"sweep {model(GROWTH)} --final --vary r=0:1:2"
    assert [len(rows(f"{command} --part {k}/3")) for k in (1, 2, 3)] == [0, 1, 1]


def test_a_failed_cell_is_labelled_and_spoils_no_other():
    model("var x = 1\nx' = x^2\n")
    low, high = rows("sweep model.saltus --final --to 1 --vary x=0.5:2:2", 0, "in 1 cell")
    assert_close(low["x"], 1)
    assert (low["status"], high["status"], high["x"]) == ("done", "blow-up", "")


def test_the_columns_of_regimes():
    model("param a = 1\nvar x = 1\nvar y = 1\nvar z = 1\nx' = -a*x\ny' = -y\nz' = 2 - z\n")
    (row,) = rows("sweep model.saltus --vary a=1:1:1")
    assert list(row)[:9] == "a regime order period lyapunov mean_x mean_y mean_z extinct".split()
    assert (row["regime"], row["order"], row["extinct"]) == ("equilibrium", "", "x y")
    assert_close(row["mean_z"], 2, 1e-5)


def test_points_make_a_bifurcation_diagram():
    table = rows(f"sweep {model(LOGISTIC_MAP)} --points --vary r=2.5:3.2:2")
    root = math.sqrt(0.2 * 4.2)
    assert column(table, "r") == [2.5, 3.2, 3.2]
    assert_close(sorted(column(table, "x")), [(4.2 - root) / 6.4, 0.6, (4.2 + root) / 6.4], 1e-5)
    assert len(rows("sweep model.saltus --points --max-points 7 --vary r=3.9:3.9:1")) == 7


def test_progress_shows_only_on_a_terminal():
    command = f"sweep {model(GROWTH)} --final --vary r=0:1:10000 --vary x=1:2:10000"
    screen, terminal = pty.openpty()
    with subprocess.Popen(arguments(command), stdout=subprocess.DEVNULL, stderr=terminal,
                          env={**os.environ, "TERM": "xterm"}) as process:
        os.close(terminal)
        shown = b""
        while b"left" not in shown:
            shown += os.read(screen, 100)
        process.terminate()
    os.close(screen)
    assert b"% done" in shown
    assert cli("sweep model.saltus --final --vary r=0:1:30000").stderr == ""


def test_refusals():
    sweep = f"sweep {model(GROWTH)}"
    refused(sweep, "--vary P=LO:HI:N")
    refused(f"{sweep} --vary r=0:1", "--vary P=LO:HI:N")
    refused(f"{sweep} --vary r=0", "not of the form")
    refused(f"{sweep} --vary r=0:1:0", "whole number")
    refused(f"{sweep} --vary r=0:1:2.5", "whole number")
    refused(f"{sweep} --vary r=-1e308:1e308:2", "too wide")
    refused(f"{sweep} --vary q=0:1:2", "“q” is not one of: r, x")
    refused(f"{sweep} --vary r=0:1:2 --vary r=0:1:2", "twice")
    refused(f"{sweep} --vary r=0:1:2 --vary x=0:1:2 --vary r=0:1:2", "at most twice")
    refused(f"{sweep} --vary r=0:1:1e5 --vary x=0:1:1e5", "limit of 100000000 cells")
    refused(f"{sweep} --vary r=0:1:2 --part 0/2", "from 1 to 2")
    refused(f"{sweep} --vary r=0:1:2 --part 3/2", "from 1 to 2")
    refused(f"{sweep} --vary r=0:1:2 --part 1", "K/N")
    refused(f"{sweep} --vary r=0:1:2 --threads 0", "--threads")
    refused(f"{sweep} --vary r=0:1:2 --final --points", "together")
    refused(f"{sweep} --vary r=0:1:2 --max-points 3", "needs --points")


tap.main(globals())
