"""Counts what .ci/run did: each step, and each test case within it.

Usage: summarise.py WORK_FOLDER STEP...
"""
import sys
from collections.abc import Iterator
from pathlib import Path
from xml.etree import ElementTree


def outcomes(work: Path, step: str) -> Iterator[tuple[str, bool]]:
    """Yields a name, and whether it passed. A step that left no status has failed."""
    status = work / f"{step}.status"
    yield step, status.exists() and status.read_text().strip() == "0"

    log = work / step / "meson-logs" / "testlog.junit.xml"
    if not log.exists():
        return
    try:
        cases = ElementTree.parse(log).iter("testcase")
    except ElementTree.ParseError:  # meson copies control characters from a test's output
        return
    for case in cases:
        if case.find("skipped") is None:
            passed = case.find("failure") is None and case.find("error") is None
            yield f"{step}: {case.get('classname')} {case.get('name')}", passed


def main() -> int:
    results = [result for step in sys.argv[2:] for result in outcomes(Path(sys.argv[1]), step)]
    failed = [name for name, passed in results if not passed]
    for name in failed:
        print("FAILED", name)
    print(f"{len(results) - len(failed)} passed, {len(failed)} failed")
    return 1 if failed else 0


if __name__ == "__main__":
    sys.exit(main())
