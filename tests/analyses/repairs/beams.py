"""A synthetic beam in a wet wall, for the tests of what results say of repairs."""

import femrel
from femrel.reporting.page import Items, Text
from femrel.reporting.presentations import summary
from tests.builders import TIMBER

NEW_END = {"kind": "replace", "member": "beam", "between": [0, 900], "efficiency": 0.8}
# The stations of the beam, of which the first has lost over half of its area.
ROWS = [
    {"member": "beam", "x": x, "b": 160, "h": 240, "decay": decay}
    for x, decay in ((300, 30), (1500, 3), (2500, 3), (4700, 3))
]


def text_of(result):
    """Return the sentences of a result's page, without its tables."""
    blocks = summary(result).blocks
    lines = [each.text for each in blocks if isinstance(each, Text)]
    return "\n".join(lines + [text for each in blocks if isinstance(each, Items) for text in each.texts])


def wet_beam(repairs, **tables):
    """A simply supported beam of 5 m under 2 N/mm of dead load, and snow of 1 N/mm on average, with a rotten end."""
    document = {
        "format": 1,
        "parameters": {"t": "0 years", "dead": 2.0},
        "variables": {
            "f_m": {"dist": "lognormal", "mean": 30, "cov": 0.25, "per_member": True},
            "S": {"dist": "gumbel", "mean": 1.0, "cov": 0.4, "period": "1 year"},
        },
        "materials": {
            "wood": {"type": "timber", **TIMBER, "f_m": "f_m"},
            "steel": {"type": "metal", "E": 210_000, "f_y": 235},
        },
        "sections": {"s": {"shape": "rectangle", "b": 160, "h": 240, "material": "wood"}},
        "nodes": {"A": [0, 0], "M": [2500, 0], "B": [5000, 0]},
        "members": {"beam": {"nodes": ["A", "M", "B"], "section": "s", "buckling_length": {"out_of_plane": 0}}},
        "supports": {"A": "pinned", "B": "roller"},
        "loads": [{"case": "dead", "member": "beam", "q": "-dead"}, {"case": "snow", "member": "beam", "q": "-S"}],
        "combinations": {"snow": {"factors": {"dead": 1, "snow": 1}, "k_mod": 0.9}},
        "inspection": {"rows": ROWS},
        "decay": {"time": "t", "rate": 0.1},
        "analysis": {"time": "t", "target_beta": 3.0, "reference_period": "20 years"},
        "repairs": repairs,
    }
    return femrel.Model.from_dict({name: table for name, table in (document | tables).items() if table is not None})
