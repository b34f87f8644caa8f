"""Warnings of a random variable of an old part that still stands for the part which has taken its place.

New timber has its own copies of its variables, but only in the built-in checks. A variable that the user's own formula
names keeps its one value, and all that evidence says of it.
"""

from collections.abc import Iterator, Sequence

from femrel.coded_warning import CodedWarning
from femrel.errors import listing
from femrel.model.dependence import variables_in
from femrel.model.expressions.formula import Formula
from femrel.model.expressions.scope import Scope
from femrel.model.repairs.schedule import DatedRepair
from femrel.model.schema.model_file import ModelFile


def limit_state_warnings(spec: ModelFile, in_place: Sequence[DatedRepair], scope: Scope) -> Iterator[CodedWarning]:
    """Yield a warning of each limit state that reads a member with new timber, and a variable of its old timber."""
    formulas = {name: state for name, state in spec.limit_states.items() if isinstance(state, Formula)}
    for dated in (each for each in in_place if each.repair.kind == "replace"):
        member = str(dated.repair.member)
        section = spec.sections[spec.members[member].section]
        of_timber = variables_in([section, spec.materials[section.material]], scope)
        for name, formula in formulas.items():
            needs = scope.needs(formula)
            if any(member in probe.names for probe in needs.probes) and (old := sorted(needs.variables & of_timber)):
                text = (
                    f"limit_states.{name} reads the response of {member}, but its {listing(old)} stays that of the old "
                    f"timber after {dated.place}, with all the evidence on it. So it says little of the new timber."
                )
                yield CodedWarning("limit_state_reads_old_timber", f"limit_states.{name}", text)


def inherited_evidence_warnings(before: ModelFile, dated: DatedRepair, scope: Scope) -> Iterator[CodedWarning]:
    """Yield a warning of each new rated joint whose capacity has a variable of the joint that it replaces.

    `before` is the model without the alteration. A variable of the timber rightly stays, and so is left out.
    """
    for name, joint in dated.repair.joints.items():
        if before.evidence and joint.type == "rated" and name in before.joints:
            shared = variables_in(joint, scope) & variables_in(before.joints[name], scope)
            if inherited := sorted(shared - variables_in([before.materials, before.sections], scope)):
                text = (
                    f"The joint {name} of {dated.place} shares {listing(inherited)} with the joint that it replaces, "
                    "so evidence on the old joint counts for the new one. Give the new one a variable of its own."
                )
                yield CodedWarning("new_joint_inherits_evidence", dated.place, text)
