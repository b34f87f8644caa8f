"""What a page says of the timber that an inspection did not see, and of the error of its readings."""

from collections.abc import Mapping
from typing import NamedTuple

from femrel.model.implied_variables import PATCH_DEPTHS, READING_ERROR
from femrel.model.inspection.depth_fit import DepthDistribution
from femrel.reporting.page import Page
from femrel.reporting.terms import PATCH_PLACES, variable_in_words
from femrel.reporting.wording import number, share_text
from femrel.results.geometry import Drawing
from femrel.results.inputs import ModelResult
from femrel.results.unseen import UnseenTimber

# A truss may have hundreds of patches. Only so many are named in a list of importance, and none with a lesser share.
_MOST_PATCHES = 6
_LEAST_IMPORTANCE = 0.005


def patches_text(count: int) -> str:
    """Return a count of patches as text, such as "1 patch" or "7 patches"."""
    return f"{count} patch{'' if count == 1 else 'es'}"


def depth_text(key: str, depth: DepthDistribution) -> str:
    """Return the distribution under a key of [unseen] in words, such as "in the spans: mean 4 mm, CoV 0.8, assumed"."""
    return f"{PATCH_PLACES[key]}: {depth}"


def stand_in_text(drawing: Drawing) -> str:
    """Return what stands in for the unseen timber of an inspected member, in a model without patches."""
    return "its nearest station" if drawing.geometry == "inspected" else "the rest of its member"


def depths_of(unseen: UnseenTimber) -> dict[str, DepthDistribution]:
    """Return the distributions that are given or could be fitted, under their keys in [unseen]."""
    return {key: depth for key in PATCH_DEPTHS if (depth := getattr(unseen, key))}


def timber_text(drawing: Drawing | None) -> str:
    """Return the words for the timber that a share which was seen is of."""
    return "remaining old timber" if drawing and drawing.new_lengths else "timber"


def _patches_view(page: Page, unseen: UnseenTimber, timber: str, at_means: bool) -> None:
    """Add the share that was seen, and the distributions of the depth of decay in the rest."""
    if not unseen.patches:
        page.say(f"\nThe inspection saw all of the {timber}, so there is no patch.")
        return
    page.say(
        f"\nThe inspection saw {share_text(1 - unseen.share)} of the {timber}'s length. The rest is "
        f"{patches_text(len(unseen.patches))}, whose depths of decay are an assumption. Each has its own, from a gamma "
        f"distribution{', and is taken here at its mean' if at_means else ''}:",
        "aside",
    )
    page.items(
        f"{depth_text(key, depth)} ({patches_text(sum(patch.key == key for patch in unseen.patches))})"
        for key, depth in depths_of(unseen).items()
    )


def unseen_view(page: Page, result: ModelResult, at_means: bool = False) -> None:
    """Add how much of the timber was seen, what the rest is taken for, and the error of a reading.

    `at_means` says that the result takes each depth at its mean, as `solve` and `check` do.
    """
    drawing = result.drawing
    timber = timber_text(drawing)
    if drawing and drawing.new_lengths and drawing.geometry and all(map(drawing.is_new, drawing.timber)):
        page.say("\nAll the timber is new, so none that was inspected is left.")
    elif result.unseen:
        _patches_view(page, result.unseen, timber, at_means)
    elif drawing and drawing.patches:
        page.say(
            f"\nThe inspection saw {share_text(1 - drawing.unseen_share)} of the {timber}'s length. "
            f"The rest is taken as sound, or as like {stand_in_text(drawing)}."
        )
    elif drawing and drawing.inspected:
        page.say(f"\nThe inspection saw all of the {timber}.")
    if error := result.variables.get(READING_ERROR):
        page.say(
            f"Each station's depths of decay have an assumed error with a standard deviation of {number(error.std)} mm"
            f"{', which is taken here as 0' if at_means else ''}."
        )


class Importance(NamedTuple):
    """One line of a list of importance."""

    # A variable, or the copy of one patch, such as "unseen.in_spans[tie, 500 to 3500 mm]".
    key: str
    label: str
    share: float


def importance_lines(importance: Mapping[str, float]) -> list[Importance]:
    """Return a result's importance for display, the greatest first.

    The patches that matter most keep their own lines. The others are added up, under the key of their variable.
    """
    patches = [key for key in importance if key.partition("[")[0] in PATCH_DEPTHS.values()]
    patches.sort(key=lambda key: -importance[key])
    named = [key for key in patches[:_MOST_PATCHES] if importance[key] >= _LEAST_IMPORTANCE]
    lesser = dict.fromkeys(patches[len(named) :])
    lines = [Importance(key, variable_in_words(key), share) for key, share in importance.items() if key not in lesser]
    for place, variable in PATCH_DEPTHS.items():
        if own := [key for key in lesser if key.startswith(variable)]:
            others = "other " if any(key.startswith(variable) for key in named) else ""
            label = f"unseen: {patches_text(len(own)).replace(' ', f' {others}')} {PATCH_PLACES[place]}"
            lines.append(Importance(variable, label, sum(importance[key] for key in own)))
    return sorted(lines, key=lambda line: -line.share)
