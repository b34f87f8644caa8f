"""How often the 95 % intervals cover the exact indices: of `life` in all its years, and of β given evidence.

python -m scripts.benchmark_life_coverage [SEEDS [PRECISION [NAME ...]]] prints Markdown tables.
"""

import math
import statistics
import sys
import warnings
from concurrent.futures import ProcessPoolExecutor

import numpy as np

import femrel
from tests.reference_problems import evidence, lifetime, trusses

TABLES = (lifetime.PROBLEMS, evidence.PROBLEMS, trusses.PROBLEMS)
PROBLEMS = {name: problem for table in TABLES for name, problem in table.items()}


def covers(beta: float | None, bounds: tuple[float | None, float | None], exact: float, error: float) -> float:
    """Return 1 if the bounds hold the reference index, 0 if not, and NaN if there is none.

    The `error` of a simulated reference widens the bounds, as in the difference of two independent estimates.
    """
    if math.isnan(exact):
        return math.nan
    bound = bounds[0] if beta is None or exact < beta else bounds[1]
    if beta is None or bound is None:
        return float((bounds[0] or -math.inf) - 2 * error <= exact <= (bounds[1] or math.inf) + 2 * error)
    return float(abs(exact - beta) <= math.hypot(bound - beta, 1.96 * error))


def row(task: tuple[str, int, float]) -> tuple[np.ndarray, str]:
    """Return the shares of intervals that hold the exact lifetime and annual indices, and a line of the table."""
    name, seeds, precision = task
    warnings.simplefilter("ignore", femrel.FemrelWarning)
    problem = PROBLEMS[name]()
    years = len(problem.beta)
    errors = np.zeros(years) if problem.beta_error is None else problem.beta_error
    annual_errors = np.zeros(years) if problem.annual_beta_error is None else problem.annual_beta_error
    if years == 1:
        results = [femrel.run(problem.model, precision=precision, seed=seed, workers=1) for seed in range(seeds)]
        rows = [(each, 0) for each in results]
        annual = np.nan
        span = f"{problem.beta[0]:.2f}"
    else:
        results = [
            femrel.life(problem.model, years, precision=precision, seed=seed, workers=1) for seed in range(seeds)
        ]
        rows = [(each, each.year - 1) for life in results for each in life.rows]
        annual = np.nanmean(
            [
                covers(each.annual_beta, each.annual_beta_bounds, problem.annual_beta[k], annual_errors[k])
                for each, k in rows
            ]
        )
        span = f"{np.nanmax(problem.beta):.2f} to {problem.beta[-1]:.2f}"
    cumulative = np.nanmean([covers(each.beta, each.beta_bounds, problem.beta[k], errors[k]) for each, k in rows])
    covered = np.array([cumulative, annual])
    worst = np.nanmax([abs((each.beta or 0.0) - problem.beta[k]) for each, k in rows])
    flagged = sum(each.status != "converged" for each in results)
    evaluations = statistics.median(each.evaluations for each in results)
    shares = ("" if np.isnan(share) else f"{share:.1%}" for share in covered)
    return covered, f"| {' | '.join([name, span, *shares, f'{worst:.3f}', str(flagged), f'{evaluations:,.0f}'])} |"


def main() -> None:
    seeds = int(sys.argv[1]) if len(sys.argv) > 1 else 40
    precision = float(sys.argv[2]) if len(sys.argv) > 2 else 0.01
    chosen = sys.argv[3:] or PROBLEMS
    for problems in TABLES:
        if not (tasks := [(name, seeds, precision) for name in problems if name in chosen]):
            continue
        print("| Problem | Exact β | Cumulative covered | Annual covered | Worst miss | Flagged | Evaluations |")
        print("|---|--:|--:|--:|--:|--:|--:|")
        shares = []
        with ProcessPoolExecutor() as pool:
            for covered, line in pool.map(row, tasks):
                shares.append(covered)
                print(line, flush=True)
        print(
            "\nCovered: {:.1%} of the intervals of β, and {:.1%} of the annual.\n".format(*np.nanmean(shares, axis=0))
        )


if __name__ == "__main__":
    main()
