"""The time of the demo's report: beside an earlier release's report on its own roof, and with ten times the trusses."""

import argparse
import tempfile
from pathlib import Path

from benchmark_release import RELEASE, warm_up
from timing import ROOT, SourceTree, report

import femrel

DEMO = ROOT / "models" / "roof.toml"
COPIES = 10


def many_trusses(folder: Path) -> Path:
    """Return a model in which each truss of the demo stands `COPIES` times, as T1a, T1b and so on."""
    letters = [chr(ord("a") + number) for number in range(COPIES)]
    document = femrel.load(DEMO).to_dict()
    rows = document["inspection"]["rows"]
    document["inspection"]["rows"] = [row | {"Truss": row["Truss"] + letter} for letter in letters for row in rows]
    document["trusses"] = {label + letter: each for letter in letters for label, each in document["trusses"].items()}
    for repair in document["repairs"].values():
        if "trusses" in repair:
            repair["trusses"] = [label + letter for letter in letters for label in repair["trusses"]]
        if repair.get("whole_roof"):
            repair["cost"] *= COPIES
    document["parameters"]["truss"] += letters[0]
    femrel.Model.from_dict(document).save(folder / "many.toml")
    return folder / "many.toml"


def beside_the_release(present: SourceTree, rounds: int, folder: Path) -> None:
    release = SourceTree.of_commit(RELEASE, folder / "release")
    warm_up(release, folder)
    ratios = []
    for seed in range(1, rounds + 1):
        times = {}
        # The sides take turns to go first, so that a drift of the machine favours neither.
        for side in (release, present) if seed % 2 else (present, release):
            model = side.root / "models" / "roof.toml"
            times[side] = side.run("report", model, "--seed", seed, "--out", folder / "report.html").seconds
        print(f"  seed {seed}: {times[release]:.1f} s at {RELEASE}, {times[present]:.1f} s here", flush=True)
        ratios.append(times[present] / times[release])
    report(f"Time of the demo's report, over that of {RELEASE} on its own roof", ratios)


def growth(present: SourceTree, folder: Path) -> None:
    few, many = (present.run("report", each, "--out", folder / "report.html") for each in (DEMO, many_trusses(folder)))
    print(f"  {few.seconds:.1f} s and {few.megabytes:.0f} MB, then {many.seconds:.1f} s and {many.megabytes:.0f} MB")
    print(f"Time of the report with {COPIES} times the trusses, over the demo's: {many.seconds / few.seconds:.1f}")
    print(f"Peak memory, likewise: {many.megabytes / few.megabytes:.1f}")


def main(folder: Path) -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("figure", choices=("release", "growth"))
    parser.add_argument("--rounds", type=int, default=5, help="beside the release, each with another seed")
    arguments = parser.parse_args()
    present = SourceTree(ROOT)
    warm_up(present, folder)
    if arguments.figure == "release":
        beside_the_release(present, arguments.rounds, folder)
    else:
        growth(present, folder)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch))
