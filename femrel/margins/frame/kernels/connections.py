"""The checks of what has a stated capacity: a rated joint, and a prop."""

from femrel.arrays import Array, Real, larger, smaller
from femrel.jit import LANES, formula, step
from femrel.margins.frame.kernels.joints import FAILED, JointMemory, JointTables, unless_gone
from femrel.timber import joints
from femrel.timber.joints import NO_FORCE

formula(joints.connection_check)

# The margin against a failure that cannot happen. It exceeds that of any force which a capacity could carry.
_FAR = 10.0


@formula
def share_of_capacity(force: float, capacity: float) -> float:
    """Return the size of a force over its capacity. Without a capacity, any more than rounding error is FAILED."""
    size = abs(force)
    without_capacity = FAILED if size > NO_FORCE else 0.0
    return size / capacity if capacity > 0 else without_capacity


@formula
def _margin_without_capacity(force: float, capacity: float, scale: float) -> float:
    """Return the margin against a force that is positive in a direction which has no capacity.

    It is _FAR if there is a capacity, or if there is no force either way. A margin that stayed next to 0 in every
    sample would mislead the searches.
    """
    return _FAR if capacity > 0 or abs(force) <= NO_FORCE else -force / scale


@formula
def _utilisation(N: float, V: float, tension: float, compression: float, shear: float) -> float:
    axial = share_of_capacity(N, tension if N > 0 else compression)
    return joints.connection_check(axial, share_of_capacity(V, shear))


@formula
def either_way(tension: float, compression: float) -> float:
    """Return the capacity for an axial force that is neither tension nor compression: the lesser of those stated."""
    return smaller(tension, compression) if tension > 0 and compression > 0 else tension + compression


@step
def check_connection(
    joint: Real,
    tables: JointTables,
    memory: JointMemory,
    elements: Array,
    values: Array,
    k_mods: Array,
    case: int,
    out: Array,
) -> None:
    """Put a rated joint's utilisation into the first row of `out`, and set its margin in `closing`.

    If the member runs through the node, the joint may be a splice in it, or may hold it. So it is checked for the
    forces on each side, and for their resultant on the node.
    """
    first = memory.forces[case, joint.member]
    second = memory.forces[case, joint.strut]
    first_sizes = memory.sizes[joint.member]
    second_sizes = memory.sizes[joint.strut]
    e = elements[tables.ends[joint.member].span]
    runs_through = 1.0 * (joint.member != joint.strut)
    tension = values[joint.tension]
    compression = values[joint.compression]
    shear = values[joint.shear]
    scale = values[joint.force_scale]
    first_k_mod = values[k_mods[joint.piece]]
    second_k_mod = values[k_mods[joint.strut_piece]]
    anchor_k_mod = values[k_mods[joint.anchor_piece]]
    closing = memory.checks[0].closing
    for k in range(LANES):
        x = runs_through * (first.x[k] + second.x[k])
        y = runs_through * (first.y[k] + second.y[k])
        along = x * e.cos[k] + y * e.sin[k]
        across = y * e.cos[k] - x * e.sin[k]
        axial = either_way(tension[k], compression[k])
        on_a_side = larger(
            _utilisation(first.N[k], first.V[k], tension[k], compression[k], shear[k]),
            _utilisation(second.N[k], second.V[k], tension[k], compression[k], shear[k]),
        )
        greatest = larger(on_a_side, _utilisation(along, across, axial, axial, shear[k]))
        share = smaller(first_sizes.area_share[k], second_sizes.area_share[k])
        k_mod = smaller(anchor_k_mod[k], smaller(first_k_mod[k], second_k_mod[k]))
        out[0, k] = unless_gone(greatest / (share * k_mod), share)
    for k in range(LANES):
        pulled = _margin_without_capacity(larger(first.N[k], second.N[k]), tension[k], scale[k])
        pushed = _margin_without_capacity(-smaller(first.N[k], second.N[k]), compression[k], scale[k])
        closing[k] = smaller(pulled, pushed)


@step
def check_prop(joint: Real, memory: JointMemory, values: Array, out: Array) -> None:
    """Put a prop's utilisation into the first row of `out`, and set its margin against tension in `closing`.

    Call it after `sum_node_forces`. What the node's forces leave out of balance upwards pulls on the prop.
    """
    tension = memory.reaction[1]
    capacity = values[joint.compression]
    scale = values[joint.force_scale]
    closing = memory.checks[0].closing
    for k in range(LANES):
        out[0, k] = smaller(FAILED, share_of_capacity(tension[k], 0.0 if tension[k] > 0 else capacity[k]))
        closing[k] = _margin_without_capacity(tension[k], 0.0, scale[k])
