"""What `life` and `run` cost on real trusses, in evaluations, and how much that depends on the seed.

python -m scripts.benchmark_seeds [SEEDS] prints a Markdown table. Evaluations do not depend on the machine.
"""

import statistics
import sys
import warnings
from concurrent.futures import ProcessPoolExecutor
from functools import partial

import femrel
from tests.reference_problems.trusses import TRUSSES

PRECISION = 0.03
COARSER = 0.1


def row(seeds: int, name: str) -> str:
    warnings.simplefilter("ignore", femrel.FemrelWarning)
    model = TRUSSES[name]()
    lives, coarse_lives, runs = (
        [verb(model, precision=precision, seed=seed, workers=1) for seed in range(seeds)]
        for verb, precision in ((femrel.life, PRECISION), (femrel.life, COARSER), (femrel.run, PRECISION))
    )
    of_lives, of_coarse, of_runs = ([each.evaluations for each in results] for results in (lives, coarse_lives, runs))
    counts = (statistics.median(of_lives), max(of_lives), statistics.median(of_coarse), statistics.median(of_runs))
    flagged = sum(each.status != "converged" for each in (*lives, *coarse_lives, *runs))
    cells = [name, *(f"{count:,.0f}" for count in counts), f"{max(of_runs) / min(of_runs):.2f}", str(flagged)]
    return f"| {' | '.join(cells)} |"


if __name__ == "__main__":
    print(f"| Truss | `life`, median | Worst | Median at {COARSER} | `run`, median | Worst over best | Flagged |")
    print("|---|--:|--:|--:|--:|--:|--:|")
    with ProcessPoolExecutor() as pool:
        for line in pool.map(partial(row, int(sys.argv[1]) if len(sys.argv) > 1 else 10), TRUSSES):
            print(line, flush=True)
