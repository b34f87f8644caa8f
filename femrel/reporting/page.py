"""A result laid out as headings, text, tables and pictures, for a terminal or a browser to show."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Literal, NamedTuple

from femrel.model.address import Address
from femrel.reporting.terms import ShownUnit, check_in_words, mode_in_words, part_in_words, shown_unit
from femrel.results.failure_mode import FailureMode

if TYPE_CHECKING:
    from matplotlib.figure import Figure

# How a text is set. An "aside" belongs to the block after it, and "small" print to the block before it. The
# items of a "run-in" list follow one another on a line, and a long list may stand in "columns".
Tone = Literal["", "strong", "alarm", "aside", "small", "code", "run-in", "columns"]


@dataclass(frozen=True)
class Heading:
    """A heading, whose level is that of HTML: 2 for a section of the report, and 3 or 4 within one."""

    text: str
    level: int


@dataclass(frozen=True)
class Text:
    """A paragraph. A newline at its start asks for a gap above it."""

    text: str
    tone: Tone


@dataclass(frozen=True)
class Items:
    """A bulleted list."""

    texts: Sequence[str]
    tone: Tone


@dataclass(frozen=True)
class Grid:
    """A table. The text after a cell's first line is a remark on it."""

    headings: Sequence[str]
    rows: Sequence[Sequence[str]]
    # For each column, whether it holds words, which are aligned to the left.
    words: Sequence[bool]
    # In HTML these stand above and below it, and stay with it where small tables stand side by side.
    title: str = ""
    note: str = ""


@dataclass(frozen=True)
class Illustration:
    """A picture, which is drawn only if the page is shown as HTML."""

    draw: Callable[[], "Figure"]
    caption: str
    # Whether it has too many shapes for SVG, and is stored as PNG.
    dense: bool
    # Whether it is drawn for a column, and should not fill the page's width.
    narrow: bool
    # Whether it has several rows of panels, and may be higher than the report's other pictures.
    tall: bool = False


class Photo(NamedTuple):
    """A photograph as an address that holds its data, with its file's name, and each place's name and remarks."""

    address: str
    name: str
    captions: Sequence[tuple[str, str]]


@dataclass(frozen=True)
class Gallery:
    """Photographs that stand side by side. Only HTML shows them."""

    photos: Sequence[Photo]


@dataclass
class Page:
    """A sequence of blocks that views append to, with the settings by which they word and shorten them."""

    # The most rows to show of a list that can be long, or None for all. A view applies it through `cut`.
    most_rows: int | None = None
    # True for the report, which spells out names and uses units such as kN. False keeps N and mm, and the names that
    # options take, such as "lateral_torsional".
    in_words: bool = False
    blocks: list[Heading | Text | Items | Grid | Illustration | Gallery] = field(default_factory=list)

    def check(self, name: str | None) -> str:
        """Return the name of a check as this page shows it, or "" for None."""
        return check_in_words(name) if self.in_words else name or ""

    def part(self, name: str, piece: str | None) -> str:
        """Return a member or a joint as this page shows it, with the repair that put in the `piece` that is meant."""
        return part_in_words(name, piece) if self.in_words else str(Address(member=name, piece=piece))

    def mode(self, mode: FailureMode | None) -> str:
        """Return a failure mode as this page shows it, or "" for None."""
        if mode is None:
            return ""
        return mode_in_words(mode) if self.in_words else str(mode)

    def unit(self, unit: str, values: Iterable[float | None]) -> ShownUnit:
        """Return the unit in which this page shows values that are given in `unit`."""
        return shown_unit(unit, values) if self.in_words else ShownUnit(unit, 1.0)

    def heading(self, text: str, level: int = 3) -> None:
        self.blocks.append(Heading(text, level))

    def say(self, text: str, tone: Tone = "") -> None:
        """Add a paragraph, unless the text is empty."""
        if text:
            self.blocks.append(Text(text, tone))

    def items(self, texts: Iterable[str], tone: Tone = "") -> None:
        """Add a bulleted list, unless it has no items."""
        if listed := list(texts):
            self.blocks.append(Items(listed, tone))

    def table(
        self,
        headings: Sequence[str],
        rows: Iterable[Sequence[str]],
        words: Sequence[int] = (0,),
        title: str = "",
        note: str = "",
    ) -> None:
        """Add a table, unless it has no rows. `words` indexes the columns of words, with -1 for the last."""
        if body := list(rows):
            count = len(headings)
            holds_words = [column in words or column - count in words for column in range(count)]
            self.blocks.append(Grid(headings, body, holds_words, title, note))

    def picture(
        self, draw: Callable[[], "Figure"], caption: str, dense: bool = False, narrow: bool = False, tall: bool = False
    ) -> None:
        """Add a picture. `Illustration` describes the arguments."""
        self.blocks.append(Illustration(draw, caption, dense, narrow, tall))

    def cut(self, count: int) -> int:
        """Return how many rows this page leaves out of a list that has `count`."""
        return 0 if self.most_rows is None else max(0, count - self.most_rows)
