"""The address of a piece of timber in a roof."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Address:
    """The truss, member and piece to which a random copy, an observation or a failure mode belongs.

    A field that is None does not narrow the address. So `Address()` is the whole model, and
    `Address(member="tie")` is the original timber of the tie in a model that names no truss.

    Attributes
    ----------
    truss : str or None
        The truss, as the inspection table names it.
    member : str or None
        The member. A joint, or a region or skin of a mesh, stands in its place.
    piece : str or None
        A part of the member that has random variables of its own, such as new timber that was spliced in.
    patch, station : str or None
        A length of the member that nobody saw, or a station on it, which has a depth of decay or an error of its own.
    """

    truss: str | None = None
    member: str | None = None
    piece: str | None = None
    patch: str | None = None
    station: str | None = None

    def __str__(self) -> str:
        """Return the address within its truss, such as "tie", "tie/splice" or "tie, 0 to 500 mm".

        A result names its truss only once.
        """
        timber = "/".join(name for name in (self.member, self.piece) if name is not None)
        return ", ".join(filter(None, (timber, self.patch, self.station)))
