"""`plot`: that each option reaches the figure. tests/figure judges the drawing itself."""

import math
import os
import re
import shutil
import subprocess
from pathlib import Path
from xml.etree import ElementTree

import tap
from driver import assert_close, cli, column, data, model, parse_csv, refused
from PIL import Image

SPIRAL = """param k = 0.5 in [0.1, 1]
param w = 1 in [0.5, 2]
var x = 1 in [-2, 2]
var y = 0 in [-2, 2]
x' = -k*x - w*y
y' = w*x - k*y
time 4
condition damped: k > w/2
step "Slower": k = 0.125
step "In time" { view time }
"""
FIGURE_17 = "holling3-threshold --scenario fig17"


def picture(options="", source="model.saltus"):
    cli(f"plot {source} --dpi 60 {options} -o a.png")
    return Image.open("a.png").convert("RGBA")


def test_the_ending_or_the_option_chooses_the_format():
    model(SPIRAL)
    for name, sign in (("a.PNG", b"\x89PNG"), ("a.svg", b"<svg"), ("a.pdf", b"%PDF")):
        cli(f"plot model.saltus -o {name}")
        assert sign in Path(name).read_bytes()[:200]
    assert "<svg" in cli("plot model.saltus --format svg").stdout
    assert "\\begin{" in cli("plot model.saltus --format tex").stdout


def test_sizes_in_each_unit():
    model(SPIRAL)
    assert picture("--width 4in --height 7.62cm").size == (240, 180)
    assert picture("--width 301px --height 101.6").size == (301, 240)
    assert picture("--preset two-column").width > 1.9 * picture("--preset one-column").width


def test_each_option_changes_the_picture():
    model(SPIRAL)
    seen = {}
    for options in ("", "--hide field", "--hide field,isoclines", "--to 1", "--transient 1",
                    "--axes y,x", "--region x=0:1", "--fit", "--orbit y=1", "--backward y=0.1",
                    "--lesson 1", "--legend", "--values", "--font-size 12", "--view time",
                    "--view time --series y", "--view phase,time", "--region x=0.01:1 --log x"):
        pixels = picture(options).tobytes()
        assert pixels not in seen, f"“{options}” draws the same as “{seen[pixels]}”"
        seen[pixels] = options


def test_a_lesson_step_is_drawn_in_its_own_view():
    model(SPIRAL)
    assert picture("--lesson 2").tobytes() == picture("--set k=0.125 --view time").tobytes()


def test_print_style_and_transparency():
    model(SPIRAL)
    assert any(len({r, g, b}) > 1 for r, g, b, _ in picture().getdata())
    assert all(r == g == b and a == 255 for r, g, b, a in picture("--monochrome").getdata())
    assert picture("--transparent").getpixel((0, 0))[3] == 0


def test_every_view_is_drawn():
    drawn = [picture(f"--view {view}", FIGURE_17) for view in ("successor", "cobweb")]
    drawn += [picture(f"--view phase3d --camera {angles}", "ipm-stages")
              for angles in ("30,20", "70,40")]
    drawn += [picture(f"--view {view} --vary h=0.25:0.35:8", FIGURE_17)
              for view in ("branches", "bifurcation")]
    drawn += [picture(f"--view map --vary k=0.1:1:4 --vary w=0.5:2:4 {options}", model(SPIRAL))
              for options in ("", "--colour lyapunov", "--condition damped")]
    assert len({image.tobytes() for image in drawn}) == len(drawn)


def test_a_figure_makes_itself_again():
    model(SPIRAL)
    first = picture("--set k=0.25 --view time,phase --orbit y=1 --hide field --legend --values")
    os.rename("a.png", "first.png")
    assert data("check first.png")["parameters"]["k"] == 0.25
    assert picture(source="first.png").tobytes() == first.tobytes()
    cli("convert first.png -o saved.saltus")
    assert picture(source="saved.saltus").tobytes() == first.tobytes()
    assert picture("--no-legend", "saved.saltus").tobytes() != first.tobytes()

    picture("--no-embed")
    refused("check a.png", "carries no model")


def test_figure_17_is_small_and_has_its_panels():
    cli(f"plot {FIGURE_17} -o a.svg")
    assert Path("a.svg").stat().st_size < 200_000
    cli(f"plot {FIGURE_17} --view phase,time,successor -o a.pdf")
    text = subprocess.check_output(["pdftotext", "a.pdf", "-"], encoding="utf-8")
    assert sorted(re.findall(r"\(([abc])\)", text)) == ["a", "b", "c"], text


def test_the_data_behind_a_view():
    table = parse_csv(cli(f"plot {model(SPIRAL)} --view time --format csv").stdout)
    assert len(table) > 20
    assert_close([math.hypot(row["x"], row["y"]) for row in table],
                 [math.exp(-t / 2) for t in column(table, "t")], 1e-6)


def test_frames_are_numbered_and_differ():
    model(SPIRAL)
    for options in ("", "--animate k=0.1:1"):
        cli(f"plot model.saltus --dpi 60 --frames 3 {options} -o f.png")
        names = [f"f-000{k}.png" for k in (1, 2, 3)]
        assert sorted(os.listdir()) == [*names, "model.saltus"]
        assert len({Image.open(name).tobytes() for name in names}) == 3


def test_a_run_that_ends_early_is_drawn_and_reported():
    model("var x = 1\nvar y = 1\nx' = x^2\ny' = 0\ntime 2\n")
    cli("plot model.saltus -o a.svg", 1, "blows up")
    assert "<path" in Path("a.svg").read_text()


def test_latex_compiles_with_the_packages_that_it_names():
    """With pdflatex where that is installed, and in any case without a letter that it would refuse."""
    terms = " + ".join(f"{k}.125*Υ*x^{k}" for k in range(2, 14))
    model(f'param Υ = 0.5, ϑ = 1\nvar x = 0.1 in [0, 1]\nx\' = ϑ*(1 - x)/(1 + {terms}) + 0*({terms})\n'
          f'when x rises to 0.5 "Cull if α ≥ 50% & more, at 25 µg/m³": x = 0.1\ncondition C: Υ > 0\n')
    for name in ("model.saltus", "ipm-stages", "holling3-threshold"):
        latex = cli(f"plot {name} --format tex").stdout
        assert latex.isascii(), latex
        if shutil.which("pdflatex"):
            packages = "".join(re.findall(r"^% Needs (\\usepackage\S+)", latex, re.M))
            Path("a.tex").write_text(rf"\documentclass{{article}}{packages}\begin{{document}}"
                                     f"\n{latex}\\end{{document}}\n")
            log = subprocess.run(["pdflatex", "-halt-on-error", "-no-shell-escape", "a.tex"], text=True,
                                 capture_output=True, stdin=subprocess.DEVNULL)
            assert log.returncode == 0 and "Overfull" not in log.stdout, log.stdout + latex


def test_panels_and_comparisons_travel_in_the_figure():
    model(SPIRAL)
    pictures = set()
    for options in ("--panels k=0.2,0.8 --view phase,time", "--panels k=0.2,0.9 --view phase,time",
                    "--compare k=0.2,0.8", "--compare k=0.2,0.9"):
        cli(f"plot model.saltus {options} --dpi 50 -o a.png")
        cli("plot a.png -o b.png")
        assert Image.open("a.png").tobytes() == Image.open("b.png").tobytes(), options
        pictures.add(Image.open("a.png").tobytes())
    assert len(pictures) == 4
    for options, message in (("--panels k", "P=V1"), ("--panels k=1,a", "not a number"),
                             ("--compare scenario=none", "scenario"),
                             ("--panels k=" + ",".join("1" * 27), "at most 26")):
        refused(f"plot model.saltus {options} -o c.png", message)


def test_live_text_is_text():
    model(SPIRAL + 'note "<a> & $k_1 = {k}$" at 0, 1.5\n')
    for kind, expected in (("outlines", set()), ("live", {"x", "y", "−1", "<a> & k1 = 0.5"})):
        cli(f"plot model.saltus --text {kind} -o a.svg")
        texts = {"".join(text.itertext()) for text in ElementTree.parse("a.svg").findall(".//{*}text")}
        assert expected <= texts and bool(expected) == bool(texts), texts


def test_refusals():
    plot = f"plot {model(SPIRAL)}"
    refused(plot, "Name a file with -o")
    refused(f"{plot} -o a.jpg", r"ends in \.png")
    for options, message in (("--view side", "not one of: phase, phase3d, time"),
                             ("--view time,time", "twice"), ("--view phase3d", "."),
                             ("--width 0", "positive"), ("--width 3ft", "not a number"),
                             ("--dpi 1e6", "."), ("--legend --no-legend", "together"),
                             ("--lesson 3", "from 1 to 2"), ("--orbit k=1", "not one of: x, y"),
                             ("--animate k=0:1", "needs --frames")):
        refused(f"{plot} {options} -o a.png", message)
    refused(f"{plot} --frames 2 -o a.svg", r"\.png")
    refused(f"{plot} --view phase,time -o a.csv", "one view")
    assert os.listdir() == ["model.saltus"]


tap.main(globals())
