"""Count the first failures of real trusses in each of 100 years, by plain Monte Carlo. It takes a quarter of an hour.

python -m scripts.simulate_trusses renews the counts of tests/reference_problems/trusses.py.

Nothing is weighted, and nothing of the lifetime method is used. These trusses only decay, and have one recurring load,
which presses them down. So a life that carries its heaviest snow in the last year never fails. Every other life is
evaluated year by year.
"""

import json
import warnings
from pathlib import Path

import numpy as np

import femrel
from femrel.io.model_file import read_model
from femrel.margins.over_time import MarginsOverTime
from femrel.model.description import describe
from tests.reference_problems.trusses import COUNTS, TRUSSES

YEARS = 100
BATCH = 20_000
# For each truss.
EVALUATIONS = 30_000_000


def simulate(path: Path, parameters: dict[str, str], generator: np.random.Generator) -> dict[str, object]:
    problem = MarginsOverTime(describe(read_model(path), parameters), range(1, YEARS + 1)).problem()
    (snow,) = problem.loads
    first_failures = np.zeros(YEARS, dtype=int)
    lives = 0
    evaluations = 0
    while evaluations < EVALUATIONS:
        points = generator.standard_normal((problem.dimension, BATCH)).T
        histories = generator.standard_normal((BATCH, YEARS))
        points[:, snow] = histories.max(axis=1)
        suspects = problem.least_margins(points, np.full(BATCH, YEARS)) <= 0
        points = np.repeat(points[suspects], YEARS, axis=0)
        points[:, snow] = histories[suspects].ravel()
        fails = problem.least_margins(points, np.resize(np.arange(YEARS) + 1, len(points))).reshape(-1, YEARS) <= 0
        first_failures += np.bincount(fails[fails.any(axis=1)].argmax(axis=1), minlength=YEARS)
        lives += BATCH
        evaluations += BATCH + len(points)
    return {"lives": lives, "first_failures": first_failures.tolist()}


if __name__ == "__main__":
    warnings.simplefilter("ignore", femrel.FemrelWarning)
    lines = []
    for seed, (name, (path, parameters)) in enumerate(TRUSSES.items()):
        lines.append(f"  {json.dumps(name)}: {json.dumps(simulate(path, parameters, np.random.default_rng(seed)))}")
        print(lines[-1], flush=True)
    COUNTS.write_text("{\n" + ",\n".join(lines) + "\n}\n")
