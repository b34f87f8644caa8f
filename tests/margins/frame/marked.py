"""Structures whose inspection has grades, cracks or moisture, with their utilisations when sound and dry."""

from tests.builders import TIMBER, beam, couple

# A joist of 100 × 200 mm over 4 m under 3 N/mm has M = 6 kNm and V = 6 kN.
# σ_m = 6e6 / (100 × 200² / 6) and τ = 1.5 × 6000 / (100 × 200), in MPa.
BENDING = 9.0
SHEAR = 0.45
# The couple's tie pulls 16 kN on a heel of 140 × 250 mm. This is τ in MPa, before k_cr.
HEEL = 16_000 / (140 * 250)


def row(x, member="beam", b=100, **cells):
    return {"member": member, "x": x, "b": b, "h": 200, "decay": 0} | cells


def joist(*rows, timber=None, **keys):
    """The joist with a second material, "poor", which has half the strengths of "wood"."""
    model = beam(**timber or {}).load(member="beam", q=-3, case="dead").parameter("t", "0 years").analysis(time="t")
    poor = TIMBER | {"f_m": 12, "f_t0": 7, "f_c0": 10.5, "f_v": 2} | (timber or {})
    return model.material("poor", "timber", **poor).inspection(list(rows), **keys)


def roof(*rows, timber=None, **keys):
    """The couple roof, whose rows are (member, x, cells)."""
    poor = TIMBER | {"f_v": 2, "f_c90": 2.5} | (timber or {})
    model = couple(**timber or {}).material("poor", "timber", **poor)
    return model.inspection([row(x, member, 140, **cells) for member, x, cells in rows], **keys)
