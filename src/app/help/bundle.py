"""Compiles the files that match some patterns into a GResource, as C with its header.

Usage: bundle.py ROOT OUTPUT.c DEPFILE PATTERN...

Meson's own rule needs a written list of the files. This one depends on their folders as well, so
that a new page of the manual is picked up by the next build.
"""

import subprocess
import sys
import xml.etree.ElementTree as xml
from pathlib import Path

PREFIX = "/org/saltus/Saltus/manual"


def escape(path: Path) -> str:
    return str(path).replace(" ", "\\ ")


def main(root: Path, output: Path, depfile: Path, patterns: list[str]) -> None:
    files = [path for pattern in patterns for path in sorted(root.glob(pattern))]
    listing = xml.Element("gresources")
    resource = xml.SubElement(listing, "gresource", prefix=PREFIX)
    for path in files:
        xml.SubElement(resource, "file").text = path.relative_to(root).as_posix()
    xml.ElementTree(listing).write(output.with_suffix(".xml"), encoding="utf-8")

    for kind, suffix in ("source", ".c"), ("header", ".h"):
        subprocess.run(["glib-compile-resources", output.with_suffix(".xml"), "--internal",
                        f"--generate-{kind}", f"--sourcedir={root}",
                        f"--c-name=sal_{output.stem.replace('-', '_')}",
                        f"--target={output.with_suffix(suffix)}"], check=True)
    folders = [(root / pattern).parent for pattern in patterns if "*" in pattern]
    depfile.write_text(f"{escape(output)}: {' '.join(map(escape, files + folders))}\n", "utf-8")


if __name__ == "__main__":
    main(Path(sys.argv[1]), Path(sys.argv[2]), Path(sys.argv[3]), sys.argv[4:])
