"""A model with the partial factors of its `[design]` on its loads and its timber."""

from dataclasses import replace
from functools import cached_property
from itertools import product
from operator import mul, truediv

from femrel.analyses.design.values import Representatives
from femrel.errors import InputError, listing
from femrel.margins.evaluator import Evaluator
from femrel.margins.margin_function import MarginFunction
from femrel.model.description import Description
from femrel.model.expressions.formula import Formula
from femrel.model.schema.joints import Joint
from femrel.model.schema.structure import Combination, Material

# The partial factor on the strength of each timber product: EN 1995-1-1, Table 2.3.
_GAMMA_M = {"solid": 1.3, "glulam": 1.25}
# The partial factor on a stated capacity, unless [design] gives one. It is that of connections in the same table.
_GAMMA_M_OF_CONNECTIONS = 1.3
# The most load cases that may have a pair of factors. Each pair doubles the number of solutions.
MOST_PAIRS = 6
_EXAMPLE = "factors = { dead = [1.35, 1.0], snow = 1.5 }"


class FactoredModel:
    """A model prepared for the partial-factor check. `under` compiles it for each of the `choices` of factors.

    Attributes
    ----------
    description
        The model, with each recurring load as the maximum of one year.
    representatives
        The values that replace its random variables.
    factors
        For each load case, its one or two partial factors.
    gamma_M, E_05
        For each timber in use: its partial factor, and in a frame the 5 % fractile of its modulus in MPa, or None.
    spec
        The model file, with those two in its timber materials, and each stated capacity over its partial factor.
    """

    def __init__(self, written: Description) -> None:
        if (design := written.spec.design) is None:
            raise InputError("the model has no partial factors", "design", f"Add [design], with {_EXAMPLE}.")
        self.design = design
        self.description = written.varied(yearly=True)
        self.representatives = Representatives(self.description)
        spec = self.description.spec
        self._value = Evaluator.at(self.description.scope, self.representatives.numbers)
        self.factors = {case: self._factors_of(case) for case in self._cases()}
        if sum(len(each) > 1 for each in self.factors.values()) > MOST_PAIRS:
            cause = f"more than {MOST_PAIRS} load cases have a pair of factors"
            raise InputError(cause, "design.factors", "Join the loads of one source into one case.")
        timber = {name: each for name, each in spec.materials.items() if each.type == "timber"}
        timber = {name: timber[name] for name in spec.materials_in_use if name in timber}
        self.gamma_M = {name: self._gamma_M(material) for name, material in timber.items()}
        self.E_05 = {name: self.representatives.E_05(name, each) for name, each in timber.items() if spec.members}
        materials = spec.materials | {name: self._timber(name, material) for name, material in timber.items()}
        # The design code's k_mod holds whatever the timber's age.
        analysis = spec.analysis.model_copy(update={"age": None})
        joints = {name: self._joint(joint) for name, joint in spec.joints.items()}
        self.spec = spec.model_copy(update={"materials": materials, "joints": joints, "analysis": analysis})

    def _cases(self) -> list[str]:
        """Return the load cases that the combinations use. Raise an InputError unless each has a partial factor."""
        cases: list[str] = []
        for combination in self.description.combinations.values():
            if combination.factors is not None:
                cases += combination.factors
                continue
            for number, load in enumerate(self.description.spec.loads, start=1):
                if load.case is None:
                    cause = "the load has no case, so no partial factor can reach it"
                    raise InputError(cause, f"loads[{number}]", "Give it a case, and that a factor in [design].")
                cases.append(load.case)
        cases = list(dict.fromkeys(cases))
        if missing := [case for case in cases if case not in self.design.factors]:
            cause = f"there is no factor for {listing(missing, 12)}"
            raise InputError(cause, "design.factors", f"Give one for every load case, as in {_EXAMPLE}.")
        return cases

    def _number(self, formula: Formula, least: float) -> float:
        """Return the value of a partial factor, which must lie from `least` to 10."""
        value = self.description.scope.number(formula)
        if not least <= value <= 10:
            raise InputError(f"{value:g} is no partial factor", formula.place, f"Give one from {least:g} to 10.")
        return value

    def _factors_of(self, case: str) -> tuple[float, ...]:
        return tuple(dict.fromkeys(self._number(each, 0) for each in self.design.factors[case]))

    def _gamma_M(self, material: Material) -> float:
        """Return a timber's partial factor: its own, or else the one in [design], or else its product's."""
        if material.gamma_M is not None:
            return float(self._value(material.gamma_M))
        if self.design.gamma_M is not None:
            return self._number(self.design.gamma_M, 1)
        return _GAMMA_M[material.product or "solid"]

    def _timber(self, name: str, material: Material) -> Material:
        """Return a timber material with its gamma_M and E_05. In second order, E and G are divided by gamma_M."""
        gamma_M = self.gamma_M[name]
        E_05 = self.E_05.get(name)
        changes = {"gamma_M": Formula.of(gamma_M, f"materials.{name}.gamma_M")}
        if self.description.spec.members and material.E is not None:
            changes["E_05"] = material.E if E_05 is None else Formula.of(E_05, f"materials.{name}.E_05")
        if self.description.spec.analysis.second_order:
            moduli = {"E": material.E, "G": material.G}
            changes |= {key: Formula.apply(truediv, each, gamma_M) for key, each in moduli.items() if each}
        return material.model_copy(update=changes)

    def _joint(self, joint: Joint) -> Joint:
        """Return a joint or a prop with its stated capacities, if it has any, divided by their partial factor."""
        if not joint.capacities:
            return joint
        gamma_M = self._number(self.design.gamma_M, 1) if self.design.gamma_M else _GAMMA_M_OF_CONNECTIONS
        factored = {key: Formula.apply(truediv, each, gamma_M) for key, each in joint.capacities.items()}
        return joint.model_copy(update=factored)

    def choices(self) -> list[dict[str, float]]:
        """Return each way to take one partial factor for every load case."""
        return [dict(zip(self.factors, each, strict=True)) for each in product(*self.factors.values())]

    def _combination(self, combination: Combination, choice: dict[str, float]) -> Combination:
        """Return a combination with its own factor on each load case multiplied by the chosen partial factor."""
        own = combination.factors or {str(load.case): Formula.of(1.0) for load in self.spec.loads}
        factors = {case: Formula.apply(mul, factor, choice[case]) for case, factor in own.items()}
        return combination.model_copy(update={"factors": factors})

    @cached_property
    def under_each_choice(self) -> list[MarginFunction]:
        """The model under each of the `choices`, in their order."""
        return [self.under(choice) for choice in self.choices()]

    def under(self, choice: dict[str, float]) -> MarginFunction:
        """Return the model under one choice of factors, with its variables at their representative values."""
        combinations = {name: self._combination(each, choice) for name, each in self.description.combinations.items()}
        factored = replace(self.description, spec=self.spec, combinations=combinations)
        return MarginFunction(factored, for_outputs=True, centre=self.representatives.numbers)
