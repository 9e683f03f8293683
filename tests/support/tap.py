"""Runs Python tests, and reports them in the Test Anything Protocol."""

import os
import sys
import tempfile
import traceback


def run(tests):
    """Calls each function in `tests`, a dict by name, in an empty folder of its own. Exits."""
    print(f"1..{len(tests)}")
    n_failed = 0
    for number, (name, test) in enumerate(tests.items(), 1):
        with tempfile.TemporaryDirectory() as folder:
            os.chdir(folder)
            try:
                test()
                print(f"ok {number} {name}", flush=True)
            except Exception:
                n_failed += 1
                print(f"not ok {number} {name}", flush=True)
                print(f"{name}: {traceback.format_exc()}", file=sys.stderr)
            os.chdir("/")
    sys.exit(1 if n_failed or not tests else 0)


def main(names):
    """Runs the functions called test_* among a module's globals."""
    run({name[5:]: test for name, test in names.items() if name.startswith("test_")})
