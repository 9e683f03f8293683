"""What all subcommands share: help, bad usage, values and locales."""

import re
import subprocess
from pathlib import Path

import tap
from driver import cli, data, model, refused

MODEL = "param α = 0.5\nvar x = 2*α\nx' = -α*x\nevery α: x += 1\n"


def test_help_and_version():
    assert re.fullmatch(r"saltus-cli \d+\.\d+\.\d+\n", cli("--version").stdout)
    usage = cli("--help").stdout
    assert cli("", 2).stderr == usage
    names = re.findall(r"^  ([a-z]+)  ", usage, re.MULTILINE)
    assert {"list", "check", "run"} <= set(names)
    for name in names:
        assert f"saltus-cli {name} " in cli(f"{name} --help").stdout
    assert cli("help run").stdout == cli("run --help").stdout


def test_the_gallery_is_listed_by_name():
    names = [line.split()[0] for line in cli("list").stdout.splitlines()]
    assert {"holling3-threshold", "ipm-stages", "refuge-harvest"} <= set(names)
    for name in names:
        assert data(f"check {name}")["title"]


def test_bad_usage():
    model(MODEL)
    refused("walk model.saltus", "no subcommand “walk”")
    refused("check", "Name a model")
    refused("check model.saltus more", "Unexpected argument “more”")
    refused("list model.saltus", "Unexpected argument")
    refused("check model.saltus --frob", "--frob.*saltus-cli check --help")
    refused("check model.saltus --set", "--set")
    refused("check missing.saltus", "missing.saltus")
    refused("check .", ".")


def test_bad_values():
    model(MODEL)
    refused("check model.saltus --scenario high", "high")
    refused("check model.saltus --set α", "not of the form NAME=VALUE")
    refused("check model.saltus --set β=1", "“β” is not one of: α, x")
    refused("check model.saltus --set α=0,5", "Write 0.5")
    refused("check model.saltus --set α=nan", "not a number")
    refused("check model.saltus --set α=0", r"^model\.saltus:4:\d+: ")
    refused("check model.saltus --tol 0.5", "between 1e-14 and 0.01")


def test_a_bad_file_gives_its_place_first():
    refused(["check", model("x' = 1\ny' = (x\n")], r"^model\.saltus:\d+:\d+: ")


def test_a_file_whose_name_begins_with_a_dash():
    assert data(["check", "--", model(MODEL, "-a.saltus")])["parameters"] == {"α": 0.5}


def test_a_model_on_standard_input():
    assert data("check -", input=MODEL)["parameters"] == {"α": 0.5}


def test_starts_follow_their_formulas():
    assert data(f"check {model(MODEL)} --set α=3")["variables"] == {"x": 6}
    assert data("check model.saltus --set α=3 --set x=1e-7")["variables"] == {"x": 1e-7}


def test_text_stays_text_in_json():
    model('title "a \\"b\\" \\\\ c\\nd <é>"\nx\' = 1\n')
    assert data("check model.saltus")["title"] == 'a "b" \\ c\nd <é>'


def test_conditions_show_both_sides():
    model("param a = 2\nx' = a\ncondition small: 0 < a and a^2 < 3\n")
    result = data("check model.saltus")
    assert result["conditions"] == {"small": False}
    assert result["comparisons"]["small"] == [
        {"left": 0, "relation": "<", "right": 2, "holds": True},
        {"left": 4, "relation": "<", "right": 3, "holds": False},
    ]


def test_no_locale_changes_a_number_or_a_name():
    subprocess.run("localedef -i de_DE -f UTF-8 ./de_DE.UTF-8".split(), check=True)
    german = {"LOCPATH": str(Path.cwd()), "LC_ALL": "de_DE.UTF-8"}
    assert subprocess.check_output(["locale", "decimal_point"], env=german) == b",\n"
    model(MODEL)
    for command in ("run model.saltus --set α=0.25 --step 0.5 --to 1.5", "check model.saltus"):
        for env in (german, {"LC_ALL": "C"}):
            assert cli(command, env=env).stdout == cli(command).stdout


tap.main(globals())
