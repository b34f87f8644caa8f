"""Joins the owner's questions and their answers, and chooses a size of print at which they fill one page at most."""

import math
import re
from dataclasses import dataclass, replace
from datetime import date
from functools import partial
from typing import NamedTuple

from femrel.reporting.page import Illustration
from femrel.reporting.plots.roof import roof_height, roof_picture
from femrel.reporting.presentations.report import roof_drawings
from femrel.reporting.report.owner import actions, inspection, safety
from femrel.reporting.report.owner.words import Step
from femrel.results.report import Report

_RECOMMENDS = "The engineer recommends"
_OF_THE_TRUSSES = "The trusses, which are the frames that carry the roof. Left and right are as drawn here."
# How much is said of the works, with the sizes of print in points to try for that. The first that fits is taken.
_LAYOUTS = (
    (actions.Detail(now=6, dates=4, at_a_date=3), (10.5, 10.0, 9.5, 9.0, 8.5)),
    (actions.Detail(now=3, dates=3, at_a_date=1), (9.0, 8.5, 8.0)),
    (actions.Detail(now=1, dates=1, at_a_date=1), (8.5, 8.0, 7.5, 7.0)),
)
# In mm, as in owner.css and style.css: the size of the page's text.
_PAGE_HEIGHT = 263
_PAGE_WIDTH = 178
_MM_IN_A_POINT = 25.4 / 72
# As multiples of the size of print. The letter is that of DejaVu Sans, which is among the widest of system fonts.
_QUESTION_WIDTH = 9.5
_LINE_HEIGHT = 1.3
_LETTER_WIDTH = 0.54


class Answer(NamedTuple):
    """One of the owner's questions, with its paragraphs."""

    question: str
    steps: list[Step]
    is_numbered: bool = False


@dataclass(frozen=True)
class OwnersPage:
    """The texts of the owner's page, from its top to its bottom."""

    headline: str
    # The chance of failure and the accepted one, each after its label.
    figures: list[tuple[str, str]]
    findings: str
    # In smaller print.
    explanation: str
    doubts: list[str]
    picture: Illustration | None
    answers: list[Answer]
    # In points.
    size: float = 0.0


def _answers(report: Report, detail: actions.Detail) -> list[Answer]:
    def said(text: str) -> list[Step]:
        return [Step(text)] if text else []

    now = actions.steps_now(report, detail)
    answers = [
        Answer("Safe for how long?", said(safety.for_how_long(report))),
        Answer("Do now", now, is_numbered=len(now) > 1),
        Answer(_RECOMMENDS, [Step(text.strip()) for text in report.recommendations]),
        Answer("Do later", actions.steps_later(report, detail)),
        Answer("Cost", said(actions.cost(report))),
        Answer("The result", said(actions.achievement(report))),
        Answer("What it takes", actions.answers(report)),
        Answer("The fibres", actions.fibres(report)),
        Answer("Not seen", said(inspection.not_seen(report))),
        Answer("Look again", said(inspection.look_again(report))),
    ]
    return [each for each in answers if each.steps]


def _lines(text: str, width: float, size: float) -> int:
    """Return about how many lines a text takes in a column of this width in mm."""
    letters = width / (_LETTER_WIDTH * size * _MM_IN_A_POINT)
    return sum(max(math.ceil(len(line) / letters), 1) for line in text.splitlines())


def _height(page: OwnersPage, report: Report, picture_height: float, size: float) -> float:
    """Return about how tall the page is in mm with the report's head, at a size of print."""
    details = "      ".join(f"{key} {text}" for key, text in report.project.items() if key != "date")
    head = 10 + 6.5 * _lines(report.title or " ", _PAGE_WIDTH, 18) + 6 * _lines(details, _PAGE_WIDTH, 9.5)
    box_width = _PAGE_WIDTH - 10
    lines = 2.2 + 1.6 * _lines(page.headline, box_width, 1.9 * size) + _lines(page.findings, box_width, size)
    lines += 0.9 * _lines(page.explanation, box_width, 0.9 * size)
    for label, figure in page.figures[:1]:
        lines += 0.6 + _lines(label, 0.58 * box_width, size) + 1.5 * _lines(figure, 0.58 * box_width, 1.8 * size)
    lines += sum(_lines(text, box_width - 5, size) for text in page.doubts)
    question_width = _QUESTION_WIDTH * size * _MM_IN_A_POINT
    for answer in page.answers:
        width = _PAGE_WIDTH - question_width - 6 * answer.is_numbered
        own = sum(0.15 + _lines(step.text, width, size) for step in answer.steps)
        own += sum(_lines(text, width - 5, size) for step in answer.steps for text in step.details)
        lines += 0.6 + max(own, _lines(answer.question, question_width, size))
    return head + picture_height + lines * _LINE_HEIGHT * size * _MM_IN_A_POINT


def owners_page(report: Report) -> OwnersPage:
    """Return the owner's page. Nothing is cut from the engineer's recommendations, even if the page then runs over."""
    stated_year = re.search(r"\b(19|20)\d\d\b", report.project.get("date", ""))
    drawings = roof_drawings(report)
    draw = partial(roof_picture, report.outlook.states, drawings)
    caption = _OF_THE_TRUSSES if report.roof else "The structure, and its state."
    page = OwnersPage(
        headline=safety.headline(report),
        figures=safety.figures(report),
        findings=safety.findings(report),
        explanation=safety.explanation(report),
        doubts=safety.doubts(report, int(stated_year[0]) if stated_year else date.today().year),
        picture=Illustration(draw, caption, dense=False, narrow=False) if drawings else None,
        answers=[],
    )
    picture_height = 25.4 * roof_height(report.outlook.states, drawings) + 7 if drawings else 0.0
    versions = [(replace(page, answers=_answers(report, detail)), sizes) for detail, sizes in _LAYOUTS]
    for version, sizes in versions:
        for size in sizes:
            if _height(version, report, picture_height, size) <= _PAGE_HEIGHT:
                return replace(version, size=size)
    # The recommendations need a second page anyway, so nothing is gained by small print. They go last, which
    # keeps the rest on the first.
    fullest, sizes = versions[0]
    answers = sorted(fullest.answers, key=lambda each: each.question == _RECOMMENDS)
    return replace(fullest, answers=answers, size=sizes[-1])
