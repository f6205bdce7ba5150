"""Prints the median seconds that SciPy takes for one piece of work, named on the command line.

For `design N D SEED`, it prints the seconds of one optimised hypercube, and then its values by column.
"""

import statistics
import sys
import time
from typing import Callable

from scipy.stats import qmc

SAMPLE = qmc.Sobol(8, seed=1).random(8192)
WORK: dict[str, Callable[[], object]] = {
    "sobol": lambda: qmc.Sobol(32, seed=1).random(2**20),
    "lhs": lambda: qmc.LatinHypercube(32, seed=1).random(2**20),
    "CD": lambda: qmc.discrepancy(SAMPLE, method="CD", workers=1),
    "WD": lambda: qmc.discrepancy(SAMPLE, method="WD", workers=1),
    "MD": lambda: qmc.discrepancy(SAMPLE, method="MD", workers=1),
    "L2-star": lambda: qmc.discrepancy(SAMPLE, method="L2-star", workers=1),
}


def seconds(run: Callable[[], object]) -> float:
    started = time.perf_counter()
    run()
    return time.perf_counter() - started


def design(n: int, d: int, seed: int) -> list[float]:
    values: list[float] = []
    engine = qmc.LatinHypercube(d, scramble=False, optimization="random-cd", seed=seed)
    return [seconds(lambda: values.extend(engine.random(n).T.flat)), *values]


if sys.argv[1] == "design":
    print(*design(*map(int, sys.argv[2:])), sep="\n")
else:
    print(statistics.median(seconds(WORK[sys.argv[1]]) for _ in range(3)))
