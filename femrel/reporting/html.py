"""Results as HTML that needs no other file, no script and no network. Jinja escapes all that users wrote."""

from collections.abc import Sequence
from datetime import date
from functools import cache
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from femrel.errors import printable
from femrel.reporting.embedding import data_address, picture_addresses
from femrel.reporting.page import Illustration, Page
from femrel.reporting.plots.fonts import undrawn_letters, warn_of_undrawn
from femrel.reporting.presentations import pictures, presentation_of, summary
from femrel.reporting.report.annex import annex_page
from femrel.reporting.report.engineer import engineer_page
from femrel.reporting.report.owner.page import owners_page
from femrel.reporting.views.verdict import safety_warnings_of, verdict_of
from femrel.results.records import Result
from femrel.results.report import Report

# A longer word may be broken across lines.
_LONGEST_NAME = 24


def _breakable(text: str) -> Markup:
    """Return the text escaped, with a chance to break the line after each underscore of a very long name."""
    parts = (Markup("_<wbr>").join(word.split("_")) if len(word) > _LONGEST_NAME else word for word in text.split(" "))
    return Markup(" ").join(parts)


@cache
def _templates() -> Environment:
    environment = Environment(
        loader=PackageLoader("femrel.reporting"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {
        "kind": lambda block: type(block).__name__,
        "longest_word": lambda text: max(map(len, text.split()), default=0),
        "breakable": _breakable,
        "text_address": lambda text: data_address("text/plain;charset=utf-8", text.encode(errors="replace")),
    }
    return environment


def _summary_with_picture(result: Result) -> Page:
    """Return the result's summary, followed by its main pictures if it has any."""
    page = summary(result)
    for kind, draw in list(pictures(result).items())[: presentation_of(type(result)).pictures_on_page]:
        page.picture(draw, kind, dense=True)
    return page


def _render(template: str, blocks: Sequence[object] = (), **values: Any) -> str:
    """Fill in a template. The pictures among its blocks give one warning for all letters that lack a font."""
    shown = [block for block in blocks if isinstance(block, Illustration)]
    with undrawn_letters() as letters:
        addresses = dict(zip(shown, picture_addresses(shown), strict=True))
    warn_of_undrawn(letters)
    return printable(_templates().get_template(template).render(blocks=blocks, addresses=addresses, **values))


def document(result: Result) -> str:
    """Return a whole web page: the full report for a `Report`, and a summary with a picture for any other result."""
    if isinstance(result, Report):
        owner = owners_page(result)
        engineer = engineer_page(result).blocks
        annex = annex_page(result).blocks
        parts: dict[str, Any] = {
            "owner": owner,
            "verdict": verdict_of(result),
            "warnings": safety_warnings_of(result),
            "engineer": engineer,
            "annex": annex,
        }
        return _render(
            "report.html", [owner.picture, *engineer, *annex], result=result, date=date.today().isoformat(), **parts
        )
    return _render("result.html", result=result, blocks=_summary_with_picture(result).blocks)


def for_notebook(result: Result) -> str:
    """Return a result as HTML in the notebook's style. A report has a style sheet, so it stands in an <iframe>."""
    if isinstance(result, Report):
        # Without that base, a link within the page would load the notebook's own address into the frame.
        return _render("frame.html", page=document(result).replace("<head>", '<head><base href="about:srcdoc">', 1))
    return _render("cell.html", result=result, blocks=_summary_with_picture(result).blocks)
