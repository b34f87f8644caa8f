"""How often the 95 % intervals cover the exact indices: of `life`, of β given evidence, and of a chosen plan.

python -m scripts.benchmark_life_coverage [SEEDS [PRECISION [NAME ...]]] prints Markdown tables.
A NAME is that of a problem, or "plan".
"""

import math
import statistics
import sys
import warnings
from concurrent.futures import ProcessPoolExecutor

import numpy as np

import femrel
from tests.analyses.plan import two_parts
from tests.reference_problems import evidence, lifetime, repairs, trusses

TABLES = (lifetime.PROBLEMS, evidence.PROBLEMS, repairs.PROBLEMS, trusses.PROBLEMS)
PROBLEMS = {name: problem for table in TABLES for name, problem in table.items()}
# Many cheap plans of `two_parts` have a β from 2.796 to 2.811. With a target so near them, chance decides which plan
# is chosen, so any bias of that choice shows.
PLAN_TARGETS = (2.78, 2.79, 2.80)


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


def plan_row(task: tuple[float, int, float]) -> str:
    """Return a line of the table of plans: how the plan that is chosen for a target compares with its exact index."""
    target, seeds, precision = task
    warnings.simplefilter("ignore", femrel.FemrelWarning)
    model = two_parts.model(target)
    plans = [femrel.plan(model, precision=precision, seed=seed, workers=1).plan for seed in range(seeds)]
    pairs = [(plan, two_parts.lifetime_beta(plan.repairs)) for plan in plans]
    covered = statistics.mean(covers(plan.beta, plan.beta_bounds, exact, 0.0) for plan, exact in pairs)
    bias = statistics.mean(plan.beta - exact for plan, exact in pairs)
    worst = max(abs(plan.beta - exact) for plan, exact in pairs)
    wrongly_met = sum(bool(plan.meets_target) and exact < target for plan, exact in pairs)
    return f"| {target:.2f} | {covered:.1%} | {bias:+.3f} | {worst:.3f} | {wrongly_met} |"


def print_plans(seeds: int, precision: float) -> None:
    print("| Target | Covered | Mean error | Worst miss | Wrongly said to meet it |")
    print("|---|--:|--:|--:|--:|")
    with ProcessPoolExecutor() as pool:
        for line in pool.map(plan_row, [(target, seeds, precision) for target in PLAN_TARGETS]):
            print(line, flush=True)


def main() -> None:
    seeds = int(sys.argv[1]) if len(sys.argv) > 1 else 40
    precision = float(sys.argv[2]) if len(sys.argv) > 2 else 0.01
    chosen = sys.argv[3:] or [*PROBLEMS, "plan"]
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
    if "plan" in chosen:
        print_plans(seeds, precision)


if __name__ == "__main__":
    main()
