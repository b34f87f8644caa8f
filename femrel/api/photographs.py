"""Adds the site sheet's photographs to a report. One that cannot be shown gives a warning, and never a refusal."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import Path

from femrel.analyses.parametric.study import Study
from femrel.analyses.report.photographed import photo_cells
from femrel.api.provenance import name_of_input
from femrel.coded_warning import CodedWarning
from femrel.errors import InputError, listing
from femrel.io.files import checksum
from femrel.io.photographs import find_photograph, folder_of_photographs, is_on_a_network, names_in, scaled_down
from femrel.results.photographs import Photograph, PhotographedPlace
from femrel.results.report import Report

_MISSING = "not found from the folder of the site sheet"
_REMOTE = "on a network, from which nothing is fetched"


def _warnings(unshown: Mapping[str, Sequence[str]]) -> Iterator[CodedWarning]:
    """Yield a warning for each reason why photographs are left out, with their names."""
    for reason, names in unshown.items():
        text = f"A photograph is left out, since it is {reason}: {listing(names, 8, '; ')}."
        yield CodedWarning("photograph_left_out", "inspection", text, severity="remark")


def _read(name: str, folder: Path, known: dict[Path, bytes]) -> Path:
    """Return the file of a photograph, whose scaled picture is then among the `known`."""
    if (path := find_photograph(name, folder)) is None:
        raise InputError(_REMOTE if is_on_a_network(name) else _MISSING)
    if path not in known:
        known[path] = scaled_down(path)
    return path


def with_photographs(report: Report, study: Study) -> Report:
    """Return the report with its photographs, their files among its own, and warnings of those that it lacks."""
    folder = folder_of_photographs(study.source)
    pictures: dict[Path, bytes] = {}
    # By picture, since a copy under another name is the same photograph.
    places = defaultdict[bytes, list[PhotographedPlace]](list)
    unshown = defaultdict[str, list[str]](list)
    for cell in photo_cells(study, report):
        for name in names_in(cell.text, folder):
            try:
                shown_at = places[pictures[_read(name, folder, pictures)]]
                shown_at += [cell.place] if cell.place not in shown_at else []
            except InputError as error:
                unshown[error.cause].append(f"'{name:.80}' at {cell.row}")
    files = {path: name_of_input(str(path), study.source) for path in pictures}
    first_files = {jpeg: files[path] for path, jpeg in reversed(pictures.items())}
    return replace(
        report,
        photographs=tuple(
            Photograph(file=first_files[jpeg], places=tuple(own), jpeg=jpeg) for jpeg, own in places.items()
        ),
        files={**report.files, **{name: checksum(path) for path, name in files.items()}},
        inputs=(*report.inputs, *map(str, pictures)),
        warnings=(*report.warnings, *_warnings(unshown)),
    )
