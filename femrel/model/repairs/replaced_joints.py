"""The joints that alterations remake, and warnings of the checks that they end or take the force away from."""

from collections.abc import Iterator, Sequence

from femrel.coded_warning import CodedWarning
from femrel.errors import listing
from femrel.model.repairs.restated_members import Tables
from femrel.model.repairs.schedule import DatedRepair
from femrel.model.schema.joints import Joint
from femrel.model.schema.model_file import ModelFile
from femrel.timber.joints import CHECKS


def remade_joints(spec: ModelFile, in_place: Sequence[DatedRepair]) -> dict[str, str]:
    """Return each joint that an alteration has made anew, with that repair's name. Older evidence is not of it.

    A carpentry joint that is restated with its old type, as when it gains a strap, stays the joint that it was.
    """
    # The first entry of a name is the one that the model is written with, if it has one.
    types = {name: joint.type for name, joint in reversed(spec.entries_at_any_time("joints"))}
    remade = {}
    for dated in in_place:
        for name, joint in dated.repair.joints.items():
            if joint.type == "rated" or joint.type != types[name]:
                remade[name] = dated.name
            types[name] = joint.type
    return remade


def _gaps(old: Joint, name: str, after: Tables) -> Iterator[str]:
    """Yield in words each force that the old joint was checked for, and that no joint at its node is any more."""
    at_node = [each for each in after.spec.joints.values() if each.node == old.node]
    new = after.spec.joints[name]
    if old.type == "bearing":
        # A member that is alone at its support passes the whole reaction on, so its own forces stand for that.
        is_alone = sum(old.node in member.nodes for member in after.spec.members.values()) == 1
        if not any(each.type == "bearing" or (is_alone and each.shear) for each in at_node):
            yield f"the reaction across {old.member}"
        return
    for member in old.members:
        if not any(member in each.members and each.type in (old.type, "step", "rated") for each in at_node):
            yield f"the end of {member}, however decayed it is"
    # A step's front face takes the whole force of its strut, and a notch is checked for nothing but shear.
    if new.type == "rated" and new.shear is None and (old.type != "rated" or old.shear):
        yield f"the shear in {new.member}"


def _regained_wood(old: Joint, new: Joint, before: Tables, after: Tables) -> Iterator[str]:
    """Yield in words each change to a carpentry joint that no cut could make."""
    for key, sign, words in (("depth", -1, "its notch becomes shallower"), ("heel", 1, "its heel becomes longer")):
        was = before.fixed_value(getattr(old, key))
        becomes = after.fixed_value(getattr(new, key))
        if was is not None and becomes is not None and sign * (becomes - was) > 0:
            yield words
    if old.type == "step" and old.eccentric and not new.eccentric:
        yield "its force ceases to bend the strut"


def _bypass_warning(before: Tables, after: Tables, dated: DatedRepair) -> Iterator[CodedWarning]:
    """Yield a warning of added members that end beside a checked joint, and have no joint there themselves."""
    # A bearing takes the whole reaction, whichever member brings it.
    checked = {joint.node for joint in before.spec.joints.values() if joint.members and joint.type != "bearing"}
    described = {(member, joint.node) for joint in after.spec.joints.values() for member in joint.members}
    bare = [
        f"{name} at {node}"
        for name, member in dated.repair.entries("members").items()
        for node in (member.nodes[0], member.nodes[-1])
        if name not in before.spec.members and node in checked and (name, node) not in described
    ]
    if bare:
        text = (
            f"{dated.place} adds members that can take force away from a checked joint, into a connection that "
            f"nothing checks: {listing(bare)}. Give it a rated joint for each."
        )
        yield CodedWarning("added_member_without_joint", dated.place, text)


def joint_warnings(before: Tables, after: Tables, dated: DatedRepair) -> Iterator[CodedWarning]:
    """Yield warnings of what ceases to be checked where an alteration replaces, resizes or relieves a joint."""
    yield from _bypass_warning(before, after, dated)
    for name, old in before.spec.joints.items():
        new = after.spec.joints[name]
        if new != old and (gaps := list(_gaps(old, name, after))):
            text = (
                f"{dated.place} replaces the joint {name}, and nothing then checks {' nor '.join(gaps)}. Give each "
                "member there a rated joint with `shear`, and keep a bearing, with the length of its new plate."
            )
            yield CodedWarning("replaced_joint_leaves_gap", dated.place, text)
        if new.type != old.type:
            kind = "check" if len(CHECKS[old.type]) == 1 else "checks"
            text = f"{dated.place} ends the {kind} {listing(CHECKS[old.type])} of the joint {name}."
            if old.depth:
                text += " Its notch stays in the timber, and the new joint must allow for that."
            yield CodedWarning("joint_checks_replaced", dated.place, text, severity="remark")
        elif changes := list(_regained_wood(old, new, before, after)):
            text = (
                f"With {dated.place}, the joint {name} is checked as if it had been cut otherwise: {listing(changes)}. "
                "Wood or iron that is fixed on does not act as one with the old timber. Use a rated joint for it."
            )
            yield CodedWarning("joint_regains_wood", dated.place, text)
