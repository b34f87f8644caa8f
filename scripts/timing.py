"""What the benchmarks share. Times on a shared machine drift, so each round times both sides."""

import statistics
import subprocess
import sys
import time
from collections.abc import Callable, Sequence
from pathlib import Path

FEMREL = [sys.executable, "-m", "femrel"]
CHIMICO = Path(__file__).parent.parent / "models" / "chimico.toml"


def seconds(work: Callable[[], object]) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def process_seconds(*words: object) -> float:
    return seconds(lambda: subprocess.run(list(map(str, words)), check=True, capture_output=True))


def report(figure: str, ratios: Sequence[float]) -> None:
    print(f"{figure}: {statistics.median(ratios):.3g} (from {min(ratios):.3g} to {max(ratios):.3g})", flush=True)
