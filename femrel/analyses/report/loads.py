"""Works out each load from the inputs, at the variables' means and as the partial-factor check takes them."""

from collections.abc import Iterator, Mapping
from operator import mul
from typing import Any

from femrel.margins.evaluator import Evaluator
from femrel.margins.margin_function import MarginFunction
from femrel.margins.materials import weight_per_volume
from femrel.margins.random_variables import stated_distribution
from femrel.model.expressions.formula import Formula
from femrel.model.expressions.syntax import Literal, Name, walk
from femrel.model.expressions.units import BARE_UNIT, Quantity
from femrel.model.schema.field_types import dimension_of
from femrel.model.schema.structure import Load
from femrel.results.inputs import VariableSummary
from femrel.results.solution import Solution
from femrel.results.worked_loads import LoadVariable, WorkedLoad, WorkedLoads, WorkedValue, WorkedWeight

_VALUE_KEYS = ("fx", "fy", "moment", "q", "q_end", "ux", "uy", "rotation", "tx", "ty", "pressure", "bx", "by")
_VARIABLE_KEYS = ("mean", "characteristic", "cov", "std", "lower", "upper")
_DIRECTIONS = {
    "x": "along x",
    "y": "along y",
    "y-projected": "along y, on plan",
    "x-projected": "along x, on elevation",
    "normal": "normal to it",
}


class _Worker:
    """Evaluates the formulas of the loads, and gathers the names that they use."""

    def __init__(
        self, model: MarginFunction, summaries: Mapping[str, VariableSummary], design: Solution | None
    ) -> None:
        self.model = model
        self.spec = model.description.spec
        self.scope = model.scope
        self.summaries = summaries
        self.at_means = Evaluator.at(self.scope, model.means)
        self.at_design = None
        if design and design.design:
            values = {name: each.value for name, each in design.design.values.items()}
            self.at_design = Evaluator.at(self.scope, {**model.means, **values})
        self.names: dict[str, WorkedValue] = {}
        self.variables: dict[str, LoadVariable] = {}

    def _values(self, formula: Formula) -> dict[str, Any]:
        """Return the fields `mean` and `characteristic` for a formula."""
        characteristic = float(self.at_design(formula)) if self.at_design else None
        return {"mean": float(self.at_means(formula)), "characteristic": characteristic}

    def worked(self, formula: Formula, unit: str) -> WorkedValue:
        """Return a formula with its values, and note the names in it."""
        for node in walk(formula.tree):
            if isinstance(node, Name):
                self.note(node.name)
        text = "" if isinstance(formula.tree, Literal) else formula.text
        return WorkedValue(formula=text, unit=unit, **self._values(formula))

    def note(self, name: str) -> None:
        """Note a name's value, after those that it follows from. A constant such as pi needs none."""
        if name in self.names:
            return
        formula = Formula(Name(name), name)
        unit = self.scope.unit(formula)
        parameter = self.scope.parameters.get(name)
        if name in self.scope.definitions:
            self.names[name] = self.worked(self.scope.definitions[name], unit)
        elif name in self.spec.variables:
            declared = self.summaries[name].declared if name in self.summaries else BARE_UNIT
            self.variables[name] = self._variable(name, unit)
            self.names[name] = WorkedValue(unit=unit, declared=declared, **self._values(formula))
        elif isinstance(parameter, Quantity):
            self.names[name] = WorkedValue(unit=unit, declared=parameter.unit, **self._values(formula))

    def _variable(self, name: str, unit: str) -> LoadVariable:
        description = self.model.description
        variable = self.spec.variables[name]
        formulas = {key: each for key in _VARIABLE_KEYS if (each := getattr(variable, key))}
        stated = stated_distribution(description, name)
        period = description.periods.get(name)
        return LoadVariable(
            dist=str(variable.dist or variable.scipy.dist.name),
            keys={
                key: self.worked(each, "" if key == "cov" else unit)
                for key, each in formulas.items()
                if not isinstance(each.tree, Literal)
            },
            stated_mean=stated.mean,
            stated_std=stated.std,
            stated_period=period,
            period=description.load_period if period else None,
        )

    def _length(self, formula: Formula) -> str:
        value = f"{float(self.at_means(formula)):.6g} mm"
        return value if isinstance(formula.tree, Literal) else f"{value} ({formula.text})"

    def loads(self, number: int, load: Load) -> Iterator[WorkedLoad]:
        """Yield each value that a load states."""
        on = load.member or load.node or load.edge or load.region or ""
        how = [_DIRECTIONS[load.direction]] if load.q else []
        how += [f"at {self._length(load.at)}"] if load.at else []
        how += ["from " + " to ".join(map(self._length, load.between))] if load.between else []
        how += ["at " + ", ".join(map(self._length, load.point))] if load.point else []
        for key in _VALUE_KEYS:
            if formula := getattr(load, key):
                dimension = dimension_of(Load.model_fields[key])
                value = self.worked(formula, "rad" if key == "rotation" or dimension is None else dimension.unit)
                yield WorkedLoad(number=number, case=load.case, key=key, on=on, how=", ".join(how), **vars(value))

    def weights(self, number: int, load: Load) -> Iterator[WorkedWeight]:
        """Yield the weight of each part that a load of self-weight takes in."""
        structure = self.model.structure
        assert structure is not None
        for address, material, area in structure.weighed_parts():
            # A load may name a set of elements that is no region, and may then reach into any.
            is_on_set = load.region is not None and load.region not in self.spec.regions
            density = self.spec.materials[material].density
            if density is None or not (is_on_set or (load.member or load.region) in (None, address.member)):
                continue
            on = f"{address.member} (new, from {address.piece})" if address.piece else str(address.member)
            weight = weight_per_volume(self.spec, material, "loads", self.model.inputs)
            weight = Formula.apply(mul, weight, area or 1.0)
            yield WorkedWeight(
                number=number,
                case=load.case,
                on=f"{on}, within {load.region}" if is_on_set else on,
                density=float(self.at_means(density)),
                area=float(self.at_means(area)) if area else None,
                **self._values(weight),
            )


def worked_loads(
    model: MarginFunction, summaries: Mapping[str, VariableSummary], design: Solution | None
) -> WorkedLoads | None:
    """Return how the loads follow from the inputs, or None if the model has neither a load nor a recurring variable."""
    worker = _Worker(model, summaries, design)
    loads: list[WorkedLoad] = []
    weights: list[WorkedWeight] = []
    for number, load in enumerate(worker.spec.loads, start=1):
        if load.self_weight:
            weights += worker.weights(number, load)
        else:
            loads += worker.loads(number, load)
    for name in model.description.periods:
        worker.note(name)
    if not (loads or weights or worker.variables):
        return None
    return WorkedLoads(names=worker.names, variables=worker.variables, loads=tuple(loads), weights=tuple(weights))
