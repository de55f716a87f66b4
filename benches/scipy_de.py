#!/usr/bin/env python3
"""Print the trials per second of SciPy's differential_evolution beside the kernel's.

Both use the kernel's evaluator and the paper's Table III. Needs cargo and SciPy 1.15 or later.
"""

import argparse
import ctypes
import json
import subprocess
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np
import scipy.optimize
from numpy.typing import NDArray

HERE = Path(__file__).resolve().parent
POPULATION = 300
WEIGHT = 0.1
CROSSOVER_RATE = 0.8
# Any fixed weight will do: it does not change what a trial costs.
PENALTY_WEIGHT = 1000.0
SCIPY_GENERATIONS = 200
KERNEL_TRIALS = 1_000_000


def build_bridge() -> ctypes.CDLL:
    """Build examples/scipy_bridge.rs and load it."""
    command = ["cargo", "build", "--release", "--example=scipy_bridge", "--message-format=json"]
    build = subprocess.run(command, cwd=HERE, check=True, stdout=subprocess.PIPE, text=True)
    messages = map(json.loads, build.stdout.splitlines())
    built = [message for message in messages if message["reason"] == "compiler-artifact"]
    files = next(m["filenames"] for m in built if m["target"]["name"] == "scipy_bridge")
    library = ctypes.CDLL(files[0])
    pointer, flag, count = ctypes.c_void_p, ctypes.c_bool, ctypes.c_uint64
    library.bridge_open.argtypes = [ctypes.c_char_p]
    library.bridge_open.restype = pointer
    library.bridge_variables.argtypes = [pointer]
    library.bridge_variables.restype = ctypes.c_size_t
    library.bridge_fitness.argtypes = [pointer, pointer, ctypes.c_double]
    library.bridge_fitness.restype = ctypes.c_double
    library.bridge_evolve.argtypes = [pointer, flag, flag, count]
    library.bridge_evolve.restype = count
    return library


def run_scipy(library: ctypes.CDLL, bridge: int) -> int:
    """Run DE/rand/1/bin, and return the trials it made."""

    def fitness(genes: NDArray[np.float64]) -> float:
        packed = np.ascontiguousarray(genes, dtype=np.float64)
        return float(library.bridge_fitness(bridge, packed.ctypes.data, PENALTY_WEIGHT))

    variables = library.bridge_variables(bridge)
    random = np.random.default_rng(1)
    result = scipy.optimize.differential_evolution(
        fitness,
        [(-1, 1)] * variables,
        strategy="rand1bin",
        init=random.uniform(-1, 1, (POPULATION, variables)),
        mutation=WEIGHT,
        recombination=CROSSOVER_RATE,
        maxiter=SCIPY_GENERATIONS,
        tol=0,
        polish=False,
        rng=random,
    )
    return int(result.nfev)


def trials_per_second(run: Callable[[], int]) -> float:
    """Time a run in seconds of the processor."""
    start = time.process_time()
    trials = run()
    return trials / (time.process_time() - start)


def main() -> None:
    """Print the comparison as a table."""
    names = sorted(path.stem for path in (HERE.parent / "instances").glob("*.toml"))
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("instance", nargs="?", default="J09", choices=names)
    name = parser.parse_args().instance
    library = build_bridge()
    bridge = library.bridge_open(name.encode())
    theirs = trials_per_second(partial(run_scipy, library, bridge))
    print("| Search | Trials per second | Ratio |\n|---|--:|--:|")
    print(f"| SciPy {scipy.__version__}, rand1bin | {theirs:,.0f} | 1 |")
    for method in ("DDE", "BDE"):
        for repair in (False, True):
            run = partial(library.bridge_evolve, bridge, method == "BDE", repair, KERNEL_TRIALS)
            ours = trials_per_second(run)
            label = f"{method}, repair {'on' if repair else 'off'}"
            print(f"| {label} | {ours:,.0f} | {ours / theirs:.0f} |")


if __name__ == "__main__":
    main()
