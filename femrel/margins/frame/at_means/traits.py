"""What results say of the grades, the cracks and the moisture that an inspection found: warnings and assumptions."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise

from femrel.coded_warning import CodedWarning, subjects
from femrel.errors import listing
from femrel.margins.frame.at_means.diagrams import inputs_of, profile_now
from femrel.margins.frame.at_means.old_timber import OldTimber, segments_along
from femrel.margins.frame.structure import FrameStructure
from femrel.model.dependence import acts_on
from femrel.model.inspection.grades import labels_in, mapped_label
from femrel.model.trusses.tables import is_own_material

_PROPERTIES = ("f_m", "f_t0", "f_c0", "f_v", "E")


def _exceeds(frame: FrameStructure, first: str, second: str) -> list[bool]:
    """Return for each of the main properties whether its mean is greater in the first material than in the second."""
    means = (
        [frame.inputs.mean(getattr(frame.spec.materials[name], key)) for name in (first, second)] for key in _PROPERTIES
    )
    return [own > other * (1 + 1e-9) for own, other in means]


def _order_warning(frame: FrameStructure) -> Iterator[CodedWarning]:
    """Yield a warning if a later grade is stronger in bending than the one before it."""
    grades = frame.spec.grades
    for earlier, later in pairwise(grades):
        if _exceeds(frame, grades[later], grades[earlier])[0]:
            text = (
                f"The grade {later} counts as worse than {earlier}, since it follows it in inspection.grades, but its "
                f"material {grades[later]} has the greater f_m. List the grades from the best to the worst."
            )
            yield CodedWarning("grades_out_of_order", "inspection.grades", text)
            return


def _ungraded_warning(frame: FrameStructure) -> Iterator[CodedWarning]:
    """Yield a warning of old timber without a grade that is taken as better than the worst grade in any truss."""
    grades = frame.spec.grades
    inspected = frame.description.inspected
    given = (label for cell in (inspected.grades if inspected else ()) for label in labels_in(cell))
    found = {mapped_label(label, grades) for label in given}
    worst = next((label for label in reversed(grades) if label in found), None)
    if worst is None:
        if grades and not found:
            text = "inspection.grades changes nothing, since no row has a grade. Name its heading in `columns`."
            yield CodedWarning("grades_without_rows", "inspection.grades", text)
        return

    def is_better(material: str) -> bool:
        is_ranked_above = material != grades[worst] and material in list(grades.values())[: list(grades).index(worst)]
        return is_ranked_above or any(_exceeds(frame, material, grades[worst]))

    old = OldTimber(frame)
    ungraded = (name for name in frame.timber if name not in frame.condition.grades and not old.is_new(name))
    materials = {name: frame.condition.pieces_of[name][0].section.material for name in ungraded}
    if flattered := [name for name, material in materials.items() if is_better(material)]:
        own = listing(dict.fromkeys(materials[name] for name in flattered))
        text = (
            f"These members have no grade, and keep the material of [sections] ({own}), though the survey found timber "
            f"as poor as grade {worst} ({grades[worst]}): {listing(flattered)}. Grade them, or give their sections the "
            "poorer material."
        )
        yield CodedWarning("ungraded_better_than_graded", subjects("members", flattered), text)


def _unreached_warning(frame: FrameStructure) -> Iterator[CodedWarning]:
    """Yield a warning of parameters that were set, and act on a material that a grade has taken the place of."""
    spec = frame.spec
    description = frame.description
    scope = description.scope
    own = description.chosen_truss.entry.get("set", {})
    settings = [name for name in {**description.overrides, **own} if name != description.time]
    ignored: dict[str, None] = {}
    members: dict[str, None] = {}
    for member, grade in frame.condition.grades.items() if settings else ():
        drawn = spec.sections[spec.members[member].section].material
        for name in settings if drawn != grade.material else ():
            # A parameter that holds a word may have chosen the material in [sections].
            reaches_drawn = scope.parameters.get(name) == drawn or acts_on(name, spec.materials[drawn], scope)
            if reaches_drawn and not acts_on(name, spec.materials[grade.material], scope):
                members[member] = ignored[name] = None
    if members:
        text = (
            f"The material of a grade takes the place of that in [sections], so {listing(ignored)} does not change the "
            f"timber of {listing(members)}."
        )
        yield CodedWarning("parameter_does_not_reach_graded_timber", subjects("members", members), text)


def _own_material_warning(frame: FrameStructure) -> Iterator[CodedWarning]:
    """Yield a warning of members to which [trusses] gives a material, and whose grade gives them another."""
    spec = frame.spec
    truss = frame.description.chosen_truss
    drawn = {name: spec.sections[spec.members[name].section].material for name in frame.condition.grades}
    regraded = (name for name, grade in frame.condition.grades.items() if drawn[name] != grade.material)
    document = frame.description.source.document
    if members := [name for name in regraded if is_own_material(document, truss, name, drawn[name])]:
        text = (
            f"The material of a grade takes the place of the one that trusses.{truss.key} gives {listing(members)}. "
            "To keep that, give those rows a grade of their own, or restate the grade's material in the truss."
        )
        yield CodedWarning("grade_replaces_truss_material", subjects("members", members), text)


def _uncracked_shares(frame: FrameStructure) -> dict[str, tuple[float, float]]:
    """Return for each cracked member the least 1 − crack_depth / b_sound at the means, and that crack's depth."""
    found = defaultdict[str, list[tuple[float, float]]](list)
    for member in dict.fromkeys(each.member for each in frame.condition.traits if each.crack_depth):
        for _, number, segment in segments_along(frame, member):
            if depth := segment.crack_depth:
                b_sound = profile_now(inputs_of(frame, number), segment.profile).b_sound
                found[member].append((1 - depth / max(b_sound, depth), depth))
    return {member: min(own) for member, own in found.items()}


def trait_warnings(frame: FrameStructure) -> Iterator[CodedWarning]:
    """Yield the warnings of grades and cracks, and of any of them or a moisture on a member that is no timber."""
    yield from _order_warning(frame)
    yield from _ungraded_warning(frame)
    yield from _unreached_warning(frame)
    yield from _own_material_warning(frame)
    if split := {name: depth for name, (share, depth) in _uncracked_shares(frame).items() if share <= 0}:
        found = listing(f"{name} ({depth:g} mm)" for name, depth in split.items())
        text = (
            f"The cracks are as deep as the sound wood is wide in {found}, so the checks of shear fail there, whatever "
            "the load. A crack_depth is the total of both sides, and not the crack's length."
        )
        yield CodedWarning("cracked_through", subjects("members", split), text, severity="remark")
    acting = (each for each in frame.description.traits if each.grade or each.crack_depth or each.is_wet)
    if others := list(dict.fromkeys(each.member for each in acting if each.member not in frame.timber)):
        text = f"A grade, a crack or a moisture changes nothing in {listing(others)}, which is not of timber."
        yield CodedWarning("traits_of_other_material", subjects("members", others), text)


def _grades(frame: FrameStructure) -> str:
    by_grade = defaultdict[str, list[str]](list)
    for name in frame.timber:
        for label in {segment.piece.grade for _, _, segment in frame.condition.lengths(name)} - {None}:
            by_grade[str(label)].append(name)
    grades = frame.spec.grades
    return " ".join(f"{each} ({grades[each]}): {listing(by_grade[each], 8)}." for each in grades if each in by_grade)


def _cracks(frame: FrameStructure) -> str:
    worst_first = sorted(_uncracked_shares(frame).items(), key=lambda item: item[1])
    found = [f"{name} {depth:g} mm, which leaves {100 * share:.0f} %" for name, (share, depth) in worst_first]
    if not found:
        return ""
    return f"{listing(found, 4, '; ')} of the sound width. That share takes the place of k_cr where it is less."


def _moisture(frame: FrameStructure) -> str:
    moisture = frame.condition.moisture
    sentences = []
    if wet := [moisture.in_words(name) for name in moisture.dried_by if name in frame.condition.wet]:
        sentences.append(f"Wet: {listing(wet, 4, '; ')}.")
        kept = moisture.combinations_that_keep_k_mod
        if len(kept) < len(frame.description.combinations):
            sentences.append("Those members and their joints have the k_mod of service class 3.")
        if kept:
            sentences.append(f"The k_mod of {listing(kept)} is kept, and does not allow for that.")
        if set(frame.timber) - {each.member for each in frame.condition.traits if each.moisture is not None}:
            sentences.append("A member without a reading is taken as dry.")
    if dry := [moisture.in_words(name) for name in moisture.dried_by if name not in frame.condition.wet]:
        sentences.append(f"Found wet, but taken as dry at this time: {listing(dry, 4, '; ')}.")
    return " ".join(sentences)


def decisive_traits(frame: FrameStructure) -> dict[str, str]:
    """Return a sentence or two under each label, or "" where the inspection found nothing of the kind."""
    return {"Grades": _grades(frame), "Cracks": _cracks(frame), "Moisture": _moisture(frame)}


def trait_assumptions(frame: FrameStructure) -> Iterator[str]:
    """Yield the sentences that say how grades, cracks and moisture count."""
    condition = frame.condition
    if condition.grades:
        yield "A graded member has the material of its worst grade throughout, in the place of that in [sections]."
    if any(each.crack_depth for each in condition.traits):
        yield (
            "A crack holds up to the midpoints to the neighbouring stations, and does not deepen. It weakens only the "
            "checks of shear, of a heel and of a notch."
        )
    if condition.moisture.stations:
        yield (
            "Moisture lowers only k_mod: it changes no stiffness and no rate of decay. Timber counts as dry a year "
            "after a repair has dried it, and timber without a reading has its material's service class."
        )
