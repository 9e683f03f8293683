"""The catalogues are complete, and the programs use them.

Usage: test-translation.py SALTUS-CLI
"""

import os
import re
import subprocess
import sys
from pathlib import Path

import tap

PROGRAM = Path(sys.argv[1]).resolve()
ROOT = Path(__file__).resolve().parents[2]
HAN = "[\u4e00-\u9fff]"


def output(arguments, **locale):
    others = {key: value for key, value in os.environ.items() if not re.match("LANG|LC_", key)}
    return subprocess.check_output([PROGRAM, *arguments.split()], env={**others, **locale},
                                   encoding="utf-8")


def test_every_text_is_translated():
    done = subprocess.run([ROOT / "build-aux/translations", "--check"], stdout=subprocess.PIPE,
                          encoding="utf-8")
    assert done.returncode == 0, f"{done.stdout}Run build-aux/translations, and fill these in."


def test_translated_lessons_keep_their_numbers():
    """The captions are checked against what is computed, but only in English."""
    def numbers(text):
        return sorted(re.findall(r"\d+\.\d+", text))

    for path in (ROOT / "po").glob("*.po"):
        entries = subprocess.check_output(["msggrep", "--no-wrap", "-N", "data/models/*", path],
                                          encoding="utf-8")
        pairs = re.findall(r'^msgid "(.+)"\nmsgstr "(.+)"', entries, re.M)
        assert any(numbers(text) for text, _ in pairs)
        assert [pair for pair in pairs if numbers(pair[0]) != numbers(pair[1])] == []


def test_the_language_is_taken_even_if_its_locale_is_not_installed():
    for name in ("LANGUAGE", "LC_ALL", "LANG"):
        titles = output("list", **{name: "zh_CN.UTF-8"}, LOCPATH=os.getcwd()).splitlines()
        assert titles and all(re.search(HAN, title) for title in titles), (name, titles)


def test_scripts_can_ask_for_english():
    assert output("--help", LC_ALL="C", LANGUAGE="zh_CN") == output("--help")


def test_columns_and_keys_are_never_translated():
    for arguments in ("equilibria refuge-harvest", "orbits ipm-stages",
                      "sweep ipm-stages --vary tau=2:4:2"):
        assert output(arguments, LANGUAGE="zh_CN") == output(arguments)


def test_a_figure_has_chinese_labels_in_a_chinese_font():
    # Whole stacks, so that the suppression of cairo's leak applies.
    output("plot holling3-threshold -o a.pdf", LANGUAGE="zh_CN",
           ASAN_OPTIONS="exitcode=66:fast_unwind_on_malloc=0")
    text = subprocess.check_output(["pdftotext", "a.pdf", "-"], encoding="utf-8")
    assert "食饵" in text and "捕食者" in text, text
    assert "CJK" in subprocess.check_output(["pdffonts", "a.pdf"], text=True)


tap.main(globals())
