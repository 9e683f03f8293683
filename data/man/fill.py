"""Prints the manual page of saltus-cli, with its options taken from the program's own --help.

Usage: fill.py TEMPLATE SALTUS-CLI
"""
import os
import re
import subprocess
import sys
from pathlib import Path

Option = tuple[str, str, str]  # its flags, its argument, and what it does


def ask(*arguments: str) -> str:
    environment = {**os.environ, "LC_ALL": "C.UTF-8", "LANGUAGE": ""}
    return subprocess.check_output([sys.argv[2], *arguments], env=environment, encoding="utf-8")


def escape(text: str) -> str:
    text = text.replace("…", "...").replace("’", "'").replace('"', r"\(dq")
    return text.replace("-", r"\-").replace("“", r"\(lq").replace("”", r"\(rq")


def read_options(help_text: str) -> list[Option]:
    return re.findall(r"^  ((?:-\w, )?--[\w-]+)=?(\S*) +(.*)", help_text, re.MULTILINE)


def set_options(options: list[Option]) -> str:
    return "".join(f".TP\n\\fB{escape(flags)}\\fR \\fI{escape(argument)}\\fR\n{escape(effect)}.\n"
                   for flags, argument, effect in options)


def main() -> None:
    common = read_options(ask("check", "--help"))
    sections = ""
    for name, summary in re.findall(r"^  ([a-z]+)  +(.*)", ask("--help"), re.MULTILINE):
        help_text = ask(name, "--help")
        example = help_text.strip().splitlines()[-1].strip()
        sections += f".SS {name}\n{escape(summary)}.\n.IP\n.EX\n{escape(example)}\n.EE\n"
        sections += set_options([one for one in read_options(help_text) if one not in common])
    page = Path(sys.argv[1]).read_text("utf-8").replace("@OPTIONS@\n", set_options(common))
    sys.stdout.write(page.replace("@SUBCOMMANDS@\n", sections))


if __name__ == "__main__":
    main()
