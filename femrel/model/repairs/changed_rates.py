"""Warns of an alteration that sets a rate, such as that of corrosion in "d0 - rate * t".

A parameter has one value in each state, so the new rate also acts on the years before the repair. Painting a rod would
then give it back the iron that it has lost.
"""

from collections.abc import Iterator

from femrel.coded_warning import CodedWarning
from femrel.errors import listing
from femrel.model.dependence import acts_on
from femrel.model.expressions.formula import Formula
from femrel.model.expressions.scope import Scope
from femrel.model.expressions.syntax import Call, Chain, Name, Node, walk
from femrel.model.repairs.schedule import DatedRepair
from femrel.model.schema.field_types import formulas_in
from femrel.model.schema.model_file import ModelFile


def _is_product(node: Chain) -> bool:
    return node.operators[0] in ("*", "/")


def _is_elapsed_time(node: Node, time: str, scope: Scope) -> bool:
    """Return whether an expression grows from nothing as time passes, as t, t - 20, sqrt(t) and 0.1 * t do."""
    if isinstance(node, Name) and node.name in scope.definitions:
        return _is_elapsed_time(scope.definitions[node.name].tree, time, scope)
    if isinstance(node, Chain) and node.operators[0] in ("+", "-", "**"):
        return _is_elapsed_time(node.operands[0], time, scope)
    if (isinstance(node, Chain) and _is_product(node)) or (isinstance(node, Call) and node.function in ("sqrt", "max")):
        return any(_is_elapsed_time(each, time, scope) for each in node.operands)
    return node == Name(time)


def _rates_in(formula: Formula, time: str, scope: Scope) -> Iterator[Formula]:
    """Yield the factors by which a formula multiplies or divides the time that has passed."""
    for node in walk(formula.tree):
        if isinstance(node, Chain) and _is_product(node) and _is_elapsed_time(node, time, scope):
            yield from (Formula(each) for each in node.operands if not _is_elapsed_time(each, time, scope))


def changed_rate_warnings(
    before: ModelFile, dated: DatedRepair, time: str | None, scope: Scope
) -> Iterator[CodedWarning]:
    """Yield a warning of each parameter that a repair sets, and that acts on a rate in the model `before` it."""
    if time is None or dated.time == 0 or not dated.repair.set:
        return
    formulas = (formula for formula, _ in formulas_in(before, None))
    rates = [(formula.place, rate) for formula in formulas for rate in _rates_in(formula, time, scope)]
    for name in dated.repair.set:
        if places := list(dict.fromkeys(place for place, rate in rates if acts_on(name, rate, scope))):
            text = (
                f"{dated.place} sets {name}, which acts on a rate in {listing(places)}. The new rate then holds for "
                "the years before the repair too, and so undoes what they did. Let the repair set the time of the "
                f'change instead, as in "old * min({time}, changed) + new * max({time} - changed, 0)".'
            )
            yield CodedWarning("repair_changes_past_rate", f"{dated.place}.set.{name}", text)
