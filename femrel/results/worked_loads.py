"""How a model's loads follow from its inputs. Values are in N, mm and years."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from femrel.model.expressions.units import BARE_UNIT, Unit
from femrel.results.records import Record


@dataclass(frozen=True, kw_only=True)
class WorkedValue(Record):
    """A formula of the model, or one of its names, with its value."""

    # The model's own text. It is empty for a plain number, a parameter and a variable.
    formula: str = ""
    mean: float
    # With the variables as the partial-factor check takes them, before any factor. None without that check.
    characteristic: float | None = None
    unit: str
    # The unit that the model gives it in, for display.
    declared: Unit = field(default=BARE_UNIT, repr=False)


@dataclass(frozen=True, kw_only=True)
class LoadVariable(Record):
    """A variable that a load uses or that recurs: as the model states it, and restated for the reference period."""

    dist: str
    # Each of its keys that is a formula of other names, such as "mean".
    keys: Mapping[str, WorkedValue]
    stated_mean: float
    stated_std: float
    # The years over which it is a maximum as stated, and in the analysis. Both are None unless it recurs.
    stated_period: float | None
    period: float | None


@dataclass(frozen=True, kw_only=True)
class WorkedLoad(WorkedValue):
    """One value of an entry of [[loads]], such as its q."""

    # The entry's place in [[loads]], from 1.
    number: int
    case: str | None
    key: str
    # The member, node, edge or region that it acts on, and where on it and in which direction, in words.
    on: str
    how: str


@dataclass(frozen=True, kw_only=True)
class WorkedWeight(Record):
    """The self-weight of a member, of a repair's piece of one, or of a region of a mesh."""

    number: int
    case: str | None
    on: str
    # In kg/m³, and in mm² the outer area as a mean over the length. A region has no area.
    density: float
    area: float | None
    # In N/mm, or for a region in N/mm³. `characteristic` is as for a `WorkedValue`.
    mean: float
    characteristic: float | None


@dataclass(frozen=True, kw_only=True)
class WorkedLoads(Record):
    """The loads, with all that is needed to follow each by hand."""

    # Each parameter, variable and definition that the formulas below use. A definition follows those that it uses.
    names: Mapping[str, WorkedValue]
    variables: Mapping[str, LoadVariable]
    loads: tuple[WorkedLoad, ...]
    weights: tuple[WorkedWeight, ...]
