"""SALib's Sobol' indices and Morris screening of a model that R evaluates, for the seeds 1 to SEEDS.

Usage: salib_peer.py sobol|morris sample|analyse D N SEEDS FILE
"sample" writes the points of all seeds to FILE. "analyse" reads their values from FILE.y, and prints the results.
"""
import sys

import numpy as np
from SALib.analyze import morris as analyse_morris
from SALib.analyze import sobol as analyse_sobol
from SALib.sample import morris as sample_morris
from SALib.sample import sobol as sample_sobol


def sample(work: str, problem: dict, n: int, seed: int) -> np.ndarray:
    if work == "sobol":
        return sample_sobol.sample(problem, n, calc_second_order=False, seed=seed)
    return sample_morris.sample(problem, n, seed=seed)


def analyse(work: str, problem: dict, x: np.ndarray, y: np.ndarray) -> np.ndarray:
    if work == "sobol":
        found = analyse_sobol.analyze(problem, y, calc_second_order=False, num_resamples=2)
        return np.concatenate([found["S1"], found["ST"]])
    return np.asarray(analyse_morris.analyze(problem, x, y, num_resamples=2)["mu_star"])


def main(work: str, step: str, d: int, n: int, seeds: int, file: str) -> None:
    problem = {"num_vars": d, "names": [f"x{j}" for j in range(d)], "bounds": [[0, 1]] * d}
    if step == "sample":
        np.savetxt(file, np.vstack([sample(work, problem, n, seed + 1) for seed in range(seeds)]))
        return
    for x, y in zip(np.split(np.loadtxt(file), seeds), np.split(np.loadtxt(file + ".y"), seeds)):
        print(*analyse(work, problem, x, y), sep="\n")


main(sys.argv[1], sys.argv[2], *map(int, sys.argv[3:6]), sys.argv[6])
