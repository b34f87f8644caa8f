"""Count the first failures of real trusses in each of 100 years, by plain Monte Carlo. Each takes some minutes.

python -m scripts.simulate_trusses [NAME ...] renews the counts of tests/reference_problems/trusses.py.

Nothing is weighted, and nothing of the lifetime method is used. These trusses only decay, and have one recurring load,
which presses them down. So a life that carries its heaviest snow in the last year never fails. Every other life is
evaluated year by year.
"""

import json
import sys
import warnings

import numpy as np

import femrel
from femrel.margins.margin_function import MarginFunction
from femrel.margins.over_time import MarginsOverTime
from femrel.model.description import Description, describe
from tests.reference_problems.trusses import AT_ONE_TIME, COUNTS, MODELS

YEARS = 100
BATCH = 20_000
# For each truss.
EVALUATIONS = 30_000_000


def simulate_one_time(description: Description, generator: np.random.Generator) -> dict[str, object]:
    model = MarginFunction(description)
    batches = (generator.standard_normal((len(model.columns), BATCH)).T for _ in range(EVALUATIONS // BATCH))
    failures = sum(int((model(model.joint.to_physical(u), signs=True).min(axis=1) <= 0).sum()) for u in batches)
    return {"lives": EVALUATIONS, "first_failures": [failures]}


def simulate_life(description: Description, generator: np.random.Generator) -> dict[str, object]:
    problem = MarginsOverTime(description, range(1, YEARS + 1)).problem()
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
    for seed, (name, model) in enumerate(MODELS.items()):
        if name in (sys.argv[1:] or MODELS):
            simulate = simulate_one_time if name in AT_ONE_TIME else simulate_life
            found = simulate(describe(model()._source), np.random.default_rng(seed))
            print(name, found, flush=True)
            counts = json.loads(COUNTS.read_text()) | {name: found}
            lines = (f"  {json.dumps(key)}: {json.dumps(each)}" for key, each in counts.items())
            COUNTS.write_text("{\n" + ",\n".join(lines) + "\n}\n")
