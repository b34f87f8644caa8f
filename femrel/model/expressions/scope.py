"""The names of a model's values: what each depends on, and its dimension."""

import math
import re
from collections.abc import Iterable
from dataclasses import dataclass
from typing import NoReturn

import numpy as np

from femrel.arrays import Real
from femrel.errors import InputError, suggestion
from femrel.model.expressions.dimensions import BARE, Inference, Inferred
from femrel.model.expressions.formula import Formula, evaluate
from femrel.model.expressions.syntax import NAME_PATTERN, Name, Node, Probe, height, walk
from femrel.model.expressions.units import Dimension, Quantity
from femrel.model.parameters import Parameter
from femrel.model.schema.model_file import ModelFile

_CONSTANTS = {"pi": math.pi, "π": math.pi}
# Two limits keep evaluation within Python's stack. This is the longest chain of definitions that refer to later ones.
MOST_DEFINITION_DEPTH = 40
# The deepest nesting of a formula's operations, with those of its definitions.
MOST_NESTING = 200


@dataclass(frozen=True)
class Needs:
    """The random variables and the structure's responses that a formula depends on, also through definitions."""

    variables: frozenset[str] = frozenset()
    probes: frozenset[Probe] = frozenset()
    # How deeply its operations and definitions nest.
    depth: int = 0

    @property
    def fixed(self) -> bool:
        """Whether the formula has the same value in every sample."""
        return not self.variables and not self.probes


def no_response(probe: Probe, operands: list[Real]) -> NoReturn:
    """Raise AssertionError. It is passed to `evaluate` where no formula may ask for the structure's response."""
    raise AssertionError(f"{probe.function}() was called before the structure was solved")


def _names_in(formula: Formula) -> list[str]:
    """Return the names that a formula uses directly, each once, in order."""
    return list(dict.fromkeys(node.name for node in walk(formula.tree) if isinstance(node, Name)))


class Scope:
    """The names that formulas can use: parameters, variables and definitions.

    It records in `used` the names that were looked up, and gathers the model's `warnings`.
    """

    def __init__(self, spec: ModelFile, parameters: dict[str, Parameter]) -> None:
        self.parameters = parameters
        self.variables = spec.variables
        self.definitions = spec.definitions
        self.used: set[str] = set()
        self.warnings: list[str] = []
        self._needs: dict[str, Needs] = {}
        # Each tree that was asked about, with what it needs and the names that it uses directly.
        self._trees: dict[Node, tuple[Needs, list[str]]] = {}
        self._inferred: dict[str, Inferred] = {}
        self._values: dict[str, float] = {}
        # The chain of definitions that are being resolved. A name that recurs in it is a loop.
        self._open: list[str] = []
        self._check_names()

    def _check_names(self) -> None:
        """Refuse a name that is defined twice, or that an expression could not spell."""
        seen = dict.fromkeys(_CONSTANTS, "the constants")
        tables: dict[str, Iterable[str]] = {
            "parameters": self.parameters,
            "variables": self.variables,
            "definitions": self.definitions,
        }
        for table, names in tables.items():
            for name in names:
                if name in seen:
                    raise InputError(f"'{name}' is also in {seen[name]}", f"{table}.{name}", "Rename one of them.")
                if "." not in name and (not re.fullmatch(NAME_PATTERN, name) or re.search("[²³⁴]", name)):
                    remedy = "Use letters, digits and _, and start with a letter."
                    raise InputError("an expression could not use this name", f"{table}.{name}", remedy)
                seen[name] = f"[{table}]"

    def needs(self, formula: Formula) -> Needs:
        """Return the variables and responses that a formula depends on, and record its names as used.

        Raises InputError for an unknown name, or for definitions that form a loop.
        """
        try:
            return self._needs_of(formula.tree)
        except InputError as error:
            raise error.located(formula.place) from None

    def depends_on(self, formula: Formula, name: str) -> bool:
        """Return whether the formula uses this name, directly or through definitions."""
        names = _names_in(formula)
        return name in names or any(self.depends_on(self.definitions[n], name) for n in names if n in self.definitions)

    def reaches(self, name: str, formula: Formula) -> bool:
        """Return whether a parameter acts on the formula, also through a variable's size, such as its mean."""
        sizes = (size for variable in self.variables_in(formula) for size in self.variables[variable].sizes())
        return any(self.depends_on(each, name) for each in (formula, *sizes))

    def variables_in(self, formula: Formula) -> frozenset[str]:
        """Return the variables that a formula depends on. Unlike `needs`, it does not record them as used."""
        used = set(self.used)
        variables = self.needs(formula).variables
        self.used = used
        return variables

    def _needs_of(self, tree: Node) -> Needs:
        if (known := self._trees.get(tree)) is None:
            known = self._trees[tree] = self._traced(tree), _names_in(Formula(tree))
        needs, names = known
        self.used.update(names)
        return needs

    def _traced(self, tree: Node) -> Needs:
        """Return what a tree needs, by following each of its names."""
        variables: set[str] = set()
        probes: set[Probe] = set()
        deepest = 0
        for node in walk(tree):
            if isinstance(node, Probe):
                probes.add(node)
            elif isinstance(node, Name):
                needs = self._needs_of_name(node.name)
                variables |= needs.variables
                probes |= needs.probes
                deepest = max(deepest, needs.depth)
        depth = deepest + height(tree)
        if depth > MOST_NESTING:
            raise InputError(f"with its definitions it nests deeper than {MOST_NESTING} levels", remedy="Simplify it.")
        return Needs(frozenset(variables), frozenset(probes), depth)

    def _needs_of_name(self, name: str) -> Needs:
        self.used.add(name)
        if name in self.variables:
            return Needs(frozenset({name}))
        if name in self._open:
            loop = " → ".join([*self._open[self._open.index(name) :], name])
            raise InputError(f"the definitions form a loop: {loop}", remedy="Define one of them without the others.")
        if name in self.definitions:
            if name not in self._needs:
                if len(self._open) >= MOST_DEFINITION_DEPTH:
                    remedy = "Put each definition after those that it uses."
                    raise InputError(f"definitions nest deeper than {MOST_DEFINITION_DEPTH} levels", remedy=remedy)
                self._open.append(name)
                self._needs[name] = self.needs(self.definitions[name])
                self._open.pop()
            return self._needs[name]
        if isinstance(self.parameters.get(name), str):
            remedy = "Give the parameter a number. If it is an expression, move it to [definitions]."
            raise InputError(
                f"the parameter '{name}' is the word '{self.parameters[name]}', not a number", remedy=remedy
            )
        if name not in self.parameters and name not in _CONSTANTS:
            known = [*self.parameters, *self.variables, *self.definitions]
            raise InputError(f"'{name}' is not a parameter, variable or definition", remedy=suggestion(name, known))
        return Needs()

    def fixed_value(self, name: str) -> float:
        """Return the value, in base units, of a parameter, a constant, or a definition that is made only of those."""
        if name not in self._values:
            if name in self.definitions:
                self._values[name] = self._evaluate(self.definitions[name].tree)
            else:
                parameter = self.parameters.get(name)
                self._values[name] = parameter.value if isinstance(parameter, Quantity) else _CONSTANTS[name]
        return np.float64(self._values[name])

    def _evaluate(self, tree: Node) -> float:
        with np.errstate(all="ignore"):
            return float(evaluate(tree, self.fixed_value, no_response))

    def number(self, formula: Formula) -> float:
        """Return the value, in base units, of a field that may depend on parameters only. It must be finite."""
        needs = self.needs(formula)
        if not needs.fixed:
            culprit = f"the variable '{min(needs.variables)}'" if needs.variables else "the structure's response"
            raise InputError(f"this cannot depend on {culprit}", formula.place, "Use numbers and parameters only.")
        value = self._evaluate(formula.tree)
        if not math.isfinite(value):
            raise InputError(
                f'"{formula.text:.80}" is {value}', formula.place, "Check its divisions, roots and powers."
            )
        return value

    def _constant(self, tree: Node) -> float | None:
        """Return the value of a tree, or None if it differs from sample to sample."""
        return self._evaluate(tree) if self._needs_of(tree).fixed else None

    def infer(self, formulas: list[Formula], wanted: Dimension | None = None) -> Inferred:
        """Return the dimension that the formulas share, checked against the `wanted` one.

        Dimensions that cannot agree raise InputError. Those that agree only doubtfully add to `warnings`.
        """
        inference = Inference(self.infer_name, self._constant)
        found = list[Inferred]()
        for formula in formulas:
            self.needs(formula)
            # A formula that femrel has built may have no place. Its bare numbers then come from the parameters.
            inference.subject = formula.place or "parameters"
            try:
                found.append(inference(formula.tree))
                # The words for a message cost more than the check, and equal dimensions need none.
                dimensions = {wanted, *(each.dimension for each in found if each.known)} - {None}
                what = self._described(formula) if len(dimensions) > 1 else ""
                inference.common(found, what)
                if wanted is not None:
                    inference.fit(found[-1], wanted, what)
            except InputError as error:
                raise error.located(formula.place) from None
            for doubt in inference.doubts:
                self.warnings.append(doubt.reworded(f"{formula.place}: {doubt}. {self._unit_advice(formula)}"))
            inference.doubts.clear()
        return inference.common(found, "") if found else BARE

    def _unit_advice(self, formula: Formula) -> str:
        """Return a sentence of advice, which names the formula's parameters that have no unit."""
        bare = [name for name in _names_in(formula) if name in self.parameters and self.infer_name(name) == BARE]
        return f"Check the units: [parameters] gives none for {', '.join(bare)}." if bare else "Check the units."

    def _described(self, formula: Formula) -> str:
        """Return the formula's text for a message, with the quantities that its first names stand for."""
        values = {}
        for name in _names_in(formula):
            if name in self.parameters:
                values[name] = str(self.parameters[name])
            elif name in self.definitions:
                values[name] = self.definitions[name].text
            elif name in self.variables and self.variables[name].sizes():
                values[name] = self.variables[name].sizes()[0].text
        shown = ", ".join(f"{name} = {value:.40}" for name, value in list(values.items())[:4])
        return f'"{formula.text:.80}"' + (f" (with {shown})" if shown else "")

    def infer_name(self, name: str) -> Inferred:
        """Return what is known of the dimension of a variable, a definition or a parameter."""
        if name not in self._inferred:
            if name in self.variables:
                for size in self.variables[name].sizes():
                    self.number(size)
                found = self.infer(self.variables[name].sizes())
            elif name in self.definitions:
                found = self.infer([self.definitions[name]])
            else:
                parameter = self.parameters.get(name)
                found = Inferred.of(parameter) if isinstance(parameter, Quantity) else Inferred()
            self._inferred[name] = found if found.stated or found.empirical or name in _CONSTANTS else BARE
        return self._inferred[name]

    def unit(self, formula: Formula) -> str:
        """Return the base unit of a formula's value, or "" if the units in the model do not settle it."""
        found = Inference(self.infer_name, self._constant)(formula.tree)
        return found.dimension.unit if found.known and not found.bare else ""
