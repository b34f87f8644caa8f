"""`survey`: statistics of an inspection table."""

import math
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from femrel.analyses.result_header import input_summary, provenance
from femrel.errors import InputError, listing
from femrel.margins.margin_function import MarginFunction
from femrel.model.description import describe
from femrel.model.implied_variables import PATCH_DEPTHS
from femrel.model.inspection.columns import CAVITY, SOUND
from femrel.model.inspection.name_matching import matches
from femrel.model.inspection.profiles import NominalMember, Station
from femrel.model.inspection.selection import Selection
from femrel.model.inspection.stations import read_stations
from femrel.model.source import Source
from femrel.model.unseen import counts_unseen
from femrel.results.survey import MemberSurvey, Statistic, Survey


def _statistic(values: list[float]) -> Statistic:
    mean = float(np.mean(values))
    return Statistic(
        mean=mean, cov=float(np.std(values, ddof=1)) / mean if len(values) > 1 and mean else None, least=min(values)
    )


def _member_survey(stations: list[Station]) -> MemberSurvey:
    worst = max(stations, key=lambda station: station.profile.loss)
    sizes = ("b", "h", *SOUND[:2], *(CAVITY if any(station.profile.cavity_b for station in stations) else ()))
    return MemberSurvey(
        stations=len(stations),
        dimensions={name: _statistic([getattr(s.profile, name) for s in stations]) for name in sizes},
        mean_loss=float(np.mean([station.profile.loss for station in stations])),
        greatest_loss=worst.profile.loss,
        greatest_loss_at=None if worst.throughout else worst.x,
    )


def _surveys(stations: Mapping[str, list[Station]]) -> dict[str, MemberSurvey]:
    return {name: _member_survey(own) for name, own in stations.items()}


def survey_model(source: Source, settings: Mapping[str, object]) -> Survey:
    """Return the summary of a model's inspection.

    Its picture shows the table as it was recorded, whatever the model's geometry, decay and repairs.
    """
    description = describe(source, settings)
    if description.spec.inspection is None:
        raise InputError("the model has no inspection", "inspection", 'Add [inspection] with file = "...".')
    choice = description.truss_choice
    if counts_unseen(description.spec) and choice and choice.label in choice.unassessed:
        remedy = f"Choose one of: {listing(choice.assessed, 40)}."
        raise InputError(f"the table has no reading for '{choice.label}' to sum up", "inspection.where", remedy)
    recorded = description.spec.inspection.model_copy(update={"geometry": "inspected"})
    variables = {name: each for name, each in description.spec.variables.items() if name not in PATCH_DEPTHS.values()}
    spec = description.spec.model_copy(update={"inspection": recorded, "decay": None, "variables": variables})
    alterations = tuple(each for each in description.in_place if each.repair.kind == "alter")
    model = MarginFunction(replace(description, spec=spec, in_place=alterations), for_outputs=True)
    fields = provenance(description, None, [])
    stations = model.structure.stations if model.structure else {}
    return Survey(members=_surveys(stations), drawing=input_summary(model)["drawing"], **fields)


def _member_names(selection: Selection) -> list[str]:
    """Return the members that a table names.

    A name in another letter case is the same member, unless both have a station at one x.
    """
    positions = defaultdict[str, set[str]](set)
    for cells, _, _ in (row for row in selection.rows if "member" in row.cells):
        positions[str(cells["member"])].add(str(cells.get("x")))
    names: list[str] = []
    for name, own in positions.items():
        alike = matches(name, names)
        if len(alike) != 1 or own & positions[alike[0]]:
            names.append(name)
    return names


def survey_table(source: Source) -> Survey:
    """Return the summary of an inspection table alone. Without a model, its names and positions cannot be checked."""
    where = {column: str(value) for column, value in source.document["inspection"].get("where", {}).items()}
    warnings: list[str] = []
    selection = source.selected_rows(where, (), warnings)
    members = dict.fromkeys(_member_names(selection), NominalMember(math.inf, math.nan, math.nan, True))
    stations = read_stations(selection, members, warnings)
    bare = describe(Source({"format": 1}, inputs=source.inputs))
    return Survey(members=_surveys(stations), **provenance(bare, None, warnings))
