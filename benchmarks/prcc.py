"""A PRCC of the pest's invasion multiplier in ipm-stages, against the script of a SciPy user.

Both follow the enemies alone until they repeat, and take the pest's growth over one more period.
Neither knows that this model has a closed form. The script asks for six digits, and Saltus gives more.
Times are CPU times, and that of Saltus is of its whole process."""
import csv
import tempfile
from math import exp
from pathlib import Path

import numpy as np
from scipy.stats import qmc, rankdata

import measure
from scipy_peer import State, flow

RANGES = {"tau": (1.0, 4.0), "delta": (0.2, 0.8), "u1": (0.1, 1.0), "u2": (0.1, 1.0)}
RTOL = 1e-7
SAMPLING_ERROR = 0.1  # two hypercubes of a few hundred points agree to this


def multiplier(tau: float, delta: float, u1: float, u2: float) -> float:
    def field(t: float, state: State) -> State:
        y1, y2, _ = state
        return -0.7 * y1, 0.5 * y1 - 0.3 * y2, 1 - y2

    enemies = np.array([0.5, 0.5])
    while True:
        sprayed = flow(field, 0, 0.4 * tau, [*enemies, 0], RTOL).y[:, -1] * (0.9, 0.8, 1)
        released = flow(field, 0.4 * tau, tau, sprayed, RTOL).y[:, -1] + (u1, u2, 0)
        if np.allclose(released[:2], enemies, rtol=RTOL, atol=0):
            return (1 - delta) * exp(released[2])
        enemies = released[:2]


def by_scipy(n_samples: int) -> list[float]:
    points = qmc.scale(qmc.LatinHypercube(len(RANGES), seed=1).random(n_samples), *zip(*RANGES.values()))
    table = np.column_stack([points, [multiplier(*point) for point in points]])
    inverse = np.linalg.inv(np.corrcoef(rankdata(table, axis=0), rowvar=False))
    return list(-inverse[-1, :-1] / np.sqrt(np.diag(inverse)[:-1] * inverse[-1, -1]))


def compare(cli: str, n_samples: int = 1000, repeats: int = 5) -> tuple[measure.Cost, measure.Cost]:
    """The costs of Saltus and of the script, whose answers must agree."""
    command = [cli, "sensitivity", "ipm-stages", "--of", "R0", "--samples", str(n_samples)]
    command += [f"--vary={name}={lo}:{hi}" for name, (lo, hi) in RANGES.items()]
    with tempfile.TemporaryDirectory() as folder:
        output = Path(folder) / "prcc.csv"
        ours = measure.best(measure.run(command, output) for _ in range(repeats))
        found = [float(row["prcc"]) for row in csv.DictReader(output.read_text().splitlines())]
    expected: list[float] = []
    theirs = measure.call(lambda: expected.extend(by_scipy(n_samples)))
    if not np.allclose(found, expected, rtol=0, atol=SAMPLING_ERROR):
        raise ArithmeticError(f"Saltus has {found}, and SciPy {expected}")
    return ours, theirs
