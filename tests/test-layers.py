"""Each folder of src/ includes only those above it, and only app/ knows GTK.

Usage: test-layers.py SALTUS-CLI
"""

import re
import subprocess
import sys
from pathlib import Path

import tap

SOURCE = Path(__file__).resolve().parent.parent / "src"
PROGRAM = Path(sys.argv[1]).resolve()
RANKS = {"numerics": 0, "model": 1, "eval": 2, "solve": 3, "analysis": 4, "scene": 5, "figure": 6,
         "app": 7, "cli": 7}


def includes():
    """Yields each file's folder, its path, and a header that it includes."""
    for path in SOURCE.rglob("*.[ch]"):
        for header in re.findall(r'^\s*#\s*include\s*[<"](.*)[>"]', path.read_text("utf-8"), re.M):
            yield path.relative_to(SOURCE).parts[0], path, header


def test_every_folder_has_a_rank():
    assert {folder for folder, _, _ in includes()} == set(RANKS)


def test_folders_include_only_those_above():
    for folder, path, header in includes():
        other = header.split("/")[0]
        assert ".." not in header, f"{path} includes {header} by a relative path"
        assert other == folder or RANKS.get(other, -1) < RANKS[folder], f"{path} includes {header}"


def test_only_the_app_knows_gtk():
    for folder, path, header in includes():
        is_gtk = re.match(r"gtk|gdk/|gsk/|adwaita", header)
        assert folder == "app" or not is_gtk, f"{path} includes {header}"


def test_the_command_line_does_not_link_gtk():
    libraries = subprocess.check_output(["ldd", PROGRAM], text=True)
    assert "libgsl" in libraries and not re.search("libgtk|libadwaita", libraries), libraries


tap.main(globals())
