"""A joist with a synthetic survey that leaves part of it unseen, for the tests of pages and of the command."""

from tests.builders import beam

# Assumed distributions for [unseen], in mm.
DEPTHS = {"in_spans": {"mean": 4, "cov": 0.8}, "at_supports": {"mean": 15, "cov": 0.6}}
QUICK = {"precision": 0.1, "workers": 1}


def joist(stations=((300, 2),), **keys):
    """A beam of 4 m. Its one station by default reaches to 1.8 m, which is 45 % of it."""
    model = beam().variable("q", "gumbel", mean=3, cov=0.3, period="1 year").load(member="beam", q="-q", case="snow")
    model.analysis(target_beta=3.8, reference_period=2).design({"snow": 1.5})
    return model.inspection([{"member": "beam", "x": x, "b": 100, "h": 200, "decay": d} for x, d in stations], **keys)
