"""What a report records so that its run can be repeated."""

import os
import platform
import shlex
from importlib.metadata import version
from pathlib import Path
from typing import Any

from femrel.analysis.results import Report
from femrel.errors import InputError
from femrel.io.files import checksum
from femrel.io.model_file import model_text
from femrel.model.description import Source


def _folder(source: Source) -> Path:
    return Path(source.file).absolute().parent if source.file else Path.cwd()


def _relative(file: str, folder: Path) -> str:
    try:
        return Path(os.path.relpath(file, folder)).as_posix()
    except ValueError:  # on another drive
        return Path(file).name


def checksums(source: Source) -> dict[str, str]:
    """Of the files that exist, by their paths from the model's folder."""
    return {_relative(file, _folder(source)): checksum(Path(file)) for file in source.inputs if Path(file).is_file()}


def recipe(source: Source, report: Report, scripted: bool) -> dict[str, Any]:
    """Fields of a Report. A script may have changed the model since it was read, so its file does not stand for it."""
    libraries = {"Python": platform.python_version()} | {name: version(name) for name in ("NumPy", "SciPy", "Numba")}
    try:
        text = model_text(source.document, _folder(source))
    except InputError:
        return {"libraries": libraries}
    words = ["femrel", "report", "model.toml" if scripted else Path(source.file).name]
    for name, value in report.options["parameters"].items():
        words += ["--set", f"{name}={value}"]
    for key, value in (dict(report.options) | {"parameters": None, "seed": report.seed}).items():
        words += [] if value is None else [f"--{key.replace('_', '-')}", str(value)]
    return {"libraries": libraries, "model_text": text, "command": shlex.join(words)}
