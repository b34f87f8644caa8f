"""Tasks and pictures that an idle worker process shares. Each must come out as it does in the caller."""

import base64
import os
import time
from functools import partial

import matplotlib
import pytest

import femrel
from femrel.parallel import processes
from femrel.parallel.idle import shared_map
from femrel.reporting import embedding
from femrel.reporting.page import Illustration
from femrel.reporting.plots.decay import decay_map
from tests.builders import tie


@pytest.fixture
def returned(monkeypatch):
    """Offer one loaded process. The list holds it once it has been given back, which is after its last task."""
    process = processes.take(may_start=True)
    while process.is_loading(patience=1):
        pass
    give_back = processes.give_back
    offered = iter([process])
    returned = []
    monkeypatch.setattr(processes, "take", lambda may_start: next(offered, None))
    monkeypatch.setattr(processes, "give_back", returned.append)
    yield returned
    give_back(process)


def once_returned(returned, task, item):
    """Run a task only when the process has done all that it can, so that its share does not depend on its speed."""
    deadline = time.monotonic() + 120
    while not returned:
        assert time.monotonic() < deadline
        time.sleep(0.02)
    return task(item)


def test_values_keep_their_order_and_a_failed_item_is_left_to_the_caller(returned):
    here = partial(once_returned, returned, lambda text: f"{text} here")
    assert shared_map(here, int, ["1", "2", "three", "4", "5"], 1) == ["1 here", "2 here", "three here", 4, 5]


def test_no_process_is_started(monkeypatch):
    monkeypatch.setattr(processes, "_idle", [])
    monkeypatch.setattr(processes, "_start", lambda: pytest.fail("a process was started"))
    assert shared_map(lambda _: os.getpid(), int, range(9), 4) == [os.getpid()] * 9


@pytest.mark.parametrize(
    ("title", "style", "is_shared"),
    [("Roof", {}, True), ("Roof", {"text.color": "red"}, False), ("\u0378", {}, False)],
    ids=["plain", "the caller's own style", "a letter in no font"],
)
def test_a_process_draws_a_picture_only_as_its_caller_would(returned, monkeypatch, title, style, is_shared):
    draw = partial(decay_map, title, femrel.solve(tie()).drawing)
    pictures = [Illustration(draw, caption, dense=True, narrow=False) for caption in "ab"]
    own = embedding._picture_address
    calls = []
    monkeypatch.setattr(embedding, "_PICTURES_FOR_A_PROCESS", 1)
    monkeypatch.setattr(
        embedding, "_picture_address", partial(once_returned, returned, lambda p: calls.append(p) or own(p))
    )
    with matplotlib.rc_context(style):
        first, second = embedding.picture_addresses(pictures)
    assert first == second
    assert base64.b64decode(first.split(",")[1]).startswith(b"\x89PNG")
    assert (len(calls) < 2) == is_shared
