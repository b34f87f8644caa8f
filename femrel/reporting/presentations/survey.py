"""The CSV rows and the pictures of a `Survey`."""

from typing import Any

from femrel.reporting.csv_records import Records
from femrel.reporting.presentations.shared import Pictures, decay_picture
from femrel.results.survey import Survey


def survey_rows(survey: Survey) -> Records:
    """Return a row for each member, with the statistics of its sizes in mm and of its loss of area."""
    rows = []
    for name, member in survey.members.items():
        row: dict[str, Any] = {"member": name, "stations": member.stations}
        for size, statistics in member.dimensions.items():
            row |= {f"{size}_{key}": value for key, value in vars(statistics).items()}
        row |= {key: getattr(member, key) for key in ("mean_loss", "greatest_loss", "greatest_loss_at")}
        rows.append(row)
    return rows


def survey_pictures(survey: Survey) -> Pictures:
    return decay_picture(survey.title, survey.drawing, as_recorded=True)
