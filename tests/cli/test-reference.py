"""Holds saltus-cli to values from closed forms and from SciPy.

Usage: test-reference.py SALTUS-CLI CASES.toml

Each table of the file is a case:

    source      where its values come from
    command     the arguments
    text        the model file that the command names, in `encoding`, `repeat` times over
    status      the exit status, if not 0
    message     a pattern on stderr
    rows        all rows, in some of their columns; * stands for anything
    last        some columns of the last row
    count       the number of rows
    json        some keys of the output. A list is complete, in any order, unless it is `including`
    rtol, atol  numbers agree within atol + rtol*|expected|
"""

import functools
import json
import sys
import tomllib
from pathlib import Path

import tap
from driver import cli, parse_csv


def agrees(got, want, case):
    if isinstance(want, list):
        return len(got) == len(want) and includes(got, want, case)
    if isinstance(want, dict):
        if "including" in want:
            return includes(got, want["including"], case)
        return all(agrees(got[key], part, case) for key, part in want.items())
    if isinstance(want, (str, bool)) or not isinstance(got, (int, float)):
        return want in (got, "*")
    return abs(got - want) <= case.get("atol", 1e-9) + case.get("rtol", 2e-6) * abs(want)


def includes(items, wanted, case):
    left = list(items)
    for want in wanted:
        found = [item for item in left if agrees(item, want, case)]
        if not found:
            return False
        left.remove(found[0])
    return True


def check(case):
    assert case.keys() & {"rows", "last", "count", "json", "message"}, "nothing is expected"
    if "text" in case:
        contents = (case["text"] * case.get("repeat", 1)).encode(case.get("encoding", "utf-8"))
        Path(case["command"].split()[1]).write_bytes(contents)
    printed = cli(case["command"], case.get("status", 0), case.get("message", "")).stdout

    if "json" in case:
        assert agrees(json.loads(printed), case["json"], case), printed[-2000:]
    if "count" in case:
        assert len(parse_csv(printed)) == case["count"], printed[-2000:]
    if "last" in case:
        assert agrees(parse_csv(printed)[-1], case["last"], case), printed[-200:]
    if "rows" in case:
        for got, want in zip(parse_csv(printed), parse_csv(case["rows"]), strict=True):
            assert agrees(got, want, case), (got, want)


CASES = tomllib.loads(Path(sys.argv[2]).read_text("utf-8"))
tap.run({name: functools.partial(check, case) for name, case in CASES.items()})
