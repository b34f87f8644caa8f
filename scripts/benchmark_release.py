"""How many times as fast as an earlier release the commands are, as whole processes on that release's own models.

Two figures concern the present code alone: what evidence adds to a life, and whether its memory grows with the samples.
"""

import argparse
import tempfile
from collections.abc import Sequence
from pathlib import Path

from timing import ROOT, SourceTree, report

import femrel

RELEASE = "b2d0e58"
# The words of each command that both sides run, with the name of the release's model in second place.
COMMANDS = {
    "life": ("life", "king_post.toml"),
    "run": ("run", "king_post.toml"),
    "sweep": ("sweep", "king_post.toml", "t=0:100:10"),
    "report": ("report", "king_post.toml"),
    "roof": ("report", "roof.toml"),
    "cold": ("run", "king_post.toml"),
}
FIGURES = (*COMMANDS, "evidence", "memory")
KING_POST = ROOT / "models" / "king_post.toml"


def speed_up(figure: str, release: SourceTree, present: SourceTree, seed: int, folder: Path) -> float:
    """Return the release's time over the present code's, for one of the `COMMANDS`."""
    verb, model, *rest = COMMANDS[figure]
    words: list[object] = [verb, release.root / "models" / model, *rest, "--seed", seed]
    if verb == "report":
        words += ["--out", folder / "report.html"]
    times = {}
    # The sides take turns to go first, so that a drift of the machine favours neither.
    for side in (release, present) if seed % 2 else (present, release):
        kernels = Path(tempfile.mkdtemp(dir=folder)) if figure == "cold" else None
        times[side] = side.run(*words, kernels=kernels).seconds
    print(f"  {figure}, seed {seed}: {times[release]:.2f} s at {RELEASE}, {times[present]:.2f} s here", flush=True)
    return times[release] / times[present]


def compare(figures: Sequence[str], present: SourceTree, rounds: int, cold_rounds: int, folder: Path) -> None:
    """Print the speed-up of each of these `COMMANDS`. Each round has another seed, since the cost depends on it."""
    release = SourceTree.of_commit(RELEASE, folder / "release")
    if set(figures) != {"cold"}:
        warm_up(release, folder)
    ratios = {figure: list[float]() for figure in figures}
    for seed in range(1, max(rounds, cold_rounds) + 1):
        for figure in figures:
            if seed <= (cold_rounds if figure == "cold" else rounds):
                ratios[figure].append(speed_up(figure, release, present, seed, folder))
    for figure, own in ratios.items():
        if own:
            remark = ", with nothing compiled" if figure == "cold" else ""
            report(f"Speed-up of `{' '.join(COMMANDS[figure])}`{remark}", own)


def warm_up(tree: SourceTree, folder: Path) -> None:
    """Compile the frame solver and let Matplotlib list the fonts, which only a first run has to do."""
    tree.run("solve", tree.root / "models" / "king_post.toml", "--out", folder / "forces.html")


def with_evidence(folder: Path) -> Path:
    """Return the king post after 150 years of survival, with a synthetic reading of each member's modulus."""
    model = femrel.load(KING_POST).evidence("survived", years=150)
    for member, reading in zip(model.to_dict()["members"], (10.2, 11.8, 12.1, 9.7, 11.0, 10.6), strict=True):
        model.evidence("measured", of="timber.E", member=member, value=f"{reading} GPa", error="0.6 GPa")
    model.save(folder / "seen.toml")
    return folder / "seen.toml"


def cost_of_evidence(present: SourceTree, rounds: int, folder: Path) -> None:
    seen = with_evidence(folder)
    ratios = [
        present.run("life", seen, "--seed", seed).seconds / present.run("life", KING_POST, "--seed", seed).seconds
        for seed in range(1, rounds + 1)
    ]
    report("Time of `life` with evidence, over that without", ratios)


def memory_of_life(present: SourceTree) -> None:
    for precision in (0.01, 0.003):
        peak = present.run("life", KING_POST, "--precision", precision).megabytes
        print(f"Peak memory of `life` at a precision of {precision}: {peak:.0f} MB", flush=True)


def main(folder: Path) -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("figures", nargs="*", help=f"any of {', '.join(FIGURES)}; the default is all")
    parser.add_argument("--rounds", type=int, default=5)
    parser.add_argument("--cold-rounds", type=int, default=1, help="each compiles on both sides, which takes minutes")
    arguments = parser.parse_args()
    figures = arguments.figures or FIGURES
    if unknown := set(figures) - set(FIGURES):
        parser.error(f"there is no figure {min(unknown)}")

    present = SourceTree(ROOT)
    if set(figures) != {"cold"}:
        warm_up(present, folder)
    if compared := [figure for figure in COMMANDS if figure in figures]:
        compare(compared, present, arguments.rounds, arguments.cold_rounds, folder)
    if "evidence" in figures:
        cost_of_evidence(present, arguments.rounds, folder)
    if "memory" in figures:
        memory_of_life(present)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch))
