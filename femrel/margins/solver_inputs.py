"""The numbers that a solver needs, as the slots of one table.

A slot is a numbered place that holds one number for each sample. The solver's tables name slots in the place of values,
so each distinct formula is evaluated once for a batch of samples, however many members use it.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from femrel.arrays import Array, Real
from femrel.errors import InputError
from femrel.margins.evaluator import Evaluator
from femrel.margins.flat_program import FlatProgram, Owners
from femrel.margins.random_variables import POSITIVE_FAMILIES, Column
from femrel.model.address import Address
from femrel.model.description import Description
from femrel.model.expressions.formula import Formula
from femrel.model.expressions.scope import Scope
from femrel.model.expressions.syntax import Apply, Chain, Name, Node
from femrel.model.implied_variables import PATCH_DEPTHS, READING_ERROR


@dataclass(frozen=True)
class Range:
    """The values that a field may have at the means, with the words for them in an error.

    A sample outside the range is clipped to it. If the field `must_be_positive`, a sample at or below 0 also fails.
    """

    text: str
    lower: float = -np.inf
    upper: float = np.inf
    must_be_positive: bool = False


ANY = Range("finite")
POSITIVE = Range("above 0", lower=0.0, must_be_positive=True)
NOT_NEGATIVE = Range("0 or more", lower=0.0)
FRACTION = Range("between 0 and 1", 0.0, 1.0)
# An input that must be positive keeps at least this share of its mean, so that the solver has numbers to work on.
_LEAST_SHARE = 1e-6
# The owner of a variable of which the whole model shares one value.
_SHARED = Address()


def _as_index(positions: list[int]) -> Array | slice:
    """Return an index for these positions. It is a slice if they are consecutive, since a slice needs no copy."""
    first = positions[0]
    if positions == list(range(first, first + len(positions))):
        return slice(first, first + len(positions))
    return np.array(positions)


@dataclass
class _RandomInput:
    """A formula of random variables, with one slot for each owner that has copies of them."""

    formula: Formula
    range: Range
    mean: float
    # Whether it must be positive, and some sample may make it 0 or less.
    may_vanish: bool
    # The position of each owner's slot among the random slots.
    positions: dict[Address, int] = field(default_factory=dict)

    @cached_property
    def owners(self) -> Owners:
        return tuple(self.positions)

    @cached_property
    def index(self) -> Array | slice:
        return _as_index(list(self.positions.values()))


class SampledInputs(NamedTuple):
    """The random solver inputs of a batch of samples."""

    values: Array  # (random slots, samples), clipped to their ranges
    positivity_margin: Array  # (samples,), least value / mean of the inputs that must be positive; <= 0 fails
    undefined: Array  # (samples,), True where a formula is NaN or infinite


class _Limits(NamedTuple):
    """The bounds and means of the random slots, each as a column."""

    lower: Array
    upper: Array
    means: Array
    may_vanish: Array  # the positions of the slots that must be positive but may not be


class SolverInputs:
    """The numbers that a solver reads, each in a numbered slot. Equal constants and equal formulas share a slot.

    This class also decides whose copy of a variable a formula reads. Each member has its own copy of a per_member
    variable. A named piece of a member is other timber, so it has its own copy of every variable that it uses, except
    time. The plates of a repair have their own copies of the per_member variables. Each patch has its own depth of
    decay, and each station its own error.
    """

    def __init__(self, description: Description, means: Mapping[str, float]) -> None:
        self.scope = description.scope
        self.variable_means = means
        # The value of each slot at the variables' means, and the numbers of the slots that are random.
        self.means: list[float] = []
        self.random_slots: list[int] = []
        # For each variable that has copies, their addresses in the order of first use.
        self.owners: dict[str, dict[Address, None]] = {}
        self._truss = description.truss
        self._time = description.time
        self._plates = {name for name, repair in description.spec.repairs.items() if repair.kind == "laminate"}
        self._at_means = Evaluator.at(self.scope, means)
        self._constants: dict[float, int] = {}
        self._random: dict[tuple[Node, Range], _RandomInput] = {}

    def mean(self, formula: Formula | float, allowed: Range = ANY) -> float:
        """Return a formula's value at the variables' means. A value outside `allowed` is an InputError."""
        if not isinstance(formula, Formula):
            return float(formula)
        value = float(self._at_means(formula))
        if not np.isfinite(value):
            raise self._at_means.undefined(formula, np.array(True))
        if not allowed.lower <= value <= allowed.upper or (allowed.must_be_positive and value == allowed.lower):
            raise InputError(f'"{formula.text:.80}" is {value:g}', formula.place, f"It must be {allowed.text}.")
        return value

    def is_random(self, formula: Formula | float) -> bool:
        return isinstance(formula, Formula) and bool(self.scope.needs(formula).variables)

    def _owner_of(self, variable: str, reader: Address) -> Address:
        """Return the address of the copy of a variable that a formula reads at the address `reader`."""
        if variable in PATCH_DEPTHS.values():
            return replace(reader, station=None)
        if variable == READING_ERROR:
            return replace(reader, patch=None)
        is_new_timber = reader.piece is not None and reader.piece not in self._plates
        # Time is a column of the samples in an analysis over time, and it is the same for every piece.
        has_copy = self.scope.variables[variable].per_member or (is_new_timber and variable != self._time)
        return Address(reader.truss, reader.member, reader.piece) if has_copy else _SHARED

    def declare(
        self,
        formula: Formula | float,
        member: str | None,
        piece: str | None = None,
        patch: str | None = None,
        station: str | None = None,
    ) -> Address:
        """Give a member, or a part of it, its copies of a formula's variables, even if no slot uses them.

        Return the widest address that reads the same copies. It is that of the whole model if the formula reads none.
        """
        if not isinstance(formula, Formula):
            return _SHARED
        if member is None:
            refuse_per_member(self.scope, formula)
            return _SHARED
        reader = Address(self._truss, member, piece, patch, station)
        variables = self.scope.needs(formula).variables
        copied = {name: owner for name in variables if (owner := self._owner_of(name, reader)) is not _SHARED}
        for name, owner in copied.items():
            self.owners.setdefault(name, {})[owner] = None
        if not copied:
            return _SHARED
        if patch and not any(owner.patch for owner in copied.values()):
            reader = replace(reader, patch=None)
        if station and not any(owner.station for owner in copied.values()):
            reader = replace(reader, station=None)
        return reader

    def slot(
        self,
        formula: Formula | float,
        allowed: Range = ANY,
        member: str | None = None,
        piece: str | None = None,
        patch: str | None = None,
        station: str | None = None,
    ) -> int:
        """Return the slot of a formula's value, and make it if it is new.

        The last four arguments are as in an `Address`, and say whose copies of the variables the formula reads.
        """
        mean = self.mean(formula, allowed)
        if not isinstance(formula, Formula) or not self.is_random(formula):
            if mean not in self._constants:
                self._constants[mean] = len(self.means)
                self.means.append(mean)
            return self._constants[mean]
        owner = self.declare(formula, member, piece, patch, station)
        may_vanish = allowed.must_be_positive and not self._surely_positive(formula.tree)
        random = self._random.setdefault((formula.tree, allowed), _RandomInput(formula, allowed, mean, may_vanish))
        if owner not in random.positions:
            random.positions[owner] = len(self.random_slots)
            self.random_slots.append(len(self.means))
            self.means.append(mean)
        return self.random_slots[random.positions[owner]]

    def _surely_positive(self, node: Node) -> bool:
        """Return whether the form of an expression shows that it is above 0 in every sample."""
        if isinstance(node, Name) and node.name in self.scope.variables:
            variable = self.scope.variables[node.name]
            return variable.dist in POSITIVE_FAMILIES or bool(variable.lower and self.scope.number(variable.lower) >= 0)
        if not self.is_random(Formula(node)):
            return bool(self._at_means(Formula(node)) > 0)
        if isinstance(node, Name):
            return self._surely_positive(self.scope.definitions[node.name].tree)
        if isinstance(node, Chain) and set(node.operators) <= {"+", "*", "/", "**"}:
            return all(map(self._surely_positive, node.operands))
        if isinstance(node, Apply) and not node.needs:  # femrel's own formulas keep positive values positive
            return all(map(self._surely_positive, node.operands))
        return False

    @cached_property
    def _limits(self) -> _Limits:
        """The bounds and means of the random slots. Read it only after every slot has been made."""
        table = np.empty((4, len(self.random_slots), 1))
        for random in self._random.values():
            lower = _LEAST_SHARE * random.mean if random.range.must_be_positive else random.range.lower
            table[:, random.index] = np.reshape((lower, random.range.upper, random.mean, random.may_vanish), (4, 1, 1))
        return _Limits(table[0], table[1], table[2], np.flatnonzero(table[3]))

    def compile(self, columns: list[Column]) -> None:
        """Prepare for batches of samples that have these columns. Call it after every slot has been made."""
        self._positions = {column: position for position, column in enumerate(columns)}
        self._known_rows: dict[tuple[Owners, str], int | slice | Array] = {}
        self._program = FlatProgram(self.scope, self._rows)
        self._outputs = [
            (each.index, self._program.add(each.formula.tree, each.owners)) for each in self._random.values()
        ]

    def _rows(self, readers: Owners, variable: str) -> int | slice | Array:
        """Return the row of a shared variable in a batch, or else the row of each reader's copy of it."""
        # Every batch asks again for each variable of the limit states.
        if (rows := self._known_rows.get((readers, variable))) is None:
            owners = [self._owner_of(variable, reader) for reader in readers]
            positions = [self._positions[Column(variable, owner)] for owner in owners]
            rows = positions[0] if set(owners) == {_SHARED} else _as_index(positions)
            self._known_rows[readers, variable] = rows
        return rows

    def values_for(
        self, samples: Array, member: str | None = None, pieces: Mapping[str, str] | None = None
    ) -> Evaluator:
        """Return the evaluator of formulas in a batch (variables, samples), with one member's copies if it is named.

        Each variable in `pieces` has the copy of that piece of the member.
        """
        if pieces:
            old_timber = Address(self._truss, member)
            readers = {name: replace(old_timber, piece=piece) for name, piece in pieces.items()}
            return Evaluator(self.scope, lambda name: samples[self._rows((readers.get(name, old_timber),), name)])
        return self._evaluator(samples, (_SHARED if member is None else Address(self._truss, member),))

    def _evaluator(self, samples: Array, readers: Owners) -> Evaluator:
        return Evaluator(self.scope, lambda name: samples[self._rows(readers, name)])

    def evaluate(self, samples: Array, strict: bool) -> SampledInputs:
        """Evaluate every random input for a batch (variables, samples). If `strict`, an undefined value is an error."""
        table = np.empty((len(self.random_slots), samples.shape[1]))
        undefined: Real = np.zeros(samples.shape[1], dtype=bool)
        lower, upper, means, vanishing = self._limits
        registers = self._program.run(samples)
        for index, register in self._outputs:
            table[index] = registers[register]
        # Each slot's extremes show whether it holds a NaN or needs clipping, which few do.
        least = table.min(axis=1, initial=np.inf, keepdims=True)
        greatest = table.max(axis=1, initial=-np.inf, keepdims=True)
        if not (np.isfinite(least).all() and np.isfinite(greatest).all()):
            finite = np.isfinite(table)
            if strict:
                for random in self._random.values():
                    if not finite[random.index].all():
                        raise self._evaluator(samples, random.owners).undefined(random.formula, ~finite[random.index])
            undefined = ~finite.all(axis=0)
            table = np.where(finite, table, means)
        positivity_margin = (table[vanishing] / means[vanishing]).min(axis=0, initial=1.0)
        outside = np.flatnonzero(~((least >= lower) & (greatest <= upper)))
        if len(outside):
            table[outside] = np.clip(table[outside], lower[outside], upper[outside])
        return SampledInputs(table, positivity_margin, undefined)


def refuse_per_member(scope: Scope, formula: Formula) -> None:
    """Raise an InputError if a formula that belongs to no member uses a per_member variable."""
    if copied := [name for name in scope.needs(formula).variables if scope.variables[name].per_member]:
        remedy = "Use it only in materials, sections, decay and loads on members, or remove per_member."
        raise InputError(f"'{min(copied)}' is per_member, and this belongs to no member", formula.place, remedy)
