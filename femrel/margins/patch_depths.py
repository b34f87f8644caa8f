"""The distributions of the depth of decay in the patches: as [unseen] gives them, or fitted to the survey."""

from collections.abc import Mapping

from femrel.errors import InputError
from femrel.margins.clock import Clock
from femrel.margins.frame.condition.stations import coverage_of
from femrel.margins.frame.geometry.layout import lay_out
from femrel.margins.random_variables import distributions
from femrel.margins.solver_inputs import SolverInputs
from femrel.model.description import Description
from femrel.model.implied_variables import PATCH_DEPTHS
from femrel.model.inspection.depth_fit import FEWEST_STATIONS, DepthDistribution, depth_in_fit, fitted
from femrel.model.truss_evidence import truss_choice
from femrel.model.unseen import assumed_depth, counts_unseen
from femrel.reliability.variables.distributions import Distribution, Gamma, Normal

# The depths in mm with which the stations of one truss count, under "in_spans" and "at_supports".
SeenDepths = dict[str, list[float]]


def _seen_in(description: Description) -> SeenDepths:
    """Return the depths at the stations in the timber of the one truss that a description holds."""
    inputs = SolverInputs(description, {name: each.mean for name, each in distributions(description).items()})
    coverage = coverage_of(description, lay_out(description.spec, inputs), Clock(description, inputs), inputs)
    depths: SeenDepths = {key: [] for key in PATCH_DEPTHS}
    for member in coverage.patches:
        for station in coverage.stations.get(member, ()):
            at_support = coverage.extents[member].zone_of(station) is not None
            depths["at_supports" if at_support else "in_spans"].append(depth_in_fit(station.profile, at_support))
    return depths


def _seen_by_truss(description: Description) -> Mapping[str | None, SeenDepths]:
    """Return the depths in each truss of the sheet that has a reading.

    Every truss and every year of a life asks for the same, so the answer is kept with the model's source.
    """
    ignored = {description.time, *(each.parameter for each in description.truss_choices)}
    choice = truss_choice(description.inspected)
    labels = choice.assessed if choice else [None]
    others = description.inspected.choices.values() if description.inspected else ()
    settings = {name: value for name, value in description.overrides.items() if name not in ignored}
    key = repr([settings, [each.label for each in others if each is not choice]])
    if key not in description.source.seen_depths:
        description.source.seen_depths[key] = {label: _seen_in(description.of_truss(label)) for label in labels}
    return description.source.seen_depths[key]


def _fit(description: Description, key: str) -> DepthDistribution | None:
    """Return the fit to the stations of all the trusses, or in the spans to the truss's own if it has enough."""
    by_truss = _seen_by_truss(description)
    own = by_truss.get(description.truss, {}).get(key, [])
    if key == "in_spans" and len(own) >= FEWEST_STATIONS:
        return fitted(own)
    return fitted([depth for each in by_truss.values() for depth in each[key]])


def depth_distribution(description: Description, key: str) -> DepthDistribution | None:
    """Return the distribution of "in_spans" or "at_supports", or None if there are too few stations to fit it."""
    return assumed_depth(description.spec, description.scope, key) or _fit(description, key)


def require_depths(description: Description, keys: list[str]) -> None:
    """Raise an InputError if one of these distributions is neither given, nor can be fitted."""
    if not (missing := [key for key in keys if depth_distribution(description, key) is None]):
        return
    words = {"in_spans": "in the spans", "at_supports": "within 0.5 m of a support"}
    counts = {key: sum(len(each[key]) for each in _seen_by_truss(description).values()) for key in missing}
    found = " and ".join(f"{count} {words[key]}" for key, count in counts.items())
    examples = {"in_spans": "4 mm", "at_supports": "15 mm"}
    figures = " and ".join(f'{key} = {{ mean = "{examples[key]}", cov = 0.8 }}' for key in missing)
    raise InputError(
        f"a fit needs {FEWEST_STATIONS} stations, and the survey has {found}",
        ", ".join(f"unseen.{key}" for key in missing),
        f"Inspect more, or give your own figures in [unseen], in the form {figures}.",
    )


def _marginal(depth: DepthDistribution | None) -> Distribution:
    if depth is None:  # `require_depths` refuses the model if a patch needs it
        return Normal(0.0, 0.0)
    return Gamma(depth.mean, depth.cov * depth.mean) if depth.cov else Normal(depth.mean, 0.0)


def with_patch_depths(description: Description, marginals: dict[str, Distribution]) -> dict[str, Distribution]:
    """Return the `marginals` of a model's other variables, with those of the patches' depths if it has any."""
    if not counts_unseen(description.spec):
        return marginals
    return marginals | {name: _marginal(depth_distribution(description, key)) for key, name in PATCH_DEPTHS.items()}
