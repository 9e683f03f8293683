"""Runs .ode files in Saltus and in `xppaut -silent`, and compares every column. Prints TAP.

Usage: compare.py SALTUS-CLI meanings|examples

`meanings` are the files beside this script, and seeded random formulas. `examples` are those of
the installed package: each must agree, or be refused by name."""
import random
import re
import shutil
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path

EXAMPLES = Path("/usr/share/doc/xppaut/examples/ode")
LEAST_AGREEING = 64
SPAN, N_ROWS = 7, 7

# Steps for XPPAUT, each with a tolerance as a share of a column's size. It prints single precision,
# and its fixed steps are only of first order across a switch or a delay. Steps short enough to
# bring those files within 1e-5 as well (2^-19) take over a minute.
TRIALS = [(2 ** -8, 1e-5), (2 ** -12, 1e-5), (2 ** -13, 1e-3), (2 ** -16, 1e-5)]

# The examples that are refused for a slip of their own, which XPPAUT refuses too.
BROKEN = {"tstar.ode": "array index", "pHtools_ml.ode": "defined twice",
          "pHtools_simple.ode": "no differential equation"}


class Refusal(Exception):
    """Saltus does not take the file."""


class Difference(Exception):
    pass


def option(code, name, default):
    found = re.findall(rf"^@.*[ ,]{name}=([-+.\de]+)", code, re.M)
    return float(found[-1]) if found else default


def run_xppaut(original, code, span, step, scenario):
    """Rows without the time, which t0 and a negative dt would move."""
    text = re.split(r"(?im)^d(?:one)?\s*$", original)[0]
    text = re.sub(r"(?im)^only .*", "", text)
    if scenario is None:
        text = re.sub(r"(?im)^set [^}]*}", "", text)
    per_row = round(span / N_ROWS / step)
    dt = span / N_ROWS / per_row * (-1 if option(code, "dt", 1) < 0 else 1)
    text += f"\n@ total={span},dt={dt!r},nout={per_row},trans=0,meth=r,bound=1e30\ndone\n"
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "model.ode").write_text(text, encoding="latin-1")
        done = subprocess.run(
            ["xppaut", "model.ode", "-silent"], cwd=folder, stdin=subprocess.DEVNULL,
            capture_output=True, encoding="latin-1")
        table = Path(folder, f"{scenario or 'output'}.dat")
        if not table.exists():
            raise Difference(f"XPPAUT does not run it: {done.stdout[-200:]}")
        lines = table.read_text().splitlines()
    return [[float(word) for word in line.split()[1:]] for line in lines[1:N_ROWS + 1]]


def run_saltus(cli, path, span, scenario):
    """Each column but the time, under its name."""
    times = ",".join(repr(span * k / N_ROWS) for k in range(1, N_ROWS + 1))
    done = subprocess.run(
        [cli, "run", path, "--at", times, *(["--scenario", scenario] if scenario else [])],
        capture_output=True, text=True)
    if done.returncode != 0:
        raise (Refusal if done.returncode == 2 else Difference)(done.stderr.strip())
    rows = (line.split(",")[1:] for line in done.stdout.splitlines())
    return {name: [float(cell) for cell in cells] for name, *cells in zip(*rows)}


def assigned_parameters(cli, path):
    """These are variables in Saltus alone."""
    done = subprocess.run([cli, "convert", path], capture_output=True, text=True, check=True)
    return re.findall(r"(\w+) is a variable here", done.stdout)


def find_difference(ours, theirs, tolerance):
    if [len(column) for column in [*ours.values(), *theirs]] != [N_ROWS] * 2 * len(ours):
        return f"the tables differ in shape: {list(ours)}, {theirs}"
    for (name, column), wanted in zip(ours.items(), theirs):
        scale = max(1e-2, *map(abs, wanted))
        for got, want in zip(column, wanted):
            if not abs(got - want) <= tolerance * scale:
                return f"{name} is {got}, but {want} in XPPAUT"
    return None


def compare(cli, path, scenario):
    """The tolerance within which the two agree."""
    text = path.read_text(encoding="latin-1")
    code = re.sub(r"#.*", "", text.lower())
    span = min(option(code, "total", 20), SPAN)
    ours = run_saltus(cli, path, span, scenario)
    for name in assigned_parameters(cli, path) if "global" in code else []:
        del ours[name]
    for step, tolerance in TRIALS:
        theirs = list(zip(*run_xppaut(text, code, span, step, scenario)))
        difference = find_difference(ours, theirs, tolerance)
        if difference is None:
            return tolerance
    raise Difference(difference)


def random_formula(source, depth):
    """Operators side by side, with few brackets. Whatever follows / or ^ is a plain name or
    number, and exponents are whole, so that every value is defined."""
    def operand():
        if depth > 0 and source.random() < 0.3:
            return source.choice(["({})", "(-{})", "abs({})", "(not({}))", "if({})then(a)else(B)"]
                                 ).format(random_formula(source, depth - 1))
        return source.choice(["a", "B", "c", "x", "2", ".7", "1.3e0"])

    text = operand()
    for _ in range(source.randint(1, 4)):
        operator = source.choice("+ - * / ^ ** < > <= >= == != & |".split())
        if operator == "!=" and text[-1].isdigit():  # XPPAUT takes the ! for part of the number
            continue
        text += operator + (source.choice("aBc") if operator == "/" else
                            source.choice("23") if operator in ("^", "**") else operand())
    return text


def write_random_formulas(folder):
    source = random.Random(1)
    for number in range(5):
        # A comparison right after a division could make the divisor 0.
        formulas = (random_formula(source, 2) for _ in range(200))
        kept = [f for f in formulas if not re.search(r"/[aBc]((\^|\*\*)\d)*[<>=!]", f)][:100]
        path = folder / f"random-formulas-{number}.ode"
        path.write_text("par a=1.21,b=.83,c=-1.09\nx'=.1371\n" +
                        "".join(f"aux e{i}={formula}\n" for i, formula in enumerate(kept)))
        yield path


def judge(cli, may_refuse, path):
    """Whether it agrees, whether it passes, and a remark."""
    try:
        tolerance = compare(cli, path, "fast" if path.name == "sets.ode" else None)
    except Refusal as refusal:
        cause = BROKEN.get(path.name, "is not supported")
        named = re.match(rf"{re.escape(str(path))}:\d+:\d+: .*{cause}", str(refusal))
        return False, may_refuse and bool(named), str(refusal)
    except Difference as difference:
        return False, False, str(difference)
    return True, True, f"agrees within {tolerance:.0e}"


def report(cli, paths, is_examples):
    print(f"1..{len(paths) + is_examples}")
    with ThreadPoolExecutor(2) as pool:
        verdicts = list(pool.map(partial(judge, cli, is_examples), paths))
    for number, (path, (_, passes, remark)) in enumerate(zip(paths, verdicts), 1):
        print(f"{'ok' if passes else 'not ok'} {number} {path.name}")
        print("# " + remark.replace("\n", "\n# "))
    if is_examples:
        agreeing = sum(agrees for agrees, _, _ in verdicts)
        print(f"{'ok' if agreeing >= LEAST_AGREEING else 'not ok'} {len(paths) + 1} "
              f"{agreeing} of {len(paths)} agree")


def main():
    cli, group = sys.argv[1:]
    is_examples = group == "examples"
    paths = sorted((EXAMPLES if is_examples else Path(__file__).parent / group).glob("*.ode"))
    if shutil.which("xppaut") is None or not paths:
        print("1..0 # SKIP xppaut or its examples are not installed")
        return
    with tempfile.TemporaryDirectory() as folder:
        report(cli, paths + ([] if is_examples else list(write_random_formulas(Path(folder)))),
               is_examples)


if __name__ == "__main__":
    main()
