"""Joins the warnings of a report's parts and trusses, so that each is given once and says where it holds.

Warnings have the same cause if they have the same code and severity. A warning is dropped only if its text is also the
same as one that is given, since two warnings of one cause may hold different names or numbers.
"""

import re
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence

from femrel.analyses.parametric.warning_at_points import WarningAtPoints
from femrel.analyses.repairs.later_states import undated
from femrel.coded_warning import CodedWarning, coded
from femrel.errors import listing

# A warning's code, severity and text.
Identity = tuple[str, str, str]
# Warnings that are repeats of each other, each with the words for the truss or the part that gave it.
Repeats = list[tuple[CodedWarning, str]]

_SENTENCE_END = re.compile(r"\.( |$)")
_MOST_TRUSSES = 40
_MOST_PARTS = 4


def _identity(warning: str) -> Identity:
    return coded(warning).code, coded(warning).severity, undated(warning)


def _places(repeats: Repeats) -> list[str]:
    return list(dict.fromkeys(place for _, place in repeats))


def _merged(repeats: Repeats, text: str) -> CodedWarning:
    """Return one warning with this text, which stands for several of one cause and has all their subjects."""
    first, _ = repeats[0]
    subjects = (subject for warning, _ in repeats for subject in warning.subject.split(", "))
    return CodedWarning(first.code, ", ".join(dict.fromkeys(subjects)), text, first.severity)


def _in_one_text(variants: Sequence[Repeats]) -> str | None:
    """Return several texts of one cause as one, or None if they do not read as "Cause: details. Advice."

    The shared cause and advice are said once, as in "Cause: a (in Truss T1); b (in Truss T2). Advice."
    """
    texts = [str(repeats[0][0]) for repeats in variants]
    cause, _, _ = texts[0].partition(": ")
    if not all(text.startswith(f"{cause}: ") for text in texts):
        return None
    details = []
    advice = set()
    for text, repeats in zip(texts, variants, strict=True):
        rest = text.removeprefix(f"{cause}: ")
        if (end := _SENTENCE_END.search(rest)) is None:
            return None
        details.append(f"{rest[: end.start()]} (in {listing(_places(repeats), _MOST_TRUSSES)})")
        advice.add(rest[end.start() :])
    return f"{cause}: {'; '.join(details)}{advice.pop()}" if len(advice) == 1 else None


def _of_trusses(by_truss: Mapping[str, Iterable[str]]) -> list[CodedWarning]:
    """Return the trusses' warnings, with one for each cause where their texts allow it.

    A warning names its trusses, unless every truss has it.
    """
    causes = defaultdict[tuple[str, str], defaultdict[str, Repeats]](lambda: defaultdict(list))
    for truss, warnings in by_truss.items():
        for warning in map(coded, warnings):
            causes[warning.code, warning.severity][warning].append((warning, truss))
    found = []
    for by_text in causes.values():
        variants = list(by_text.values())
        if len(variants) > 1 and (joined := _in_one_text(variants)):
            found.append(_merged([each for repeats in variants for each in repeats], joined))
            continue
        for text, repeats in by_text.items():
            trusses = _places(repeats)
            where = "" if len(trusses) == len(by_truss) else f"In {listing(trusses, _MOST_TRUSSES)}: "
            found.append(_merged(repeats, where + text))
    return found


def _of_parts(by_part: Mapping[str, Iterable[str]], given: set[Identity]) -> list[CodedWarning]:
    """Return the parts' warnings that are not `given` already, each after the names of the parts that had it."""
    distinct = defaultdict[Identity, Repeats](list)
    for part, warnings in by_part.items():
        for warning in map(coded, warnings):
            place = part
            if isinstance(warning, WarningAtPoints):
                place = f"{part}, at {warning.points}"
                warning = warning.original
            if _identity(warning) not in given:
                distinct[_identity(warning)].append((warning, place))
    return [
        _merged(repeats, f"In {listing(_places(repeats), _MOST_PARTS, '; in ')}: {repeats[0][0]}")
        for repeats in distinct.values()
    ]


def _repeats_trusses(warning: str, by_truss: Mapping[str, list[str]]) -> bool:
    """Return whether a warning such as "In T1, T2: text", as a roof's plan gives, is one that those trusses have."""
    where, _, text = warning.removeprefix("In ").partition(": ")
    identity = _identity(coded(warning).reworded(text))
    return all(identity in map(_identity, by_truss.get(truss, ())) for truss in where.split(", "))


def joined_warnings(
    own: Iterable[str],
    by_truss: Mapping[str, list[str]],
    by_part: Mapping[str, list[str]],
    by_study: Mapping[str, list[str]],
    weakest: str | None = None,
) -> tuple[list[CodedWarning], list[CodedWarning]]:
    """Return the warnings of the parts that the verdict rests on, and the further ones of the studies.

    Parameters
    ----------
    own
        The warnings of the model, its solution, its β and its life.
    by_truss, by_part, by_study
        The warnings of each truss, of each other part that bears on the verdict, and of each study. A key is worded to
        follow "In", such as "the partial-factor check".
    weakest
        The truss of a roof that `own` is of. A warning that named none would read as holding for every truss.
    """
    given = {_identity(warning) for warnings in by_truss.values() for warning in warnings}
    of_verdict = _of_trusses(by_truss)
    # Of two that are the same but for the repair that ends their cause, the one that names it is kept.
    distinct: dict[Identity, str] = {}
    for warning in own:
        distinct[_identity(warning)] = max(distinct.get(_identity(warning), ""), warning, key=len)
    for warning in (coded(warning) for identity, warning in distinct.items() if identity not in given):
        of_verdict.append(warning.reworded(f"In {weakest}: {warning}") if weakest else warning)
    given.update(distinct)
    of_verdict += _of_parts(by_part, given)
    given.update(_identity(warning) for warnings in by_part.values() for warning in warnings)
    given.update(map(_identity, of_verdict))
    news = {part: [each for each in own if not _repeats_trusses(each, by_truss)] for part, own in by_study.items()}
    return of_verdict, _of_parts(news, given)
