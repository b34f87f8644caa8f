"""What every command does around its analysis: progress, errors and exit status, output."""

import gc
import logging
import os
import re
import sys
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

import typer

from femrel.errors import FemrelError, FemrelWarning, InputError, printable

if TYPE_CHECKING:
    from femrel.api.presentable import Presentable

_MOST_BYTES_TO_SEARCH = 1_000_000


def tell(message: str) -> None:
    """Print a message on standard error, which keeps standard output for the result."""
    print(printable(message), file=sys.stderr)


@contextmanager
def refusals() -> Iterator[None]:
    """Turn femrel's errors into a message and an exit status: 2 for bad input, and 3 for a failed analysis."""
    try:
        # Dask logs a traceback for each connection that it loses, and femrel's own error says the same.
        for name in ("distributed.client", "tornado.application", "asyncio"):
            logging.getLogger(name).disabled = True
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", FemrelWarning)  # they are printed from the result
            yield
    except FemrelError as error:
        tell(f"error: {error}")
        for note in getattr(error, "__notes__", ()):
            tell(note)
        raise typer.Exit(2 if isinstance(error, InputError) else 3) from None


@contextmanager
def progress_bar() -> Iterator[Callable[[float | None, str], None] | None]:
    """Show a progress bar and yield the callback that updates it, or yield None if standard error is no terminal."""
    if not sys.stderr.isatty():
        yield None
        return
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TextColumn, TimeElapsedColumn
    from rich.table import Column

    # The text takes what room is left, so that a long one, such as a plan's repairs, does not squeeze out the clock.
    text_column = TextColumn("{task.description}", markup=False, table_column=Column(no_wrap=True, ratio=1))
    columns = BarColumn(bar_width=16), TimeElapsedColumn(), text_column
    with Progress(*columns, console=Console(stderr=True), transient=True, expand=True) as bar:
        task = bar.add_task("preparing", total=None)

        def update(share: float | None, text: str) -> None:
            bar.update(task, description=printable(text), completed=share, total=None if share is None else 1.0)

        yield update


def assignments(texts: list[str] | None, place: str) -> dict[str, Any]:
    """Return texts of the form NAME=VALUE as a dictionary. `place` is the option that an error names."""
    pairs: dict[str, Any] = {}
    for text in texts or ():
        name, equals, value = (part.strip() for part in text.partition("="))
        if not (name and equals and value):
            raise InputError(f"'{text}' is not NAME=VALUE", place, 'Quote a value with a space: span="12 m".')
        if name in pairs:
            raise InputError(f"'{name}' is given twice", place, "Give it once.")
        pairs[name] = value
    return pairs


def repair_times(texts: list[str] | None) -> dict[str, str | None]:
    """Return the options --repair NAME and --repair NAME=TIME as names with their times. None stands for now."""
    times: dict[str, str | None] = {}
    for text in texts or ():
        name, equals, time = (part.strip() for part in text.partition("="))
        if not name or (equals and not time):
            remedy = 'Quote a time with a space: new_end="10 years".'
            raise InputError(f"'{text}' is neither NAME nor NAME=TIME", "--repair", remedy)
        if name in times:
            raise InputError(f"'{name}' is given twice", "--repair", "A repair is done once.")
        times[name] = time or None
    return times


class OutputTarget(NamedTuple):
    """A file to write, and the kind of picture or of table if one was chosen."""

    path: Path
    kind: str | None


def target_of(text: str) -> OutputTarget:
    """Return the target that an --out option gives as PATH, or as KIND=PATH."""
    match = re.fullmatch(r"([a-z_]+)=(.+)", text)
    return OutputTarget(Path(match[2]), match[1]) if match else OutputTarget(Path(text), None)


def journal_beside(out: list[str] | None) -> Path | None:
    """Return the file in which a sweep or a plan keeps its finished work, which lies beside its first output."""
    return Path(f"{target_of(out[0]).path}.resume") if out else None


@contextmanager
def resumable(journal: Path | None, parts: str) -> Iterator[None]:
    """Remove a journal if the block succeeds, or else say how to resume from it. `parts` names what it keeps."""
    try:
        yield
    except (KeyboardInterrupt, typer.Exit):
        if journal and os.path.exists(journal):
            tell(f"The finished {parts} are kept in {journal}. The same command goes on from there.")
        raise
    if journal:
        journal.unlink(missing_ok=True)


def _print(result: "Presentable", as_json: bool) -> None:
    if as_json:
        print(result.to_json())
    else:
        from femrel.cli.terminal import show

        show(result)
    sys.stdout.flush()


def start_worker(model: Path, workers: int | None, scheduler: str | None) -> None:
    """Start a worker process for the jobs of a frame, so that it loads the libraries while this process does.

    Other models may be done before it would be ready, so their analysis starts one only if it proves long.
    """
    if workers == 1 or scheduler is not None or not os.path.isfile(model):
        return
    # A file that cannot be read is refused later, with a proper message.
    with suppress(OSError), model.open("rb") as file:
        if b"[members" in file.read(_MOST_BYTES_TO_SEARCH):
            from femrel.parallel.processes import start_ahead

            start_ahead()


def _enable_garbage_collection() -> None:
    """Import the numerical libraries, and then enable the garbage collector, which `app.main` has disabled.

    Their objects live as long as the process, so they are frozen, and the collector never walks them.
    """
    if not gc.isenabled():
        import_module("femrel.api.analyses")
        gc.freeze()
        gc.enable()


def _check_targets(
    targets: list[OutputTarget], model: Path | None, is_solution: bool, force: bool | None, has_schedule: bool
) -> None:
    """Refuse an output that could not be written, before a long analysis is spent on it."""
    from femrel.api.presentable import PLAN_SUFFIXES, SUFFIXES, check_new_sheet, check_suffix
    from femrel.api.works import check_name
    from femrel.io.files import check_output
    from femrel.io.model_file import read_model, with_companions

    for path, kind in targets:
        if has_schedule:
            check_name(path, kind)
        else:
            check_suffix(path, kind, SUFFIXES if force is None else PLAN_SUFFIXES)
        if path.suffix.lower() == ".vtu" and not is_solution:
            remedy = "Use solve, or save this result as JSON or CSV."
            raise InputError("only the solution of a meshed model has a VTU file", remedy=remedy, file=str(path))
        check_output(path)
        if model and path.resolve().exists():
            check_output(path, with_companions(read_model(model).inputs))
        if force is False:
            check_new_sheet(path)


def _save(result: "Presentable", targets: list[OutputTarget], **keywords: bool) -> None:
    """Save the result to each target with these keywords, and warn once of letters that pictures lack a font for."""
    from femrel.api.presentable import PICTURE_SUFFIXES
    from femrel.api.works import WithSchedule
    from femrel.reporting.plots.fonts import undrawn_letters, undrawn_warning

    with undrawn_letters() as letters:
        # Pictures come last. If the result lacks the one that was asked for, the data files are written by then.
        for path, kind in sorted(targets, key=lambda target: target.path.suffix.lower() in PICTURE_SUFFIXES):
            result.save(path, kind, **keywords)
            tell(f"wrote {path}")
            if isinstance(result, WithSchedule) and (advice := result._advice_on(path, kind)):
                tell(advice)
    if letters:
        tell(f"warning: {undrawn_warning(letters)}")


def present(
    analyse: Callable[[Any], "Presentable"],
    as_json: bool,
    out: list[str] | None,
    model: Path | None = None,
    is_solution: bool = False,
    force: bool | None = None,
    has_schedule: bool = False,
) -> None:
    """Run an analysis, print its result, and write the files that `out` names.

    `analyse` is given the callback for progress. An output that cannot be written, or that would replace a file of
    `model`, is refused first. `is_solution` says that the result is a Solution, which alone can be a VTU file.
    `force` is given only for a result that writes site sheets, and says whether one may replace a file.
    `has_schedule` says that the result can write a schedule of works.
    """
    _enable_garbage_collection()
    with refusals():
        targets = [target_of(text) for text in out or ()]
        _check_targets(targets, model, is_solution, force, has_schedule)
        with progress_bar() as progress:
            result = analyse(progress)
        try:
            _print(result, as_json)
        finally:  # the warnings and the files are still due if a pipe closes early
            for warning in result.warnings:
                tell(f"warning: {warning}")
            _save(result, targets, **({"overwrite": True} if force else {}))
